"""Decides whether a table lists edges, or is an adjacency matrix, or is muxViz's extended list."""

from collections.abc import Sequence
from typing import Literal

from tacmm_lang.data_requests import COLUMN_OPTIONS
from tacmm_lang.diagnostics import Fix, Span, note, warning
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables import looks, names
from tacmm_lang.readers.tables.guesses import Certain, Decision, Guess
from tacmm_lang.readers.tables.rows import TextRow, column_of
from tacmm_lang.values.numbers import looks_numeric

Shape = Literal["table", "matrix", "extended"]

_LIST_OPTIONS = {"format", "owner", *COLUMN_OPTIONS}
"""Any of these says that the table is a list, but for `format = matrix`."""
_AS_EDGES, _AS_MATRIX = Fix.of(source=1, target=2), Fix.of(format="matrix")


def shape_below_header(
    reading: Reading, header: Sequence[str], rows: Sequence[TextRow], span: Span, is_whole: bool
) -> Decision[Shape]:
    """Decides the shape of a table that has a header. `is_whole` says that `rows` are all that it has."""
    if asked := _asked_shape(reading):
        return Certain(asked)
    if names.names_ends(header) or not rows:
        return Certain("table")
    row_labels = column_of(rows, 0)
    if not has_numeric_body(rows):
        is_labelled_square = not header[0] and len(header) > 2 and row_labels == list(header[1 : len(rows) + 1])
        return Certain("matrix" if is_labelled_square and looks.like_words(row_labels) else "table")
    shares_labels = 2 * len(set(row_labels) & set(header)) >= min(len(row_labels), len(header) - 1)
    if shares_labels and (not header[0] or lacks_corner(header, rows)):
        return Certain("matrix")
    if not header[0]:
        return _unlabelled_corner(header, rows, span)
    hint = f"Confirm it: {_AS_MATRIX}. If it lists edges, name their columns: {_AS_EDGES}."
    doubt = warning("read-as-matrix", "This table was read as a matrix, from each row to each column.", hint, span)
    doubt = doubt.offering(_AS_MATRIX, _AS_EDGES)
    if len(header) > 2 and len(set(row_labels)) == len(row_labels):
        if shares_labels:
            return Certain("matrix") if set(row_labels) <= set(header) or not is_whole else Guess("matrix", doubt)
        has_gaps = any(cell in ("", "0") for row in rows for cell in row.cells[1:2])
        if len(header) > 3 and has_gaps and looks.like_words(row_labels):
            return Guess("matrix", doubt)
    if len(header) > 2 and _could_be_square(rows, len(header), is_whole) and has_zero_diagonal(rows):
        return Guess("matrix", doubt)
    return Certain("table")


def shape_without_header(
    reading: Reading, rows: Sequence[TextRow], width: int, span: Span, is_whole: bool
) -> Decision[Shape]:
    """Decides the shape of a table that has no header."""
    if asked := _asked_shape(reading):
        return Certain(asked)
    cells = {cell for row in rows for cell in row.cells if cell}
    as_matrix = Fix.of(format="matrix", header=False)
    as_edges = Fix.of(source=1, target=2, weight=3) if width > 2 else _AS_EDGES
    is_binary = cells <= {"0", "1", "0.0", "1.0"}
    is_square = width > 2 and _could_be_square(rows, width, is_whole) and all(map(looks_numeric, cells))
    if is_square and (is_binary or has_zero_diagonal(rows) or width > 5):
        message = "This square of numbers was read as a matrix, with its nodes numbered from 1."
        hint = f"Confirm it: {as_matrix}. If it lists edges, name their columns: {as_edges}."
        return Guess("matrix", warning("read-as-matrix", message, hint, span).offering(as_matrix, as_edges))
    if (is_square and _could_hold_weights(rows)) or (is_binary and len(rows) > 2):
        message = "This table was read as a list of edges, though it could be a matrix with no labels."
        hint = f"If it is a matrix, add {as_matrix}. If not, {as_edges}."
        return Guess("table", warning("columns-guessed", message, hint, span).offering(as_matrix, as_edges))
    if width == 5 and _stays_within_layers(rows):
        if reading.file_name.lower().endswith(".edges"):
            return Certain("extended")
        message = "These rows were read as muxViz's `node layer node layer weight`."
        confirm = Fix.of(format="muxviz")
        hint = f"Confirm it: {confirm}. If they are not, name the columns: {as_edges}."
        return Guess("extended", warning("columns-guessed", message, hint, span).offering(confirm, as_edges))
    return Certain("table")


