"""A scenario's text, and places in it."""

import codecs
import re
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from tacmm_lang.diagnostics import Span, TacmmError, error

MOST_BYTES = 2_000_000


@dataclass(frozen=True)
class Source:
    name: str
    """Its name, as messages spell it."""
    text: str
    folder: Path = field(default_factory=Path.cwd)
    """Where its relative paths start."""
    file: Path | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", re.sub(r"\r\n?", "\n", self.text.removeprefix("\ufeff")))

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def span(self, start: int, end: int) -> Span:
        line, end_line = bisect_right(self._line_starts, start), bisect_right(self._line_starts, end)
        column, end_column = start - self._line_starts[line - 1] + 1, end - self._line_starts[end_line - 1] + 1
        return Span(self.name, line, column, end_line, end_column, self.lines[line - 1])

    def offsets(self, span: Span) -> tuple[int, int]:
        """Finds where in the text a span starts and ends."""
        assert span.line and span.column and span.end_line and span.end_column
        starts = self._line_starts
        return starts[span.line - 1] + span.column - 1, starts[span.end_line - 1] + span.end_column - 1


def refuse_oversized(name: str, size: int) -> None:
    if size > MOST_BYTES:
        message = f"This scenario is over the limit of {MOST_BYTES // 10**6} MB."
        hint = "Keep the edges in a file of their own, and write `layer NAME from FILE`."
        raise TacmmError(error("scenario-too-large", message, hint, Span(name)))


def encoding_of(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if content[:200].count(0) > len(content[:200]) // 4:
        return "utf-16-be" if content[:200:2].count(0) > content[1:200:2].count(0) else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(name: str, content: bytes) -> str:
    refuse_oversized(name, len(content))
    try:
        text = content.decode(encoding_of(content))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        hint = "A scenario is plain text. Save it as UTF-8; data files are named in it with `layer NAME from FILE`."
        raise TacmmError(error("scenario-not-text", "This file is not a scenario.", hint, Span(name)))
    return text
