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
from tacmm_lang.workers.client import ClusterError, ask_workers, await_worker, silent_worker

STUCK_SECONDS = 120.0
"""How long a worker may rest for want of memory. Spilling frees memory within seconds, if it can at all."""
FULL_DISK_SECONDS = 5.0
SILENT_SECONDS = 90.0
"""How long a worker that is at work may leave a question unanswered. One long step in a library can hold it up."""

_GLANCE_SECONDS = 1.0
_LEAST_FREE_BYTES = 256 * 2**20
_MEMORY_HINT = (
    "Look at the workers' logs, and give each thread at least 1 GB with `dask worker --memory-limit`. A distributed "
    "layer reads a packed file whole, so split or unpack a large one."
)


class _State(NamedTuple):
    is_paused: bool
    folder: str
    free_bytes: int


class Watch:
    """Notices a worker that is silent, or paused because it cannot spill. Dask would wait for it for ever."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._paused_since: dict[str, float] = {}
        self._silent_since: dict[str, float] = {}

    def check(self) -> None:
        """Raises ClusterError if there is no point in waiting any longer."""
        await_worker(self._client, self._address)
        states, silent = _states(self._client)
        now = time.monotonic()
        self._silent_since = {worker: self._silent_since.get(worker, now) for worker in silent}
        for worker, since in self._silent_since.items():
            if now - since >= SILENT_SECONDS:
                raise silent_worker(worker, SILENT_SECONDS)
        paused = {worker: state for worker, state in states.items() if state.is_paused}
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
        if client.status != "running" or isinstance(problem, CancelledError | CommClosedError | ConnectionError):
            raise _scheduler_lost(address) from problem
        raise


def _scheduler_lost(address: str) -> ClusterError:
    message = f"The connection to the Dask scheduler at `{address}` was lost, and all that its workers held."
    return ClusterError(error("scheduler-lost", message, "Start the scheduler, and then start tacmm again."))


def _state(dask_worker: Any) -> _State:
    folder = dask_worker.local_directory
    return _State(dask_worker.status.name == "paused", folder, shutil.disk_usage(folder).free)


def _states(client: Any) -> tuple[dict[str, _State], list[str]]:
    """The state of each worker that answers at once, and the addresses of the others."""
    with suppress(OSError):
        return ask_workers(client, lambda some: client.run(_state, workers=some, on_error="ignore"), _GLANCE_SECONDS)
    return {}, []


def _is_full_disk(problem: BaseException | None) -> bool:
    while problem:
        # Dask's own error for this has no number, and no public name.
        if getattr(problem, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or "OutOfDisk" in type(problem).__name__:
            return True
        problem = problem.__cause__
    return False


def _fullest_disk(client: Any) -> ClusterError | None:
    for worker, state in _states(client)[0].items():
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
