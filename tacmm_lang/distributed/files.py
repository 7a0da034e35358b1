"""Finds a layer's files on the workers, which may see other folders than the client does."""

import glob
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.distributed.cluster import Cluster
from tacmm_lang.inputs import DataRequest

_SAME_PATH = "Every worker must see the same files at this very path, as on a shared disk."


@dataclass(frozen=True)
class File:
    request: DataRequest
    """The layer's statement, as if it named this file alone."""
    size: int
    changed: int
    """When it was last written."""

    def require_unchanged(self) -> None:
        """A lost piece is read again, perhaps hours later and on another worker, and must be the same."""
        name = self.request.shown_path
        try:
            status = self.request.path.stat()
        except OSError as problem:
            message = f"A worker cannot read `{name}`: {problem.strerror}."
            raise TacmmError(error("worker-path", message, _SAME_PATH, self.request.span)) from None
        if (status.st_size, int(status.st_mtime)) != (self.size, self.changed):
            message = f"`{name}` has changed since the workers began to read it, or differs between them."
            raise TacmmError(error("worker-path", message, f"Run this again. {_SAME_PATH}", self.request.span))


def files_of(cluster: Cluster, request: DataRequest) -> list[File]:
    """The files that a statement names, in order. Raises TacmmError unless all workers see the same ones."""
    if not request.path.is_absolute():
        hint = "Save the rows in a file that the workers can read, or leave out `distributed`."
        raise TacmmError(error("not-distributable", "Workers cannot read standard input.", hint, request.span))
    seen: dict[str, list[File]] = {}
    while not seen:
        list(cluster.results([cluster.submit(os.getpid)], "Waiting for a worker"))
        seen = cluster.on_each_worker(_found, request)
    best = max(seen, key=lambda worker: len(seen[worker]))
    if not seen[best]:
        message = f"No worker finds a file at `{request.path}`."
        if _found(request):
            raise TacmmError(error("worker-path", message, f"It is on this machine. {_SAME_PATH}", request.span))
        hint = "A path starts from the scenario's own folder, and must lead to files, not to a pipe."
        raise TacmmError(error("file-not-found", message, hint, request.span))
    for worker, files in seen.items():
        if differing := sorted(str(file.request.path) for file in set(seen[best]) - set(files)):
            message = f"The worker at `{worker}` does not have `{differing[0]}` as the one at `{best}` has it."
            raise TacmmError(error("worker-path", message, _SAME_PATH, request.span))
    return seen[best]


def _found(request: DataRequest) -> list[File]:
    files = []
    try:
        for path in _matches(request.path):
            status = path.stat()
            own = replace(request, path=path, shown_path=_shown(path, request))
            files.append(File(own, status.st_size, int(status.st_mtime)))
    except (OSError, ValueError):
        return []
    return files


def _matches(path: Path) -> Sequence[Path]:
    if path.is_file():
        return [path]
    pattern = glob.escape(str(path / "*" if path.is_dir() else path)).replace("[*]", "*")
    found = map(Path, glob.glob(pattern))  # noqa: PTH207
    return sorted(each for each in found if each.is_file() and not each.name.startswith("_"))


def _shown(path: Path, request: DataRequest) -> str:
    """Spells a file's path from the same folder as the statement does."""
    shown = Path(request.shown_path or request.path)
    below = path.parts[len(request.path.parts) - len(shown.parts) :]
    return str(path if shown.is_absolute() or ".." in shown.parts else Path(*below))
