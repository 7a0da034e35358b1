"""Reads delimited text into columns.

In a large file, numpy or pyarrow splits each piece that is regular. Python splits the others, and splits a piece again
to find the line of a row, so all give the same rows and there is one set of rules.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, islice

from tacmm_lang.diagnostics import Span, TacmmError, note
from tacmm_lang.network.columns import Column
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.readers.logs import options
from tacmm_lang.readers.places import RowPlaces
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.body import Body
from tacmm_lang.readers.tables.bulk import bulk_columns
from tacmm_lang.readers.tables.dialect import sampled
from tacmm_lang.readers.tables.headings import edge_roles
from tacmm_lang.readers.tables.layout import Layout, find_layout
from tacmm_lang.readers.tables.table import Table, tidy_table
from tacmm_lang.wording import counted

LARGE_BYTES = 2**19
PIECE_BYTES = 2**21


def delimited_table(reading: Reading, has_ends: bool = False) -> Table:
    """Reads a table whose separator and layout are yet to be found.

    `has_ends` says that the usual rules choose its source and target, which can then be numbered together.
    """
    sample = sampled(reading)
    assert sample.separator
    layout = find_layout(reading, sample)
    return body_table(reading, layout, sample.separator, _plain_ends(reading, layout) if has_ends else ())


def _plain_ends(reading: Reading, layout: Layout) -> tuple[int, ...]:
    """Finds the source and target columns, if each of their cells is just the label of a node."""
    has_lists = options.allows_blank_targets(reading) or "missing" in reading.options
    if reading.request.purpose == "nodes" or layout.shape != "table" or has_lists or not _is_large(reading):
        return ()
    trial = Reading(replace(reading.request, options=tuple(reading.options.items())))
    try:
        roles = edge_roles(trial, layout)
    except TacmmError:
        return ()  # It is raised again when the columns are given their parts in earnest.
    return roles.source, roles.target


def _is_large(reading: Reading) -> bool:
    return len(reading.document.utf8) >= LARGE_BYTES


def body_table(reading: Reading, layout: Layout, separator: str, ends: Sequence[int] = ()) -> Table:
    """Reads the rows of a table whose layout is known. The columns in `ends` may come to share their texts."""
    document = reading.document
    body = Body(document, layout, separator)
    pieces = body.pieces(PIECE_BYTES) if layout.rows else []
    columns: Sequence[Column]
    if _is_large(reading) and pieces:
        columns, counts = bulk_columns(body, pieces, ends)
    else:
        parts = [[record.cells for record in body.rows(piece)] for piece in pieces]
        counts = list(map(len, parts))
        columns = [Column.of(row[index] for part in parts for row in part) for index in range(len(layout.names))]
    starts = [0, *accumulate(counts)]

    def one_place(row: int) -> Span:
        index = bisect_right(starts, row) - 1
        return document.span(next(islice(body.rows(pieces[index]), row - starts[index], None)).line)

    def every_place() -> RecordPlaces:
        return RecordPlaces.joined([body.places(piece, count) for piece, count in zip(pieces, counts, strict=True)])

    place = RowPlaces(one_place, every_place)
    if body.comment_lines:
        message = f"{counted(len(body.comment_lines), 'comment line')} among the rows gave no row."
        reading.diagnostics.append(note("comments-skipped", message, None, document.span(min(body.comment_lines))))
    # Where files were joined, a commented header is repeated with its mark.
    written = layout.commented_header or ()
    as_written = replace(layout, header=written) if written and len(written) == len(columns) else layout
    return replace(tidy_table(reading, as_written, columns, place, "," if separator == ";" else "."), layout=layout)
