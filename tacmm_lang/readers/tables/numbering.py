"""Gives each distinct text of a long column a number, with a hash table that numpy fills a piece at a time.

A short text is held as one to four 64-bit *words*, filled up with zero bytes, which no text has. Texts are compared
word for word, so a hash only says where to look. This is about three times as fast as pyarrow's dictionaries, and
the cells of a piece can be dropped as soon as they have their numbers.
"""

import secrets
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.columns import Codes, Column, sorted_column, word_order
from tacmm_lang.network.texts import Integers, SortedTexts, Texts

WIDTHS = (8, 16, 32)
"""The sizes in bytes that a table can have room for. A longer text is set aside, and numbered at the end."""
PADDING = bytes(max(WIDTHS))
FIRST_SLOTS = 2**22

Words = NDArray[np.uint64]
"""A row for each text."""

_SLOTS_PER_TEXT = 2
_ODD_FACTOR = np.uint64(0x9E3779B97F4A7C15)


class CellSpans(NamedTuple):
    """Texts that lie somewhere in a block of bytes. The block ends with `PADDING`."""

    block: bytes
    starts: Integers
    lengths: Integers

    @staticmethod
    def of(texts: Texts) -> "CellSpans":
        return CellSpans(texts.block + PADDING, texts.offsets[:-1], texts.lengths)


class Numbered(NamedTuple):
    """The cells of one piece. The numbers depend on the order in which pieces came, until `columns` sorts them."""

    numbers: Codes
    long_rows: Integers
    long_texts: Texts


class _HashTable(NamedTuple):
    slots: Codes
    """The number of the text in each slot. 0 is an empty slot."""
    words: Words
    """The text that has each number. Row 0 holds bytes that are not UTF-8, so it equals no text."""


