"""Connects to each cluster once, and stays connected, since the workers keep a layer only for as long as that."""

import atexit
import logging
from typing import Any

from tacmm_lang.common import progress
from tacmm_lang.distributed.cluster import Cluster, Sizes
from tacmm_lang.distributed.health import explained
from tacmm_lang.distributed.local import LocalWorkers
from tacmm_lang.distributed.versions import check_versions
from tacmm_lang.resources.memory import free_memory
from tacmm_lang.sweeps.cluster import CONNECT_SECONDS, await_worker, connect

_UNLIMITED_THREAD_BYTES = 2 * 10**9

_clusters: dict[str | None, Cluster] = {}


def cluster_at(scheduler: str | None) -> Cluster:
    """The cluster at that address, or one on this machine. Raises TacmmError if its workers cannot do the work."""
    known = _clusters.get(scheduler)
    if known is None or known.client.status != "running":
        known = _clusters[scheduler] = _connected(scheduler or _local_address())
    with explained(known.client, known.address):
        await_worker(known.client, known.address)
        check_versions(known.client)
    return known


def disconnect(scheduler: str | None) -> None:
    """Lets the workers forget all that they hold for this process."""
    if cluster := _clusters.pop(scheduler, None):
        cluster.client.close(timeout=CONNECT_SECONDS)


def _local_address() -> str:
    with progress.task("Starting workers"):
        workers = LocalWorkers.fitting(free_memory())
    atexit.register(workers.close)
    atexit.register(disconnect, None)
    return workers.address


def _connected(address: str) -> Cluster:
    # Dask logs a traceback for each thing that is reported here in a sentence.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    client = connect(address)
    try:
        with explained(client, address):
            await_worker(client, address)
            memory = min(client.run(_memory_of_a_thread, on_error="ignore").values(), default=0)
            threads = sum(client.nthreads().values())
    except BaseException:
        client.close(timeout=CONNECT_SECONDS)
        raise
    return Cluster(client, address, Sizes.fitting(memory, threads))


def _memory_of_a_thread(dask_worker: Any) -> float:
    limit = dask_worker.memory_manager.memory_limit
    return float(limit / dask_worker.state.nthreads if limit else _UNLIMITED_THREAD_BYTES)
