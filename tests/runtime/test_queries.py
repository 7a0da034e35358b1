import math

import pytest
from scipy.stats import weightedtau

from tests.scenarios import TWO_LAYERS, diagnostics, document, only, outputs, rows, scores

PEOPLE = """id,company,age,zip,Job title,size
ann,E-Corp,30,007,boss,1
bob,Wayne,40,7,clerk,2
cy,E-Corp,,12,clerk,large
dee,,20,12,temp,4
eve,Lex,40,,temp,5
"""
MAIL = "from,to,year,topic\nann,bob,2019,x\nann,bob,2020,x\nann,bob,2020,y\nbob,cy,2020,y\ncy,cy,2021,\n"
DATA = TWO_LAYERS + "nodes from people.csv; layer mail from mail.csv\n"


@pytest.fixture(autouse=True)
def _data(tmp_path, monkeypatch):
    (tmp_path / "people.csv").write_text(PEOPLE)
    (tmp_path / "mail.csv").write_text(MAIL)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("expression", "ann"),
    [
        ("1 + age * 2 - 6 / 3", 59),
        ("-2 ^ 2", -4),
        ("2 ^ 3 ^ 2", 512),
        ("sqrt(age + 6) + abs(-1) + log(1)", 7),
        ("min(age, 25) + max(age, 35, 0)", 60),
        ("mean(age, 10)", 20),
        ("geomean(age, 120)", 60),
        ("age / max(age)", 0.75),
        ("mean(age)", 32.5),
        ("normalize(age)", 30 / 130),
        ("scale(age)", 0.75),
        ("position(age)", 3),
        ('age * (company == "E-Corp")', 30),
        ("outstrength(0.5 * a + b)", 3.5),
        ("outdegree(a + b)", 3),
    ],
)
def test_scores_are_worked_out_node_by_node(expression, ann):
    assert scores(f"{DATA} score s = {expression}; rank s")["ann"] == pytest.approx(ann)


@pytest.mark.parametrize(
    ("condition", "kept"),
    [
        ('company == "E-Corp"', "ann cy"),
        ('"E-Corp" != company', "bob eve"),
        ('not company == "E-Corp"', "bob eve"),
        ('company < "M"', "ann cy eve"),
        ('age >= 30 or company == "E-Corp"', "ann bob cy eve"),
        ("age > 10 and not in mail", "dee eve"),
        ("node in mail", "ann bob cy"),
        ('company in {"Lex", Wayne}', "bob eve"),
        ("age not in {20, 30}", "bob eve"),
        ('zip == "007"', "ann"),
        ("zip == 7", "ann bob"),
        ('node in {ann, "eve"}', "ann eve"),
        ('node > "cy"', "dee eve"),
        ('attr("Job title") == "temp"', "dee eve"),
        ("pagerank(a) == pagerank(a) * 3 / 3", "ann bob cy dee eve"),
        ("0.1 + 0.2 == 0.3 and age < 25", "dee"),
    ],
)
def test_where_keeps_the_nodes_that_meet_it(condition, kept):
    assert sorted(scores(f"{DATA} rank 1 where {condition}")) == kept.split()


def test_equal_scores_share_a_rank_and_missing_ones_come_last():
    text = f"{DATA} rank age, company, zip"
    assert [tuple(row.values()) for row in rows(text)] == [
        (1, "bob", 40, "Wayne", "7"),
        (1, "eve", 40, "Lex", None),
        (3, "ann", 30, "E-Corp", "007"),
        (4, "dee", 20, None, "12"),
        (5, "cy", None, "E-Corp", "12"),
    ]
    assert [each["message"].split(".")[0] for each in diagnostics(text)] == [
        f"`{name}` is missing for 1 node" for name in ("age", "company", "zip")
    ]


def test_rounding_makes_no_order():
    cycle = ", ".join(f"n{i} -- n{(i + 1) % 30}" for i in range(30))
    table = rows(f"layer x = {{{cycle}}}; rank sqrt(pagerank(x) * eigenvector(x)) / 3")
    assert {row["rank"] for row in table} == {1}
    assert [row["node"] for row in table] == sorted(row["node"] for row in table)


@pytest.mark.parametrize("expression", ["0 / 0", "1 / 0", "log(0)", "sqrt(-1)", "normalize(0)", "(0 / 0) ^ 0"])
def test_undefined_values_are_missing_and_counted(expression):
    assert set(scores(f"{DATA} rank {expression}").values()) == {None}
    assert "5 nodes" in only("missing-values", f"{DATA} rank {expression}")["message"]


