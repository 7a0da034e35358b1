"""The common case, in doubles and without the lifted graph: one root that stands clear of all others."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

import numpy as np

from tacmm_lang.progress import Advance
from tacmm_lang.solver.factors import Google, Vector
from tacmm_lang.solver.krylov import EPSILON, Ritz, rightmost
from tacmm_lang.solver.operators import Ring, jump_shares, lap
from tacmm_lang.solver.products import Product, distance, dot
from tacmm_lang.solver.solution import Solution, as_double
from tacmm_lang.solver.terms import terms

LARGE = 50_000
"""From this many nodes on, the basis is small and the solve stops near the tolerance, not at the last digit."""
MOST_LAPS = 400
# Wider weights can hide a whole class below the rounding of another, and a narrower gap may be a tie.
WIDEST_WEIGHTS = 1e12
LEAST_GAP = 1e-4
SAFETY = 10
ROUGH = 1e-4
WIDE_GAP = 0.05
QUICK_RATE = 0.7
# No round number, so that scores which are equal do not fall on both sides of it.
SURE_SHARE = 0.00123


def solve_simple(ring: Ring, tau: float, tolerance: float, advance: Advance) -> Solution | None:
    """The solution at this τ if its root proves simple and the tolerance is met, else None."""
    if any(not step.most or step.most > step.least * Fraction(WIDEST_WEIGHTS) for step in ring.steps):
        return None
    search = _Search(ring.at(tau), ring.size, tolerance, advance)
    accuracy = tolerance / (20 * SAFETY) if ring.size >= LARGE else 0.0
    googles = _pagerank_steps(ring)
    if googles and not tau:
        found = search.from_seeds(googles, accuracy)
    else:
        found = search.from_the_top_node() if ring.size >= LARGE else None
        found = found or search.from_two_starts(min(accuracy, 1e-9))
    if found is None or not found.error <= tolerance:
        return None
    scales = [step.scale(tau) for step in ring.steps]
    eigenvalue = Fraction(math.prod([*scales, *map(Fraction, found.sums)]))
    return Solution(tuple(found.rankings), "simple", 1.0 if googles and not tau else as_double(eigenvalue), found.error)


def _pagerank_steps(ring: Ring) -> list[Google]:
    """The word's Google matrices, if it is made of nothing but damped G^T."""
    flat = [terms(factor) for factor in ring.word]
    plains = [term.plain for term, *others in flat if not others and term.transposed and term.weight == 1]
    googles = [plain for plain in plains if isinstance(plain, Google) and plain.damping < 1]
    return googles if len(googles) == len(flat) else []


def _angle(left: Vector, right: Vector) -> float:
    difference = left / math.sqrt(dot(left, left)) - right / math.sqrt(dot(right, right))
    return math.sqrt(dot(difference, difference))


@dataclass(frozen=True)
class _Found:
    rankings: list[Vector]
    sums: list[float]
    error: float


@dataclass(frozen=True)
class _Search:
    steps: Sequence[Product]
    size: int
    tolerance: float
    advance: Advance

    def from_seeds(self, googles: Sequence[Google], accuracy: float) -> _Found | None:
        """Each G^T shrinks differences by its damping, which proves the gap."""
        gap = 1 - math.prod(google.damping for google in googles)
        start = jump_shares(googles[0])
        if self.size >= LARGE and (found := self._settle(start, 1 / gap, while_quick=True)):
            if found.error <= self.tolerance:
                return found
            start = found.rankings[0]
        ritz = self._perron(start, accuracy * min(1, SAFETY * gap))
        return self._settle(ritz.vector, 2 / gap) if ritz else None

    def from_the_top_node(self) -> _Found | None:
        """A cheaper pair of starts than `from_two_starts`: a rough solve from all nodes, a full one from the best.

        Any other class with this root has a part of length 1 or more in the first start, and none in the second. So
        the two results need only agree to well within 1 over the part of the leading class.
        """
        probe = self._perron(np.ones(self.size), ROUGH)
        if probe is None or probe.gap < WIDE_GAP:
            return None
        agreement = 1 / (2 * SAFETY * probe.weight)
        if agreement < 2 * ROUGH and not (probe := self._perron(probe.vector, agreement / 2)):
            return None
        start = np.zeros(self.size)
        start[probe.vector.argmax()] = 1
        ritz = self._perron(start, min(self.tolerance, 1e-9) / SAFETY)
        if ritz is None or ritz.gap < WIDE_GAP or _angle(ritz.vector, probe.vector) > agreement:
            return None
        found = self._settle(ritz.vector, SAFETY / min(probe.gap, ritz.gap), while_quick=True)
        return found if found and found.error <= self.tolerance else None

    def from_two_starts(self, accuracy: float) -> _Found | None:
        """A second class with this root, or nearly, would keep the share that its start gave it.

        So a random start and an unrelated one can only agree where the root is simple. The second start lies on
        nodes that surely score, which keeps the nodes that cannot reach the leading class at exactly 0.
        """
        # In the random start, any class has at least about 1 / √n of the length.
        agreement = 1e-4 / math.sqrt(self.size) if self.size >= LARGE else 1e-10
        noise = np.random.default_rng(0).uniform(1, 2, self.size)
        probe = self._perron(noise, agreement / SAFETY if self.size >= LARGE else 0.0)
        if probe is None or probe.gap < LEAST_GAP:
            return None
        ritz = self._perron((probe.vector > SURE_SHARE * probe.vector.max()).astype(float), accuracy)
        if ritz is None or ritz.gap < LEAST_GAP or _angle(ritz.vector, probe.vector) > agreement:
            return None
        return self._settle(ritz.vector, SAFETY / min(probe.gap, ritz.gap))

    def _perron(self, start: Vector, accuracy: float) -> Ritz | None:
        ritz = rightmost(self._whole_ring(start), start, accuracy, 8 if self.size >= LARGE else 30, self._patience())
        return ritz if ritz and ritz.converged else None

    def _whole_ring(self, start: Vector) -> Product:
        """The product of the steps, scaled as it goes so that a long ring cannot overflow."""
        sums = lap(self.steps, start)[1] if len(self.steps) > 4 else [1.0] * len(self.steps)

        def multiply(vector: Vector) -> Vector:
            for step, total in zip(reversed(self.steps), reversed(sums), strict=True):
                vector = step(vector)
                if total not in (0, 1):
                    vector /= total
            return vector

        return multiply

    def _patience(self) -> Callable[[], bool]:
        laps = count(1)

        def go_on() -> bool:
            self.advance(1)
            return next(laps) < MOST_LAPS

        return go_on

    def _settle(self, vector: Vector, amplification: float, while_quick: bool = False) -> _Found | None:
        """Go round until every node that should score does. The change in a lap, over the gap, is the error.

        With `while_quick`, go on towards the tolerance for as long as plain laps gain about as much as Arnoldi's.
        """
        before, _ = lap(self.steps, vector)
        errors = [math.inf] * 3
        for _ in range(MOST_LAPS):
            self.advance(1)
            rankings, sums = lap(self.steps, before[0])
            if not all(sums):
                return None
            errors.append(amplification * (max(map(distance, rankings, before)) + 2 * len(sums) * EPSILON))
            is_gaining = while_quick and self.tolerance < errors[-1] <= QUICK_RATE**3 * errors[-4]
            if not is_gaining and np.count_nonzero(rankings[0]) <= np.count_nonzero(before[0]):
                break
            before = rankings
        return _Found(rankings, sums, errors[-1])
