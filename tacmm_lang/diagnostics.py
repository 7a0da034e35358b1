"""One record for every message to the user, whether it ends up in a terminal, in JSON or in an editor."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True, slots=True)
class Span:
    """A place in a scenario or a data file. Lines and columns count from 1; `end_column` is past the end."""

    file: str
    line: int | None = None
    column: int | None = None
    end_line: int | None = None
    end_column: int | None = None
    excerpt: str | None = field(default=None, repr=False)
    """The text of `line`, to be shown under the message."""


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """What is wrong (`message`), where (`span`) and what to do about it (`hint`). A `code` never changes."""

    severity: Severity
    code: str
    message: str
    hint: str | None = None
    span: Span | None = None

    def __str__(self) -> str:
        place = ""
        if self.span:
            place = ":".join(str(part) for part in (self.span.file, self.span.line, self.span.column) if part) + ": "
        return f"{place}{self.severity}[{self.code}]: {self.message}" + (f" ({self.hint})" if self.hint else "")


def error(code: str, message: str, hint: str | None = None, span: Span | None = None) -> Diagnostic:
    return Diagnostic("error", code, message, hint, span)


def warning(code: str, message: str, hint: str | None = None, span: Span | None = None) -> Diagnostic:
    return Diagnostic("warning", code, message, hint, span)


def note(code: str, message: str, hint: str | None = None, span: Span | None = None) -> Diagnostic:
    return Diagnostic("note", code, message, hint, span)


def has_errors(diagnostics: Iterable[Diagnostic]) -> bool:
    return any(diagnostic.severity == "error" for diagnostic in diagnostics)


class TacmmError(Exception):
    """A mistake in a scenario or in its data. `diagnostics` holds everything that was found."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))
