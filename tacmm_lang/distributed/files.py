"""Finds a layer's files on the workers, which may see other folders than the client does."""

from contextlib import suppress
from dataclasses import dataclass

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error
from tacmm_lang.distributed.cluster import Cluster
from tacmm_lang.readers.files.many_files import part_readings, stands_for_many
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.mail.finding import is_mail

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


def files_of(cluster: Cluster, reading: Reading) -> list[File]:
    """The files that a statement names, in order. Raises TacmmError unless all workers see the same ones."""
    request = reading.request
    if not request.path.is_absolute():
        hint = "Save the rows in a file that the workers can read, or leave out `distributed`."
        raise TacmmError(error("not-distributable", "Workers cannot read standard input.", hint, request.span))
    seen: dict[str, list[File]] = {}
    while not seen:
        (remarks,) = cluster.results([cluster.submit(_remarks, request)], "Waiting for a worker")
        seen = cluster.on_each_worker(_found, request)
    reading.diagnostics += remarks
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
    try:
        parts = [Reading(request)] if not stands_for_many(request.path) else part_readings(Reading(request))
        statuses = [(part.request, part.request.path.stat()) for part in parts if part.request.path.is_file()]
    except (OSError, ValueError, TacmmError):
        return []
    return [File(own, status.st_size, int(status.st_mtime)) for own, status in statuses]


def _remarks(request: DataRequest) -> list[Diagnostic]:
    """Names the files of a folder that are left out. Raises TacmmError for a folder of mail."""
    reading = Reading(request)
    if request.path.is_dir():
        if is_mail(reading):
            raise not_a_table(reading)
        with suppress(TacmmError):
            part_readings(reading)
    return reading.diagnostics


def not_a_table(reading: Reading) -> TacmmError:
    message = f"`{reading.name}` is not a list of edges in Parquet or delimited text, so it cannot be distributed."
    hint = "Leave out `distributed`, or save it as such a list."
    return TacmmError(error("not-distributable", message, hint, reading.whole_file))
