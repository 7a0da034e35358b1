"""Reads delimited text into columns.

pyarrow reads each large piece that is regular. Python reads the others, and reads a piece again to find the line of
a row, so both give the same rows and there is one set of rules.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, islice

from tacmm_lang.diagnostics import Span, note
from tacmm_lang.network.columns import Column
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.readers.places import RowPlaces
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.body import Body
from tacmm_lang.readers.tables.dialect import sampled
from tacmm_lang.readers.tables.layout import Layout, find_layout
from tacmm_lang.readers.tables.table import Table, tidy_table
from tacmm_lang.wording import counted

LARGE_BYTES = 2**19
PIECE_BYTES = 2**22


def delimited_table(reading: Reading) -> Table:
    """Reads a table whose separator and layout are yet to be found."""
    sample = sampled(reading)
    assert sample.separator
    return body_table(reading, find_layout(reading, sample), sample.separator)


def body_table(reading: Reading, layout: Layout, separator: str) -> Table:
    """Reads the rows of a table whose layout is known."""
    document = reading.document
    body = Body(document, layout, separator)
    pieces = body.pieces(PIECE_BYTES) if layout.rows else []
    columns: Sequence[Column]
    if len(document.utf8) >= LARGE_BYTES and pieces:
        from tacmm_lang.readers.tables.bulk import bulk_columns  # Importing pyarrow costs more than a small file.

        columns, counts = bulk_columns(body, pieces)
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
