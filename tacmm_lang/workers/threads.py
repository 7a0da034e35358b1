"""Shares work among threads in such a way that their number never changes a result."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import TypeVar

from tacmm_lang.common import progress

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 8


def thread_count() -> int:
    return min(os.cpu_count() or 1, _MOST_THREADS)


def in_order(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """`work` of each item, in the items' order.

    Only a few items are under way at once, which bounds the memory and the wait after an interrupt.
    """
    threads = thread_count()
    under_way: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            under_way.append(pool.submit(work, item))
            if len(under_way) > threads:
                yield under_way.popleft().result()
        while under_way:
            yield under_way.popleft().result()


def run_lanes(description: str, total: int, lanes: Sequence[Iterator[int]]) -> None:
    """Run each lane to its end. A lane is a generator that does a short piece of work and yields how much it did.

    Between two pieces, progress is shown and an interrupt can stop the run.
    """
    with progress.task(description, total) as advance:
        if len(lanes) == 1:
            for done in lanes[0]:
                advance(done)
            return
        threads, waiting = thread_count(), deque(lanes)
        under_way: dict[Future[int], Iterator[int]] = {}
        with ThreadPoolExecutor(threads) as pool:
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
