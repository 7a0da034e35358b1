"""The table behind a layer: a row for each edge of each record, before the edges of one pair are merged."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.network.attributes import Attribute, sharing_texts
from tacmm_lang.network.columns import Codes
from tacmm_lang.network.merging import Rule, Weights, flatten, merged, sources_of
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.network.texts import Integers, Mask, Texts
from tacmm_lang.network.times import Times
from tacmm_lang.values.numbers import amount_of, clashing_currencies
from tacmm_lang.workers.arrays import picked

Rows = NDArray[np.intp]
Numbers = NDArray[np.int64]

FITS_IN_CACHE = 1 << 16
"""Up to this many sorted numbers, searching them in any order is quicker than sorting the wanted ones first."""


class _ChosenAttributes(Mapping[str, Attribute]):
    """Some rows of some attributes. Each is copied only when it is asked for, and most never are."""

    def __init__(self, whole: Mapping[str, Attribute], rows: Integers) -> None:
        self._whole, self._rows = whole, rows
        self._copied: dict[str, Attribute] = {}

    def __getitem__(self, name: str) -> Attribute:
        if name not in self._copied:
            self._copied[name] = self._whole[name].rows(self._rows)
        return self._copied[name]

    def __contains__(self, name: object) -> bool:
        return name in self._whole

    def __iter__(self) -> Iterator[str]:
        return iter(self._whole)

    def __len__(self) -> int:
        return len(self._whole)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


@dataclass(frozen=True, eq=False)
class Records:
    """Records as columns. A record is a row of a file or a message, and has a row here for each of its recipients.

    Each row goes one way, and a pair may have several. An undirected edge has a row for each way.
    """

    sources: Codes
    targets: Codes
    weights: Weights
    attributes: Mapping[str, Attribute] = field(default_factory=dict)
    times: Times | None = None
    records: Codes | None = None
    """The number of each row's record. None if each row is its own."""
    places: RecordPlaces | None = None
    """Where each record stands. None if the edges came from no file."""
    twins: Codes | None = None
    """A number that the two rows of an undirected edge share. The earlier row is the edge as it was written."""
    recipients: Integers | None = None
    """How many edges each row's record gave in the layer that was read. None if each gave one."""
    ids: tuple[Attribute, Attribute] | None = None
    """The source and the target as the record had them, if nodes have been renamed since."""
    is_turned: Mask | None = None
    """Which rows have their ends the other way round from their record. None if none has."""
    strands: Integers | None = None
    """The rule for repeats merges only rows of one strand, and the strands then add up. None if there is one."""

    @staticmethod
    def of_pairs(matrix: csr_array) -> "Records":
        """One row for each entry of a matrix."""
        return Records(sources_of(matrix), np.asarray(matrix.indices, np.int32), matrix.data)

    @staticmethod
    def joined(parts: Sequence["Records"]) -> "Records":
        """The rows of each part in turn, with the attributes that all of them have, and times if all have those."""
        names = [name for name in parts[0].attributes if all(name in part.attributes for part in parts)]
        return Records(
            np.concatenate([part.sources for part in parts]),
            np.concatenate([part.targets for part in parts]),
            np.concatenate([part.weights for part in parts]),
            {name: _joined_attribute([part.attributes[name] for part in parts]) for name in names},
            _joined_times(parts),
            *_joined_records(parts),
            _joined_twins(parts),
            _joined_numbers(parts, [part.recipients for part in parts], np.uint8(1)),
            _joined_ids(parts),
            _joined_numbers(parts, [part.is_turned for part in parts], np.False_),
            _joined_numbers(parts, [part.strands for part in parts], np.uint8(0)),
        )

    @property
    def row_count(self) -> int:
        return len(self.sources)

    def ends(self, end: str) -> Codes:
        """The `source` or the `target` of each row."""
        return self.sources if end == "source" else self.targets

    def record_numbers(self) -> Codes:
        return np.arange(self.row_count, dtype=np.int32) if self.records is None else self.records

    def place(self, row: int) -> tuple[str | None, int | None]:
        """The file and the line where a person would find the record of a row."""
        if self.places is None:
            return None, None
        file, line = self.places.place(row if self.records is None else int(self.records[row]))
        return file or None, line

    def matrix(self, size: int, rule: Rule) -> csr_array:
        """Merges the rows of each pair."""
        if self.strands is None or not self.row_count:
            return merged(self.sources, self.targets, self.weights, size, rule)
        strands = (self.strands == each for each in np.unique(self.strands))
        return flatten(
            [(1.0, merged(self.sources[own], self.targets[own], self.weights[own], size, rule)) for own in strands]
        )

    def chosen(self, which: Mask | Integers | slice) -> "Records":
        """Some of the rows, in the order given."""
        if isinstance(which, slice) and which.indices(self.row_count) == (0, self.row_count, 1):
            return self
        if isinstance(which, np.ndarray) and which.dtype == np.bool_:
            which = np.flatnonzero(which)

        def own(column: NDArray[Any] | None) -> NDArray[Any] | None:
            return None if column is None else picked(column, which)

        has_records = self.records is not None or self.places is not None
        return Records(
            picked(self.sources, which),
            picked(self.targets, which),
            picked(self.weights, which),
            {name: each.rows(which) for name, each in self.attributes.items()},
            self.times and self.times.rows(which),
            picked(self.record_numbers(), which) if has_records else None,
            self.places,
            own(self.twins),
            own(self.recipients),
            self.ids and (self.ids[0].rows(which), self.ids[1].rows(which)),
            own(self.is_turned),
            own(self.strands),
        )

    def picked(self, which: Mask | Integers) -> "Records":
        """The same as `chosen`, for rows of a table that stays in memory anyway: it shares that table's attributes."""
        rows = np.flatnonzero(which) if which.dtype == np.bool_ else which
        if len(self.attributes) < 2:
            return self.chosen(rows)
        attributes = _ChosenAttributes(self.attributes, rows.astype(np.int32))
        return replace(replace(self, attributes={}).chosen(rows), attributes=attributes)

    def turned(self, which: Mask | None = None) -> "Records":
        """Swaps the ends of some rows, or of all."""

        def swapped(first: Codes, second: Codes) -> tuple[Codes, Codes]:
            return (
                (second, first) if which is None else (np.where(which, second, first), np.where(which, first, second))
            )

        sources, targets = swapped(self.sources, self.targets)
        is_turned = np.ones(self.row_count, dtype=np.bool_) if which is None else which
        is_turned = is_turned if self.is_turned is None else is_turned ^ self.is_turned
        if self.ids is None:
            return replace(self, sources=sources, targets=targets, is_turned=is_turned)
        first, second = (replace(self.ids[0], codes=codes) for codes in swapped(self.ids[0].codes, self.ids[1].codes))
        return replace(self, sources=sources, targets=targets, is_turned=is_turned, ids=(first, second))

    def with_targets_of(self, donors: Integers) -> "Records":
        """Gives each row the target of another."""
        return replace(self, targets=self.targets[donors], ids=self.ids and (self.ids[0], self.ids[1].rows(donors)))

    def mirrored(self, which: Mask | None = None) -> "Records":
        """Adds the way back for some rows, or for all. A loop is its own way back."""
        count, is_link = self.row_count, self.sources != self.targets
        back = np.flatnonzero(is_link if which is None else which & is_link)
        origins = np.concatenate([np.arange(count, dtype=np.int32), back.astype(np.int32)])
        rows = self.chosen(origins)
        ends = [(rows.sources, rows.targets), *([(rows.ids[0].codes, rows.ids[1].codes)] if rows.ids else [])]
        for first, second in ends:
            first[count:], second[count:] = second[back], first[back]
        is_turned = np.zeros(len(origins), dtype=np.bool_) if rows.is_turned is None else rows.is_turned
        is_turned[count:] ^= True
        records = origins if rows.records is None else rows.records
        return replace(rows, records=records, twins=origins, is_turned=is_turned)

    def renumbered(self, nodes: Codes) -> "Records":
        """Node i becomes `nodes[i]`."""
        return replace(self, sources=nodes[self.sources], targets=nodes[self.targets])

    def with_ids(self, ids: Texts | None) -> "Records":
        """Remembers that node i is called `ids[i]`, before the nodes are renamed."""
        if ids is None:
            return self
        return replace(self, ids=(Attribute(self.sources, ids, None), Attribute(self.targets, ids, None)))

    def with_recipients_counted(self) -> "Records":
        """Remembers how many edges each record has, before a filter takes some away."""
        if self.records is None or not self.row_count:
            return self
        written = self.records if self.twins is None else self.records[self.is_as_written()]
        counts = np.bincount(written, minlength=int(self.records.max()) + 1)
        if (most := int(counts.max())) == 1:
            return self
        return replace(self, recipients=np.maximum(counts, 1).astype(np.min_scalar_type(most))[self.records])

    def with_twins(self) -> "Records":
        """Makes each row an edge of its own, unless the rows have twins already."""
        return replace(self, twins=np.arange(self.row_count, dtype=np.int32)) if self.twins is None else self

    def is_as_written(self) -> Mask:
        """Picks one row of each edge. Without twins, all edges must be undirected."""
        if self.twins is None:
            return self.sources <= self.targets
        rows, firsts = np.arange(self.row_count, dtype=np.int32), np.empty(self.twins.max(initial=-1) + 1, np.int32)
        firsts[self.twins[::-1]] = rows[::-1]
        is_first: Mask = firsts[self.twins] == rows
        return is_first

    def time_order(self) -> Rows:
        """The rows that have a time, from the earliest to the latest."""
        assert self.times
        # A missing time is the least of all.
        return np.argsort(self.times.instants)[np.count_nonzero(self.times.missing) :]

    def among(self, pairs: csr_array) -> Mask:
        """Which rows have a pair that has an entry in a matrix."""
        size = pairs.shape[0]
        known = sources_of(pairs).astype(np.int64) * size + pairs.indices
        wanted = self.sources.astype(np.int64) * size + self.targets
        return np.asarray(np.append(known, -1)[places_among(known, wanted)] == wanted)

    def weights_in(self, pairs: csr_array) -> Weights:
        """The entry of each row's pair in the matrix of their layer."""
        return np.asarray(pairs[self.sources, self.targets]) if self.row_count else np.zeros(0)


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


