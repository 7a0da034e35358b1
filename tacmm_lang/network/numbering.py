"""Gives each distinct text of a long column a number, with hash tables that numpy fills a piece at a time.

A text is held as some 64-bit *words*, filled up with zero bytes, which no text has. Texts are compared word for word,
so a hash only says where to look. Unlike with pyarrow's dictionaries, threads share one table, and the cells of a piece
can be dropped as soon as they have their numbers.
"""

import os
import threading
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.texts import Integers, Mask, SortedTexts, Texts, windows

WIDTHS = (8, 16, 32, 64, 128, 256)
"""The sizes in bytes that a table can have room for. Longer texts go into a Python dictionary."""
PADDING = bytes(max(WIDTHS))
FIRST_SLOTS = 2**16

Codes = NDArray[np.int32]
Words = NDArray[np.uint64]
"""A row for each text."""
Pieces = list[Codes]
"""The numbers of one column, a piece at a time."""

_SLOTS_PER_TEXT = 2
_ODD_FACTOR = np.uint64(0x9E3779B97F4A7C15)
_TABLE_BITS = 3
_BATCH = 2**16


class CellSpans(NamedTuple):
    """Texts that lie somewhere in a block of bytes. The block ends with `PADDING`."""

    block: bytes | bytearray
    starts: Integers
    lengths: Integers

    @staticmethod
    def of(texts: Texts) -> "CellSpans":
        return CellSpans(texts.block + PADDING, texts.offsets[:-1], texts.lengths)

    def chosen(self, which: Integers) -> "CellSpans":
        return CellSpans(self.block, self.starts[which], self.lengths[which])

    def texts(self) -> Texts:
        return Texts.gathered(*self)

    def words(self, width: int) -> Words:
        """The first `width` bytes of each text, filled up with zeros."""
        words = windows(self.block, width)[self.starts].view(np.uint64).reshape(-1, width // 8)
        words &= _masks(width).take(self.lengths, axis=0, mode="clip")
        return words


class Numbering:
    """Numbers the cells of one or several columns. Threads may call `numbered` at the same time.

    The numbers depend on which thread came first. `as_they_appear` and `in_order` turn them into codes that do not.
    """

    def __init__(self, sample: Sequence[str], slots: int = 0) -> None:
        """The first table fits most texts of the sample, and starts with about `slots` slots."""
        lengths = sorted(len(text.encode(errors="replace")) for text in sample) or [0]
        usual = min(lengths[len(lengths) * 9 // 10], WIDTHS[-1])
        self._tables = [_Table(width, FIRST_SLOTS) for width in WIDTHS if width >= usual]
        self._tables[0].first_slots = 1 << (max(slots, FIRST_SLOTS) - 1).bit_length()
        self._long: dict[bytes, int] = {}
        self._adding = threading.Lock()

    def numbered(self, cells: CellSpans) -> Codes:
        """Finds the number of each cell, and gives new texts new numbers.

        The numbers of the first table are positive. The others are negative, with their table in their last bits.
        """
        first = self._tables[0]
        if cells.lengths.max(initial=0) <= first.width:
            return first.numbered(cells)
        numbers, left = np.empty(len(cells.starts), dtype=np.int32), np.arange(len(cells.starts))
        for index, table in enumerate(self._tables):
            fits = cells.lengths[left] <= table.width
            rows, left = left[fits], left[~fits]
            own = table.numbered(cells.chosen(rows))
            numbers[rows] = ~(own << _TABLE_BITS | index) if index else own
            if not len(left):
                return numbers
        numbers[left] = ~(self._numbered_long(cells.chosen(left)) << _TABLE_BITS | len(self._tables))
        return numbers

    def as_they_appear(self, columns: Sequence[Pieces]) -> tuple[Texts, list[Codes]]:
        """Lists the texts in the order in which they first appear, and the codes of each column."""
        texts, firsts = self._spelt()
        code_of, order, count = np.full(len(texts), -1, dtype=np.int32), [np.zeros(0, dtype=np.int32)], 0
        results = []
        for pieces in columns:
            results.append(np.empty(sum(map(len, pieces)), dtype=np.int32))
            for places, codes in _emptied(pieces, firsts, results[-1]):
                if len(rows := np.flatnonzero(code_of.take(places, out=codes, mode="clip") < 0)):
                    new = places[rows]
                    code_of[new[::-1]] = rows[::-1]
                    order.append(new[code_of[new] == rows])
                    code_of[order[-1]] = np.arange(count, count + len(order[-1]))
                    codes[rows], count = code_of[new], count + len(order[-1])
        return texts.subset(np.concatenate(order)), results

    def in_order(self, columns: Sequence[Pieces]) -> tuple[Texts, list[Codes]]:
        """Like `as_they_appear`, but the texts come as `SortedTexts` where that is quick: if one table holds all."""
        if self._long or any(table.count for table in self._tables[1:]):
            return self.as_they_appear(columns)
        texts, code_of = _sorted(self._tables[0].emptied())
        results = []
        for pieces in columns:
            results.append(np.empty(sum(map(len, pieces)), dtype=np.int32))
            for places, codes in _emptied(pieces, np.zeros(1, dtype=np.int32), results[-1]):
                code_of.take(places, out=codes, mode="clip")
        return texts, results

    def _numbered_long(self, cells: CellSpans) -> Codes:
        block, known = memoryview(cells.block), self._long
        spans = zip(cells.starts.tolist(), (cells.starts + cells.lengths).tolist(), strict=True)
        with self._adding:
            return np.array(
                [known.setdefault(bytes(block[start:end]), len(known) + 1) for start, end in spans], np.int32
            )

    def _spelt(self) -> tuple[Texts, Codes]:
        """Empties the tables into one list of texts. Also returns where those of each table start in it."""
        parts = [_spelt(table.emptied()) for table in self._tables]
        long, self._long = self._long, {}
        parts.append(Texts.of_lengths(b"".join(long), np.fromiter(map(len, long), np.int64, len(long))))
        del long
        firsts = np.array([0, *accumulate(map(len, parts))], dtype=np.int32)
        filled = [part for part in parts if len(part)]
        return filled[0] if len(filled) == 1 else Texts.joined(filled), firsts


def _emptied(pieces: Pieces, firsts: Codes, codes: Codes) -> Iterator[tuple[Codes, Codes]]:
    """Takes the pieces out of their list. Yields the place of each cell's text, and the piece's part of `codes`."""
    start = 0
    pieces.reverse()
    while pieces:
        places = pieces.pop() - 1
        if len(firsts) > 1 and len(rows := np.flatnonzero(places < 0)):
            marked = ~(places[rows] + 1)
            places[rows] = firsts[marked & (1 << _TABLE_BITS) - 1] + (marked >> _TABLE_BITS) - 1
        yield places, codes[start : start + len(places)]
        start += len(places)


class _Slots(NamedTuple):
    slots: Codes
    """The number of the text in each slot. 0 is an empty slot."""
    words: Words
    """The text that has each number. Row 0 holds bytes that are not UTF-8, so it equals no text."""


class _Table:
    """A hash table of texts of up to `width` bytes, which are numbered from 1."""

    def __init__(self, width: int, first_slots: int) -> None:
        self.width, self.first_slots, self.count = width, first_slots, 0
        self._seed = np.uint64(int.from_bytes(os.urandom(8)))  # So that no file can be made to collide.
        self._table = self._empty_table(2)
        self._adding = threading.Lock()

    def numbered(self, cells: CellSpans) -> Codes:
        words = cells.words(self.width)
        # Most cells are found in their own slot. That needs no lock: a text is stored before its number is, and a slot
        # that is being filled holds a negative mark, which is clipped to row 0.
        table, hashes = self._table, self._hashes(words)
        numbers = table.slots.take(_own_slots(hashes, table))
        if len(missed := differing(table.words.take(numbers, axis=0, mode="clip"), words)):
            words, hashes = words.take(missed, axis=0), hashes.take(missed)
            with self._adding:
                numbers[missed] = self._found_or_added(words, hashes)
        return numbers

    def emptied(self) -> Words:
        """Hands the texts over, in the order of their numbers."""
        table, self._table = self._table, self._empty_table(2)
        return table.words[1 : self.count + 1]

    def _empty_table(self, slot_count: int) -> _Slots:
        words = np.empty((slot_count // _SLOTS_PER_TEXT, self.width // 8), dtype=np.uint64)
        words[0] = np.iinfo(np.uint64).max
        return _Slots(np.zeros(slot_count, dtype=np.int32), words)

    def _hashes(self, words: Words) -> NDArray[np.uint64]:
        hashes = words[:, 0] ^ self._seed
        for index in range(words.shape[1]):
            if index:
                hashes ^= words[:, index]
            hashes *= _ODD_FACTOR
            hashes ^= hashes >> np.uint64(32)
        hashes *= _ODD_FACTOR
        return hashes

    def _found_or_added(self, words: Words, hashes: NDArray[np.uint64]) -> Codes:
        """Looks in one slot after another until each text is found, or meets an empty slot and takes it."""
        if self.count + len(words) >= len(self._table.words):
            self._grow(self.count + len(words) + 1)
        table, numbers = self._table, np.empty(len(words), dtype=np.int32)
        waiting, slots = np.arange(len(words)), _own_slots(hashes, table)
        while len(waiting):
            found = table.slots.take(slots)
            if len(unseen := np.flatnonzero(found == 0)):
                # Several texts may want one slot. It goes to the one whose mark stays there.
                wanted, marks = slots.take(unseen), ~unseen.astype(np.int32)
                table.slots[wanted] = marks
                winners = np.flatnonzero(table.slots.take(wanted) == marks)
                first, self.count = self.count + 1, self.count + len(winners)
                table.words[first : self.count + 1] = words.take(unseen.take(winners), axis=0)
                table.slots[wanted.take(winners)] = np.arange(first, self.count + 1, dtype=np.int32)
                found[unseen] = table.slots.take(wanted)
            numbers[waiting] = found
            others = differing(table.words.take(found, axis=0), words)
            waiting, words = waiting.take(others), words.take(others, axis=0)
            slots = (slots.take(others) + 1) & (len(table.slots) - 1)
        return numbers

    def _grow(self, text_count: int) -> None:
        """Moves to a table with room for twice as many texts. Each keeps its number."""
        table = self._empty_table(max(self.first_slots, 1 << (2 * _SLOTS_PER_TEXT * text_count - 1).bit_length()))
        table.words[: self.count + 1] = self._table.words[: self.count + 1]
        for first in range(1, self.count + 1, _BATCH):
            waiting = np.arange(first, min(first + _BATCH, self.count + 1), dtype=np.int32)
            slots = _own_slots(self._hashes(table.words[first : first + len(waiting)]), table)
            while len(waiting):
                is_free = table.slots.take(slots) == 0
                table.slots[slots[is_free]] = waiting[is_free]
                others = np.flatnonzero(table.slots.take(slots) != waiting)
                waiting, slots = waiting.take(others), (slots.take(others) + 1) & (len(table.slots) - 1)
        self._table = table


@cache
def _masks(width: int) -> Words:
    """Row n keeps the first n bytes of a text."""
    return (np.tri(width + 1, width, -1, dtype=np.uint8) * np.uint8(255)).view(np.uint64)


def _own_slots(hashes: NDArray[np.uint64], table: _Slots) -> NDArray[np.int64]:
    """The slot where the search for each text starts."""
    return (hashes >> np.uint64(64 - (len(table.slots) - 1).bit_length())).view(np.int64)


def differing(one: Words, other: Words) -> NDArray[np.intp]:
    """Lists the rows that differ. The flags of up to eight words are read together, as one number."""
    flags = (one != other).view(f"u{min(one.shape[1], 8)}")
    differs = flags[:, 0] != 0
    for column in flags.T[1:]:
        differs |= column != 0
    return np.flatnonzero(differs)


def _spelt(words: Words) -> Texts:
    blocks, lengths = [], np.zeros(len(words), dtype=np.int16)
    for start in range(0, len(words), _BATCH):
        letters = words[start : start + _BATCH].view(np.uint8)
        is_letter = letters != 0
        blocks.append(letters[is_letter].data)
        for counts in np.bitwise_count(is_letter.view(np.uint64)).T:
            lengths[start : start + _BATCH] += counts
    return Texts.of_lengths(b"".join(blocks), lengths)


def _sorted(words: Words) -> tuple[SortedTexts, Codes]:
    """Spells distinct texts out in code point order. Also returns where each one went."""
    keys = _sort_keys(words)
    order = np.argsort(keys[0]) if len(keys) == 1 else word_order(keys)[0]
    places = np.empty(len(words), dtype=np.int32)
    places[order] = np.arange(len(words), dtype=np.int32)
    spelt = _spelt(words.take(order, axis=0))
    return SortedTexts(spelt.block, spelt.offsets), places


def _sort_keys(words: Words) -> list[NDArray[np.uint64]]:
    """Cuts the part in which the texts differ into numbers of eight bytes, which sort as the texts do."""
    if len(words) < 2:
        return [words[:, 0]]
    varying = np.array([np.bitwise_or.reduce(column) ^ np.bitwise_and.reduce(column) for column in words.T])
    first, last = np.flatnonzero(varying.view(np.uint8))[[0, -1]]
    letters = words.view(np.uint8)
    starts = [min(start, letters.shape[1] - 8) for start in range(first, last + 1, 8)]
    return [letters[:, start : start + 8].view(">u8")[:, 0].astype(np.uint64) for start in starts]


def word_order(columns_of_words: Iterable[NDArray[np.uint64]]) -> tuple[NDArray[np.intp], Mask]:
    """Sorts rows by their first word, then their second, and so on. Also tells which differ from the row before."""
    words = iter(columns_of_words)
    first = next(words)
    order = np.argsort(first)
    is_new = np.ones(len(first), dtype=np.bool_)
    is_new[1:] = np.diff(first[order]) != 0
    for word in words:
        # Only the groups that this word splits are sorted again.
        word, groups = word[order], np.cumsum(is_new)
        is_split = np.zeros(len(first) + 1, dtype=np.bool_)
        is_split[groups[1:][(word[1:] != word[:-1]) & ~is_new[1:]]] = True
        unsettled = np.flatnonzero(is_split[groups])
        moved = unsettled[np.lexsort((word[unsettled], groups[unsettled]))]
        order[unsettled], word[unsettled] = order[moved], word[moved]
        is_new[1:] |= word[1:] != word[:-1]
    return order, is_new
