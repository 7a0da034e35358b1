"""The limit as τ → 0+, one power of τ at a time.

The first level finds the classes with the largest root at the root's own power of τ. If several tie, they are
contracted, and the second level finds which of them the perturbation favours. Both take only sums and products of
leading terms, so they give the limit itself. A tie that outlasts them needs the higher terms, and gets a small τ.
"""

from dataclasses import dataclass, replace

import gmpy2
import numpy as np
from gmpy2 import mpq

from tacmm_lang.solver.exact.arithmetic import Arithmetic, OutOfReachError
from tacmm_lang.solver.exact.frame import Frame
from tacmm_lang.solver.exact.graph import Ints, Mask, StateGraph
from tacmm_lang.solver.exact.leaders import Leaders, Origins, weight_bits
from tacmm_lang.solver.exact.paths import Limit, follow_paths

# No two different roots, as functions of τ, have a reason to meet here.
ARBITRARY = mpq(1009, 2741)
SETTLED = 1e-14
GUESS = 1.0
"""The relative error of scores that are only a guess."""


@dataclass(frozen=True)
class Problem:
    """A merged graph whose limit is wanted."""

    graph: StateGraph
    steps: Ints
    """The ranking that each state belongs to, or -1."""
    origins: Origins
    source: int
    aim: float
    """The relative error that is good enough."""


@dataclass(frozen=True)
class Level:
    """A frame, and the classes that lead in it."""

    frame: Frame
    leaders: Leaders


def level(frame: Frame, arithmetic: Arithmetic, among: Mask | None = None, origins: Origins | None = None) -> Level:
    """Find the leading classes of `frame`, or of those `among` its states, at the root's own power of τ."""
    frame = frame.rescaled(arithmetic.effort)
    tight = frame.graph.keep(frame.graph.orders == 0)
    candidates = tight.cyclic if among is None else tight.cyclic & among
    return Level(frame, Leaders(tight, candidates, frame.noise, arithmetic, origins))


class Search:
    """Looks for the limit, and keeps the best answer so far for when the effort runs out."""

    def __init__(self, problem: Problem, among: Mask | None = None) -> None:
        self.problem, self._among = problem, among
        self.first: Level | None = None
        self.best: Limit | None = None

    def run(self, arithmetic: Arithmetic) -> Limit:
        """Add digits until the aim is met, or they stop helping."""
        while True:
            with arithmetic.active():
                found = self._attempt(arithmetic)
            # More digits have stopped helping if they did not halve the error of a real answer.
            stuck = self.best is not None and self.best.error < GUESS and found.error >= self.best.error / 2
            self._offer(found)
            assert self.best is not None
            if self.best.error <= self.problem.aim or stuck or (self.first and self.first.leaders.doubt):
                return self.best
            arithmetic = replace(arithmetic, bits=2 * arithmetic.bits, doubles=False)
            arithmetic.effort.spend(self.problem.graph.size * arithmetic.operation_cost)

    def _offer(self, found: Limit) -> None:
        if self.best is None or found.error <= self.best.error:
            self.best = found

    def _attempt(self, arithmetic: Arithmetic) -> Limit:
        """Go through the levels once, at one precision."""
        first = self.first = level(Frame.of(self.problem.graph), arithmetic, self._among, self.problem.origins)
        frame = first.frame.contracted(first.leaders)
        if frame.noise >= 1e-3:
            return replace(self._any_leader(frame, arithmetic), error=GUESS)
        if frame.graph.cyclic.any():
            second = level(frame, arithmetic)
            frame = second.frame.contracted(second.leaders)
            tied = frame.graph.counted[frame.owners]
            if second.leaders.count > 1 and not self._tied_for_ever(frame, tied, arithmetic):
                self._offer(replace(self._any_leader(frame, arithmetic), error=GUESS))
                # Beside a tiny τ, the errors of a filter would break the tie.
                if first.leaders.certain and not first.leaders.doubt:
                    return self._at_small_tau(frame, tied, arithmetic)
                raise OutOfReachError
        found = follow_paths(frame, self.problem.steps, self.problem.source, arithmetic)
        if first.leaders.certain:
            return found
        self._offer(replace(found, error=GUESS))
        raise OutOfReachError

    def _any_leader(self, frame: Frame, arithmetic: Arithmetic) -> Limit:
        """Guess the scores by giving all leaders the same share."""
        graph = frame.graph.keep(~frame.graph.counted[frame.graph.rows])
        heads = np.flatnonzero(graph.counted)
        graph = replace(
            graph,
            rows=np.r_[graph.rows, heads],
            cols=np.r_[graph.cols, np.full(len(heads), self.problem.source)],
            orders=np.r_[graph.orders, np.zeros_like(heads)],
            kinds=np.r_[graph.kinds, np.full(len(heads), len(graph.values))],
            values=np.r_[graph.values, [gmpy2.mpfr(1)]],
        )
        return follow_paths(replace(frame, graph=graph), self.problem.steps, self.problem.source, arithmetic)

    def _tied_for_ever(self, frame: Frame, tied: Mask, arithmetic: Arithmetic) -> bool:
        """Whether the leaders lie in separate classes of M(τ), whose roots are one and the same function of τ."""
        graph = self.problem.graph
        heads = np.flatnonzero(frame.graph.counted)
        if len(np.unique(graph.labels[heads])) < len(heads):
            return False
        whole = graph.classes_of(tied)
        anywhere = graph.at(
            ARBITRARY * min(graph.values[np.unique(graph.kinds[graph.inner & (graph.orders == 0)])], default=1)
        )
        try:
            leaders = Leaders(anywhere, whole, 0, arithmetic, self.problem.origins)
        except OutOfReachError:
            return False
        return leaders.count == len(heads) and leaders.certain

    def _at_small_tau(self, frame: Frame, tied: Mask, arithmetic: Arithmetic) -> Limit:
        """Square τ until the scores stand still, and no score that is still negligible is rising."""
        graph = self.problem.graph
        size, degree = int(tied.sum()), int(np.bincount(graph.rows[graph.inner]).max())
        bits = 56 * frame.denominator + size * (degree.bit_length() + 1) + min(size, 4) * weight_bits(graph)
        least, last = min(graph.values), None
        while True:
            search = Search(replace(self.problem, graph=graph.at(least / 2**bits), aim=SETTLED), graph.classes_of(tied))
            found = search.run(replace(arithmetic, bits=3 * bits, doubles=False))
            self._offer(replace(found, error=GUESS))
            if last is not None and _settled(last, found):
                lasting = found.scores > last.scores / 2
                return replace(found, scores=found.scores * lasting, scoring=lasting, error=found.error + SETTLED)
            last, bits = found, 2 * bits


def _settled(last: Limit, found: Limit) -> bool:
    """Whether each score stood still, or is vanishing, from one τ to the next."""
    steady = np.abs(found.scores - last.scores) <= (SETTLED + found.error + last.error) * found.scores
    vanishing = (found.scores <= last.scores / 2) & (found.scores < SETTLED**2)
    return bool((steady | vanishing).all())
