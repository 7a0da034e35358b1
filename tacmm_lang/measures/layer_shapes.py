"""The shape of layers: how they overlap, and how each falls apart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.sparse import csr_array

MOST_COMPARED_IN_PAIRS = 12
"""For more layers than this, one sort of all their edges is quicker than a pass for each pair."""


@dataclass(frozen=True)
class Components:
    """How many connected parts a layer has, counted over the nodes that have an edge."""

    weak: int
    strong: int
    largest_weak: int


def has_an_edge(matrix: csr_array) -> NDArray[np.bool_]:
    linked: NDArray[np.bool_] = np.diff(matrix.indptr) > 0
    linked[matrix.indices] = True
    return linked


def components(matrix: csr_array) -> Components:
    linked = has_an_edge(matrix)
    if not linked.any():
        return Components(0, 0, 0)
    weak, strong = (
        np.bincount(scipy.sparse.csgraph.connected_components(matrix, connection=connection)[1][linked])
        for connection in ("weak", "strong")
    )
    return Components(int(np.count_nonzero(weak)), int(np.count_nonzero(strong)), int(weak.max()))


@dataclass(frozen=True, eq=False)
class Overlaps:
    """What each pair of layers shares. Entry (a, b) is about layers a and b."""

    shared_nodes: NDArray[np.int64]
    jaccard: NDArray[np.float64]
    """The share of the edges in either layer that are in both; NaN if there are none."""

    @property
    def multi_jaccard(self) -> float:
        """The mean Jaccard coefficient over the pairs of layers that have one; NaN if there is no such pair."""
        coefficients = self.jaccard[np.triu_indices(len(self.jaccard), k=1)]
        known = coefficients[~np.isnan(coefficients)].tolist()
        return fmean(known) if known else math.nan


def overlaps(matrices: Sequence[csr_array]) -> Overlaps:
    """Compare every pair of layers. Weights play no part, and an undirected edge counts as one edge each way."""
    shared = _shared_edges(matrices)
    either = np.add.outer(shared.diagonal(), shared.diagonal()) - shared
    coefficients = np.divide(shared, either, out=np.full(shared.shape, np.nan), where=either > 0)
    return Overlaps(_shared_members([np.flatnonzero(has_an_edge(matrix)) for matrix in matrices]), coefficients)


def jaccard(matrix_a: csr_array, matrix_b: csr_array) -> float:
    return float(overlaps([matrix_a, matrix_b]).jaccard[0, 1])


def multi_jaccard(matrices: Sequence[csr_array]) -> float:
    return overlaps(matrices).multi_jaccard


def _shared_edges(matrices: Sequence[csr_array]) -> NDArray[np.int64]:
    if len(matrices) > MOST_COMPARED_IN_PAIRS:
        edges = (matrix.tocoo() for matrix in matrices)
        return _shared_members([each.row.astype(np.int64) * each.shape[0] + each.col for each in edges])
    shared = np.diag(np.array([matrix.nnz for matrix in matrices], dtype=np.int64))
    for a, b in combinations(range(len(matrices)), 2):
        shared[a, b] = shared[b, a] = matrices[a].minimum(matrices[b]).nnz
    return shared


def _shared_members(sets: Sequence[NDArray[np.int64]]) -> NDArray[np.int64]:
    """How many members each pair of sets has in common, from one product of their membership matrix."""
    if not sets:
        return np.zeros((0, 0), dtype=np.int64)
    distinct, columns = np.unique(np.concatenate(sets), return_inverse=True)
    starts = np.cumsum([0, *map(len, sets)])
    membership = csr_array((np.ones(len(columns), dtype=np.int64), columns, starts), shape=(len(sets), len(distinct)))
    shared: NDArray[np.int64] = (membership @ membership.T).toarray()
    return shared
