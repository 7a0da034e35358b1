"""Reads an Arrow table, as Parquet files and data frames give it. Each cell becomes text, and a null an empty one."""

import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

from tacmm_lang.diagnostics import Span, note
from tacmm_lang.network.columns import Codes, Column, sorted_column
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.network.texts import MANY, RowTexts, Texts
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables import looks
from tacmm_lang.readers.tables.dialect import SAMPLE_ROWS
from tacmm_lang.readers.tables.guesses import settled
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.places import RowPlaces
from tacmm_lang.readers.tables.rows import TextRow, cell_text, trimmed
from tacmm_lang.readers.tables.shapes import shape_below_header
from tacmm_lang.readers.tables.table import InputTable, tidy_table

_UNNAMED_INDEX = "__index_level_"
_BINARY = (pa.binary(), pa.large_binary(), pa.binary_view())
_LARGE_KINDS = {pa.string(): pa.large_string(), pa.binary(): pa.large_binary()}
_DECIMALS_OF_UNITS = {"s": 0, "ms": 3, "us": 6, "ns": 9}
_LISTS = (pa.types.is_list, pa.types.is_large_list, pa.types.is_fixed_size_list)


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
            columns.append((trimmed(field.name), _time_column(cells)))
        else:
            columns.append((trimmed(field.name), arrow_column(cells, reading.options.get("split") or "; ")))
    return columns


def _why_unreadable(field: Any) -> str | None:
    if not _has_text_form(field.type):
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
    sample = [TextRow(line, list(row)) for line, row in enumerate(rows, start=1)]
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


def _has_text_form(kind: Any) -> bool:
    """Whether values of this type can be cells: plain values and lists of them can, and records cannot."""
    if _is_list(kind):
        return not pa.types.is_nested(kind.value_type)
    return not pa.types.is_nested(kind)


def arrow_column(cells: Any, list_mark: str = "; ") -> Column:
    """Converts a chunked array. The values of a list are joined by `list_mark`."""
    kind = cells.type
    if not len(cells) or pa.types.is_null(kind):
        return Column.of([""] * len(cells))
    if pa.types.is_dictionary(kind):
        return _of_dictionaries(cells)
    if _is_list(kind):
        return _of_lists(cells, list_mark)
    if isinstance(kind, pa.BaseExtensionType):
        return _of_extension(cells)
    if kind in _LARGE_KINDS:  # The distinct values of a small kind may hold only 2 GiB.
        cells = cells.cast(_LARGE_KINDS[kind])
    try:
        codes, values = _encoded(cells)
    except pa.ArrowNotImplementedError:
        return Column.of(map(cell_text, cells.to_pylist()))
    if (values.type == pa.large_string() or pa.types.is_integer(values.type)) and not values.null_count:
        return Column(codes, Texts.of_arrow(values))  # Distinct values of these types are spelt differently.
    distinct = sorted_column(_texts(values))
    return Column(distinct.codes[codes], distinct.texts)


def _time_column(cells: Any) -> Column:
    """Converts a chunked array of timestamps. If it is long and its first values nearly all differ, each is kept."""
    first = cells.slice(0, MANY)
    if len(cells) < MANY or len(first.unique()) < 0.9 * MANY:
        return arrow_column(cells)
    texts = _texts(cells.combine_chunks())
    return Column(np.arange(len(texts), dtype=np.int32), RowTexts(texts.block, texts.offsets))


def _is_list(kind: Any) -> bool:
    return any(test(kind) for test in _LISTS)


def _encoded(cells: Any) -> tuple[Codes, Any]:
    """Returns the number of each cell's value, and the distinct values."""
    chunks = [chunk for chunk in cells.dictionary_encode(null_encoding="encode").chunks if len(chunk)]
    return np.concatenate([_int32s(chunk) for chunk in chunks]), chunks[-1].dictionary


