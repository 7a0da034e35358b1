"""Picks the single records that the nodes' pages list, and spells them for the page's script."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tacmm_lang.common.escapes import printable
from tacmm_lang.network import Labels
from tacmm_lang.network.texts import Integers
from tacmm_lang.network.times import DAY, NO_TIME
from tacmm_lang.output.report.ledgers import Ledger, day_text, moment
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.statements.base import Json
from tacmm_lang.statements.records import Records

MOST_RECORDS = 50_000
MOST_IN_A_LIST = 2000
LONGEST_CELL = 300
MOST_COLUMNS = 6
_LEADING_FACTOR = 40
"""Where not all records fit, the lists of a node that a finding names may be this many times longer."""


class RowsByNode:
    """Finds the rows of a ledger that start or end at one of a few nodes, after one pass over all of them."""

    def __init__(self, ledger: Ledger, nodes: Integers, node_count: int) -> None:
        self.ledger = ledger
        is_wanted = np.zeros(node_count, dtype=np.bool_)
        is_wanted[nodes] = True
        self._sides = []
        for ends in (ledger.rows.sources, ledger.rows.targets):
            rows = np.flatnonzero(is_wanted[ends])
            rows = rows[np.argsort(ends[rows], kind="stable")]
            self._sides.append((rows, ends[rows]))

    def at(self, node: int, *, inward: bool) -> Indices:
        rows, ends = self._sides[inward]
        start, end = np.searchsorted(ends, np.array([node, node + 1], dtype=ends.dtype))
        return rows[start:end]

    def between(self, node: int, other: int, *, inward: bool) -> Indices:
        rows = self.at(node, inward=inward)
        others = self.ledger.rows.sources if inward else self.ledger.rows.targets
        return rows[np.flatnonzero(others[rows] == other)]


@dataclass(frozen=True)
class _Wish:
    """A list of records that a page would like to show. `listing` gets those that fit."""

    records: list[tuple[Ledger, int]]
    is_leading: bool
    listing: Json

    def length(self, limit: int) -> int:
        return min(len(self.records), limit * _LEADING_FACTOR if self.is_leading else limit)


class RecordPool:
    """Holds each record once, however many pages list it, and no more than MOST_RECORDS in all."""

    def __init__(self, labels: Labels, medium: Medium) -> None:
        self._medium = medium
        self._labels = labels
        self._wishes: list[_Wish] = []
        self._texts: dict[str, int] = {}
        self.count = 0
        """How many different records it holds. This and the rest are known after `spelt`."""
        self.columns: dict[str, None] = {}
        self.lists_cut = 0
        self.columns_left_out: dict[str, None] = {}
        self.has_cut_cells = False

    def listing(self, records: list[tuple[Ledger, int]], count: int, *, is_leading: bool) -> Json:
        """Asks for a list of records, the latest last. The answer's `rows` are filled in by `spelt`."""
        listing: Json = {"count": count, "rows": []}
        self._wishes.append(_Wish(records, is_leading, listing))
        return listing

    def spelt(self) -> Json:
        """Shortens the longest lists until all fit, and gives the records that are left."""

        def total(limit: int) -> int:
            return sum(wish.length(limit) for wish in self._wishes)

        limit = max(bisect_right(range(1, MOST_IN_A_LIST + 1), MOST_RECORDS, key=total), 1)
        places: dict[tuple[Ledger, int], int] = {}
        for wish in self._wishes:
            kept = wish.records[len(wish.records) - wish.length(limit) :]
            wish.listing["rows"] = [places.setdefault(record, len(places)) for record in kept]
            self.lists_cut += len(kept) < wish.listing["count"]

        rows_of: dict[Ledger, list[int]] = {}
        for ledger, row in places:
            rows_of.setdefault(ledger, []).append(row)
        entries: list[Any] = [None] * len(places)
        different: set[tuple[Ledger, int]] = set()
        for ledger, rows in rows_of.items():
            different.update((ledger.origin, record) for record in ledger.records[rows].tolist())
            for row, entry in zip(rows, self._entries(ledger, np.array(rows)), strict=True):
                entries[places[ledger, row]] = entry
        self.count = len(different)
        return {"rows": entries, "texts": list(map(printable, self._texts))}

    def _entries(self, ledger: Ledger, rows: Indices) -> Iterator[tuple[Any, ...]]:
        """For each row: its time, source, target, other recipients, file, line, topic and other cells."""
        records, places = ledger.records[rows], ledger.rows.places
        sources, targets = (self._labels.take(ends[rows]) for ends in (ledger.rows.sources, ledger.rows.targets))
        others = ledger.origin.edges_of_record[records] - 1 if ledger.layer.directed else np.zeros_like(rows)
        files, lines = [""] * len(rows), [0] * len(rows)
        if places:
            file_codes, line_numbers = places.locate(records)
            files, lines = list(map(self._medium.file, places.files.take(file_codes))), line_numbers.tolist()
        topic = Records("", ledger.rows, self._labels, ledger.layer.time_columns).topic
        cells = self._cells(ledger, rows, topic)
        subjects = [[self._text(topic), cell] for cell in cells.pop(topic)] if topic else [[]] * len(rows)
        particulars = [
            [(self._text(name), column[place]) for name, column in cells.items() if column[place] is not None]
            for place in range(len(rows))
        ]
        for cells_of_row, weight in zip(particulars, ledger.rows.weights[rows].tolist(), strict=True):
            if weight != 1:
                cells_of_row.append((self._text("weight"), self._text(f"{weight:,.6g}")))
        ends = (map(self._text, sources), map(self._text, targets), others.tolist())
        return zip(_times(ledger, rows), *ends, map(self._text, files), lines, subjects, particulars, strict=True)

    def _cells(self, ledger: Ledger, rows: Indices, topic: str | None) -> dict[str, list[int | None]]:
        """The first few columns of these rows, with the topic among them. A time's column is shown as the time."""
        attributes = ledger.rows.attributes
        names = [name for name in attributes if ledger.clock is None or name not in ledger.layer.time_columns]
        names.sort(key=lambda name: name != topic)
        self.columns |= dict.fromkeys(names[:MOST_COLUMNS])
        self.columns_left_out |= dict.fromkeys(names[MOST_COLUMNS:])
        cells = {}
        for name in names[:MOST_COLUMNS]:
            codes = attributes[name].codes[rows]
            used = np.unique(codes[codes >= 0])
            texts = dict(zip(used.tolist(), map(self._cell, attributes[name].texts.take(used)), strict=True))
            cells[name] = list(map(texts.get, codes.tolist()))
        return cells

    def _cell(self, text: str) -> int:
        is_long = len(text) > LONGEST_CELL
        self.has_cut_cells |= is_long
        return self._text(f"{text[:LONGEST_CELL]} […]" if is_long else text)

    def _text(self, text: str) -> int:
        return self._texts.setdefault(text, len(self._texts))


def _times(ledger: Ledger, rows: Indices) -> list[str]:
    """Spells the time of each row. Where all are at midnight, the file has only days."""
    if ledger.clock is None:
        return [""] * len(rows)
    clocks = ledger.clock[rows]
    has_hours = (clocks[clocks != NO_TIME] % DAY).any()
    return [
        "" if clock == NO_TIME else f"{day_text(clock)}, {moment(clock):%H:%M}" if has_hours else day_text(clock)
        for clock in clocks.tolist()
    ]
