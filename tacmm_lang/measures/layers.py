"""The shape of layers: how they overlap, and how each falls apart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

import numpy as np
import scipy
from scipy.sparse import csr_array


@dataclass(frozen=True)
class Components:
    """Counted over the nodes that have an edge."""

    weak: int
    strong: int
    largest_weak: int


def components(matrix: csr_array) -> Components:
    linked = np.diff(matrix.indptr) > 0
    linked[matrix.indices] = True
    if not linked.any():
        return Components(0, 0, 0)
    weak, strong = (
        np.bincount(scipy.sparse.csgraph.connected_components(matrix, connection=connection)[1][linked])
        for connection in ("weak", "strong")
    )
    return Components(int(np.count_nonzero(weak)), int(np.count_nonzero(strong)), int(weak.max()))


def jaccard(matrix_a: csr_array, matrix_b: csr_array) -> float:
    """The share of the edges in either layer that are in both; NaN if there are none.

    Weights play no part, and an undirected edge counts as one edge each way.
    """
    shared = matrix_a.minimum(matrix_b).nnz
    either = matrix_a.nnz + matrix_b.nnz - shared
    return shared / either if either else math.nan


def multi_jaccard(matrices: Sequence[csr_array]) -> float:
    """The mean Jaccard coefficient over the pairs of layers that have one; NaN if there is no such pair."""
    coefficients = [jaccard(a, b) for a, b in combinations(matrices, 2) if a.nnz or b.nnz]
    return fmean(coefficients) if coefficients else math.nan
