"""Finds where a table starts, below any titles and comments, and whether it has a header."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tacmm_lang.common.wording import listed
from tacmm_lang.data_requests import COLUMN_OPTIONS
from tacmm_lang.diagnostics import Diagnostic, Fix, Span, warning
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables import looks, names
from tacmm_lang.readers.tables.dialect import Sample
from tacmm_lang.readers.tables.guesses import Certain, Decision, Guess
from tacmm_lang.readers.tables.rows import BLANKS, COMMENT_MARKS, TextRow, column_of, usual_width
from tacmm_lang.readers.tables.shapes import has_numeric_body, has_zero_diagonal
from tacmm_lang.values.numbers import looks_numeric

WITH_HEADER, NO_HEADER = Fix.of(header=True), Fix.of(header=False)

_MOST_TITLE_ROWS = 30


class Start(NamedTuple):
    row: TextRow
    """The header as it is written, or else the first row of data."""
    header: list[str] | None
    is_commented: bool = False
    """The header is a `#` or `%` line."""


class HeaderSearch:
    """Weighs the first rows of one table."""

    def __init__(self, reading: Reading, sample: Sample) -> None:
        self._sample = sample
        self._options = reading.options
        self._for_nodes = reading.request.purpose == "nodes"
        self._asked = asked_names(reading, usual_width(sample.rows))
        uncommented = [row for row in sample.rows if not self._is_comment(row)]
        self.rows = uncommented or [row for row in sample.rows if self._could_start_with_hashtag(row)]
        self._width = usual_width(self.rows)

    def start(self) -> Decision[Start]:
        """Decides which row is the header, or else the first row of data. There must be `rows`."""
        if self._has_r_row_numbers():
            return Certain(Start(self.rows[0], ["", *self.rows[0].cells]))
        if (index := self._named_header()) is not None:
            return self._below_titles(index)
        index = self._first_full_row()
        row, later = self.rows[index], self.rows[index + 1 :]
        above = [each for each in self._sample.rows if each.line < row.line]
        if above and (decision := self._commented_header(above[-1], row, later)):
            return decision
        if self._options.get("header") is False:
            return self._without_header(row, above)
        if self._options.get("header") or self._asked:
            return self._with_asked_header(row, above, later)
        if self._options.get("format") == "matrix":
            return self._top_of_matrix(row, later)
        if self._for_nodes:
            return self._top_of_nodes(row, later)
        is_r_matrix = self._lacks_corner(row, later) and has_numeric_body(later)
        return Certain(_headed_by(row)) if is_r_matrix or _heads_edges(row, later) else self._without_header(row, above)

    def _is_comment(self, row: TextRow) -> bool:
        first = row.cells[0]
        if first in COMMENT_MARKS and self._sample.separator != BLANKS and self._names_columns(row.cells):
            return False  # A lone `#` heads a column of row numbers.
        if self._options.get("header") is False and row.width > 1 and first[1:2].isalnum():
            return first.startswith(COMMENT_MARKS) and self._is_marked_header(row)
        return first.startswith(COMMENT_MARKS)

    def _is_marked_header(self, row: TextRow) -> bool:
        """Whether a row that starts with `#` and a word is a header, though the options say that there is none."""
        below = [each for each in self._sample.rows if each.line > row.line]
        is_above_weights = row.width > 2 and looks.is_caption(row.cells[2], column_of(below, 2))
        return is_above_weights or self._names_columns([row.cells[0][1:], *row.cells[1:]])

    def _could_start_with_hashtag(self, row: TextRow) -> bool:
        is_one_word = len(row.cells[0]) > 1 and " " not in row.cells[0]
        return row.width > 1 and is_one_word and not self._names_columns([row.cells[0][1:], *row.cells[1:]])

    def _names_columns(self, cells: Sequence[str]) -> bool:
        """Whether the cells hold the names that the options ask for, or the usual names of the ends or the id."""
        keys = set(map(names.key, cells))
        if self._asked and self._asked <= keys:
            return True
        return not keys.isdisjoint(names.IDS) if self._for_nodes else names.names_ends(cells)

    def _named_header(self) -> int | None:
        """Finds the first row that names the columns, unless the data has begun above it."""
        if self._options.get("header") is False:
            return None
        for index, row in enumerate(self.rows[:_MOST_TITLE_ROWS]):
            later = self.rows[index + 1 :]
            if _is_group_titles(row, later):
                continue
            is_wide_enough = row.width >= self._width or self._sample.separator != BLANKS
            if is_wide_enough and self._names_columns(row.cells):
                return None if self._is_node_called_id(index) else index
            if _is_surely_data(row, later):
                return None
        return None

    def _is_node_called_id(self, index: int) -> bool:
        """Whether a word such as `ID` or `actor` is merely a value in a table of nodes that began further up."""
        keys = list(map(names.key, self.rows[index].cells))
        if not self._for_nodes or (self._asked and self._asked <= set(keys)):
            return False
        comments = [row for row in self._sample.rows if row.line < self.rows[0].line]
        earlier = self._doubtful_titles(index) or [row for row in comments[-1:] if row.width == self._width]
        return bool(earlier) and keys[0] not in names.IDS and len(names.USUAL.intersection(keys)) < 2

    def _doubtful_titles(self, index: int) -> list[TextRow]:
        """Lists the rows above a header that fill the table's width, with no empty line to set them apart."""
        header = self.rows[index]
        return [
            row
            for number, row in enumerate(self.rows[:index])
            if row.width == header.width > 1
            and all(row.cells[: row.width])
            and header.line - row.line == index - number
            and not row.cells[0].endswith(":")
        ]

    def _below_titles(self, index: int) -> Decision[Start]:
        row, titles = self.rows[index], self._doubtful_titles(index)
        if not titles or self._asked:
            return Certain(_headed_by(row))
        spelt = {names.end_key(cell): cell for cell in row.cells}
        if self._for_nodes:
            confirm = Fix.of(id=next(spelt[each] for each in names.IDS if each in spelt))
        else:
            ends = names.end_names(row.cells)[0]
            confirm = Fix.of(source=spelt[ends.source], target=spelt[ends.target])
        message = f"Line {row.line} was taken for the header, so the rows above it were left out as titles."
        hint = f"Confirm it: {confirm}. If every line is data, add {NO_HEADER}."
        return Guess(
            _headed_by(row),
            warning("line-skipped", message, hint, self._sample.span(titles[0].line)).offering(confirm, NO_HEADER),
        )

    def _first_full_row(self) -> int:
        """Finds the first row that is no title."""
        for index, row in enumerate(self.rows):
            later = self.rows[index + 1 :]
            if _is_group_titles(row, later):
                continue
            is_full = row.width == self._width or (row.width > self._width and self._sample.separator != BLANKS)
            if is_full or _is_surely_data(row, later) or self._lacks_corner(row, later):
                return index
        return len(self.rows) - 1

    def _lacks_corner(self, row: TextRow, later: Sequence[TextRow]) -> bool:
        """Whether this is the header of a matrix as R writes it, one cell short."""
        is_one_short = row.width == self._width - 1 > 1
        row_labels = set(column_of(later, 0))
        if not is_one_short or self._for_nodes or row_labels.isdisjoint(row.cells):
            return False
        return not all(map(looks_numeric, row.cells)) or row_labels <= set(row.cells)  # Not a line of counts.

    def _has_r_row_numbers(self) -> bool:
        """Whether this is a table from R's `write.table`: a quoted header, and no name above the row numbers."""
        top, *body = self.rows
        is_one_short = len(body) > 1 and all(len(row.cells) == len(top.cells) + 1 for row in body)
        is_numbered = is_one_short and column_of(body, 0) == list(map(str, range(1, len(body) + 1)))
        is_quoted = (self._sample.span(top.line).excerpt or "").startswith('"')
        return is_numbered and is_quoted and looks.like_words(top.cells) and self._options.get("header") is not False

    def _uncommented(self, comment: TextRow) -> list[str]:
        first, *rest = comment.cells[: comment.width]
        cells = [first.lstrip("#% \t").strip('"'), *rest]
        if self._sample.separator == BLANKS:
            return [cell.rstrip(",") for cell in cells if cell]
        is_lone_mark = not cells[0] and len(cells) == self._width + 1
        return rest if is_lone_mark else cells

    def _commented_header(self, comment: TextRow, row: TextRow, later: Sequence[TextRow]) -> Decision[Start] | None:
        """Decides on a comment just above the table. None if it is surely no header."""
        if not comment.cells[0].startswith(COMMENT_MARKS):
            return None
        cells, body = self._uncommented(comment), [row, *later]
        if len(cells) not in (self._width, len(row.cells)):
            return None
        start = Start(comment, cells, is_commented=True)
        if self._names_columns(cells):
            return Certain(start)
        is_header_itself = _surely_heads_nodes(row, later) if self._for_nodes else _heads_edges(row, later)
        is_attached = comment.cells[0][1:2].isalnum()
        if is_header_itself or self._asked or (self._options.get("header") is False and not is_attached):
            return None
        if self._options.get("format") == "matrix":
            return Certain(start) if looks.like_words(cells) else None
        if not all(re.search(r"[^\W\d_]", cell) for cell in cells) or _recurs(cells, body):
            return None
        is_spaced = self._sample.separator == BLANKS
        if is_attached:
            has_captions = any(looks.is_caption(cell, column_of(body, at)) for at, cell in enumerate(cells))
            if has_captions or self._options.get("header") or names.USUAL.intersection(map(names.key, cells)):
                return Certain(start)
            message = "This line starts like a comment, and was taken for the header."
            return Guess(start, self._doubt(message, comment))
        if (is_spaced or len(cells) == 1) and not names.USUAL.intersection(map(names.key, cells[:2])):
            return self._remark_or_header(start, row, later)
        return Certain(start)

    def _remark_or_header(self, start: Start, row: TextRow, later: Sequence[TextRow]) -> Decision[Start] | None:
        """Decides on a comment whose words may match the columns by chance, as `# my edge list` does."""
        if self._options.get("header"):
            if _recurs(row.cells, later) or not looks.like_words(row.cells):
                return Certain(start)
            message = "This row was taken for the header, and the comment above it for a remark."
            hint = f"If this row is data, write {NO_HEADER}. If not, delete the comment."
            return Guess(_headed_by(row), self._doubt(message, row, hint))
        ends = self._options.get("source", 1), self._options.get("target", 2)
        third_is_weight = self._width > 2 and ends == (1, 2) and not {"weight", "time"} & self._options.keys()
        if self._for_nodes or not third_is_weight:
            return Certain(start) if self._width > 1 else None
        message = "This comment has a word for each column. It was taken for a remark, and not for the header."
        return Guess(Start(row, None), self._doubt(message, start.row))

    def _with_asked_header(self, row: TextRow, above: Sequence[TextRow], later: Sequence[TextRow]) -> Decision[Start]:
        """Takes the row for the header that the options ask for, though they may mean a line that was skipped."""
        could_be_meant = [each for each in above[-1:] if each.width > 1 and each.line == row.line - 1]
        is_like_data = any(map(looks_numeric, row.cells)) or _recurs(row.cells, later)
        if could_be_meant and is_like_data and not self._asked and not _heads_edges(row, later):
            message = "This row was taken for the header, though it looks like data."
            hint = f"If it is data, write {NO_HEADER}, or give the line above a name for each column."
            return Guess(_headed_by(row), self._doubt(message, row, hint))
        return Certain(_headed_by(row))

    def _without_header(self, row: TextRow, above: Sequence[TextRow]) -> Decision[Start]:
        """Starts the table at `row`, with no header. A line that was skipped may then have been meant as a row.

        Whether `row` is itself a header is doubted later, by `building.doubts`, which sees every row.
        """
        doubtful = [
            each
            for each in above
            if not each.cells[0].startswith(COMMENT_MARKS)
            or (each.width == self._width and each.cells[0][1:2].isalnum())
        ]
        if not doubtful:
            return Certain(Start(row, None))
        lines = listed([str(each.line) for each in doubtful])
        message = f"{'Lines' if doubtful[1:] else 'Line'} {lines} looked like a title or comment, and gave no row."
        hint = "If it is data, put a header such as `source,target` above it. Otherwise start it with `# `."
        return Guess(Start(row, None), warning("line-skipped", message, hint, self._sample.span(doubtful[0].line)))

    def _top_of_matrix(self, row: TextRow, later: Sequence[TextRow]) -> Decision[Start]:
        """Decides whether a first row of numbers is labels, or the first row of a matrix that has none."""
        if row.width < self._width or not all(map(looks_numeric, row.cells[: row.width])):
            return Certain(_headed_by(row))
        across, down = row.cells[1 : row.width], column_of(later, 0)
        if len(set(across)) < len(across) or len(set(down)) < len(down):
            return Certain(Start(row, None))
        if has_zero_diagonal([row, *later]):
            message = "This row was taken for the first row of the matrix, and not for its labels."
            return Guess(Start(row, None), self._doubt(message, row))
        message = "This row of numbers was taken for the labels of the matrix."
        return Guess(_headed_by(row), self._doubt(message, row))

    def _top_of_nodes(self, row: TextRow, later: Sequence[TextRow]) -> Decision[Start]:
        if _surely_heads_nodes(row, later):
            return Certain(_headed_by(row))
        if row.width > 1 and looks.like_words(row.cells) and not _repeats_in_its_column(row, later):
            message = "The first row of this node file was taken for a header, though it could be a node."
            return Guess(_headed_by(row), self._doubt(message, row))
        message = "This node file seems to have no header, so its first row was read as a node."
        return Guess(Start(row, None), self._doubt(message, row))

    def _doubt(self, message: str, row: TextRow, hint: str | None = None) -> Diagnostic:
        span = self._sample.span(row.line)
        return (
            warning("doubtful-header", message, hint, span).offering(NO_HEADER) if hint else either_way(message, span)
        )


