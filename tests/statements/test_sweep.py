"""Sweeps of rings and of parameters, against dense eigenvectors and plain loops."""

from copy import copy
from functools import reduce

import numpy as np
import pytest
from scipy.stats import rankdata, weightedtau

from tacmm_lang import solver
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.output.json_document import results_document
from tacmm_lang.runtime import evaluation
from tacmm_lang.statements.compare.known import Cases
from tacmm_lang.statements.sweep import tries
from tacmm_lang.statements.sweep.held_out import Contest, ShuffledLabels, Wins, candidate_ranks, held_out_of_pairs
from tacmm_lang.syntax.source import Source
from tacmm_lang.views import Grid, Room
from tacmm_lang.workers.executor import Executor
from tests.scenarios import diagnostics, only, outputs, rows

SIZE = 16
NAMES = [f"n{node:02}" for node in range(SIZE)]


def dense(seed):
    random = np.random.default_rng(seed)
    return random.integers(1, 9, (SIZE, SIZE)) * (random.random((SIZE, SIZE)) < 0.4) * (1 - np.eye(SIZE))


def declared(name, matrix, options=""):
    edges = ", ".join(f"{NAMES[i]} -> {NAMES[j]}: {matrix[i, j]:g}" for i, j in zip(*matrix.nonzero(), strict=True))
    return f"layer {name} = {{{edges}}} {options}\n"


def perron(matrix):
    roots, vectors = np.linalg.eig(matrix)
    return np.abs(vectors[:, roots.real.argmax()])


def ranking_of(ring):
    def factor(text):
        links = LINKS[text[2]]
        walk = links / links.sum(axis=1, keepdims=True)
        matrix = {"A": links, "P": walk, "G": 0.85 * walk + 0.15 / SIZE}[text[0]]
        return matrix.T if text.endswith("^T") else matrix

    return perron(reduce(np.matmul, map(factor, ring.split())))


LINKS = {"a": dense(0), "b": dense(1)}
LAYERS = declared("a", LINKS["a"]) + declared("b", LINKS["b"])
UNDIRECTED = declared("a", LINKS["a"], "with undirected") + declared("b", LINKS["b"], "with undirected")
WEIGHED = LAYERS + "param w = 0.5; ring r <- ($w * A(a) + (1 - $w) * A(b))^T r\n"


@pytest.mark.parametrize(("options", "count"), [("length 4", 24), ("length 3 with repeats", 64)])
def test_each_row_is_the_perron_vector_of_its_word(options, count):
    found = rows(f"{LAYERS}sweep a, b against pagerank(a) {options}")
    assert len({row["ring"] for row in found}) == len(found) == count
    for row in found:
        assert row["weighted_tau"] == pytest.approx(weightedtau(ranking_of(row["ring"]), ranking_of("G(a)^T"))[0])


@pytest.mark.parametrize("letter", "GP")
def test_a_sweep_of_walks(letter):
    found = rows(f"{LAYERS}sweep a, b length 2 against pagerank(a) with matrix = {letter}")
    uneven = [row for row in found if "^T" in row["ring"] and row["weighted_tau"] is not None]
    assert len(found) == 12 and len(uneven) >= 6
    for row in uneven:
        assert row["weighted_tau"] == pytest.approx(weightedtau(ranking_of(row["ring"]), ranking_of("G(a)^T"))[0])


def test_each_configuration_is_solved_once(monkeypatch):
    words, solve = [], solver.solve
    monkeypatch.setattr(solver, "solve", lambda word: words.append(word) or solve(word))
    assert (len(rows(f"{LAYERS}sweep a, b against indegree(a)")), len(words)) == (64, 24)


def test_level_rankings_have_no_tau_and_come_last():
    layers = "layer c = {a -> b, b -> c, c -> a}; layer x = {a -> b: 3, b -> c, c -> a, a -> c}"
    found = rows(f"{layers}; sweep c, x length 1 against pagerank(x)")
    assert found[0]["weighted_tau"] >= found[1]["weighted_tau"]
    assert [(row["ring"], row["weighted_tau"]) for row in found[2:]] == [("A(c)", None), ("A(c)^T", None)]


