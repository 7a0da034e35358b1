"""Reads large delimited text into columns, a piece at a time and on threads."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np

from tacmm_lang.common import progress
from tacmm_lang.network.columns import Column
from tacmm_lang.readers.tables.body import Body, BodyPiece
from tacmm_lang.readers.tables.builders import Builder, DictionaryBuilder, NumberingBuilder, RowBuilder
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.looks import like_distinct_moments
from tacmm_lang.readers.tables.numbering import WIDTHS
from tacmm_lang.readers.tables.splitting import arrow_cells, plain_cells

_MOST_NUMBERED_COLUMNS = 8
_LARGE_BLOCK_BYTES = 16 * 2**20

Builders = dict[tuple[int, ...], Builder]
"""Each builder, by the columns that it builds."""


def read_pieces(body: Body, pieces: Sequence[BodyPiece], builders: Builders) -> list[int]:
    """Splits the pieces and hands their cells to the builders. Returns how many rows each piece has."""
    # Once glibc has seen a large block freed, it keeps freed memory for the next piece, which halves the page faults.
    np.empty(_LARGE_BLOCK_BYTES, dtype=np.uint8)
    can_use_numpy = all(isinstance(each, NumberingBuilder) for each in builders.values())

    def read(piece: BodyPiece) -> tuple[int, list[Any]]:
        plain = plain_cells(body, piece) if can_use_numpy else None
        cells = plain or arrow_cells(body, piece)
        count = piece.line_count if plain else len(cells[0])
        return count, [builder.prepared([cells[index] for index in group]) for group, builder in builders.items()]

    counts = []
    with _threads() as pool, progress.task(f"Splitting the rows of {body.document.name}", len(pieces)) as advance:
        for count, parts in pool.map(read, pieces):
            counts.append(count)
            for builder, part in zip(builders.values(), parts, strict=True):
                builder.add(part)
            advance(1)
    return counts


def built_columns(builders: Builders) -> list[Column]:
    """Finishes the columns. Each builder is dropped, with all that it holds, as soon as it is done."""
    groups = list(builders)
    with _threads() as pool:
        built = pool.map(lambda group: builders.pop(group).columns(), groups)
        columns = dict(pair for group, own in zip(groups, built, strict=True) for pair in zip(group, own, strict=True))
    return [columns[index] for index in sorted(columns)]


@contextmanager
def _threads() -> Iterator[ThreadPoolExecutor]:
    pool = ThreadPoolExecutor(min(8, os.cpu_count() or 1))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def builders_for(layout: Layout, ends: Sequence[int], attributes: Sequence[int]) -> Builders:
    """Chooses a builder for each column, by what a sample of its cells looks like.

    The columns in `ends` may come to share their texts. A column of times among `attributes` may repeat its texts.
    """

    def width_for(columns: Sequence[int], widths: Sequence[int]) -> int | None:
        longest = max((len(cell.encode()) for index in columns for cell in layout.sample_of(index)), default=0)
        return next((width for width in widths if width >= longest > 0), None)

    builders: Builders = {}
    if width := width_for(ends, WIDTHS):
        builders[tuple(ends)] = NumberingBuilder(width)
    others = [index for index in range(len(layout.names)) if not (builders and index in ends)]
    for index in others:
        if index in attributes and like_distinct_moments(layout.sample_of(index)):
            builders[(index,)] = RowBuilder()
        elif len(others) <= _MOST_NUMBERED_COLUMNS and (width := width_for([index], WIDTHS[:2])):
            builders[(index,)] = NumberingBuilder(width)
        else:
            builders[(index,)] = DictionaryBuilder()
    return builders