def either_way(message: str, span: Span) -> Diagnostic:
    """Warns of a row that may or may not be the header."""
    hint = f"Say which it is: {WITH_HEADER} or {NO_HEADER}."
    return warning("doubtful-header", message, hint, span).offering(WITH_HEADER, NO_HEADER)


def asked_names(reading: Reading, width: int) -> set[str]:
    """Collects the keys of the columns that the options name by their header, and not by their number."""
    values = [reading.options.get(option) for option in COLUMN_OPTIONS]
    flat = [each for value in values for each in (value if isinstance(value, tuple) else [value])]
    numbered = {f"{word}{number}" for word in ("", "column") for number in range(1, width + 1)}
    return {names.key(each) for each in flat if isinstance(each, str) and each not in numbered}


def _headed_by(row: TextRow) -> Start:
    return Start(row, row.cells[: row.width])


def _recurs(cells: Sequence[str], below: Sequence[TextRow]) -> bool:
    """Whether one of the first two cells stands again at an end of a later row."""
    return not {*column_of(below, 0), *column_of(below, 1)}.isdisjoint(cells[:2])


def _is_surely_data(row: TextRow, later: Sequence[TextRow]) -> bool:
    return row.width > 1 and _recurs(row.cells[:1], later)


def _repeats_in_its_column(row: TextRow, below: Sequence[TextRow]) -> bool:
    return any(cell in column_of(below, column) for column, cell in enumerate(row.cells))


