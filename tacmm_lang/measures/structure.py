"""Measures that ask only who is linked to whom, whatever the direction and weight: triangles, cores and the like."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import scipy
from scipy.sparse import csr_array

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.measures.shares import Inflow, Nodes, edges_at, largest_shares
from tacmm_lang.measures.signature import Answer, Graph, Measured, Question, summed
from tacmm_lang.workers.compiling import Array, runnable
from tacmm_lang.workers.threads import in_order

_NODES_NAMED = 5
_STEPS_AT_ONCE = 50_000_000
"""One task of a thread, after which an interrupt can stop the run."""


def degree(layers: Sequence[Graph]) -> Measured:
    """The number of other nodes that an edge joins to each node, either way."""
    return Measured(np.diff(_neighbours(layers[0]).indptr).astype(np.float64), 0.0)


def explain_degree(question: Question) -> Answer:
    """Name the node's neighbours, and say which way their links go."""
    layer, node = question.layers[0], question.node
    neighbours = _neighbours_of(layer, node)
    if not len(neighbours):
        return Answer(reason=f"It has no neighbour in {layer.name}.")
    reason = f"It has {counted(len(neighbours), 'neighbour')} in {layer.name}: {_some(question, neighbours)}."
    if layer.directed:
        inward, outward = (np.count_nonzero(edges_at(layer.matrix, node, way)[0] != node) for way in (True, False))
        reason += f" It has links from {inward:,} of them, and to {outward:,}."
    return Answer(reason=reason)


def triangles(layers: Sequence[Graph]) -> Measured:
    """The number of pairs of each node's neighbours that are linked."""
    return Measured(_triangle_counts(_neighbours(layers[0])).astype(np.float64), 0.0)


