"""Picks the route for a ring."""

import math
from collections.abc import Sequence
from dataclasses import replace

from tacmm_lang.common.progress import Advance, task
from tacmm_lang.solver.factors import (
    Adjacency,
    Diagonal,
    Factor,
    Identity,
    Links,
    Vector,
    in_memory,
    is_remote,
    node_count,
    pagerank_steps,
    terms,
)
from tacmm_lang.solver.ladder import climb
from tacmm_lang.solver.operators import SAFE, RingOperator
from tacmm_lang.solver.pagerank import solve_pagerank
from tacmm_lang.solver.products import distance
from tacmm_lang.solver.rewriting import Walks, as_walks, busy_part, with_nudged_filters
from tacmm_lang.solver.simple import solve_simple
from tacmm_lang.solver.solution import NO_IDEA, Settings, Solution, UnprovedRingError

DEFAULTS = Settings()
GUESSING_WORK = 3e6
"""What the ladder may spend on a guess once the effort has run out, in about microseconds."""
MAGNIFIED = 1_000
"""A ring's error includes that of a computed filter where the ring magnifies it this many times."""
VAGUE = 100
"""A score that may be off by more than this many tolerances of itself is worth another try."""
ROUGH = 1e-5
"""A tolerance that is enough where only the regime is wanted."""


def solve(word: Sequence[Factor], settings: Settings = DEFAULTS, start: Vector | None = None) -> Solution:
    """Find the rankings of the ring M_0 ... M_(k-1).

    `start` is r_0 of a similar ring. It is used only where it can save work without changing the answer.
    Raises EmptyRingError where the filters leave nothing, and UnprovedRingError where remote matrices hide the answer.
    """
    busy = busy_part(word) if settings.method == "auto" and not (settings.tau and pagerank_steps(word)) else None
    if busy and (solution := busy.restored(solve(busy.word, settings))):
        return solution
    googles = pagerank_steps(word)
    with task("Solving the ring") as advance:
        best = None
        if len(googles) == 1 and not settings.tau and not is_remote(googles[0]):
            best = solve_pagerank(googles[0], settings.tolerance, start, advance)
        best = best or _best(RingOperator(word), settings.tau or 0.0, settings.tolerance, advance)
        if googles and not settings.tau and not any(map(is_remote, word)):
            best = _sharpened(best, word, settings.tolerance, advance)
    if best.rankings and settings.method == "auto":
        return best
    # The ladder was asked for, or it is the last resort for a guess. It cannot tell when it has stalled, so its error
    # is measured against the other route.
    climbed = climb(
        RingOperator(word), settings, math.inf if settings.method == "ladder" else GUESSING_WORK / _lap_cost(word)
    )
    error = min(NO_IDEA, best.error + max(map(distance, climbed.rankings, best.rankings), default=0.0))
    return replace(best, rankings=climbed.rankings, error=error, relative_error=math.inf, trace=climbed.trace)


def _sharpened(found: Solution, word: Sequence[Factor], tolerance: float, advance: Advance) -> Solution:
    """Solve again in many digits where a damping near 1 leaves small scores so vague that unequal ones would tie."""
    if found.error > tolerance or found.relative_error <= VAGUE * max(tolerance, DEFAULTS.tolerance):
        return found
    from tacmm_lang.solver.exact.route import ExactRoute

    exact = ExactRoute(word, advance).solve(0.0, tolerance, replace(found, rankings=()))
    return exact if exact.rankings and exact.error <= tolerance else found


def _lap_cost(word: Sequence[Factor]) -> float:
    """The work of one lap, in about microseconds."""
    plains = [term.plain for factor in word for term in terms(factor)]
    links = sum(in_memory(plain.matrix).nnz for plain in plains if not isinstance(plain, Diagonal | Identity))
    return len(plains) * (20 + node_count(word[0]) / 200) + links / 300


def spectral_radius(matrix: Links) -> float:
    """The largest eigenvalue of a matrix of weights, to about 11 digits.

    It is 0 if there is no cycle, infinite if no double holds it, and NaN if the effort ran out.
    """
    with task("Finding the largest eigenvalue") as advance:
        solution = solve_simple(RingOperator([Adjacency(matrix)]), 0.0, 1e-10, advance)
        if solution is None:
            if is_remote(Adjacency(matrix)):
                raise UnprovedRingError
            from tacmm_lang.solver.exact.route import ExactRoute
            from tacmm_lang.solver.systems import on_cycles

            cycles = on_cycles(in_memory(matrix))
            if not cycles.nnz:
                return 0.0
            solution = ExactRoute([Adjacency(cycles)], advance).regime()
            if solution.eigenvalue is None and SAFE**-1 < cycles.data.min() <= cycles.data.max() < SAFE:
                return math.nan
    return math.inf if solution.eigenvalue is None else solution.eigenvalue


def _best(ring: RingOperator, tau: float, tolerance: float, advance: Advance) -> Solution:
    """Solve by products if that can be proved right, else on the graph of states. The regime is that of τ = 0."""
    quick = solve_simple(ring, tau, tolerance, advance)
    unperturbed = solve_simple(ring, 0.0, ROUGH, advance) if tau else quick
    if quick and unperturbed:
        return quick
    if any(map(is_remote, ring.word)):
        if quick:
            return replace(quick, regime="unknown")
        raise UnprovedRingError
    from tacmm_lang.solver.exact.route import ExactRoute  # Most rings need neither gmpy2 nor scipy's graph search.

    if not tau and (walks := as_walks(ring.word)) and (walked := _as_walked(walks, tolerance, advance)):
        return walked
    route = ExactRoute(ring.word, advance)
    if quick:
        return replace(
            route.regime(),
            rankings=quick.rankings,
            eigenvalue=quick.eigenvalue,
            error=quick.error,
            relative_error=quick.relative_error,
        )
    found = route.solve(tau, tolerance, unperturbed and replace(unperturbed, rankings=(), error=NO_IDEA))
    if found.regime == "simple" and found.error <= tolerance and route.has_inexact_filter:
        # Where groups are only faintly linked, the last digits of a filter decide how they share the score.
        nudged = ExactRoute([*map(with_nudged_filters, ring.word)], advance).solve(tau, tolerance, found)
        moved = 4 * max(map(distance, found.rankings, nudged.rankings))
        if moved > MAGNIFIED * ring.doubt:
            error = min(NO_IDEA, found.error + moved)
            return replace(found, error=error, relative_error=math.inf if error > tolerance else error)
    return found


def _as_walked(walks: Walks, tolerance: float, advance: Advance) -> Solution | None:
    """Solve a ring whose filters make walks. None if it has no cycle, and so is no walk that goes on."""
    from tacmm_lang.solver.exact.route import ExactRoute

    route = ExactRoute(walks.word, advance)
    if not route.has_cycle:
        return None
    found = route.solve(0.0, tolerance)
    rankings, error = list(found.rankings), found.error
    # The user's ranking may lie between a matrix and its filter, and it is there that all nodes start alike.
    for slot, start in walks.starts.items() if found.shared_by_start else ():
        turned = ExactRoute(walks.word[slot:] + walks.word[:slot], advance, start).solve(0.0, tolerance, found)
        rankings[slot], error = turned.rankings[0], max(error, turned.error)
    return walks.restored(replace(found, rankings=tuple(rankings), error=error))