def test_top_counts_after_where():
    assert [(row["rank"], row["node"]) for row in rows(f"{DATA} rank age where age < 40 top 1")] == [(1, "ann")]


def test_a_misspelt_value_gets_a_warning_and_a_misspelt_node_an_error():
    assert only("unmatched-text", f'{DATA} rank age where company == "ECorp"')["hint"] == "Did you mean `E-Corp`?"
    assert only("unknown-node", f'{DATA} rank age where node != "Ann"')["hint"] == "Did you mean `ann`?"


def test_the_cell_that_spoils_a_numeric_column_is_named():
    assert "`large`" in only("wrong-type", f"{DATA} rank size")["hint"]


@pytest.mark.parametrize(
    ("condition", "strengths"),
    [
        ("weight >= 3", {"ann": 3}),
        ("year == 2020", {"ann": 2, "bob": 1}),
        ('topic == "y" and source != "bob"', {"ann": 1}),
        ("source == target", {"cy": 1}),
    ],
)
def test_filtered_layers(condition, strengths):
    found = scores(f"{DATA} layer part = mail where {condition}; rank outstrength(part)")
    assert {node: value for node, value in found.items() if value} == strengths


def test_parameters_stand_for_values_and_paths_and_keep_their_type():
    text = 'param file = "mail.csv"; param n = 1; param code = "7"\nlayer m from $file; nodes from people.csv\n'
    text += "rank outdegree(m) top $n where zip == $code"
    assert list(scores(text)) == ["bob"]
    assert list(scores(text, code="007")) == ["ann"]
    assert list(scores(text, code="12", n="2")) == ["cy", "dee"]
    assert only("wrong-type", text, n="many")
    assert only("unknown-parameter", text, cod="1")["hint"] == "Did you mean `code`?"


def test_compare_agrees_with_scipy():
    first, second = (scores(f"{DATA} rank {measure}") for measure in ("pagerank(a)", "hubs(b)"))
    (pair,) = rows(f"{DATA} compare pagerank(a), hubs(b)")
    expected = weightedtau([first[node] for node in first], [round(second[node], 12) for node in first]).statistic
    assert pair["weighted_tau"] == pytest.approx(expected)


def test_describe():
    (facts,) = outputs(f"{DATA} describe a, b")
    assert [(each["layer"], each["nodes"], each["edges"], each["largest_weight"]) for each in facts["layers"]] == [
        ("a", 5, 8, 3),
        ("b", 5, 7, 2),
    ]
    assert facts["overlaps"] == [{"first": "a", "second": "b", "shared_nodes": 5, "jaccard": pytest.approx(1 / 14)}]
    assert [file["file"] for file in facts["files"]] == ["people.csv", "mail.csv"]


def test_sweep_has_a_row_for_each_shift_and_finds_the_ring_it_is_held_against():
    table = rows(f"{TWO_LAYERS} ring h = A(a)^T A(a) A(b)^T A(b); sweep b, a length 4 against h.r0")
    assert len({row["ring"] for row in table}) == 24
    (own,) = [row for row in table if row["ring"] == "A(a)^T A(a) A(b)^T A(b)"]
    assert (own["rank"], own["canonical"], own["shift"]) == (1, "A(a) A(b)^T A(b) A(a)^T", 3)
    assert math.isclose(own["weighted_tau"], 1)


@pytest.mark.parametrize(
    ("expectation", "miss"),
    [
        ('position(age) == 1 for "bob"', None),
        ("position(age) == 1 for ann", "`position(age)` is 3"),
        ("age > 0", "fails for `cy`"),
        ("pagerank(a) ~ pagerank(a, damping = 0.85) within 0", None),
        ("pagerank(a) ~ pagerank(b) within 1e-9", "differ by"),
        ("age ~ 31 within 2 for ann", None),
    ],
)
def test_expect(expectation, miss):
    result = document(f"{DATA} expect {expectation}; rank age top 1")
    errors = [each["message"] for each in result["diagnostics"] if each["severity"] == "error"]
    assert [miss in message for message in errors] == ([True] if miss else [])
    assert [result["outputs"][0]["met"], result["outputs"][1]["kind"]] == [not miss, "rank"]
