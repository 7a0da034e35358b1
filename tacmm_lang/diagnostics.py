"""One record for every message to the user, whether it ends up in a terminal, in JSON or in an editor."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from tacmm_lang.common.escapes import printable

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


OptionValue = str | int | bool | tuple[str | int, ...]
_BARE_WORDS = ("format", "duplicates", "loops", "negative")
"""The options whose values are written with no quotes."""


@dataclass(frozen=True, slots=True)
class Fix:
    """Options that would settle a doubt or mend a fault. In an f-string it gives them as a hint does: `with a = 1`."""

    options: tuple[tuple[str, OptionValue], ...] = ()

    @staticmethod
    def of(**options: OptionValue) -> "Fix":
        return Fix(tuple(options.items()))

    def spellings(self) -> list[str]:
        """Each option as a scenario writes it."""
        return [_option(name, value) for name, value in self.options]

    def __str__(self) -> str:
        return f"`with {', '.join(self.spellings())}`"


def _option(name: str, value: OptionValue) -> str:
    if value is True and name != "header":
        return name
    return f"{name} = {value if name in _BARE_WORDS else _value(value)}"


def _value(value: OptionValue) -> str:
    if isinstance(value, tuple):
        return "{" + ", ".join(map(_value, value)) + "}"
    return '"' + value.replace('"', '""') + '"' if isinstance(value, str) else str(value).lower()


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """What is wrong (`message`), where (`span`) and what to do about it (`hint`). A `code` never changes."""

    severity: Severity
    code: str
    message: str
    hint: str | None = None
    span: Span | None = None
    fixes: tuple[Fix, ...] = field(default=(), repr=False)
    """The options that the hint offers, the likeliest first. Code acts on these, and never on the words."""
    quiet: bool = field(default=False, compare=False, repr=False)
    """Only JSON, `describe`, the report's appendix and `--verbose` show it."""

    def offering(self, *fixes: Fix) -> "Diagnostic":
        return replace(self, fixes=fixes)

    def __str__(self) -> str:
        place = ""
        if self.span:
            place = ":".join(str(part) for part in (self.span.file, self.span.line, self.span.column) if part) + ": "
        return printable(f"{place}{self.severity}[{self.code}]: {self.message} {self.hint or ''}".rstrip())


def error(code: str, message: str, hint: str | None = None, span: Span | None = None) -> Diagnostic:
    """A mistake that stops the run. Write `code` as a literal, so that the tests find it."""
    return Diagnostic("error", code, message, hint, span)


def warning(code: str, message: str, hint: str | None = None, span: Span | None = None) -> Diagnostic:
    """A sign that the result may not be what the user meant."""
    return Diagnostic("warning", code, message, hint, span)


def note(code: str, message: str, hint: str | None = None, span: Span | None = None) -> Diagnostic:
    """A remark on what was assumed."""
    return Diagnostic("note", code, message, hint, span)


def has_errors(diagnostics: Iterable[Diagnostic]) -> bool:
    return any(diagnostic.severity == "error" for diagnostic in diagnostics)


class TacmmError(Exception):
    """A mistake in a scenario or in its data. `diagnostics` holds everything that was found."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(self._render_traceback_())

    def _render_traceback_(self) -> list[str]:
        """Gives IPython the messages to show in place of our stack, which says nothing about the user's mistake."""
        return [str(diagnostic) for diagnostic in self.diagnostics]
