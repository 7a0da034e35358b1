"""Prints diagnostics in a terminal: errors in full, with the marked line, and warnings and notes in brief."""

import re
from collections.abc import Iterable

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from tacmm_lang.common.escapes import printable
from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.output.console import plain, print_indented, wrapped

_COLOURS = {"error": "red", "warning": "yellow", "note": "blue"}
_LINES_OF_A_NOTE = 2


def show_diagnostics(console: Console, diagnostics: Iterable[Diagnostic]) -> None:
    """Prints each diagnostic in full."""
    for diagnostic in diagnostics:
        print_indented(console, _title(diagnostic) + _prose(diagnostic.message), hanging=2)
        if diagnostic.span:
            _show_place(console, diagnostic.span, _COLOURS[diagnostic.severity])
        if diagnostic.hint:
            _show_hint(console, diagnostic.hint)
        console.print()


class BriefMessages:
    """Prints the diagnostics of one run so that they do not bury its results. A hint is said once."""

    def __init__(self, console: Console, way_to_more: str) -> None:
        self._console = console
        self._way_to_more = way_to_more
        self._hints: set[str | None] = {None}
        self._left_out_a_hint = False

    def show(self, diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in diagnostics:
            if diagnostic.severity == "error":
                show_diagnostics(self._console, [diagnostic])
                self._left_out_a_hint = False  # The error should be the last thing on the screen.
            elif not diagnostic.quiet:
                self._show_briefly(diagnostic)

    def finish(self) -> None:
        """Says where the hints are that did not fit."""
        if self._left_out_a_hint:
            print_indented(self._console, plain(self._way_to_more, "dim"))

    def _show_briefly(self, diagnostic: Diagnostic) -> None:
        console, span = self._console, diagnostic.span
        hint = None if diagnostic.hint in self._hints else diagnostic.hint
        text = _title(diagnostic) + _prose(diagnostic.message)
        place = plain(f" ({span.file}:{span.line})" if span.line else f" ({span.file})", "dim") if span else Text()
        if diagnostic.severity == "warning":
            print_indented(console, text + place, hanging=2)
            if span and span.excerpt and span.end_column is None:  # A row of data, which the user has not seen.
                _show_excerpt(console, span, "yellow")
            if hint:
                _show_hint(console, hint)
        else:
            advice = _prose(f" {hint}") if hint else Text()
            forms = [text + advice + place, text + advice, text + place]
            text = next((each for each in forms if len(wrapped(console, each, taken=2)) <= _LINES_OF_A_NOTE), text)
            print_indented(console, text, hanging=2)
            if advice.plain not in text.plain:
                self._left_out_a_hint, hint = True, None
        self._hints.add(hint)


def _title(diagnostic: Diagnostic) -> Text:
    colour = _COLOURS[diagnostic.severity]
    return Text.assemble((diagnostic.severity, f"bold {colour}"), (f"[{diagnostic.code}]", colour), ": ")


def _show_hint(console: Console, hint: str) -> None:
    print_indented(console, Text.assemble(("hint: ", "bold green"), _prose(hint)), 2, hanging=6)


def _prose(sentences: str) -> Text:
    text = plain(sentences)
    text.highlight_regex(re.compile("`[^`]*`"), "bold")
    return text


def _show_place(console: Console, span: Span, colour: str) -> None:
    place = ":".join(str(part) for part in (span.file, span.line, span.column) if part)
    console.print(Text("  --> ", "dim") + plain(place, "not dim"), soft_wrap=True)
    _show_excerpt(console, span, colour)


def _show_excerpt(console: Console, span: Span, colour: str) -> None:
    if span.excerpt is None:
        return
    gutter = f"  {span.line or '':>3} | "
    before, marked, after = _fitted(span, span.excerpt.replace("\t", " "), max(console.width - len(gutter), 20))
    console.print(Text.assemble((gutter, "dim"), before, (marked, "bold"), after.rstrip()), soft_wrap=True)
    if span.column:
        marks = " " * cell_len(before) + "^" * max(cell_len(marked), 1)
        console.print(Text.assemble((f"{'| ':>{len(gutter)}}", "dim"), (marks, f"bold {colour}")), soft_wrap=True)


def _fitted(span: Span, line: str, room: int) -> tuple[str, str, str]:
    """Splits the line into the parts before, in and after the mark, and shortens its ends to fit in `room`."""
    start = (span.column or 1) - 1
    end = (span.end_column or start + 2) - 1 if span.end_line in (None, span.line) else len(line)
    end = end if span.column else start
    before, marked, after = printable(line[:start]), printable(line[start:end]), printable(line[end:])
    if len(before) + len(marked) > room - 3 and len(before) > room // 3:
        before = "..." + before[-max(room // 3, room - len(marked) - 16) :]
    left = room - len(before)
    if len(marked) > left:
        return before, marked[: left - 3], "..."
    left -= len(marked)
    return before, marked, after if len(after) <= left else after[: max(left - 3, 0)] + "..."
