"""One reading of one data statement: its options, and all that is noticed on the way."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.inputs import DataRequest
from tacmm_lang.readers.contents import contents, unpacked
from tacmm_lang.readers.decoding import Document, decoded

_GZIP_START = b"\x1f\x8b"


@dataclass
class Reading:
    request: DataRequest
    findings: dict[str, str] = field(default_factory=dict)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    files: dict[Path, str | None] = field(default_factory=dict)
    """With the SHA-256 of what was read. None for a file that was looked for in vain, and may yet appear."""
    folders: list[Path] = field(default_factory=list)
    """The folders whose files were listed."""
    keeps_records: bool = False
    """Even a long plain list is to keep its rows."""

    @cached_property
    def options(self) -> dict[str, Any]:
        return dict(self.request.options)

    @property
    def name(self) -> str:
        return "<stdin>" if self.request.path == Path("-") else self.request.shown_path or str(self.request.path)

    @property
    def file_name(self) -> str:
        """Without `.gz`."""
        name = self.request.path.name
        return name[:-3] if name.lower().endswith(".gz") else name

    @property
    def whole_file(self) -> Span:
        return Span(self.name)

    @cached_property
    def content(self) -> bytes:
        content = contents(self.request.path, self.name, self.request.span)
        if self.request.path.is_absolute():
            self.files[self.request.path] = hashlib.sha256(content).hexdigest()
        if not content.startswith(_GZIP_START):
            return content
        self.findings["compression"] = "gzip"
        return unpacked(content, self.name)

    @cached_property
    def document(self) -> Document:
        document = decoded(self.name, self.content, self.options.get("encoding"), self.diagnostics.append)
        self.findings["encoding"] = document.encoding
        return document

    def companion(self, *candidates: Path, **options: Any) -> "Reading | None":
        """The reading of a file that belongs with this one: the first of the candidates that exists."""
        for path in candidates:
            if _is_file(path):
                is_beside = path.parent == self.request.path.parent
                shown = str(Path(self.name).with_name(path.name) if is_beside else path)
                inherited = {name: self.options[name] for name in ("encoding", "decimal") if name in self.options}
                request = DataRequest("layer", path, tuple((inherited | options).items()), shown, self.request.span)
                return Reading(request, {}, self.diagnostics, self.files)
            self.files[path] = None
        return None


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
