"""Columns of text that hold each value once, so that a rule is applied once for each value and not for each row."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.numbering import CellSpans, Numbering, word_order
from tacmm_lang.network.numbering import Codes as Codes
from tacmm_lang.network.texts import (
    MANY,
    Integers,
    JoinedTexts,
    LazyTexts,
    Mask,
    RowTexts,
    SortedTexts,
    Texts,
    in_parts,
)
from tacmm_lang.workers.arrays import picked

_WORD = 8
_MOST_WORDS = 32
_LEADING_BYTES = np.array([(1 << 8 * count) - 1 for count in range(_WORD + 1)], dtype="<u8")


@dataclass(frozen=True, eq=False)
class Column:
    codes: Codes
    """For each row, the place of its text."""
    texts: Texts
    """Each value once. Only `RowTexts` may hold one twice."""

    @staticmethod
    def of(cells: Iterable[str]) -> "Column":
        places: dict[str, int] = {}
        codes = np.fromiter((places.setdefault(cell, len(places)) for cell in cells), np.int32)
        return Column(codes, Texts.of(places))

    @staticmethod
    def repeated(cell: str, count: int) -> "Column":
        return Column(np.zeros(count, dtype=np.int32), Texts.of([cell]))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def rows(self, which: Mask | Integers | slice) -> "Column":
        return Column(picked(self.codes, which), self.texts)

    def compact(self) -> "Column":
        """Drops the texts that no row uses."""
        return compacted([self])[0]

    def matching(self, pattern: str) -> Mask:
        return self.texts.matching(pattern)[self.codes]

    def empty(self) -> Mask:
        is_empty = self.texts.is_empty
        return is_empty[self.codes] if is_empty.any() else np.zeros(len(self), dtype=np.bool_)


def united(lists: Sequence[Texts]) -> tuple[Texts, list[Codes]]:
    """Lists every text once, in code point order, and tells where the texts of each list went."""
    distinct = list({id(each): each for each in lists}.values())
    whole = sorted_column(distinct[0] if len(distinct) == 1 else Texts.joined(distinct))
    bounds = pairwise([0, *accumulate(map(len, distinct))])
    places = {id(each): whole.codes[start:end] for each, (start, end) in zip(distinct, bounds, strict=True)}
    return whole.texts, [places[id(each)] for each in lists]


def compacted(columns: Sequence[Column]) -> list[Column]:
    """Drops the texts that no row uses. Columns that all share one list of texts go on sharing it."""
    texts = columns[0].texts
    if any(column.texts is not texts for column in columns):
        return [column.compact() for column in columns]
    used = np.zeros(len(texts), dtype=np.bool_)
    for column in columns:
        used[column.codes] = True
    if used.all():
        return list(columns)
    new_codes, kept = np.cumsum(used, dtype=np.int32) - 1, texts.subset(np.flatnonzero(used))
    return [Column(picked(new_codes, column.codes), kept) for column in columns]


def distinct_column(cells: Texts) -> Column:
    """Numbers the texts as they first appear, so that equal ones get the same code. It is quicker than sorting."""
    if len(cells) < MANY or cells.has(b"\0"):
        return Column.of(cells)
    numbering = Numbering(cells[:: len(cells) // 100 + 1])
    texts, (codes,) = numbering.as_they_appear([[numbering.numbered(CellSpans.of(part)) for part in in_parts(cells)]])
    return Column(codes, texts)


def without_repeats(codes: Integers, texts: Texts) -> tuple[Codes, Texts]:
    """Returns the same cells such that equal texts have equal codes. A code of -1 stays."""
    if not isinstance(texts, RowTexts):
        return codes.astype(np.int32, copy=False), texts
    distinct = distinct_column(texts)
    return np.append(distinct.codes, np.int32(-1))[codes], distinct.texts


def stacked_with_gaps(columns: Sequence[Column | None], lengths: Sequence[int], filler: str = "") -> Column:
    """Puts columns end to end. One that is None stands for its length in `filler` cells."""
    pairs = zip(columns, lengths, strict=True)
    return stacked([Column.repeated(filler, length) if column is None else column for column, length in pairs])


def stacked(columns: Sequence[Column]) -> Column:
    """Puts columns end to end."""
    if any(isinstance(each.texts, RowTexts) for each in columns):
        parts = tuple(each.texts for each in columns)
        firsts = [0, *accumulate(map(len, parts))]
        codes = np.concatenate([each.codes + np.int32(first) for each, first in zip(columns, firsts, strict=False)])
        if any(isinstance(part, LazyTexts) for part in parts):
            return Column(codes, JoinedTexts(parts, np.arange(firsts[-1], dtype=np.int32)))
        cells = Texts.joined(parts)
        return Column(codes, RowTexts(cells.block, cells.offsets))
    texts, places = united([each.texts for each in columns])
    return Column(np.concatenate([to[each.codes] for to, each in zip(places, columns, strict=True)]), texts)


def sorted_column(cells: Texts) -> Column:
    """Numbers the texts in code point order, so that equal ones get the same code."""
    if isinstance(cells, SortedTexts):
        return Column(np.arange(len(cells), dtype=np.int32), cells)
    if len(cells) < MANY or cells.lengths.max() > _WORD * _MOST_WORDS or b"\0" in cells.block:
        spelt = list(cells)
        places = {text: place for place, text in enumerate(sorted(set(spelt)))}
        return Column(np.fromiter(map(places.__getitem__, spelt), np.int32, len(spelt)), Texts.of(places))
    order, is_new = word_order(_words(cells))
    codes = np.empty(len(cells), dtype=np.int32)
    codes[order] = np.cumsum(is_new, dtype=np.int32) - 1
    distinct = cells.subset(order[is_new])
    return Column(codes, SortedTexts(distinct.block, distinct.offsets))


def _words(cells: Texts) -> Iterator[NDArray[np.uint64]]:
    """Yields eight bytes of each text at a time, after any shared start, as numbers that sort as code points do."""
    starts, lengths = cells.offsets[:-1], cells.lengths
    longest = int(lengths.max())
    block = cells.block + bytes(longest + 2 * _WORD)
    word_at = np.ndarray((len(block) - _WORD + 1,), "<u8", block, strides=(1,))

    def word(offset: int) -> NDArray[np.uint64]:
        found: NDArray[np.uint64] = word_at[starts + offset]
        found &= _LEADING_BYTES.take(lengths - offset, mode="clip")
        return found.byteswap(inplace=True)

    shared = 0
    while True:
        first = word(shared)
        more = (64 - int(first.min() ^ first.max()).bit_length()) // 8
        if not more or shared + _WORD >= longest:
            break
        shared += more
    yield first
    yield from map(word, range(shared + _WORD, longest, _WORD))
