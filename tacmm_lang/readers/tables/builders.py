"""Three ways to build a column from the pieces of a large file, each in little more memory than the result takes."""

import io
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import Integers, RowTexts, Texts
from tacmm_lang.readers.tables.numbering import CellSpans, Numbered, Numbering


class Builder(Protocol):
    def prepared(self, cells: Sequence[Any]) -> Any:
        """Does the work on one piece that any thread can do. It gets an Arrow array for each of its columns."""

    def add(self, prepared: Any) -> None:
        """Takes the prepared pieces, in the order of the file."""

    def columns(self) -> list[Column]: ...


class NumberingBuilder:
    """Builds a column of short texts, such as labels. It takes `CellSpans` too, and several columns at once."""

    def __init__(self, width: int) -> None:
        self._numbering = Numbering(width)
        self._pieces: list[list[Numbered]] = []

    def prepared(self, cells: Sequence[Any]) -> list[Numbered]:
        located = (each if isinstance(each, CellSpans) else CellSpans.of(Texts.of_arrow(each)) for each in cells)
        return list(map(self._numbering.numbered, located))

    def add(self, prepared: list[Numbered]) -> None:
        self._pieces.append(prepared)

    def columns(self) -> list[Column]:
        return self._numbering.columns(list(zip(*self._pieces, strict=True)))


class DictionaryBuilder:
    """Builds a column of long texts, such as subjects and lists of addresses."""

    def __init__(self) -> None:
        self._pieces: list[Any] = []

    def prepared(self, cells: Sequence[Any]) -> Any:
        return cells[0].dictionary_encode()

    def add(self, prepared: Any) -> None:
        self._pieces.append(prepared)

    def columns(self) -> list[Column]:
        import pyarrow as pa

        from tacmm_lang.readers.tables.arrow_cells import arrow_column

        return [arrow_column(pa.chunked_array(self._pieces))]


class RowBuilder:
    """Builds a column of times. Nearly all of them differ, so it does not look for equal ones."""

    def __init__(self) -> None:
        self._block = io.BytesIO()
        self._lengths: list[Integers] = []

    def prepared(self, cells: Sequence[Any]) -> Texts:
        return Texts.of_arrow(cells[0])

    def add(self, prepared: Texts) -> None:
        self._block.write(prepared.block)
        lengths = prepared.lengths
        self._lengths.append(lengths.astype(np.min_scalar_type(lengths.max(initial=0))))

    def columns(self) -> list[Column]:
        texts = Texts.of_lengths(self._block.getvalue(), np.concatenate(self._lengths))
        return [Column(np.arange(len(texts), dtype=np.int32), RowTexts(texts.block, texts.offsets))]