def test_people_see_each_ring_once_and_json_keeps_every_row():
    (output,) = (
        Interpreter(cache=False).run(Source("t", f"{UNDIRECTED}sweep a, b length 2 against indegree(a) top 3")).outputs
    )
    grid = next(shape for shape in output.view(Room(20, 20)) if isinstance(shape, Grid))
    distinct = rows(f"{UNDIRECTED}sweep a, b length 2 against indegree(a) top 3 with distinct")
    assert grid.columns[1].cells == [row["ring"] for row in distinct] != output.table()["ring"]


def test_with_distinct_the_limit_counts_the_distinct_rings(monkeypatch):
    monkeypatch.setattr("tacmm_lang.statements.sweep.MOST_ROWS", 10)
    assert len(rows(f"{UNDIRECTED}sweep a, b length 2 against indegree(a) with distinct")) == 4
    assert (
        "12 rows"
        in only("sweep-too-large", f"{LAYERS}sweep a, b length 2 against indegree(a) with distinct")["message"]
    )


def test_processes_give_the_same_rows():
    text = (
        f"{WEIGHED}score k = indegree(a) > 6; sweep a, b against k with measure = auc; sweep r over w in {{0, 0.5, 1}}"
    )
    alone, shared = (Interpreter(cache=False, executor=Executor(jobs)).run(Source("t", text)) for jobs in (1, 2))
    assert len(alone.outputs) == 2 and results_document(alone) == results_document(shared)


def test_without_a_target_the_nodes_are_ranked_by_their_median():
    weights = [0, 0.25, 0.5, 1]
    (found,) = outputs(f'{WEIGHED}sweep r over w in {{0, 0.25, 0.5, 1}} top 3 where node != "n00"')
    ranks = np.array([rankdata(-perron((w * LINKS["a"] + (1 - w) * LINKS["b"]).T)[1:]) for w in weights])
    best = np.argsort(np.median(ranks, axis=0), kind="stable")[:3]
    expected = [
        (NAMES[1 + node], np.median(own), own.min(), own.max(), np.mean(own <= 3))
        for node, own in zip(best, ranks.T[best], strict=True)
    ]
    assert [tuple(row.values())[1:] for row in found["rows"]] == expected
    winners = {NAMES[1 + each.argmin()] for each in ranks}
    assert len(winners) > 1 and all(each in found["verdict"] for each in winners)


@pytest.mark.parametrize(
    ("score", "verdict"),
    [
        ("$w * instrength(x)", "`c` comes first under all 2 choices."),
        ("$w * (node == node)", "No one comes first: all are level under every choice."),
        (
            'instrength(x) + 2 * $w * (node == "b")',
            "`b` has it under 1 of 2, but with `w = 0.1` it goes to `c`.",
        ),
        ("min(instrength(x), $w)", "`b` is first under all 2 choices, but under 2 of them level with others."),
    ],
)
def test_the_sentence_says_who_comes_first(score, verdict):
    text = f"layer x = {{a -> b, a -> c: 1.5}}; param w = 1; score s = {score}; sweep s over w in {{0.1, 1}}"
    assert outputs(text)[0]["verdict"].endswith(verdict)


@pytest.mark.parametrize("most_shared", [0, 16])
def test_what_a_value_does_not_touch_is_computed_once(monkeypatch, most_shared):
    computed, compute = [], evaluation.running.compute
    monkeypatch.setattr(
        evaluation.running, "compute", lambda name, *rest: computed.append(name) or compute(name, *rest)
    )
    monkeypatch.setattr(tries, "_MOST_SHARED_LAYERS", most_shared)
    text = f"""{LAYERS}param w = 1; param least = 1; layer strong = a where weight >= $least
    score s = instrength(strong) + $w * outstrength(b)
    sweep s over w in {{0, 1, 2}} over least in {{1, 4}} against indegree(a)"""
    for row in rows(text):
        strong = LINKS["a"] * (LINKS["a"] >= row["values"]["least"])
        score = strong.sum(axis=0) + row["values"]["w"] * LINKS["b"].sum(axis=1)
        assert row["weighted_tau"] == pytest.approx(weightedtau(score, (LINKS["a"] > 0).sum(axis=0))[0])
    assert computed.count("outstrength") == 1
    assert computed.count("instrength") == (2 if most_shared else 7)


