"""The common case, in doubles and by products alone: one class whose root stands clear of all others.

The score is grown from a single node, the anchor, so it spreads to just the nodes that gain from the anchor. That the
anchor's class leads is then shown in two parts, both by the bound of Collatz and Wielandt:

- On the nodes reached, a lap multiplies every score, however small, by the same factor. So no class among them has a
  larger root, and one with the same root would still be growing.
- On all other nodes, which gain nothing from those, a positive vector shrinks. So every root there is smaller.

The first part needs an anchor that the score keeps coming back to. Otherwise two groups that it feeds, and that hardly
feed it, would both look steady with whatever shares they had at the start. So the anchor's share of all visits is
measured, and the scores must be far steadier than that share is small.

The error is proved on small rings. On large ones it follows from the gap, which is an estimate: see `_vouched_for`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.progress import Advance
from tacmm_lang.solver.factors import Google, Transposed, Vector, is_remote, pagerank_steps
from tacmm_lang.solver.krylov import Ritz, rightmost, scatter
from tacmm_lang.solver.laps import FULL_PRECISION_BELOW, Lap, least_positive, measured_lap
from tacmm_lang.solver.operators import RingOperator, jump_shares, lap
from tacmm_lang.solver.products import Product, dot
from tacmm_lang.solver.solution import Solution, as_double

Mask = NDArray[np.bool_]

LARGE = 200_000
"""From this many nodes on, the basis is small, and the search is patient because the other route would be slow."""
BRIEF, PATIENT = 300, 800
"""The laps that a search may take in all."""
MOST_ANCHORS = 4
SCOUTING_LAPS = 24
MOST_GROWING_LAPS = 30
WELL_GROWN = 50_000
"""So many nodes with a score are enough to start Arnoldi's method from."""
LEAST_GAP = 1e-5
"""A narrower gap may be a tie, which only exact weights can tell."""
# Between them, these keep every product clear of underflow, so that a score of 0 is a true one.
WIDEST_WEIGHTS = 10**100
LEAST_TRUSTED_SCORE = 1e-180
QUICK_RATE = 0.7
"""Plain laps go on while each shrinks the spread by this factor. After that, Arnoldi's method is quicker."""
LEAST_VISITS = 1e-9
"""The anchor must have this share of all visits."""
VISITS_PER_SPREAD = 1e4
FREQUENT_VISITS = 1e-3
"""An anchor with this share of all visits leaves so little room for a hidden gap that the error can allow for it."""
PROVING_LAPS = 20
FINE_ERROR = 1e-12
"""A proved bound this small is not worth more laps."""
UNSEEN_SHARE = 0.003
"""A random start has less than this share of the usual amount of a given mode about once in 400 times."""


def solve_simple(ring: RingOperator, tau: float, tolerance: float, advance: Advance) -> Solution | None:
    """Solve at this τ by products alone. None unless one class is shown to lead and the tolerance is met."""
    if not all(step.most for step in ring.steps):
        return None
    googles = [] if tau else pagerank_steps(ring.word)
    reaches_every_node = bool(googles) and all(google.seeds is None for google in googles)
    if not reaches_every_node and math.prod(_weight_span(ring, tau)) > WIDEST_WEIGHTS:
        return None
    search = _Search(ring, tau, tolerance, advance)
    with np.errstate(all="ignore"):
        found = search.from_seeds(googles) if googles else search.from_anchors()
    if found is None or min(map(least_positive, found.last.rankings)) < LEAST_TRUSTED_SCORE:
        return None
    growth = math.prod([*(step.scale(tau) for step in ring.steps), *map(Fraction, found.last.sums)])
    eigenvalue = 1.0 if googles else as_double(Fraction(growth))
    return Solution(tuple(found.last.rankings), "simple", eigenvalue, found.error, relative_error=found.relative_error)


def _caution(visits: float) -> float:
    """How many times narrower a hidden gap can be. Groups that mirror each other trade score by way of the anchor."""
    return max(1.0, 0.5 / visits)


def _weight_span(ring: RingOperator, tau: float) -> list[Fraction]:
    """For each step, its greatest entry over its least."""
    shifts = [[Fraction(tau)] if tau and step.perturbed else [] for step in ring.steps]
    return [max([step.most, *own]) / min([step.least, *own]) for step, own in zip(ring.steps, shifts, strict=True)]


@dataclass(frozen=True)
class _Found:
    """The last lap of a search, and the errors that follow from it."""

    last: Lap
    error: float
    relative_error: float
    gap: float
    depth: int

    def widened(self, times: float) -> "_Found":
        return replace(self, error=times * self.error, relative_error=times * self.relative_error)


