"""Splits the cells that hold lists. Each distinct cell is split once, and long columns are split by pyarrow."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from tacmm_lang.network.columns import Codes, Column, distinct_column, stacked
from tacmm_lang.network.texts import MANY, Integers, Mask, Texts
from tacmm_lang.readers.limits import require_memory

_BYTES_PER_ITEM = 60


@dataclass(frozen=True)
class Lists:
    """A list of texts for each of some cells."""

    counts: Codes
    items: Column
    """The items of each cell in turn."""

    @staticmethod
    def of(lists: Iterable[Sequence[str]]) -> "Lists":
        every = list(lists)
        return Lists(np.fromiter(map(len, every), np.int32, len(every)), Column.of(chain.from_iterable(every)))

    @staticmethod
    def single(cells: Texts) -> "Lists":
        """Each cell as a list of one."""
        return Lists(np.ones(len(cells), dtype=np.int32), Column(np.arange(len(cells), dtype=np.int32), cells))

    @staticmethod
    def gathered(parts: Sequence[tuple[Integers, "Lists"]]) -> "Lists":
        """Puts together lists that were made in groups. Each group comes with the numbers of its cells."""
        filled = [part for part in parts if len(part[0])]
        if len(filled) <= 1:
            return (filled or parts)[0][1]
        counts, items = np.concatenate([each.counts for _, each in filled]), stacked([each.items for _, each in filled])
        order = np.empty(len(counts), dtype=np.int32)
        order[np.concatenate([cells for cells, _ in filled])] = np.arange(len(counts), dtype=np.int32)
        return Lists(counts, items).rows(order)

    def owners(self) -> Codes:
        """The cell of each item."""
        return np.repeat(np.arange(len(self.counts), dtype=np.int32), self.counts)

    def rows(self, cells: Codes) -> "Lists":
        """The lists of rows that hold these cells."""
        counts = self.counts[cells]
        if (self.counts == 1).all():
            return Lists(counts, self.items.rows(cells))
        shifts = _starts(self.counts)[cells] - _starts(counts)
        places = np.repeat(shifts, counts)
        places += np.arange(len(places), dtype=places.dtype)
        return Lists(counts, self.items.rows(places))

    def without(self, unwanted: Mask) -> "Lists":
        """Drops the items whose text is unwanted."""
        if not unwanted.any():
            return self
        dropped = unwanted[self.items.codes]
        counts = self.counts - np.bincount(self.owners()[dropped], minlength=len(self.counts)).astype(np.int32)
        return Lists(counts, self.items.rows(~dropped).compact())

    def expanded(self, further: "Lists") -> "Lists":
        """Replaces each item by the list that `further` has for its text."""
        inner = further.rows(self.items.codes)
        if (further.counts == 1).all():
            return Lists(self.counts, inner.items)
        counts = np.bincount(self.owners(), inner.counts, len(self.counts)).astype(np.int32)
        return Lists(counts, inner.items)


def split_cells(cells: Texts, mark: str) -> Lists:
    """Splits each cell at every `mark`. The items are not trimmed."""
    if not mark or mark.encode() not in cells.block:
        return Lists.single(cells)
    if len(cells) < MANY:
        return Lists.of(cell.split(mark) for cell in cells)
    require_memory(cells.block.count(mark.encode()) * _BYTES_PER_ITEM, "The lists in this file", None)
    import pyarrow.compute as pc

    lists = pc.split_pattern(cells.to_arrow(), mark)
    counts = np.diff(np.frombuffer(lists.buffers()[1], np.int32, len(cells) + 1)).astype(np.int32)
    return Lists(counts, distinct_column(Texts.of_arrow(lists.values)))


def _starts(counts: Codes) -> Integers:
    """Where each list starts among the items."""
    ends: Integers = np.cumsum(counts, dtype=np.int32 if counts.sum(dtype=np.int64) < 2**31 else np.int64)
    return ends - counts
