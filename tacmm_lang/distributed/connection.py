"""Connects to each cluster once, and stays connected, since the workers keep a layer only for as long as that."""

import atexit
from contextlib import ExitStack
from typing import Any

from tacmm_lang.common import progress
from tacmm_lang.distributed.cluster import Cluster, Sizes
from tacmm_lang.resources.memory import free_memory
from tacmm_lang.workers.client import (
    FOR_SHUFFLES,
    ask_scheduler,
    await_worker,
    check_versions,
    connected,
    on_each_worker,
)
from tacmm_lang.workers.health import explained
from tacmm_lang.workers.local import LocalWorkers

_UNLIMITED_THREAD_BYTES = 2 * 10**9

_clusters: dict[str | None, Cluster] = {}
_connections: dict[str | None, ExitStack] = {}


def cluster_at(scheduler: str | None) -> Cluster:
    """The cluster at that address, or one on this machine. Raises TacmmError if its workers cannot do the work."""
    known = _clusters.get(scheduler)
    if known and known.client.status == "running":
        _check(known.client, known.address)
        return known
    disconnect(scheduler)
    address = scheduler or _local_address()
    with ExitStack() as connection:
        client = connection.enter_context(connected(address))
        _check(client, address)
        with explained(client, address):
            memory = min(on_each_worker(client, _memory_of_a_thread).values(), default=0)
            threads = sum(ask_scheduler(client, client.nthreads).values())
        _connections[scheduler] = connection.pop_all()
    atexit.register(disconnect, scheduler)
    known = _clusters[scheduler] = Cluster(client, address, Sizes.fitting(memory, threads))
    return known


def disconnect(scheduler: str | None) -> None:
    """Lets the workers forget all that they hold for this process."""
    if _clusters.pop(scheduler, None):
        _connections.pop(scheduler).close()


def _check(client: Any, address: str) -> None:
    with explained(client, address):
        await_worker(client, address)
        check_versions(client, FOR_SHUFFLES)


def _local_address() -> str:
    with progress.task("Starting workers"):
        workers = LocalWorkers.fitting(free_memory())
    atexit.register(workers.close)
    return workers.address


def _memory_of_a_thread(dask_worker: Any) -> float:
    limit = dask_worker.memory_manager.memory_limit
    return float(limit / dask_worker.state.nthreads if limit else _UNLIMITED_THREAD_BYTES)