@dataclass(frozen=True)
class _Start:
    """A start for Arnoldi's method, grown from the anchor."""

    vector: Vector
    depth: int
    """How many laps it took to reach its farthest node."""
    log_weights: list[float]
    """It is a sum of the anchor's score after 0, 1, 2, ... laps, with no scaling. These are the logs of the weights."""

    def anchor_worth(self, log_root: float) -> float:
        """The score on the anchor alone that would come to as much in the long run."""
        return float(np.exp(np.array(self.log_weights) + log_root * np.arange(len(self.log_weights))).sum())


class _Search:
    """One search for the leading class, with the laps that it has left."""

    def __init__(self, ring: RingOperator, tau: float, tolerance: float, advance: Advance) -> None:
        self._ring, self._tau, self._tolerance, self._advance = ring, tau, tolerance, advance
        self._steps, self._size = ring.at(tau), ring.size
        self._most_laps = PATIENT if ring.size >= LARGE or any(map(is_remote, ring.word)) else BRIEF
        self._laps_left = self._most_laps
        self._lead = LEAST_GAP + 2 * ring.doubt
        """The share by which the anchor's root must exceed that of every class that it does not feed."""
        self._accuracy = 0.0 if ring.size < FULL_PRECISION_BELOW else min(tolerance, 1e-9) / 300

    def from_seeds(self, googles: Sequence[Google]) -> _Found | None:
        """Solve a ring of damped G^T alone. Each step shrinks differences by its damping, which proves the gap."""
        gap = 1 - math.prod(google.damping for google in googles)
        ritz = self._perron(jump_shares(googles[0]))[0]
        return self._settle(ritz, depth=0, proved_gap=gap) if ritz else None

    def from_anchors(self) -> _Found | None:
        """Try the most promising node as the anchor, and others if its class turns out not to lead."""
        first, first_sums = lap(self._steps, np.ones(self._size))
        if not all(first_sums):
            return None
        promise = first[0] if self._size >= LARGE else lap(self._steps, lap(self._steps, first[0])[0][0])[0][0]
        candidates = np.ones(self._size, dtype=bool)
        tried: set[int] = set()
        while len(tried) < MOST_ANCHORS and promise.any() and (anchor := int(promise.argmax())) not in tried:
            tried.add(anchor)
            if found := self._from_anchor(anchor):
                candidates = found.last.rankings[0] == 0
                # The first lap, from all nodes alike, often shows already that the others shrink.
                growth = math.prod(mine / its for mine, its in zip(first_sums, found.last.sums, strict=True))
                rival = growth * float((first[0] * candidates).max())
                if rival < 1 - self._lead or (rival := self._rival_root(candidates, found.last.sums)) < 1 - self._lead:
                    return found
                if rival < 1 + self._lead:
                    return None
            if self._laps_left <= 0:
                return None
            promise = self._scouted(candidates)
            promise[list(tried)] = 0
        return None

    def _from_anchor(self, anchor: int) -> _Found | None:
        """Solve on the nodes that gain from `anchor`. None if the score does not stay with it, or does not settle."""
        start = self._grown_from(anchor)
        if start is None:
            return None
        ritz, log_scale = self._perron(start.vector)
        if ritz is None or ritz.gap < LEAST_GAP:
            self._give_up()
            return None
        log_root = math.log(ritz.value) + log_scale
        visits = ritz.vector[anchor] * ritz.start_share / start.anchor_worth(log_root)
        if not (ritz.vector[anchor] > 1e-8 * ritz.vector.max() and visits > LEAST_VISITS):
            return None
        found = self._settle(ritz, start.depth, visits=visits)
        if found and found.last.rankings[0][anchor]:
            found = self._vouched_for(found, anchor, visits)
        if found is None or not found.last.rankings[0][anchor]:
            self._give_up()
            return None
        # If a stronger group came up only while the scores settled, the visits were those of another solution.
        return found if abs(sum(map(math.log, found.last.sums)) - log_root) < LEAST_GAP / 100 else None

    def _give_up(self) -> None:
        """End the search, as the scores would settle no better from another anchor."""
        self._laps_left = 0

    def _count_lap(self) -> None:
        self._advance(1)
        self._laps_left -= 1

    @cached_property
    def _steps_backwards(self) -> list[Product]:
        return RingOperator([Transposed(factor) for factor in reversed(self._ring.word)]).at(self._tau)

    def _scouted(self, candidates: Mask) -> Vector:
        """For each candidate, how many long chains pass through it. Only nodes on strong cycles have many."""
        ahead = behind = candidates.astype(np.float64)
        for _ in range(SCOUTING_LAPS):
            self._advance(2)
            ahead = lap(self._steps, ahead)[0][0] * candidates
            behind = lap(self._steps_backwards, behind)[0][0] * candidates
            if not ahead.any():
                break
        return ahead * behind

    def _grown_from(self, anchor: int) -> _Start | None:
        """A start on the nodes near the anchor, or None if the score dies out.

        It is uneven, so that two groups which mirror each other about the anchor do not start in balance by chance.
        """
        vector, start = np.zeros(self._size), np.zeros(self._size)
        vector[anchor], reached, depth = 1.0, 0, 0
        log_weights, log_total = [-math.inf], 0.0
        while depth < MOST_GROWING_LAPS and reached < WELL_GROWN:
            (vector, *_), sums = lap(self._steps, vector)
            if not all(sums):
                return None
            start = start / 8 + vector
            log_total += sum(map(math.log, sums))
            log_weights = [*(each - math.log(8) for each in log_weights), -log_total]
            before, reached = reached, int(np.count_nonzero(start))
            if reached == before:
                if not start[anchor]:
                    return None
                break
            depth += 1
        if not start[anchor]:
            # The score may have had no time to come back.
            start[anchor] = start.max() * 1e-3
            log_weights[0] = math.log(start[anchor])
        return _Start(start * scatter(self._size), depth, log_weights)

    def _whole_ring(self, sums: Sequence[float]) -> Product:
        """The product of the steps, each divided by its entry in `sums`, so that a long ring cannot overflow."""

        def multiply(vector: Vector) -> Vector:
            self._count_lap()
            for step, total in zip(reversed(self._steps), reversed(sums), strict=True):
                vector = step(vector)
                if total != 1:
                    vector /= total
            return vector

        return multiply

    def _perron(self, start: Vector) -> tuple[Ritz | None, float]:
        """Run Arnoldi's method. Also returns the log of what the ring was divided by."""
        sums = [1.0] * len(self._steps)
        if len(sums) > 4:
            sums = [total or 1.0 for total in lap(self._steps, start / start.sum())[1]]
        ritz = rightmost(self._whole_ring(sums), start, self._accuracy, self._basis_size, self._laps_left)
        return ritz, sum(map(math.log, sums))

    @property
    def _basis_size(self) -> int:
        return 8 if self._size >= LARGE else 24

    def _settle(
        self, ritz: Ritz, depth: int, proved_gap: float | None = None, visits: float = math.inf
    ) -> _Found | None:
        """Go on until the smallest scores are as steady as the largest, and say how far off they may be.

        Measured against each node's own score, a lap is an average, which never widens the spread. So the error is the
        spread times the laps that it takes to mix, however lopsided the weights are.
        """
        vector, gap, spreads, refinements = ritz.vector, proved_gap or ritz.gap, [math.inf] * 3, 0
        while self._laps_left > 0 and (proved_gap or gap >= LEAST_GAP):
            self._count_lap()
            last = measured_lap(self._steps, vector)
            if not all(last.sums):
                return None
            spreads.append(last.spread)
            depth += math.isinf(last.spread)
            relative_error = last.spread * (4 / gap + depth)
            error = last.change / gap if proved_gap else relative_error / 2
            is_gaining = last.spread <= QUICK_RATE**3 * spreads[-4]
            is_enough = error <= self._tolerance and relative_error <= max(30 * self._tolerance, 1e-12 / gap)
            is_finished = self._accuracy or last.spread < 1e-13 or not is_gaining
            # A few more laps leave room for a hidden gap, and cost less than looking for one.
            wants_room = is_gaining and visits > FREQUENT_VISITS and error * _caution(visits) > self._tolerance
            if is_enough and is_finished and last.spread <= visits / VISITS_PER_SPREAD and not wants_room:
                return _Found(last, error, relative_error, gap, depth)
            vector = last.rankings[0]
            if last.spread < 1e-3 and not is_gaining:
                refined = self._refined(last) if refinements < 2 else None
                if refined is None:
                    return None
                vector, gap = refined.vector, proved_gap or min(gap, refined.gap)
                spreads, refinements = [math.inf] * 3, refinements + 1
        return None

    def _vouched_for(self, found: _Found, anchor: int, visits: float) -> _Found | None:
        """Give `found` errors that hold even if a slow mode was missing from the start, so that its gap went unseen.

        That happens where groups mirror each other about the anchor. None if the tolerance cannot be vouched for.
        """
        if self._size < FULL_PRECISION_BELOW and (bound := self._proved_error(found, anchor)) <= self._tolerance:
            return replace(found, error=bound, relative_error=bound)
        cautious = found.widened(_caution(visits))
        if visits > FREQUENT_VISITS and cautious.error <= self._tolerance:
            return cautious
        if self._is_symmetric_about(found.last, anchor):
            return found
        gap = self._probed_gap(found)
        if gap >= found.gap:
            return found
        if gap < LEAST_GAP:
            return None
        ritz = Ritz(1.0, found.last.rankings[0], gap, 1.0)
        return self._settle(ritz, found.depth, visits=min(visits, FREQUENT_VISITS))

    def _proved_error(self, found: _Found, anchor: int) -> float:
        """Bound the relative error of every score, or return infinity if the anchor is too far from some node.

        A score is the anchor's times a sum over the paths to it, and each lap of a path is off by at most the spread.
        If every node has the chance p of meeting the anchor within t laps, such a path has t / p laps at most, in the
        mean.
        """
        average, is_scored = self._averaging(found.last), found.last.rankings[0] > 0
        met, bound = np.zeros(self._size), math.inf
        for laps in range(1, found.depth + PROVING_LAPS):
            met[anchor] = 1.0
            met = average(met)
            before, bound = bound, min(bound, 3 * found.last.spread * laps / met[is_scored].min())
            if bound <= FINE_ERROR or bound > 0.8 * before:
                break
        return float(bound)

    def _is_symmetric_about(self, last: Lap, anchor: int) -> bool:
        """Whether each node passes on as much as it scores, as in a symmetric ring, and the anchor is among the best.

        No faint path can then outweigh the rest of the start, whose unevenness gave it some of every mode.
        """
        scores = last.rankings[0]
        if scores[anchor] < scores.max() / 10:
            return False
        uneven = scatter(self._size) * (scores > 0)
        return abs(dot(scores, self._whole_ring(last.sums)(uneven)) / dot(scores, uneven) - 1) < 1e-8

    def _probed_gap(self, found: _Found) -> float:
        """Find the gap anew, from scores that are all off at random, so that they hold some of every mode.

        Their limit is known. So it is enough to go on until what is left is far less than any one mode had at first.
        """
        is_scored = found.last.rankings[0] > 0
        start = np.random.default_rng(1).uniform(1, 2, self._size) * is_scored
        faint = UNSEEN_SHARE * start[is_scored].std() / start[is_scored].mean() / math.sqrt(is_scored.sum())
        for accuracy in (faint / 2, 0.0):
            self._laps_left = self._most_laps
            ritz = rightmost(self._averaging(found.last), start, accuracy, self._basis_size, self._laps_left)
            if ritz is None:
                break
            if (shares := ritz.vector[is_scored]).std() <= faint * shares.mean():
                self._laps_left = self._most_laps
                return ritz.gap if ritz.gap < found.gap / 2 else found.gap
        return 0.0

    def _averaging(self, last: Lap) -> Product:
        """A lap on each node's score as a share of its present one. Each share becomes an average of others."""
        scores, whole = last.rankings[0], self._whole_ring(last.sums)
        divisors = np.where(scores > 0, scores, 1.0)
        return lambda shares: whole(shares * scores) / divisors

    def _refined(self, last: Lap) -> Ritz | None:
        """Run Arnoldi's method on each node's score as a share of its present one, so that all count alike."""
        scores = last.rankings[0]
        ritz = rightmost(
            self._averaging(last),
            (scores > 0).astype(np.float64),
            self._accuracy / 100,
            self._basis_size,
            self._laps_left,
        )
        if ritz is None:
            return None
        vector = ritz.vector * scores
        return replace(ritz, vector=vector / vector.sum())

    def _rival_root(self, others: Mask, sums: Sequence[float]) -> float:
        """Bound the largest root among `others`, as a share of the leader's, until it is below 1 or will not be."""
        whole, vector = self._whole_ring(sums), others.astype(np.float64)
        bounds = [math.inf] * 8
        for _ in range(BRIEF // 2):
            # Keeping a part of each score stops a periodic class from swinging.
            after = 0.25 * vector + 0.75 * whole(vector) * others
            bound = float((after[others] / vector[others]).max())
            if (peak := float(after.max())) < 1:
                bound = min(bound, peak ** (1 / (len(bounds) - 7)))
            bounds.append(bound)
            if not bound >= 1 - self._lead or bounds[-9] - bound < 1e-3 * max(bound - 1, LEAST_GAP):
                break
            vector = after
        return bounds[-1]
