"""The few things that a distributed layer asks of Dask: run this, shuffle that, and give me the results."""

import uuid
import warnings
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import dask.dataframe
import distributed

from tacmm_lang.common import progress
from tacmm_lang.distributed import tasks
from tacmm_lang.workers.client import ask_scheduler, on_each_worker
from tacmm_lang.workers.health import Watch, explained

_dask: Any = dask  # Most of it has no type annotations.

Task = Any
"""A Dask future. Its result stays on a worker for as long as the client holds it, and is made again if it is lost."""
Call = tuple[Any, ...]
"""A function and its arguments. A task among them stands for its result."""

_PATIENCE_SECONDS = 1.0
_PATIENCE_WITH_DISKS = 6
"""Listing a large folder on a network drive may take this many times as long as a small question."""


@dataclass(frozen=True)
class Sizes:
    """How the work is cut up."""

    piece: int
    """The most rows that one task reads."""
    block: int
    """About the most rows in a block."""
    threads: int

    @staticmethod
    def fitting(memory: float, threads: int) -> "Sizes":
        """The sizes for threads with this many bytes each. A task takes a third, and stored results the rest."""
        piece, block = min(max(memory / 700, 200_000), 4_000_000), min(max(memory / 250, 500_000), 32_000_000)
        return Sizes(int(piece), int(block), threads)


class Cluster:
    """A connection to the workers. Every function that it is given must be pure and importable."""

    def __init__(self, client: Any, address: str, sizes: Sizes) -> None:
        self.client = client
        self.address = address
        self.sizes = sizes
        self._jobs: list[weakref.WeakSet[Task]] = []

    @contextmanager
    def job(self) -> Iterator[None]:
        """Surrounds all use of the workers. A failure or Ctrl-C cancels what was begun, and Dask's errors get words."""
        begun: weakref.WeakSet[Task] = weakref.WeakSet()
        self._jobs.append(begun)
        try:
            with explained(self.client, self.address), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                yield
        except BaseException:
            if self.client.status == "running":
                with suppress(OSError):
                    self.client.cancel(list(begun))
            raise
        finally:
            self._jobs.pop()

    def submit(
        self, function: Callable[..., Any], *arguments: object, priority: int = 0, at: Sequence[str] = ()
    ) -> Task:
        """Starts a task, on one of the workers `at` if any of them is still there."""
        call, awaited = _split((function, *arguments))
        placement = {"workers": list(at), "allow_other_workers": True} if at else {}
        task = self.client.submit(tasks.run, call, *awaited, key=_key(function), priority=priority, **placement)
        self._jobs[-1].add(task)
        return task

    def send(self, value: object) -> Task:
        """Puts a value on the workers. Unlike scattered data, it is sent again if the worker that has it is lost."""
        return self.submit(tasks.same, value)

    def exchange(self, senders: Sequence[Call], receivers: Sequence[Call]) -> list[Task]:
        """Starts the receivers, each on what the senders have for it, which Dask's shuffle carries between workers.

        A sender yields pairs of a receiver's number and a parcel. A receiver's first argument is its parcels by sender.
        """
        frames = []
        for number, sender in enumerate(senders):
            call, awaited = _split(sender)
            frames.append(_dask.delayed(tasks.run_sender)(call, number, *awaited, dask_key_name=_key(sender[0])))
        ends = []
        for receiver, frame in zip(receivers, _shuffled(frames, len(receivers)), strict=True):
            call, awaited = _split(receiver)
            ends.append(_dask.delayed(tasks.run_receiver)(call, frame, *awaited, dask_key_name=_key(receiver[0])))
        started: list[Task] = self.client.compute(ends)
        self._jobs[-1].update(started)
        return started

    def results(self, wanted: Sequence[Task], description: str) -> Iterator[Any]:
        """Waits for each task in turn, and brings its result to the client."""
        watch = Watch(self.client, self.address)
        with progress.task(description, len(wanted)) as advance:
            for task in wanted:
                yield _result(task, watch)
                advance(1)

    def collect(self, function: Callable[..., Any], inputs: Iterable[Task], description: str) -> list[Any]:
        """Brings `function` of each task's result to the client. It runs while that result is still in memory."""
        return list(self.results([self.submit(function, each, priority=1) for each in inputs], description))

    def holders(self, held: Sequence[Task]) -> list[Sequence[str]]:
        """The workers that have each task's result."""
        found = ask_scheduler(self.client, lambda: self.client.who_has(list(held)))
        return [found.get(task.key, ()) for task in held]

    def on_each_worker(self, function: Callable[..., Any], *arguments: object) -> dict[str, Any]:
        """Runs a function on every worker, and gives the results by address. One that dies meanwhile is left out."""
        return on_each_worker(self.client, function, *arguments, patience=_PATIENCE_WITH_DISKS)


def _key(function: Callable[..., Any]) -> str:
    """Dask estimates how long a task takes from others with the same name."""
    return f"tacmm_{function.__name__.strip('_')}-{uuid.uuid4().hex}"


def _is_task(argument: object) -> bool:
    return isinstance(argument, distributed.Future)


def _split(call: Call) -> tuple[bytes, list[Task]]:
    function, *arguments = call
    return tasks.packed(function, arguments, _is_task), list(filter(_is_task, arguments))


def _shuffled(frames: Sequence[Any], count: int) -> list[Any]:
    """The rows of all frames, in one frame for each receiver."""

    with _dask.config.set({"dataframe.convert-string": False}):
        whole = _dask.dataframe.from_delayed(frames, meta=tasks.parcel_frame(0, ()), verify_meta=False)
        if count == 1:
            return list(whole.repartition(npartitions=1).to_delayed())
        return list(whole.set_index("receiver", divisions=list(range(count + 1)), shuffle_method="p2p").to_delayed())


def _result(task: Task, watch: Watch) -> Any:
    while True:
        try:
            return task.result(timeout=_PATIENCE_SECONDS).value
        except TimeoutError:
            if task.status == "error":
                raise
            watch.check()
