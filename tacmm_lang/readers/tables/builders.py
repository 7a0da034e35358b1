"""The ways to build columns from the pieces of a large file, each in little more memory than its result takes."""

import io
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple, Protocol

import numpy as np

from tacmm_lang.network.columns import Codes, Column, distinct_column
from tacmm_lang.network.numbering import CellSpans, Numbering, differing
from tacmm_lang.network.texts import Integers, Mask, RowTexts, SortedTexts, Texts
from tacmm_lang.readers.files.large_files import LargeFile
from tacmm_lang.readers.tables.cleaning import clean_texts
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.lists import CUT_MARKS, Lists, ListTexts, cut, numbering_of_parts
from tacmm_lang.readers.tables.looks import like_distinct_moments
from tacmm_lang.readers.tables.rows import trimmed
from tacmm_lang.readers.tables.splitting import SplitCells, as_meant
from tacmm_lang.readers.tables.stored import StoredTexts

LEAST_STORED_LENGTH = 100
"""A column with no role stays in its file if its cells have so many characters on average."""

MOST_SEPARATE_COLUMNS = 100
_MOST_FIRST_SLOTS = 2**22
_TELLING_SAMPLE = 100
_TIME_BYTES = 32


class Foresight(NamedTuple):
    """What some columns will be used for. It decides only how they are held, and never what they hold."""

    ends: Sequence[int] = ()
    """The columns of plain labels. They come to share their texts."""
    lists: Sequence[int] = ()
    """The columns whose cells list recipients."""
    attributes: Sequence[int] = ()
    """The columns that have no role but perhaps that of the time."""


class ColumnBuilder(Protocol):
    indices: Sequence[int]
    """The columns that it builds."""

    def prepared(self, cells: SplitCells) -> Any:
        """Does the work on one piece that any thread can do."""

    def add(self, prepared: Any) -> None:
        """Takes the prepared pieces, in the order of the file."""

    def columns(self) -> list[Column]: ...


def builders_for(
    layout: Layout, foreseen: Foresight, list_mark: str | None, row_count: int, file: LargeFile | None
) -> list[ColumnBuilder]:
    """Chooses a builder for each column, by its use and by a sample of its cells. `row_count` is an estimate."""

    def sample(indices: Sequence[int]) -> list[str]:
        return [cell for index in indices for cell in layout.sample_of(index)]

    builders: list[ColumnBuilder] = []
    if foreseen.ends:
        numbering = Numbering(sample(foreseen.ends), min(row_count, _MOST_FIRST_SLOTS))
        builders.append(_Numbered(foreseen.ends, numbering, in_order=True))
    elif foreseen.lists and list_mark in CUT_MARKS:
        builders.append(_Listed(foreseen.lists, sample(foreseen.lists), list_mark))
    others = sorted(set(range(len(layout.names))).difference(*(each.indices for each in builders)))
    if len(others) > MOST_SEPARATE_COLUMNS:
        return [*builders, _Wide(others, Numbering(sample(others[1:3])))]
    for index in others:
        cells = sample([index])
        if index in foreseen.attributes and like_distinct_moments([cell for cell, _ in groupby(cells)]):
            builders.append(_Unnumbered([index]))
        elif index in foreseen.attributes and file and sum(map(len, cells)) > LEAST_STORED_LENGTH * len(cells):
            builders.append(_Stored([index], file))
        else:
            slots = min(row_count, _MOST_FIRST_SLOTS) if len(set(cells)) == len(cells) > _TELLING_SAMPLE else 0
            builders.append(_Numbered([index], Numbering(cells, 2 * slots)))
    return builders


def share_in_memory(layout: Layout, builders: Sequence[ColumnBuilder]) -> float:
    """Estimates how much of a file's text does not stay in the file."""
    sizes = [sum(map(len, layout.sample_of(index))) for index in range(len(layout.names))]
    return 1 - sum(sizes[each.indices[0]] for each in builders if isinstance(each, _Stored)) / (sum(sizes) or 1)


