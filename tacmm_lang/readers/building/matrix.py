"""Reads a table as an adjacency matrix, in which an edge goes from row to column."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tacmm_lang.data_requests import as_tuple
from tacmm_lang.diagnostics import Fix, Span, TacmmError, error, warning
from tacmm_lang.network.columns import Column, united
from tacmm_lang.network.texts import Integers
from tacmm_lang.readers.building.recipients import among
from tacmm_lang.readers.files.options import missing_markers
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import PREFIX_OPTIONS, EdgeList, Listing, NodeList, prefixed
from tacmm_lang.readers.tables import looks
from tacmm_lang.readers.tables.cleaning import cleaned
from tacmm_lang.readers.tables.places import Place, chosen_place
from tacmm_lang.readers.tables.shapes import has_zero_diagonal
from tacmm_lang.readers.tables.table import InputTable
from tacmm_lang.values.missing import MISSING_WORD

_MARK_FOR_NOTHING = MISSING_WORD + r"|(?i:false|no)|-+|\."


class _Matrix(NamedTuple):
    row_labels: Column
    column_labels: Column
    body: Sequence[Column]


def matrix_listing(reading: Reading, table: InputTable) -> Listing:
    """Lists an edge for each cell that is neither empty nor 0, row by row, and a node for each label."""
    matrix = _with_labels(reading, table)
    _require_distinct_labels(reading, table, matrix)
    _doubt_shared_numbers(reading, table, matrix)
    row_labels = prefixed(matrix.row_labels, reading.options.get("source_prefix", ""))
    column_labels = prefixed(matrix.column_labels, reading.options.get("target_prefix", ""))
    rows, columns, weights = _filled_cells(matrix.body, missing_markers(reading))
    _refuse_marks_for_nothing(reading, weights, chosen_place(table.place, rows))
    size = f"{len(row_labels):,} rows by {len(column_labels):,} columns"
    reading.detected["matrix"] = f"{size}; an edge goes from row to column"
    edges = EdgeList(row_labels.rows(rows), column_labels.rows(columns), chosen_place(table.place, rows), weights)
    edges = replace(edges, may_be_undirected=table.layout.is_found)
    nodes = Column.of(label for label in (*row_labels.texts, *column_labels.texts) if label)
    return Listing(edges, NodeList(nodes, lambda _row: table.layout.span), table.usual_decimal)


def _numbered_sides(reading: Reading, height: int, width: int) -> tuple[Column, Column]:
    """Labels the rows and columns of a matrix that has no labels: `1` if it is square, else `row 1` and `column 1`."""
    is_plain = height == width or any(option in reading.options for option in PREFIX_OPTIONS)
    row, column = ("", "") if is_plain else ("row ", "column ")
    return _numbered(row, height), _numbered(column, width)


def _numbered(prefix: str, count: int) -> Column:
    return Column.of(f"{prefix}{number}" for number in range(1, count + 1))


def _with_labels(reading: Reading, table: InputTable) -> _Matrix:
    """Splits off the labels. A square matrix that has them on one side only uses them for both."""
    layout, (first, *rest) = table.layout, table.columns
    height = len(first)
    if layout.header is None:
        if looks.like_words(layout.sample_of(0)):
            return _Matrix(first, first if height == len(rest) else _numbered("column ", len(rest)), rest)
        return _Matrix(*_numbered_sides(reading, height, len(table.columns)), table.columns)
    is_square = all(layout.header) and height == len(table.columns) and not looks.like_words(layout.sample_of(0))
    if is_square and (len(first.texts) < height or has_zero_diagonal(layout.rows)):
        labels = cleaned(Column.of(layout.header))
        return _Matrix(labels, labels, table.columns)
    return _Matrix(first, cleaned(Column.of(layout.header[1:])), rest)


def _filled_cells(body: Sequence[Column], missing: Collection[str]) -> tuple[Integers, Integers, Column]:
    """Returns the row, the column and the text of each cell that is not empty, 0 or a mark for a missing value."""
    filled = [np.flatnonzero(~among(column.texts, {"", "0", *missing})[column.codes]) for column in body]
    nothing = np.zeros(0, dtype=np.intp)
    rows = np.concatenate([nothing, *filled])
    columns = np.repeat(np.arange(len(body)), list(map(len, filled)))
    texts, new_codes = united([column.texts for column in body])
    parts = [new[column.codes[at]] for new, column, at in zip(new_codes, body, filled, strict=True)]
    order = np.argsort(rows, kind="stable")
    return rows[order], columns[order], Column(np.concatenate([nothing, *parts])[order].astype(np.int32), texts)


def _refuse_marks_for_nothing(reading: Reading, weights: Column, place: Place) -> None:
    """Refuses cells such as `NA`, which would otherwise become edges `with unweighted`."""
    cells = weights.compact()
    is_mark = cells.texts.matching(_MARK_FOR_NOTHING)
    if is_mark.any():
        row, marks = int(is_mark[cells.codes].argmax()), cells.texts.take(np.flatnonzero(is_mark))
        fix = Fix.of(missing=(*as_tuple(reading.options.get("missing")), *marks))
        message, hint = f"The weight `{cells[row]}` is not a number.", f"If such a cell is no edge, add {fix}."
        raise TacmmError(error("bad-weight", message, hint, place(row)).offering(fix))


def _doubt_shared_numbers(reading: Reading, table: InputTable, matrix: _Matrix) -> None:
    """Warns where row 1 and column 1 became one node, though the matrix is not square."""
    rows, columns = ({label for label in side.texts if label} for side in (matrix.row_labels, matrix.column_labels))
    is_numbered = all(map(str.isdecimal, rows | columns))
    if (
        is_numbered
        and len(rows) != len(columns)
        and rows & columns
        and reading.options.keys().isdisjoint(PREFIX_OPTIONS)
    ):
        shared = min(rows & columns)
        message = f"This matrix is not square, yet row {shared} and column {shared} were read as the same node."
        fixes = [Fix.of(source_prefix="row ", target_prefix="column ")]
        hint = f"To keep them apart, add {fixes[0]}."
        if len(table.columns) <= 5 and "format" not in reading.options:
            fixes.append(Fix.of(source=2, target=3))
            hint += f" For a list of edges, add {fixes[1]}."
        reading.diagnostics.append(warning("sides-share-numbers", message, hint, table.layout.span).offering(*fixes))


def _require_distinct_labels(reading: Reading, table: InputTable, matrix: _Matrix) -> None:
    def fault(subject: str, label: str, span: Span) -> TacmmError:
        message = f"{subject} of the matrix " + (f"repeats the label `{label}`." if label else "has no label.")
        hint = "Give each row and column a label of its own. "
        if "format" in reading.options:
            fix = Fix.of(header=False)
            hint += f"If the matrix has no labels at the top, add {fix}."
        else:
            first = 2 if table.layout.header and not table.layout.header[0] and len(table.columns) > 2 else 1
            fix = Fix.of(source=first, target=first + 1)
            hint += f"If this is no matrix, add {fix}."
        return TacmmError(error("bad-matrix", message, hint, span).offering(fix))

    for row in _empty_or_repeated(matrix.row_labels):
        raise fault("This row", matrix.row_labels[row], table.place(row))
    first_column = len(table.columns) - len(matrix.body) + 1
    for column in _empty_or_repeated(matrix.column_labels):
        if matrix.column_labels[column] or matrix.body[column].texts.block:
            raise fault(f"Column {first_column + column}", matrix.column_labels[column], table.layout.span)


def _empty_or_repeated(labels: Column) -> list[int]:
    _, firsts = np.unique(labels.codes, return_index=True)
    return [*np.flatnonzero(labels.empty()).tolist(), *np.setdiff1d(np.arange(len(labels)), firsts).tolist()]
