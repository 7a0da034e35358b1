"""Splits the cells that hold lists, and keeps long columns of them as their parts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.columns import Codes, Column, stacked
from tacmm_lang.network.numbering import CellSpans, Numbering
from tacmm_lang.network.texts import Integers, LazyTexts, Mask, Texts, in_parts
from tacmm_lang.readers.files.limits import require_memory
from tacmm_lang.readers.tables.cleaning import clean_texts
from tacmm_lang.workers.arrays import picked, repeated

CUT_MARKS = (None, ";", ",", "|")
"""The marks at which `cut` works. None stands for a list of addresses."""
LEAST_CUT = 2000
"""Fewer cells than this are split one by one."""

_BYTES_PER_ITEM = 60
_COMMA, _AT = b",@"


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

    @cached_property
    def starts(self) -> Integers:
        """Where each list starts among the items."""
        return _starts(self.counts)

    def owners(self) -> Codes:
        """The cell of each item."""
        return repeated(np.arange(len(self.counts), dtype=np.int32), self.counts)

    def places_from(self, starts: Integers) -> Integers:
        """The place of each item, if the list of each cell is to start at a given place."""
        places = repeated(starts - self.starts, self.counts)
        places += np.arange(len(places), dtype=places.dtype)
        return places

    def totals(self, values: Integers | Mask) -> Codes:
        """Adds up, for each cell, a value that is given for each text."""
        if not values.any():
            return np.zeros(len(self.counts), dtype=np.int32)
        running = np.zeros(len(self.items) + 1, dtype=np.int32)
        np.cumsum(values.astype(np.int32)[self.items.codes], out=running[1:])
        return np.diff(running[self.starts], append=running[-1:])

    def rows(self, cells: Integers) -> "Lists":
        """The lists of rows that hold these cells."""
        if len(cells) == len(self.counts) and (cells[1:] > cells[:-1]).all():
            return self
        counts = picked(self.counts, cells)
        if len(self.items) == len(self.counts) and self.counts.all():
            return Lists(counts, self.items.rows(cells))
        places = Lists(counts, self.items).places_from(picked(self.starts, cells))
        return Lists(counts, self.items.rows(places))

    def replaced(self, cells: Integers, others: "Lists") -> "Lists":
        """Gives some cells other lists."""
        order = np.arange(len(self.counts), dtype=np.int32)
        order[cells] = len(order) + np.arange(len(cells))
        return Lists(np.concatenate([self.counts, others.counts]), stacked([self.items, others.items])).rows(order)

    def without(self, unwanted: Mask) -> "Lists":
        """Drops the items whose text is unwanted."""
        if not unwanted.any():
            return self
        return Lists(self.counts - self.totals(unwanted), self.items.rows(~unwanted[self.items.codes]).compact())

    def expanded(self, further: "Lists") -> "Lists":
        """Replaces each item by the list that `further` has for its text."""
        if (further.counts == 1).all():
            return Lists(self.counts, further.items.rows(self.items.codes))
        return Lists(self.totals(further.counts), further.rows(self.items.codes).items)


@dataclass(eq=False)
class ListTexts(LazyTexts):
    """Cells that are held as their parts. Put end to end and cleaned, the parts of a cell give its text."""

    parts: Lists
    """As `cut` makes them."""
    clean_parts: Texts
    """The texts of the parts, trimmed and normalised."""
    mark: str | None

    @staticmethod
    def of_cells(cells: Texts, mark: str | None) -> "ListTexts":
        """Cuts clean cells, which must hold no NUL."""
        if isinstance(cells, ListTexts) and cells.mark in (mark, mark or ";"):
            return cells
        numbering, mark = numbering_of_parts(cells[:: len(cells) // 200 + 1], mark)
        counts, numbers = [], []
        for own_counts, spans in (cut(CellSpans.of(each), mark) for each in in_parts(cells)):
            counts.append(own_counts)
            numbers.append(numbering.numbered(spans))
        texts, (codes,) = numbering.as_they_appear([numbers])
        return ListTexts(Lists(np.concatenate(counts), Column(codes, texts)), clean_texts(texts), mark)

    def __len__(self) -> int:
        return len(self.parts.counts)

    @property
    def is_empty(self) -> Mask:
        is_empty: Mask = self.parts.counts == self.parts.totals(self.clean_parts.is_empty)
        return is_empty

    def has(self, part: bytes) -> bool:
        return self.clean_parts.has(part) if self._keeps_to_a_part(part.decode()) else super().has(part)

    def find_all(self, text: str) -> NDArray[np.intp]:
        if not text:
            return np.flatnonzero(self.is_empty)
        if not self._keeps_to_a_part(text):
            return super().find_all(text)
        if not len(found := self.clean_parts.find_all(text)):
            return found
        is_found = np.zeros(len(self.clean_parts), dtype=np.bool_)
        is_found[found] = True
        return np.flatnonzero(self.parts.totals(is_found) * (self.parts.counts == 1))

    def rough_lengths(self) -> Integers:
        return self.parts.totals(self.clean_parts.lengths)

    def subset(self, indices: Integers) -> Texts:
        return ListTexts(self.parts.rows(indices), self.clean_parts, self.mark)

    def spelt(self, indices: Integers) -> Texts:
        chosen = self.parts.rows(indices)
        parts = chosen.items.texts.subset(chosen.items.codes)
        return clean_texts(Texts(parts.block, parts.offsets[np.append(chosen.starts, len(parts))]))

    def _keeps_to_a_part(self, text: str) -> bool:
        return text == text.strip() and set(text).isdisjoint(self.mark or ";,")


def cut(cells: CellSpans, mark: str | None) -> tuple[Codes, CellSpans]:
    """Cuts each cell after every mark, and returns how many parts each has, and the parts. No part is empty.

    With no mark, a cell that has no `;` is cut after each comma that follows an `@`. In a list of addresses the cuts
    are a guess at where the entries end, and pay no heed to quotes: whoever reads the parts must check them.
    """
    is_scattered = 10 * int(cells.lengths.sum()) < len(cells.block)  # Then copying them costs less than searching all.
    texts = cells.texts() if mark is None or is_scattered else None
    block, starts, lengths = cells if texts is None else CellSpans.of(texts)
    ends = starts + lengths
    cuts = np.flatnonzero(np.frombuffer(block, np.uint8, int(ends.max(initial=0))) == ord(mark or ";"))
    if mark is None and texts and texts.has(b","):
        cuts = np.concatenate([cuts, _commas_after_addresses(texts, cuts)])
    owners = np.searchsorted(starts, cuts, "right") - 1
    is_within = (owners >= 0) & (cuts + 1 < ends[owners])
    cuts, is_filled = cuts[is_within] + 1, lengths > 0
    counts = (np.bincount(owners[is_within], minlength=len(starts)) + is_filled).astype(np.int32)
    starts, ends = (np.sort(np.concatenate([each[is_filled], cuts]), kind="stable") for each in (starts, ends))
    return counts, CellSpans(block, starts, ends - starts)


def numbering_of_parts(sample: Sequence[str], mark: str | None) -> tuple[Numbering, str | None]:
    """Prepares to number the parts of cells like these. Also returns the mark to cut at: `;` if addresses have it."""
    cells = Texts.of(sample)
    counts, parts = cut(CellSpans.of(cells), mark)
    if mark is None and cells.has(b";") and cells.holding(b";")[counts > 1].all():
        mark = ";"
    return Numbering(parts.texts()), mark


def _commas_after_addresses(cells: Texts, semicolons: Integers) -> Integers:
    letters = np.frombuffer(cells.block, np.uint8)
    is_sign = (letters == _COMMA) | (letters == _AT)
    is_sign[cells.offsets[:-1][~cells.is_empty]] = True  # So that the `@` of one cell says nothing of the next.
    signs = np.flatnonzero(is_sign)
    kinds = letters.take(signs)
    commas = signs[1:][(kinds[1:] == _COMMA) & (kinds[:-1] == _AT)]
    cell_of_comma, cell_of_semicolon = (np.searchsorted(cells.offsets, each, "right") for each in (commas, semicolons))
    has_semicolon = np.zeros(len(cells) + 1, dtype=np.bool_)
    has_semicolon[cell_of_semicolon] = True
    kept: Integers = commas[~has_semicolon[cell_of_comma]]
    return kept


def can_be_cut(cells: Texts, mark: str | None) -> bool:
    """Whether `ListTexts.of_cells` can take these cells, and is worth it."""
    return mark in CUT_MARKS and (isinstance(cells, ListTexts) or (len(cells) >= LEAST_CUT and not cells.has(b"\0")))


def split_cells(cells: Texts, mark: str) -> Lists:
    """Splits each cell at every `mark`. The items are not trimmed, and empty ones may be left out."""
    if can_be_cut(cells, mark):
        parts = ListTexts.of_cells(cells, mark).parts
        items = Column.of(part.removesuffix(mark) for part in parts.items.texts)
        return Lists(parts.counts, items.rows(parts.items.codes))
    if not mark or not cells.has(mark.encode()):
        return Lists.single(cells)
    require_memory(cells.block.count(mark.encode()) * _BYTES_PER_ITEM, "The lists in this file", None)
    if len(cells) >= LEAST_CUT and (spare := next((each for each in "|;," if not cells.has(each.encode())), None)):
        import pyarrow.compute as pc

        return split_cells(Texts.of_arrow(pc.replace_substring(cells.to_arrow(), mark, spare)), spare)
    return Lists.of(cell.split(mark) for cell in cells)


def _starts(counts: Codes) -> Integers:
    ends: Integers = np.cumsum(counts, dtype=np.int32 if counts.sum(dtype=np.int64) < 2**31 else np.int64)
    ends -= counts
    return ends
