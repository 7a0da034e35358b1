"""Shuffles a layer's rows into blocks, and makes each block an ordinary layer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.distributed.cluster import Cluster, Task
from tacmm_lang.distributed.grid import BlockGrid
from tacmm_lang.distributed.rows import Rows, groups, narrowed
from tacmm_lang.distributed.rules import FileRules, Rules
from tacmm_lang.network import Layer, Records
from tacmm_lang.network.columns import Codes
from tacmm_lang.network.layer import LazyRecords
from tacmm_lang.network.records import first_of_each_record, paired
from tacmm_lang.readers.building.doubts import note_lack_of_ways_back
from tacmm_lang.readers.building.layers import is_symmetric, listed_both_ways, repeats_differ
from tacmm_lang.readers.files.reading import Reading

WaysBack = Literal["added", "paired", "listed"]
"""Whether the way back of an undirected row must be added, or is in the file: row for row, or only by total weight."""


class NumberedPiece(NamedTuple):
    rows: Task
    file: FileRules


@dataclass(frozen=True)
class Shuffle:
    """The moving of one layer's rows into the blocks of a grid. It must be used within a job of the cluster."""

    cluster: Cluster
    grid: BlockGrid
    pieces: Sequence[NumberedPiece]
    rules: Rules
    subject: str

    def blocks(self, places: Codes | None) -> tuple[list[Task], list[Diagnostic]]:
        """Makes the blocks, with node i of the pieces as node `places[i]`. Also tells what the user should know."""
        if places is not None and np.bincount(places, minlength=1).max() > 1:
            gathered, ways_back, said = self._with_nodes_merged(places)
        else:
            gathered = self._gathered(places)
            ways_back, said = self._ways_back(gathered)
        blocks = [
            self.cluster.submit(_block, rows, self.grid.block_size(number), self.rules, ways_back, priority=1)
            for number, rows in enumerate(gathered)
        ]
        asked = [
            self.cluster.submit(_doubts, *both, self.rules, priority=1) for both in zip(gathered, blocks, strict=True)
        ]
        # Dask drops the gathered rows as soon as nothing here refers to them.
        del gathered
        doubts = list(self.cluster.results(asked, f"Shuffling the rows of {self.subject}"))
        if any(differs for differs, _ in doubts):
            said.append(repeats_differ(self.subject, self._place))
        if all(about_direction for _, about_direction in doubts):
            said += doubts[0][1]
        return blocks, said

    @property
    def _place(self) -> Span:
        return Span(self.rules.request.shown_path)

    def _gathered(self, places: Codes | None, *, merges: bool = False, one_way: bool = False) -> list[Task]:
        shared = self.cluster.send(places)
        senders = [
            (_send_rows, *piece, shared, self.grid, self.rules.drops_loops, merges, one_way) for piece in self.pieces
        ]
        return self.cluster.exchange(senders, [(_join_rows, self.rules.column_names)] * len(self.grid.blocks))

    def _with_nodes_merged(self, places: Codes) -> tuple[list[Task], WaysBack, list[Diagnostic]]:
        """Whether the files list each edge both ways is judged by their own ids, which takes a shuffle of its own."""
        ways_back: WaysBack = "added"
        said: list[Diagnostic] = []
        if self.rules.has_undirected_rows:
            unmerged = replace(self, grid=replace(self.grid, node_count=len(places)))
            ways_back, said = unmerged._ways_back(unmerged._gathered(None))
        one_way = ways_back != "added" and not self.rules.directed
        return self._gathered(places, merges=True, one_way=one_way), "added" if one_way else ways_back, said

    def _ways_back(self, gathered: Sequence[Task]) -> tuple[WaysBack, list[Diagnostic]]:
        if not self.rules.has_undirected_rows:
            return "added", []
        asked = [
            self.cluster.submit(_ways_back_in, rows, self.grid.block_size(number), self.rules, priority=1)
            for number, rows in enumerate(gathered)
        ]
        found = set(self.cluster.results(asked, f"Shuffling the rows of {self.subject}")) - {None}
        if not found or "added" in found:
            return "added", []
        return "listed" if "listed" in found else "paired", [listed_both_ways(self.subject, "", self._place)]


