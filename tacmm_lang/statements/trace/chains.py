"""Finds the chains through some layers: how many there are, and the first of them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tacmm_lang.statements.trace.counting import HopEdges, Integers, counted_hops, exact_sum
from tacmm_lang.statements.trace.listing import first_chains, order_by


class ChainSearch:
    """The chains through `layers` that touch `node`, if one is given. `within` is in the unit of the times.

    All departures and arrivals are below `junction_count`.
    """

    def __init__(self, layers: Sequence[HopEdges], junction_count: int, within: int | None, node: int | None) -> None:
        self._layers, self._junction_count, self._within, self._node = layers, junction_count, within, node
        found = (counted_hops(part, within) for part in self._split())
        self._parts = [hops for hops in found if hops]
        self.count = sum(exact_sum(hops[0].counts) for hops in self._parts)
        self._listed = [np.empty(0, np.int64)] * len(layers)

    def first(self, most: int) -> list[Integers]:
        """The first chains in listing order: for each layer, the number of each chain's edge there."""
        if min(most, self.count) > len(self._listed[0]):
            self._listed = self._list(most)
        return [numbers[:most] for numbers in self._listed]

    def edges_used(self) -> list[Integers]:
        """For each layer, the numbers of the edges that lie on some chain."""
        used = [np.zeros(len(layer), dtype=np.bool_) for layer in self._layers]
        for part in self._split():
            # An edge lies on a chain if one goes on from it to the end, and one leads to it from the start.
            onward = counted_hops(part, self._within)
            back = counted_hops([hop.edges.backwards() for hop in reversed(onward)], self._within) if onward else []
            for marks, hop in zip(used, reversed(back), strict=False):
                marks[hop.edges.numbers] = True
        return [layer.numbers[marks] for layer, marks in zip(self._layers, used, strict=True)]

    def _split(self) -> Iterator[list[HopEdges]]:
        """The layers, in parts that share no chain, with each edge known by its place in its layer."""
        layers = [replace(layer, numbers=np.arange(len(layer))) for layer in self._layers]
        for part in [layers] if self._node is None else _by_first_visit(layers, self._node):
            yield _reachable(part, self._junction_count)

    def _list(self, most: int) -> list[Integers]:
        none = [np.empty(0, np.int64)] * len(self._layers)
        found = [none, *(first_chains(hops, most) for hops in self._parts)]
        chains = [np.concatenate(places) for places in zip(*found, strict=True)]
        edges = [layer.chosen(places) for layer, places in zip(self._layers, chains, strict=True)]
        starts, ends = edges[0].times, edges[-1].times
        keys = [] if starts is None else [starts] if ends is None else [ends - starts, starts]
        order = order_by([*keys, edges[0].sources, *(each.targets for each in edges), *chains])[:most]
        return [each.numbers[order] for each in edges]


def _by_first_visit(layers: Sequence[HopEdges], node: int) -> Iterator[list[HopEdges]]:
    """Splits the chains that touch a node by where they first do, so that each chain is in one part."""
    yield [layers[0].chosen(layers[0].sources == node), *layers[1:]]
    avoiding: list[HopEdges] = []
    for place, layer in enumerate(layers):
        yield [*avoiding, layer.chosen(layer.targets == node), *layers[place + 1 :]]
        if place + 1 < len(layers):
            avoiding.append(layer.chosen((layer.sources != node) & (layer.targets != node)))


def _reachable(layers: Sequence[HopEdges], junction_count: int) -> list[HopEdges]:
    """Leaves out the edges that no edge of a neighbouring layer meets. It is cheap, and saves sorting them."""

    def meeting(layer: HopEdges, ends: Integers, others: Integers) -> HopEdges:
        is_met = np.zeros(junction_count, dtype=np.bool_)
        is_met[others] = True
        keep = is_met[ends]
        return layer if keep.all() else layer.chosen(keep)

    kept = list(layers)
    for place in range(1, len(kept)):
        kept[place] = meeting(kept[place], kept[place].departures, kept[place - 1].arrivals)
    for place in reversed(range(len(kept) - 1)):
        kept[place] = meeting(kept[place], kept[place].arrivals, kept[place + 1].departures)
    return kept
