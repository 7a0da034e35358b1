"""Solves classes that are too large to eliminate in many digits, with the work in doubles and a proved error.

A rough solve gives the large scores, and the small ones are filled in from those. Newton's method then corrects all of
them against residuals taken to 30 digits. With one state held, each score is a sum over the paths to that state, and
each step of a path is off by at most the residual. So the residual times the mean length of the paths bounds the error.
"""

from collections.abc import Callable
from dataclasses import dataclass

import gmpy2
import numpy as np
from gmpy2 import mpfr
from scipy.sparse import csr_array

from tacmm_lang.solver import systems
from tacmm_lang.solver.exact.arithmetic import Effort, Number, Root, StateScores
from tacmm_lang.solver.exact.graph import StateGraph, marked, numbers
from tacmm_lang.solver.exact.rough import (
    LogIteration,
    RoughSolution,
    by_inverse_iteration,
    by_krylov,
    by_swept_shifts,
    product_cost,
)
from tacmm_lang.solver.exact.scaling import Scaling
from tacmm_lang.solver.factors import Vector
from tacmm_lang.solver.krylov import EPSILON
from tacmm_lang.solver.products import with_data

MOST_ARNOLDI_STEPS = 400
MOST_ROUNDS = 12
MOST_CORRECTIONS = 12
TRUSTED_SHARE = 1e-6
"""In a rough solve, the scores that are at least this share of the greatest are taken as known."""
AIM = 1e-16
RESIDUAL_ROUNDING = 1e-30


def perron(block: StateGraph, noise: Number, patience: int, effort: Effort) -> tuple[Root, StateScores] | None:
    """The root and vector of a class whose weights may each be off by the share `noise`.

    None where the class is not thin and a Krylov solve needs more than `patience` products, or nothing can be proved.
    """
    iteration = LogIteration(block, effort)
    mu = gmpy2.exp2(mpfr(iteration.balance()))
    scaling = Scaling(iteration.graph, iteration.logs, mu, effort)
    method = _Method(scaling, patience)
    with np.errstate(all="ignore"):
        for _ in range(MOST_ROUNDS):
            rough = method.rough_solve()
            if rough is None:
                return None
            known = rough.vector > TRUSTED_SHARE
            scaling.mu *= rough.growth
            scaling.multiply(np.where(known, rough.vector, 1.0))
            if not known.all() and not scaling.fill_in(known):
                scaling.multiply(np.where(known, 1.0, TRUSTED_SHARE))
            elif proof := _corrected(scaling, rough.busiest, method, root_is_known=False):
                root_error = 2 * (proof.residual + noise) / proof.counted_share
                error = 2 * (proof.residual + noise + root_error) * proof.path_length
                return (Root(scaling.mu, root_error), StateScores(scaling.scores(), error)) if error < 0.01 else None
    return None


def resolve(
    block: StateGraph, inflow: list[Number], noise: Number, patience: int, effort: Effort
) -> StateScores | None:
    """Solve x = W x + inflow. The inflow comes from one more state, which is held at 1."""
    weights, source = numbers(inflow), block.size
    fed = np.flatnonzero(weights > 0)
    fed_block = StateGraph(
        counted=np.zeros(block.size + 1, dtype=bool),
        rows=np.r_[block.rows, fed],
        cols=np.r_[block.cols, np.full(len(fed), source)],
        orders=np.zeros(block.edge_count + len(fed), dtype=np.int64),
        kinds=np.r_[block.kinds, len(block.values) + np.arange(len(fed))],
        values=np.r_[block.values, weights[fed]],
    )
    by_row = fed_block.keep(np.argsort(fed_block.rows, kind="stable"))
    scaling = Scaling(by_row, np.zeros(by_row.size), mpfr(1), effort)
    with np.errstate(all="ignore"):
        if not scaling.fill_in(marked(np.array([source]), by_row.size)):
            return None
        proof = _corrected(scaling, source, _Method(scaling, patience), root_is_known=True)
    if proof is None or (error := 2 * (proof.residual + noise) * proof.path_length) >= 0.01:
        return None
    return StateScores(scaling.scores()[:-1], error)


class _Method:
    """Chooses between factorising and Krylov methods for one class, and keeps to what has worked."""

    def __init__(self, scaling: Scaling, patience: int) -> None:
        self._scaling, self._patience, self._effort = scaling, patience, scaling.effort
        matrix = scaling.matrix()
        self._effort.spend(500 + matrix.nnz / 4)
        self._factoriser = systems.Factoriser(matrix, self._effort.spend)
        self._cost = self._factoriser.cost
        self._factorises = systems.is_worth_factorising(matrix, 3 * self._cost)

    def turn_to_factorising(self) -> bool:
        """Factorise from now on. Returns False if that was the method already, or would cost too much."""
        if self._factorises or self._cost > systems.MOST_FACTORISING:
            return False
        self._factorises = True
        return True

    def _patience_beside(self, step_cost: float) -> int:
        """The steps that a Krylov method may take. Once it has cost as much as factorising would, it gives way."""
        if self._cost > systems.MOST_FACTORISING:
            return self._patience
        return min(self._patience, max(30, int(self._cost / step_cost)))

    def rough_solve(self) -> RoughSolution | None:
        """The large scores and the root, or None if no method finds them."""
        matrix, counted = self._scaling.matrix(), self._scaling.block.counted
        if not self._factorises:
            patience = self._patience_beside(product_cost(matrix))
            if found := by_krylov(matrix, counted, min(patience, MOST_ARNOLDI_STEPS), self._effort):
                return found
            if not self.turn_to_factorising():
                return by_swept_shifts(matrix, counted, self._patience, self._effort)
        return by_inverse_iteration(matrix, counted, self._factoriser, self._effort)

    def solver(self, weights: csr_array, held: int) -> Callable[[Vector], Vector] | None:
        """A function that solves x = weights x + inflow for any inflow, to a few digits at least."""
        if self._factorises:
            factors = self._factoriser.factorise(weights)
            return factors.solve if factors else None
        patience = self._patience_beside(systems.sweeping_cost(weights))
        sweeps = systems.GaussSeidel(weights, np.array([held]), self._effort.spend)
        return lambda inflow: sweeps.solve(inflow, 1e-7, patience)


