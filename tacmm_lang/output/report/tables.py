"""Tables. The first rows are plain HTML; the page's script pages, sorts and searches them all."""

import json
from xml.etree.ElementTree import Element

import numpy as np

from tacmm_lang.escapes import printable
from tacmm_lang.output.report.markup import tag, verbatim
from tacmm_lang.views import Grid, GridColumn

FIRST_ROWS = 20


def plain_table(grid: Grid, rows: int | None = None) -> Element:
    kinds = ["" if column.values is None else ".number" for column in grid.columns]
    bars = list(map(_bars, grid.columns))
    titles = (tag(f"th{kind}", column.title, scope="col") for column, kind in zip(grid.columns, kinds, strict=True))
    body = tag("tbody")
    for row, cells in enumerate(zip(*(column.cells[:rows] for column in grid.columns), strict=True)):
        body.append(line := tag("tr"))
        for cell, kind, bar in zip(cells, kinds, bars, strict=True):
            line.append(tag(f"td{kind}.bar", cell, style=f"--bar: {bar[row]}%") if bar else tag(f"td{kind}", cell))
    return tag("div.scrolls", tag("table", tag("thead", tag("tr", *titles)), body))


def live_table(grid: Grid) -> Element:
    columns = [
        {"cells": list(map(printable, column.cells)), "order": _order(column), "bars": _bars(column)}
        for column in grid.columns
    ]
    data = json.dumps(columns, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    script = verbatim("script", data, type="application/json")
    return tag("div.live", plain_table(grid, FIRST_ROWS), script, data_page=FIRST_ROWS)


def _order(column: GridColumn) -> list[int] | None:
    """Each number's place among the distinct ones, which sorts as exactly as the number and is shorter. -1: missing."""
    if column.values is None:
        return None
    values = np.array(column.values, dtype=float)
    return list(np.where(np.isnan(values), -1, np.unique(values, return_inverse=True)[1]).tolist())


def _bars(column: GridColumn) -> list[int] | None:
    return [round(100 * share) for share in column.bars()] or None
