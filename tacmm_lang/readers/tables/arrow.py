"""Arrow columns become columns of text."""

from typing import Any

import numpy as np
import pyarrow as pa

from tacmm_lang.diagnostics import Span, note
from tacmm_lang.network.columns import Column, sorted_column
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.dialect import SAMPLE_ROWS
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.records import Record, trimmed
from tacmm_lang.readers.tables.table import Table, tidy_table


def arrow_table(reading: Reading, table: Any) -> Table:
    """The line of a row is its number, from 1."""
    names, columns = [], []
    for name, cells in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_nested(cells.type):
            message = f"The column `{name}` holds lists or records, so it was left out."
            reading.diagnostics.append(note("column-skipped", message, None, reading.whole_file))
        elif not name.startswith("__index_level_"):
            names.append(trimmed(name))
            columns.append(arrow_column(cells))
    sample = [Record(row + 1, [each[row] for each in columns]) for row in range(min(SAMPLE_ROWS, table.num_rows))]
    layout = Layout.of(names, sample, reading.whole_file)
    return tidy_table(reading, layout, columns, lambda row: Span(reading.name, row + 1))


def arrow_column(cells: Any) -> Column:
    """From a chunked array of any plain type. A null is an empty cell."""
    if not len(cells) or pa.types.is_null(cells.type):
        return Column.of([""] * len(cells))
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    chunks = [chunk for chunk in cells.dictionary_encode(null_encoding="encode").chunks if len(chunk)]
    codes = np.concatenate([np.frombuffer(each.buffers()[1], np.int32, len(each), 4 * each.offset) for each in chunks])
    values = chunks[-1].dictionary
    if values.type == pa.string() and not values.null_count:
        return Column(codes, Texts.of_arrow(values))
    texts = Texts.of_arrow(values.cast("large_string").fill_null(""))
    if pa.types.is_floating(values.type):
        texts = texts.rewritten(
            texts.matching(r"nan|.*e\+(\d|1\d)"), lambda text: "" if text == "nan" else f"{float(text):.0f}"
        )
    distinct = sorted_column(texts)
    return Column(distinct.codes[codes], distinct.texts)
