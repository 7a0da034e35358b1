"""Small scores are as good as large ones: each has its own error, and only a node that nothing reaches scores 0."""

import numpy as np
import pytest

from tacmm_lang.measures.ties import merge_ties
from tacmm_lang.solver import Google, Transposed, solve
from tests.scenarios import outputs, scores
from tests.solver import networks
from tests.solver.known_rings import walk
from tests.solver.rings import layer, out_links

CHAIN = "layer x = { out -> n0, " + ", ".join(f"n{node} -> n{node + 1}" for node in range(600)) + " }\n"


@pytest.mark.parametrize("is_seeded", [False, True])
def test_scores_that_differ_by_a_millionth_of_themselves_get_ranks_of_their_own(is_seeded):
    matrix = networks.messages(np.random.default_rng(0), 30_000)
    seeds = np.eye(1, 30_000)[0] if is_seeded else np.ones(30_000)
    step, wanted = networks.tidy(0.85 * walk(matrix).T), seeds
    for _ in range(250):
        wanted = seeds + step @ wanted
    solution = solve([Transposed(Google(matrix, 0.85, seeds if is_seeded else None))])
    order = np.argsort(wanted)
    ranked = merge_ties(solution.rankings[0], solution.node_errors(0))[order]
    gaps = np.diff(wanted[order])
    assert (np.diff(ranked)[gaps > 1e-6 * wanted[order][1:]] > 0).all()
    assert not np.diff(ranked)[gaps == 0].any()


def test_a_score_too_small_for_a_double_is_not_zero():
    found = solve([out_links(layer(401, [(0, 0, 10), *((node + 1, node) for node in range(399))]))]).rankings[0]
    assert found[:300] == pytest.approx(0.9 * 0.1 ** np.arange(300), rel=1e-9, abs=0)
    assert (found[:400] > 0).all() and found[400] == 0


@pytest.mark.parametrize("shown", ["r", "r * r", "r ^ 3", "r / 1e200"])
def test_far_from_the_seed(shown):
    found = scores(CHAIN + f"ring r <- G(x, damping = 0.1, seeds = {{n0}})^T r; rank {shown} top 1000")
    assert [node for node, score in found.items() if not score] == ["out"]


def test_explain_names_the_giver_of_a_tiny_score():
    explained = str(outputs(CHAIN + 'ring r <- G(x, damping = 0.1, seeds = {n0})^T r; explain r for "n600"')[-1])
    assert "n599" in explained and "no chain" not in explained
