"""Notices when the workers cannot go on, and says why."""

import errno
import shutil
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import distributed
from distributed.comm.core import CommClosedError

from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.sweeps.cluster import await_worker

STUCK_SECONDS = 120.0
"""How long a worker may rest for want of memory. Spilling frees memory within seconds, if it can at all."""
FULL_DISK_SECONDS = 5.0

_LEAST_FREE_BYTES = 256 * 2**20
_MEMORY_HINT = (
    "Give each worker thread at least 1 GB with `dask worker --memory-limit`. A packed file is read whole, so split or "
    "unpack a large one."
)


class ClusterError(TacmmError):
    """A fault of the cluster and not of the scenario, so that any further work would fail too."""


class _State(NamedTuple):
    is_paused: bool
    folder: str
    free_bytes: int


class Watch:
    """Dask pauses a worker that cannot spill, and would then wait for ever."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._paused_since: dict[str, float] = {}

    def check(self) -> None:
        """Raises ClusterError if there is no point in waiting any longer."""
        try:
            await_worker(self._client, self._address)
        except TacmmError as problem:
            raise ClusterError(*problem.diagnostics) from None
        now = time.monotonic()
        paused = {worker: state for worker, state in _states(self._client).items() if state.is_paused}
        self._paused_since = {worker: self._paused_since.get(worker, now) for worker in paused}
        for worker, state in paused.items():
            waited = now - self._paused_since[worker]
            if state.free_bytes < _LEAST_FREE_BYTES and waited >= FULL_DISK_SECONDS:
                raise _full_disk(worker, state.folder)
            if waited >= STUCK_SECONDS:
                message = f"The worker at `{worker}` has run out of memory, and spilling to disk does not free enough."
                raise ClusterError(error("worker-memory", message, _MEMORY_HINT))


@contextmanager
def explained(client: Any, address: str) -> Iterator[None]:
    """Turns the ways in which a cluster fails into diagnostics."""
    try:
        yield
    except TacmmError:
        raise
    except Exception as problem:
        if _is_full_disk(problem):
            raise _fullest_disk(client) or _full_disk(None, None) from problem
        if isinstance(problem, distributed.KilledWorker):
            lost = ClusterError(error("worker-lost", "Several workers died on the same task.", _MEMORY_HINT))
            raise _fullest_disk(client) or lost from problem
        if client.status != "running" or isinstance(problem, CancelledError | CommClosedError):
            raise scheduler_lost(address) from problem
        raise


def scheduler_lost(address: str) -> ClusterError:
    message = f"The connection to the Dask scheduler at `{address}` was lost, and the distributed layers with it."
    return ClusterError(error("scheduler-lost", message, "Start the scheduler, and then start tacmm again."))


def _state(dask_worker: Any) -> _State:
    folder = dask_worker.local_directory
    return _State(dask_worker.status.name == "paused", folder, shutil.disk_usage(folder).free)


def _states(client: Any) -> dict[str, _State]:
    with suppress(OSError):
        return dict(client.run(_state, on_error="ignore"))
    return {}


def _is_full_disk(problem: BaseException | None) -> bool:
    while problem:
        # Dask's own error for this has no number, and no public name.
        if getattr(problem, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or "OutOfDisk" in type(problem).__name__:
            return True
        problem = problem.__cause__
    return False


def _fullest_disk(client: Any) -> ClusterError | None:
    for worker, state in _states(client).items():
        if state.free_bytes < _LEAST_FREE_BYTES:
            return _full_disk(worker, state.folder)
    return None


def _full_disk(worker: str | None, folder: str | None) -> ClusterError:
    message = "The disk that the workers spill to is full."
    if worker:
        message = f"The disk that the worker at `{worker}` spills to is full: `{folder}`."
    hint = (
        "Free some space, or name a folder on a larger disk: with `dask worker --local-directory`, or for the workers "
        "that tacmm starts, in the environment variable DASK_TEMPORARY_DIRECTORY."
    )
    return ClusterError(error("spill-disk-full", message, hint))