class _Numbered:
    """Holds each distinct text once. Several columns may share their texts."""

    def __init__(self, indices: Sequence[int], numbering: Numbering, in_order: bool = False) -> None:
        self.indices = indices
        self._numbering = numbering
        self._finish = numbering.in_order if in_order else numbering.as_they_appear
        self._pieces: list[list[Codes]] = [[] for _ in indices]

    def prepared(self, cells: SplitCells) -> list[Codes]:
        return [self._numbering.numbered(cells.column(index)) for index in self.indices]

    def add(self, prepared: list[Codes]) -> None:
        for pieces, numbers in zip(self._pieces, prepared, strict=True):
            pieces.append(numbers)

    def columns(self) -> list[Column]:
        return _meant_columns(*self._finish(self._pieces))


class _Wide:
    """Numbers the many columns of a matrix in one go, as each would take longer to set up than to number."""

    def __init__(self, indices: Sequence[int], numbering: Numbering) -> None:
        self.indices = indices
        self._numbering = numbering
        self._pieces: list[Codes] = []

    def prepared(self, cells: SplitCells) -> Codes:
        block, starts, lengths = cells.spans
        own = (each.take(self.indices, axis=1).ravel() for each in (starts, lengths))
        return self._numbering.numbered(CellSpans(block, *own))

    def add(self, prepared: Codes) -> None:
        self._pieces.append(prepared)

    def columns(self) -> list[Column]:
        (whole,) = _meant_columns(*self._numbering.as_they_appear([self._pieces]))
        columns, first_rows = [], np.empty(len(whole.texts), dtype=np.int32)
        for codes in np.ascontiguousarray(whole.codes.reshape(-1, len(self.indices)).T):
            rows = np.arange(len(codes), dtype=np.int32)
            first_rows[codes[::-1]] = rows[::-1]
            is_first = first_rows[codes] == rows
            own_codes = (np.cumsum(is_first, dtype=np.int32) - 1)[first_rows[codes]]
            columns.append(Column(own_codes, whole.texts.subset(codes[is_first])))
        return columns


class _Listed:
    """Holds each distinct part of a list once. Whole lists hardly repeat, but the people in them do."""

    def __init__(self, indices: Sequence[int], sample: Sequence[str], mark: str | None) -> None:
        self.indices = indices
        self._numbering, self._mark = numbering_of_parts(sample, mark)
        self._counts: list[list[Codes]] = [[] for _ in indices]
        self._parts: list[list[Codes]] = [[] for _ in indices]

    def prepared(self, cells: SplitCells) -> list[tuple[Codes, Codes]]:
        lists = (cut(cells.column(index), self._mark) for index in self.indices)
        return [(counts, self._numbering.numbered(parts)) for counts, parts in lists]

    def add(self, prepared: list[tuple[Codes, Codes]]) -> None:
        for counts, parts, (own_counts, own_parts) in zip(self._counts, self._parts, prepared, strict=True):
            counts.append(own_counts)
            parts.append(own_parts)

    def columns(self) -> list[Column]:
        parts = _meant_columns(*self._numbering.as_they_appear(self._parts))
        lists = [Lists(np.concatenate(counts), own) for counts, own in zip(self._counts, parts, strict=True)]
        rows, clean_parts = np.arange(len(lists[0].counts), dtype=np.int32), clean_texts(parts[0].texts)
        return [Column(rows, ListTexts(each, clean_parts, self._mark)) for each in lists]