def _joined_attribute(parts: Sequence[Attribute]) -> Attribute:
    columns = sharing_texts(parts)
    joined = replace(columns[0], codes=np.concatenate([each.codes for each in columns]))
    may_clash = joined.values is not None and joined.texts is not parts[0].texts
    return replace(joined, values=None) if may_clash and clashing_currencies(map(_currency, parts)) else joined


def _currency(column: Attribute) -> str:
    """The currency of a numeric attribute, which has at most one; or nothing."""
    marked = np.flatnonzero(column.texts.matching(r".*[^-+\d.,eE ].*"))
    amounts = (amount_of(column.texts[int(place)]) for place in marked)
    return next((amount.currency for amount in amounts if amount and amount.currency), "")


def _joined_times(parts: Sequence[Records]) -> Times | None:
    timed = [part.times for part in parts if part.times]
    return Times.joined(timed) if len(timed) == len(parts) else None


def _joined_numbers(
    parts: Sequence[Records], columns: Sequence[NDArray[Any] | None], usual: np.generic
) -> NDArray[Any] | None:
    if all(column is None for column in columns):
        return None
    pairs = zip(parts, columns, strict=True)
    return np.concatenate([np.full(part.row_count, usual) if own is None else own for part, own in pairs])


def _joined_ids(parts: Sequence[Records]) -> tuple[Attribute, Attribute] | None:
    """The ids of all parts, over one list of texts. They are missing for a part that has none."""
    if not any(part.ids for part in parts):
        return None
    unknown = [Attribute(np.full(part.row_count, -1, np.int32), Texts.of(()), None) for part in parts]
    ids = [part.ids or (none, none) for part, none in zip(parts, unknown, strict=True)]
    both = _joined_attribute([each[end] for end in (0, 1) for each in ids])
    count = len(both.codes) // 2
    return both.rows(slice(count)), both.rows(slice(count, None))


