"""Rows of edges on their way from a piece of a file to a block."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.columns import Codes, Column, stacked
from tacmm_lang.network.texts import Integers, Mask

TIME = "\0time"
"""The name of the column of times, where they are not simply one of the attributes. No file has such a header."""
_BYTES_OF_A_PLAIN_ROW = 24


@dataclass(frozen=True, eq=False)
class Rows:
    """Edges as a worker has read them.

    Each row has passed the rules that concern it alone. None is mirrored or merged yet.
    """

    sources: Codes
    targets: Codes
    weights: NDArray[Any]
    """In the narrowest type that holds them exactly."""
    both_ways: Mask
    records: NDArray[Any]
    """In a piece, the line of each row's record, from 0. In a block, the lines of all files are counted in one run."""
    columns: Mapping[str, Column]
    """The other cells, still as text: only all pieces together can tell whether a column holds numbers."""

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def size(self) -> int:
        """How many rows of a plain list take as much memory as these do."""
        cells = sum(
            each.codes.nbytes + each.texts.offsets.nbytes + len(each.texts.block) for each in self.columns.values()
        )
        return len(self) + cells // _BYTES_OF_A_PLAIN_ROW

    def chosen(self, which: Mask | Integers) -> "Rows":
        columns = {name: only_used(column.rows(which)) for name, column in self.columns.items()}
        ends = self.sources[which], self.targets[which]
        return Rows(*ends, self.weights[which], self.both_ways[which], self.records[which], columns)

    @staticmethod
    def joined(parts: Sequence["Rows"], column_names: Sequence[str]) -> "Rows":
        """The rows of all parts. A part that lacks a column has empty cells there."""
        nothing = np.zeros(0, dtype=np.int32)
        parts = parts or [Rows(nothing, nothing, nothing, nothing > 0, nothing, {})]
        return Rows(
            np.concatenate([part.sources for part in parts]),
            np.concatenate([part.targets for part in parts]),
            np.concatenate([part.weights for part in parts]),
            np.concatenate([part.both_ways for part in parts]),
            np.concatenate([part.records for part in parts]),
            {name: stacked([part._column(name) for part in parts]) for name in column_names},
        )

    def _column(self, name: str) -> Column:
        return self.columns[name] if name in self.columns else Column.repeated("", len(self)).compact()


def only_used(column: Column) -> Column:
    """The column without the texts that no row uses. It takes no time for each of those, unlike `compact`."""
    if len(column.texts) <= 4 * len(column):
        return column.compact()
    used, codes = np.unique(column.codes, return_inverse=True)
    return Column(codes.astype(np.int32), column.texts.subset(used))


def groups(numbers: Codes) -> Iterator[tuple[int, Integers]]:
    """Each number that occurs, with the rows that have it."""
    counts = np.bincount(numbers)
    # numpy sorts narrow integers in linear time.
    order = np.argsort(numbers.astype(np.min_scalar_type(len(counts))), kind="stable")
    for number, (start, end) in enumerate(pairwise([0, *np.cumsum(counts).tolist()])):
        if end > start:
            yield number, order[start:end]


def narrowed(numbers: NDArray[Any]) -> NDArray[Any]:
    """The same numbers in fewer bytes, where that loses nothing. Most logs have only small whole weights."""
    for narrow in (np.uint8, np.uint16, np.float32 if numbers.dtype.kind == "f" else np.uint32):
        with np.errstate(all="ignore"):
            candidate = numbers.astype(narrow)
        if np.array_equal(candidate, numbers):
            return candidate
    return numbers
