"""`per`, `by` and resamples."""

import math
import random
import statistics
from collections import Counter

import numpy as np
import pytest

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.output.json_document import results_document
from tacmm_lang.syntax.source import Source
from tacmm_lang.workers.executor import Executor
from tests.scenarios import diagnostics, only, rows
from tests.statements.logs import DECLARED, DEPARTMENTS, GRADES, PEOPLE, messages, write

PERIOD_NAMES = {
    "day": lambda time: f"{time:%Y-%m-%d}",
    "week": lambda time: f"{time:%G-W%V}",
    "month": lambda time: f"{time:%Y-%m}",
    "quarter": lambda time: f"{time.year}-Q{(time.month + 2) // 3}",
    "year": lambda time: f"{time.year}",
}
SENT = Counter(sender for sender, to, _, _ in messages() for _ in to)


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path, messages())


@pytest.mark.parametrize("unit", PERIOD_NAMES)
def test_per_period_is_the_ranking_of_a_file_cut_by_hand(unit, tmp_path):
    log, name = messages(seed=len(unit), count=12 if unit == "day" else 60), PERIOD_NAMES[unit]
    query = DECLARED + "rank pagerank(mail), indegree(mail), department top 4 where grade > 1"
    found = rows(f"{query} per {unit}", write(tmp_path, log))
    wanted = []
    for period in sorted({name(message[2]) for message in log}):
        write(tmp_path, [message for message in log if name(message[2]) == period])
        wanted += [{"period": period} | row for row in rows(query, tmp_path)]
    assert found == [pytest.approx(row, abs=1e-9) for row in wanted]


def test_trouble_in_one_period_is_one_warning_and_the_others_stand(tmp_path):
    (tmp_path / "m.csv").write_text("from,to,sent\na,b,2024-01-05\nb,a,2024-01-06\nc,d,2024-02-05\n")
    text = "layer m from m.csv; rank pagerank(m, seeds = indegree(m) * outdegree(m)) top 1 per month"
    assert [row["period"] for row in rows(text, tmp_path)] == ["2024-01"]
    (said,) = [each for each in diagnostics(text, tmp_path) if "2024-02" in each["message"]]
    assert (said["severity"], said["code"]) == ("warning", "period-failed")


def test_per_attribute_counts_ranks_and_top_within_each_value(folder):
    text = DECLARED + "rank outstrength(mail) top 2 per department"
    wanted = []
    for department in ("Law", "Ops", "Sales"):
        members = sorted((each for each in PEOPLE if DEPARTMENTS[each] == department), key=lambda each: -SENT[each])
        wanted += [(department, 1 + sum(SENT[other] > SENT[each] for other in members), each) for each in members[:2]]
    assert [(row["group"], row["rank"], row["node"]) for row in rows(text, folder)] == wanted
    assert "1 node" in only("missing-values", text, folder)["message"]


def test_groups_of_numbers_come_in_the_order_of_numbers(folder):
    assert [row["group"] for row in rows(DECLARED + "rank grade top 1 per grade * 5", folder)] == [5, 10, 15, 20]


def test_by_sums_up_the_members_that_where_keeps(folder):
    columns = "sum(s), mean(s), min(s), max(s), geomean(s), count(), sum(s) / sum(grade)"
    found = rows(f"{DECLARED}score s = outstrength(mail); rank {columns} by department where grade < 4", folder)
    assert [row["sum(s)"] for row in found] == sorted((row["sum(s)"] for row in found), reverse=True)
    assert len(found) == 3
    for row in found:
        members = [each for each in PEOPLE if DEPARTMENTS[each] == row["node"] and GRADES[each] < 4]
        sent = [SENT[each] for each in members]
        wanted = [sum(sent), statistics.mean(sent), min(sent), max(sent), math.prod(sent) ** (1 / len(sent)), len(sent)]
        assert list(row.values())[2:] == pytest.approx([*wanted, sum(sent) / sum(map(GRADES.get, members))])


def test_by_goes_with_per(folder):
    found = rows(DECLARED + "rank sum(outstrength(mail)) by department per year", folder)
    sent = Counter((str(time.year), DEPARTMENTS[sender]) for sender, to, time, _ in messages() for _ in to)
    assert {(row["period"], row["node"]): row["sum(outstrength(mail))"] for row in found} == {
        key: count for key, count in sent.items() if key[1]
    }


