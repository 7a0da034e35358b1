"""Splits delimited text into rows, and knows the line of each."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tacmm_lang.diagnostics import Diagnostic, Span, error, note

BLANKS = " "
"""The separator that stands for any run of spaces and tabs."""
COMMENT_MARKS = ("#", "%")
MOST_REPORTED = 5

_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
_GAP = re.compile(r"[ \t]+")

csv.field_size_limit(max(csv.field_size_limit(), 2**24))


class TextRow(NamedTuple):
    """One row of a table, with the line on which it starts."""

    line: int
    cells: list[str]
    is_unclosed: bool = False
    """It opens a quote that it does not close."""

    @property
    def width(self) -> int:
        """The number of cells, not counting empty ones at the end."""
        width = len(self.cells)
        while width and not trimmed(self.cells[width - 1]):
            width -= 1
        return width


class CutShort(TextRow):
    """A row whose quote is still open where the lines end, so that further lines might close it."""


def usual_width(rows: Sequence[TextRow]) -> int:
    """Returns the commonest width of the rows. A width of 1, as titles have, counts only if there is no other."""
    counts = Counter(row.width for row in rows)
    return max(counts, key=lambda width: (width > 1, counts[width]), default=0)


def column_of(rows: Sequence[TextRow], column: int) -> list[str]:
    """Returns the filled cells of one column."""
    return [row.cells[column] for row in rows if column < len(row.cells) and row.cells[column]]


def trimmed(cell: str) -> str:
    """Removes spaces and invisible characters from both ends."""
    return cell.strip().strip(_INVISIBLE).strip()


def cell_text(value: object) -> str:
    """Spells a typed cell as its user sees it: a whole number is `7`, not `7.0`."""
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e21:
        return str(int(value))
    return str(value)


def split_rows(lines: Sequence[str], first_line: int, separator: str) -> Iterator[TextRow]:
    """Splits the lines that are not empty into cells. A quoted cell may run over several lines."""
    index = 0
    while index < len(lines):
        if '"' in lines[index]:
            cells, line_count = _quoted(lines, index, separator)
            kind = TextRow if line_count else CutShort
            yield kind(first_line + index, cells or _split(lines[index], separator), is_unclosed=not cells)
            index += line_count or 1
        else:
            if lines[index]:
                yield TextRow(first_line + index, _split(lines[index], separator))
            index += 1


def unclosed_quote(span: Span) -> Diagnostic:
    hint = 'Close the quote on this line, or remove it. Inside quotes, a quote is written twice: "5"" disk".'
    return error("unclosed-quote", "This row opens a quote and does not close it.", hint, span)


def too_many(count: int, span: Span) -> list[Diagnostic]:
    """Returns a note that only the first faults are shown, if there are more."""
    message = f"{count:,} rows of this file have such faults. Only the first {MOST_REPORTED} are shown."
    return [note("more-faults", message, None, span)] if count > MOST_REPORTED else []


def _split(line: str, separator: str) -> list[str]:
    return _GAP.split(line.strip(" \t")) if separator == BLANKS else line.split(separator)


def _quoted(lines: Sequence[str], start: int, separator: str) -> tuple[list[str], int]:
    """Splits a row that holds quotes. Returns its cells, or none if a quote stays open, and how many lines it takes.

    The count is 0 if the lines end within the quote.
    """

    def following(end: int) -> Iterator[str]:
        for index in range(start, end):
            yield (lines[index].replace("\t", " ").strip() if separator == BLANKS else lines[index]) + "\n"

    reader = csv.reader(following(len(lines)), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error as problem:
        if "end of data" in str(problem):
            return [], 0
        # Text after a closing quote, as in `"Ann" ,Bob`, is harmless while the quotes stay on one line.
        try:
            cells = next(csv.reader(following(start + 1), delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [], 1
        is_open = cells[-1].endswith("\n") or lines[start].count('"') % 2
        return ([] if is_open else cells), 1
    widths = [len(_split(line, separator)) for line in lines[start : start + reader.line_num] if line]
    # Two stray quotes can pair up across lines that are each a row of their own.
    if len(widths) > 1 and len(set(widths)) == 1 and widths[0] >= max(2, len(cells)):
        return [], 1
    return cells, reader.line_num
