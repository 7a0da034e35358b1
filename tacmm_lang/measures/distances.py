"""Closeness and Lin's index, from the hops that it takes to reach each node."""

from functools import partial

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.measures.batches import Nodes, in_batches
from tacmm_lang.solver.factors import Vector

Counts = NDArray[np.int64]

_WORD_BITS = 64
_MOST_LEVELS = 48
"""Each level of the search by bits reads every edge, so deeper networks are searched one source at a time."""


def closeness(matrix: csr_array) -> Vector:
    """1 / (mean hops from the nodes that reach a node), times the share of all other nodes that do reach it."""
    reaching, hops = _reach(matrix)
    return reaching**2 / np.maximum(hops, 1) / max(matrix.shape[0] - 1, 1)


def lin(matrix: csr_array) -> Vector:
    """(Nodes that reach a node, itself included)² / (their hops to it). A node that no other reaches scores 1."""
    reaching, hops = _reach(matrix)
    return (reaching + 1) ** 2 / np.maximum(hops, 1)


def _reach(matrix: csr_array) -> tuple[Vector, Vector]:
    """For each node, how many others reach it, and the sum of their hops to it."""
    totals = np.zeros((2, matrix.shape[0]))
    search = partial(_search, matrix, matrix.T.tocsr())
    for counts in in_batches("Measuring distances", search, np.flatnonzero(np.diff(matrix.indptr)), _WORD_BITS):
        totals += counts
    return totals[0], totals[1]


def _search(matrix: csr_array, incoming: csr_array, sources: Nodes) -> Counts:
    """Breadth-first search from all `sources` at once: each is one bit of a word for each node."""
    size = matrix.shape[0]
    targets = np.flatnonzero(np.diff(incoming.indptr))
    counts = np.zeros((2, size), dtype=np.int64)
    frontier = np.zeros(size, dtype=np.uint64)
    frontier[sources] = np.uint64(1) << np.arange(len(sources), dtype=np.uint64)
    unseen = ~frontier
    for hops in range(1, _MOST_LEVELS):
        arrived = np.zeros_like(frontier)
        arrived[targets] = np.bitwise_or.reduceat(frontier.take(incoming.indices), incoming.indptr[targets])
        frontier = arrived & unseen
        if not frontier.any():
            return counts
        unseen ^= frontier
        counts += np.outer((1, hops), np.bitwise_count(frontier))
    return _search_in_turn(matrix, sources)


def _search_in_turn(matrix: csr_array, sources: Nodes) -> Counts:
    counts = np.zeros((2, matrix.shape[0]), dtype=np.int64)
    for few in np.array_split(sources, min(len(sources), 8)):
        hops = scipy.sparse.csgraph.dijkstra(matrix, indices=few, unweighted=True)
        hops[np.isinf(hops)] = 0
        counts += np.array([np.count_nonzero(hops, axis=0), hops.sum(axis=0)], dtype=np.int64)
    return counts
