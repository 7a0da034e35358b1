"""Lays out records, or chains of them, for a reader: a message takes one row, with all its recipients."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.network.times import DAY, SECOND, Times
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.semantics.plan import number_text
from tacmm_lang.solver import Vector
from tacmm_lang.statements.records import LayerEdges, plain_cells
from tacmm_lang.views import Grid, GridColumn, Note, Nouns, Shape

TO_THE_DAY, _TO_THE_MINUTE, _TO_THE_SECOND = len("2024-03-31"), len("2024-03-31T14:30"), len("2024-03-31T14:30:00")
_UNKNOWN_ORDER = "?"
_UNITS = (("day", 86_400), ("hour", 3_600), ("minute", 60), ("second", 1))


@dataclass(frozen=True, eq=False)
class ChainList:
    """Some chains: for each layer in turn, the row that each chain takes there. With one layer, a chain is an edge."""

    layers: Sequence[LayerEdges]
    rows: Sequence[Integers]

    def __len__(self) -> int:
        return len(self.rows[0])

    def chosen(self, which: Integers | slice) -> "ChainList":
        return replace(self, rows=[each[which] for each in self.rows])

    @cached_property
    def times(self) -> list[Times | None]:
        """For each hop, its time in each chain."""
        return [layer.times and layer.times.rows(rows) for layer, rows in zip(self.layers, self.rows, strict=True)]

    @cached_property
    def has_unknown_order(self) -> Mask:
        """Which chains have two hops on one day, of which either has no time of day."""
        found = np.zeros(len(self), dtype=np.bool_)
        for one, other in combinations(filter(None, self.times), 2):
            same_day = one.local // DAY == other.local // DAY
            for day, moment in ((one, other), (other, one)):
                is_within = (day.instants <= moment.instants) & (moment.instants < day.instants + DAY) & ~moment.is_day
                found |= day.is_day & (same_day | is_within) & ~day.missing & ~moment.missing
        return found

    @cached_property
    def seconds(self) -> Vector:
        """From each chain's first record to its last. NaN where that is not known."""
        starts, ends = self.times[0], self.times[-1]
        if starts is None or ends is None:
            return np.full(len(self), np.nan)
        is_unknown = starts.missing | ends.missing | self.has_unknown_order
        return np.where(is_unknown, np.nan, (ends.instants - starts.instants) / SECOND)

    def nodes(self) -> list[list[str]]:
        """The labels along each chain."""
        first, labels = self.layers[0], self.layers[0].labels
        later = (layer.rows.targets[rows] for layer, rows in zip(self.layers, self.rows, strict=True))
        return list(map(list, zip(*map(labels.take, (first.rows.sources[self.rows[0]], *later)), strict=True)))

    def iso_times(self) -> list[list[str | None]]:
        """The times along each chain. One with no time of day is just its day."""
        return [[_iso(times, chain) for times in self.times] for chain in range(len(self))]

    @cached_property
    def entries(self) -> list[Integers]:
        """Gathers the chains that run through the same records, and differ only in who got the last of them."""
        hops = list(zip(self.layers, self.rows, strict=True))
        keys: list[Any] = [layer.record_numbers(rows) for layer, rows in hops]
        keys += [layer.rows.weights[rows] for layer, rows in hops]
        sources = [layer.rows.sources[rows] for layer, rows in hops] if len(hops) > 1 else [self.ends_shown(0)[0]]
        return _alike([*keys, *sources])

    def is_turned_back(self, hop: int) -> Mask:
        """Which of a hop's edges were turned round, other than by a chain that takes an undirected edge backwards."""
        records, rows = self.layers[hop].rows, self.rows[hop]
        if records.is_turned is None or (records.twins is not None and len(self.layers) > 1):
            return np.zeros(len(rows), dtype=np.bool_)
        return records.is_turned[rows]

    def ends_shown(self, hop: int) -> tuple[Integers, Integers]:
        """Whom each of a hop's edges is shown to be from, and to."""
        records, rows, is_turned = self.layers[hop].rows, self.rows[hop], self.is_turned_back(hop)
        sources, targets = records.sources[rows], records.targets[rows]
        return np.where(is_turned, targets, sources), np.where(is_turned, sources, targets)

    def first_entries(self, most: int) -> "ChainList":
        """The chains of the first few entries."""
        entries = self.entries
        return self if len(entries) <= most else self.chosen(np.sort(np.concatenate(entries[:most])))


def _iso(times: Times | None, row: int) -> str | None:
    iso = times.iso(row) if times else None
    return iso[:TO_THE_DAY] if iso and times and times.is_day[row] else iso


