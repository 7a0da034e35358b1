"""What `trace` and `explain` show of records, and what they say where times are in doubt."""

import pytest

from tacmm_lang import views
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.syntax.source import Source
from tests.scenarios import diagnostics, only, outputs, rows
from tests.statements.test_trace import output_of

TERMINAL, PAGE = views.Room(20, 10**9), views.Room(5000, 5000)
MAIL = 'layer m from m.csv with target = {"To", "Cc"}, addresses\n'


@pytest.fixture
def mail(tmp_path):
    (tmp_path / "m.csv").write_text(
        "From,To,Cc,Sent,Everyone,Size,Subject\n"
        "a@x.org,b@x.org;c@x.org,d@x.org,2024-03-01 09:00,b@x.org;c@x.org;d@x.org,10,Plan\n"
        "b@x.org,c@x.org;e@x.org,,2024-03-01 10:00,c@x.org;e@x.org,20,RE: plan\n"
        "b@x.org,e@x.org,,2024-03-01 11:00,e@x.org,30,Lunch\n"
        "c@x.org,e@x.org,,2024-03-01 12:00,e@x.org,40,\n"
    )
    return tmp_path


def shown(text, folder, room=TERMINAL):
    shapes = list(output_of(text, folder).view(room))
    grid = next(shape for shape in shapes if isinstance(shape, views.Grid))
    words = " ".join(shape.text for shape in shapes if isinstance(shape, views.Title | views.Note))
    return {column.title: list(column.cells) for column in grid.columns}, words


def test_a_message_is_shown_once_with_its_recipients(mail):
    columns, words = shown(MAIL + "trace m", mail)
    assert list(columns) == ["time", "from", "to", "Subject", "line"]
    assert columns["to"] == ["b@x.org +2", "c@x.org +1", "e@x.org", "e@x.org"]
    assert "4 messages in m, or 7 counted once for each recipient" in words
    turned, words = shown(MAIL + "trace m^T", mail)
    assert turned == columns and "which m^T turns round" in words
    assert shown(MAIL + "layer u = m with undirected; trace u", mail)[0] == columns


def test_a_view_without_top_counts_messages_and_gives_each_all_its_recipients(mail):
    columns, words = shown(MAIL + "trace m", mail, views.Room(2, 100))
    assert columns["to"] == ["b@x.org +2", "c@x.org +1"] and "2 more messages are not listed" in words


def test_a_message_with_recipients_that_are_not_listed_says_how_many_it_has(mail):
    columns, _ = shown(MAIL + 'trace m for "d@x.org"', mail)
    assert (columns["to"], columns["of"]) == (["d@x.org"], ["3"])


def test_a_page_has_every_column_but_those_that_repeat_the_recipients(mail):
    columns, _ = shown(MAIL + "trace m", mail, PAGE)
    assert list(columns) == ["time", "from", "to", "Subject", "Size", "field", "file", "line"]
    assert columns["field"][0].lower() == "to: b@x.org, c@x.org; cc: d@x.org"


def test_columns_are_chosen_for_views_alone(mail):
    text = MAIL + 'trace m with columns = {"size", "Everyone"}'
    assert list(shown(text, mail, PAGE)[0]) == ["time", "from", "to", "Size", "Everyone", "file", "line"]
    assert rows(text, mail) == rows(MAIL + "trace m", mail)
    assert "`Size`" in only("unknown-attribute", MAIL + "trace m with columns = Sise", mail)["hint"]


def test_same_keeps_the_chains_of_one_thread(mail):
    assert len(rows(MAIL + "trace m, m", mail)) == 5
    found = rows(MAIL + "trace m, m with same = Subject", mail)
    assert [([hop["line"] for hop in row["hops"]], row["nodes"][-1]) for row in found] == [
        ([2, 3], "c@x.org"),
        ([2, 3], "e@x.org"),
    ]
    only("needless-same", MAIL + "trace m with same = Subject", mail)


@pytest.mark.parametrize(
    ("first", "second", "seconds", "words"),
    [
        ("2024-03-14", "2024-03-14 00:20", None, "unknown order"),
        ("2024-03-14 00:00", "2024-03-14 00:20", 1200, "in 20 minutes"),
        ("2024-03-14", "2024-03-15 00:20", 87_600, "between 2024-03-14 and 2024-03-15"),
        ("2024-03-13 23:00", "2024-03-14", 3600, "between 2024-03-13 and 2024-03-14"),
    ],
)
def test_a_day_is_shown_as_a_day_and_gives_no_minutes(tmp_path, first, second, seconds, words):
    (tmp_path / "m.csv").write_text(f"from,to,sent\na,b,{first}\nb,c,{second}\n")
    text = "layer m from m.csv; trace m, m"
    (row,) = rows(text, tmp_path)
    assert (row["seconds"], row["unknown_order"]) == (seconds, seconds is None)
    columns, notes = shown(text, tmp_path)
    assert columns["time"] == [first, second] and ("unknown order" in notes) == (seconds is None)
    assert words in next(output_of(text, tmp_path).findings()).example


def test_a_column_called_time_that_is_no_time(tmp_path):
    (tmp_path / "t.csv").write_text("source,target,Time\na,b,2\nc,a,9\n")
    assert 'time = "Time"' in only("order-not-tested", "layer t from t.csv; trace t, t", tmp_path)["hint"]
    codes = [each["code"] for each in diagnostics('layer t from t.csv with time = "Time"; trace t, t', tmp_path)]
    assert "order-not-tested" not in codes


def test_a_strength_says_how_many_messages_it_is(mail):
    text = MAIL + 'explain outstrength(m) for "b@x.org"'
    (found,) = outputs(text, mail)
    assert (found["value"], found["edge_count"], found["record_count"]) == (3, 3, 2)
    assert "2 messages, or 3 counted once for each recipient" in repr(list(output_of(text, mail).view(TERMINAL)))


@pytest.mark.parametrize(
    "score", ["s <- (A(a) + 2 * A(b))^T one", "s <- A(a + 2 * b)^T one", "s = instrength(a + 2 * b)"]
)
def test_each_layer_has_its_total_share_even_where_top_hides_it(score):
    layers = "layer a = {p -> z, q -> z, r -> z: 2}; layer b = {p -> z: 3}; score one = 1"
    (found,) = outputs(f"{layers}; score {score}; explain s for z top 1")
    assert found["layer_shares"] == pytest.approx({"b": 0.6, "a": 0.4})


@pytest.mark.parametrize(
    ("layer", "lines"),
    [("m^T", [3, 4]), ("(m where Size > 25)^T", [4]), ('reach(m, seeds = {"a@x.org"})^T', [3, 4]), ("m^T * m", [])],
)
def test_explain_leads_to_the_records_of_any_kind_of_layer(mail, layer, lines):
    (found,) = outputs(f'{MAIL}explain instrength({layer}) for "b@x.org" top 1', mail)
    assert [record["line"] for record in found["shares"][0]["records"]] == lines


def test_missing_cells_out_of_sight_get_a_quiet_warning(tmp_path):
    (tmp_path / "n.csv").write_text("id,grade,title\na,3,boss\nb,2,\nc,,\n")
    for top, quiet in ((1, [True, True]), (2, [True, False]), (3, [False, False])):
        found = Interpreter(cache=False).run(Source("s", f"nodes from n.csv; rank grade, title top {top}", tmp_path))
        assert [each.quiet for each in found.diagnostics if each.code == "missing-values"] == quiet
