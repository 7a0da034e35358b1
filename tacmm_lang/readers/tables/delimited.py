"""The body of delimited text, piece by piece.

pyarrow reads each large piece that is regular. Python reads the others, and reads a piece again to find the line of
a row, so both give the same rows and there is one set of rules.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, islice

from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, note
from tacmm_lang.network.columns import Column
from tacmm_lang.readers.decoding import Document
from tacmm_lang.readers.limits import BYTES_PER_ROW, require_memory
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.dialect import sampled
from tacmm_lang.readers.tables.layout import Layout, find_layout
from tacmm_lang.readers.tables.records import BLANKS, COMMENT_MARKS, MOST_REPORTED, Record, records, unclosed_quote
from tacmm_lang.readers.tables.table import Table, ragged_row, tidy_table
from tacmm_lang.wording import counted

LARGE_BYTES = 2**19
PIECE_BYTES = 2**22


@dataclass
class Body:
    document: Document
    layout: Layout
    separator: str
    comment_lines: set[int] = field(default_factory=set)
    _first_lines: dict[int, int] = field(default_factory=dict)

    def rows(self, piece: slice) -> Iterator[Record]:
        """Each has as many cells as there are columns."""
        utf8, width = self.document.utf8, len(self.layout.names)
        faults: list[Diagnostic] = []
        first_line = self._first_lines[piece.start]
        for record in records(utf8[piece].decode().split("\n"), first_line, self.separator):
            cells = record.cells
            is_full = not record.is_unclosed and (len(cells) == width or record.width <= width < len(cells))
            if cells[0].startswith(COMMENT_MARKS) and not (is_full and self._is_data(cells[0])):
                self.comment_lines.add(record.line)
            elif is_full:
                yield record if len(cells) == width else record._replace(cells=cells[:width])
            elif record.width:
                span = self.document.span(record.line)
                faults.append(unclosed_quote(span) if record.is_unclosed else ragged_row(record, self.layout, span))
                if len(faults) == MOST_REPORTED:
                    break
        if faults:
            raise TacmmError(*faults)

    def pieces(self) -> list[slice]:
        """Cut between lines, and never inside a quoted cell."""
        utf8, line = self.document.utf8, self.layout.rows[0].line
        start = self.document.offset_of(line)
        has_quotes = b'"' in utf8
        pieces = []
        while start < len(utf8):
            end = utf8.find(b"\n", start + PIECE_BYTES) + 1 or len(utf8)
            is_open, later = has_quotes and utf8.count(b'"', start, end) % 2, end
            while is_open and later < min(end + PIECE_BYTES, len(utf8)):
                previous, later = later, utf8.find(b"\n", later) + 1 or len(utf8)
                is_open ^= utf8.count(b'"', previous, later) % 2
            end = end if is_open else later
            pieces.append(slice(start, end))
            self._first_lines[start] = line
            start, line = end, line + utf8.count(b"\n", start, end)
        require_memory(len(utf8) + line * BYTES_PER_ROW, f"The {line:,} rows of this file", Span(self.document.name))
        return pieces

    @property
    def hashtags_only(self) -> bool:
        """Whether `# ` starts a comment even on a full row."""
        return self.layout.header is None or self.separator == BLANKS

    def _is_data(self, first_cell: str) -> bool:
        return not self.hashtags_only or bool(first_cell[1:2].strip("#% "))


def delimited_table(reading: Reading) -> Table:
    sample = sampled(reading)
    assert sample.separator
    return body_table(reading, find_layout(reading, sample), sample.separator)


def body_table(reading: Reading, layout: Layout, separator: str) -> Table:
    document = reading.document
    body = Body(document, layout, separator)
    pieces = body.pieces() if layout.rows else []
    columns: Sequence[Column]
    if len(document.utf8) >= LARGE_BYTES and pieces:
        from tacmm_lang.readers.tables.bulk import bulk_columns

        columns, counts = bulk_columns(body, pieces)
    else:
        parts = [[record.cells for record in body.rows(piece)] for piece in pieces]
        counts = list(map(len, parts))
        columns = [Column.of(row[index] for part in parts for row in part) for index in range(len(layout.names))]
    starts = [0, *accumulate(counts)]

    def place(row: int) -> Span:
        index = bisect_right(starts, row) - 1
        return document.span(next(islice(body.rows(pieces[index]), row - starts[index], None)).line)

    if body.comment_lines:
        message = f"{counted(len(body.comment_lines), 'comment line')} among the rows gave no row."
        reading.diagnostics.append(note("comments-skipped", message, None, document.span(min(body.comment_lines))))
    return tidy_table(reading, layout, columns, place, "," if separator == ";" else ".")
