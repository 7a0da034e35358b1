"""Picks and repeats the rows of long arrays a block at a time, on threads.

numpy would first copy all the row numbers to 64 bits. Getting fresh memory for that takes longer than the work.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.workers.threads import standing_pool

Kind = TypeVar("Kind", bound=np.generic)

BLOCK_ROWS = 1 << 17
"""Up to this many rows, numpy does it all in one go."""


def picked(values: NDArray[Kind], which: NDArray[Any] | slice) -> NDArray[Kind]:
    """Gives `values[which]`, for a flat array."""
    if isinstance(which, slice) or len(which) <= BLOCK_ROWS or which.dtype == np.bool_:
        return values[which]
    result = np.empty(len(which), dtype=values.dtype)

    def fill(block: slice) -> None:
        result[block] = values.take(which[block])

    _in_blocks(fill, len(which))
    return result


def repeated(values: NDArray[Kind], counts: NDArray[np.integer[Any]]) -> NDArray[Kind]:
    """Gives `np.repeat(values, counts)`."""
    if len(counts) <= BLOCK_ROWS:
        return np.repeat(values, counts)
    starts = np.cumsum([0, *(counts[first : first + BLOCK_ROWS].sum() for first in range(0, len(counts), BLOCK_ROWS))])
    result = np.empty(starts[-1], dtype=values.dtype)

    def fill(block: slice) -> None:
        number = block.start // BLOCK_ROWS
        result[starts[number] : starts[number + 1]] = np.repeat(values[block], counts[block])

    _in_blocks(fill, len(counts))
    return result


def _in_blocks(work: Callable[[slice], None], count: int) -> None:
    list(standing_pool().map(work, (slice(first, first + BLOCK_ROWS) for first in range(0, count, BLOCK_ROWS))))
