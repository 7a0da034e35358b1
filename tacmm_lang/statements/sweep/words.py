"""Lists and counts the rings that a sweep tries: the words over some layers and their transposes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from math import comb, perm

from tacmm_lang.semantics.canonical import rotated, shift_of

Word = tuple[tuple[int, bool], ...]
"""The matrices of a ring in written order, each as (layer, transposed)."""
Configuration = Word
"""The least rotation of a word, as the paper calls it."""

MOST_ROWS = 200_000
"""Enough for every length over four layers (109,600 rows), or for length 4 over eleven."""


@dataclass(frozen=True)
class RingWords:
    """The words of one length, or of every length. Without `repeats`, none uses a matrix twice.

    A layer in `symmetric` equals its transpose. Of the words that are then one ring, only the first is listed.
    """

    layer_count: int
    length: int | None
    repeats: bool = False
    symmetric: frozenset[int] = frozenset()

    def count(self) -> int:
        twice, once = len(self.symmetric), 2 * (self.layer_count - len(self.symmetric))
        if self.repeats:
            return sum((twice + once) ** length for length in self._lengths())
        total = 0
        for length in self._lengths():
            for doubled in range(min(twice, length // 2) + 1):
                # Choose the layers that come twice and their places, and fill the rest with different matrices.
                places = comb(twice, doubled) * perm(length, 2 * doubled) // 2**doubled
                total += places * perm(twice - doubled + once, length - 2 * doubled)
            if self.length is None and length % 2 == 0:
                total -= perm(twice, length // 2)  # A shorter word, said twice.
        return total

    def in_order(self) -> list[Word]:
        """Every word: shortest first, then by configuration, then by shift."""
        uses = {
            (layer, transposed): (self.length or 0) if self.repeats else 2 if layer in self.symmetric else 1
            for layer in range(self.layer_count)
            for transposed in ((False,) if layer in self.symmetric else (False, True))
        }
        words = (word for length in self._lengths() for word in _sequences(uses, length))
        kept = (word for word in words if self.length or essence(word, self.symmetric) == word)
        return sorted(map(self._first_spelling, kept), key=_order)

    def _lengths(self) -> list[int]:
        if self.repeats:
            return [self.length or 0]
        return [each for each in range(1, 2 * self.layer_count + 1) if self.length in (None, each)]

    def _first_spelling(self, word: Word) -> Word:
        """Where a symmetric layer comes twice and no matrix may, one of the two is written as its transpose."""
        places = ([place for place, (used, _) in enumerate(word) if used == layer] for layer in self.symmetric)
        pairs = [] if self.repeats else [each for each in places if len(each) == 2]
        spellings = (
            tuple((layer, transposed or place in turned) for place, (layer, transposed) in enumerate(word))
            for turned in product(*pairs)
        )
        return min(spellings, key=_order) if pairs else word


def configurations(layer_count: int, length: int | None) -> Iterator[Configuration]:
    """Lists the paper's configurations, shortest first and then in canonical order."""
    matrices = [(layer, transposed) for layer in range(layer_count) for transposed in (False, True)]
    for each in range(1, len(matrices) + 1):
        for index, least in enumerate(matrices if length in (None, each) else []):
            for rest in permutations(matrices[index + 1 :], each - 1):
                yield (least, *rest)


def canonical(word: Word) -> tuple[Configuration, int]:
    """A word's configuration, and how far that is rotated left to give the word."""
    shift = shift_of(word)
    return rotated(word, -shift), shift


def essence(word: Word, symmetric: frozenset[int]) -> Word:
    """A word with no transpose on a symmetric layer, and said only once if it then repeats itself."""
    plain = tuple((layer, transposed and layer not in symmetric) for layer, transposed in word)
    return plain[: next(turn for turn in range(1, len(plain) + 1) if rotated(plain, turn) == plain)]


def _order(word: Word) -> tuple[int, Configuration, int]:
    return len(word), *canonical(word)


def _sequences(uses: dict[tuple[int, bool], int], length: int) -> Sequence[Word]:
    """Every sequence of this length in which no matrix comes more often than `uses` allows."""
    found: list[Word] = [()]
    for _ in range(length):
        found = [(*start, matrix) for start in found for matrix, most in uses.items() if start.count(matrix) < most]
    return found
