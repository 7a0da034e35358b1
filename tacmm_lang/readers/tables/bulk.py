"""Reads large delimited text into columns, a piece at a time and on threads."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from tacmm_lang import progress
from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.tables.body import Body
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.numbering import WIDTHS, Cells, Numbering
from tacmm_lang.readers.tables.splitting import arrow_cells, plain_cells

_MOST_NUMBERED_COLUMNS = 8


class _Group(NamedTuple):
    """Columns that get one list of texts."""

    columns: Sequence[int]
    numbering: Numbering | None
    """None for a column of long texts, which pyarrow numbers."""


def bulk_columns(body: Body, pieces: Sequence[slice], ends: Sequence[int]) -> tuple[list[Column], list[int]]:
    """Returns the columns, and how many rows each piece has. The columns in `ends` may share their texts."""
    groups = _groups(body.layout, ends)
    numberings = {index: group.numbering for group in groups for index in group.columns}

    def read(piece: slice) -> tuple[int, list[Any]]:
        """Returns the number of rows, and for each column its `Numbered` cells or an Arrow array."""
        if all(numberings.values()) and (plain := plain_cells(body, piece)):
            return len(plain[0].starts), [_numbered(numberings[index], cells) for index, cells in enumerate(plain)]
        arrays = arrow_cells(body, piece)
        return len(arrays[0]), [_numbered(numberings[index], array) for index, array in enumerate(arrays)]

    counts, parts = [], []
    pool = ThreadPoolExecutor(min(8, os.cpu_count() or 1))
    try:
        with progress.task(f"Splitting the rows of {body.document.name}", len(pieces)) as advance:
            for count, part in pool.map(read, pieces):
                counts.append(count)
                parts.append(part)
                advance(1)
        columns: dict[int, Column] = {}
        for joined in pool.map(lambda group: _joined(group, parts), groups):
            columns |= joined
        return [columns[index] for index in sorted(columns)], counts
    finally:
        pool.shutdown(cancel_futures=True)


def _groups(layout: Layout, ends: Sequence[int]) -> list[_Group]:
    """Chooses how each column is numbered, by the longest cell in the sample."""

    def group(columns: Sequence[int], widths: Sequence[int]) -> _Group:
        longest = max((len(cell.encode()) for index in columns for cell in layout.sample_of(index)), default=None)
        if longest is None and columns is not ends:
            return _Group(columns, None)
        return _Group(columns, next((Numbering(width) for width in widths if width >= (longest or 0)), None))

    shared = [each for each in [group(ends, WIDTHS)] if each.numbering] if ends else []
    others = [index for index in range(len(layout.names)) if not (shared and index in ends)]
    widths = WIDTHS[:1] if len(others) <= _MOST_NUMBERED_COLUMNS else ()
    return [*shared, *(group([index], widths) for index in others)]


def _numbered(numbering: Numbering | None, cells: Any) -> Any:
    if numbering is None:
        return cells
    return numbering.numbered(cells if isinstance(cells, Cells) else Cells.of(Texts.of_arrow(cells)))


def _joined(group: _Group, parts: Sequence[Sequence[Any]]) -> dict[int, Column]:
    pieces_by_column = [[part[index] for part in parts] for index in group.columns]
    if group.numbering:
        return dict(zip(group.columns, group.numbering.columns(pieces_by_column), strict=True))
    import pyarrow as pa

    from tacmm_lang.readers.tables.arrow_cells import arrow_column

    return {group.columns[0]: arrow_column(pa.chunked_array(pieces_by_column[0]))}