def _int32s(array: Any) -> Codes:
    """Views the numbers without `to_numpy`, which would import pandas."""
    return np.frombuffer(array.buffers()[1], np.int32, len(array), 4 * array.offset)


def _texts(values: Any) -> Texts:
    if values.type in _BINARY or pa.types.is_fixed_size_binary(values.type):
        return _binary_texts(values)
    if pa.types.is_duration(values.type):
        return _seconds(values)
    try:
        texts = Texts.of_arrow(values.cast("large_string").fill_null(""))
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        return Texts.of(map(cell_text, values.to_pylist()))
    if pa.types.is_decimal(values.type):
        return texts.rewritten(texts.holding(b"E"), lambda text: f"{Decimal(text):f}")
    if pa.types.is_floating(values.type):
        return texts.rewritten(texts.matching(r"nan|.*e\+(\d|1\d)"), _without_exponent)
    return texts


def _without_exponent(text: str) -> str:
    number = float(text)
    return "" if text == "nan" else f"{number:.0f}" if number.is_integer() else f"{Decimal(text):f}"


def _seconds(durations: Any) -> Texts:
    """Spells lengths of time in seconds, exactly, whatever unit they are stored in."""
    decimals = _DECIMALS_OF_UNITS[durations.type.unit]
    counts = durations.cast("int64").to_pylist()
    return Texts.of("" if each is None else f"{Decimal(each).scaleb(-decimals).normalize():f}" for each in counts)


def _binary_texts(values: Any) -> Texts:
    """Reads bytes as text if they all are, and else spells them in hexadecimal."""
    cells = [cell or b"" for cell in values.to_pylist()]
    with suppress(UnicodeDecodeError):
        if not any(b"\0" in cell for cell in cells):
            return Texts.of([cell.decode() for cell in cells])
    return Texts.of(cell.hex() for cell in cells)


def _of_dictionaries(cells: Any) -> Column:
    """Converts each chunk's distinct values, and never spells a value out for each row."""
    chunks = [chunk for chunk in cells.chunks if len(chunk)]
    null = [pa.nulls(1, cells.type.value_type)] if cells.null_count else []
    values = arrow_column(pa.chunked_array([*(chunk.dictionary for chunk in chunks), *null]))
    parts, start = [], 0
    for chunk in chunks:
        indices = chunk.indices.cast("int32")
        if indices.null_count:
            indices = indices.fill_null(len(values) - 1 - start)
        parts.append(values.codes[start:][_int32s(indices)])
        start += len(chunk.dictionary)
    return Column(np.concatenate(parts), values.texts).compact()


def _of_lists(cells: Any, mark: str) -> Column:
    import pyarrow.compute as pc

    members = arrow_column(pa.chunked_array([chunk.flatten() for chunk in cells.chunks]))
    lengths = _int32s(pc.list_value_length(cells).cast("int32").fill_null(0).combine_chunks())
    offsets = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
    spelt = pa.LargeListArray.from_arrays(offsets, members.texts.to_arrow().take(members.codes))
    return arrow_column(pa.chunked_array([pc.binary_join(spelt, pa.scalar(mark, pa.large_string()))]))


def _of_extension(cells: Any) -> Column:
    """Spells UUIDs, and the periods and intervals of pandas, as Python does. Any other type is what it is stored as."""
    name = cells.type.extension_name
    if name.startswith("pandas."):
        values = cells.to_pandas()
        return Column.of("" if is_null else str(value) for value, is_null in zip(values, values.isna(), strict=True))
    stored = pa.chunked_array([chunk.storage for chunk in cells.chunks])
    if name == "arrow.uuid":
        return _spelt(stored, lambda value: str(uuid.UUID(bytes=value)))
    return arrow_column(stored) if _has_text_form(stored.type) else _spelt(stored, str)


def _spelt(cells: Any, spell: Callable[[Any], str]) -> Column:
    return Column.of("" if value is None else spell(value) for value in cells.to_pylist())
