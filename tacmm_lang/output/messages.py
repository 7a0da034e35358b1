"""Prints diagnostics in a terminal: the message, the marked line and the hint."""

import re
from collections.abc import Iterable

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from tacmm_lang.common.escapes import printable
from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.output.console import plain, print_indented

_COLOURS = {"error": "red", "warning": "yellow", "note": "blue"}


def show_diagnostics(console: Console, diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        colour = _COLOURS[diagnostic.severity]
        title = Text.assemble((diagnostic.severity, f"bold {colour}"), (f"[{diagnostic.code}]", colour), ": ")
        print_indented(console, title + _prose(diagnostic.message), hanging=2)
        if diagnostic.span:
            _show_place(console, diagnostic.span, colour)
        if diagnostic.hint:
            print_indented(console, Text.assemble(("hint: ", "bold green"), _prose(diagnostic.hint)), 2, hanging=6)
        console.print()


def _prose(sentences: str) -> Text:
    text = plain(sentences)
    text.highlight_regex(re.compile("`[^`]*`"), "bold")
    return text


def _show_place(console: Console, span: Span, colour: str) -> None:
    place = ":".join(str(part) for part in (span.file, span.line, span.column) if part)
    console.print(Text("  --> ", "dim") + plain(place, "not dim"), soft_wrap=True)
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
