"""Counts the chains through some layers without listing them, from the last layer back.

The edges that can follow an edge stand side by side once the next layer is sorted by source and time. So the chains
that start with that edge are a difference of two running sums.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.texts import Mask

Integers = NDArray[np.int64]

MOST_EXACT_IN_64_BITS = 2.0**62


@dataclass(frozen=True)
class HopEdges:
    """The edges of one layer, in order of time if it has times. None is a loop."""

    numbers: Integers
    """What the caller knows each edge by."""
    sources: Integers
    targets: Integers
    times: Integers | None
    junctions: tuple[Integers, Integers] | None = None
    """With `same`: a number for each source and each target, which stands for that node and the edge's thread."""

    @property
    def departures(self) -> Integers:
        """An edge can follow another if it departs where that one arrives."""
        return self.junctions[0] if self.junctions else self.sources

    @property
    def arrivals(self) -> Integers:
        return self.junctions[1] if self.junctions else self.targets

    def __len__(self) -> int:
        return len(self.numbers)

    def chosen(self, which: Mask | Integers) -> "HopEdges":
        times = None if self.times is None else self.times[which]
        junctions = self.junctions and (self.junctions[0][which], self.junctions[1][which])
        return HopEdges(self.numbers[which], self.sources[which], self.targets[which], times, junctions)

    def backwards(self) -> "HopEdges":
        """The edges turned round, with time running the other way."""
        times = None if self.times is None else -self.times
        junctions = self.junctions and (self.junctions[1], self.junctions[0])
        return HopEdges(self.numbers, self.targets, self.sources, times, junctions).chosen(np.arange(len(self))[::-1])


@dataclass(frozen=True)
class Hop:
    """The edges of one layer from which a chain goes on to the end."""

    edges: HopEdges
    counts: NDArray[Any]
    """How many chains start with each edge."""
    next_order: Integers
    """The next hop's edges, sorted by source and then by time."""
    starts: Integers
    stops: Integers
    """The range of `next_order` that may follow each edge, if it does not go straight back."""


def counted_hops(layers: Sequence[HopEdges], within: int | None) -> list[Hop]:
    """One hop for each layer, or none if there is no chain."""
    nothing = np.empty(0, np.int64)
    hops = [Hop(layers[-1], np.ones(len(layers[-1]), np.int64), nothing, nothing, nothing)]
    for edges in reversed(layers[:-1]):
        if not len(edges) or not len(hops[0].edges):
            return []
        hops.insert(0, _hop_before(hops[0], edges, within))
    return hops if len(hops[0].edges) else []


def _hop_before(following: Hop, edges: HopEdges, within: int | None) -> Hop:
    later, size = following.edges, len(following.edges)
    # An edge's place in its layer stands for its time, so a node and a time fit in one number.
    keys = _sorted_keys(later.departures)
    next_order = keys % size
    earliest: Integers | int = 0
    latest: Integers | int = size
    if edges.times is not None and later.times is not None:
        earliest = np.searchsorted(later.times, edges.times, side="right")
        if within is not None:
            latest = np.searchsorted(later.times, edges.times + within, side="right")
    by_target = _sorted_keys(edges.arrivals) % len(edges)
    starts = _places(keys, edges.arrivals * size + earliest, by_target)
    stops = _places(keys, edges.arrivals * size + latest, by_target)
    counts = following.counts[next_order]
    counts = _range_sums(counts, starts, stops) - _going_back(edges, later.targets[next_order], counts, starts, stops)
    alive = np.flatnonzero(counts > 0)
    return Hop(edges.chosen(alive), counts[alive], next_order, starts[alive], stops[alive])


def _going_back(
    edges: HopEdges, next_targets: Integers, counts: NDArray[Any], starts: Integers, stops: Integers
) -> Any:
    """For each edge, the chains in its range whose first edge leads back to its source."""
    size = len(next_targets)
    keys = _sorted_keys(next_targets)
    by_source = _sorted_keys(edges.sources) % len(edges)
    first = _places(keys, edges.sources * size + starts, by_source)
    last = _places(keys, edges.sources * size + stops, by_source)
    return _range_sums(counts[keys % size], first, last)


def _sorted_keys(nodes: Integers) -> Integers:
    """Each edge as its node times the number of edges, plus its own place; in rising order."""
    return np.sort(nodes * len(nodes) + np.arange(len(nodes)))


def _places(keys: Integers, wanted: Integers, near_order: Integers) -> Integers:
    """Like `searchsorted`, but asks in an order that is nearly sorted, which is many times faster."""
    places = np.empty(len(wanted), np.int64)
    places[near_order] = np.searchsorted(keys, wanted[near_order])
    return places


def _exactly_summable(counts: NDArray[Any]) -> NDArray[Any]:
    """The counts, as Python's unbounded integers if their sum might overflow."""
    fits = counts.dtype != object and counts.sum(dtype=np.float64) < MOST_EXACT_IN_64_BITS
    return counts if fits else counts.astype(object)


def exact_sum(counts: NDArray[Any]) -> int:
    return int(_exactly_summable(counts).sum())


def _range_sums(counts: NDArray[Any], starts: Integers, stops: Integers) -> Any:
    running = np.cumsum(_exactly_summable(np.concatenate([[0], counts])))
    return running[stops] - running[starts]
