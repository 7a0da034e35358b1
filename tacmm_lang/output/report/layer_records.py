"""A layer's records as the report needs them: counted, dated, and looked up by node."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.wording import listed
from tacmm_lang.network import Layer
from tacmm_lang.network.times import NO_TIME, Times, stray_times
from tacmm_lang.runtime.table_columns import Indices

Clock = NDArray[np.int64]
"""Microseconds since 1970 on a layer's own clock."""


@dataclass(frozen=True)
class DateSpan:
    """The first and last time of some records, and of those that are not far from the rest."""

    first: int
    last: int
    usual_first: int
    usual_last: int
    strays: int
    """How many records lie outside the usual times. A wrong clock often dates a few in 1970."""
    undated: int
    count: int
    """How many lie within the usual times."""

    @staticmethod
    def of(clocks: Clock) -> "DateSpan | None":
        times = clocks[clocks != NO_TIME]
        if not len(times):
            return None
        usual = times[~stray_times(Times(times))]
        first, last, usual_first, usual_last = (int(end) for each in (times, usual) for end in (each.min(), each.max()))
        strays, undated = len(times) - len(usual), len(clocks) - len(times)
        return DateSpan(first, last, usual_first, usual_last, strays, undated, len(usual))


class LayerRecords:
    """The records of one layer. A row is one edge of a record."""

    def __init__(self, layer: Layer) -> None:
        self.layer = layer
        self.rows = layer.records
        self.numbers = self.rows.record_numbers()
        times = self.rows.times
        self.clock: Clock | None = times.local if times and not times.fault else None
        self.log: object = self.rows.places or self
        """Layers that share this were made from the same file, and number its records alike."""
        self._indexed: dict[tuple[int, bool], Indices] = {}
        self._by_other: dict[tuple[int, bool], tuple[Indices, Indices]] = {}

    @property
    def has_particulars(self) -> bool:
        """Whether there is more to say of a record than its two ends."""
        return bool(self.rows.places or self.rows.attributes or self.clock is not None)

    @cached_property
    def count(self) -> int:
        return int(np.count_nonzero(np.bincount(self.numbers)))

    @property
    def edge_count(self) -> int:
        """A record counts once for each of its recipients."""
        written = self.layer.written_rows()
        return self.rows.row_count if written is None else len(written)

    @cached_property
    def dates(self) -> DateSpan | None:
        return None if self.clock is None else DateSpan.of(_clock_of_each_record([self]))

    def index(self, nodes: Iterable[int]) -> None:
        """Finds the rows of many nodes in one pass, where `rows_at` would take a pass for each."""
        wanted = np.array(sorted({node for node in nodes if (node, True) not in self._indexed}), dtype=np.intp)
        if not len(wanted):
            return
        is_wanted = np.zeros(self.layer.size, dtype=np.bool_)
        is_wanted[wanted] = True
        for inward, ends in ((False, self.rows.sources), (True, self.rows.targets)):
            rows = np.flatnonzero(is_wanted[ends])
            rows = rows[np.argsort(ends[rows], kind="stable")]
            groups = np.split(rows, np.searchsorted(ends[rows], wanted[1:]))
            self._indexed |= {(node, inward): group for node, group in zip(wanted.tolist(), groups, strict=True)}

    def rows_at(self, node: int, *, inward: bool) -> Indices:
        if (node, inward) not in self._indexed:
            ends = self.rows.targets if inward else self.rows.sources
            self._indexed[node, inward] = np.flatnonzero(ends == node)
        return self._indexed[node, inward]

    def rows_between(self, node: int, other: int, *, inward: bool) -> Indices:
        """A row of each record that joins two nodes."""
        if (node, inward) not in self._by_other:
            rows = self.rows_at(node, inward=inward)
            others = (self.rows.sources if inward else self.rows.targets)[rows].astype(np.intp)
            order = np.argsort(others, kind="stable")
            self._by_other[node, inward] = rows[order], others[order]
        rows, others = self._by_other[node, inward]
        return self.one_of_each_record(rows[others.searchsorted(other) : others.searchsorted(other + 1)])

    def one_of_each_record(self, rows: Indices) -> Indices:
        return rows if len(rows) < 2 else rows[np.unique(self.numbers[rows], return_index=True)[1]]

    def latest(self, rows: Indices, most: int) -> Indices:
        """The latest of these rows, in order of time. Without times, they are the last in the file."""
        order = np.argsort(self.numbers[rows] if self.clock is None else self.clock[rows], kind="stable")
        return rows[order[-most:]]


def count_records(layers: Sequence[LayerRecords]) -> int:
    """How many different records some layers of one log hold."""
    whole = _holder_of_all(layers)
    return whole.count if whole else len(_clock_of_each_record(layers))


def dates_of(layers: Sequence[LayerRecords]) -> DateSpan | None:
    """When the different records of some layers of one log are from."""
    dated = [each for each in layers if each.clock is not None]
    if whole := _holder_of_all(dated):
        return whole.dates
    return DateSpan.of(_clock_of_each_record(dated)) if dated else None


def _holder_of_all(layers: Sequence[LayerRecords]) -> LayerRecords | None:
    """The layer that plainly has the records of all the others, which saves uniting them."""
    if len(layers) == 1:
        return layers[0]
    return next((each for each in layers if each.rows.places and each.count == each.rows.places.count), None)


def _clock_of_each_record(layers: Sequence[LayerRecords]) -> Clock:
    size = max(int(each.numbers.max(initial=-1)) for each in layers) + 1
    clocks, is_held = np.full(size, NO_TIME), np.zeros(size, dtype=np.bool_)
    for each in layers:
        is_held[each.numbers] = True
        if each.clock is not None:
            clocks[each.numbers] = each.clock
    return clocks[is_held]


def time_zones(layers: Iterable[LayerRecords]) -> str:
    """A sentence on the clock that the times of these layers are shown on, or nothing if they have none."""
    zones = dict.fromkeys(each.rows.times.zone for each in layers if each.rows.times and each.dates)
    return f"Times are in {listed(list(zones), 'or')}; one without an offset is shown as written." if zones else ""


def moment(clock: int) -> datetime:
    return datetime(1970, 1, 1) + timedelta(microseconds=clock)


def day_text(clock: int) -> str:
    """Spells a day as `3 Mar 2024`, which nobody reads with day and month swapped."""
    day = moment(clock)
    return f"{day.day} {day:%b} {day.year}"
