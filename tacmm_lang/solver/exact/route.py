"""Solves a ring on its graph of states, and turns the result into a Solution."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from gmpy2 import mpq

from tacmm_lang.common.progress import Advance
from tacmm_lang.solver.exact.arithmetic import Arithmetic, Effort, OutOfReachError
from tacmm_lang.solver.exact.frame import Frame
from tacmm_lang.solver.exact.graph import Grouping, Ints, StateGraph, marked
from tacmm_lang.solver.exact.leaders import Origins
from tacmm_lang.solver.exact.levels import Level, Problem, Search, level
from tacmm_lang.solver.exact.lift import exact, lift
from tacmm_lang.solver.exact.merge import merge
from tacmm_lang.solver.exact.paths import Limit
from tacmm_lang.solver.factors import Factor, Vector, node_count
from tacmm_lang.solver.krylov import EPSILON
from tacmm_lang.solver.solution import LEAST_SCORE, NO_IDEA, EmptyRingError, Solution, as_double

ALLOWANCE = 30e6
ALLOWANCE_PER_EDGE = 20
"""The work that one ring may take, in about microseconds."""
NAMED_CLASSES = 5
"""How many tied classes have their nodes listed, for a warning."""


class ExactRoute:
    """One ring, lifted to its graph of states and merged, with the effort that is left for it."""

    def __init__(self, word: Sequence[Factor], advance: Advance, start: Vector | None = None) -> None:
        """Lift and merge the ring. Raises EmptyRingError where M(τ) has no cycle."""
        self._length, self._nodes = len(word), node_count(word[0])
        lifted = lift(word, start)
        self._graph = lifted.graph
        # M + τI has the eigenvectors of M, so a single factor needs its τ only if it has no cycle.
        self._plain = self._graph.keep(self._graph.orders == 0)
        self._needs_tau = len(word) > 1 or not self._plain.cyclic.any()
        if not self._needs_tau:
            self._graph = self._plain
        self._word_is_filter = lifted.graph.edge_count == self._plain.edge_count
        if not self._graph.cyclic.any():
            raise EmptyRingError
        colours = lifted.steps.copy()
        colours[-1] = -2  # The source must merge with no other state.
        self._merged, self._groups = merge(self._graph, colours)
        self._steps = np.empty(self._merged.size, dtype=np.int64)
        self._steps[self._groups] = lifted.steps
        self._origins = Origins(np.bincount(self._groups), np.zeros(self._merged.size))
        if lifted.doubts.any():
            np.maximum.at(self._origins.doubts, self._groups, lifted.doubts)
        self._arithmetic = Arithmetic(Effort(ALLOWANCE + ALLOWANCE_PER_EDGE * self._graph.edge_count, advance))

    @property
    def has_inexact_filter(self) -> bool:
        """Whether some weights are computed values that no simple fraction explains."""
        return bool(self._origins.doubts.any())

    @property
    def has_cycle(self) -> bool:
        """Whether M(0) has one."""
        return bool(self._plain.cyclic.any())

    def regime(self) -> Solution:
        """Find the regime and the eigenvalue of M(0). The result has no rankings."""
        first = None
        if self.has_cycle:
            with self._arithmetic.active(), suppress(OutOfReachError):
                first = level(Frame.of(self._merged), self._arithmetic, origins=self._origins)
        return self._described(first)

    def solve(self, tau: float, tolerance: float, regime: Solution | None = None) -> Solution:
        """Find the rankings at this τ, or their limit if it is 0. Pass `regime` if that is known already.

        The result has no rankings if the effort ran out before there was even a guess.
        """
        fixed = bool(tau) and self._needs_tau
        regime = regime or (self.regime() if fixed else None)
        graph = self._merged.at(exact(tau)) if fixed else self._merged
        search = Search(
            Problem(graph, self._steps, self._origins, int(self._groups[-1]), max(tolerance / 20, 4 * EPSILON))
        )
        with suppress(OutOfReachError):
            search.run(self._arithmetic)
        solution = regime or self._described(search.first)
        if tau:
            shift = 0.0 if fixed or self._word_is_filter else tau
            solution = replace(solution, eigenvalue=self._eigenvalue(search.first, shift))
        solution = replace(solution, filter_doubt=search.first.leaders.doubt if search.first else 0.0)
        return solution if search.best is None else self._with_rankings(solution, search.best)

    def _described(self, first: Level | None) -> Solution:
        """Name the regime and the tied classes, given the first level, or None if that was out of reach."""
        if not self.has_cycle:
            return Solution((), "nilpotent", 0.0, NO_IDEA)
        labels = first.leaders.labels[self._groups] if first else np.where(self._plain.cyclic, self._plain.labels, -1)
        classes = _closed_classes(self._plain, labels)
        count = int(classes.max()) + 1
        if count == 1:
            return Solution((), "simple", self._eigenvalue(first), NO_IDEA)
        members = Grouping(classes[: self._length * self._nodes] + 1, count + 1)
        named = tuple(np.unique(members[label + 1] % self._nodes) for label in range(min(count, NAMED_CLASSES)))
        is_proved = first is not None and first.leaders.certain
        return Solution(
            (), "tied" if is_proved else "unknown", self._eigenvalue(first), NO_IDEA, count, named, is_proved
        )

    def _eigenvalue(self, first: Level | None, shift: float = 0.0) -> float | None:
        if first is None:
            return None
        with self._arithmetic.active():
            eigenvalue = (first.leaders.root.value + shift) ** self._length
        return as_double(Fraction(*map(int, mpq(eigenvalue).as_integer_ratio())))

    def _with_rankings(self, solution: Solution, limit: Limit) -> Solution:
        """Add to `solution` the rankings of the ring's own nodes, from the scores of the merged states."""
        groups = self._groups[: self._length * self._nodes].reshape(self._length, self._nodes)
        scores = limit.scores[groups]
        rankings = np.maximum(scores / scores.sum(axis=1, keepdims=True), LEAST_SCORE * limit.scoring[groups])
        error = min(NO_IDEA, 2 * limit.error + 8 * EPSILON)
        is_shared = error < 1 and self._is_shared(limit)
        return replace(solution, rankings=tuple(rankings), error=error, relative_error=error, shared_by_start=is_shared)

    def _is_shared(self, limit: Limit) -> bool:
        """Whether the score lies in parts that are not linked, so that the uniform start decided their shares."""
        labels = np.where(self._merged.classes_of(limit.holders), self._merged.labels, -1)
        classes = _closed_classes(self._graph, labels[self._groups])
        if classes.max() == 0 or not limit.chained:
            return bool(classes.max() > 0)
        parts = self._graph.keep(self._graph.cols != self._graph.size - 1).parts()
        return bool(np.ptp(parts[classes >= 0]) > 0)


def _closed_classes(graph: StateGraph, labels: Ints) -> Ints:
    """Number the classes of the unmerged `graph` that lead. Every other state gets -1.

    `labels` gives the leading merged class of each state, or -1. Several classes can merge into one. Only those from
    which no edge leads to another of them have its root.
    """
    alike = (labels[graph.rows] == labels[graph.cols]) & ~graph.inner
    closed = (labels >= 0) & ~marked(graph.labels[graph.rows[alike]], graph.size)[graph.labels]
    _, firsts, places = np.unique(graph.labels[closed], return_index=True, return_inverse=True)
    classes = np.full(graph.size, -1)
    classes[closed] = np.argsort(np.argsort(firsts))[places]
    return classes
