"""Grading against known nodes, in `compare` and in `sweep`."""

import statistics

import networkx as nx
import numpy as np
import pytest

from tacmm_lang.statements.compare import known
from tests.scenarios import diagnostics, only, outputs, rows, scores
from tests.statements.logs import DECLARED, GRADES, PEOPLE, messages, write

KNOWN = [each for each in PEOPLE if GRADES[each] == 4]
OTHERS = [each for each in PEOPLE if GRADES[each] < 4 and each != "p00"]
START = DECLARED + "score known = grade == 4\n"
WHERE = ' against known where node != "p00"'


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path, messages(count=40))


def graph():
    found = nx.MultiDiGraph((sender, each) for sender, to, _, _ in messages(count=40) for each in to)
    found.add_nodes_from(PEOPLE)
    return found


def middle_rank(score, node):
    gaps = [score[other] - score[node] for other in OTHERS]
    return 1 + sum(gap > 1e-10 for gap in gaps) + sum(abs(gap) <= 1e-10 for gap in gaps) / 2


def auc(ranks):
    return statistics.mean(1 - (rank - 1) / len(OTHERS) for rank in ranks)


def test_a_score_built_on_the_known_is_computed_anew_without_each(folder):
    near = [
        middle_rank(nx.pagerank(graph(), personalization=dict.fromkeys(set(KNOWN) - {each}, 1), tol=1e-13), each)
        for each in KNOWN
    ]
    degree = [middle_rank(nx.DiGraph(graph()).in_degree, each) for each in KNOWN]
    found = rows(f"{START}compare pagerank(mail, seeds = known), indegree(mail){WHERE}", folder)
    for row, ranks in zip(found, (near, degree), strict=True):
        top10 = statistics.mean(rank <= 10 for rank in ranks)
        assert list(row.values())[1:] == pytest.approx([auc(ranks), statistics.median(ranks), top10])


def test_the_known_score_itself_finds_nobody(folder):
    assert rows(f"{START}compare known{WHERE}", folder)[0]["auc"] == 0.5


@pytest.mark.parametrize("seeds", ["{p03, p01}", "grade == 4"])
def test_seeds_that_hold_known_nodes_another_way_get_a_warning(seeds, folder):
    assert "`p03`" in only("known-seeds", f"{START}compare pagerank(mail, seeds = {seeds}){WHERE}", folder)["message"]
    honest = diagnostics(f"{START}compare pagerank(mail, seeds = known){WHERE}", folder)
    assert "known-seeds" not in [each["code"] for each in honest]


def test_a_sweep_grades_each_ring_as_compare_would(folder):
    (found,) = outputs(f"{START}sweep mail{WHERE} with measure = auc", folder)
    ranks = []
    for row in found["rows"]:
        score = scores(f"{DECLARED}ring k = {row['ring']}; rank r0", folder)
        ranks.append([middle_rank(score, each) for each in KNOWN])
        assert row["auc"] == pytest.approx(auc(ranks[-1]))
    assert [row["auc"] for row in found["rows"]] == sorted((row["auc"] for row in found["rows"]), reverse=True)
    assert found["pagerank_auc"] == pytest.approx(auc([middle_rank(nx.pagerank(graph()), each) for each in KNOWN]))
    assert "earned its place" in found["verdict"]


def test_on_undirected_layers_a_sweep_says_which_rows_are_one_ring():
    layers = "layer u = {a -- b, b -- c: 2, c -- a, c -- d}; layer v = {a -- d, b -- d: 3, b -- c, c -- d}"
    found = rows(f"{layers}; sweep u, v length 2 against pagerank(u)")
    assert len([row for row in found if row["same_as"] is None]) == 4
    tau = {row["ring"]: row["weighted_tau"] for row in found}
    assert all(row["weighted_tau"] == pytest.approx(tau[row["same_as"] or row["ring"]]) for row in found)


@pytest.mark.parametrize("known_count", [3, 20])
def test_guessing_stays_within_its_stated_range_19_times_in_20(known_count):
    random, cases = np.random.default_rng(0), known.Cases(np.arange(known_count), np.arange(known_count, 60))
    found = np.array(
        [known.Grade.of(known.middle_ranks(scores, cases), cases).auc for scores in random.random((2000, 60))]
    )
    assert 0.02 < np.mean(abs(found - 0.5) > 2 * known.deviation_of_guessing(cases)) <= 0.055


def test_draws_within_a_grading_are_refused_before_any_is_made(folder, monkeypatch):
    monkeypatch.setattr("tacmm_lang.semantics.trial_limits.MOST_TRIALS", 150_000)
    assert only(
        "too-many-trials",
        f"{START}compare surprise(pagerank(mail, seeds = known), mail, draws = 100000){WHERE}",
        folder,
    )
