"""Sparse matrix times vector, on threads where that pays, with the same bits for any number of them."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.sparse import csc_array, csr_array

from tacmm_lang.solver.factors import Vector

Product = Callable[[Vector], Vector]

ENTRIES_PER_BLOCK = 500_000
# The blocks depend on the matrix alone, never on the machine, so sums are always taken in the same order.
MOST_BLOCKS = 4


def product(matrix: csr_array, transposed: bool = False) -> Product:
    """x -> matrix @ x, or matrix.T @ x. The matrix is neither copied nor changed."""
    count = min(MOST_BLOCKS, matrix.nnz // ENTRIES_PER_BLOCK)
    if count < 2:
        whole = matrix.T if transposed else matrix
        return lambda vector: whole @ vector
    inner = np.searchsorted(matrix.indptr, np.arange(1, count) * (matrix.nnz // count))
    spans = [slice(*ends) for ends in pairwise([0, *inner.tolist(), matrix.shape[0]])]
    blocks = [_rows(matrix, span, transposed) for span in spans]

    def gather(vector: Vector) -> Vector:
        return np.concatenate(list(_pool(os.getpid()).map(lambda block: block @ vector, blocks)))

    def scatter(vector: Vector) -> Vector:
        parts = _pool(os.getpid()).map(lambda block, span: block @ vector[span], blocks, spans)
        total: Vector = next(parts)
        for part in parts:
            total += part
        return total

    return scatter if transposed else gather


def dot(left: Vector, right: Vector) -> float:
    """BLAS would sum in an order that depends on its threads."""
    return float(np.einsum("i,i", left, right))


def distance(left: Vector, right: Vector) -> float:
    return float(np.abs(left - right).sum())


def _rows(matrix: csr_array, span: slice, transposed: bool) -> csr_array | csc_array:
    """A view of some rows. The arrays are set afterwards because scipy's constructor would copy them."""
    shape = (span.stop - span.start, matrix.shape[1])
    block = csc_array(shape[::-1]) if transposed else csr_array(shape)
    first, last = matrix.indptr[span.start], matrix.indptr[span.stop]
    block.indptr = matrix.indptr[span.start : span.stop + 1] - first
    block.indices, block.data = matrix.indices[first:last], matrix.data[first:last]
    return block


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One pool for each process, as threads do not survive a fork."""
    return ThreadPoolExecutor(min(MOST_BLOCKS, os.cpu_count() or 1))
