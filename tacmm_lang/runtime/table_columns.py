"""The columns of a result's table, before they are shown or exported."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.columns import united
from tacmm_lang.network.texts import Texts
from tacmm_lang.semantics.plan import number_text

if TYPE_CHECKING:
    from tacmm_lang.network import Labels

Column = NDArray[Any] | Sequence[str | None]
"""Numbers, with NaN for a missing one, or texts."""
Columns = Mapping[str, Column]
"""A table, as its columns by name."""
Indices = NDArray[np.intp]
Spelt = TypeVar("Spelt", str, str | None)

_ROWS_AT_ONCE = 20_000
_CHARACTERS_AT_ONCE = 4_000_000


class SpeltOnDemand(Sequence[Spelt]):
    """Texts that `take` makes when they are asked for by their places, so that nothing has to hold them all."""

    def __init__(self, count: int, take: Callable[[Indices], list[Spelt]]) -> None:
        self._count = count
        self.take: Callable[[Indices], list[Spelt]] = take

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, rows: int) -> Spelt: ...
    @overload
    def __getitem__(self, rows: slice) -> list[Spelt]: ...
    def __getitem__(self, rows: int | slice) -> Spelt | list[Spelt]:
        if isinstance(rows, slice):
            return self.take(np.arange(*rows.indices(self._count)))
        return self.take(np.array([range(self._count)[rows]]))[0]

    def __iter__(self) -> Iterator[Spelt]:
        for start in range(0, self._count, _ROWS_AT_ONCE):
            yield from self[start : start + _ROWS_AT_ONCE]


@dataclass(frozen=True, eq=False)
class TextColumn:
    """Texts that are spelt out only for the rows that are shown. A code of -1 is a missing text."""

    codes: NDArray[np.integer[Any]]
    texts: "Sequence[str] | Labels"

    @staticmethod
    def of(cells: Sequence[str | None]) -> "TextColumn":
        places: dict[str, int] = {}
        codes = [-1 if cell is None else places.setdefault(cell, len(places)) for cell in cells]
        return TextColumn(np.array(codes, dtype=np.intp), list(places))

    @staticmethod
    def stacked(columns: Sequence["TextColumn"]) -> "TextColumn":
        """The cells of some columns end to end, over one list of texts."""
        if all(column.texts is columns[0].texts for column in columns):
            return TextColumn(np.concatenate([column.codes for column in columns]), columns[0].texts)
        parts = [column._used() for column in columns]
        texts, places = united([texts for _, texts in parts])
        codes = [np.append(to, -1)[own] for to, (own, _) in zip(places, parts, strict=True)]
        return TextColumn(np.concatenate(codes), texts)

    def compact(self) -> "TextColumn":
        """The same cells, without the texts that none of them holds."""
        return TextColumn(*self._used())

    def _used(self) -> tuple[Indices, Texts]:
        codes, places = np.unique(self.codes, return_inverse=True)
        present = codes[codes >= 0]
        return places - (len(codes) - len(present)), TextColumn(present, self.texts).as_texts()

    def as_texts(self) -> Texts:
        """The cells, of which none may be missing, in one block."""
        texts = getattr(self.texts, "texts", self.texts)
        return texts.subset(self.codes) if isinstance(texts, Texts) else Texts.of(self._texts_of(self.codes))

    def _texts_of(self, codes: NDArray[np.integer[Any]]) -> list[str]:
        take = getattr(self.texts, "take", None)
        return take(codes) if take else [self.texts[code] for code in codes.tolist()]

    def spelt(self, rows: slice | Indices) -> list[str | None]:
        """The texts of some rows. Rows with one text share one string, however long it is."""
        codes, places = np.unique(self.codes[rows], return_inverse=True)
        present = codes[codes >= 0]
        distinct: list[str | None] = [*[None] * (len(codes) - len(present)), *self._texts_of(present)]
        return list(map(distinct.__getitem__, places.tolist()))

    def lazily(self) -> Sequence[str | None]:
        return SpeltOnDemand(len(self.codes), self.spelt)


def lazy_table(columns: Mapping[str, NDArray[Any] | TextColumn]) -> Columns:
    return {name: each.lazily() if isinstance(each, TextColumn) else each for name, each in columns.items()}


def stacked(columns: Sequence[NDArray[Any] | TextColumn]) -> NDArray[Any] | TextColumn:
    """Columns end to end. Where some hold texts, the numbers of the others become texts too."""
    numeric = [each for each in columns if not isinstance(each, TextColumn)]
    if len(columns) == 1 or len(numeric) == len(columns):
        return np.concatenate(numeric) if numeric else columns[0]
    return TextColumn.stacked([each if isinstance(each, TextColumn) else _as_texts(each) for each in columns])


def _as_texts(values: NDArray[Any]) -> TextColumn:
    return TextColumn.of([None if value != value else number_text(value) for value in values.tolist()])


def row_count(table: Columns) -> int:
    return len(next(iter(table.values()), ()))


def in_pieces(table: Columns) -> Iterator[Columns]:
    """The table's rows in order, a few megabytes of text at a time."""
    for first in range(0, row_count(table), _ROWS_AT_ONCE):
        piece = {name: cells[first : first + _ROWS_AT_ONCE] for name, cells in table.items()}
        lengths = np.zeros(row_count(piece), dtype=np.int64)
        for cells in piece.values():
            if not isinstance(cells, np.ndarray):
                lengths += [len(text or "") for text in cells]
        starts = np.flatnonzero(np.diff(np.cumsum(lengths) // _CHARACTERS_AT_ONCE, prepend=-1)).tolist()
        for start, stop in zip(starts, [*starts[1:], None], strict=True):
            yield {name: cells[start:stop] for name, cells in piece.items()}


def columns_of(records: Sequence[Any], record_type: type) -> Columns:
    """A table with a column for each field of a dataclass."""
    types = record_type.__annotations__
    texts = [name for name, kind in types.items() if kind is str]
    return columns_from_rows(tuple(types), [tuple(vars(record).values()) for record in records], texts)


def columns_from_rows(names: Sequence[str], rows: Sequence[tuple[Any, ...]], texts: Collection[str]) -> Columns:
    """A table whose columns hold numbers, except those named in `texts`. None is a missing cell."""
    columns = {name: [row[index] for row in rows] for index, name in enumerate(names)}
    return {
        name: cells if name in texts else np.array([np.nan if cell is None else cell for cell in cells])
        for name, cells in columns.items()
    }