class _Unnumbered:
    """Keeps the cells of a column of times. Equal ones stand together if at all, so it looks for no others."""

    def __init__(self, indices: Sequence[int]) -> None:
        self.indices = indices
        self._block = io.BytesIO()
        self._lengths: list[Integers] = []
        self._is_new: list[Mask] = []

    def prepared(self, cells: SplitCells) -> tuple[Texts, Mask]:
        own = cells.column(self.indices[0])
        words, is_new = own.words(_TIME_BYTES), own.lengths >= _TIME_BYTES
        is_new[:1] = is_new[differing(words[1:], words[:-1]) + 1] = True
        return as_meant(own.chosen(np.flatnonzero(is_new)).texts()), is_new

    def add(self, prepared: tuple[Texts, Mask]) -> None:
        self._block.write(prepared[0].block)
        lengths = prepared[0].lengths
        self._lengths.append(lengths.astype(np.min_scalar_type(lengths.max(initial=0))))
        self._is_new.append(prepared[1])

    def columns(self) -> list[Column]:
        texts = Texts.of_lengths(self._block.getvalue(), np.concatenate(self._lengths))
        codes = np.cumsum(np.concatenate(self._is_new), dtype=np.int32)
        codes -= 1
        return [Column(codes, RowTexts(texts.block, texts.offsets))]


class _Stored:
    """Keeps only where each cell of a column of long texts stands in the file."""

    def __init__(self, indices: Sequence[int], file: LargeFile) -> None:
        self.indices = indices
        self._file = file
        self._held: list[Texts] = []
        self._starts: list[Integers] = []
        self._lengths: list[Integers] = []

    def prepared(self, cells: SplitCells) -> Texts | tuple[Integers, Integers]:
        own = cells.column(self.indices[0])
        if cells.offset is None:
            return clean_texts(as_meant(own.texts()))
        starts, ends = own.starts, own.starts + own.lengths
        if not self._file.is_utf8:  # In the file, each character takes one byte.
            added = np.flatnonzero(np.frombuffer(own.block, np.uint8) & 0xC0 == 0x80)
            starts, ends = (each - np.searchsorted(added, each) for each in (starts, ends))
        return starts + cells.offset, np.where(_is_blank(own), 0, ends - starts).astype(np.int32)

    def add(self, prepared: Texts | tuple[Integers, Integers]) -> None:
        if isinstance(prepared, Texts):
            first = sum(map(len, self._held))
            self._held.append(prepared)
            prepared = ~np.arange(first, first + len(prepared)), prepared.lengths.astype(np.int32)
        self._starts.append(prepared[0])
        self._lengths.append(prepared[1])

    def columns(self) -> list[Column]:
        starts, lengths = np.concatenate(self._starts, dtype=np.int64), np.concatenate(self._lengths, dtype=np.int32)
        codes = np.arange(len(starts), dtype=np.int32)
        codes[lengths == 0] = lengths.argmin() if len(lengths) else 0
        return [Column(codes, StoredTexts(self._file, Texts.joined(self._held), starts, lengths)).compact()]


def _is_blank(cells: CellSpans) -> Mask:
    """Tells which cells trimming would leave empty. In nearly all, one of a few bytes shows that it would not."""
    letters, doubtful = np.frombuffer(cells.block, np.uint8), np.flatnonzero(cells.lengths)
    for eighths in range(8):
        letter = letters[cells.starts[doubtful] + cells.lengths[doubtful] * eighths // 8]
        doubtful = doubtful[~_STARTS_INK[letter]]
    is_blank: Mask = cells.lengths == 0
    is_blank[doubtful] = [not trimmed(text) for text in cells.chosen(doubtful).texts()]
    return is_blank


_STARTS_INK = np.array([0x20 < byte < 0x80 or (byte > 0xC2 and byte not in b"\xe1\xe2\xe3\xef") for byte in range(256)])
"""The bytes of UTF-8 that start a character, and never a space or an invisible one."""


def _meant_columns(written: Texts, codes: list[Codes]) -> list[Column]:
    texts = as_meant(written)
    if written.has(b"\r"):  # Texts that differed only in their line ends are now equal.
        distinct = distinct_column(texts)
        return [distinct.rows(each) for each in codes]
    if isinstance(written, SortedTexts):
        texts = SortedTexts(texts.block, texts.offsets)
    return [Column(each, texts) for each in codes]