@dataclass(frozen=True)
class _Proof:
    """The measurements from which the error of a solve follows."""

    residual: Number
    """The most that any row of the rescaled matrix sums away from 1."""
    path_length: float
    """At least the mean number of steps from any state to the held one."""
    counted_share: float
    """The share of the steps round a cycle that are taken from counted states."""


class _Held:
    """The rescaled matrix with one state held still, ready for steps of Newton's method."""

    def __init__(self, matrix: csr_array, counted: Vector, held: int, solve: Callable[[Vector], Vector]) -> None:
        self._row, self._held, self._solve, self._counted = matrix[[held]], held, solve, counted
        self.steps = self._paths(np.ones(len(counted)))
        """The mean number of steps from each state to the held one."""
        self._counted_steps = self.steps if counted.all() else self._paths(counted)

    def _paths(self, gains: Vector) -> Vector:
        """For each state, the mean total of `gains` along its way to the held state."""
        inflow = gains.copy()
        inflow[self._held] = 0
        return self._solve(inflow) if inflow.any() else inflow

    def _round_trip(self, gains: Vector, paths: Vector) -> float:
        return float(gains[self._held] + (self._row @ paths)[0])

    def counted_share(self) -> float:
        whole = self._round_trip(np.ones(len(self.steps)), self.steps)
        return self._round_trip(self._counted, self._counted_steps) / whole

    def corrections(self, residuals: Vector, root_is_known: bool) -> tuple[Vector, float]:
        """The shares by which each score and the root must change."""
        paths = self._paths(residuals)
        if root_is_known:
            return paths, 0.0
        growth = self._round_trip(residuals, paths) / (self._round_trip(self._counted, self._counted_steps) or np.nan)
        return paths - growth * self._counted_steps, growth


def _without_row(matrix: csr_array, row: int) -> csr_array:
    data = matrix.data.copy()
    data[matrix.indptr[row] : matrix.indptr[row + 1]] = 0
    emptied = with_data(matrix, data).copy()
    emptied.sum_duplicates()
    emptied.eliminate_zeros()
    return emptied


def _are_bounds(steps: Vector, matrix: csr_array, held: int) -> bool:
    """Whether twice `steps` is proved to be at least the mean number of steps to the held state."""
    surplus = steps - matrix @ steps - 64 * EPSILON * steps
    surplus[held] = 1
    return bool((steps >= 0).all() and (surplus >= 0.5).all())


def _corrected(scaling: Scaling, held: int, method: _Method, root_is_known: bool) -> _Proof | None:
    """Apply Newton's method to the scores and the root. None if it is too far off to converge."""
    newton, last = None, np.inf
    for _ in range(MOST_CORRECTIONS):
        if newton is None:
            newton, last = _prepared(scaling, held, method), np.inf
            if newton is None:
                return None
        residuals = scaling.residuals()
        if root_is_known:
            residuals[held] = 0
        residual, path_length = float(np.abs(residuals).max()), 2 * float(newton.steps.max()) + 1
        if residual * path_length <= AIM or last / 2 < residual < 1e-13:
            share = 1.0 if root_is_known else newton.counted_share()
            if share > 0 and _are_bounds(newton.steps, scaling.matrix(), held):
                return _Proof(mpfr(residual + RESIDUAL_ROUNDING), path_length, share)
            newton = None
            continue
        shares, growth = newton.corrections(residuals, root_is_known)
        if not (shares > -1).all() or not np.isfinite(shares).all() or not growth > -1:
            return None
        scaling.mu *= 1 + mpfr(growth)
        last = residual
        if np.abs(shares).max() > 1e-3:
            scaling.multiply(1 + shares)
            newton = None
        else:
            scaling.correct(shares)
    return None


def _prepared(scaling: Scaling, held: int, method: _Method) -> _Held | None:
    """Set up Newton's method with one state held. None if no method can bound the length of the paths to it."""
    matrix = scaling.matrix()
    while solve := method.solver(_without_row(matrix, held), held):
        newton = _Held(matrix, scaling.block.counted.astype(np.float64), held, solve)
        if _are_bounds(newton.steps, matrix, held):
            return newton
        if not method.turn_to_factorising():
            break
    return None
