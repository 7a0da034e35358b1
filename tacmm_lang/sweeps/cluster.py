"""Runs independent tasks on a Dask cluster, and puts its failures into words."""

import asyncio
import logging
import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from pkgutil import resolve_name
from queue import Empty, SimpleQueue
from typing import Any

import distributed

from tacmm_lang import __version__
from tacmm_lang.diagnostics import TacmmError, error

_dask: Any = distributed  # Most of it has no type annotations.

CONNECT_SECONDS = 4.0
WORKER_SECONDS = 20.0
"""How long a cluster may be without any worker: time enough for one to start or restart."""


def run_on_cluster(
    function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any], address: str
) -> Generator[tuple[int, Any], None, None]:
    """Yields each item's index with `function(shared, item)`, as they finish."""
    with _connected(address) as client:
        try:
            await_worker(client, address)
            with _blaming_another_dask(client):
                _check_versions(client)
                yield from _as_finished(client, _submit(client, function, shared, items), address)
        except distributed.KilledWorker as problem:
            hint = "Look at the workers' logs. If memory is short, start them with a larger `--memory-limit`."
            raise TacmmError(error("worker-lost", "Several workers died on the same task.", hint)) from problem
        except (OSError, CancelledError) as problem:
            message = f"The connection to the Dask scheduler at `{address}` was lost."
            raise TacmmError(error("scheduler-lost", message, "Start the scheduler and run this again.")) from problem


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    # Dask logs a traceback for each thing that is reported here in a sentence.
    levels = {logger: logger.level for logger in map(logging.getLogger, ("distributed", "distributed.client"))}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        client = connect(address)
        try:
            yield client
        finally:
            client.close(timeout=CONNECT_SECONDS)
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def connect(address: str) -> Any:
    """Returns a client of the scheduler at that address. Raises TacmmError if there is none that we can use."""
    hint = "Start one with `dask scheduler`, and give the address that it prints, such as `tcp://127.0.0.1:8786`."
    if not address.rpartition(":")[2].strip("/").isdecimal():
        raise TacmmError(error("scheduler-unreachable", f"`{address}` is not the address of a scheduler.", hint))
    theirs = None
    try:
        # On a thread, as a notebook has an event loop of its own running.
        with ThreadPoolExecutor(1) as thread:
            theirs = thread.submit(asyncio.run, asyncio.wait_for(_scheduler_version(address), CONNECT_SECONDS)).result()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "(?s).*Mismatched versions")
            return _dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as problem:  # Each of Dask's transports fails in its own way.
        if theirs not in (None, _dask.__version__):
            raise _other_dask(f"scheduler at `{address}`", theirs) from problem
        message = f"No Dask scheduler answers at `{address}`."
        raise TacmmError(error("scheduler-unreachable", message, hint)) from problem


async def _scheduler_version(address: str) -> str:
    """Asks the scheduler for its version of Dask. A client would wait for ever on a port that says nothing."""
    async with _dask.rpc(address, connection_args=_dask.Security().get_connection_args("client")) as peer:
        if (await peer.identity())["type"] != "Scheduler":
            raise ConnectionRefusedError
        return str((await peer.versions())["packages"]["distributed"])


def _other_dask(process: str, theirs: object) -> TacmmError:
    ours = _dask.__version__
    message = f"The {process} has version {theirs} of Dask, which does not work with version {ours} here."
    hint = f'Install the same version everywhere: `pip install "dask[distributed]=={ours}"`.'
    return TacmmError(error("worker-version", message, hint))


def await_worker(client: Any, address: str) -> None:
    """Waits until the cluster has a worker, and raises TacmmError if none comes."""
    deadline = time.monotonic() + WORKER_SECONDS
    while True:
        if client.status != "running":
            raise ConnectionError
        if client.nthreads():
            return
        if time.monotonic() > deadline:
            message = f"The Dask cluster at `{address}` has no workers."
            raise TacmmError(error("no-workers", message, f"Start one with `dask worker {address}`."))
        time.sleep(0.1)


def _check_versions(client: Any) -> None:
    """Refuses a worker without this version of tacmm, since another could give other numbers."""
    for worker, theirs in client.run(resolve_name, "tacmm_lang:__version__", on_error="return").items():
        if isinstance(theirs, str | ImportError) and theirs != __version__:
            message = f"The worker at `{worker}` does not have version {__version__} of tacmm_lang."
            hint = f"Install version {__version__}, with the `cluster` extra, on the scheduler and on every worker."
            raise TacmmError(error("worker-version", message, hint))


@contextmanager
def _blaming_another_dask(client: Any) -> Iterator[None]:
    """Reports a failure as a version mismatch if there is one. Versions that differ often do work together."""
    versions = client.get_versions()
    processes = {"scheduler": versions["scheduler"]}
    processes |= {f"worker at `{name}`": each for name, each in versions["workers"].items()}
    try:
        yield
    except (TacmmError, MemoryError):
        raise
    except Exception as problem:
        for process, each in processes.items():
            if (theirs := each["packages"]["distributed"]) != _dask.__version__:
                raise _other_dask(process, theirs) from problem
        raise


def _submit(client: Any, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> list[Any]:
    run = uuid.uuid4().hex
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        # As a task, unlike scattered data, it can be made again when the workers that hold it are lost.
        held = client.submit(pickle.loads, pickle.dumps(shared), key=f"layers-{run}")
    return [
        client.submit(_call, function, held, pickle.dumps(item), key=(f"tacmm-{run}", index))
        for index, item in enumerate(items)
    ]


def _call(function: Callable[[Any, Any], Any], shared: Any, packed_item: bytes) -> Any:
    """Runs one task on a worker. The item is packed because Dask would search it for keys and tasks."""
    return function(shared, pickle.loads(packed_item))


def _as_finished(client: Any, futures: list[Any], address: str) -> Iterator[tuple[int, Any]]:
    finished: SimpleQueue[Any] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    left = len(futures)
    while left:
        try:
            future = finished.get(timeout=1)
        except Empty:
            await_worker(client, address)
            continue
        try:
            result = future.result(timeout=1)
        except TimeoutError:
            # Its worker was lost with the result, so it is being computed again.
            await_worker(client, address)
            future.add_done_callback(finished.put)
            continue
        left -= 1
        future.release()
        yield future.key[1], result
