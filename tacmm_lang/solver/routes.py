"""Picks the route for a ring."""

from collections.abc import Sequence
from dataclasses import replace

from tacmm_lang.progress import task
from tacmm_lang.solver.factors import Factor
from tacmm_lang.solver.ladder import climb
from tacmm_lang.solver.operators import Ring, lap
from tacmm_lang.solver.products import distance
from tacmm_lang.solver.simple import solve_simple
from tacmm_lang.solver.solution import EmptyRingError, Settings, Solution

DEFAULTS = Settings()


def solve(word: Sequence[Factor], settings: Settings = DEFAULTS) -> Solution:
    """The rankings of the ring M_0 ... M_(k-1). Raises EmptyRingError where its filters leave nothing."""
    ring = Ring(word)
    with task("Solving the ring") as advance:
        best = solve_simple(ring, settings.tau or 0.0, settings.tolerance, advance)
    if best and settings.method == "auto":
        return best
    climbed = climb(ring, settings)
    if not climbed.rankings[0].any():
        raise EmptyRingError
    if best is None:
        vector = climbed.rankings[0] * 0 + 1
        for _ in range(min(ring.size, 1000)):
            vector = lap(ring.at(0), vector)[0][0]
        return Solution(climbed.rankings, "tied" if vector.any() else "nilpotent", None, 2.0, trace=climbed.trace)
    error = best.error + max(map(distance, climbed.rankings, best.rankings))
    return replace(best, rankings=climbed.rankings, error=error, trace=climbed.trace)