def clustering(layers: Sequence[Graph]) -> Measured:
    """The share of the pairs of each node's neighbours that are linked, and 0 with fewer than two neighbours."""
    links = _neighbours(layers[0])
    degrees = np.diff(links.indptr).astype(np.int64)
    return summed(_triangle_counts(links) / np.maximum(degrees * (degrees - 1) // 2, 1), rounding=0)


def _triangle_counts(links: csr_array) -> Nodes:
    """Follows each link only towards the end with more neighbours, so that m links cost m^1.5 steps at the most."""
    size, degrees = links.shape[0], np.diff(links.indptr)
    places = np.empty(size, dtype=links.indices.dtype)
    places[np.argsort(degrees, kind="stable")] = np.arange(size)
    is_upward = np.repeat(places, degrees) < places[links.indices]
    starts = np.concatenate([[0], np.cumsum(is_upward)])[links.indptr]
    ends = links.indices[is_upward].astype(np.uint32)
    steps = np.concatenate([[0], np.cumsum(np.diff(starts)[ends] + 2)])[starts]
    count = runnable(_count_triangles, steps[-1])
    cuts = np.unique([0, *np.searchsorted(steps, np.arange(0, steps[-1], max(_STEPS_AT_ONCE, 20 * size))), size])

    def counted_from(span: tuple[int, int]) -> Nodes:
        counts = np.zeros(size, dtype=np.int64)
        count(*span, starts, ends, np.zeros(size, dtype=np.uint8), counts)
        return counts

    return sum(in_order(counted_from, pairwise(cuts.tolist())), np.zeros(size, dtype=np.int64))


def _count_triangles(first: int, last: int, starts: Array, ends: Array, is_near: Array, counts: Array) -> None:
    """Adds each triangle whose lowest corner is from `first` up to `last` to the counts of its three corners."""
    for low in range(first, last):
        for edge in range(starts[low], starts[low + 1]):
            is_near[ends[edge]] = 1
        for edge in range(starts[low], starts[low + 1]):
            middle, found = ends[edge], 0
            for onward in range(starts[middle], starts[middle + 1]):
                if is_near[ends[onward]]:
                    counts[ends[onward]] += 1
                    found += 1
            counts[low] += found
            counts[middle] += found
        for edge in range(starts[low], starts[low + 1]):
            is_near[ends[edge]] = 0


def explain_triangles(question: Question) -> Answer:
    """Say how many pairs of the node's neighbours are linked, and name the neighbours that are in most of them."""
    layer = question.layers[0]
    neighbours = _neighbours_of(layer, question.node)
    has = f"It has {counted(len(neighbours), 'neighbour')} in {layer.name}"
    if len(neighbours) < 2:
        return Answer(reason=f"{has}, and a triangle needs two.")
    among = Graph(layer.name, layer.matrix[neighbours][:, neighbours], layer.directed)
    shared = np.diff(_neighbours(among).indptr)
    linked, pairs = int(shared.sum()) // 2, len(neighbours) * (len(neighbours) - 1) // 2
    reason = f"{has}, and {linked:,} of their {counted(pairs, 'pair')} {'is' if linked == 1 else 'are'} linked."
    if linked:
        busiest = neighbours[np.argsort(-shared, kind="stable")[: np.count_nonzero(shared)]]
        reason += f" It shares triangles with {_some(question, busiest)}, the most first."
    return Answer(reason=reason)


def coreness(layers: Sequence[Graph]) -> Measured:
    """The largest k for which a node is in a group whose members all have k neighbours within the group."""
    links = _neighbours(layers[0])
    degrees = np.diff(links.indptr).astype(np.int64)
    order = np.argsort(degrees, kind="stable")
    firsts = np.searchsorted(degrees[order], np.arange(degrees.max(initial=0) + 1))
    starts, ends = links.indptr.astype(np.int64), links.indices.astype(np.uint32)
    runnable(_peel, 2 * (links.nnz + len(degrees)))(starts, ends, degrees, order, np.argsort(order), firsts)
    return Measured(degrees.astype(np.float64), 0.0)


def _peel(starts: Array, ends: Array, degrees: Array, order: Array, places: Array, firsts: Array) -> None:
    """Turn `degrees` into core numbers by removing the nodes of least degree in turn (Batagelj and Zaversnik).

    `order` stays sorted by degree, `places` is its inverse, and the nodes of degree d begin at `firsts[d]`.
    """
    for place in range(len(order)):
        node = order[place]
        for edge in range(starts[node], starts[node + 1]):
            other = ends[edge]
            degree = degrees[other]
            if degree > degrees[node]:
                # It swaps with the first node of its degree, and so becomes the last of the degree below.
                front, own = firsts[degree], places[other]
                first = order[front]
                order[front], order[own] = other, first
                places[other], places[first] = front, own
                firsts[degree] += 1
                degrees[other] -= 1


def explain_coreness(question: Question) -> Answer:
    """Name the neighbours that hold the node in its core."""
    layer, cores = question.layers[0], question.measured.values
    neighbours, core = _neighbours_of(layer, question.node), int(cores[question.node])
    if not core:
        return Answer(reason=f"It has no neighbour in {layer.name}.")
    inside = neighbours[cores[neighbours] >= core]
    deeper = np.count_nonzero(cores[neighbours] > core)
    return Answer(
        reason=f"It has {counted(len(neighbours), 'neighbour')} in {layer.name}, {len(inside):,} of them with a "
        f"coreness of {core} or more: {_some(question, inside)}. For {core + 1} it would need "
        f"{counted(core + 1, 'neighbour')} with a coreness of {core + 1} or more, and it has {deeper:,}."
    )


def component(layers: Sequence[Graph]) -> Measured:
    """The number of each node's weak component: 1 for the largest, and equal sizes by their first nodes."""
    _, labels = scipy.sparse.csgraph.connected_components(layers[0].matrix, directed=False)
    _, first_nodes, sizes = np.unique(labels, return_index=True, return_counts=True)
    numbers = np.empty(len(sizes))
    numbers[np.lexsort((first_nodes, -sizes))] = np.arange(1, len(sizes) + 1)
    return Measured(numbers[labels], 0.0)


def explain_component(question: Question) -> Answer:
    """Say how large the node's component is, and name some of its members."""
    name, numbers = question.layers[0].name, question.measured.values
    members = np.flatnonzero(numbers == numbers[question.node])
    others = members[members != question.node]
    if not len(others):
        return Answer(reason=f"It has no neighbour in {name}, so it is a component of its own.")
    return Answer(
        reason=f"Its component of {name} holds {len(members):,} of the {len(numbers):,} nodes: itself, "
        f"{_some(question, others)}. Components are numbered from the largest."
    )


def participation(layers: Sequence[Graph]) -> Measured:
    """How evenly a node's neighbours are spread over the layers: 0 if all are in one layer, and 1 if evenly."""
    size = layers[0].matrix.shape[0]
    totals, squares = np.zeros(size), np.zeros(size)
    for layer in layers:
        degrees = np.diff(_neighbours(layer).indptr).astype(np.float64)
        totals += degrees
        squares += degrees**2
    # Above and below the line are whole numbers, so one division is all that rounds.
    values = len(layers) * (totals**2 - squares) / np.maximum((len(layers) - 1) * totals**2, 1)
    return summed(values, rounding=0)


def explain_participation(question: Question) -> Answer:
    """Give each layer's share of the node's neighbours."""
    counts = [(layer.name, len(_neighbours_of(layer, question.node))) for layer in question.layers]
    active = sum(count > 0 for _, count in counts)
    if not active:
        return Answer(reason="It has no neighbour in any of these layers.")
    inflows = [Inflow.pooled(count, counted(count, "neighbour"), name) for name, count in counts]
    reason = f"It has neighbours in {active} of the {len(counts)} layers. Equal shares in all of them would score 1."
    return Answer(largest_shares(question, inflows), reason)


def _neighbours(layer: Graph) -> csr_array:
    """A matrix with an entry for each pair of different nodes that an edge joins, either way."""
    links = csr_array(layer.matrix.maximum(layer.matrix.T)) if layer.directed else layer.matrix
    if loops := np.flatnonzero(links.diagonal()).tolist():
        links = links.copy()
        links[loops, loops] = 0
        links.eliminate_zeros()
    return links


def _neighbours_of(layer: Graph, node: int) -> Nodes:
    either_way = np.union1d(edges_at(layer.matrix, node, True)[0], edges_at(layer.matrix, node, False)[0])
    return np.setdiff1d(either_way, [node])


def _some(question: Question, nodes: Nodes) -> str:
    return listed([question.label(node) for node in nodes[:_NODES_NAMED].tolist()], total=len(nodes))
