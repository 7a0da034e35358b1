"""One reading of one data statement: its options, and all that is noticed on the way."""

import hashlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Generic, TypeVar

from tacmm_lang.data_requests import DataRequest, FormatName, LeftOut, Options
from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.readers.files.compression import compression_of, without_compression_suffix
from tacmm_lang.readers.files.contents import contents
from tacmm_lang.readers.files.decoding import Document, decoded, span_in_file

T = TypeVar("T")


class _ReadOnce(Generic[T]):
    """Like `cached_property`, which in Python 3.11 has one lock for all objects and so reads files in turn."""

    def __init__(self, read: Callable[[Any], T]) -> None:
        self._read = read

    def __get__(self, reading: object, _owner: object = None) -> T:
        value = vars(reading)[self._read.__name__] = self._read(reading)
        return value


@dataclass
class Reading:
    """Gives a format's reader the options and the content of its file, and collects what the reader has to say."""

    request: DataRequest
    detected: dict[str, str] = field(default_factory=dict)
    """How the file was read, by topic, for `describe`."""
    diagnostics: list[Diagnostic] = field(default_factory=list)
    files: dict[Path, str | None] = field(default_factory=dict)
    """Each file that was read, with its SHA-256. One that was looked for in vain has None, as it may yet appear."""
    folders: list[Path] = field(default_factory=list)
    """The folders whose files were listed."""
    left_out: Counter[LeftOut] = field(default_factory=Counter)
    """How many records gave no edge, for each reason. A format's reader counts those that it does not list."""
    keeps_records: bool = False
    """Even a long plain list is to keep its rows."""

    format: FormatName | None = None
    """Known once its reader has been chosen."""
    inner_name: str | None = None
    """The name of the file in a zip."""
    sheet: str | None = None
    """The sheet that was read, of a workbook."""
    is_empty: bool = False

    @cached_property
    def options(self) -> Options:
        return self.request.given

    @property
    def name(self) -> str:
        """How messages spell the file."""
        return "<stdin>" if self.request.path == Path("-") else self.request.shown_path or str(self.request.path)

    @property
    def file_name(self) -> str:
        """The last part of the path, without `.gz` or the like. For a zip, the name of the file in it."""
        return self.inner_name or without_compression_suffix(self.request.path.name)

    @property
    def whole_file(self) -> Span:
        return Span(self.name)

    @_ReadOnce
    def content(self) -> bytes:
        """The file's bytes, decompressed if need be."""
        content = contents(self.request.path, self.name, self.request.span)
        if self.request.path.is_absolute():
            self.files[self.request.path] = hashlib.sha256(content).hexdigest()
        if not compression_of(content) and not content.startswith(b"PK"):
            return content
        from tacmm_lang.readers.files.archives import extracted  # Importing zipfile would slow every start.

        content, compression, inner_name = extracted(content, self.whole_file)
        if compression:
            self.detected["compression"] = compression
        if inner_name:
            self.inner_name = self.detected["file in the zip"] = inner_name
        return content

    @_ReadOnce
    def document(self) -> Document:
        """The file as text."""
        document = decoded(self.name, self.content, self.options.get("encoding"), self.diagnostics.append)
        self.detected["encoding"] = document.encoding
        return document

    def let_go_of_text(self) -> Callable[[int], Span]:
        """Stops holding the file's bytes, if it is on a disk. Returns what gives the place of a line from then on."""
        document, path = self.document, self.request.path
        if not self.files.get(path) or not _is_file(path) or self.inner_name:
            return document.span
        del self.document, self.content
        return partial(span_in_file, path, document.name, document.encoding)

    def companion(self, *candidates: Path, **options: Any) -> "Reading | None":
        """Starts the reading of a file that belongs with this one: the first of the candidates that exists."""
        for path in candidates:
            if _is_file(path):
                is_beside = path.parent == self.request.path.parent
                shown = str(Path(self.name).with_name(path.name) if is_beside else path)
                inherited: dict[str, Any] = {
                    name: value for name, value in self.options.items() if name in ("encoding", "decimal")
                }
                request = DataRequest("layer", path, tuple((inherited | options).items()), shown, self.request.span)
                return Reading(request, {}, self.diagnostics, self.files)
            self.files[path] = None
        return None


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