def _alike(keys: Sequence[Any]) -> list[Integers]:
    """Groups places by their keys, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[int]] = {}
    for place, key in enumerate(zip(*(each.tolist() for each in keys), strict=True)):
        groups.setdefault(key, []).append(place)
    return [np.array(places) for places in groups.values()]


class RecordGrid:
    """The table of some chains, without the columns that would say nothing.

    `columns` chooses among the records' own columns. Without it, the table has their topic, or `with_all_columns` all.
    """

    def __init__(self, chains: ChainList, columns: Sequence[str] | None = None, with_all_columns: bool = False) -> None:
        self._chains, self._layers = chains, chains.layers
        self._chosen, self._with_all_columns = columns, with_all_columns
        self._leading = chains.chosen(np.array([entry[0] for entry in chains.entries], dtype=np.intp))
        # For each row of the table, the chains that it stands for. Only at the last hop do those differ.
        self._spans = [
            (hop, entry if hop == len(self._layers) - 1 else entry[:1])
            for entry in chains.entries
            for hop in range(len(self._layers))
        ]
        self._own: list[dict[str, Any]] = []
        for hop, (layer, rows) in enumerate(zip(self._layers, chains.rows, strict=True)):
            sources, targets = (TextColumn(ends, layer.labels) for ends in chains.ends_shown(hop))
            self._own.append(layer.own_columns(rows) | {"source": sources, "target": targets})

    def shapes(self) -> Iterator[Shape]:
        """The table, and the notes that explain it."""
        yield self.grid()
        nouns = Nouns.of(self._layers[0].labels)
        if self._leading.has_unknown_order.any():
            yield Note(
                f"{_UNKNOWN_ORDER} Of unknown order: two {nouns.records} of one day, not both with a time of day."
            )
        directed = [(hop, each.layer) for hop, each in enumerate(self._layers) if each.rows.twins is None]
        if names := list(dict.fromkeys(name for hop, name in directed if self._chains.is_turned_back(hop).any())):
            yield Note(f'"from" and "to" are as each {nouns.record} has them, which {listed(names)} turns round.')
        if self._recipients and not self._with_all_columns:
            yield Note(f'"of" counts all the recipients of a {nouns.record}, listed here or not.')
        if len(files := set(filter(None, self._firsts("file")))) == 1 and not self._with_all_columns:
            yield Note(f"The records are in {files.pop()}.")
        elif folder := self._shared_folder():
            yield Note(f"The files are in {folder}")

    def _shared_folder(self) -> str:
        """The folder of all the files, with its last slash, which a terminal says once. A report shows whole paths."""
        files = [] if self._with_all_columns else list(filter(None, self._firsts("file")))
        folders = (files[0][: slash.end()] for slash in re.finditer(r"[/\\]", files[0])) if files else ()
        return max((each for each in folders if all(file.startswith(each) for file in files)), default="")

    def grid(self) -> Grid:
        keys = list(self._key_columns())
        columns = [*keys, self._ends("from", self._sources), self._ends("to", self._targets), *self._other_columns()]
        return Grid(columns, keys=len(keys) or 2, entry_rows=len(self._layers), lists_records=True)

    def _key_columns(self) -> Iterator[GridColumn]:
        if len(self._layers) > 1:
            numbers, cells = [], []
            for number, is_unknown in enumerate(self._leading.has_unknown_order.tolist(), start=1):
                numbers += [number] * len(self._layers)
                cells += [f"{number:,}{_UNKNOWN_ORDER * is_unknown}", *[""] * (len(self._layers) - 1)]
            yield GridColumn("#", cells, numbers)
        if any(times := short_times(self._leading.iso_times())):
            yield GridColumn("time", times)

    def _other_columns(self) -> Iterator[GridColumn]:
        if self._recipients:
            yield GridColumn.of_numbers("recipients" if self._with_all_columns else "of", self._recipients)
        if any(weight != 1 for weight in self._firsts("weight")):
            yield GridColumn.of_numbers("weight", self._firsts("weight"))
        yield from self._record_columns()
        files, lines = self._firsts("file"), self._firsts("line")
        if len(set(filter(None, files))) > (0 if self._with_all_columns else 1):
            folder = self._shared_folder()
            yield GridColumn("file", [(file or "").removeprefix(folder) for file in files])
            if not self._with_all_columns and set(lines) == {1}:  # Each message is a file of its own.
                return
        if any(lines):
            yield GridColumn("line", list(map(cell_text, lines)), [line or np.nan for line in lines])

    def _record_columns(self) -> Iterator[GridColumn]:
        names, topics = self._chosen, [layer.topic for layer in self._layers]
        if names is None:
            if any(topics):
                yield self._record_column(topics)
            others = (name for layer in self._layers for name in layer.telling_columns if name != layer.topic)
            names = list(dict.fromkeys(others)) if self._with_all_columns else []
        for name in names:
            column = self._record_column([name] * len(self._layers))
            if self._chosen is not None or any(column.cells):
                yield column

    def _record_column(self, names: Sequence[str | None]) -> GridColumn:
        """One column of the table, which takes from each hop's layer the column of that name."""
        hops = zip(self._layers, names, self._chains.rows, strict=True)
        by_hop = [plain_cells(layer.attribute(name or "", rows)) for layer, name, rows in hops]
        cells = [self._cell(by_hop[hop], hop, chains) for hop, chains in self._spans]
        title = " / ".join(dict.fromkeys(filter(None, names)))
        if any(isinstance(cell, str) for cell in cells):
            return GridColumn(title, list(map(cell_text, cells)))
        return GridColumn(title, list(map(cell_text, cells)), [np.nan if cell is None else cell for cell in cells])

    def _cell(self, cells: Sequence[Any], hop: int, chains: Integers) -> Any:
        """What the edges of one record have in a column. Where they differ, as in To and Bcc, it says who has what."""
        holders: dict[Any, list[int]] = {}
        for chain in chains.tolist():
            holders.setdefault(cells[chain], []).append(chain)
        if len(holders) == 1:
            return next(iter(holders))
        sources, targets = self._own[hop]["source"], self._own[hop]["target"]
        ends = targets if np.ptp(targets.codes[chains]) else sources
        named = ((cell_text(cell), ends.spelt(np.array(own))) for cell, own in holders.items())
        return "; ".join(f"{text}: {', '.join(labels)}" for text, labels in named if text)

    def _cells(self, name: str) -> list[list[Any]]:
        """For each row of the table, the different values that its edges have in one of `own_columns`."""
        by_hop = [plain_cells(own[name]) for own in self._own]
        return [list(dict.fromkeys(by_hop[hop][chain] for chain in chains.tolist())) for hop, chains in self._spans]

    def _firsts(self, name: str) -> list[Any]:
        return [cells[0] for cells in self._cells(name)]

    @cached_property
    def _sources(self) -> list[list[str]]:
        return self._cells("source")

    @cached_property
    def _targets(self) -> list[list[str]]:
        return self._cells("target")

    @cached_property
    def _recipients(self) -> list[int] | None:
        """How many recipients each row's record has in all. None if the table lists all but the sender."""
        counts, lists_all = [], True
        for (hop, chains), sources, targets in zip(self._spans, self._sources, self._targets, strict=True):
            layer, row, listed = self._layers[hop], self._chains.rows[hop][chains[:1]], max(len(sources), len(targets))
            counts.append(listed if layer.rows.recipients is None else int(layer.rows.recipients[row[0]]))
            if lists_all and counts[-1] > listed:
                lists_all = counts[-1] == listed + 1 and layer.record_numbers(row)[0] in layer.records_with_loops
        return None if lists_all else counts

    @staticmethod
    def _ends(title: str, lists: Sequence[Sequence[str]]) -> GridColumn:
        if all(len(labels) == 1 for labels in lists):
            return GridColumn(title, [labels[0] for labels in lists], holds_nodes=True)
        cells = [f"{labels[0]} +{len(labels) - 1:,}" if len(labels) > 1 else labels[0] for labels in lists]
        return GridColumn(title, cells, node_lists=lists)


def cell_text(cell: str | float | None) -> str:
    return "" if cell is None else cell if isinstance(cell, str) else number_text(cell)


def duration_text(seconds: float) -> str:
    """A length of time in its two largest units: `2 days 3 hours`."""
    if seconds < 0:
        return f"-{duration_text(-seconds)}"
    if seconds < 1:
        return f"{seconds:g} seconds"
    place = next(place for place, (_, length) in enumerate(_UNITS) if seconds >= length)
    parts = []
    for unit, length in _UNITS[place : place + 2]:
        count, seconds = divmod(seconds, length)
        if count:
            parts.append(counted(int(count), unit))
    return " ".join(parts)


def short_times(chains: Sequence[Sequence[str | None]]) -> list[str]:
    """Spells the ISO times of some chains for a reader, end to end. Seconds appear only if a chain needs them."""
    timed = ([time for time in chain if time] for chain in chains)
    needs_seconds = any(a[:_TO_THE_MINUTE] == b[:_TO_THE_MINUTE] for times in timed for a, b in pairwise(times))
    length = _TO_THE_SECOND if needs_seconds else _TO_THE_MINUTE
    return [(time or "")[:length].replace("T", " ") for chain in chains for time in chain]
