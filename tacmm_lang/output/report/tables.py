"""Draws tables. The first rows are plain HTML; in the report, a script pages, sorts and searches them all."""

import json
from xml.etree.ElementTree import Element

import numpy as np

from tacmm_lang.common.escapes import printable
from tacmm_lang.output.report.markup import data_block, tag
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.views import Grid, GridColumn

FIRST_ROWS = 20
_FIRST_ENTRIES = 8
_LETTERS_ON_PAPER, _LETTERS_BETWEEN = 95, 4
_SHORT_TEXT, _LONG_TEXT = 10, 40


def table(grid: Grid, medium: Medium) -> Element:
    if not medium.is_report:
        return _plain_table(grid, medium)
    for column in grid.columns:
        if column.holds_nodes:
            medium.table_nodes.append(column.cells)
    columns = [
        {
            "cells": list(map(printable, column.cells)),
            "order": _order(column),
            "bars": _bars(column),
            "nodes": column.holds_nodes,
            "style": _style(column),
        }
        for column in grid.columns
    ]
    rows, page = len(grid.columns[0].cells), FIRST_ROWS if grid.entry_rows == 1 else _FIRST_ENTRIES
    entries = rows // grid.entry_rows
    status = f"1 to {page} of {entries:,}" if entries > page else None
    footer = tag("div.paging", tag("span.aside", status, role="status"))
    first = _plain_table(grid, medium, page * grid.entry_rows)
    live = tag("div.live", first, footer, data_block(columns), data_page=page, data_entry_rows=grid.entry_rows)
    if ranking := grid.ranking:
        facts = {"score": printable(ranking.score), "among": ranking.among, "range": ranking.range_column}
        live.set("data-ranking", json.dumps(facts | {"keys": grid.keys}))
    return live


def _plain_table(grid: Grid, medium: Medium, most_rows: int | None = None) -> Element:
    titles = (tag(f"th{_style(column)}", column.title, scope="col") for column in grid.columns)
    columns = [_cells(column, medium, most_rows) for column in grid.columns]
    rows = (
        tag("tr.continued" if number % grid.entry_rows else "tr", *cells)
        for number, cells in enumerate(zip(*columns, strict=True))
    )
    letters = sum(min(_longest(column), _LONG_TEXT) + _LETTERS_BETWEEN for column in grid.columns)
    titles_letters = sum(max(map(len, column.title.split()), default=0) + _LETTERS_BETWEEN for column in grid.columns)
    frame = "div.scrolls.crowded" if max(letters, titles_letters) > _LETTERS_ON_PAPER else "div.scrolls"
    return tag(frame, tag("table", tag("thead", tag("tr", *titles)), tag("tbody", *rows)))


def _style(column: GridColumn) -> str:
    """The class of a column's cells. Only long texts may be broken within a word."""
    if column.values is not None:
        return ".number"
    longest = _longest(column)
    return ".long" if longest > _LONG_TEXT else ".whole" if longest <= _SHORT_TEXT else ""


def _longest(column: GridColumn) -> int:
    return max(map(len, column.cells), default=0)


def _cells(column: GridColumn, medium: Medium, most_rows: int | None) -> list[Element]:
    texts, cell = column.cells[:most_rows], f"td{_style(column)}"
    if column.holds_nodes:
        return [tag(cell, medium.node(text)) for text in texts]
    if bars := column.bars():
        pairs = zip(texts, bars, strict=False)
        return [tag("td.number.bar", text, style=f"--bar: {share:.0%}") for text, share in pairs]
    return [tag(cell, text) for text in texts]


def _order(column: GridColumn) -> list[int] | None:
    """Each number's place among the distinct ones, or -1 if it is missing. That sorts exactly, and is short."""
    if column.values is None:
        return None
    values = np.array(column.values, dtype=float)
    return list(np.where(np.isnan(values), -1, np.unique(values, return_inverse=True)[1]).tolist())


def _bars(column: GridColumn) -> list[int] | None:
    return [round(100 * share) for share in column.bars()] or None
