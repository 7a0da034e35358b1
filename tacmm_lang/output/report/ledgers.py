"""A layer's records as the report needs them: counted, dated, and looked up by node."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.wording import listed
from tacmm_lang.distributed import is_remote
from tacmm_lang.network import Layer
from tacmm_lang.network.texts import Integers
from tacmm_lang.network.times import NO_TIME, Times, stray_times
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.semantics import plan

Clock = NDArray[np.int64]
"""Microseconds since 1970 on a layer's own clock."""


@dataclass(frozen=True)
class Dates:
    """The first and last time of some records, and of those that are not far from the rest."""

    first: int
    last: int
    usual_first: int
    usual_last: int
    strays: int
    """How many records lie outside the usual times. A wrong clock often dates a few in 1970."""
    undated: int


class Ledger:
    """The records of one layer. A row is one edge of a record."""

    def __init__(self, layer: Layer, origin: "Ledger | None") -> None:
        self.layer = layer
        self.rows = layer.record_rows()
        self.records = self.rows.record_numbers()
        times = self.rows.times
        self.clock: Clock | None = times.local if times and not times.fault else None
        self.origin: Ledger = origin.origin if origin and origin.rows.places is self.rows.places else self
        """The layer that this one was filtered from, which has all the edges of each record."""

    @property
    def has_particulars(self) -> bool:
        """Whether there is more to say of a record than its two ends."""
        return bool(self.rows.places or self.rows.attributes or self.clock is not None)

    @cached_property
    def edges_of_record(self) -> Integers:
        return np.bincount(self.records)

    @cached_property
    def record_count(self) -> int:
        return int(np.count_nonzero(self.edges_of_record))

    @cached_property
    def dates(self) -> Dates | None:
        if self.clock is None:
            return None
        of_record = np.full(len(self.edges_of_record), NO_TIME)
        of_record[self.records] = self.clock
        times = of_record[of_record != NO_TIME]
        if not len(times):
            return None
        usual = times[~stray_times(Times(times))]
        ends = [int(end) for each in (times, usual) for end in (each.min(), each.max())]
        first, last, usual_first, usual_last = ends
        return Dates(first, last, usual_first, usual_last, len(times) - len(usual), self.record_count - len(times))

    def one_of_each_record(self, rows: Indices) -> Indices:
        return rows[np.unique(self.records[rows], return_index=True)[1]]

    def latest(self, rows: Indices, most: int) -> Indices:
        """The latest of these rows, in order of time. Without times, they are the last in the file."""
        order = np.argsort(self.records[rows] if self.clock is None else self.clock[rows], kind="stable")
        return rows[order[-most:]]


class Ledgers:
    """Makes each layer's ledger once. A layer on a cluster has none, since its records are not here."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._made: dict[str, Ledger | None] = {}

    def of(self, declared: plan.Layer) -> Ledger | None:
        if declared.key not in self._made:
            layer = self._evaluator.layer(declared)
            origin = self.of(declared.base) if isinstance(declared, plan.FilteredLayer) else None
            self._made[declared.key] = None if is_remote(layer) else Ledger(layer, origin)
        return self._made[declared.key]


def time_zones(ledgers: Iterable[Ledger]) -> str:
    """A sentence on the clock that the times of these ledgers are shown on, or nothing if they have none."""
    zones = dict.fromkeys(ledger.rows.times.zone for ledger in ledgers if ledger.rows.times and ledger.dates)
    return f"Times are in {listed(list(zones), 'or')}; one without an offset is shown as written." if zones else ""


def moment(clock: int) -> datetime:
    return datetime(1970, 1, 1) + timedelta(microseconds=clock)


def day_text(clock: int) -> str:
    """Spells a day as `3 Mar 2024`, which nobody reads with day and month swapped."""
    day = moment(clock)
    return f"{day.day} {day:%b} {day.year}"
