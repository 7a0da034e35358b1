"""Long texts that stay in their file until they are asked for, such as the bodies of messages."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.texts import Integers, LazyTexts, Mask, RowTexts, Texts
from tacmm_lang.readers.files.large_files import LargeFile
from tacmm_lang.readers.tables.cleaning import clean_texts
from tacmm_lang.readers.tables.splitting import as_meant

_BYTES_AT_ONCE = 2**22
_WIDEST_GAP = 2**14


@dataclass(eq=False)
class StoredTexts(LazyTexts):
    file: LargeFile
    held: Texts
    """The cells of the pieces that only Python could split. Their places in the file are not known."""
    starts: NDArray[np.int64]
    """Where each text starts in the file. For one that is held, the complement of its place in `held`."""
    written_lengths: NDArray[np.int32]
    """How many bytes each takes there. 0 for one that is empty once it is trimmed."""

    def __post_init__(self) -> None:
        from multiprocessing.reduction import ForkingPickler  # Few runs need it.

        ForkingPickler.register(StoredTexts, _as_places)

    def __len__(self) -> int:
        return len(self.starts)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another machine is sent the texts themselves, as it may not see their file."""
        return RowTexts, (self.block, self.offsets)

    @property
    def is_empty(self) -> Mask:
        is_empty: Mask = self.written_lengths == 0
        return is_empty

    def rough_lengths(self) -> Integers:
        return self.written_lengths

    def subset(self, indices: Integers) -> Texts:
        return StoredTexts(self.file, self.held, self.starts[indices], self.written_lengths[indices])

    def spelt(self, indices: Integers) -> Texts:
        order = np.argsort(self.starts[indices], kind="stable")
        starts, lengths = self.starts[indices[order]], self.written_lengths[indices[order]]
        held_count = int(np.searchsorted(starts, 0))
        parts = [self.held.subset(~starts[:held_count])]
        if held_count < len(starts):
            parts += map(clean_texts, map(as_meant, self._read(starts[held_count:], lengths[held_count:])))
        texts = Texts.joined(parts)
        return texts if (np.diff(order) > 0).all() else texts.subset(np.argsort(order))

    def _read(self, starts: Integers, lengths: Integers) -> Iterator[Texts]:
        """Reads cells in the order of the file. Those that lie close together are read at once."""
        ends = starts + lengths
        is_apart = (starts[1:] - ends[:-1] > _WIDEST_GAP) | (np.diff(starts // _BYTES_AT_ONCE) > 0)
        bounds = [0, *(np.flatnonzero(is_apart) + 1).tolist(), len(starts)]
        blocks, shifts, size, done = [], [], 0, 0
        with self.file.read_again() as file:
            for first, end in pairwise(bounds):
                start = file.seek(int(starts[first]))
                blocks.append(file.read(int(ends[end - 1]) - start).ljust(int(ends[end - 1]) - start))
                shifts.append(np.full(end - first, size - start))
                size += len(blocks[-1])
                if size >= _BYTES_AT_ONCE or end == len(starts):
                    places = starts[done:end] + np.concatenate(shifts)
                    yield self._in_utf8(Texts.gathered(b"".join(blocks), places, lengths[done:end]))
                    blocks, shifts, size, done = [], [], 0, end

    def _in_utf8(self, written: Texts) -> Texts:
        if self.file.is_utf8 or written.block.isascii():
            return written
        cells = [self.file.as_utf8(written.block[start:end]) for start, end in pairwise(written.offsets.tolist())]
        return Texts.of_lengths(b"".join(cells), np.fromiter(map(len, cells), np.int64, len(cells)))


def _as_places(texts: StoredTexts) -> tuple[Any, ...]:
    """What a process on this machine is sent."""
    return StoredTexts, (texts.file, texts.held, texts.starts, texts.written_lengths)
