"""Finds the classes with the largest root. A tie is proved by structure where it can be, else by many digits."""

import math
from dataclasses import dataclass, replace

import gmpy2
import numpy as np
from gmpy2 import mpfr

from tacmm_lang.solver.exact.arithmetic import Arithmetic, Number, OutOfReachError, Root, StateScores
from tacmm_lang.solver.exact.blocks import Block
from tacmm_lang.solver.exact.graph import Classes, Ints, Mask, StateGraph, marked, run_starts
from tacmm_lang.solver.exact.merge import merge
from tacmm_lang.solver.exact.rough import LogIteration
from tacmm_lang.solver.factors import Vector

SIEVE_STEPS = 40
SIEVE_MARGIN = 1e-6


@dataclass(frozen=True)
class Origins:
    """What each state of a merged graph stands for."""

    sizes: Ints
    """How many of the ring's states."""
    doubts: Vector
    """The share by which a computed filter may have moved the weights in their rows."""


class Leaders:
    """The leading classes among the `candidates` of a graph whose orders are all 0.

    The classes and their transposes are merged together. Those that meet in the merged graph have exactly the same
    root, which covers copies, mirror images, regular layers and walks, and they are solved once.
    """

    def __init__(
        self, graph: StateGraph, candidates: Mask, noise: Number, arithmetic: Arithmetic, origins: Origins | None = None
    ) -> None:
        """Each weight may be off by the share `noise`."""
        self._noise, self._arithmetic, self._size = noise, arithmetic, graph.size
        self._states = np.flatnonzero(candidates)
        self._sizes = np.ones(len(self._states), dtype=np.int64) if origins is None else origins.sizes[candidates]
        classes = graph.keep(graph.inner).induced(candidates)
        alone = np.ptp(graph.labels[candidates]) == 0
        both = classes if alone else classes.beside_its_transpose(self._sizes)
        self._merged, groups = merge(both, both.counted.astype(np.int64))
        self._right, self._left = groups[: classes.size], groups[-classes.size :]
        self._classes = Classes(self._merged)
        self._blocks: dict[int, Block] = {}
        self._solved: dict[int, tuple[Root, StateScores]] = {}
        self.certain = True
        """False where roots agree as far as they could be computed, and that is not far enough."""

        families = self._families()
        doubts = np.zeros(len(families))
        if origins is not None and origins.doubts.any():
            np.maximum.at(doubts, families[self._merged.labels[self._right]], origins.doubts[candidates])
        self._doubts = doubts[families]
        contenders = self._contenders(self._smallest_of_each(families))
        self.doubt = float(self._doubts[list(contenders)].max()) if len(contenders) > 1 else 0.0
        """Above 0 where roots count as equal because a computed filter may be off by this share."""
        if self.doubt:
            self._noise += self.doubt
            self._blocks, self._solved = {}, {}
        winners = self._settle(contenders)
        self.root = min((self._solve(label)[0] for label in winners), key=lambda root: root.error)
        self._leading = np.isin(families[self._merged.labels[self._right]], families[winners])
        self.labels: Ints = np.full(graph.size, -1)
        """The leading class of each state, numbered from 0, or -1."""
        leading = self._states[self._leading]
        self.labels[leading] = np.unique(graph.labels[leading], return_inverse=True)[1]
        self.count = int(self.labels.max()) + 1

    def right_vectors(self) -> StateScores:
        """The right Perron vectors, over the leading states in order. Each class has a scale of its own."""
        return self._vectors(self._right[self._leading])

    def left_vectors(self) -> StateScores:
        """The left Perron vectors, in the same form. They are known only where several classes lead."""
        means = self._vectors(self._left[self._leading])
        return StateScores(means.values * self._sizes[self._leading].astype(object), means.error)

    def _vectors(self, groups: Ints) -> StateScores:
        values, error = np.empty(self._merged.size, dtype=object), mpfr(0)
        for label in np.unique(self._merged.labels[groups]).tolist():
            scores = self._solve(label)[1]
            values[self._classes.states[label]], error = scores.values, max(error, scores.error)
        return StateScores(values[groups], error)

    def _families(self) -> Ints:
        """For each merged class, a number that it shares with those known to have its root."""
        labels = self._merged.labels
        links = replace(self._merged, rows=labels[self._right], cols=labels[self._left])
        return links.parts()[: labels.max() + 1]

    def _smallest_of_each(self, families: Ints) -> Ints:
        order = np.lexsort((np.bincount(self._merged.labels), families))
        return order[run_starts(families[order])]

    def _block(self, label: int) -> Block:
        if label not in self._blocks:
            self._blocks[label] = Block(self._classes.block(label), self._noise, self._arithmetic.effort)
        return self._blocks[label]

    def _solve(self, label: int) -> tuple[Root, StateScores]:
        if label not in self._solved:
            self._solved[label] = self._block(label).perron(self._arithmetic)
        return self._solved[label]

    def _contenders(self, waiting: Ints) -> dict[int, Root]:
        """Solve the most promising class, sieve out those that are surely below it, and so on."""
        roots: dict[int, Root] = {}
        floor = None
        waiting = self._sieve(waiting, floor) if len(waiting) > 1 else waiting
        while len(waiting):
            label, waiting = int(waiting[0]), waiting[1:]
            root = self._solve(label)[0]
            root = roots[label] = replace(root, error=root.error + self._doubts[label])
            if len(waiting) and root.low > (0 if floor is None else floor * (1 + SIEVE_MARGIN)):
                floor = root.low
                waiting = self._sieve(waiting, floor)
        return _overlapping_the_best(roots)

    def _sieve(self, labels: Ints, floor: Number | None) -> Ints:
        """Drop the classes whose root is surely below `floor`, and put the most promising of the others first.

        A class is below it if, divided by `floor`, it shrinks every entry of some positive vector.
        """
        states = marked(labels, self._merged.size)[self._merged.labels]
        owners = np.unique(self._merged.labels[states], return_inverse=True)[1]
        labels, iteration = np.sort(labels), LogIteration(self._merged.induced(states), self._arithmetic.effort)
        log_floor = 0.0 if floor is None else float(gmpy2.log2(floor))
        limit = -math.inf if floor is None else -SIEVE_MARGIN - 4 * float(self._noise + self._doubts[labels].max())
        bounds = np.full(len(labels), math.inf)
        for _ in range(SIEVE_STEPS // 4 if floor is None else SIEVE_STEPS):
            bounds[:] = -math.inf
            np.maximum.at(bounds, owners, iteration.iterate(log_floor))
            if (bounds < limit).all():
                break
        order = np.argsort(-bounds, kind="stable")
        return labels[order[bounds[order] >= limit]]

    def _settle(self, roots: dict[int, Root]) -> list[int]:
        """Add digits until one root is left, or the others agree with it for as far as they could differ."""
        arithmetic, agreed = self._arithmetic, 0
        while len(roots) > 1 and not self._noise:
            needed = sum(sorted(telling_bits(self._block(label).graph) for label in roots)[-2:])
            if agreed >= needed:
                break
            agreed = min(needed, max(2 * agreed, self._arithmetic.bits))
            try:
                arithmetic = replace(arithmetic, bits=agreed)
                with arithmetic.active():
                    roots = _overlapping_the_best({label: self._block(label).root(arithmetic) for label in roots})
            except OutOfReachError:
                self.certain = False
                break
        return list(roots)


def telling_bits(graph: StateGraph) -> int:
    """Enough bits to feel a change of the last digit of any weight at the far end of the longest path."""
    return 128 + graph.size * (weight_bits(graph) + int(np.bincount(graph.rows).max()).bit_length() + 1)


def weight_bits(graph: StateGraph) -> int:
    """The bits that it takes to write down any weight, in units of the least."""
    least = min(graph.values)
    ratios = (value / least for value in graph.values)
    return int(max(ratio.numerator.bit_length() + ratio.denominator.bit_length() - 1 for ratio in ratios))


def _overlapping_the_best(roots: dict[int, Root]) -> dict[int, Root]:
    """The roots that, given their errors, may be the largest."""
    floor = max(root.low for root in roots.values())
    return {label: root for label, root in roots.items() if root.high >= floor}
