"""Solves PageRank, other series and rings on a `Supra`, each with its error. The other modules here build on these."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np

from tacmm_lang import solver
from tacmm_lang.diagnostics import Diagnostic, warning
from tacmm_lang.measures.signature import SUMMING_ERROR, Measured
from tacmm_lang.measures.walks.series import NEGLIGIBLE, SeriesMatrix, Sum, sum_series
from tacmm_lang.measures.walks.supra import Supra
from tacmm_lang.solver.factors import Links, Vector
from tacmm_lang.solver.solution import UnprovedRingError
from tacmm_lang.workers.threads import in_order

Result = TypeVar("Result")

TOLERANCE = 1e-9
MOST_SERIES_DAMPING = 0.99
"""Above this the series is slow, and at 1 it has no sum, so the ring solver takes over."""
MOST_BLOCK_WIDTH = 32
_CELLS_IN_A_BLOCK = 1 << 21
NEAR_UNDERFLOW = 1e-150
_FAINTEST = float(np.finfo(np.float64).tiny)
_USE_DAMPING = "Use `pagerank` with a damping below 1, which always has one answer."


@dataclass(frozen=True, eq=False)
class Scores:
    """Scores that sum to 1, with their errors."""

    values: Vector
    errors: Vector
    total_error: float
    """How far the values may be off in all."""
    regime: solver.Regime = "simple"

    def measured(self, *remarks: Diagnostic, remedy: str = _USE_DAMPING, **details: Any) -> Measured:
        """These scores as a measure's result, with a warning if they are undecided or inaccurate."""
        return Measured(self.values, self.errors, (*remarks, *self._warnings(remedy)), details)

    def _warnings(self, remedy: str) -> Iterator[Diagnostic]:
        if self.regime in ("tied", "nilpotent"):
            cause = "several groups of nodes are equally strong" if self.regime == "tied" else "no path leads back"
            message = f"The links alone do not fix `{{measure}}`: {cause}. A vanishing share kept by each node decided."
            yield warning("undecided-measure", message, _USE_DAMPING)
        if self.total_error > TOLERANCE:
            message = (
                f"`{{measure}}` missed its tolerance of {TOLERANCE:.3g}: the scores of a ranking, which sum to 1, may "
                f"be off by {self.total_error:.2g} in all. Scores closer than that may be in the wrong order."
            )
            yield warning("tolerance-missed", message, remedy)


def pageranks(links: Supra, damping: float, jump_sets: Iterable[Vector | None]) -> Iterator[Scores]:
    """PageRank for each set of jumps: a weight for each row of `links`, or None for all alike."""
    if damping > MOST_SERIES_DAMPING:
        return (ring(links, partial(_google_ring, damping, jumps), 0) for jumps in jump_sets)
    # The series loses what reaches an empty row. Scaling to sum 1 is the same as letting that jump.
    return series_scores(links, links.walk_step(damping), jump_sets)


def pagerank(links: Supra, damping: float, jumps: Vector | None) -> Scores:
    return next(pageranks(links, damping, [jumps]))


def _google_ring(damping: float, jumps: Vector | None, matrix: Links) -> list[solver.Factor]:
    return [solver.Transposed(solver.Google(matrix, damping, jumps))]


def ring(links: Supra, word: Callable[[Links], list[solver.Factor]], slot: int) -> Scores:
    """One ranking of the ring that `word` builds on `links`."""
    solution = with_solver(links, lambda matrix: solver.solve(word(matrix)))
    return Scores(solution.rankings[slot], solution.node_errors(slot), solution.error, solution.regime)


def with_solver(links: Supra, work: Callable[[Links], Result]) -> Result:
    """Give the solver only products where the matrix is large, and its entries if those cannot settle a tie."""
    if not links.is_cheap_to_store:
        try:
            return work(links)
        except UnprovedRingError:
            pass
    return work(links.stored())


def series_scores(links: Supra, step: SeriesMatrix, start_sets: Iterable[Vector | None]) -> Iterator[Scores]:
    """Sum the series from each start, a block of them at a time."""
    size = links.shape[0]
    width = max(1, min(MOST_BLOCK_WIDTH, _CELLS_IN_A_BLOCK // size))
    starts = (np.ones(size) if start is None else start for start in start_sets)
    blocks = iter(lambda: list(islice(starts, width)), [])

    def solve(block: list[Vector]) -> list[Scores]:
        sums = sum_series(step, np.stack(block, axis=1))
        return [_as_scores(links, step, start, found) for start, found in zip(block, sums, strict=True)]

    # A lone block stays on this thread, where it shows progress and can be interrupted.
    opening = list(islice(blocks, 2))
    solved = map(solve, opening) if len(opening) < 2 else in_order(solve, chain(opening, blocks))
    return chain.from_iterable(solved)


def _as_scores(links: Supra, step: SeriesMatrix, start: Vector, found: Sum) -> Scores:
    values, rounding = found.values, found.rounding + SUMMING_ERROR
    is_cut_short = math.isinf(found.relative_error)
    may_underflow = values[values > 0].min() * step.least_entry < NEAR_UNDERFLOW
    if step.rate and not values.all() and (is_cut_short or may_underflow):
        # 0 must mean that no path leads there, also where the true score is too small for a double.
        values = np.where(links.reached_from(start), np.maximum(values, _FAINTEST), 0)
    own = np.inf if is_cut_short else found.relative_error * values + NEGLIGIBLE
    errors = np.where(values > 0, np.minimum(own, found.total_error) + rounding * values, 0)
    return Scores(values, errors, found.total_error)
