"""Reads a large table from its file a piece at a time, so that the file never has to fit in memory."""

import codecs
import hashlib
import io
import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.readers.files.compression import compression_of
from tacmm_lang.readers.files.contents import opening
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.values.charsets import from_windows_1252

START_BYTES = 2**21
"""So much of a larger file is read to find its format and its layout."""

_LONGEST_EXCERPT = 300
_LINE_END = re.compile(rb"\r\n|\r|\n")


class FileStart(bytes):
    """The first lines of a large table, which stand in for its content."""


def read_start_only(reading: Reading, format_of: Callable[[Reading], str]) -> None:
    """Makes the content of a large table in UTF-8 or Windows-1252 a `FileStart`. Any other file is read whole."""
    path = reading.request.path
    if "content" in vars(reading) or not path.is_absolute():
        return
    with suppress(OSError, ValueError, TacmmError):
        if not path.is_file() or path.stat().st_size <= START_BYTES:
            return
        with path.open("rb") as file:
            start = file.read(START_BYTES)
        trial = Reading(reading.request)
        trial.content = FileStart(start[: start.rfind(b"\n") + 1])
        if compression_of(start) or b"\0" in start or 2 * len(trial.content) < START_BYTES:
            return
        if format_of(trial) in ("csv", "tsv") and codecs.lookup(trial.document.encoding).name in ("utf-8", "cp1252"):
            reading.content = trial.content


def file_start(reading: Reading) -> FileStart | None:
    """Returns the content if it is only the start of the file."""
    content = vars(reading).get("content")
    return content if isinstance(content, FileStart) else None


def read_whole(reading: Reading) -> None:
    """Undoes `read_start_only`, and takes back what was said of the encoding of the start alone."""
    del reading.content, reading.document
    reading.diagnostics[:] = [each for each in reading.diagnostics if each.code != "encoding-guessed"]


def offset_of(start: FileStart, line: int) -> int:
    """Finds where a line starts in the file, whatever ends its lines."""
    if line == 1:
        return 3 if start.startswith(b"\xef\xbb\xbf") else 0
    return next(islice(_LINE_END.finditer(start), line - 2, None)).end()


@dataclass
class LargeFile:
    """A file that has been read through, and to which we may come back for a line or for some cells."""

    path: Path
    name: str
    is_utf8: bool
    """If it is not, it is in Windows-1252."""
    digest: str = ""
    state: tuple[int, ...] = ()
    """What the system said of the file when it last had that digest."""
    piece_starts: tuple[tuple[int, int], ...] = ()
    """The number and the offset of some of its lines."""

    @contextmanager
    def read_through(self, statement: Span | None, start: int) -> Iterator[io.BufferedIOBase]:
        """Opens the file at `start`, and takes the digest of all that is read from it."""
        with opening(self.path, self.name, statement):
            self.state = self._present_state()
            file = _Hashed(io.FileIO(self.path))
        with file:
            file.readinto(bytearray(start))
            yield file
            self.digest = file.digest.hexdigest()

    @contextmanager
    def read_again(self) -> Iterator[io.BufferedIOBase]:
        """Opens the file, provided that it still holds what it did."""
        with opening(self.path, self.name, None), self.path.open("rb") as file:
            if (state := self._present_state()) != self.state:
                if hashlib.file_digest(file, "sha256").hexdigest() != self.digest:
                    raise self._changed()
                self.state = state
            yield file
            if self._present_state() != state:
                raise self._changed()

    def span(self, line: int) -> Span:
        """Returns the place of a line. Its text is left out if it cannot be read."""
        first, offset = self.piece_starts[bisect_right(self.piece_starts, line, key=lambda each: each[0]) - 1]
        try:
            with self.path.open("rb") as file:
                file.seek(offset)
                with io.TextIOWrapper(file, "latin-1") as lines:
                    text = next(islice(lines, line - first, None), "").rstrip("\n").encode("latin-1")
        except OSError:
            return Span(self.name, line)
        return Span(self.name, line, excerpt=self.as_utf8(text)[:_LONGEST_EXCERPT].decode(errors="ignore"))

    def as_utf8(self, content: bytes | bytearray) -> bytes:
        return bytes(content) if self.is_utf8 or content.isascii() else from_windows_1252(bytes(content)).encode()

    def _present_state(self) -> tuple[int, ...]:
        status = self.path.stat()
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino

    def _changed(self) -> TacmmError:
        message = f"`{self.name}` has changed since it was read, so its records cannot be looked up."
        return TacmmError(error("file-changed", message, "Run this again once the file is complete."))


class _Hashed(io.BufferedReader):
    def __init__(self, raw: io.FileIO) -> None:
        super().__init__(raw)
        self.digest = hashlib.sha256()

    def readinto(self, room: Any) -> int:
        count = super().readinto(room)
        self.digest.update(room[:count])
        return count
