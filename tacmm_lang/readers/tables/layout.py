"""The layout of a table: the names of its columns, where its rows start, and its shape."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Fix, Span, TacmmError, note, warning
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables import looks, names
from tacmm_lang.readers.tables.dialect import Sample
from tacmm_lang.readers.tables.guesses import settled
from tacmm_lang.readers.tables.header import HeaderSearch
from tacmm_lang.readers.tables.rows import COMMENT_MARKS, TextRow, column_of, unclosed_quote, usual_width
from tacmm_lang.readers.tables.shapes import Shape, lacks_corner, shape_below_header, shape_without_header

DIRECTED, UNDIRECTED = Fix.of(directed=True), Fix.of(undirected=True)
_TYPE = re.compile(
    r"<?(u?(tiny|small|big)?int(eger|\d+)?|long|float\d*|double|real|num(eric|ber)|decimal|str(ing)?|n?(var)?char2?"
    r"|text|bool(ean)?|date(time\d*)?|timestamp|object|chr|dbl|lgl|dttm)(\([\d, ]+\)|\[ns\])?>?",
    re.IGNORECASE,
)
_SAYS_UNDIRECTED = re.compile(r"[#%\s]*(an? |type: *|graph: *)?undirected\b", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]
    """A distinct name for each column. One that has none is `column3` and so on."""
    header: tuple[str, ...] | None
    """The header's own cells, which may be empty or repeated."""
    rows: Sequence[TextRow]
    """The first rows of the body."""
    span: Span
    """The header, or else the first row."""
    shape: Shape = "table"
    commented_header: tuple[str, ...] | None = None
    """The cells of the header with their `#` or `%`, if it has one."""
    later_rows: Sequence[TextRow] = ()
    """Some rows from all over the rest of a long table."""
    is_found: bool = False
    """It was worked out from rows of text, and not given by the format."""
    types_line: int | None = None
    """The row between the header and the body that gives each column's type."""

    @staticmethod
    def of(header: Sequence[str], rows: Sequence[TextRow], span: Span) -> "Layout":
        return Layout(_distinct(header), tuple(header), rows, span)

    def sample_of(self, column: int) -> list[str]:
        """Returns some filled cells of a column, in the file's order."""
        rows = [row for row in (*self.rows, *self.later_rows) if not self._is_remark(row)]
        return column_of(rows, column)

    def reference(self, column: int) -> str | int:
        """Returns what a hint should call a column: its name if that is plain and its own, or else its number."""
        name = self.names[column]
        is_own = list(map(names.key, self.header or ())).count(names.key(name)) == 1
        return name if is_own and name.isprintable() and "`" not in name and not name.isdecimal() else column + 1

    def _is_remark(self, row: TextRow) -> bool:
        first = "".join(row.cells[:1])
        return first.startswith(COMMENT_MARKS) and (row.width != len(self.names) or not first[1:2].strip())


def find_layout(reading: Reading, sample: Sample) -> Layout:
    """Works out the layout from a table's first rows, and reports what it had to guess."""
    search = HeaderSearch(reading, sample)
    if not search.rows:
        return Layout((), None, (), reading.whole_file)
    first, header, is_commented = settled(reading, search.start())
    span = sample.span(first.line)
    if first.is_unclosed:
        raise TacmmError(unclosed_quote(span))
    above = [row for row in sample.rows if row.line < first.line]
    below = [row for row in sample.rows if row.line > first.line]
    if above:
        reading.detected["skipped"] = f"{counted(len(above), 'title or comment line')} at the top"
        _heed_remark_on_direction(reading, sample, above)
    types_line = below[0].line if header is not None and below and _is_row_of_types(below[0], below[1:]) else None
    if types_line:
        message = f"A row of `{reading.file_name}` gives the type of each column, and was left out."
        reading.diagnostics.append(note("rows-skipped", message, None, sample.span(types_line)))
        below = below[1:]
    reading.detected["header"] = "none" if header is None else f"line {first.line}"
    if header is None:
        rows = [row for row in search.rows if row.line >= first.line]
        width = usual_width(rows)
        shape = settled(reading, shape_without_header(reading, rows, width, span, sample.is_whole))
        return Layout(_distinct([""] * width), None, [first, *below], span, shape, None, sample.later_rows, True)
    shape = settled(reading, shape_below_header(reading, header, below, span, sample.is_whole))
    if shape == "matrix" and lacks_corner(header, below):
        header = ["", *header]
    written = tuple(first.cells[: first.width]) if is_commented else None
    return Layout(_distinct(header), tuple(header), below, span, shape, written, sample.later_rows, True, types_line)


def _is_row_of_types(row: TextRow, below: Sequence[TextRow]) -> bool:
    """Whether a row gives the type of each column, as `INT INT` does. A network of classes has such names as nodes."""
    cells = row.cells[: row.width]
    if len(cells) < 2 or not all(map(_TYPE.fullmatch, cells)) or any(set(cells) & set(each.cells) for each in below):
        return False
    has_caption = any(looks.is_caption(cell, column_of(below, column)) for column, cell in enumerate(cells))
    return has_caption or (bool(below) and cells[0] == cells[1])


def _heed_remark_on_direction(reading: Reading, sample: Sample, above: Sequence[TextRow]) -> None:
    """Warns where a comment says `Undirected graph`, as SNAP's files do, and the options are silent."""
    if reading.request.purpose == "nodes" or {"directed", "undirected"} & reading.options.keys():
        return
    if remark := next((row for row in above if _SAYS_UNDIRECTED.match(" ".join(row.cells))), None):
        message = "This line calls the network undirected, but its rows were read as going one way."
        hint = f"Say which you want: {UNDIRECTED} or {DIRECTED}."
        doubt = warning("doubtful-direction", message, hint, sample.span(remark.line))
        reading.diagnostics.append(doubt.offering(UNDIRECTED, DIRECTED))


def _distinct(header: Sequence[str]) -> tuple[str, ...]:
    taken: dict[str, None] = {}
    for number, written in enumerate(header, start=1):
        name = " ".join(written.split()) or f"column{number}"
        while name in taken:
            name += f" ({number})"
        taken[name] = None
    return tuple(taken)
