"""Closeness and Lin's index, from how far the other nodes must go to reach a node."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.common import progress
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.measures.paths import loops
from tacmm_lang.measures.paths.searches import Roads, search_everywhere, weight_remarks
from tacmm_lang.measures.signature import Answer, Graph, Measured, Question, summed
from tacmm_lang.solver.factors import Vector
from tacmm_lang.workers.threads import in_order

_WORD_BITS = 64
MOST_LEVELS = 32
"""Each level of the search by bits reads every edge, so deeper networks are searched one source at a time."""
LARGE_SEARCH = 10_000_000
"""Below this many steps for each level, the bits are quicker than loading numba, however few of them are used."""
_LEVELS_TOLD = 4


def closeness(layers: Sequence[Graph], distance: str | None) -> Measured:
    """1 / (mean distance from the nodes that reach a node), times the share of all other nodes that do reach it."""
    roads = _backwards(layers[0], distance)
    reaching, totals = _reach(layers[0].matrix, roads)
    values = _over_distance(reaching**2 / max(roads.size - 1, 1), totals, roads, alone=0)
    return summed(values, *weight_remarks(layers[0], distance), rounding=_rounding(roads))


def lin(layers: Sequence[Graph], distance: str | None) -> Measured:
    """(Nodes that reach a node, itself included)² / (their distances to it). A node that no other reaches scores 1."""
    roads = _backwards(layers[0], distance)
    reaching, totals = _reach(layers[0].matrix, roads)
    values = _over_distance((reaching + 1) ** 2, totals, roads, alone=1)
    return summed(values, *weight_remarks(layers[0], distance), rounding=_rounding(roads))


def explain(question: Question) -> Answer:
    """Say how many nodes reach the node, and from how far."""
    layer = question.layers[0]
    roads = _backwards(layer, question.settings["distance"])
    lengths = np.ones(len(roads.ends)) if roads.lengths is None else roads.lengths
    backwards = csr_array((lengths, roads.ends.astype(np.int32), roads.starts.astype(np.int32)), layer.matrix.shape)
    scaled = scipy.sparse.csgraph.dijkstra(backwards, indices=[question.node])[0]
    others = np.flatnonzero(np.isfinite(scaled) & (scaled > 0))
    if not len(others):
        return Answer(reason=f"No other node can reach it in {layer.name}.")
    with np.errstate(over="ignore"):
        distances, mean = np.ldexp(scaled[others], roads.exponent), np.ldexp(scaled[others].mean(), roads.exponent)
    who = f"{len(others):,} of the {counted(roads.size - 1, 'other node')} can reach it in {layer.name}"
    if roads.lengths is None:
        counts = np.bincount(distances.astype(np.intp))[1:].tolist()
        levels = [f"{count:,} in {counted(hops, 'hop')}" for hops, count in enumerate(counts[:_LEVELS_TOLD], start=1)]
        if further := sum(counts[_LEVELS_TOLD:]):
            levels.append(f"{further:,} in more")
        return Answer(reason=f"{who}: {listed(levels)}. The mean is {mean:.3g}.")
    nearest = np.argsort(distances, kind="stable")[:3]
    names = listed([f"{question.label(int(others[place]))} ({distances[place]:.3g})" for place in nearest])
    return Answer(reason=f"{who}, over a mean distance of {mean:.3g}. Nearest: {names}.")


def _backwards(layer: Graph, distance: str | None) -> Roads:
    """The edges reversed, so that a search from a node finds those that reach it."""
    return Roads.of(layer.matrix.T.tocsr() if layer.directed else layer.matrix, distance, layer.name)


def _rounding(roads: Roads) -> float:
    return 0 if roads.lengths is None else roads.rounding


def _over_distance(amounts: Vector, totals: Vector, roads: Roads, alone: float) -> Vector:
    """`amounts` over the true total distances, and `alone` for a node that no other reaches."""
    with np.errstate(over="ignore"):
        return np.where(totals > 0, np.ldexp(amounts / np.where(totals > 0, totals, 1), -roads.exponent), alone)


def _reach(matrix: csr_array, backwards: Roads) -> tuple[Vector, Vector]:
    """For each node, how many others reach it, and the sum of their distances to it."""
    if backwards.lengths is None and (counts := _reach_by_bits(matrix, backwards)) is not None:
        return counts[0], counts[1]
    reaching, totals = np.zeros(backwards.size), np.zeros(backwards.size)

    def arguments(_lane: int) -> Sequence[object]:
        if backwards.lengths is None:
            return backwards.unvisited_hops(), backwards.node_list(), reaching, totals
        distance = np.full(backwards.size, np.inf)
        return backwards.lengths, distance, backwards.node_list(), *backwards.heap(), reaching, totals

    loop = loops.sum_hops if backwards.lengths is None else loops.sum_lengths
    search_everywhere("Measuring distances", backwards, loop, arguments)
    return reaching, totals


def _reach_by_bits(matrix: csr_array, backwards: Roads) -> Vector | None:
    """The two rows of `_reach`, by searching from 64 sources at once.

    None where one source at a time is quicker: if the network is deep, or large with each node reaching few others.
    """
    size, sources = backwards.size, np.flatnonzero(np.diff(matrix.indptr))
    batch_count = -(-len(sources) // _WORD_BITS)
    # Sources are dealt out like cards, so that each batch is a fair sample.
    batches = [sources[first::batch_count] for first in range(batch_count)]
    targets = backwards.sources.astype(np.intp)
    firsts, origins = backwards.starts[targets].astype(np.intp), backwards.ends.astype(np.intp)
    is_large = batch_count * (size + len(origins)) > LARGE_SEARCH
    totals = np.zeros((2, size))
    with progress.task("Measuring distances", len(sources)) as advance:
        results = in_order(partial(_search_by_bits, size, targets, firsts, origins), batches)
        for batch, found in zip(batches, results, strict=True):
            if found is None:
                return None
            counts, levels = found
            # The bits read an edge once a level, and single searches once for each source that reaches it.
            if is_large and batch is batches[0] and counts[0].mean() < levels:
                return None
            totals += counts
            advance(len(batch))
    return totals


def _search_by_bits(
    size: int, targets: NDArray[np.intp], firsts: NDArray[np.intp], origins: NDArray[np.intp], sources: NDArray[np.intp]
) -> tuple[Vector, int] | None:
    """Breadth-first search in which each source is one bit of a word for each node. Also gives the number of levels.

    The edges into `targets[i]` come from the nodes in `origins` from `firsts[i]` on.
    """
    counts = np.zeros((2, size))
    frontier = np.zeros(size, dtype=np.uint64)
    frontier[sources] = np.uint64(1) << np.arange(len(sources), dtype=np.uint64)
    unseen = ~frontier
    for hops in range(1, MOST_LEVELS):
        arrived = np.zeros_like(frontier)
        arrived[targets] = np.bitwise_or.reduceat(frontier.take(origins), firsts)
        frontier = arrived & unseen
        if not frontier.any():
            return counts, hops
        unseen ^= frontier
        counts += np.outer((1.0, hops), np.bitwise_count(frontier))
    return None
