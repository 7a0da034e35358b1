"""Tasks on a Dask cluster."""

import asyncio
import logging
import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from importlib import metadata
from queue import Empty, SimpleQueue
from typing import Any

import distributed

from tacmm_lang.diagnostics import TacmmError, error

_dask: Any = distributed  # Most of it has no type annotations.

CONNECT_SECONDS = 4.0
WORKER_SECONDS = 20.0
"""How long a cluster may be without any worker: time enough for one to start or restart."""


def run_on_cluster(
    function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any], address: str
) -> Generator[tuple[int, Any], None, None]:
    with _connected(address) as client:
        try:
            _await_worker(client, address)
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
        client = _connect(address)
        try:
            yield client
        finally:
            client.close(timeout=CONNECT_SECONDS)
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _connect(address: str) -> Any:
    hint = "Start one with `dask scheduler`, and give the address that it prints, such as `tcp://127.0.0.1:8786`."
    if not address.rpartition(":")[2].strip("/").isdecimal():
        raise TacmmError(error("scheduler-unreachable", f"`{address}` is not the address of a scheduler.", hint))
    try:
        # On a thread, as a notebook has an event loop of its own running.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, asyncio.wait_for(_greet(address), CONNECT_SECONDS)).result()
        return _dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as problem:  # Each of Dask's transports fails in its own way.
        raise TacmmError(
            error("scheduler-unreachable", f"No Dask scheduler answers at `{address}`.", hint)
        ) from problem


async def _greet(address: str) -> None:
    """A client would wait for ever on a port that accepts the connection and then says nothing."""
    async with _dask.rpc(address, connection_args=_dask.Security().get_connection_args("client")) as peer:
        if (await peer.identity())["type"] != "Scheduler":
            raise ConnectionRefusedError


def _await_worker(client: Any, address: str) -> None:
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
    """Another version could give other numbers."""
    ours = metadata.version("tacmm_lang")
    for worker, theirs in client.run(metadata.version, "tacmm_lang", on_error="return").items():
        if isinstance(theirs, str | ImportError) and theirs != ours:
            message = f"The worker at `{worker}` does not have version {ours} of tacmm_lang."
            hint = f"Install version {ours}, with the `cluster` extra, on the scheduler and on every worker."
            raise TacmmError(error("worker-version", message, hint))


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
    """The item is packed because Dask would search it for keys and tasks."""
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
            _await_worker(client, address)
            continue
        try:
            result = future.result(timeout=1)
        except TimeoutError:
            # Its worker was lost with the result, so it is being computed again.
            _await_worker(client, address)
            future.add_done_callback(finished.put)
            continue
        left -= 1
        future.release()
        yield future.key[1], result
