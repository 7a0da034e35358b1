"""Keeps the nodes that have a page and the single records that those pages list, each once."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tacmm_lang.common.escapes import printable
from tacmm_lang.network import Labels
from tacmm_lang.network.times import NO_TIME
from tacmm_lang.output.report.layer_records import LayerRecords, moment
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.statements.base import Json
from tacmm_lang.statements.records import LayerEdges

MOST_RECORDS = 50_000
MOST_IN_A_LIST = 2000
LONGEST_CELL = 300
MOST_COLUMNS = 12
_LEADING_FACTOR = 100
"""Where not all records fit, the lists of a node that a finding names may be this many times longer."""


class Roster:
    """The nodes that have a page. The page's data refer to each by its place here."""

    def __init__(self) -> None:
        self._places: dict[int, int] = {}

    def place(self, node: int) -> int:
        """Gives the node a page, if it has none yet."""
        return self._places.setdefault(node, len(self._places))

    def add(self, nodes: Iterable[int]) -> None:
        for node in nodes:
            self.place(node)

    def nodes(self) -> Indices:
        return np.fromiter(self._places, np.intp, len(self._places))


@dataclass(frozen=True)
class _RequestedList:
    """Records that a page would like to list. `listing` gets those that fit."""

    records: list[tuple[LayerRecords, int]]
    is_leading: bool
    listing: Json

    def length(self, limit: int) -> int:
        return min(len(self.records), limit * _LEADING_FACTOR if self.is_leading else limit)


class RecordPool:
    """Holds each edge of a record once, however many pages list it, and about MOST_RECORDS at most."""

    def __init__(self, labels: Labels, roster: Roster, medium: Medium) -> None:
        self._labels = labels
        self._roster = roster
        self._medium = medium
        self._requests: list[_RequestedList] = []
        self._texts: dict[str, int] = {}
        self._ids: dict[tuple[object, int], int] = {}

    @property
    def count(self) -> int:
        """How many different records it holds, after `to_json`."""
        return len(self._ids)

    def listing(self, records: list[tuple[LayerRecords, int]], count: int, *, is_leading: bool) -> Json:
        """Asks for a list of records, the latest last. The answer's `rows` are filled in by `to_json`."""
        listing: Json = {"count": count, "rows": []}
        self._requests.append(_RequestedList(records, is_leading, listing))
        return listing

    def to_json(self) -> Json:
        """Shortens the longest lists until all fit, and gives the records that are left."""

        def total(limit: int) -> int:
            return sum(request.length(limit) for request in self._requests)

        limit = max(bisect_right(range(1, MOST_IN_A_LIST + 1), MOST_RECORDS, key=total), 1)
        places: dict[tuple[LayerRecords, int], int] = {}
        for request in self._requests:
            kept = request.records[len(request.records) - request.length(limit) :]
            request.listing["rows"] = [places.setdefault(record, len(places)) for record in kept]
            if len(kept) < request.listing["count"]:
                self._omit(
                    f"Of some long lists of {self._medium.nouns.records}, only the latest are held. They say so."
                )

        rows_of: dict[LayerRecords, list[int]] = {}
        for layer, row in places:
            rows_of.setdefault(layer, []).append(row)
        entries: list[Any] = [None] * len(places)
        for layer, rows in rows_of.items():
            rows.sort(key=layer.numbers.__getitem__)
            for row, entry in zip(rows, self._entries(layer, np.array(rows)), strict=True):
                entries[places[layer, row]] = entry
        return {"rows": entries, "texts": list(map(printable, self._texts))}

    def _entries(self, layer: LayerRecords, rows: Indices) -> Iterator[tuple[Any, ...]]:
        """For each row, the fields that `assets/records.js` unpacks. The ends are as the record has them."""
        chosen, numbers = layer.rows.chosen(rows), layer.numbers[rows]
        if chosen.is_turned is not None:
            chosen = chosen.turned(chosen.is_turned)
        files, lines = [""] * len(rows), [0] * len(rows)
        if chosen.places:
            file_codes, line_numbers = chosen.places.locate(numbers)
            files, lines = list(map(self._medium.file, chosen.places.files.take(file_codes))), line_numbers.tolist()
        edges = LayerEdges("", layer.rows, self._labels, layer.layer.time_columns)
        topic = edges.topic
        cells = self._cells(edges, rows)
        return zip(
            [self._ids.setdefault((layer.log, number), len(self._ids)) for number in numbers.tolist()],
            _times(layer, rows),
            map(self._roster.place, chosen.sources.tolist()),
            map(self._roster.place, chosen.targets.tolist()),
            [1] * len(rows) if chosen.recipients is None else chosen.recipients.tolist(),
            [int(weight) if weight.is_integer() else weight for weight in chosen.weights.tolist()],
            map(self._text, files),
            lines,
            [self._text(topic or "")] * len(rows),
            [
                [(name, texts[row]) for name, texts in cells.items() if texts[row] is not None]
                for row in range(len(rows))
            ],
            strict=True,
        )

    def _cells(self, edges: LayerEdges, rows: Indices) -> dict[int, list[int | None]]:
        """The first few columns of these rows, with the topic among them."""
        attributes = edges.rows.attributes
        names = sorted(edges.telling_columns, key=lambda name: name != edges.topic)
        self._medium.record_columns |= dict.fromkeys(names[:MOST_COLUMNS])
        if names[MOST_COLUMNS:]:
            self._omit(f"On the pages, a {self._medium.nouns.record} has only its first {MOST_COLUMNS} columns.")
        cells = {}
        for name in names[:MOST_COLUMNS]:
            codes = attributes[name].codes[rows]
            used = np.unique(codes[codes >= 0])
            texts = dict(zip(used.tolist(), map(self._cell, attributes[name].texts.take(used)), strict=True))
            cells[self._text(name)] = list(map(texts.get, codes.tolist()))
        return cells

    def _cell(self, text: str) -> int:
        if len(text) <= LONGEST_CELL:
            return self._text(text)
        self._omit(f"On the pages, a cell is cut after {LONGEST_CELL} characters, and then ends in […].")
        return self._text(f"{text[:LONGEST_CELL]} […]")

    def _text(self, text: str) -> int:
        return self._texts.setdefault(text, len(self._texts))

    def _omit(self, sentence: str) -> None:
        self._medium.omissions[sentence] = None


def _times(layer: LayerRecords, rows: Indices) -> list[str]:
    """The time of each row in ISO form, or just its day if it was written with no time of day."""
    if layer.clock is None or layer.rows.times is None:
        return [""] * len(rows)
    are_days = layer.rows.times.rows(rows).is_day.tolist()
    return [
        "" if clock == NO_TIME else moment(clock).isoformat(" ", "seconds")[: 10 if is_day else None]
        for clock, is_day in zip(layer.clock[rows].tolist(), are_days, strict=True)
    ]
