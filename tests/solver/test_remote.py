"""Rings on matrices that the solver can only multiply by."""

from dataclasses import replace

import numpy as np
import pytest

from tacmm_lang.solver import (
    Diagonal,
    Settings,
    Transposed,
    UnprovedRingError,
    WeightedSum,
    solve,
    spectral_radius,
)
from tacmm_lang.solver.exact.route import ExactRoute
from tests.solver import networks, reference
from tests.solver.known_rings import faults, known_ring
from tests.solver.rings import FAMILIES, layer, miss, out_links


class Remote:
    """Gives products, and counts them."""

    def __init__(self, matrix):
        self._matrix, self.shape, self.products = matrix, matrix.shape, 0

    def multiply(self, vector, transposed):
        self.products += 1
        return (self._matrix.T if transposed else self._matrix) @ vector

    def row_sums(self):
        return self._matrix.sum(axis=1)

    def weight_range(self):
        return (self._matrix.data.min(), self._matrix.data.max()) if self._matrix.nnz else (0.0, 0.0)


def remote(factor):
    match factor:
        case Transposed():
            return Transposed(remote(factor.factor))
        case WeightedSum():
            return WeightedSum(tuple((weight, remote(term)) for weight, term in factor.terms))
    return replace(factor, matrix=Remote(factor.matrix)) if hasattr(factor, "matrix") else factor


@pytest.mark.parametrize("kind", ["leak", "mixed", "filtered_hits", "hidden_leader", "salsa", "pagerank"])
def test_products_alone_solve_a_ring_with_one_leading_class(kind):
    known = known_ring(kind, 0, 1_000)
    assert faults(known, solve([*map(remote, known.word)]))[0] == []


@pytest.mark.parametrize("family", ["small", "close", "twins"])
def test_an_answer_is_right_or_refused(family):
    answers = 0
    for seed in range(30):
        word = FAMILIES[family](seed)
        try:
            solution = solve([*map(remote, word)])
        except UnprovedRingError:
            continue
        answers += 1
        exact = ExactRoute(word, lambda _: None).solve(0.0, 1e-12)
        assert exact.regime == solution.regime == "simple"
        assert miss(solution, exact.rankings) <= solution.error + exact.error <= 1e-9
    assert answers


@pytest.mark.parametrize(
    "matrix",
    [
        layer(4, [(0, 1), (2, 3)], undirected=True),
        layer(2, [(0, 0), (0, 1), (1, 1)]),
        networks.citations(np.random.default_rng(0), 1_000),
    ],
    ids=["twins", "twins in a row", "no cycle"],
)
def test_a_tie_or_no_cycle_is_refused_soon(matrix):
    links = Remote(matrix)
    with pytest.raises(UnprovedRingError):
        solve([out_links(links)])
    assert links.products < 80
    with pytest.raises(UnprovedRingError):
        spectral_radius(links)


def test_a_fixed_tau_needs_no_proof_of_the_regime():
    word = [out_links(layer(2, [(0, 1)])), out_links(layer(2, [(0, 1, 2)])), Diagonal(np.array([1, 0.5]))]
    solution = solve([*map(remote, word)], Settings(tau=0.5))
    assert solution.regime == "unknown" and miss(solution, reference.rankings(word, 0.5)) <= solution.error <= 1e-9
