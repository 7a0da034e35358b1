"""Shares work among threads in such a way that their number never changes a result."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

from tacmm_lang.common import progress
from tacmm_lang.resources.cores import core_count

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 8


def thread_count() -> int:
    return min(core_count(), _MOST_THREADS)


@contextmanager
def thread_pool(most: int = _MOST_THREADS) -> Iterator[ThreadPoolExecutor]:
    """A pool with a thread for each core. After an error or an interrupt, the work that has not begun is dropped."""
    pool = ThreadPoolExecutor(min(most, thread_count()))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def standing_pool() -> ThreadPoolExecutor:
    """A pool that stays, for tasks too short to start threads for. They must not wait for other tasks of this pool."""
    return _pool_of(os.getpid())


@cache
def _pool_of(_process: int) -> ThreadPoolExecutor:
    """One pool for each process, as threads do not survive a fork."""
    return ThreadPoolExecutor(thread_count())


def in_order(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Yields `work` of each item, in the items' order.

    Only a few items are under way at once, which bounds the memory and the wait after an interrupt.
    """
    threads = thread_count()
    under_way: deque[Future[Result]] = deque()
    with thread_pool() as pool:
        for item in items:
            under_way.append(pool.submit(work, item))
            if len(under_way) > threads:
                yield under_way.popleft().result()
        while under_way:
            yield under_way.popleft().result()


def run_lanes(description: str, total: int, lanes: Sequence[Iterator[int]]) -> None:
    """Runs each lane to its end. A lane is a generator that does a short piece of work and yields how much it did.

    Between two pieces, progress is shown and an interrupt can stop the run.
    """
    with progress.task(description, total) as advance:
        if len(lanes) == 1:
            for done in lanes[0]:
                advance(done)
            return
        threads, waiting = thread_count(), deque(lanes)
        under_way: dict[Future[int], Iterator[int]] = {}
        with thread_pool() as pool:
            while waiting or under_way:
                while waiting and len(under_way) < threads:
                    lane = waiting.popleft()
                    under_way[pool.submit(_next_piece, lane)] = lane
                for future in wait(under_way, return_when=FIRST_COMPLETED).done:
                    lane = under_way.pop(future)
                    if done := future.result():
                        advance(done)
                        waiting.appendleft(lane)


def _next_piece(lane: Iterator[int]) -> int:
    return next(lane, 0)
