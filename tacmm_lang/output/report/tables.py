"""Draws tables. The first rows are plain HTML; in the report, `assets/tables.js` takes over from the data beside it."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from tacmm_lang.common.escapes import printable
from tacmm_lang.output.report.markup import data_block, tag
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.statements.base import Json
from tacmm_lang.views import Grid, GridColumn, numbers

FIRST_ROWS = 20
MOST_UNCUT = 5000
"""How many entries open where `top` has cut a table."""
MOST_ROWS_WITH_EVIDENCE = 1000
MOST_BEHIND_A_ROW = 2000
MOST_BEHIND_A_TABLE = 20_000
_LEAST_BEHIND_A_ROW = 20
_LEADING_ROWS = 3
_FIRST_ENTRIES = 8
_LETTERS_ON_PAPER, _LETTERS_BETWEEN = 95, 4
_SHORT_TEXT, _LONG_TEXT = 16, 40
# A spreadsheet would drop a leading zero, and the digits after the 15th.
_NUMBER = re.compile(r"(?!0\d|\d{16})[<>]?[-+]?[\d,.]+(e[-+]\d+)?%?")


def table(grid: Grid, medium: Medium, name: str = "table", *, is_score: bool = False) -> tuple[Element, int | None]:
    """Draws a table, and gives its number of entries if the reader can open them all.

    It is saved under its exhibit's name, or else under `name`. With `is_score`, it ranks by a score of the scenario.
    """
    grid = _in_readers_words(grid, medium)
    if not medium.is_report:
        return _plain_table(grid, medium), None
    spelt = _spelt(grid, medium, medium.table_nodes, is_score=is_score)
    whole = None if grid.uncut else _entries(grid)
    if grid.uncut and opens_further(grid, medium):
        uncut = _in_readers_words(grid.uncut(MOST_UNCUT), medium)
        is_whole = _entries(uncut) < MOST_UNCUT and not (uncut.ranking and uncut.ranking.among > _entries(uncut))
        if _entries(uncut) > _entries(grid):
            spelt["uncut"] = _spelt(uncut, medium, medium.further_nodes, is_score=is_score) | {"isWhole": is_whole}
        if is_whole:
            whole = _entries(uncut)
        else:
            medium.omissions[f"Where `top` cuts a table, at most {MOST_UNCUT:,} of its entries open."] = None
    if grid.ranking:
        medium.further_nodes.append(grid.ranking.unlisted)
    page = FIRST_ROWS if grid.entry_rows == 1 else _FIRST_ENTRIES
    status = tag("p.aside", f"1 to {page} of {_entries(grid):,}.") if _entries(grid) > page else None
    first = _plain_table(grid, medium, page * grid.entry_rows)
    return tag("div", first, status, data_block(spelt | {"pageSize": page}), data_table=name), whole


def opens_further(grid: Grid, medium: Medium) -> bool:
    """Whether the reader can open rows that `top` left out. The table then says itself how many it shows."""
    return medium.is_report and grid.uncut is not None and _entries(grid) < MOST_UNCUT


def _entries(grid: Grid) -> int:
    return len(grid.columns[0].cells) // grid.entry_rows


def _in_readers_words(grid: Grid, medium: Medium) -> Grid:
    def reworded(column: GridColumn) -> GridColumn:
        if column.title == "file":
            return replace(column, cells=list(map(medium.file, column.cells)))
        return replace(column, title=medium.nouns.node) if column.holds_nodes and column.title == "node" else column

    return replace(grid, columns=list(map(reworded, grid.columns)))


def _spelt(grid: Grid, medium: Medium, named: list[Sequence[str]], *, is_score: bool = False) -> Json:
    """A table as the script takes it. The labels in it are added to `named`."""
    for column in grid.columns:
        if column.node_lists:
            named.append([label for labels in column.node_lists for label in labels])
        elif column.holds_nodes:
            named.append(column.cells)
        if grid.lists_records and not grid.evidence:
            medium.record_columns[column.title] = None
    spelt: Json = {
        "columns": list(map(_spelt_column, grid.columns)),
        "entryRows": grid.entry_rows,
        "listsRecords": grid.lists_records and not grid.evidence,
        "isCrowded": _is_crowded(grid),
    }
    if ranking := grid.ranking:
        facts = {"score": printable(ranking.score), "among": ranking.among, "range": ranking.range_column}
        spelt["ranking"] = facts | {"keys": grid.keys, "isScore": is_score}
    if grid.evidence and medium.room.records:
        spelt["evidence"] = list(_evidence(grid, medium))
    return spelt


def _evidence(grid: Grid, medium: Medium) -> Iterator[Json | None]:
    """The records behind each row. The first rows take what they need, and the others share what is left."""
    assert grid.evidence
    rows, left = min(_entries(grid), MOST_ROWS_WITH_EVIDENCE), MOST_BEHIND_A_TABLE
    for row in range(_entries(grid)):
        if row == rows or left <= 0:
            medium.omissions[f"In a long table, only the first rows open to their {medium.nouns.records}."] = None
            return
        fair = MOST_BEHIND_A_ROW if row < _LEADING_ROWS else max(4 * left // (rows - row + 3), _LEAST_BEHIND_A_ROW)
        found = grid.evidence(row, min(fair, MOST_BEHIND_A_ROW))
        if not found or not found.count:
            yield None
            continue
        listed = _in_readers_words(replace(found.grid, lists_records=True, evidence=None), medium)
        left -= _entries(listed)
        if _entries(listed) < found.count:
            medium.omissions[f"Some rows open to only a part of their {medium.nouns.records}, and say so."] = None
        title = printable(medium.message(found.title).replace("`", ""))
        yield _spelt(listed, medium, medium.further_nodes) | {"title": title, "count": found.count}


def _spelt_column(column: GridColumn) -> Json:
    spelt: Json = {"title": printable(column.title), "style": _style(column)}
    spelt["cells"] = list(map(printable, column.cells))
    if column.node_lists:
        spelt["lists"] = [list(map(printable, labels)) for labels in column.node_lists]
    elif column.holds_nodes:
        spelt["nodes"] = True
    if column.values is not None:
        spelt["values"] = list(map(_value, column.values))
        spelt["isNumeric"] = all(_NUMBER.fullmatch(cell) for cell in set(column.cells) - {"", numbers.MISSING})
    if bars := column.bars():
        spelt["bars"] = [round(100 * share) for share in bars]
    return spelt


def _value(value: float) -> float | None:
    """A number for JSON, with no more digits than a spreadsheet keeps."""
    if math.isnan(value):
        return None
    if math.isinf(value):
        return math.copysign(1e308, value)
    return int(value) if value == int(value) and abs(value) < 2**53 else float(f"{value:.14g}")


def _plain_table(grid: Grid, medium: Medium, most_rows: int | None = None) -> Element:
    titles = (tag(f"th{_style(column)}", column.title, scope="col") for column in grid.columns)
    columns = [_cells(column, medium, most_rows) for column in grid.columns]
    rows = (
        tag("tr.continued" if number % grid.entry_rows else "tr", *cells)
        for number, cells in enumerate(zip(*columns, strict=True))
    )
    frame = "div.scrolls.crowded" if _is_crowded(grid) else "div.scrolls"
    return tag(frame, tag("table", tag("thead", tag("tr", *titles)), tag("tbody", *rows)))


def _is_crowded(grid: Grid) -> bool:
    """Whether it needs smaller print to fit on paper."""
    letters = sum(min(_longest(column), _LONG_TEXT) + _LETTERS_BETWEEN for column in grid.columns)
    titles_letters = sum(max(map(len, column.title.split()), default=0) + _LETTERS_BETWEEN for column in grid.columns)
    return max(letters, titles_letters) > _LETTERS_ON_PAPER


def _style(column: GridColumn) -> str:
    """The class of a column's cells. Only long texts may be broken within a word."""
    if column.values is not None:
        return ".number"
    longest = _longest(column)
    return ".long" if longest > _LONG_TEXT else ".whole" if longest <= _SHORT_TEXT and not column.node_lists else ""


def _longest(column: GridColumn) -> int:
    return max(map(len, column.cells), default=0)


def _cells(column: GridColumn, medium: Medium, most_rows: int | None) -> list[Element]:
    texts, cell = column.cells[:most_rows], f"td{_style(column)}"
    if column.node_lists:
        return [tag(cell, ", ".join(labels)) for labels in column.node_lists[:most_rows]]
    if column.holds_nodes:
        return [tag(cell, medium.node(text) if text else None) for text in texts]
    if bars := column.bars():
        pairs = zip(texts, bars, strict=False)
        return [tag("td.number.bar", text, style=f"--bar: {share:.0%}") for text, share in pairs]
    return [tag(cell, text) for text in texts]
