"""The routes for large networks: on rings with known answers, and forced onto small ones."""

from itertools import pairwise

import numpy as np
import pytest

from tacmm_lang.solver import Adjacency, Diagonal, Google, Transposed, Walk, apply, products, solve
from tests.solver import networks
from tests.solver.known_rings import KINDS, faults, known_ring, sine, walk
from tests.solver.rings import FAMILIES, held_against, in_links, layer, miss, out_links, reference_for
from tests.solver.thresholds import MODES, PADDINGS, forced, keeping_idle_nodes, padded


@pytest.fixture
def _everything_is_large():
    with forced("thresholds forced low"):
        yield


def random_layer(n, seed=0):
    return layer(n, np.random.default_rng(seed).integers(0, n, (6 * n, 2)).tolist())


@pytest.mark.parametrize(("seed", "size"), [(0, 1_000), (1, 6_000)])
@pytest.mark.parametrize("kind", KINDS)
def test_rings_with_known_answers(kind, seed, size):
    known = known_ring(kind, seed, size)
    assert known.doubt < 1e-9 and faults(known)[0] == []


@pytest.mark.parametrize("family", ["small", "close", "every kind", "twins"])
@pytest.mark.parametrize("seed", [100, 101])
def test_small_rings_with_the_thresholds_forced_low(family, seed):
    word = FAMILIES[family](seed)
    wanted = reference_for(word, family)
    for mode in MODES:
        with forced(mode):
            _, stated, true = held_against(word, wanted)
        assert true <= stated + 1e-15 and stated <= 1e-9, mode


@pytest.mark.parametrize("mode", ["thresholds forced low", "and no factorising"])
@pytest.mark.parametrize("is_seeded", [False, True])
def test_pagerank_on_a_small_core_from_any_start(mode, is_seeded):
    matrix = networks.messages(np.random.default_rng(0), 400, per_node=1)
    seeds = (np.arange(400) < 5) * 1.0 if is_seeded else np.ones(400)
    wanted = np.linalg.solve(np.eye(400) - 0.85 * walk(matrix).T.toarray(), seeds)
    word = [Transposed(Google(matrix, 0.85, seeds if is_seeded else None))]
    for start in (None, np.arange(400.0)):
        with forced(mode):
            solution = solve(word, start=start)
        assert miss(solution, [wanted / wanted.sum()]) <= solution.error <= 1e-9


@pytest.mark.parametrize("mode", ["thresholds forced low", "and no factorising"])
def test_pagerank_down_a_chain_too_long_for_products(mode):
    chain = layer(1_000, pairwise(range(1_000)))
    with forced(mode):
        solution = solve([Transposed(Google(chain, 0.85, np.eye(1, 1_000)[0]))])
    assert solution.rankings[0] == pytest.approx(0.15 * 0.85 ** np.arange(1_000), rel=1e-9, abs=0)


@pytest.mark.parametrize("mode", ["and no products route", "and neither"])
def test_a_large_class_below_the_leader(mode):
    with forced(mode):
        assert faults(known_ring("downstream", 0, 1_000))[0] == []


def test_a_walk_on_weights_whose_sum_overflows():
    matrix = layer(3, [(0, 1, 1.5e308), (0, 2, 0.5e308), (1, 0, 1e-300), (2, 0, 1e-300)])
    assert solve([Transposed(Google(matrix, 0.5))]).rankings[0] == pytest.approx([4 / 9, 1 / 3, 2 / 9], abs=1e-12)


@pytest.mark.parametrize("extra", PADDINGS)
def test_isolated_nodes_past_each_threshold_change_nothing(extra):
    lopsided = layer(15, [edge for node in range(14) for edge in ((node, node + 1, 9), (node + 1, node))])
    wanted = np.pad(sine(15) * 9.0 ** (-np.arange(15) / 2), (0, extra))
    with keeping_idle_nodes():
        solution = solve([padded(out_links(lopsided), extra)])
    assert miss(solution, [wanted / wanted.sum()]) <= solution.error <= 1e-9
    assert not solution.rankings[0][15:].any()