class Numbering:
    """Numbers the cells of one or several columns. Threads may call `numbered` at the same time."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._masks = (np.tri(width + 1, width, -1, dtype=np.uint8) * np.uint8(255)).view(np.uint64)
        self._seed = np.uint64(secrets.randbits(64))  # So that no file can be made to collide.
        self._table = self._empty_table(FIRST_SLOTS)
        self._count = 1
        self._adding = threading.Lock()

    def numbered(self, cells: CellSpans) -> Numbered:
        """Finds the number of each cell, and gives new texts new numbers."""
        block, starts, lengths = cells
        long_rows = np.flatnonzero(lengths > self._width)
        spans = zip(starts[long_rows].tolist(), (starts[long_rows] + lengths[long_rows]).tolist(), strict=True)
        long_texts = Texts.of_lengths(b"".join(block[start:end] for start, end in spans), lengths[long_rows])
        if len(long_rows) == len(starts):
            return Numbered(np.zeros(len(starts), dtype=np.int32), long_rows, long_texts)
        at_each_byte = np.ndarray((len(block) - self._width + 1,), f"V{self._width}", block, strides=(1,))
        words = at_each_byte[starts].view(np.uint64).reshape(len(starts), -1)
        words &= self._masks.take(lengths, axis=0, mode="clip")
        if len(long_rows):
            words[long_rows] = words[lengths.argmin()]  # Any short text can stand in for them.

        # Most cells are found in their own slot. That needs no lock: a text is stored before its number is, and a slot
        # that is being filled holds a negative mark, which is clipped to row 0.
        table = self._table
        numbers = table.slots.take(self._own_slots(words, table))
        if len(missed := _differing(table.words.take(numbers, axis=0, mode="clip"), words)):
            with self._adding:
                numbers[missed] = self._found_or_added(words.take(missed, axis=0))
        return Numbered(numbers, long_rows, long_texts)

    def columns(self, pieces_by_column: Sequence[Sequence[Numbered]]) -> list[Column]:
        """Joins the pieces of each column. The columns share one list of texts, which is sorted."""
        texts, places = _sorted(self._table.words[1 : self._count])
        long_texts = [piece.long_texts for pieces in pieces_by_column for piece in pieces if len(piece.long_rows)]
        long_codes = places[:0]
        if long_texts:
            whole = sorted_column(Texts.joined([texts, *long_texts]))
            places, long_codes = whole.codes[places], whole.codes[len(texts) :]
            texts = SortedTexts(whole.texts.block, whole.texts.offsets)
        code_of_number = np.concatenate([np.zeros(1, dtype=np.int32), places])
        columns = []
        for pieces in pieces_by_column:
            codes, start = np.empty(sum(len(piece.numbers) for piece in pieces), dtype=np.int32), 0
            for numbers, long_rows, _ in pieces:
                own = code_of_number.take(numbers, out=codes[start : start + len(numbers)], mode="clip")
                own[long_rows], long_codes = long_codes[: len(long_rows)], long_codes[len(long_rows) :]
                start += len(numbers)
            columns.append(Column(codes, texts))
        return columns

    def _empty_table(self, slot_count: int) -> _HashTable:
        words = np.zeros((slot_count // _SLOTS_PER_TEXT, self._width // 8), dtype=np.uint64)
        words[0] = np.iinfo(np.uint64).max
        return _HashTable(np.zeros(slot_count, dtype=np.int32), words)

    def _own_slots(self, words: Words, table: _HashTable) -> NDArray[np.int64]:
        """Hashes each text to the slot where the search for it starts."""
        hashes = words[:, 0] ^ self._seed
        for index in range(words.shape[1]):
            if index:
                hashes ^= words[:, index]
            hashes *= _ODD_FACTOR
            hashes ^= hashes >> np.uint64(32)
        hashes *= _ODD_FACTOR
        hashes >>= np.uint64(64 - (len(table.slots) - 1).bit_length())
        return hashes.view(np.int64)

    def _found_or_added(self, words: Words) -> Codes:
        """Looks in one slot after another until each text is found, or meets an empty slot and takes it."""
        if self._count + len(words) > len(self._table.words):
            self._grow(self._count + len(words))
        table, numbers = self._table, np.empty(len(words), dtype=np.int32)
        waiting, slots = np.arange(len(words)), self._own_slots(words, table)
        while len(waiting):
            found = table.slots.take(slots)
            if len(unseen := np.flatnonzero(found == 0)):
                # Several texts may want one slot. It goes to the one whose mark stays there.
                wanted, marks = slots.take(unseen), ~unseen.astype(np.int32)
                table.slots[wanted] = marks
                winners = np.flatnonzero(table.slots.take(wanted) == marks)
                first, self._count = self._count, self._count + len(winners)
                table.words[first : self._count] = words.take(unseen.take(winners), axis=0)
                table.slots[wanted.take(winners)] = np.arange(first, self._count, dtype=np.int32)
                found[unseen] = table.slots.take(wanted)
            numbers[waiting] = found
            others = _differing(table.words.take(found, axis=0), words)
            waiting, words = waiting.take(others), words.take(others, axis=0)
            slots = (slots.take(others) + 1) & (len(table.slots) - 1)
        return numbers

    def _grow(self, text_count: int) -> None:
        """Moves to a table with room for twice as many texts. Each keeps its number."""
        table = self._empty_table(1 << (2 * _SLOTS_PER_TEXT * text_count - 1).bit_length())
        table.words[: self._count] = self._table.words[: self._count]
        waiting = np.arange(1, self._count, dtype=np.int32)
        slots = self._own_slots(table.words[1 : self._count], table)
        while len(waiting):
            is_free = table.slots.take(slots) == 0
            table.slots[slots[is_free]] = waiting[is_free]
            others = np.flatnonzero(table.slots.take(slots) != waiting)
            waiting, slots = waiting.take(others), (slots.take(others) + 1) & (len(table.slots) - 1)
        self._table = table


def _differing(one: Words, other: Words) -> NDArray[np.intp]:
    """Lists the rows that differ. The flags of a row's words are read together, as one number."""
    return np.flatnonzero((one != other).view(f"u{one.shape[1]}") != 0)


def _sorted(words: Words) -> tuple[SortedTexts, Codes]:
    """Spells distinct texts out in code point order. Also returns where each one went."""
    keys = _sort_keys(words)
    order = np.argsort(keys[0]) if len(keys) == 1 else word_order(keys)[0]
    places = np.empty(len(words), dtype=np.int32)
    places[order] = np.arange(len(words), dtype=np.int32)
    letters = words.take(order, axis=0).view(np.uint8)
    is_letter = letters != 0
    lengths = sum(np.bitwise_count(is_letter.view(np.uint64)).T, np.zeros(len(words), dtype=np.uint8))
    spelt = Texts.of_lengths(letters[is_letter].tobytes(), lengths)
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
