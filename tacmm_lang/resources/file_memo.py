"""Remembers what came of reading some files, for as long as they stay the same."""

from collections.abc import Callable, Collection, Hashable
from pathlib import Path
from typing import Generic, TypeVar

from tacmm_lang.diagnostics import TacmmError

Answer = TypeVar("Answer")
FileState = tuple[int, ...] | None

_MOST_ANSWERS = 64
_PASSING_FAULTS = ("too-large", "out-of-memory", "file-unreadable")
"""These can go away although no file changes."""


class FileMemo(Generic[Answer]):
    """Keeps faults as well as answers, since an editor asks again after each key."""

    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[dict[Path, FileState], Answer | TacmmError]] = {}

    def recall(self, key: Hashable, path: Path, read: Callable[[], Answer], others: Collection[Path] = ()) -> Answer:
        """Returns or raises what `read` did last time, if the file and its side files have not changed.

        `others` is looked at after `read`, which adds to it each side file that it opens or looks for in vain.
        """
        known = self._known.pop(key, None)
        if known is None or any(path_state(file) != state for file, state in known[0].items()):
            before = {path: path_state(path)}
            outcome: Answer | TacmmError
            try:
                outcome = read()
            except TacmmError as problem:
                if any(each.code in _PASSING_FAULTS for each in problem.diagnostics):
                    raise
                outcome = TacmmError(*problem.diagnostics)  # Without its traceback, which holds the file's bytes.
            known = {file: path_state(file) for file in others} | before, outcome
        self._known[key] = known
        if len(self._known) > _MOST_ANSWERS:
            del self._known[next(iter(self._known))]
        if isinstance(known[1], TacmmError):
            raise TacmmError(*known[1].diagnostics)
        return known[1]


def path_state(path: Path) -> FileState:
    """Returns what shows that a file or a folder has changed. None if it is not there."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino
