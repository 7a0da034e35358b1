"""Solves x = b + M x for many b at once, by adding up b + M b + M² b + ...

Nothing in M or b is negative, so nothing cancels: a 0 stays exactly 0, and a tiny score is as accurate as a large one.

With t_k the terms, and q the ratio by which they shrink in two steps, those not yet added are estimated as
(t_k + t_(k+1)) / (1 - q). That leaves the residual (t_(k+2) - q t_k) / (1 - q). Suppose it is at most ε times the score
at every node. A residual spreads as b does, so it moves a score by at most ε times the mean length of the walks that
make the score up. That length is at most k + 2 / (1 - ρ), where ρ is the damping or the attenuation.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.progress import task
from tacmm_lang.measures.signature import EPSILON
from tacmm_lang.solver.factors import Vector
from tacmm_lang.solver.solution import NO_IDEA

Columns = NDArray[np.float64]
"""A row for each node, and a column for each problem."""

NEGLIGIBLE = 1e-280
"""Scores below this are too near the end of what a double holds to be told apart."""
LARGEST_ENTRY = 1e150
MOST_WORK = 5e9
"""The most entries to multiply for one column, unless that allows fewer steps than `LEAST_STEPS`."""
LEAST_STEPS = 5000
_WORK_IN_ANY_STEP = 25_000
_GOAL = 1e-11
_RESIDUAL_NOISE = 1e-14
_STEPS_BETWEEN_CHECKS = 4
_ROWS_PER_SAMPLE = 37
_RESCALE_ABOVE = 2.0**400


@dataclass(frozen=True)
class SeriesMatrix:
    """The matrix M."""

    multiply: Callable[[Columns], Columns]
    rate: float
    """At least its spectral radius, and below 1."""
    entries: int
    longest_row: int
    least_entry: float
    may_grow: bool = False
    """Terms can grow for a while before they shrink. No entry may then be above `LARGEST_ENTRY`."""


@dataclass(frozen=True, eq=False)
class Sum:
    """One column's x, scaled to sum 1."""

    values: Vector
    relative_error: float
    """How far each value may be off, as a share of itself. Infinite if the terms had not yet spread everywhere."""
    total_error: float
    """How far the values may be off in all."""
    rounding: float
    """What the rounding of long rows may add to both."""


def sum_series(step: SeriesMatrix, starts: Columns) -> list[Sum]:
    """The solution for each column of `starts`, none of which is all 0. No column affects another."""
    most_steps = max(LEAST_STEPS, MOST_WORK / (step.entries + 4 * len(starts) + _WORK_IN_ANY_STEP))
    finished: dict[int, Sum] = {}
    # `before` is the sum of all the terms that precede the three in `terms`.
    before, terms = np.zeros_like(starts), [starts / starts.max(axis=0)]
    steps = 0
    with task("Following the links") as advance:
        while len(finished) < starts.shape[1]:
            terms.append(step.multiply(terms[-1]))
            steps += 1
            if step.may_grow and (peaks := terms[-1].max(axis=0)).max() > _RESCALE_ABOVE:
                for block in (before, *terms):
                    block /= np.where(peaks > _RESCALE_ABOVE, peaks, 1)
            if len(terms) > 3:
                before += terms.pop(0)
            if steps % _STEPS_BETWEEN_CHECKS == 0:
                finished = _settled_columns(step, before, terms, steps, steps >= most_steps) | finished
                advance(_STEPS_BETWEEN_CHECKS)
    return [finished[column] for column in range(starts.shape[1])]


def _settled_columns(
    step: SeriesMatrix, before: Columns, terms: list[Columns], steps: int, is_last: bool
) -> dict[int, Sum]:
    """Estimate each column's sum, and return those that are accurate enough.

    The terms still to come are taken to shrink by one ratio every two steps. Two steps, because on a two-mode network
    the terms swing from one side to the other.
    """
    first, second, third = terms
    shrink = np.minimum(_column_sums(third) / np.maximum(_column_sums(first), NEGLIGIBLE), step.rate**2)
    # A residual is passed on along about this many steps.
    reach = steps + 2 / (1 - step.rate)
    # Most checks fail, and a sample of the rows is enough to show that.
    for rows in (slice(None, None, _ROWS_PER_SAMPLE), slice(None)):
        estimate = before[rows] + (first[rows] + second[rows]) / (1 - shrink)
        residual = np.abs(third[rows] - shrink * first[rows]) / (1 - shrink)
        with np.errstate(over="ignore"):
            worst = (residual / (estimate + NEGLIGIBLE)).max(axis=0)
        is_settled = (worst <= max(_GOAL / reach, _RESIDUAL_NOISE)) | is_last
        if not is_settled.any():
            return {}
    settled = {}
    for column in np.flatnonzero(is_settled).tolist():
        values = estimate[:, column].copy()
        total = values.sum()
        # Scaling to sum 1 can double an error.
        bound = reach * (worst[column] + EPSILON)
        relative = 2 * bound / (1 - 2 * bound) if bound < 0.25 else np.inf
        in_all = min(relative, 2 * reach * (residual[:, column].sum() / total + EPSILON), NO_IDEA)
        rounding = EPSILON * step.longest_row * min(steps, 1 / (1 - step.rate))
        settled[column] = Sum(values / total, float(relative), float(in_all), rounding)
    return settled


def _column_sums(block: Columns) -> Vector:
    """Sums along contiguous rows are pairwise: accurate, and the same however many columns there are."""
    sums: Vector = np.ascontiguousarray(block.T).sum(axis=1)
    return sums
