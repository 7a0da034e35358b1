"""Applies what Gephi, NodeXL and spreadsheets mean by certain cells, and voices the doubts that need every row."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import note, warning
from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import Mask
from tacmm_lang.readers.guesses import with_clause
from tacmm_lang.readers.numbers import numbers_of
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables import looks, names
from tacmm_lang.readers.tables.header import EITHER_WAY
from tacmm_lang.readers.tables.headings import EdgeRoles
from tacmm_lang.readers.tables.spoilt_ends import doubt_spoilt_ends
from tacmm_lang.readers.tables.table import InputTable

_BOTH_WAYS = "undirected|mutual"
_DIRECTIONS = f"(?i:directed|{_BOTH_WAYS})"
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
    reading.findings["rule below the header"] = f"line {table.place(0).line}"
    return table.rows(np.arange(1, len(table.columns[0])))


def _doubt_totals(reading: Reading, table: InputTable) -> None:
    """Warns of a last row, or the last column of a matrix, that is called `Total` and would become a node."""
    if not table.columns or len(table.columns[0]) < 3:
        return
    layout, last_row = table.layout, len(table.columns[0]) - 1
    label, hint = table.columns[0][last_row], "If it only adds up the others, delete it."
    if _TOTAL.fullmatch(label) and not _stands_in(label, table.columns[:2], slice(last_row)):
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
    return table.rows(np.flatnonzero(~is_skipped))


def both_ways(reading: Reading, attributes: Mapping[str, Column]) -> Mask | None:
    """Tells which rows a column called `Type` or `Direction` makes undirected. None if there is no such column."""
    for name, column in attributes.items():
        key = names.key(name)
        if key in ("type", "direction", "edgetype") and column.texts.matching(_DIRECTIONS).any():
            is_known = column.texts.matching(f"{_DIRECTIONS}|")
            if is_known.all():
                reading.findings["direction"] = f"from the column {name}"
                return column.matching(f"(?i:{_BOTH_WAYS})")
            stray = column.texts[int(is_known.argmin())]
            _doubt_direction(reading, f"The column `{name}` gives directions, but also holds `{stray}`.")
        elif key == "direction" and column.texts.matching("(?i:both|bidirectional|reciprocal|two.way|<-*>)").any():
            _doubt_direction(reading, f"The column `{name}` seems to say that some rows go both ways.")
        elif key in ("directed", "isdirected") and column.texts.matching("(?i:false|no|0)").any():
            _doubt_direction(reading, f"The column `{name}` says that some rows are not directed.")
    return None


def _doubt_direction(reading: Reading, reason: str) -> None:
    if not {"directed", "undirected"} & reading.options.keys():
        hint = (
            "Put `Directed` or `Undirected` in every row of a column called `Direction`, "
            f"or give one direction to all: {with_clause(directed=True)} or {with_clause(undirected=True)}."
        )
        message = f"{reason} Every row was read as going one way."
        reading.diagnostics.append(warning("doubtful-direction", message, hint, reading.whole_file))


def doubt_first_row(reading: Reading, table: InputTable, roles: EdgeRoles) -> None:
    """Warns where the first edge could be a header, and where a spreadsheet has spoilt an end."""
    ends = [table.columns[roles.source], table.columns[roles.target]]
    if not len(ends[0]):
        return
    doubt_spoilt_ends(reading, table, roles.source, roles.target)
    layout, first = table.layout, [column[0] for column in table.columns]
    if layout.header is not None and not layout.commented_header:
        return
    recurring = [_stands_in(column[0], ends, slice(1, None)) for column in ends]
    message = f"The first row could be a header. It was kept as an edge, from `{ends[0][0]}` to `{ends[1][0]}`."
    if layout.header is None and "header" not in reading.options:
        # A data frame with no column names is saved with the header 0,1,2.
        is_count = first == list(map(str, range(len(first)))) and looks.like_words(layout.sample_of(roles.source)[1:])
        is_wordy = looks.like_words(first) and not any(looks.like_dates([cell]) for cell in first)
        if (is_wordy and not all(recurring)) or (is_count and not any(recurring)):
            reading.diagnostics.append(warning("doubtful-header", message, EITHER_WAY, table.place(0)))
        elif _states_the_size(first, ends):
            message = "The first row was kept as an edge, though it could be the numbers of nodes and of edges."
            hint = f"If it only counts them, start it with `# `. If it is an edge, add {with_clause(header=False)}."
            reading.diagnostics.append(warning("doubtful-header", message, hint, table.place(0)))
    elif layout.commented_header and not names.end_names(layout.names) and looks.like_words(first):
        is_named = "header" in reading.options or isinstance(reading.options.get("source"), str)
        if not any(recurring) and not is_named:
            hint = f"If it is the header, delete the comment above it. If not, add {with_clause(header=True)}."
            reading.diagnostics.append(warning("doubtful-header", message, hint, table.place(0)))


def _states_the_size(first: Sequence[str], ends: Sequence[Column]) -> bool:
    """Whether the first row is `nodes edges` or `rows columns entries`, with which many collections start a file."""
    if len(first) > 3 or not all(map(str.isdecimal, first)) or first[-1] != str(len(ends[0]) - 1) or len(ends[0]) < 4:
        return False
    ids = [numbers_of(column.rows(slice(1, None)).compact().texts, ".") for column in ends]
    return all((each <= float(size)).all() for each, size in zip(ids, (first[0], first[-2]), strict=True))


def _stands_in(label: str, columns: Sequence[Column], rows: slice) -> bool:
    codes = [(column, column.texts.find(label)) for column in columns]
    return any(code is not None and (column.codes[rows] == code).any() for column, code in codes)
