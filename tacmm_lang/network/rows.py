"""The edges of a layer one by one, before those of one pair are merged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tacmm_lang.network.attributes import Attribute, sharing_texts
from tacmm_lang.network.columns import Codes
from tacmm_lang.network.merging import Weights
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.network.times import Times


@dataclass(frozen=True, eq=False)
class EdgeRows:
    """Edges, a row each.

    Each row goes one way, and a pair may have several. An undirected edge has a row for each way.
    """

    sources: Codes
    targets: Codes
    weights: Weights
    attributes: Mapping[str, Attribute] = field(default_factory=dict)
    times: Times | None = None
    records: Codes | None = None
    """The number of each row's record: the row of a file, or the message, that gave it. None if each is its own."""
    places: RecordPlaces | None = None
    """Where each record stands. None if the edges came from no file."""
    twins: Codes | None = None
    """A number that the two rows of an undirected edge share."""

    def record_numbers(self) -> Codes:
        return np.arange(len(self.sources), dtype=np.int32) if self.records is None else self.records

    def place(self, row: int) -> tuple[str | None, int | None]:
        """The file and the line where a person would find the record of a row."""
        if self.places is None:
            return None, None
        file, line = self.places.place(row if self.records is None else int(self.records[row]))
        return file or None, line

    def chosen(self, which: Mask | Integers | slice) -> "EdgeRows":
        if isinstance(which, slice) and which.indices(len(self.sources)) == (0, len(self.sources), 1):
            return self
        if isinstance(which, np.ndarray) and which.dtype == np.bool_:
            which = np.flatnonzero(which)
        has_records = self.records is not None or self.places is not None
        return EdgeRows(
            self.sources[which],
            self.targets[which],
            self.weights[which],
            {name: each.rows(which) for name, each in self.attributes.items()},
            self.times and self.times.rows(which),
            self.record_numbers()[which] if has_records else None,
            self.places,
            None if self.twins is None else self.twins[which],
        )

    def mirrored(self, which: Mask | None = None) -> "EdgeRows":
        """Adds the way back for some rows, or for all. A loop is its own way back."""
        which = np.ones(len(self.sources), dtype=np.bool_) if which is None else which
        back = np.flatnonzero(which & (self.sources != self.targets))
        origins = np.concatenate([np.arange(len(which), dtype=np.int32), back.astype(np.int32)])
        rows = self.chosen(origins)
        rows.sources[len(which) :], rows.targets[len(which) :] = self.targets[back], self.sources[back]
        return replace(rows, records=origins if rows.records is None else rows.records, twins=origins)

    def renumbered(self, nodes: Codes) -> "EdgeRows":
        """Node i becomes `nodes[i]`."""
        return replace(self, sources=nodes[self.sources], targets=nodes[self.targets])


def first_of_each_record(records: Integers, sources: Integers, targets: Integers) -> Mask:
    """Which edges are the first of their record to join their two ends."""
    is_first = np.ones(len(records), dtype=np.bool_)
    shared = np.flatnonzero(np.bincount(records)[records] > 1)
    if len(shared):
        size = int(max(sources.max(), targets.max())) + 1
        # The edges of a record all have one end in common, so the sum of the ends tells them apart.
        keys = records[shared].astype(np.int64) * 2 * size + sources[shared] + targets[shared]
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        is_first[shared[order[1:][keys[1:] == keys[:-1]]]] = False
    return is_first


def joined_rows(parts: Sequence[EdgeRows]) -> EdgeRows:
    """The rows of each part in turn, with the attributes that all of them have, and times if all have those."""
    names = [name for name in parts[0].attributes if all(name in part.attributes for part in parts)]
    attributes = {}
    for name in names:
        columns = sharing_texts([part.attributes[name] for part in parts])
        attributes[name] = replace(columns[0], codes=np.concatenate([each.codes for each in columns]))
    timed = [part.times for part in parts if part.times]
    times = None
    if len(timed) == len(parts):
        zone = next((each.zone for each in timed if each.zone != "UTC"), "UTC")
        fault = next((each.fault for each in timed if each.fault), None)
        times = Times(np.concatenate([each.unchecked for each in timed]), zone, fault)
    return EdgeRows(
        np.concatenate([part.sources for part in parts]),
        np.concatenate([part.targets for part in parts]),
        np.concatenate([part.weights for part in parts]),
        attributes,
        times,
        *_joined_records(parts),
        _joined_twins(parts),
    )


def _joined_records(parts: Sequence[EdgeRows]) -> tuple[Codes, RecordPlaces]:
    """Numbers the records of all parts. Two parts of one log keep the records that they share as one."""
    firsts: dict[RecordPlaces, int] = {}
    records = []
    for part in parts:
        numbers = part.record_numbers()
        places = part.places or RecordPlaces.consecutive("", 0, int(numbers.max(initial=-1)) + 1)
        records.append(numbers + firsts.setdefault(places, sum(each.count for each in firsts)))
    return np.concatenate(records), RecordPlaces.joined(list(firsts)) if len(firsts) > 1 else next(iter(firsts))


def _joined_twins(parts: Sequence[EdgeRows]) -> Codes | None:
    joined, first = [], 0
    for part in parts:
        if part.twins is None:
            return None
        joined.append(part.twins + np.int32(first))
        first += int(part.twins.max(initial=-1)) + 1
    return np.concatenate(joined)


def paired(rows: EdgeRows) -> EdgeRows | None:
    """Gives twins to rows that list each undirected edge both ways. None if they do not match one for one."""
    low, high = np.minimum(rows.sources, rows.targets), np.maximum(rows.sources, rows.targets)
    must_match = [*([rows.times.unchecked] if rows.times else []), rows.weights, high, low]
    order = np.lexsort([*(each.codes for each in rows.attributes.values()), *must_match])
    there, back = (order[way[order]] for way in (rows.sources < rows.targets, rows.sources > rows.targets))
    if not all(np.array_equal(column[there], column[back]) for column in must_match):
        return None
    twins = np.arange(len(low), dtype=np.int32)
    twins[back] = there
    return replace(rows, twins=twins)
