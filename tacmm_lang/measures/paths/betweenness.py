"""Betweenness: the share of the shortest paths between other nodes that pass through a node."""

from collections.abc import Sequence

import numpy as np

from tacmm_lang.diagnostics import warning
from tacmm_lang.measures.paths import loops
from tacmm_lang.measures.paths.searches import Roads, search_everywhere, weight_remarks
from tacmm_lang.measures.shares import Inflow, largest_shares
from tacmm_lang.measures.signature import Answer, Graph, Measured, Question
from tacmm_lang.measures.ties import merge_ties
from tacmm_lang.solver.factors import Vector

_NO_NODE = -1


def betweenness(layers: Sequence[Graph], distance: str | None) -> Measured:
    """For each node, the share of the shortest paths between two others that pass through it, averaged over pairs."""
    layer = layers[0]
    roads, remarks = Roads.of(layer.matrix, distance, layer.name), weight_remarks(layer, distance)
    credits, farthest = _credits(roads, _NO_NODE)
    if roads.lengths is not None and roads.lengths.min() <= 2 * roads.rounding * farthest:
        message = (
            "Some edges of `{layers[0]}` are so short beside its longest paths that rounding hides them, so "
            "`{measure}` cannot always tell which path is shortest."
        )
        hint = "Leave out the extreme edges with `where`, or use `distance = hops`."
        remarks.append(warning("lengths-lost-in-rounding", message, hint))
    values = credits / max((roads.size - 1) * (roads.size - 2), 1)
    errors = roads.rounding * values
    return Measured(merge_ties(values, errors), errors, tuple(remarks))


def explain(question: Question) -> Answer:
    """Split the paths through the node by the neighbour from which they arrive."""
    layer, value = question.layers[0], question.measured.values[question.node]
    if not value:
        return Answer(reason=f"No shortest path between two other nodes passes through it in {layer.name}.")
    arrivals, _ = _credits(Roads.of(layer.matrix, question.settings["distance"], layer.name), question.node)
    neighbours = np.flatnonzero(arrivals)
    inflow = Inflow(neighbours, arrivals[neighbours], "paths arrive from it", layer.name)
    reason = f"Averaged over all pairs of other nodes, {100 * value:.3g}% of the shortest paths pass through it."
    return Answer(largest_shares(question, [inflow]), reason)


def _credits(roads: Roads, watched: int) -> tuple[Vector, float]:
    """Each node's credit, summed over all sources; and, where edges have lengths, the longest distance."""
    size = roads.size
    totals, farthest = np.zeros((roads.lane_count, size)), np.zeros(size)

    def arguments(lane: int) -> Sequence[object]:
        order, firsts, nexts = roads.node_list(), roads.node_list(), np.empty_like(roads.ends)
        paths, exponents, onward = np.empty(size), np.empty(size, dtype=np.int32), np.empty(size)
        crediting = order, firsts, nexts, paths, exponents, onward, totals[lane], watched
        if roads.lengths is None:
            return roads.unvisited_hops(), *crediting
        distance, places = np.full(size, np.inf), roads.node_list()
        return roads.lengths, roads.rounding, distance, *roads.heap(), places, farthest, *crediting

    loop = loops.credit_by_hops if roads.lengths is None else loops.credit_by_lengths
    search_everywhere("Counting shortest paths", roads, loop, arguments)
    return totals.sum(axis=0), float(farthest.max(initial=0))
