"""Steps without a ring, seeds from a score, and the functions over all nodes."""

import networkx as nx
import numpy as np
import pytest

from tests.scenarios import TWO_LAYERS, diagnostics, only, scores

NODES = ["ann", "bob", "cy", "dee", "eve", "zed"]
PEOPLE = "id,heat,team,mood\nann,3,red,1\nbob,0,blue,-2\ncy,1,red,0.5\ndee,0,blue,\neve,0,blue,0\nzed,0,grey,4\n"
DATA = TWO_LAYERS + "nodes from people.csv\n"
HEAT, MOOD = np.array([3, 0, 1, 0, 0, 0]), np.array([1, -2, 0.5, 0, 0, 4])
A, B = np.zeros((2, 6, 6))
A[[0, 0, 1, 1, 2, 3, 4, 3], [1, 2, 2, 3, 0, 0, 0, 4]] = [2, 1, 1, 1, 1, 3, 1, 1]
B[[0, 1, 2, 2, 3, 4, 0], [3, 0, 1, 4, 2, 2, 1]] = [1, 1, 2, 1, 1, 1, 1]
WALK = A / np.maximum(A.sum(axis=1, keepdims=True), 1)
GOOGLE = np.where(A.any(axis=1, keepdims=True), 0.5 * WALK + 0.5 * HEAT / 4, HEAT / 4)


@pytest.fixture(autouse=True)
def _data(tmp_path, monkeypatch):
    (tmp_path / "people.csv").write_text(PEOPLE)
    monkeypatch.chdir(tmp_path)


def test_a_setting_may_be_worked_out_from_numbers_and_parameters():
    assert vector("param n = 4; rank pagerank(a, damping = 1 - 3 / ($n + 1))") == vector(
        "rank pagerank(a, damping = 0.4)"
    )


def vector(text):
    found = scores(DATA + text)
    return [found[node] for node in NODES]


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ("A(a)^T heat", A.T @ HEAT),
        ("A(a) A(b)^T mood", A @ B.T @ MOOD),
        ("(A(a) A(b))^T mood", B.T @ A.T @ MOOD),
        ("A(b)^T (0.5 * P(a)^T + I) heat", B.T @ (0.5 * WALK.T + np.eye(6)) @ HEAT),
        ("D(heat) A(a + 2 * b) mood", HEAT * ((A + 2 * B) @ MOOD)),
        ("G(a, damping = 0.5, seeds = heat)^T mood", GOOGLE.T @ MOOD),
    ],
)
def test_a_step_is_the_plain_product(step, expected):
    assert vector(f"score s <- {step}; rank s") == pytest.approx(expected, abs=1e-12)


def test_a_step_warns_that_a_missing_value_counts_as_0():
    assert "1 node. It counts as 0" in only("missing-values", f"{DATA} score s <- A(a) mood")["message"]


@pytest.mark.parametrize(
    ("seeds", "weights"),
    [("heat", HEAT), ('team == "red"', HEAT > 0), ("s", HEAT + 1), ("outdegree(b)", (B > 0).sum(axis=1))],
)
def test_seeds_take_their_weights_from_a_score(seeds, weights):
    jumps = dict(enumerate(map(float, weights)))
    expected = nx.pagerank(
        nx.from_numpy_array(A, create_using=nx.DiGraph), personalization=jumps, tol=1e-13, max_iter=500
    )
    found = vector(f"score s = heat + 1; rank pagerank(a, seeds = {seeds})")
    assert found == pytest.approx(list(expected.values()), abs=1e-10)


@pytest.mark.parametrize(
    "text",
    [
        "score bob = heat; rank pagerank(a, seeds = bob)",
        "score bob = pagerank(a, seeds = bob); rank bob",
        "score bob = 1 * near; score near = pagerank(a, seeds = bob); rank bob",
        "score near = pagerank(a, seeds = bob); score bob = 1 * near; rank bob",
    ],
)
def test_a_bare_seed_that_is_a_node_means_that_node(text):
    assert vector(text) == vector("rank pagerank(a, seeds = {bob})")


def test_the_hint_for_a_seed_with_two_meanings_works():
    assert (
        "`seeds = 1 * bob`" in only("shadowed-name", f"{DATA} score bob = heat; rank pagerank(a, seeds = bob)")["hint"]
    )
    assert vector("score bob = heat; rank pagerank(a, seeds = 1 * bob)") == vector("rank pagerank(a, seeds = heat)")


@pytest.mark.parametrize(
    ("seeds", "severity", "code", "mention"),
    [
        ("mood", "error", "negative-weight", "`bob`"),
        ("heat > 9", "error", "no-seeds", "every node"),
        ('team == "grey"', "error", "seeds-outside-network", "`zed`"),
        ("{zed}", "warning", "seeds-outside-network", "`zed`"),
        ("team", "error", "wrong-type", "text"),
        ("haet", "error", "unknown-node", "`heat`"),
        ("s", "error", "unknown-node", "built on them"),
    ],
)
def test_bad_seeds(seeds, severity, code, mention):
    (found,) = diagnostics(f"{DATA} score s = pagerank(a, seeds = {seeds})")
    assert (found["severity"], found["code"]) == (severity, code)
    assert mention in found["message"] + found["hint"]


@pytest.mark.parametrize(
    ("expression", "ann"),
    [("sum(mood)", 3.5), ("heat / sum(heat)", 0.75), ("sum(heat, mood, 2)", 6), ("count()", 6), ("sum(in a)", 5)],
)
def test_totals(expression, ann):
    assert vector(f"rank {expression}")[0] == ann
