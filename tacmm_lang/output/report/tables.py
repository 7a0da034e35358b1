"""Tables. The first rows are plain HTML; the page's script pages, sorts and searches them all."""

import json
from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from tacmm_lang.escapes import printable
from tacmm_lang.output import numbers
from tacmm_lang.output.report.markup import tag, verbatim
from tacmm_lang.runtime.results import Column, Table

FIRST_ROWS = 20


def plain_table(table: Table, barred: Sequence[str] = ()) -> Element:
    bars = [_bars(cells) if name in barred else None for name, cells in table.items()]
    return _drawn(table, [_texts(table, name) for name in table], bars)


def live_table(table: Table, barred: Sequence[str] = ()) -> Element:
    texts = [_texts(table, name) for name in table]
    bars = [_bars(cells) if name in barred else None for name, cells in table.items()]
    columns = [
        {"cells": cells, "order": _order(column), "bars": bar}
        for column, cells, bar in zip(table.values(), texts, bars, strict=True)
    ]
    data = json.dumps(columns, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    drawn = _drawn(table, [cells[:FIRST_ROWS] for cells in texts], bars)
    return tag("div.live", drawn, verbatim("script", data, type="application/json"), data_page=FIRST_ROWS)


def _drawn(table: Table, texts: Sequence[Sequence[str]], bars: Sequence[Sequence[int] | None]) -> Element:
    kinds = [".number" if isinstance(cells, np.ndarray) else "" for cells in table.values()]
    head = tag("tr", *(tag(f"th{kind}", name, scope="col") for name, kind in zip(table, kinds, strict=True)))
    body = tag("tbody")
    for row, cells in enumerate(zip(*texts, strict=True)):
        body.append(line := tag("tr"))
        for cell, kind, bar in zip(cells, kinds, bars, strict=True):
            line.append(tag(f"td{kind}.bar", cell, style=f"--bar: {bar[row]}%") if bar else tag(f"td{kind}", cell))
    return tag("div.scrolls", tag("table", tag("thead", head), body))


def _texts(table: Table, name: str) -> list[str]:
    cells = table[name]
    if not isinstance(cells, np.ndarray):
        return [numbers.MISSING if cell is None else printable(cell) for cell in cells]
    if list(table)[:3] == ["rank", "node", name]:
        digits = numbers.telling_digits(cells[:FIRST_ROWS].tolist(), np.asarray(table["rank"])[:FIRST_ROWS].tolist())
        return numbers.column(cells.tolist(), digits)
    return numbers.column(cells.tolist())


def _order(cells: Column) -> list[int] | None:
    """Each number's place among the distinct ones, which sorts as exactly as the number and is shorter. -1: missing."""
    if not isinstance(cells, np.ndarray):
        return None
    return list(np.where(np.isnan(cells), -1, np.unique(cells, return_inverse=True)[1]).tolist())


def _bars(cells: Column) -> list[int] | None:
    if not isinstance(cells, np.ndarray) or (cells < 0).any() or not (largest := np.fmax.reduce(cells, initial=0)):
        return None
    return list(np.rint(100 * np.nan_to_num(cells / largest)).astype(int).tolist())
