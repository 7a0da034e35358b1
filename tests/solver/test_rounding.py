"""Rounding breaks no true tie, makes no false one, and is not left out of an error."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from flint import fmpq, fmpq_mat
from scipy import sparse

from tacmm_lang.measures.running import compute
from tacmm_lang.measures.signature import Graph
from tacmm_lang.network.decimal_sums import scaled
from tacmm_lang.network.merging import merged
from tacmm_lang.solver import Adjacency, Diagonal, EmptyRingError, Google, Transposed, Walk, rewriting, solve
from tacmm_lang.solver.factors import node_count
from tests.scenarios import diagnostics, only, scores
from tests.solver import reference
from tests.solver.known_rings import faults, known_ring
from tests.solver.networks import tidy
from tests.solver.rings import in_links, layer, miss, random_ring
from tests.solver.thresholds import padded

EPSILON = np.finfo(float).eps


def limit_of(word):
    return reference.rankings(word, tau_bits=120, gap_order=3)


def computed(values, error=2 * EPSILON):
    values = np.array(values, dtype=float)
    return Diagonal(values, error * values)


def parts(random, count):
    """Connected undirected parts of unequal sizes and weights."""
    blocks = [np.triu(random.integers(1, 8, (size, size)), 1) for size in random.integers(2, 5, count)]
    return tidy(sparse.block_diag([block + block.T for block in blocks]) * 1.0)


@pytest.mark.parametrize("seed", range(8))
def test_a_filter_of_fractions_gives_the_limit_of_those_fractions(seed):
    """Copies of one class, each with its weights times k and its filter over k."""
    random = np.random.default_rng(seed)
    motif, scales = random.integers(1, 4, (2, 2)), random.choice([3, 7, 11, 49], 2, replace=False)
    matrix = np.pad(sparse.block_diag([motif * scale for scale in scales]).toarray(), (0, 1)) * 1.0
    matrix[random.integers(2, 5), random.integers(2)] = random.integers(2)
    exact = np.array([Fraction(top, int(scale)) for scale in scales for top in (1, 13)] + [Fraction(1, 3)])
    rounded = exact.astype(float) * (1 + EPSILON * random.integers(-1, 2, 5))
    solution = solve([Adjacency(tidy(matrix)), computed(rounded, 3 * EPSILON)])
    assert (solution.regime, solution.filter_doubt) == ("tied", 0)
    assert miss(solution, limit_of([Adjacency(tidy(matrix)), Diagonal(exact)])) < 1e-12


@pytest.mark.parametrize("seed", range(2))
def test_a_walk_by_hand_is_that_walk(seed):
    matrix = parts(np.random.default_rng(seed), 3)
    over_sums, over_roots = computed(1 / matrix.sum(axis=1)), computed(matrix.sum(axis=1) ** -0.5)
    walk = limit_of([Transposed(Walk(matrix))])[0]
    forth = solve([in_links(matrix), over_sums])
    assert forth.regime == "tied" and forth.eigenvalue == pytest.approx(1)
    assert miss(forth, [walk, np.full(len(walk), 1 / len(walk))]) < 1e-12
    assert solve([over_sums, Adjacency(matrix)]).rankings[0] == pytest.approx(1 / len(walk), abs=1e-13)
    # The symmetric product keeps, in each part, the share of the uniform start that lies along its own vector.
    lazy = over_roots.values[:, None] * matrix.toarray() * over_roots.values + np.eye(len(walk))
    limit = np.linalg.matrix_power(lazy / 2, 2000).sum(axis=1)
    assert solve([over_roots, Adjacency(matrix), over_roots]).rankings[0] == pytest.approx(limit / limit.sum())
    both = solve([Adjacency(matrix), over_sums, in_links(matrix), over_sums])
    assert np.abs(both.rankings[0] - limit_of([Transposed(Walk(matrix))] * 2)[0]).sum() < 1e-12


@pytest.mark.parametrize("error", [2 * EPSILON, 1e-12, 1e-8])
@pytest.mark.parametrize("lead", [0, 1e-6])
def test_a_tie_within_a_filters_error_is_doubted_and_a_true_lead_stands(error, lead):
    """Both pairs grow by √2 a lap. With τ the second grows faster, as 1 + 2 is more than √2 + √2."""
    pairs = layer(4, [(0, 1, 1 + lead), (2, 3)], undirected=True)
    root = 2**0.5 * (1 + error / 2)
    solution = solve([Adjacency(pairs), computed([root, root, 1, 2], error)])
    wanted = [0.5, 0.5, 0, 0] if lead else [0, 0, 2 - 2**0.5, 2**0.5 - 1]
    assert np.abs(solution.rankings[0] - wanted).sum() <= max(solution.error, 1e-15) < 1e4 * error
    assert (solution.regime, bool(solution.filter_doubt)) == (("simple", False) if lead else ("tied", True))


def test_where_a_faint_link_magnifies_a_filters_rounding_the_error_says_so():
    pairs = layer(4, [(0, 1), (2, 3), (1, 2, 1e-13)], undirected=True)
    exact = np.array([Fraction(math.isqrt(2 * 10**80), 10**40)] * 2 + [1, 2])
    solution = solve([Adjacency(pairs), computed(exact)])
    assert 1e-5 < miss(solution, limit_of([Adjacency(pairs), Diagonal(exact)])) < solution.error < 1


def test_a_rough_filter_leaves_even_a_wide_lead_in_doubt():
    pairs = layer(4, [(0, 1, 1.00005), (2, 3)], undirected=True)
    assert solve([Adjacency(pairs), computed([1, 1, 1.1, 1 / 1.1], 1e-4)]).filter_doubt


@pytest.mark.parametrize("rule", ["sum", "mean", "min"])
@pytest.mark.parametrize("powers", [(-2, -1), (-20, 3), (-280, -278), (280, 282)])
def test_repeats_merge_as_exact_decimals(rule, powers):
    random = np.random.default_rng(0)
    digits = random.integers(1, 3 if powers == (-2, -1) else 18, 600)
    weights = np.array([float(f"{random.integers(1, 10**each)}e{random.integers(*powers)}") for each in digits])
    targets = random.integers(0, 200, 600)
    matrix = merged(0 * targets, targets, weights, 200, rule)
    groups = [[Fraction(repr(each)) for each in weights[targets == target].tolist()] for target in matrix.indices]
    combine = {"sum": sum, "mean": lambda group: sum(group) / len(group), "min": min}[rule]
    assert matrix.data.tolist() == [float(combine(group)) for group in groups]
    for factor in (Fraction(3), Fraction(7, 10), Fraction(1, 3)):
        assert scaled(float(factor), weights).tolist() == [float(factor * Fraction(repr(w))) for w in weights.tolist()]


@pytest.mark.parametrize(("seed", "size"), [(0, 600), (1, 3000), (2, 6000), (5, 6000)])
def test_a_slow_mode_that_the_start_lacks_is_in_the_error(seed, size):
    assert faults(known_ring("twin_offices", seed, size))[0] == []


def solved_exactly(matrix, inflow):
    """x = matrix x + inflow in fractions, scaled to sum 1."""
    size = len(inflow)
    system = fmpq_mat(
        [[fmpq(*(int(i == j) - matrix[i, j]).as_integer_ratio()) for j in range(size)] for i in range(size)]
    )
    x = system.solve(fmpq_mat(size, 1, list(map(int, inflow)))).entries()
    return np.array([float(Fraction(str(each / sum(x)))) for each in x])


@pytest.mark.parametrize(
    "powers",
    [[-149, -149, -20, 0, 0, 149, 149, 149], [-140] * 5 + [140] * 5, [-99] * 4 + [1] * 9, [-100, -250, 140, 140, 140]],
)
@pytest.mark.parametrize("is_seeded", [True, False])
def test_katz_follows_a_path_that_fades_and_grows_again(powers, is_seeded):
    size = len(powers) + 2
    matrix = layer(size, [(i, i + 1, float(f"1e{power}")) for i, power in enumerate(powers)] + [(size - 1, size - 1)])
    seeds = np.eye(size)[0] if is_seeded else np.ones(size)
    found = compute("katz", [Graph("x", matrix, True)], {"seeds": seeds})
    wanted = solved_exactly(reference.dense(in_links(matrix)) / 2, seeds)
    assert found.values == pytest.approx(wanted, rel=1e-9, abs=1e-200)


@pytest.mark.parametrize("damping", [0.9999, 0.999999, 0.99999999])
def test_pagerank_near_a_damping_of_1_tells_close_small_scores_apart(damping):
    cycle = [(i, (i + 1) % 30) for i in range(30)] + [(i, i, 1e9) for i in range(0, 30, 7)]
    matrix = layer(33, [*cycle, (30, 31, 1.000005), (30, 32), (31, 0), (32, 0)])
    solution = solve([Transposed(Google(matrix, damping))])
    wanted = solved_exactly(reference.dense(Transposed(Walk(matrix))) * Fraction(str(damping)), np.ones(33))
    found, errors = solution.rankings[0], solution.node_errors(0)
    assert (np.abs(found - wanted) <= errors).all()
    assert found[31] - errors[31] > found[32] + errors[32]


@pytest.mark.parametrize("seed", range(16))
def test_leaving_out_idle_nodes_changes_nothing(monkeypatch, seed):
    word = [padded(factor, 30) for factor in random_ring(seed, "small")]
    word.insert(1, Diagonal(np.random.default_rng(seed).choice([0, 1, 1, 2.0], node_count(word[0]))))
    outcomes = []
    for least in (np.inf, 2):
        monkeypatch.setattr(rewriting, "LEAST_IDLE", least)
        try:
            outcomes.append(solve(word))
        except EmptyRingError:
            outcomes.append(None)
    whole, busy = outcomes
    assert rewriting.busy_part(word)
    assert (whole is busy is None) or (miss(busy, whole.rankings) < 1e-12 and busy.regime == whole.regime)


CLIQUES = "layer x = { a -- b, a -- c, b -- c, p -- q, p -- r, p -- s, q -- r, q -- s, r -- s }\n"


@pytest.mark.parametrize(
    "step",
    [
        "A(x)^T D(1 / outdegree(x))",
        "A(x) D(0.7 / degree(x))",
        "D(1 / outstrength(x)) A(x)",
        "D(1 / sqrt(degree(x))) A(x) D(1 / sqrt(degree(x)))",
        "(A(x) + I) D(1 / (1 + degree(x)))",
    ],
)
def test_however_a_walk_is_written_separate_cliques_tie(step):
    text = f"{CLIQUES}ring w <- {step} w\nrank w"
    assert scores(text) == pytest.approx(dict.fromkeys("abcpqrs", 1 / 7))
    assert only("tied-ring", text)


@pytest.mark.parametrize("heavy", ["(1 - $w) * A(y)", "1 / 3 * A(z)"])
def test_a_weight_that_is_worked_out_keeps_a_tie(heavy):
    layers = "param w = 0.7; layer x = {a -- b: 0.3}; layer y = {c -- d}; layer z = {e -- f: 0.9}\n"
    found = scores(f"{layers}ring r <- (A(x) + {heavy}) r\nrank r")
    assert sorted(found.values()) == pytest.approx([0, 0, 0.25, 0.25, 0.25, 0.25])


@pytest.mark.parametrize(
    ("step", "is_flat"),
    [
        ("G(x)", True),
        ("G(x, seeds = {a}) G(x^T)", True),
        ("(0.5 * G(x) + 2 * I)", True),
        ("P(x + y)", True),
        ("P(x)", False),
        ("G(x + y)^T", False),
        ("A(z)", False),
    ],
)
def test_a_ring_that_only_averages_gets_a_warning(step, is_flat):
    layers = "layer x = {a -> b, b -> c, a -> c}; layer y = {c -> a}; layer z = {a -> b, b -> c, c -> a}\n"
    assert ("flat-ring" in [each["code"] for each in diagnostics(f"{layers}ring r <- {step} r")]) == is_flat


@pytest.mark.parametrize("seeds", [None, {0: 1}, {1: 2, 2500: 1, 2501: 3}])
def test_pagerank_with_its_idle_nodes_as_one(seeds):
    matrix = layer(3000, [(0, 1, 2), (1, 2), (2, 0), (0, 7), (9, 0)])
    weights = seeds and np.array([seeds.get(node, 0.0) for node in range(3000)], dtype=float)
    word = [Transposed(Google(matrix, 0.85, weights))]
    wanted = nx.pagerank(nx.DiGraph(matrix), personalization=seeds, tol=1e-18, max_iter=1000)
    assert rewriting.busy_part(word) and miss(solve(word), [[*wanted.values()]]) < 1e-12
