"""Finds the records behind a sender's relays, and whose secrets went to whom."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tacmm_lang.network.texts import Integers
from tacmm_lang.statements.record_grid import ChainList
from tacmm_lang.statements.records import LayerEdges
from tacmm_lang.statements.screen.messages import Edges, Numbers, gaps_since, starts_of_runs


class Route(NamedTuple):
    """How many secrets from `source` were followed by mail from `node` to `target`."""

    source: str
    node: str
    target: str
    relays: int


@dataclass(frozen=True, eq=False)
class Side:
    """The secrets, seen from who heard them, or the mail out, seen from who sent it."""

    records: LayerEdges
    edges: Edges
    rows: Integers
    """Where each of the edges is among the records."""

    @cached_property
    def _by_node(self) -> tuple[Numbers, Integers]:
        order = np.argsort(self.edges.nodes)
        return order, self.edges.nodes[order]

    def at(self, node: int) -> tuple[Edges, Integers]:
        """One node's edges in order of time, and their rows."""
        order, nodes = self._by_node
        own = order[slice(*np.searchsorted(nodes, np.array([node, node + 1], dtype=nodes.dtype)))]
        own = own[np.argsort(self.edges.times[own])]
        return self.edges.chosen(own), self.rows[own]


def relays_of(secrets: Side, outbound: Side, node: int, wait: int) -> ChainList:
    """Each edge out that follows its secret within `wait`, with each edge that brought the secret, by time."""
    (heard, heard_rows), (sent, sent_rows) = secrets.at(node), outbound.at(node)
    gaps = gaps_since(heard, sent, len(secrets.records.labels))
    is_first = starts_of_runs(sent.times)
    of_message = np.minimum.reduceat(gaps, np.flatnonzero(is_first))[np.cumsum(is_first) - 1]
    relays = np.flatnonzero((gaps <= wait) & (gaps == of_message))
    times = sent.times[relays] - gaps[relays]
    starts = np.searchsorted(heard.times, times)
    counts = np.searchsorted(heard.times, times, side="right") - starts
    second = np.repeat(relays, counts)
    first = np.arange(len(second)) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
    if heard.threads is not None and sent.threads is not None:
        is_same = heard.threads[first] == sent.threads[second]
        first, second = first[is_same], second[is_same]
    sources, targets = secrets.records.rows.sources[heard_rows[first]], outbound.records.rows.targets[sent_rows[second]]
    order = np.lexsort((targets, sources, sent.times[second]))
    return ChainList([secrets.records, outbound.records], [heard_rows[first[order]], sent_rows[second[order]]])


def routes_of(chains: ChainList) -> Sequence[Route]:
    """Sums up one sender's relays, with the most used route first."""
    (secrets, outbound), (heard, sent) = chains.layers, chains.rows
    assert secrets.times
    ends = secrets.rows.sources[heard], outbound.rows.sources[sent], outbound.rows.targets[sent]
    followed = np.unique(np.column_stack([*ends, secrets.times.instants[heard]]), axis=0)
    routes, counts = np.unique(followed[:, :-1], axis=0, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    labels = (secrets.labels.take(nodes) for nodes in routes[order].T)
    return [Route._make(route) for route in zip(*labels, counts[order].tolist(), strict=True)]
