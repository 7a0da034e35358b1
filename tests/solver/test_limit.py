"""The solver against the definition."""

from itertools import product

import numpy as np
import pytest

from tacmm_lang.solver import Diagonal, EmptyRingError, Google, Settings, Transposed, solve
from tacmm_lang.solver import products as sparse_products
from tacmm_lang.workers import threads
from tests.solver import reference
from tests.solver.rings import FAMILIES, held_against_reference, in_links, layer, miss, out_links


# With 1e-250 beside 1e200 the reference is slow, so most such rings are left to tests/benchmarks/accuracy.py.
@pytest.mark.parametrize(
    ("family", "seed"), [*product(sorted(FAMILIES.keys() - {"extreme"}), range(10)), ("extreme", 2), ("extreme", 3)]
)
def test_random_rings_meet_the_tolerance_and_their_stated_error(family, seed):
    _, stated, true = held_against_reference(FAMILIES[family](seed), family)
    assert true <= stated + 1e-15 and stated <= 1e-9


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("settings", [Settings(tau=0.25), Settings(tau=1e-7), Settings(method="ladder")], ids=repr)
def test_a_fixed_tau_and_the_ladder_state_their_error(monkeypatch, seed, settings):
    monkeypatch.setattr("tacmm_lang.solver.ladder.MOST_ITERATIONS", 100)
    word = FAMILIES["small"](seed)
    solution = solve(word, settings)
    assert miss(solution, reference.rankings(word, settings.tau)) <= solution.error + 1e-15
    assert solution.error <= 1e-9 or settings.method == "ladder"


def test_the_papers_six_node_ring_has_the_zero_product():
    odd, even = (layer(6, [(node, (node + 1) % 6) for node in range(first, 6, 2)]) for first in (0, 1))
    word = [in_links(odd), out_links(odd), in_links(even), out_links(even)]
    solution = solve(word)
    assert solution.regime == "nilpotent" and miss(solution, reference.rankings(word)) < 1e-9


def cycle(n):
    return layer(n, [(node, (node + 1) % n) for node in range(n)])


@pytest.mark.parametrize(
    ("word", "regime", "first"),
    [
        ([in_links(layer(1, []))], "nilpotent", [1]),
        ([in_links(layer(2, [(0, 1, 4), (1, 0)]))], "simple", [1 / 3, 2 / 3]),
        ([in_links(layer(5, [(0, leaf) for leaf in range(1, 5)], undirected=True))], "simple", [1 / 3, *[1 / 6] * 4]),
        ([in_links(cycle(3000))], "simple", [1 / 3000] * 3000),
        ([in_links(layer(500, [(node, node + 1) for node in range(499)]))], "nilpotent", [*[0] * 499, 1]),
        ([in_links(layer(2, [(0, 0), (1, 1)]))], "tied", [0.5, 0.5]),
        ([in_links(layer(2, [(0, 0), (1, 1, 1 + 1e-13)]))], "simple", [0, 1]),
        ([in_links(layer(2, [(0, 1, 4e300), (1, 0, 1e300)]))] * 7, "simple", None),
        ([in_links(layer(2, [(0, 1, 4e300), (1, 0, 1e300)]))] * 8, "tied", None),
        ([Diagonal(np.array([1.0, 1, 0])), in_links(layer(3, [(0, 1), (1, 0), (1, 2)]))], "simple", [0.5, 0.5, 0]),
    ],
    # An odd number of swaps is one swap, so one class. An even number leaves each node to itself, so two that tie.
    ids=[
        *("one node", "periodic", "bipartite", "long cycle", "chain", "twins", "nearly tied"),
        *("huge, odd", "huge, even", "filter"),
    ],
)
def test_the_traps_of_eigensolvers(word, regime, first):
    solution = solve(word)
    assert solution.regime == regime
    wanted = reference.rankings(word)[0] if first is None else np.array(first)
    assert np.abs(solution.rankings[0] - wanted).sum() < 1e-9
    assert np.array_equal(solution.rankings[0] == 0, wanted == 0)


def test_filters_that_leave_nothing():
    with pytest.raises(EmptyRingError):
        solve([Diagonal(np.zeros(3)), in_links(cycle(3))])


def test_many_equal_stars_share_the_score():
    stars = layer(4000, [(hub, hub + leaf) for hub in range(0, 4000, 4) for leaf in (1, 2, 3)])
    solution = solve([out_links(stars), in_links(stars)])
    assert (solution.regime, solution.tied_count, solution.shared_by_start) == ("tied", 1000, True)
    assert solution.rankings[0][::4] == pytest.approx(1e-3, abs=1e-13)


@pytest.mark.parametrize("word_on", [lambda x: [Transposed(Google(x))], lambda x: [in_links(x), out_links(x)]])
def test_the_number_of_threads_changes_no_bit(monkeypatch, word_on):
    random = np.random.default_rng(0)
    word = word_on(layer(300, random.integers(0, 300, (3000, 2)).tolist()))
    monkeypatch.setattr(sparse_products, "ENTRIES_PER_BLOCK", 100)
    monkeypatch.setattr(sparse_products, "PIECE", 32)
    found = []
    for cores in (1, 4):
        monkeypatch.setattr("tacmm_lang.workers.threads.core_count", lambda cores=cores: cores)
        threads._pool_of.cache_clear()
        found.append(solve(word).rankings[0])
    assert np.array_equal(*found)