def test_a_parameter_that_changes_nothing_gets_a_warning():
    assert (
        "$v"
        in only("idle-parameter", f"{WEIGHED}param v = 1; sweep r over w in {{0, 1}} over v in {{1, 2}}")["message"]
    )
    assert not diagnostics(f"{WEIGHED}sweep r over w in {{0, 1}}")


def pair_by_pair(scores, known_count):
    """Each pair's win under the scores that are best without both of its nodes."""
    wins = (np.sign(scores[:, :known_count, None] - scores[:, None, known_count:]) + 1) / 2
    graded = np.empty(wins.shape[1:])
    for known, other in np.ndindex(graded.shape):
        totals = np.delete(np.delete(wins, known, axis=1), other, axis=2).sum(axis=(1, 2))
        graded[known, other] = wins[totals == totals.max(), known, other].mean()
    return graded


@pytest.mark.parametrize("seed", range(30))
def test_both_kinds_of_node_are_held_out(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 25))
    known_count = int(random.integers(1, size))
    scores = random.integers(0, random.integers(2, 30), (random.integers(1, 12), size)).astype(float)
    scores = np.vstack([scores, scores[:2]])
    cases = Cases(np.arange(known_count), np.arange(known_count, size))
    contest = Contest(cases)
    for each in scores:
        contest.enter(candidate_ranks(each, cases))
    found, expected = contest.held_out(), pair_by_pair(scores, known_count)
    assert found.of_known == pytest.approx(expected.mean(axis=1))
    assert found.of_others == pytest.approx(expected.mean(axis=0))
    doubled = np.sign(scores[:, :known_count, None] - scores[:, None, known_count:]) + 1
    assert held_out_of_pairs(doubled.astype(np.int8)).of_others == pytest.approx(found.of_others)


def test_a_swept_score_that_is_seeded_by_the_known_nodes_leaves_each_out():
    start = (
        f"{LAYERS}param d = 0.5; score known = indegree(b) > 6; score r = pagerank(a, seeds = known, damping = $d)\n"
    )
    (found,) = outputs(f"{start}sweep r over d in {{0.3, 0.9}} against known with measure = auc")
    assert len(found["rows"]) == 2 and found["chance"] is None and found["verdict"].startswith("No choice")
    for row in found["rows"]:
        (alone,) = rows(f"{start}compare r against known", d=row["values"]["d"])
        assert (row["auc"], row["median_rank"]) == (pytest.approx(alone["auc"]), alone["median_rank"])


@pytest.mark.parametrize("known_count", [8, 30])
def test_on_noise_the_best_of_many_scores_is_seldom_called_more_than_luck(known_count):
    random, cases = np.random.default_rng(known_count), Cases(np.arange(known_count), np.arange(known_count, 40))
    shuffled_once, aucs, alarms = ShuffledLabels(cases), [], 0
    for _ in range(200):
        contest, shuffled = Contest(cases), copy(shuffled_once)
        for scores in random.random((10, 40)):
            contest.enter(candidate_ranks(scores, cases))
            shuffled.enter(candidate_ranks(scores, cases))
        held_out, rival = contest.held_out(), Wins.of(random.random(40), known_count)
        aucs.append(held_out.auc)
        alarms += held_out.auc - rival.auc > 2 * held_out.error_of_lead(rival) and shuffled.chance <= 0.05
    assert np.mean(aucs) == pytest.approx(0.5, abs=0.03)
    assert alarms <= 10


def test_a_score_that_reads_the_answer_gets_a_warning_and_no_finding(tmp_path):
    (tmp_path / "p.csv").write_text(
        "id,convicted\n" + "".join(f"{name},{n % 3 == 0:d}\n" for n, name in enumerate(NAMES))
    )
    start = f"{LAYERS}nodes from p.csv; score known = convicted == 1; param w = 1\n"
    for statement in ("compare near against known", "sweep near over w in {1, 2} against known with measure = auc"):
        results = Interpreter(cache=False).run(
            Source("t", f"{start}score near <- ($w * I + A(a)) convicted\n{statement}", tmp_path)
        )
        assert "reads-the-answer" in [each.code for each in results.diagnostics]
        assert not list(results.outputs[0].findings())
    honest = diagnostics(f"{start}score near <- (I + A(a)) known; compare near against known", tmp_path)
    assert "reads-the-answer" not in [each["code"] for each in honest]
