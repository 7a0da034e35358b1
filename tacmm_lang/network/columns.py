"""Columns of text that hold each value once, so that a rule is applied once for each value and not for each row."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.texts import MANY, Integers, Mask, Texts

Codes = NDArray[np.int32]

_WORD = 8
_MOST_WORDS = 32
_LEADING_BYTES = np.array([(1 << 8 * count) - 1 for count in range(_WORD + 1)], dtype="<u8")


@dataclass(frozen=True, eq=False)
class Column:
    codes: Codes
    texts: Texts

    @staticmethod
    def of(cells: Iterable[str]) -> "Column":
        places: dict[str, int] = {}
        codes = np.fromiter((places.setdefault(cell, len(places)) for cell in cells), np.int32)
        return Column(codes, Texts.of(places))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def rows(self, which: Mask | Integers | slice) -> "Column":
        return Column(self.codes[which], self.texts)

    def compact(self) -> "Column":
        """Without the texts that no row uses."""
        used = np.zeros(len(self.texts), dtype=np.bool_)
        used[self.codes] = True
        if used.all():
            return self
        return Column((np.cumsum(used, dtype=np.int32) - 1)[self.codes], self.texts.subset(np.flatnonzero(used)))

    def matching(self, pattern: str) -> Mask:
        return self.texts.matching(pattern)[self.codes]

    def empty(self) -> Mask:
        is_empty: Mask = self.texts.lengths == 0
        return is_empty[self.codes] if is_empty.any() else np.zeros(len(self), dtype=np.bool_)


def united(lists: Sequence[Texts]) -> tuple[Texts, list[Codes]]:
    """Every text once, in code point order, and where the texts of each list went."""
    whole = sorted_column(Texts.joined(lists))
    return whole.texts, [whole.codes[start:end] for start, end in pairwise([0, *accumulate(map(len, lists))])]


def sorted_column(cells: Texts) -> Column:
    lengths = cells.lengths
    word_count = -(-int(lengths.max(initial=1)) // _WORD)
    if len(cells) < MANY or word_count > _MOST_WORDS or b"\0" in cells.block:
        spelt = list(cells)
        places = {text: place for place, text in enumerate(sorted(set(spelt)))}
        return Column(np.fromiter(map(places.__getitem__, spelt), np.int32, len(spelt)), Texts.of(places))
    words = _padded_words(cells, word_count)
    order = np.argsort(words.view(f"S{_WORD * word_count}").ravel(), kind="stable")
    words = words.take(order, axis=0)
    is_new = np.zeros(len(cells), dtype=np.bool_)
    is_new[0] = True
    for word in words.T:
        is_new[1:] |= word[1:] != word[:-1]
    codes = np.empty(len(cells), dtype=np.int32)
    codes[order] = np.cumsum(is_new, dtype=np.int32) - 1
    block = words[is_new].tobytes().translate(None, b"\0")
    return Column(codes, Texts.of_lengths(block, lengths[order[is_new]]))


def _padded_words(cells: Texts, word_count: int) -> NDArray[np.uint64]:
    """A row of bytes for each text, filled up with zeros. UTF-8 bytes sort as their code points do."""
    block = cells.block + bytes(_WORD * word_count)
    word_at = np.ndarray((len(block) - _WORD + 1,), "<u8", block, strides=(1,))
    starts, lengths = cells.offsets[:-1], cells.lengths
    words = np.empty((len(cells), word_count), dtype="<u8")
    for index in range(word_count):
        words[:, index] = word_at[starts + _WORD * index] & _LEADING_BYTES.take(lengths - _WORD * index, mode="clip")
    return words
