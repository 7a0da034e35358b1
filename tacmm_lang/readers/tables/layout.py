"""Where a table starts, whether it has a header, and whether it is a matrix."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from tacmm_lang.diagnostics import Span, TacmmError, warning
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables import names
from tacmm_lang.readers.tables.dialect import Sample
from tacmm_lang.readers.tables.records import BLANKS, COMMENT_MARKS, Record, looks_numeric, unclosed_quote
from tacmm_lang.wording import counted, listed

_MOST_TITLE_ROWS = 30
_COLUMN_OPTIONS = ("source", "target", "weight", "layer", "id", "label")


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]
    """Distinct. A column with no name is `column3` and so on."""
    header: tuple[str, ...] | None
    """As written."""
    rows: Sequence[Record]
    """The first rows of the body."""
    span: Span
    """The header, or else the first row."""
    shape: Literal["table", "matrix", "extended"] = "table"

    @staticmethod
    def of(header: Sequence[str], rows: Sequence[Record], span: Span) -> "Layout":
        return Layout(_distinct(header), tuple(header), rows, span)

    def sample_of(self, column: int) -> list[str]:
        return _cells(self.rows, column)


def find_layout(reading: Reading, sample: Sample) -> Layout:
    rows = [row for row in sample.rows if not _is_comment(row, reading)] or [
        row for row in sample.rows if row.width > 1 and len(row.cells[0]) > 1 and " " not in row.cells[0]
    ]
    if not rows:
        return Layout((), None, (), reading.whole_file)
    start, is_header = _start(reading, rows, sample.separator)
    first, width = rows[start], _usual_width(rows[start:])
    above = [row for row in sample.rows if row.line < first.line]
    below = [row for row in sample.rows if row.line > first.line]
    if first.is_unclosed:
        raise TacmmError(unclosed_quote(sample.span(first.line)))
    header = first.cells[: first.width] if is_header else None
    if not is_header and above and "header" not in reading.options:
        commented = _uncommented(above[-1], sample.separator)
        if len(commented) == width and names.names_ends(commented):
            header, below, first = commented, [first, *below], above.pop()
    if above:
        reading.findings["skipped"] = f"{counted(len(above), 'title or comment line')} at the top"
    reading.findings["header"] = "none" if header is None else f"line {first.line}"
    span = sample.span(first.line)
    if header is None:
        _doubt_skipped(reading, sample, above, width)
        shape = _headerless_shape(reading, rows[start:], width)
        return Layout(_distinct([""] * width), None, [first, *below], span, shape)
    if matrix_header := _matrix_header(reading, header, below):
        return Layout(_distinct(matrix_header), tuple(matrix_header), below, span, "matrix")
    return Layout.of(header, below, span)


def _is_comment(row: Record, reading: Reading) -> bool:
    first = row.cells[0]
    if first in COMMENT_MARKS and reading.findings.get("separator") != "space" and names.names_ends(row.cells):
        return False  # `#` heads a column of row numbers.
    is_hashtag = reading.options.get("header") is False and row.width > 1 and first[1:2].isalnum()
    return first.startswith(COMMENT_MARKS) and not is_hashtag


def _uncommented(row: Record, separator: str | None) -> list[str]:
    first, *rest = row.cells[: row.width]
    first = first.lstrip("#% ")
    return [first, *rest] if first or separator != BLANKS else rest


def _usual_width(rows: Sequence[Record]) -> int:
    counts = Counter(row.width for row in rows)
    return max(counts, key=lambda width: (width > 1, counts[width]))


def _cells(rows: Sequence[Record], column: int) -> list[str]:
    return [row.cells[column] for row in rows if column < len(row.cells) and row.cells[column]]


def _start(reading: Reading, rows: Sequence[Record], separator: str | None) -> tuple[int, bool]:
    """The first row after the titles, and whether it is a header."""
    options, width = reading.options, _usual_width(rows)
    asked = {names.key(options[each]) for each in _COLUMN_OPTIONS if isinstance(options.get(each), str)}
    for_edges = reading.request.purpose != "nodes"
    known = None
    for index, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        keys = set(map(names.key, row.cells))
        is_named = (asked and asked <= keys) or (names.names_ends(row.cells) if for_edges else keys & {*names.IDS[:2]})
        if is_named and (row.width >= width or separator != BLANKS) and options.get("header") is not False:
            known = index
            break
    for index, row in enumerate(rows[:known]):
        is_like_the_rest = row.width == width or (row.width > width and separator != BLANKS)
        later = rows[index + 1 :]
        is_data = row.cells[0] in {cell for each in later for cell in each.cells[:2]} and row.width > 1
        if is_data or (known is None and is_like_the_rest) or not later:
            if "header" in options or asked:
                return index, bool(options.get("header", True))
            return index, (_heads_edges if for_edges else _heads_nodes)(row, later) or options.get("format") == "matrix"
        if known is None and for_edges and row.width == width - 1 > 1 and set(row.cells) & set(_cells(later, 0)):
            return index, all(looks_numeric(cell) for each in later for cell in each.cells[1:] if cell)
    return known or 0, True


def _is_caption(cell: str, below: Sequence[str]) -> bool:
    """A word above numbers."""
    return bool(cell and below) and not looks_numeric(cell) and sum(map(looks_numeric, below)) > 0.8 * len(below)


def _heads_edges(row: Record, below: Sequence[Record]) -> bool:
    if names.names_ends(row.cells) or (not row.cells[0] and row.width > 2 and _has_numeric_body(below)):
        return True
    captions = [_is_caption(cell, _cells(below, column)) for column, cell in enumerate(row.cells)]
    if len(captions) > 1 and all(captions[1:]) and set(row.cells[1:]) & set(_cells(below, 0)) and row.width > 2:
        return True
    recurs = any(cell in _cells(below, 0) or cell in _cells(below, 1) for cell in row.cells[:2])
    if recurs or any(map(looks_numeric, row.cells)):
        return False
    keys = set(map(names.key, row.cells[2:]))
    return any(captions[2:]) or captions[:2] == [True, True] or bool(keys & {*names.WEIGHTS, *names.LAYERS})


def _heads_nodes(row: Record, below: Sequence[Record]) -> bool:
    if {*names.IDS, *names.NAMES} & set(map(names.key, row.cells)):
        return True
    columns = [(cell, _cells(below, column)) for column, cell in enumerate(row.cells) if cell]
    if any(_is_caption(cell, others) for cell, others in columns):
        return True
    return row.width > 1 and not any(looks_numeric(cell) or cell in others for cell, others in columns)


def _has_numeric_body(rows: Sequence[Record]) -> bool:
    cells = [cell for row in rows[:50] for cell in row.cells[1:] if cell]
    return sum(map(looks_numeric, cells)) >= 0.75 * len(cells)


def _matrix_header(reading: Reading, header: list[str], below: Sequence[Record]) -> list[str] | None:
    """With a corner cell, which R leaves out."""
    is_asked = reading.options.get("format") == "matrix"
    is_table = reading.request.purpose == "nodes" or {"format", "source", "target"} & reading.options.keys()
    if not is_asked and (is_table or names.names_ends(header) or not below or not _has_numeric_body(below)):
        return None
    row_labels = _cells(below, 0)
    shares_labels = 2 * len(set(row_labels) & set(header)) >= min(len(row_labels), len(header) - 1)
    if header[0] and (is_asked or shares_labels) and all(row.width == len(header) + 1 for row in below):
        return ["", *header]
    has_gaps = any(cell in ("", "0") for row in below for cell in row.cells[1:2])
    is_two_mode = len(header) > 3 and has_gaps and not any(map(looks_numeric, row_labels))
    is_matrix = len(set(row_labels)) == len(row_labels) and (shares_labels or is_two_mode) and len(header) > 2
    return header if is_asked or not header[0] or is_matrix else None


def _headerless_shape(reading: Reading, rows: Sequence[Record], width: int) -> Literal["table", "matrix", "extended"]:
    if reading.options.get("format") == "matrix":
        return "matrix"
    if width == 5 and not {"format", "source", "layer"} & reading.options.keys() and reading.request.purpose != "nodes":
        within_a_layer = [row for row in rows if row.width == 5 and row.cells[1] == row.cells[3]]
        if 2 * len(within_a_layer) > len(rows) and not any(row.cells[0] == row.cells[2] == "0" for row in rows):
            return "extended"
    return "table"


def _doubt_skipped(reading: Reading, sample: Sample, skipped: Sequence[Record], width: int) -> None:
    """With no header to mark the start, a line that was skipped may have been meant as a row."""
    doubtful = [
        row
        for row in skipped
        if not row.cells[0].startswith(COMMENT_MARKS) or (row.width == width and row.cells[0][1:2].isalnum())
    ]
    if doubtful:
        lines = listed([str(row.line) for row in doubtful])
        message = f"{'Lines' if doubtful[1:] else 'Line'} {lines} looked like a title or comment, and gave no row."
        hint = "If it is data, put a header such as `source,target` above it. Otherwise start it with `# `."
        reading.diagnostics.append(warning("line-skipped", message, hint, sample.span(doubtful[0].line)))


def _distinct(header: Sequence[str]) -> tuple[str, ...]:
    taken: dict[str, None] = {}
    for number, written in enumerate(header, start=1):
        name = " ".join(written.split()) or f"column{number}"
        while name in taken:
            name += f" ({number})"
        taken[name] = None
    return tuple(taken)