def lacks_corner(header: Sequence[str], rows: Sequence[TextRow]) -> bool:
    """Whether the header has no cell above the row labels, as R writes a matrix."""
    return bool(header[0] and rows) and all(row.width == len(header) + 1 for row in rows)


def has_numeric_body(rows: Sequence[TextRow]) -> bool:
    """Whether the cells to the right of the first column are mostly numbers."""
    cells = [cell for row in rows[:50] for cell in row.cells[1:] if cell]
    return sum(map(looks_numeric, cells)) >= 0.75 * len(cells)


def has_zero_diagonal(rows: Sequence[TextRow]) -> bool:
    """Whether the first cell of the first row is 0, and the second of the second, and so on."""
    diagonal = looks.numbers([row.cells[index] or "0" for index, row in enumerate(rows) if index < len(row.cells)])
    return len(diagonal) == len(rows) and not any(diagonal)


def _asked_shape(reading: Reading) -> Shape | None:
    if reading.options.get("format") == "matrix":
        return "matrix"
    return "table" if reading.request.purpose == "nodes" or _LIST_OPTIONS & reading.options.keys() else None


def _unlabelled_corner(header: Sequence[str], rows: Sequence[TextRow], span: Span) -> Decision[Shape]:
    """Guesses what an empty corner means: a matrix, or the row numbers that pandas and R write."""
    as_edges = Fix.of(source=2, target=3)
    hint = f"If it is a matrix, add {_AS_MATRIX}. If it lists edges, name their columns: {as_edges}."
    message = "This table was read as a matrix, from each row to each column."
    if len(header) < 3 or not all(map(str.isdecimal, column_of(rows, 0))):
        return Guess("matrix", note("read-as-matrix", message, hint, span).offering(_AS_MATRIX, as_edges))
    ends = [cell for row in rows for cell in row.cells[1:3]]
    if len(header) <= 5 and looks.like_words(header[1:]) and all(ends) and not set(ends) <= {"0", "1"}:
        message = "The first column was taken for row numbers, and the table for a list of edges."
        return Guess("table", warning("columns-guessed", message, hint, span).offering(_AS_MATRIX, as_edges))
    return Guess("matrix", warning("read-as-matrix", message, hint, span).offering(_AS_MATRIX, as_edges))


def _could_be_square(rows: Sequence[TextRow], width: int, is_whole: bool) -> bool:
    return len(rows) == width if is_whole else len(rows) <= width


def _could_hold_weights(rows: Sequence[TextRow]) -> bool:
    """Whether a small square has what few edge lists have: a weight of 0, fractions at the ends, or symmetry."""
    is_symmetric = all(row.cells[: len(rows)] == column_of(rows, index) for index, row in enumerate(rows))
    ends = [*column_of(rows, 0), *column_of(rows, 1)]
    return is_symmetric or "0" in column_of(rows, 2) or not all(map(str.isdecimal, ends))


def _stays_within_layers(rows: Sequence[TextRow]) -> bool:
    """Whether the second and the fourth cell mostly agree, as the layers of an extended list do."""
    agreeing = [row for row in rows if row.width == 5 and row.cells[1] == row.cells[3]]
    return 2 * len(agreeing) > len(rows) and not any(row.cells[0] == row.cells[2] == "0" for row in agreeing)