def test_the_hint_for_a_mean_of_chosen_nodes_works(folder):
    hint = only("summary-of-all-nodes", DECLARED + "rank mean(grade) where grade > 2", folder)["hint"]
    found = rows(DECLARED + hint.split("`")[1], folder)
    assert (found[0]["node"], found[0]["mean(grade)"]) == ("true", 3.5)


def test_intervals_agree_with_a_plain_simulation(folder):
    found = rows(DECLARED + "rank outstrength(mail) top 4 with resamples = 600, seed = 3", folder)
    sizes = np.array([[len(to) * (sender == each) for each in PEOPLE] for sender, to, _, _ in messages()])
    sent = np.random.default_rng(0).poisson(size=(20_000, len(sizes))) @ sizes
    for row in found:
        own = sent[:, [PEOPLE.index(row["node"])]]
        above, level = (sent > own).sum(axis=1), (sent == own).sum(axis=1)
        assert row["in_top"] == pytest.approx(np.clip((4 - above) / level, 0, 1).mean(), abs=0.07)
        assert [row["rank_low"], row["rank_high"]] == pytest.approx(np.percentile(above + 1, [5, 95]), abs=1)


def test_nodes_that_always_tie_share_the_last_place(tmp_path):
    (tmp_path / "m.csv").write_text("from,to\n" + "a,b;c;d;e\n" * 30)
    found = rows('layer m from m.csv with split = ";"; rank instrength(m) top 2 with resamples = 20', tmp_path)
    assert [(row["rank_low"], row["rank_high"], row["in_top"]) for row in found] == [(1, 1, 0.5)] * 2


def test_with_counts_a_weight_is_that_many_events():
    text = "layer m = {a -> z: 1000, b -> z: 500}; rank outstrength(m) top 1 with resamples = 100"
    assert rows(text + ", counts")[0]["in_top"] == 1
    assert rows(text)[0]["in_top"] < 0.8


def test_neither_jobs_nor_the_order_of_rows_changes_a_result(folder):
    text = DECLARED + "rank pagerank(mail) top 3 per year with resamples = 20, seed = 1"
    wanted = rows(text, folder)
    assert {row["period"] for row in wanted if row["rank_high"] > row["rank_low"]} == {"2023", "2024"}
    write(folder, random.Random(0).sample(messages(), 160))
    found = results_document(Interpreter(cache=False, executor=Executor(jobs=2)).run(Source("", text, folder)))
    assert found["outputs"][0]["rows"] == [pytest.approx(row, abs=1e-9) for row in wanted]


@pytest.mark.parametrize(
    ("edges", "claim", "certainty"),
    [
        ("a -> z: 900, b -> z: 300", "a ranks first by `s` among the 3 nodes, with 900.", "is stable"),
        ("a -> z: 3, b -> z: 2, c -> z: 2, d -> z: 2", "a ranks first", "is not stable"),
        ("a -> b, b -> a", "No one stands out", ""),
    ],
)
def test_a_finding_sounds_no_surer_than_the_resamples(edges, claim, certainty):
    text = f"layer m = {{{edges}}}; score s = outstrength(m); rank s top 1 with resamples = 200, counts"
    (finding,) = Interpreter(cache=False).run(Source("test", text)).outputs[0].findings()
    assert claim in finding.claim and certainty in finding.certainty


def test_groups_that_rest_on_a_layer_are_formed_anew_in_each_period(tmp_path):
    (tmp_path / "m.csv").write_text("from,to,sent\na,b,2024-01-05\nc,b,2024-01-06\nc,a,2024-02-05\n")
    found = rows("layer m from m.csv; rank count() by indegree(m) per month", tmp_path)
    wanted = [("2024-01", "0", 2), ("2024-01", "2", 1), ("2024-02", "0", 2), ("2024-02", "1", 1)]
    assert [(row["period"], row["node"], row["count()"]) for row in found] == wanted


def test_ordering_by_ids_that_no_double_holds_gets_a_warning(tmp_path):
    (tmp_path / "i.csv").write_text("from,to,id\na,b,1234567890123456789\na,c,1234567890123456788\n")
    assert "`id`" in only("rounded-ids", "layer x from i.csv; rank id from x", tmp_path)["message"]
    assert rows("layer x from i.csv; rank weight, id from x", tmp_path)[1]["id"] == "1234567890123456788"
