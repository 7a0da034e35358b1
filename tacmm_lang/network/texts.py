"""Holds many texts in one block of UTF-8, so that a million labels are not a million Python objects.

The block is laid out as Arrow's, but pyarrow is imported only for long lists: it would double the time to start.
"""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

MANY = 20_000
"""From this many texts on, a loop in Python costs more than importing pyarrow."""


class Texts(Sequence[str]):
    def __init__(self, block: bytes, offsets: NDArray[np.int64]) -> None:
        self.block = block
        self.offsets = offsets

    @staticmethod
    def of(texts: Iterable[str]) -> "Texts":
        encoded = [text.encode(errors="backslashreplace") for text in texts]
        return Texts.of_lengths(b"".join(encoded), np.fromiter(map(len, encoded), np.int64, len(encoded)))

    @staticmethod
    def of_lengths(block: bytes, lengths: Integers) -> "Texts":
        offsets = np.zeros(len(lengths) + 1, dtype=np.int64)
        np.cumsum(lengths, out=offsets[1:])
        return Texts(block, offsets)

    @staticmethod
    def joined(parts: Sequence["Texts"]) -> "Texts":
        lengths = np.concatenate([part.lengths for part in parts]) if parts else np.zeros(0, dtype=np.int64)
        return Texts.of_lengths(b"".join(part.block for part in parts), lengths)

    @staticmethod
    def of_arrow(array: Any) -> "Texts":
        """Copies an Arrow array of strings that has no nulls."""
        if not len(array):
            return Texts.of(())
        if array.type != "string":
            array = array.cast("large_string")
        _, offsets, block = array.buffers()
        width = np.dtype(np.int32 if array.type == "string" else np.int64)
        ends = np.frombuffer(offsets, width, len(array) + 1, array.offset * width.itemsize).astype(np.int64)
        return Texts(bytes(memoryview(block or b"")[ends[0] : ends[-1]]), ends - ends[0])

    def to_arrow(self) -> Any:
        import pyarrow as pa

        return pa.Array.from_buffers(
            pa.large_string(), len(self), [None, *map(pa.py_buffer, (self.offsets, self.block))]
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return self.take(np.arange(*index.indices(len(self))))
        index = range(len(self))[index]
        return self.block[self.offsets[index] : self.offsets[index + 1]].decode()

    def __iter__(self) -> Iterator[str]:
        return (self.block[start:end].decode() for start, end in pairwise(self.offsets.tolist()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Texts) and self.block == other.block and np.array_equal(self.offsets, other.offsets)

    @property
    def lengths(self) -> NDArray[np.int64]:
        return np.diff(self.offsets)

    @property
    def is_empty(self) -> Mask:
        """Which texts are empty."""
        return self.offsets[1:] == self.offsets[:-1]

    def has(self, part: bytes) -> bool:
        """Whether any text may hold `part`. It is a quick first test: a part that spans two texts counts too."""
        return part[:1] in self.block and part in self.block  # One byte is found much faster.

    def take(self, indices: Integers | Sequence[int]) -> list[str]:
        chosen = np.asarray(indices, dtype=np.intp)
        spans = zip(self.offsets[chosen].tolist(), self.offsets[chosen + 1].tolist(), strict=True)
        return [self.block[start:end].decode() for start, end in spans]

    def between(self, start: int, end: int) -> "Texts":
        """Returns the texts from `start` up to `end`."""
        offsets = self.offsets[start : end + 1]
        return Texts(self.block[offsets[0] : offsets[-1]], offsets - offsets[0])

    def find(self, text: str) -> int | None:
        """Finds the first place of a text."""
        places = self.find_all(text)
        return int(places[0]) if len(places) else None

    def find_all(self, text: str) -> NDArray[np.intp]:
        """Finds every place of a text."""
        wanted = text.encode(errors="backslashreplace")
        if not self.has(wanted):
            return np.zeros(0, dtype=np.intp)
        candidates, block = np.flatnonzero(self.lengths == len(wanted)), np.frombuffer(self.block, np.uint8)
        for position, byte in enumerate(wanted):
            candidates = candidates[block[self.offsets[candidates] + position] == byte]
        return candidates

    def subset(self, indices: Integers) -> "Texts":
        if len(indices) < MANY:
            return Texts.of(self.take(indices))
        import pyarrow as pa

        wanted = pa.py_buffer(np.ascontiguousarray(indices, dtype=np.int64))
        return Texts.of_arrow(self.to_arrow().take(pa.Array.from_buffers(pa.int64(), len(indices), [None, wanted])))

    def matching(self, pattern: str) -> Mask:
        """Tells which texts the pattern matches whole. It must mean the same to `re` and to RE2."""
        if len(self) < MANY:
            compiled = re.compile(pattern, re.ASCII | re.DOTALL)
            return np.fromiter((compiled.fullmatch(text) is not None for text in self), np.bool_, len(self))
        import pyarrow.compute as pc

        found = pc.match_substring_regex(self.to_arrow(), f"(?s)^(?:{pattern})$")
        return np.unpackbits(np.frombuffer(found.buffers()[1], np.uint8), count=len(self), bitorder="little") > 0

    def holding(self, characters: bytes) -> Mask:
        """Tells which texts hold one of these ASCII characters."""
        found = np.zeros(len(self), dtype=np.bool_)
        for character in characters:
            if character in self.block:
                places = np.flatnonzero(np.frombuffer(self.block, np.uint8) == character)
                found[np.searchsorted(self.offsets, places, side="right") - 1] = True
        return found

    def lowered(self) -> "Texts":
        """Returns the texts in lower case."""
        return Texts(self.block.lower(), self.offsets).rewritten(self.beyond_ascii(), str.lower)

    def beyond_ascii(self) -> Mask:
        """Tells which texts hold a character that is not ASCII."""
        found = np.zeros(len(self), dtype=np.bool_)
        if not self.block.isascii():
            high = np.flatnonzero(np.frombuffer(self.block, np.uint8) >= 0xC0)
            found[np.searchsorted(self.offsets, high, side="right") - 1] = True
        return found

    def rewritten(self, which: Mask, rewrite: Callable[[str], str]) -> "Texts":
        """Applies `rewrite` to some of the texts. Returns this very object if nothing changes."""
        places = np.flatnonzero(which)
        before = self.take(places)
        after = list(map(rewrite, before))
        if after == before:
            return self
        order = np.arange(len(self))
        order[places] = len(self) + np.arange(len(places))
        return Texts.joined([self, Texts.of(after)]).subset(order)


class SortedTexts(Texts):
    """Texts that are known to be distinct and in code point order."""

    def find_all(self, text: str) -> NDArray[np.intp]:
        place = bisect_left(self, text)
        return np.array([place] if place < len(self) and self[place] == text else [], dtype=np.intp)


class RowTexts(Texts):
    """Texts that hardly repeat, such as times. A few may be equal, and it is not worth finding them."""
