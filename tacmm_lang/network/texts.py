"""Holds many texts in one block of UTF-8, so that a million labels are not a million Python objects.

The block is laid out as Arrow's, but pyarrow is imported only for long lists: it would double the time to start.
"""

import io
import re
from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

MANY = 20_000
"""From this many texts on, a loop in Python costs more than importing pyarrow."""

_FEW = 64
_BATCH = 2**15
_BATCH_BYTES = 2**22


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
    def gathered(block: bytes | bytearray, starts: Integers, lengths: Integers) -> "Texts":
        """Copies texts that lie anywhere in a block."""
        if len(starts) < _FEW:
            spans = zip(starts.tolist(), lengths.tolist(), strict=True)
            return Texts.of_lengths(b"".join(block[start : start + length] for start, length in spans), lengths)
        offsets, written = Texts.of_lengths(b"", lengths).offsets, io.BytesIO()
        if offsets[-1]:
            written.seek(int(offsets[-1]) - 1)
            written.write(b"\0")
        with written.getbuffer() as room:  # Unlike an array, this becomes `bytes` with no copy.
            for batch in batches(offsets):
                _copy(block, starts[batch], room, offsets[batch], lengths[batch])
        return Texts(written.getvalue(), offsets)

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
    def rough_offsets(self) -> NDArray[np.int64]:
        """About what `offsets` are, without spelling anything out."""
        return self.offsets

    @property
    def is_empty(self) -> Mask:
        """Which texts are empty."""
        is_empty: Mask = self.offsets[1:] == self.offsets[:-1]
        return is_empty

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
        starts = self.offsets[:-1][indices]
        return Texts.gathered(self.block, starts, self.offsets[1:][indices] - starts)

    def matching(self, pattern: str) -> Mask:
        """Tells which texts the pattern matches whole. It must mean the same to `re` and to RE2."""
        if len(self) < MANY:
            compiled = re.compile(pattern, re.ASCII | re.DOTALL)
            return np.fromiter((compiled.fullmatch(text) is not None for text in self), np.bool_, len(self))
        import pyarrow.compute as pc

        return mask_of(pc.match_substring_regex(self.to_arrow(), f"(?s)^(?:{pattern})$"))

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

    def subset(self, indices: Integers) -> Texts:
        chosen = super().subset(indices)
        return RowTexts(chosen.block, chosen.offsets)


class LazyTexts(RowTexts):
    """Texts that are costly to spell out. Only those that are asked for are, until `block` or `offsets` is used."""

    @abstractmethod
    def __init__(self) -> None: ...

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def spelt(self, indices: Integers) -> Texts:
        """Spells some of the texts out."""

    @abstractmethod
    def rough_lengths(self) -> Integers: ...

    @property
    def rough_offsets(self) -> NDArray[np.int64]:
        return Texts.of_lengths(b"", self.rough_lengths()).offsets

    @cached_property
    def _whole(self) -> Texts:
        return self.spelt(np.arange(len(self)))

    @property
    def block(self) -> bytes:  # type: ignore[override]
        return self._whole.block

    @property
    def offsets(self) -> NDArray[np.int64]:  # type: ignore[override]
        return self._whole.offsets

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(index) if isinstance(index, slice) else self.take([range(len(self))[index]])[0]

    def __iter__(self) -> Iterator[str]:
        return (text for part in in_parts(self) for text in part)

    def take(self, indices: Integers | Sequence[int]) -> list[str]:
        if "_whole" in vars(self):
            return self._whole.take(indices)
        return list(self.spelt(np.asarray(indices, dtype=np.intp)))

    def between(self, start: int, end: int) -> Texts:
        if "_whole" in vars(self):
            return self._whole.between(start, end)
        return self.spelt(np.arange(start, min(end, len(self))))

    def matching(self, pattern: str) -> Mask:
        return tested_in_parts(self, lambda part: part.matching(pattern))


@dataclass(eq=False)
class JoinedTexts(LazyTexts):
    """A choice from several lists of texts that stand end to end, of which some are lazy."""

    parts: tuple[Texts, ...]
    chosen: Integers

    def __len__(self) -> int:
        return len(self.chosen)

    @property
    def is_empty(self) -> Mask:
        return np.concatenate([part.is_empty for part in self.parts])[self.chosen]

    def rough_lengths(self) -> Integers:
        return np.concatenate([np.diff(part.rough_offsets) for part in self.parts])[self.chosen]

    def subset(self, indices: Integers) -> Texts:
        return JoinedTexts(self.parts, self.chosen[indices])

    def spelt(self, indices: Integers) -> Texts:
        wanted, places = np.unique(self.chosen[indices], return_inverse=True)
        firsts = np.cumsum([0, *map(len, self.parts)])
        groups = np.split(wanted, np.searchsorted(wanted, firsts[1:-1]))
        own = [part.subset(group - first) for part, group, first in zip(self.parts, groups, firsts, strict=False)]
        return Texts.joined([each.between(0, len(each)) for each in own]).subset(places)


def mask_of(truths: Any) -> Mask:
    """Converts a new Arrow array of truth values without `to_numpy`, which would import pandas."""
    return np.unpackbits(np.frombuffer(truths.buffers()[1], np.uint8), count=len(truths), bitorder="little") > 0


def in_parts(texts: Texts) -> Iterator[Texts]:
    """Yields some texts at a time, so that work on a long list needs little memory."""
    return (texts.between(part.start, part.stop) for part in batches(texts.rough_offsets))


def tested_in_parts(texts: Texts, test: Callable[[Texts], Mask]) -> Mask:
    return np.concatenate([np.zeros(0, dtype=np.bool_), *map(test, in_parts(texts))])


def batches(offsets: NDArray[np.int64]) -> Iterator[slice]:
    """Cuts a list of texts into runs that are limited both in their number of texts and in their bytes."""
    start, count = 0, len(offsets) - 1
    while start < count:
        fitting = int(np.searchsorted(offsets, offsets[start] + _BATCH_BYTES))
        end = min(start + _BATCH, count, max(fitting, start + 1))
        yield slice(start, end)
        start = end


def windows(block: bytes | bytearray | memoryview, width: int) -> NDArray[np.void]:
    """Views a block as the `width` bytes that start at each of its bytes."""
    return np.ndarray((len(block) - width + 1,), f"V{width}", block, strides=(1,))


def _copy(source: bytes | bytearray, starts: Integers, room: memoryview, places: Integers, lengths: Integers) -> None:
    """Copies texts of any length. One of 16 to 31 bytes is covered by its first 16 and its last 16, and so on."""
    powers = np.frexp(lengths)[1]
    for power in range(max(int(powers.min()), 1), int(powers.max()) + 1):
        if len(own := np.flatnonzero(powers == power)):
            width = 1 << (power - 1)
            here, there = windows(source, width), windows(room, width)
            start, place, rest = starts.take(own), places.take(own), lengths.take(own) - width
            there[place] = here[start]
            there[place + rest] = here[start + rest]
