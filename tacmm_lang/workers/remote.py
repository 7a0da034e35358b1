"""Runs independent tasks on a Dask cluster."""

import pickle
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from queue import Empty, SimpleQueue
from typing import Any

from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.workers.client import FOR_TASKS, await_worker, check_versions, connected, dask_versions, other_dask
from tacmm_lang.workers.health import Watch, explained


def run_on_cluster(
    function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any], address: str
) -> Generator[tuple[int, Any], None, None]:
    """Yields each item's index with `function(shared, item)`, as they finish."""
    with connected(address) as client, explained(client, address):
        await_worker(client, address)
        mismatch = other_dask(dask_versions(client))
        try:
            check_versions(client, FOR_TASKS)
            yield from _as_finished(_submit(client, function, shared, items), Watch(client, address))
        except (TacmmError, MemoryError):
            raise
        except Exception as problem:
            if mismatch:
                raise mismatch from problem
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


def _as_finished(futures: list[Any], watch: Watch) -> Iterator[tuple[int, Any]]:
    finished: SimpleQueue[Any] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    left = len(futures)
    while left:
        try:
            future = finished.get(timeout=1)
        except Empty:
            watch.check()
            continue
        try:
            result = future.result(timeout=1)
        except TimeoutError:
            # Its worker was lost with the result, so it is being computed again.
            watch.check()
            future.add_done_callback(finished.put)
            continue
        left -= 1
        future.release()
        yield future.key[1], result
