"""Picks the route for a ring."""

import math
from collections.abc import Sequence
from dataclasses import replace

from tacmm_lang.progress import Advance, task
from tacmm_lang.solver.factors import Adjacency, Factor, Links, Vector
from tacmm_lang.solver.ladder import climb
from tacmm_lang.solver.operators import Ring
from tacmm_lang.solver.products import distance
from tacmm_lang.solver.simple import solve_simple
from tacmm_lang.solver.solution import NO_IDEA, Settings, Solution, UnprovedRingError
from tacmm_lang.solver.terms import is_remote

DEFAULTS = Settings()
ROUGH = 1e-5
"""A tolerance that is enough where only the regime is wanted."""


def solve(word: Sequence[Factor], settings: Settings = DEFAULTS, start: Vector | None = None) -> Solution:
    """Find the rankings of the ring M_0 ... M_(k-1).

    `start` is r_0 of a similar ring. It is used only where it can save work without changing the answer.
    Raises EmptyRingError where the filters leave nothing, and UnprovedRingError where remote matrices hide the answer.
    """
    ring = Ring(word)
    with task("Solving the ring") as advance:
        best = _best(ring, settings.tau or 0.0, settings.tolerance, advance)
    if best.rankings and settings.method == "auto":
        return best
    # The ladder cannot tell when it has stalled, so its error is measured against the other route.
    climbed = climb(ring, settings)
    error = min(NO_IDEA, best.error + max(map(distance, climbed.rankings, best.rankings), default=0.0))
    return replace(best, rankings=climbed.rankings, error=error, trace=climbed.trace)


def spectral_radius(matrix: Links) -> float:
    """The largest eigenvalue of a matrix of weights: 0 if it has no cycle, and infinity if no double holds it."""
    eigenvalue = solve([Adjacency(matrix)]).eigenvalue
    return math.inf if eigenvalue is None else eigenvalue


def _best(ring: Ring, tau: float, tolerance: float, advance: Advance) -> Solution:
    quick = solve_simple(ring, tau, tolerance, advance)
    unperturbed = solve_simple(ring, 0.0, ROUGH, advance) if tau else quick
    if quick and unperturbed:
        return quick
    if any(map(is_remote, ring.word)):
        if quick:
            return replace(quick, regime="unknown")
        raise UnprovedRingError
    from tacmm_lang.solver.exact.route import ExactRoute  # Most rings need neither gmpy2 nor scipy's graph search.

    route = ExactRoute(ring.word, advance)
    if quick:
        return replace(route.regime(), rankings=quick.rankings, eigenvalue=quick.eigenvalue, error=quick.error)
    return route.solve(tau, tolerance, unperturbed and replace(unperturbed, rankings=(), error=NO_IDEA))
