"""PageRank, Katz's index and rings on a `Supra`, each with its error. The other modules here build on these."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain, islice, tee
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import block_diag, csr_array, vstack

from tacmm_lang import solver
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, warning
from tacmm_lang.measures.signature import SUMMING_ERROR, Measured
from tacmm_lang.measures.walks.series import LARGEST_ENTRY, NEGLIGIBLE, Step, Sum, sum_series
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
_RADIUS_ERROR = 1e-11
_NEAR_UNDERFLOW = 1e-150
_MOST_GROWTH = 1e100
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
    return _sums(links, links.walk_step(damping), jump_sets)


def pagerank(links: Supra, damping: float, jumps: Vector | None) -> Scores:
    return next(pageranks(links, damping, [jumps]))


def _google_ring(damping: float, jumps: Vector | None, matrix: Links) -> list[solver.Factor]:
    return [solver.Transposed(solver.Google(matrix, damping, jumps))]


def ring(links: Supra, word: Callable[[Links], list[solver.Factor]], slot: int) -> Scores:
    """One ranking of the ring that `word` builds on `links`."""
    solution = _with_solver(links, lambda matrix: solver.solve(word(matrix)))
    return Scores(solution.rankings[slot], solution.node_errors(slot), solution.error, solution.regime)


def katz_scale(links: Supra, name: str) -> tuple[float, bool]:
    """What Katz's index divides the weights by, and whether there is a cycle.

    That is the spectral radius, or with no cycle the largest weight.
    """
    heaviest = links.weight_range()[1]
    radius = _with_solver(links, solver.spectral_radius) if heaviest else 0.0
    if math.isnan(radius):
        message = f"Katz's index needs the largest eigenvalue of `{name}`, which was not found with the work allowed."
        raise TacmmError(error("radius-not-found", message, "Use `pagerank`, which does not need it."))
    if math.isinf(radius) or (radius and heaviest / radius > LARGEST_ENTRY):
        message = f"The weights of `{name}` are too extreme for Katz's index: its sums would overflow."
        hint = "Leave out the extreme edges with `where`, or read the layer as `unweighted`."
        raise TacmmError(error("weights-too-unequal", message, hint))
    return radius or heaviest or 1.0, radius > 0


def katz_indices(
    links: Supra, scale: float, attenuation: float, seed_sets: Iterable[Vector | None]
) -> Iterator[Scores]:
    """Katz's index for each set of seeds, with the weights divided by `scale`."""
    step = links.divided(scale).weight_step(attenuation)

    @cache
    def growth() -> float:
        """About the most by which the paths from a node can multiply its score."""
        least = sum_series(step, np.ones((links.shape[0], 1)))[0].values.min()
        return float(1 / least) if least > 1 / _MOST_GROWTH else math.inf

    seed_sets, again = tee(seed_sets)
    for scores, seeds in zip(_sums(links, step, seed_sets), again, strict=True):
        # What underflowed on the way is lost to the series, and heavy edges further on could have made much of it.
        lost = NEGLIGIBLE * growth() if scores.values[scores.values > 0].min() < _NEAR_UNDERFLOW else 0.0
        if math.isinf(lost):
            scores, lost = _katz_as_ring(links, scale, attenuation, seeds), 0.0
        errors = scores.errors + _RADIUS_ERROR / (1 - attenuation) * scores.values + lost * (scores.values > 0)
        yield replace(scores, errors=errors)


def _katz_as_ring(links: Supra, scale: float, attenuation: float, seeds: Vector | None) -> Scores:
    """Katz's index in numbers of any size, from a ring with one more node, which feeds itself and the seeds."""
    size, edges = links.shape[0], links.stored()
    feeds = np.append(np.ones(size) if seeds is None else seeds / seeds.max(), 1.0)
    from_source = csr_array(vstack([csr_array((size, size + 1)), csr_array(feeds[None])]))
    padded = csr_array(block_diag([edges, csr_array((1, 1))]))
    both = solver.WeightedSum(((attenuation, solver.Adjacency(padded)), (scale, solver.Adjacency(from_source))))
    solution = solver.solve([solver.Transposed(both)])
    scores = solution.rankings[0][:size]
    return Scores(scores / scores.sum(), 4 * solution.node_errors(0)[:size], 4 * solution.error)


def _with_solver(links: Supra, work: Callable[[Links], Result]) -> Result:
    """Give the solver only products where the matrix is large, and its entries if those cannot settle a tie."""
    if not links.is_cheap_to_store:
        try:
            return work(links)
        except UnprovedRingError:
            pass
    return work(links.stored())


def _sums(links: Supra, step: Step, start_sets: Iterable[Vector | None]) -> Iterator[Scores]:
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


def _as_scores(links: Supra, step: Step, start: Vector, found: Sum) -> Scores:
    values, rounding = found.values, found.rounding + SUMMING_ERROR
    is_cut_short = math.isinf(found.relative_error)
    if step.rate and not values.all() and (is_cut_short or values[values > 0].min() < _NEAR_UNDERFLOW):
        # 0 must mean that no path leads there, also where the true score is too small for a double.
        values = np.where(links.reached_from(start), np.maximum(values, _FAINTEST), 0)
    own = np.inf if is_cut_short else found.relative_error * values + NEGLIGIBLE
    errors = np.where(values > 0, np.minimum(own, found.total_error) + rounding * values, 0)
    return Scores(values, errors, found.total_error)