def _send_rows(
    rows: Rows, file: FileRules, places: Codes | None, grid: BlockGrid, drops_loops: bool, merges: bool, one_way: bool
) -> Iterator[tuple[int, Rows]]:
    """Numbers a piece's records and nodes as in the whole scenario, and gives each block its rows."""
    rows = replace(rows, columns={name: rows.columns[own] for name, own in file.columns.items() if own in rows.columns})
    if one_way:
        rows = rows.chosen(rows.sources <= rows.targets)
    if places is not None:
        rows = replace(rows, sources=places[rows.sources], targets=places[rows.targets])
    records = rows.records.astype(np.int64)
    rows = replace(rows, records=narrowed(records + file.first_record))
    if merges and len(rows):
        rows = rows.chosen(first_of_each_record(records - records.min(), rows.sources, rows.targets))
    if drops_loops:
        rows = rows.chosen(rows.sources != rows.targets)
    blocks, sources, targets = grid.locate(rows.sources, rows.targets)
    rows = replace(rows, sources=sources, targets=targets)
    return ((block, rows.chosen(own)) for block, own in groups(blocks))


def _join_rows(parcels: Mapping[int, Rows], column_names: Sequence[str]) -> Rows:
    return Rows.joined(list(parcels.values()), column_names)


def _ways_back_in(rows: Rows, size: int, rules: Rules) -> WaysBack | None:
    """Whether a block lists its undirected pairs both ways. None if the block has no undirected pair."""
    pairs = rows.both_ways & (rows.sources != rows.targets)
    if not pairs.any():
        return None
    plain = Records(rows.sources[pairs], rows.targets[pairs], rows.weights[pairs].astype(np.float64))
    if not is_symmetric(plain, size, rules.duplicates):
        return "added"
    if rules.directed or not rules.column_names:
        return "listed"
    # A call and its return an hour later are two records, however evenly the weights come out.
    return "paired" if paired(rules.edge_rows(rows)) else "added" if rules.time else "listed"


def _edge_rows(rows: Rows, rules: Rules, ways_back: WaysBack) -> Records:
    edges = rules.edge_rows(rows)
    if ways_back == "paired":
        return paired(edges) or edges
    return edges.mirrored(rows.both_ways) if ways_back == "added" and rules.has_undirected_rows else edges


class _NarrowRows(LazyRecords):
    """The records of a plain list. Only a filter needs them, so they stay narrow, also on their way to disk."""

    def __init__(self, rows: Rows, rules: Rules, ways_back: WaysBack) -> None:
        self._arguments = rows, rules, ways_back

    def __call__(self) -> Records:
        return _edge_rows(*self._arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return _NarrowRows, self._arguments


def _block(rows: Rows, size: int, rules: Rules, ways_back: WaysBack) -> Layer:
    block = Layer.of(_edge_rows(rows, rules, ways_back), size, rules.directed, rules.duplicates)
    return replace(
        block.with_lazy_records(_NarrowRows(rows, rules, ways_back)),
        time_columns=rules.time.columns if rules.time else (),
        time_is_named=rules.time_is_named,
        drops_loops=rules.drops_loops,
    )


def _doubts(rows: Rows, block: Layer, rules: Rules) -> tuple[bool, list[Diagnostic]]:
    """Whether repeats that count once have different weights, and the note if the block may be undirected."""
    reading = Reading(rules.request)
    if rules.is_direction_open:
        note_lack_of_ways_back(reading, [block])
    may_differ = rules.duplicates == "once" and len(rows) and np.ptp(rows.weights)
    return bool(may_differ and (block.matrix[rows.sources, rows.targets] != rows.weights).any()), reading.diagnostics
