"""Sparse matrix times vector, on threads where that pays, with the same bits for any number of them."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from weakref import WeakValueDictionary

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array

from tacmm_lang.solver.factors import Vector

Product = Callable[[Vector], Vector]

ENTRIES_PER_BLOCK = 500_000
# The blocks depend on the matrix alone, never on the machine, so sums are always taken in the same order.
MOST_BLOCKS = 4
STRIPE_BITS = 16
"""So many bits of columns span 512 kB of a vector, which stays in a core's own cache."""
_MOST_STRIPE_BITS = 5
_USES_BEFORE_STRIPING = 2


class _Blocks:
    """A matrix cut into blocks of rows, one for each task."""

    def __init__(self, matrix: csr_array, count: int) -> None:
        self._matrix, self._uses = matrix, 0
        inner = np.searchsorted(matrix.indptr, np.arange(1, count) * (matrix.nnz // count))
        self._spans = [slice(*ends) for ends in pairwise([0, *inner.tolist(), matrix.shape[0]])]
        blocks = [_rows(matrix, span) for span in self._spans]
        self._plain: Sequence[csr_array | coo_array] = blocks
        self._transposed: Sequence[csc_array | coo_array] = list(map(_transposed, blocks))

    def gather(self, vector: Vector) -> Vector:
        self._count_use()
        return np.concatenate(list(_pool(os.getpid()).map(lambda block: block @ vector, self._plain)))

    def scatter(self, vector: Vector) -> Vector:
        self._count_use()
        parts = _pool(os.getpid()).map(lambda block, span: block @ vector[span], self._transposed, self._spans)
        total: Vector = next(parts)
        for part in parts:
            total += part
        return total

    def _count_use(self) -> None:
        """Striping halves the time of a product and costs about five, so it waits to see that there will be many."""
        if self._uses == _USES_BEFORE_STRIPING and self._matrix.shape[1] > 2 << STRIPE_BITS:
            striped = list(_pool(os.getpid()).map(lambda span: _striped(_rows(self._matrix, span)), self._spans))
            self._plain, self._transposed = zip(*striped, strict=True)
        self._uses += 1


_in_use: WeakValueDictionary[int, _Blocks] = WeakValueDictionary()
"""By the identity of their matrix, so that a matrix and its transpose in one ring are striped once."""


def product(matrix: csr_array, transposed: bool = False) -> Product:
    """x -> matrix @ x, or matrix.T @ x. The matrix is not changed."""
    # In a transposed product each block fills a whole vector, which pays only if it has several entries for each node.
    count = min(MOST_BLOCKS, matrix.nnz // ENTRIES_PER_BLOCK, max(2, matrix.nnz // (4 * matrix.shape[0] or 1)))
    if count < 2:
        whole = matrix.T if transposed else matrix
        return lambda vector: whole @ vector
    blocks = _in_use[id(matrix)] = _in_use.get(id(matrix)) or _Blocks(matrix, count)
    return blocks.scatter if transposed else blocks.gather


def dot(left: Vector, right: Vector) -> float:
    """BLAS would sum in an order that depends on its threads."""
    return float(np.einsum("i,i", left, right))


def distance(left: Vector, right: Vector) -> float:
    difference = left - right
    return float(np.abs(difference, out=difference).sum())


def _rows(matrix: csr_array, span: slice) -> csr_array:
    """A view of some rows. The arrays are set afterwards because scipy's constructor would copy them."""
    block = csr_array((span.stop - span.start, matrix.shape[1]))
    first, last = matrix.indptr[span.start], matrix.indptr[span.stop]
    block.indptr = matrix.indptr[span.start : span.stop + 1] - first
    block.indices, block.data = matrix.indices[first:last], matrix.data[first:last]
    return block


def _transposed(rows: csr_array) -> csc_array:
    block = csc_array(rows.shape[::-1])
    block.indptr, block.indices, block.data = rows.indptr, rows.indices, rows.data
    return block


def _striped(rows: csr_array) -> tuple[coo_array, coo_array]:
    """The block and its transpose, with the entries by stripe of columns. Each row and column keeps its own order."""
    bits = max(STRIPE_BITS, rows.shape[1].bit_length() - _MOST_STRIPE_BITS)
    order = np.argsort((rows.indices >> bits).astype(np.uint8), kind="stable")
    sources = np.repeat(np.arange(rows.shape[0], dtype=rows.indices.dtype), np.diff(rows.indptr))
    block = coo_array((rows.data.take(order), (sources.take(order), rows.indices.take(order))), shape=rows.shape)
    return block, block.T


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One pool for each process, as threads do not survive a fork."""
    return ThreadPoolExecutor(min(MOST_BLOCKS, os.cpu_count() or 1))
