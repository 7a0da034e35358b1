"""Writes files whole or not at all, and several files as one transaction.

Each file is first written as a hidden draft. When all drafts are complete they are moved into place, and the files
that they replace are kept aside until the last move has worked.
"""

import errno
import os
import shutil
import stat
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.resources.signals import cleaning_up_when_ended
from tacmm_lang.semantics.context import shown

READER_SECONDS = 3.0
"""How long a named pipe may be without a program that reads it."""

_HINTS = {
    errno.ENOSPC: "Free some disk space, or write to another disk.",
    errno.ENOENT: "Its folder does not exist. Create the folder first.",
    errno.ENOTDIR: "A part of that path is a file, where a folder should be.",
    errno.EISDIR: "That is a folder. Give the name of a file.",
    errno.ENAMETOOLONG: "Give it a shorter name.",
    errno.EPIPE: "Start the program that reads the pipe first, and let it read to the end.",
    errno.EEXIST: "One name is a link to the other. Give each output a file of its own.",
}


class _Draft:
    """The new content of one file, and the steps that put it in place or take it back."""

    def __init__(self, path: Path, span: Span | None) -> None:
        self.path, self.span = path, span
        self.is_stream = _is_stream(path)
        self.target = path if self.is_stream else Path(os.path.realpath(path))
        folder = Path(tempfile.gettempdir()) if self.is_stream else self.target.parent
        self.file = folder / f".{uuid.uuid4().hex[:12]}.draft{path.suffix}"
        self._old = self.file.with_suffix(".old")
        self._moving = False
        self.has_sent = False

    def create(self) -> None:
        if self.target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "Is a directory")
        if self.target.exists() and not os.access(self.target, os.W_OK):
            raise PermissionError(errno.EACCES, "The file is read-only")
        if self.target.is_file():
            # Windows refuses this while Excel has the file open, which is best known before the work of writing.
            os.close(os.open(self.target, os.O_WRONLY))
        self.file.touch(0o600 if self.is_stream else 0o666, exist_ok=False)
        if self.target.is_file():
            shutil.copymode(self.target, self.file)

    def put_in_place(self) -> None:
        if self.is_stream:
            self._send()
            return
        if self.target.is_file() and not self._linked_aside():
            self.target.replace(self._old)
        self._moving = True
        self.file.replace(self.target)

    def take_back(self) -> None:
        """Restores the old state, wherever `put_in_place` was stopped."""
        if self._old.exists():
            if not (self.file.exists() and self.target.exists()):
                self._old.replace(self.target)
            self.drop_old()
        elif self._moving and not self.file.exists():
            self.target.unlink()

    def drop_old(self) -> None:
        with suppress(OSError):
            self._old.unlink()

    def _linked_aside(self) -> bool:
        """Gives the old file a second name, so that its first is never without a file. Some disks have no links."""
        if sys.platform == "win32":  # There a link to a file that some program has open could not be removed again.
            return False
        try:
            os.link(self.target, self._old)
        except OSError:
            return False
        return True

    def _send(self) -> None:
        with os.fdopen(_opened_stream(self.target), "wb") as stream, self.file.open("rb") as content:
            self.has_sent = True
            shutil.copyfileobj(content, stream)


_drafts: ContextVar[list[_Draft] | None] = ContextVar("drafts", default=None)
"""Those of the transaction that is open."""


@contextmanager
def all_or_none() -> Iterator[None]:
    """Makes one transaction of every `replacing` in the block: if the block raises, no file changes."""
    if _drafts.get() is not None:
        yield
        return
    drafts: list[_Draft] = []
    outer = _drafts.set(drafts)
    with cleaning_up_when_ended():
        try:
            yield
            _commit(drafts)
        finally:
            _drafts.reset(outer)
            for draft in drafts:
                with suppress(OSError):
                    draft.file.unlink()


@contextmanager
def replacing(path: Path, span: Span | None = None) -> Iterator[Path]:
    """Gives a draft to write to, which takes the place of `path` only if the block ends well.

    A named pipe or a device is not replaced: it is sent the draft's bytes.
    """
    with all_or_none():
        drafts = _drafts.get()
        assert drafts is not None
        draft = _Draft(path, span)
        try:
            if not draft.is_stream and any(draft.target == each.target for each in drafts):
                raise FileExistsError(errno.EEXIST, "Another output is written to the same file")
            drafts.append(draft)
            draft.create()
            yield draft.file
            with draft.file.open("rb+") as written:
                os.fsync(written.fileno())
        except OSError as problem:
            raise _cannot_write(draft, problem, "Nothing was changed.") from problem


def _commit(drafts: list[_Draft]) -> None:
    """Puts every draft in place, or none. Pipes come last, since what they were sent cannot be taken back."""
    try:
        for draft in sorted(drafts, key=lambda each: each.is_stream):
            draft.put_in_place()
    except BaseException as problem:
        outcome = _taken_back(drafts)
        if isinstance(problem, OSError):
            raise _cannot_write(draft, problem, outcome) from problem
        raise
    for draft in drafts:
        draft.drop_old()


def _taken_back(drafts: list[_Draft]) -> str:
    """Restores the old files, and says in a sentence how things now stand."""
    changed = [draft for draft in drafts if draft.has_sent]
    for draft in drafts:
        try:
            draft.take_back()
        except OSError:
            changed.append(draft)
    names = ", ".join(f"`{shown(draft.path)}`" for draft in changed)
    return f"Nothing was changed, except what had already gone to {names}." if changed else "Nothing was changed."


def _cannot_write(draft: _Draft, problem: OSError, outcome: str) -> TacmmError:
    hint = _HINTS.get(problem.errno or 0, "Check that you may write there, and that no program holds it open.")
    if isinstance(problem, PermissionError) and os.path.isfile(draft.target) and os.access(draft.target, os.W_OK):  # noqa: PTH113 (never raises)
        hint = "If it is open in Excel or another program, close it there. Otherwise check that you may write there."
    is_ours = problem.errno in (errno.EEXIST, errno.EPIPE)
    cause = problem.strerror if is_ours else os.strerror(problem.errno) if problem.errno else problem
    return TacmmError(
        error("cannot-write", f"Could not write `{shown(draft.path)}`: {cause}. {outcome}", hint, draft.span)
    )


def _is_stream(path: Path) -> bool:
    """Whether something other than a file or a folder has this name, such as a pipe."""
    try:
        return stat.S_IFMT(path.stat().st_mode) not in (stat.S_IFREG, stat.S_IFDIR)
    except OSError:
        return False


def _opened_stream(path: Path) -> int:
    """Opens a pipe or a device for writing. A plain `open` would wait for ever on a pipe that nobody reads."""
    if not path.is_fifo():
        if not path.is_char_device():
            raise PermissionError(errno.EPERM, "Neither a file nor a pipe")
        return os.open(path, os.O_WRONLY)
    deadline = time.monotonic() + READER_SECONDS
    while time.monotonic() < deadline:
        try:
            handle = os.open(path, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as problem:
            if problem.errno != errno.ENXIO:
                raise
            time.sleep(0.02)
        else:
            os.set_blocking(handle, True)
            return handle
    raise BrokenPipeError(errno.EPIPE, "It is a pipe, and no program is reading it")
