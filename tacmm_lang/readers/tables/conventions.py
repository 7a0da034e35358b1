"""Leaves out the rows that Markdown and NodeXL do not mean as data, and warns of totals."""

import re
from collections.abc import Sequence

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import note, warning
from tacmm_lang.network.columns import Column
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables import names
from tacmm_lang.readers.tables.table import InputTable

_TOTAL = re.compile(r"((grand )?totals?|sum|all):?", re.IGNORECASE)
_RULE = re.compile(r":?(--+|==+):?")


def with_row_conventions(reading: Reading, table: InputTable) -> InputTable:
    """Applies what holds for a table of any shape: rows that are no data, and totals."""
    table = _without_rule(reading, without_skipped_rows(reading, table))
    _doubt_totals(reading, table)
    if reading.request.purpose == "nodes" and table.columns and not len(table.columns[0]):
        message = "This file has a header, but lists no nodes."
        reading.diagnostics.append(warning("empty-node-file", message, None, reading.whole_file))
    return table


def _without_rule(reading: Reading, table: InputTable) -> InputTable:
    """Leaves out a row of dashes below the header, as Markdown and database programs write it."""
    first = [column[0] for column in table.columns if len(column) and column[0]]
    if table.layout.header is None or len(first) < 2 or not all(map(_RULE.fullmatch, first)):
        return table
    reading.detected["rule below the header"] = f"line {table.place(0).line}"
    return table.rows(np.arange(1, len(table.columns[0])))


def _doubt_totals(reading: Reading, table: InputTable) -> None:
    """Warns of a last row, or the last column of a matrix, that is called `Total` and would become a node."""
    if not table.columns or len(table.columns[0]) < 3:
        return
    layout, last_row = table.layout, len(table.columns[0]) - 1
    label, hint = table.columns[0][last_row], "If it only adds up the others, delete it."
    if _TOTAL.fullmatch(label) and not stands_in(label, table.columns[:2], slice(last_row)):
        message = f"The last row, `{label}`, was read like the others."
        reading.diagnostics.append(warning("total-as-node", message, hint, table.place(last_row)))
    if layout.shape == "matrix" and _TOTAL.fullmatch(layout.names[-1]):
        message = f"The last column, `{layout.names[-1]}`, was read as a node."
        reading.diagnostics.append(warning("total-as-node", message, hint, layout.span))


def without_skipped_rows(reading: Reading, table: InputTable) -> InputTable:
    """Leaves out the rows whose `Visibility` is `Skip`, as NodeXL does."""
    keys = list(map(names.key, table.layout.names))
    if "visibility" not in keys or {"vertex1", "vertex"}.isdisjoint(keys):
        return table
    is_skipped = table.columns[keys.index("visibility")].matching(r"(?i:skip( \(0\))?)")
    if not is_skipped.any():
        return table
    message = f"The {counted(int(is_skipped.sum()), 'row')} marked `Skip` under `Visibility` gave nothing."
    hint = "NodeXL leaves such rows out too. Clear the cell to count its row."
    reading.diagnostics.append(note("rows-skipped", message, hint, table.place(int(is_skipped.argmax()))))
    reading.left_out["skipped"] += int(is_skipped.sum())
    return table.rows(np.flatnonzero(~is_skipped))


def stands_in(label: str, columns: Sequence[Column], rows: slice) -> bool:
    codes = [(column, column.texts.find(label)) for column in columns]
    return any(code is not None and (column.codes[rows] == code).any() for column, code in codes)
