"""Reads an Arrow table, as Parquet files and data frames give it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa

from tacmm_lang.diagnostics import Span, note
from tacmm_lang.network.columns import Column
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.readers.guesses import settled
from tacmm_lang.readers.places import RowPlaces
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables import looks
from tacmm_lang.readers.tables.arrow_cells import arrow_column, has_text_form, time_column
from tacmm_lang.readers.tables.dialect import SAMPLE_ROWS
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.records import Record, trimmed
from tacmm_lang.readers.tables.shapes import shape_below_header
from tacmm_lang.readers.tables.table import InputTable, tidy_table

_UNNAMED_INDEX = "__index_level_"


def arrow_table(reading: Reading, table: Any) -> InputTable:
    """Turns every cell into text. The line of a row is its number, from 1."""
    cells, index_names = _named_columns(reading, table), _index_names(table)
    index_first = sorted(cells, key=lambda each: each[0] not in index_names)
    if layout := _matrix_layout(reading, index_first):
        cells = index_first
    else:
        cells = _without_unnamed_index(reading, cells)
        layout = _layout(reading, cells)
    columns = [column for _, column in cells]
    name, count = reading.name, table.num_rows
    place = RowPlaces(lambda row: Span(name, row + 1), lambda: RecordPlaces.consecutive(name, 1, count))
    return tidy_table(reading, layout, columns, place)


def _named_columns(reading: Reading, table: Any) -> list[tuple[str, Column]]:
    columns = []
    for field, cells in zip(table.schema, table.columns, strict=True):
        if fault := _why_unreadable(field):
            message = f"The column `{field.name}` {fault}, so it was left out."
            reading.diagnostics.append(note("column-skipped", message, None, reading.whole_file))
        elif pa.types.is_timestamp(field.type) and reading.request.purpose != "nodes":
            columns.append((trimmed(field.name), time_column(cells)))
        else:
            columns.append((trimmed(field.name), arrow_column(cells, reading.options.get("split") or "; ")))
    return columns


def _why_unreadable(field: Any) -> str | None:
    if not has_text_form(field.type):
        return "holds records, or lists of them"
    if (field.metadata or {}).get(b"ARROW:extension:name") == b"pandas.period":
        return "holds periods, which cannot be read without pandas"
    return None


def _index_names(table: Any) -> list[str]:
    """Lists the columns that were the index of a pandas frame. Parquet stores them last."""
    try:
        named = [name for name in (table.schema.pandas_metadata or {})["index_columns"] if isinstance(name, str)]
    except (ValueError, KeyError, TypeError):
        named = []
    return named or [name for name in table.column_names if name.startswith(_UNNAMED_INDEX)]


def _layout(reading: Reading, cells: Sequence[tuple[str, Column]]) -> Layout:
    height = min(SAMPLE_ROWS, len(cells[0][1])) if cells else 0
    rows = zip(*(column.texts.take(column.codes[:height]) for _, column in cells), strict=True)
    sample = [Record(line, list(row)) for line, row in enumerate(rows, start=1)]
    return Layout.of(["" if name.startswith(_UNNAMED_INDEX) else name for name, _ in cells], sample, reading.whole_file)


def _matrix_layout(reading: Reading, cells: Sequence[tuple[str, Column]]) -> Layout | None:
    """Returns the layout as a matrix: if the options ask for one, or if the first column repeats the header."""
    layout = _layout(reading, cells)
    if len(cells) < 2 or reading.request.purpose == "nodes":
        return None
    if reading.options.get("format") != "matrix":
        row_labels = layout.sample_of(0)
        if not looks.like_words(row_labels) or set(row_labels).isdisjoint(layout.names[1:]):
            return None
        is_whole = len(cells[0][1]) <= SAMPLE_ROWS
        shape = shape_below_header(reading, layout.header or (), layout.rows, layout.span, is_whole)
        if settled(reading, shape) != "matrix":
            return None
    return replace(layout, shape="matrix")


def _without_unnamed_index(reading: Reading, cells: list[tuple[str, Column]]) -> list[tuple[str, Column]]:
    """Drops an index that has no name. In a table of nodes, one that holds words is kept for the ids."""
    named = [(name, column) for name, column in cells if not name.startswith(_UNNAMED_INDEX)]
    index = [column for name, column in cells if name.startswith(_UNNAMED_INDEX)]
    is_ids = reading.request.purpose == "nodes" and len(index) == 1 and looks.like_words(index[0].texts[:SAMPLE_ROWS])
    return [*named, ("node", index[0])] if is_ids and "node" not in dict(named) else named
