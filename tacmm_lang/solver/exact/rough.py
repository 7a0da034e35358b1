"""First, rough solves of classes in doubles: the large scores are right, and the small ones may be noise."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.solver import systems
from tacmm_lang.solver.exact.arithmetic import Effort
from tacmm_lang.solver.exact.graph import Mask, StateGraph, run_starts
from tacmm_lang.solver.factors import Vector
from tacmm_lang.solver.krylov import EPSILON, Ritz, rightmost
from tacmm_lang.solver.products import product, with_data

BASIS = 24
MOST_SHIFTS = 25
SOLVES_PER_SHIFT = 12


class LogIteration:
    """Power iteration on many classes at once, in logarithms, which cannot overflow. Every state needs an edge."""

    def __init__(self, graph: StateGraph, effort: Effort) -> None:
        self.graph, self._effort = graph.keep(np.argsort(graph.rows, kind="stable")), effort
        mantissas, exponents = self.graph.binary_weights
        self._weights = np.log2(mantissas) + exponents
        self._starts = run_starts(self.graph.rows)
        self.logs = np.zeros(graph.size)

    def iterate(self, log_mu: float) -> Vector:
        """Take half a step, as a whole one would swing on a periodic class. Returns log2 of W x / Λ x before it."""
        self._effort.spend(20 + self.graph.edge_count / 30)
        terms = self._weights + self.logs[self.graph.cols]
        peaks = np.maximum.reduceat(terms, self._starts)
        sums = np.add.reduceat(np.exp2(terms - peaks[self.graph.rows]), self._starts)
        growth: Vector = peaks + np.log2(sums) - log_mu * self.graph.counted - self.logs
        self.logs += growth / 2
        return growth

    def balance(self) -> float:
        """Iterate until the rows are of one magnitude, and return log2 of the root, roughly."""
        log_mu, counted = 0.0, self.graph.counted.mean()
        for _ in range(200):
            growth = self.iterate(log_mu)
            log_mu += float(growth.mean()) / max(counted, 0.5)
            if np.abs(growth).max() < 4:
                break
        return log_mu


@dataclass(frozen=True)
class RoughSolution:
    """The corrections that a rough solve found."""

    growth: float
    """What the root is to be multiplied by."""
    vector: Vector
    """What the scores are to be multiplied by. Its greatest entry is 1."""
    busiest: int
    """The state through which most score passes."""


def product_cost(matrix: csr_array) -> float:
    """The work of one step of Arnoldi's method."""
    return 100 + matrix.nnz / 300 + matrix.shape[0] / 25


def by_krylov(matrix: csr_array, counted: Mask, patience: int, effort: Effort) -> RoughSolution | None:
    """Solve by Arnoldi's method, which suits well-mixed classes. None if it needs more than `patience` products."""

    def perron(transposed: bool, accuracy: float) -> Ritz | None:
        step = product(matrix, transposed)

        def multiply(vector: Vector) -> Vector:
            effort.spend(product_cost(matrix))
            return step(vector)

        return rightmost(multiply, np.ones(len(counted)), accuracy, BASIS, patience)

    right = perron(False, 1e-13)
    left = right and perron(True, 1e-6)
    if right is None or left is None:
        return None
    visits = right.vector * left.vector
    # Only counted states are divided by the root, so it must move further than the eigenvalue that is seen here.
    share = max(float(visits[counted].sum() / visits.sum()), 1 / 16) if visits.any() else 1.0
    growth = math.exp(min(max(math.log(right.value) / share, -200), 200))
    return RoughSolution(growth, right.vector / right.vector.max(), int(visits.argmax()))


def by_inverse_iteration(
    matrix: csr_array, counted: Mask, factoriser: systems.Factoriser, effort: Effort
) -> RoughSolution | None:
    """Solve by Noda's method, which suits thin classes: inverse iteration at shifts that close in from above."""
    vector = np.ones(len(counted))
    shift, margin = float((matrix @ vector).max()), 64 * EPSILON
    for _ in range(MOST_SHIFTS):
        shift *= 1 + margin
        factors = factoriser.factorise(matrix, np.where(counted, shift, 1.0))
        # Only above the root is the inverse positive.
        if factors is None or not (factors.solve(np.ones(len(vector))) > 0).all():
            margin = min(1e4 * margin, 1e3)
            continue
        changes = [math.inf]
        while len(changes) < SOLVES_PER_SHIFT or changes[-1] < changes[-2] / 3:
            effort.spend(factoriser.cost / 50)
            before, vector = vector, np.maximum(factors.solve(vector * counted), 1e-200)
            distances = (before / vector)[counted]
            vector /= vector.max()
            if not np.isfinite(vector).all():
                return None
            changes.append(float(np.abs(vector - before).max()))
            if changes[-1] < 1e-13:
                visits = vector
                for _ in range(min(len(changes), SOLVES_PER_SHIFT)):
                    visits = factors.solve(visits / visits.max() * counted, "T")  # type: ignore[call-overload]
                root = shift - float(distances[vector[counted].argmax()])
                return RoughSolution(root, vector, int((visits * vector).argmax())) if root > 0 else None
        shift, margin = shift - float(distances.min()), 64 * EPSILON
    return None


def by_swept_shifts(matrix: csr_array, counted: Mask, patience: int, effort: Effort) -> RoughSolution | None:
    """Solve by Noda's method with iterative solves, each of at most `patience` sweeps.

    This suits many well-mixed communities with few links between them. They are too dense to factorise, and have more
    roots near the largest than a basis of Arnoldi's can hold.
    """
    ones, rows = np.ones(len(counted)), np.repeat(np.arange(len(counted)), np.diff(matrix.indptr))
    vector, shift = ones, float((matrix @ ones).max()) * (1 + 1e-9)
    close = None
    for _ in range(MOST_SHIFTS):
        divisors = vector * np.where(counted, shift, 1.0)
        weights = with_data(matrix, matrix.data * vector[matrix.indices] / divisors[rows])
        top = np.array([vector.argmax()])
        gains = systems.GaussSeidel(weights, top, effort.spend).solve(ones * counted, 1e-4, patience)
        inflow = gains - weights @ gains
        if not ((inflow[counted] > 0.5).all() and (gains > 0).all()):
            if vector is not ones or counted.all():
                break
            # Where some states are not counted, the first shift can be below the root.
            shift *= 1e3
            continue
        before, vector = vector, vector * gains
        vector = np.maximum(vector / vector.max(), 1e-200)
        room = float((inflow / gains)[counted].min())
        if gains.max() > 1e6:
            close = shift * (1 - room), vector, weights
            if gains.max() > 1e10 or (gains.max() > 1e7 and np.abs(vector - before).max() < 1e-2):
                break
        # The whole step could land so near the root that no iterative solve would converge there.
        shift *= 1 - 0.99 * room
    if close is None:
        return None
    root, vector, weights = close
    # Walks of a bounded length are much cheaper, and show well enough where the score gathers.
    backwards = csr_array(weights.T) * (1 - 1e-4)
    visits = systems.GaussSeidel(backwards, np.array([vector.argmax()]), effort.spend).solve(ones, 0.1, patience)
    return RoughSolution(root, vector, int(visits.argmax()))
