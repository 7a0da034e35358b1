"""Runs tasks in worker processes on this machine.

The standard pools will not do: one hangs when a worker dies, and the other gives up and cannot stop a running task.
"""

import multiprocessing
import os
import signal
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from tacmm_lang.diagnostics import TacmmError, error

_MOST_TRIES = 3


def run_in_processes(
    function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any], jobs: int
) -> Generator[tuple[int, Any], None, None]:
    """Yields the index of each item with its result, as they finish. The task of a worker that dies runs again."""
    waiting = deque(range(len(items)))
    losses: Counter[int] = Counter()
    workers: list[_Worker] = []
    try:
        while waiting or any(worker.index is not None for worker in workers):
            workers.extend(_Worker(function, shared) for _ in range(min(jobs - len(workers), len(waiting))))
            for worker in workers:
                if worker.index is None and waiting:
                    worker.give(waiting[0], items[waiting.popleft()])
            busy = {worker.pipe: (worker, worker.index) for worker in workers if worker.index is not None}
            ready = wait(busy)
            worker, index = next(busy[pipe] for pipe in busy if pipe in ready)
            try:
                result, problem = worker.take()
            except (EOFError, OSError):
                worker.stop()
                workers.remove(worker)
                losses[index] += 1
                if losses[index] == _MOST_TRIES:
                    raise _keeps_dying() from None
                waiting.appendleft(index)
                continue
            if problem:
                raise problem
            yield index, result
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """A process that works on one item at a time. `index` is that item's, or None while it is idle."""

    def __init__(self, function: Callable[[Any, Any], Any], shared: Any) -> None:
        # A fork would copy locks that other threads hold.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.index: int | None = None
        self._unsent = [(function, shared)]
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()

    def give(self, index: int, item: Any) -> None:
        self.index = index
        # If the worker is dead, `take` finds that out.
        with suppress(OSError):
            if self._unsent:
                self.pipe.send(self._unsent.pop())
            self.pipe.send(item)

    def take(self) -> Any:
        self.index = None
        return self.pipe.recv()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    """Answers each item that comes down the pipe with its result or its exception, until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The workers already fill the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with suppress(EOFError, OSError):
        function, shared = pipe.recv()
        while True:
            item = pipe.recv()
            try:
                answer: tuple[Any, Exception | None] = function(shared, item), None
            except Exception as problem:
                answer = None, problem
            pipe.send(answer)


def _keeps_dying() -> TacmmError:
    message = f"A worker process died {_MOST_TRIES} times on the same task."
    hint = (
        "Each job holds a copy of the layers, so if memory is short, use fewer jobs. "
        'In a Python script, start the run under `if __name__ == "__main__":`.'
    )
    return TacmmError(error("worker-lost", message, hint))
