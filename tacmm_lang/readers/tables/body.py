"""The rows of delimited text below its header, cut into pieces that can be split into cells one at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError
from tacmm_lang.readers.decoding import Document
from tacmm_lang.readers.limits import BYTES_PER_ROW, require_memory
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.records import BLANKS, COMMENT_MARKS, MOST_REPORTED, Record, records, unclosed_quote
from tacmm_lang.readers.tables.table import ragged_row


class BodyPiece(NamedTuple):
    """Some whole lines of a text."""

    start: int
    end: int
    first_line: int
    line_count: int


@dataclass
class Body:
    document: Document
    layout: Layout
    separator: str
    comment_lines: set[int] = field(default_factory=set)
    """The comments that `rows` has passed over so far."""

    def pieces(self, size: int) -> list[BodyPiece]:
        """Cuts the body into pieces of about `size` bytes, between lines and never inside a quoted cell."""
        utf8, line = self.document.utf8, self.layout.rows[0].line
        start = self.document.offset_of(line)
        pieces = []
        while start < len(utf8):
            end = self._end_of_line(start + size)
            if utf8.find(b'"', start, end) >= 0 and self._count('"', start, end) % 2:
                end = self._end_of_quote(end, size)
            pieces.append(BodyPiece(start, end, line, self._count("\n", start, end - 1) + 1))
            start, line = end, line + pieces[-1].line_count
        subject = f"The {line - 1:,} rows of this file"
        require_memory(len(utf8) + line * BYTES_PER_ROW, subject, Span(self.document.name))
        return pieces

    def text(self, piece: BodyPiece) -> bytes:
        return self.document.utf8[piece.start : piece.end]

    def rows(self, text: bytes, first_line: int) -> Iterator[Record]:
        """Yields the rows of a piece's text, each with one cell for each column. Faulty rows are raised at the end."""
        width = len(self.layout.names)
        faults: list[Diagnostic] = []
        for record in records(text.decode().split("\n"), first_line, self.separator):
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

    @property
    def hashtags_only(self) -> bool:
        """Whether a full row that starts with `#` is data only if a word follows at once, as in a hashtag."""
        return self.layout.header is None or self.layout.commented_header is not None or self.separator == BLANKS

    def _is_data(self, first_cell: str) -> bool:
        return not self.hashtags_only or bool(first_cell[1:2].strip("#% "))

    def _count(self, character: str, start: int, end: int) -> int:
        """Counts a character, several times as fast as `bytes.count` and without stopping other threads."""
        return int(np.count_nonzero(np.frombuffer(self.document.utf8, np.uint8)[start:end] == ord(character)))

    def _end_of_line(self, offset: int) -> int:
        return self.document.utf8.find(b"\n", offset) + 1 or len(self.document.utf8)

    def _end_of_quote(self, start: int, reach: int) -> int:
        """Finds the end of the line that closes a quote, or returns `start` if none is within reach."""
        utf8, end = self.document.utf8, start
        while end < min(start + reach, len(utf8)):
            line_start, end = end, self._end_of_line(end)
            if utf8.count(b'"', line_start, end) % 2:
                return end
        return start
