"""What holds for a whole layer, so that each block reads its own rows as all the rows together would be read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.distributed.rows import Rows
from tacmm_lang.network import Attribute, Records
from tacmm_lang.network.columns import Column
from tacmm_lang.network.labels import place_of
from tacmm_lang.network.merging import Rule
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.network.texts import Texts
from tacmm_lang.network.times import Times
from tacmm_lang.readers.building.layers import dated_attribute
from tacmm_lang.readers.building.times import times_of
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList


@dataclass(frozen=True)
class TimeRules:
    cells: str
    """The column of `Rows` that holds the times."""
    columns: tuple[str, ...]
    """The attributes that those were taken from."""
    witnesses: Sequence[str]
    fault: Diagnostic | None
    """Why the times cannot be used."""
    are_counts: bool
    """If they are numbers, they count from 1970."""


@dataclass(frozen=True)
class FileRules:
    """How the rows of one file fit among those of the others."""

    first_record: int
    """The number of the record on its first line."""
    columns: Mapping[str, str]
    """For each of the layer's columns that the file has, the file's own name for it."""


@dataclass(frozen=True)
class Rules:
    request: DataRequest
    directed: bool
    has_undirected_rows: bool
    duplicates: Rule
    drops_loops: bool
    witnesses: Mapping[str, Sequence[str]]
    """For each attribute of the edges, the cells that decide how it is read."""
    usual_decimal: str
    time: TimeRules | None
    places: RecordPlaces
    """Each line of each file has a record's number."""
    is_direction_open: bool
    """Nothing in the files or in the options says whether the edges are directed."""

    @property
    def column_names(self) -> list[str]:
        """The columns that the rows of a block have."""
        return list(dict.fromkeys([*self.witnesses, *([self.time.cells] if self.time else [])]))

    @property
    def time_is_named(self) -> bool:
        return "time" in self.request.given or bool(self.time and not self.time.columns)

    def edge_rows(self, rows: Rows) -> Records:
        """Reads the cells of a block's rows."""
        return Records(
            rows.sources,
            rows.targets,
            rows.weights.astype(np.float64),
            {name: self._attribute(name, rows.columns[name]) for name in self.witnesses},
            self._times(self.time, rows.columns[self.time.cells]) if self.time else None,
            # A distributed layer can have more records than 32 bits hold.
            rows.records.astype(np.int64),
            self.places,
        )

    def _attribute(self, name: str, column: Column) -> Attribute:
        whole = _with_witnesses(column, self.witnesses[name])
        return dated_attribute(Reading(self.request), name, whole, self.usual_decimal).rows(slice(len(column)))

    def _times(self, time: TimeRules, column: Column) -> Times:
        reading, whole = Reading(self.request), _with_witnesses(column, time.witnesses)
        if time.are_counts:
            reading.options["dates"] = "unix"
        times = times_of(reading, EdgeList(whole, whole, lambda _row: reading.whole_file, time=whole))
        assert times
        return replace(times.rows(slice(len(column))), fault=time.fault)


def _with_witnesses(column: Column, witnesses: Sequence[str]) -> Column:
    """Adds a row at the end for each witness that the column lacks. Its texts must be sorted, and all in use."""
    lacking = [text for text in witnesses if place_of(text, column.texts) is None]
    codes = np.arange(len(column.texts), len(column.texts) + len(lacking), dtype=np.int32)
    return Column(np.concatenate([column.codes, codes]), Texts.joined([column.texts, Texts.of(lacking)]))
