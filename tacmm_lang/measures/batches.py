"""Searches from every node, a batch of sources at a time."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from tacmm_lang import progress

Nodes = NDArray[np.intp]
Result = TypeVar("Result")

_MOST_THREADS = 8


def in_batches(description: str, search: Callable[[Nodes], Result], sources: Nodes, width: int) -> Iterator[Result]:
    """`search` of each batch, in the batches' order whatever the threads do, so that sums repeat to the last bit.

    Only a few batches are under way at once, which bounds the memory and the wait after an interrupt.
    """
    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    under_way: deque[tuple[int, Future[Result]]] = deque()
    with progress.task(description, len(sources)) as advance, ThreadPoolExecutor(threads) as pool:
        for start in range(0, len(sources), width):
            batch = sources[start : start + width]
            under_way.append((len(batch), pool.submit(search, batch)))
            is_last = start + width >= len(sources)
            while under_way and (is_last or len(under_way) >= threads):
                size, future = under_way.popleft()
                yield future.result()
                advance(size)