@pytest.mark.parametrize("kind", ["leak", "mixed", "pagerank"])
def test_vectors_in_many_pieces(monkeypatch, kind):
    monkeypatch.setattr(products, "PIECE", 100)
    assert faults(known_ring(kind, 0, 1_000))[0] == []


def test_a_long_filter_does_not_overwrite_itself():
    # From this length on, numpy may reuse an operand that nothing else holds.
    grades = np.arange(1 << 15) % 3.0
    matrix = networks.community(np.random.default_rng(0), len(grades))
    first, second = solve([Adjacency(matrix), Diagonal(grades)]).rankings
    assert np.abs(second - grades * first / (grades @ first)).sum() < 1e-9
    assert np.array_equal(apply(Diagonal(grades), np.ones(len(grades))), np.arange(len(grades)) % 3)


@pytest.mark.parametrize("seed", range(6))
def test_two_equal_groups_fed_by_one_hub_share_alike(seed):
    assert faults(known_ring("twin_traps", seed, 6_000))[0] == []


def test_a_stronger_group_that_comes_up_late_is_not_taken_for_settled():
    # A star, with a clique of ten at the end of each of two long arms.
    arms = [[0, *range(first, first + 21)] for first in (1, 31)]
    cliques = [(arm[-1] + one, arm[-1] + other) for arm in arms for one in range(10) for other in range(one)]
    edges = [*cliques, *(pair for arm in arms for pair in pairwise(arm)), *((0, leaf) for leaf in range(61, 101))]
    scores = solve([out_links(layer(6_000, edges, undirected=True))]).rankings[0]
    assert [scores[1:31].sum(), scores[31:61].sum()] == pytest.approx([0.5, 0.5], abs=1e-9)


def test_a_walk_on_a_community_with_a_long_tail():
    matrix = networks.comet(np.random.default_rng(0), 12_000)
    solution = solve([Transposed(Walk(matrix))])
    assert miss(solution, [matrix.sum(axis=1) / matrix.sum()]) <= solution.error <= 1e-9


@pytest.mark.usefixtures("_everything_is_large")
@pytest.mark.parametrize("transposed", [False, True])
def test_striped_blocks_give_the_plain_product(transposed):
    matrix, vector = random_layer(200), np.arange(200.0)
    multiply, dense = products.product(matrix, transposed), matrix.toarray()
    assert all(np.array_equal(multiply(vector), (dense.T if transposed else dense) @ vector) for _ in range(5))


@pytest.mark.usefixtures("_everything_is_large")
def test_pagerank_and_hits_against_dense_algebra():
    matrix = random_layer(300)
    dense, out = matrix.toarray(), matrix.sum(axis=1)[:, None]
    walk = np.where(out > 0, dense / np.maximum(out, 1), 1 / 300)
    wanted = np.linalg.solve(np.eye(300) - 0.85 * walk.T, np.ones(300)), np.linalg.eigh(dense.T @ dense)[1][:, -1]
    for word, vector in zip(([Transposed(Google(matrix))], [in_links(matrix), out_links(matrix)]), wanted, strict=True):
        solution = solve(word)
        assert np.abs(solution.rankings[0] - vector / vector.sum()).sum() <= solution.error <= 1e-9


@pytest.mark.usefixtures("_everything_is_large")
@pytest.mark.parametrize(("excess", "regime", "share"), [(0, "tied", 1 / 401), (1e-7, "simple", 1)])
def test_one_node_that_rivals_a_whole_network_is_not_overlooked(excess, regime, share):
    regular = [(node, (node * 7 + step) % 400) for node in range(400) for step in (1, 50, 123, 301)]
    solution = solve([out_links(layer(401, [*regular, (400, 400, 4 + excess)]))])
    assert solution.regime == regime and solution.rankings[0][400] == pytest.approx(share, abs=1e-9)
