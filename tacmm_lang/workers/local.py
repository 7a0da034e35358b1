"""Workers on this machine, for when no scheduler is given.

They run under a process of their own, which ends them and deletes what they spilled as soon as its input closes. So
they never outlive tacmm, Ctrl-C does not reach them, and a user's script needs no `if __name__ == "__main__"`.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from tacmm_lang.common.folders import cache_folder
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.resources.cores import core_count

_MOST_WORKERS = 8
_WORKER_BYTES = 2 * 10**9
_LEAST_WORKER_BYTES = 10**9
_CLOSING_SECONDS = 10
_SETTINGS = {
    # These two would otherwise hold on to more memory than a small worker has.
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "DASK_DISTRIBUTED__P2P__COMM__BUFFER": "64MiB",
    # Only the dashboard would show what it measures.
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
}


class LocalWorkers:
    """A scheduler and `count` workers with `memory` bytes each, which listen on the loopback address only."""

    def __init__(self, count: int, memory: int) -> None:
        # The system's folder for temporary files is often in memory.
        folder = Path(os.environ.get("DASK_TEMPORARY_DIRECTORY") or cache_folder() or tempfile.gettempdir())
        command = [sys.executable, "-P", "-m", __name__, str(count), str(memory), str(folder.absolute())]
        environment = _SETTINGS | os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, _import_path()))}
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment, **_own_group()
        )
        assert self.process.stdout
        try:
            with self.process.stdout as answers:
                answer = answers.readline().decode(errors="replace").strip()
            if not answer.startswith("tcp://"):
                message = f"Workers could not be started on this machine: {answer or 'their process ended'}."
                hint = f"They spill to `{folder}`; DASK_TEMPORARY_DIRECTORY names another folder. Or use `--scheduler`."
                raise TacmmError(error("no-workers", message, hint))
        except BaseException:
            self.close()
            raise
        self.address: str = answer

    @staticmethod
    def fitting(free_bytes: float) -> "LocalWorkers":
        """Starts workers that share half of the free memory, and leave the rest to the vectors."""
        count = max(1, int(min(core_count(), _MOST_WORKERS, free_bytes / 2 / _WORKER_BYTES)))
        return LocalWorkers(count, int(max(min(free_bytes, 2**40) / 2 / count, _LEAST_WORKER_BYTES)))

    def close(self) -> None:
        assert self.process.stdin
        self.process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_CLOSING_SECONDS)


def _own_group() -> dict[str, Any]:
    """The options of `Popen` that keep Ctrl-C away. A session of its own would also escape the user's `nice`."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"process_group": 0}


def _import_path() -> list[str]:
    """Where the workers find this very copy of tacmm, and the packages that it uses."""
    return [str(Path(__file__).parents[2]), *sys.path[1:]]


def _serve(count: int, memory: int, folder: Path) -> None:
    """Prints the scheduler's address, and keeps the cluster up until standard input closes."""
    import dask
    import distributed

    start: Any = distributed.LocalCluster
    folder.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory(prefix="spill-", dir=folder, ignore_cleanup_errors=True) as spill,
        dask.config.set({"temporary-directory": spill, "distributed.scheduler.http.routes": []}),
        start(
            n_workers=count,
            threads_per_worker=1,
            memory_limit=memory,
            host="127.0.0.1",
            protocol="tcp",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
    ):
        print(cluster.scheduler_address, flush=True)
        sys.stdin.read()


if __name__ == "__main__":
    try:
        _serve(int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
    except Exception as problem:
        print(problem, flush=True)
