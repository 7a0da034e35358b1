"""The columns of a result's table, before they are shown or exported."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from tacmm_lang.network import Labels

Column = NDArray[Any] | Sequence[str | None]
"""Numbers, with NaN for a missing one, or texts."""
Columns = Mapping[str, Column]
"""A table, as its columns by name."""
Indices = NDArray[np.intp]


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

    def compact(self) -> "TextColumn":
        """The same cells, without the texts that none of them holds."""
        return TextColumn.of(self.spelt(slice(None)))

    def spelt(self, rows: slice | Indices) -> list[str | None]:
        codes = self.codes[rows]
        if isinstance(self.texts, Sequence):
            return [self.texts[code] if code >= 0 else None for code in codes.tolist()]
        return [*self.texts.take(codes)]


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