def _joined_records(parts: Sequence[Records]) -> tuple[Codes, RecordPlaces]:
    """Numbers the records of all parts. Two parts of one log keep the records that they share as one."""
    firsts: dict[RecordPlaces, int] = {}
    records = []
    for part in parts:
        numbers = part.record_numbers()
        places = part.places or RecordPlaces.consecutive("", 0, int(numbers.max(initial=-1)) + 1)
        records.append(numbers + firsts.setdefault(places, sum(each.count for each in firsts)))
    return np.concatenate(records), RecordPlaces.joined(list(firsts)) if len(firsts) > 1 else next(iter(firsts))


def _joined_twins(parts: Sequence[Records]) -> Codes | None:
    joined, first = [], 0
    for part in parts:
        if part.twins is None:
            return None
        joined.append(part.twins + np.int32(first))
        first += int(part.twins.max(initial=-1)) + 1
    return np.concatenate(joined)


def paired(rows: Records) -> Records | None:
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


def places_among(in_order: Numbers, wanted: Numbers) -> Numbers:
    """For each wanted number, how many of the sorted ones are less."""
    if len(in_order) <= FITS_IN_CACHE:
        return np.searchsorted(in_order, wanted).astype(np.int64, copy=False)
    order = _roughly_in_order(wanted)
    places = np.empty(len(wanted), dtype=np.int64)
    places[order] = np.searchsorted(in_order, wanted[order])
    return places


def _roughly_in_order(numbers: Numbers) -> Numbers:
    """The rows, ordered by the leading bits of their numbers. That is several times quicker than a full `argsort`."""
    row_bits = len(numbers).bit_length()
    keys: Numbers = numbers - numbers.min()
    keys >>= max(int(keys.max()).bit_length() + row_bits - 63, 0)
    keys <<= row_bits
    keys |= np.arange(len(numbers))
    keys.sort()
    keys &= (1 << row_bits) - 1
    return keys
