"""Classes too large to eliminate, in doubles.

A tie can hang on a score of 1e-30, so every entry must be accurate, not only the large ones. The matrix is therefore
rescaled by the vector found so far, until the vector that is left to find is all ones.
"""

import math
from collections.abc import Callable
from itertools import count

import gmpy2
import numpy as np
from gmpy2 import mpfr
from scipy.sparse import csr_array

from tacmm_lang.solver.exact.effort import Effort, Number
from tacmm_lang.solver.exact.estimates import Root, Scores
from tacmm_lang.solver.exact.graph import Graph, Ints, numbers, run_starts
from tacmm_lang.solver.factors import Vector
from tacmm_lang.solver.krylov import EPSILON, Ritz, rightmost
from tacmm_lang.solver.products import product

BASIS = 24
MOST_ROUNDS = 25
POLISHING_STEPS = 24
SAFETY = 4


class Sweeps:
    """Power iteration on logarithms, which no range of weights can overflow. Every state must have an edge."""

    def __init__(self, graph: Graph, effort: Effort) -> None:
        self.graph, self._effort = graph.keep(np.argsort(graph.rows, kind="stable")), effort
        mantissas, exponents = self.graph.binary_weights
        self._weights = np.log2(mantissas) + exponents
        self._starts = run_starts(self.graph.rows)
        self.logs = np.zeros(graph.size)

    def sweep(self, log_mu: float) -> Vector:
        """Take half a step, as a whole one would swing on a periodic class. Returns log2 of W x / Λ x before it."""
        self._effort.spend(20 + self.graph.edge_count / 30)
        terms = self._weights + self.logs[self.graph.cols]
        peaks = np.maximum.reduceat(terms, self._starts)
        sums = np.add.reduceat(np.exp2(terms - peaks[self.graph.rows]), self._starts)
        growth: Vector = peaks + np.log2(sums) - log_mu * self.graph.counted - self.logs
        self.logs += growth / 2
        return growth

    def balance(self) -> float:
        """Sweep until the rows are of one magnitude, and return log2 of the root, roughly."""
        log_mu, counted = 0.0, self.graph.counted.mean()
        for _ in range(200):
            growth = self.sweep(log_mu)
            log_mu += float(growth.mean()) / max(counted, 0.5)
            if np.abs(growth).max() < 4:
                break
        return log_mu


def perron(block: Graph, noise: Number, patience: int, effort: Effort) -> tuple[Root, Scores] | None:
    """None where a Krylov solve needs more than `patience` products, or two starts disagree."""
    search = _Search(block, patience, effort)
    residual = search.converge()
    gap = None if residual is None else search.gap()
    if residual is None or not gap:
        return None
    root = Root(search.mu, (residual + noise + 4 * EPSILON) / search.slope)
    exponents, places = np.unique(search.exponents, return_inverse=True)
    values = numbers([*map(gmpy2.exp2, exponents.tolist())])[places] * search.mantissas
    return root, Scores(values, SAFETY * root.error / gap)


def resolve(block: Graph, inflow: list[Number], noise: Number, patience: int, effort: Effort) -> Scores | None:
    """x = W x + inflow, as the Perron vector of W with one more state, which holds its score and feeds the others."""
    weights = numbers([*inflow, mpfr(1)])
    fed = np.flatnonzero(weights > 0)
    fed_block = Graph(
        counted=np.ones(block.size + 1, dtype=bool),
        rows=np.r_[block.rows, fed],
        cols=np.r_[block.cols, np.full(len(fed), block.size)],
        orders=np.zeros(block.edge_count + len(fed), dtype=np.int64),
        kinds=np.r_[block.kinds, len(block.values) + np.arange(len(fed))],
        values=np.r_[block.values, weights[fed] / np.r_[np.full(len(fed) - 1, max(inflow)), 1]],
    )
    found = perron(fed_block, noise, patience, effort)
    if found is None or abs(found[0].value - 1) > 2 * found[0].error:
        return None
    scores = found[1]
    return Scores(scores.values[:-1] * (max(inflow) / scores.values[-1]), 2 * scores.error)


class _Search:
    def __init__(self, block: Graph, patience: int, effort: Effort) -> None:
        sweeps = Sweeps(block, effort)
        self.mu = gmpy2.exp2(mpfr(sweeps.balance()))
        self.slope = 1.0
        """How fast the root of the scaled matrix falls with μ, in logarithms: the share of steps that are counted."""
        self.block, self._patience, self._effort = sweeps.graph, patience, effort
        self.exponents: Ints = np.floor(sweeps.logs).astype(np.int64)
        self.mantissas: Vector = np.exp2(sweeps.logs - self.exponents)
        self._starts = np.r_[run_starts(self.block.rows), block.edge_count]

    def converge(self) -> float | None:
        """Returns how far from 1 the rows of the scaled matrix sum in the end."""
        last_residual, last_growth = math.inf, 0.0
        for _ in range(MOST_ROUNDS):
            matrix = self._scaled()
            residual = float(np.abs(np.add.reduceat(matrix.data, self._starts[:-1]) - 1).max())
            if residual < 16 * EPSILON or last_residual / 2 < residual < 1e-11:
                return residual
            ritz = self._rightmost(matrix, np.ones(self.block.size), 0.0 if residual < 1e3 else 1e-10)
            if ritz is None:
                return None
            self._absorb(matrix, ritz)
            growth = math.log(ritz.value)
            if abs(last_growth) > 1e-10 and not self.block.counted.all():
                self.slope = min(1.0, max(self.slope / 16, self.slope * (1 - growth / last_growth)))
            self.mu *= gmpy2.exp(mpfr(growth) / self.slope)
            last_residual, last_growth = residual, growth
        return None

    def gap(self) -> float | None:
        """A random start must come back to the same vector, or a second root hides beside the first."""
        noise = np.random.default_rng(0).uniform(1, 2, self.block.size)
        ritz = self._rightmost(self._scaled(), noise, 1e-12)
        return ritz.gap if ritz and np.ptp(ritz.vector) * self.block.size < 1e-7 else None

    def _scaled(self) -> csr_array:
        block, (mantissas, exponents) = self.block, self.block.binary_weights
        mu_exponent, mu_mantissa = gmpy2.frexp(self.mu)
        divisors = self.mantissas * np.where(block.counted, float(mu_mantissa), 1.0)
        shifts = exponents + self.exponents[block.cols] - (self.exponents + mu_exponent * block.counted)[block.rows]
        data = np.ldexp(mantissas * self.mantissas[block.cols] / divisors[block.rows], np.clip(shifts, -2000, 200))
        return csr_array((data, block.cols, self._starts), shape=(block.size, block.size))

    def _rightmost(self, matrix: csr_array, start: Vector, accuracy: float) -> Ritz | None:
        ritz = rightmost(product(matrix), start, accuracy, BASIS, self._go_on())
        return ritz if ritz and ritz.converged else None

    def _go_on(self) -> Callable[[], bool]:
        products = count(1)

        def go_on() -> bool:
            self._effort.spend(100 + self.block.edge_count / 300 + self.block.size / 25)
            return next(products) < self._patience

        return go_on

    def _absorb(self, matrix: csr_array, ritz: Ritz) -> None:
        """Plain steps carry accuracy from the large entries to the small ones, which Krylov leaves as noise."""
        vector, multiply = np.maximum(ritz.vector / ritz.vector.max(), 1e-20), product(matrix)
        for _ in range(POLISHING_STEPS):
            vector = np.maximum(multiply(vector) / ritz.value, 1e-200)
        self.mantissas, shifts = np.frexp(self.mantissas * vector)
        self.exponents += shifts
