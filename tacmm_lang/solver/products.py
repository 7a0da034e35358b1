"""Sparse matrix times vector, on threads where that pays, with the same bits for any number of them."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csc_array, csr_array

from tacmm_lang.solver.factors import Vector
from tacmm_lang.workers.threads import standing_pool

Product = Callable[[Vector], Vector]
Result = TypeVar("Result")

ENTRIES_PER_BLOCK = 500_000
# The blocks depend on the matrix alone, never on the machine, so sums are always taken in the same order.
MOST_BLOCKS = 4
STRIPE_BITS = 16
"""So many bits of columns span 512 kB of a vector, which stays in a core's own cache."""
_MOST_STRIPE_BITS = 5
_USES_BEFORE_STRIPING = 6
SHORT_ROWS = 4
"""Where rows are shorter than this, a plain list of entries multiplies faster, as it has no branch to mispredict."""
PIECE = 1 << 15
"""Work on longer vectors is done in pieces of this length, which stay in a core's cache and can go to any thread."""


class _Blocks:
    """A matrix cut into blocks of rows, one for each task."""

    def __init__(self, matrix: csr_array, count: int) -> None:
        self._matrix, self._uses, self._is_arranged = matrix, 0, False
        self.few_uses = True
        inner = np.searchsorted(matrix.indptr, np.arange(1, count, dtype=matrix.indptr.dtype) * (matrix.nnz // count))
        self._spans = [slice(*ends) for ends in pairwise([0, *inner.tolist(), matrix.shape[0]])]
        blocks = [_rows(matrix, span) for span in self._spans]
        self._plain: Sequence[csr_array | coo_array] = blocks
        self._transposed: Sequence[csc_array | coo_array] = list(map(_transposed, blocks))

    def gather(self, vector: Vector) -> Vector:
        """The matrix times `vector`."""
        self._count_use()
        # For a list of entries with a single row, scipy returns a number.
        return np.hstack(list(standing_pool().map(lambda block: block @ vector, self._plain)))

    def scatter(self, vector: Vector) -> Vector:
        """The transpose of the matrix times `vector`."""
        self._count_use()
        parts = standing_pool().map(lambda block, span: block @ vector[span], self._transposed, self._spans)
        total: Vector = next(parts)
        for part in parts:
            total += part
        return total

    def _count_use(self) -> None:
        """Rearrange the entries once there are to be many products. That halves their time, and costs about three."""
        self._uses += 1
        if self._is_arranged or (self.few_uses and self._uses <= _USES_BEFORE_STRIPING):
            return
        self._is_arranged = True
        if self._matrix.shape[1] > 2 << STRIPE_BITS:
            arranged = standing_pool().map(lambda span: _striped(_rows(self._matrix, span)), self._spans)
            self._plain, self._transposed = zip(*arranged, strict=True)


_in_use: WeakValueDictionary[int, _Blocks] = WeakValueDictionary()
"""By the identity of their matrix, so that a matrix and its transpose in one ring are striped once."""


def product(matrix: csr_array, transposed: bool = False, few_uses: bool = False) -> Product:
    """The function x -> matrix @ x, or matrix.T @ x. With `few_uses`, no time is spent on preparing the matrix."""
    # In a transposed product each block fills a whole vector, which pays only if it has several entries for each node.
    count = min(MOST_BLOCKS, matrix.nnz // ENTRIES_PER_BLOCK, max(2, matrix.nnz // (4 * matrix.shape[0] or 1)))
    if count < 2:
        if not few_uses and 2_000 < matrix.nnz < SHORT_ROWS * matrix.shape[0]:
            return _listed(matrix)[transposed].__matmul__
        return (matrix.T if transposed else matrix).__matmul__
    blocks = _in_use[id(matrix)] = _in_use.get(id(matrix)) or _Blocks(matrix, count)
    blocks.few_uses &= few_uses
    return blocks.scatter if transposed else blocks.gather


def with_data(matrix: csr_array, data: NDArray[np.floating]) -> csr_array:
    """A matrix with the same links as `matrix` and other weights. The links are shared, not copied."""
    return csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def dot(left: Vector, right: Vector) -> float:
    """The dot product. It avoids BLAS, which would sum in an order that depends on its threads."""
    return float(np.einsum("i,i", left, right))


def in_pieces(work: Callable[[slice], Result], length: int) -> list[Result]:
    """Do `work` on each piece of a vector of this length, on threads if there are many. The results are in order."""
    pieces = [slice(first, first + PIECE) for first in range(0, length, PIECE)]
    if len(pieces) < 2 * MOST_BLOCKS:
        return [*map(work, pieces)]
    shares = [pieces[first::MOST_BLOCKS] for first in range(MOST_BLOCKS)]
    results = list(standing_pool().map(lambda share: [*map(work, share)], shares))
    return [results[place % MOST_BLOCKS][place // MOST_BLOCKS] for place in range(len(pieces))]


def distance(left: Vector, right: Vector) -> float:
    """The L1 distance."""
    difference = left - right
    return float(np.abs(difference, out=difference).sum())


def _rows(matrix: csr_array, span: slice) -> csr_array:
    """A view of some rows."""
    first, last = matrix.indptr[span.start], matrix.indptr[span.stop]
    starts = matrix.indptr[span.start : span.stop + 1] - first
    return _view(matrix.data[first:last], matrix.indices[first:last], starts, matrix.shape[1])


def _view(data: NDArray[Any], indices: NDArray[Any], starts: NDArray[Any], width: int) -> csr_array:
    """A matrix on these very arrays. They are set afterwards because scipy's constructor would copy a slice."""
    matrix = csr_array((len(starts) - 1, width))
    matrix.data, matrix.indices, matrix.indptr = data, indices, starts
    return matrix


def _transposed(rows: csr_array) -> csc_array:
    block = csc_array(rows.shape[::-1])
    block.indptr, block.indices, block.data = rows.indptr, rows.indices, rows.data
    return block


def _listed(rows: csr_array) -> tuple[coo_array, coo_array]:
    """The block and its transpose, as plain lists of entries."""
    block = rows.tocoo(copy=False)
    return block, block.T


def _striped(rows: csr_array) -> tuple[coo_array, coo_array]:
    """The block and its transpose, with the entries by stripe of columns. Each row and column keeps its own order."""
    bits = max(STRIPE_BITS, rows.shape[1].bit_length() - _MOST_STRIPE_BITS)
    stripes, count = rows.indices >> bits, (rows.shape[1] >> bits) + 1
    # With the stripes as columns, scipy's change of format is a stable counting sort, and the quickest one to be had.
    weights, columns = (_view(each, stripes, rows.indptr, count).tocsc() for each in (rows.data, rows.indices))
    block = coo_array((weights.data, (weights.indices, columns.data)), shape=rows.shape)
    return block, block.T
