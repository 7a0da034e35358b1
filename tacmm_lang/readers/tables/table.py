"""A table's cells, whatever file they came from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, Span, error, note
from tacmm_lang.network.columns import Column, compacted
from tacmm_lang.network.texts import Integers, LazyTexts
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables.cleaning import all_cleaned
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.places import Place, chosen_place
from tacmm_lang.readers.tables.rows import TextRow


@dataclass(frozen=True)
class InputTable:
    layout: Layout
    columns: Sequence[Column]
    place: Place
    usual_decimal: str = "."
    """The decimal mark that goes with the file's separator."""

    def rows(self, kept: Integers) -> "InputTable":
        """Keeps some rows, and the texts that they use."""
        columns = [column.rows(kept) for column in self.columns]
        sharing: dict[int, list[int]] = {}
        for index, column in enumerate(columns):
            sharing.setdefault(id(column.texts), []).append(index)
        for group in sharing.values():
            for index, column in zip(group, compacted([columns[each] for each in group]), strict=True):
                columns[index] = column
        return replace(self, columns=columns, place=chosen_place(self.place, kept))


def tidy_table(
    reading: Reading, layout: Layout, raw: Sequence[Column], place: Place, usual_decimal: str = "."
) -> InputTable:
    """Makes a table of clean cells, without the rows that are empty or repeat the header."""
    columns = all_cleaned(raw)
    dropped = _rows_holding(columns, [""] * len(columns))
    if layout.header and len(repeats := _rows_holding(columns, layout.header)) and len(columns) > 1:
        message = f"The header is repeated on {counted(len(repeats), 'line')}, which gave no row."
        reading.diagnostics.append(note("header-repeated", message, None, place(int(repeats[0]))))
        dropped = np.append(dropped, repeats)
    table = InputTable(layout, columns, place, usual_decimal)
    return table.rows(np.delete(np.arange(len(columns[0])), dropped)) if len(dropped) else table


def ragged_row(row: TextRow, layout: Layout, span: Span) -> Diagnostic:
    """Makes the error for a row with too few or too many cells."""
    count, width = min(len(row.cells), max(row.width, len(layout.names))), len(layout.names)
    others = "the header has" if layout.header else "the others have"
    message = f"This row has {counted(count, 'cell')}, but {others} {width}."
    hint = "Fill in what is missing, or delete the row. A remark needs a `#` in front."
    if count > width:
        hint = "Put quotes round a label or a decimal comma that holds the separator, or name the column in the header."
    return error("ragged-row", message, hint, span)


def _rows_holding(columns: Sequence[Column], cells: Sequence[str]) -> Integers:
    rows = None
    for column, cell in sorted(zip(columns, cells, strict=True), key=lambda each: isinstance(each[0].texts, LazyTexts)):
        if rows is not None and cell and isinstance(column.texts, LazyTexts):
            rows = rows[np.array([each == cell for each in column.texts.take(column.codes[rows])], dtype=np.bool_)]
            continue
        codes = column.texts.find_all(cell) if cell else np.flatnonzero(column.texts.is_empty)
        if not len(codes):
            return np.zeros(0, dtype=np.intp)
        rows = (
            np.flatnonzero(np.isin(column.codes, codes)) if rows is None else rows[np.isin(column.codes[rows], codes)]
        )
    return np.zeros(0, dtype=np.intp) if rows is None else rows