def _has_caption(row: TextRow, below: Sequence[TextRow]) -> bool:
    return any(looks.is_caption(cell, column_of(below, column)) for column, cell in enumerate(row.cells))


def _is_group_titles(row: TextRow, later: Sequence[TextRow]) -> bool:
    """Whether the row titles groups of columns, with gaps between the titles, above a fuller header."""
    if len(later) < 2 or (all(row.cells[1 : later[0].width]) and row.width >= later[0].width):
        return False
    header, body = later[0], later[1:]
    titles, filled = ([cell for cell in each.cells if cell] for each in (row, header))
    if len(titles) >= len(filled) or not looks.like_words(filled) or _repeats_in_its_column(header, body):
        return False
    usual_words = sum(names.key(cell) in names.USUAL for cell in filled)
    if usual_words >= 2 or names.names_ends(filled) or _has_caption(header, body):
        return True
    is_named = names.names_ends(titles) or not names.USUAL.isdisjoint(map(names.key, titles))
    return not is_named and 2 * len(titles) <= len(filled)


def _heads_edges(row: TextRow, below: Sequence[TextRow]) -> bool:
    """Whether the row is surely the header of a table of edges, or of a matrix."""
    if names.names_ends(row.cells):
        return True
    if not row.cells[0] and row.width > 2:
        first_cells = column_of(below, 0)
        if len(set(first_cells)) == len(below):
            return True
        is_edge_without_source = row.width <= 4 and all(map(looks_numeric, row.cells[1 : row.width]))
        return has_numeric_body(below) and not is_edge_without_source
    captions = [looks.is_caption(cell, column_of(below, column)) for column, cell in enumerate(row.cells[: row.width])]
    if row.width > 2 and all(captions[1:]) and not set(row.cells[1:]).isdisjoint(column_of(below, 0)):
        return True
    if _recurs(row.cells, below) or not looks.like_words(row.cells):
        return False
    if names.end_names(row.cells) or (any(captions) if row.width > 2 else captions == [True, True]):
        return True
    others = list(enumerate(row.cells))[2:]
    return any(names.key(cell) in names.USUAL and cell not in column_of(below, column) for column, cell in others)


def _surely_heads_nodes(row: TextRow, below: Sequence[TextRow]) -> bool:
    for column, cell in enumerate(row.cells):
        others = column_of(below, column)
        is_usual = names.key(cell) in names.USUAL and cell not in others
        is_above_addresses = bool(cell and others) and "@" not in cell and all("@" in each for each in others)
        if is_usual or is_above_addresses or looks.is_caption(cell, others):
            return True
    return not row.cells[0] and row.width > 1
