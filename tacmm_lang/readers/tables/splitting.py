"""Splits one piece of a large delimited text into columns, in the fastest way that gives the rows of `Body.rows`."""

import re
from typing import Any

import numpy as np

from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.tables.body import Body, BodyPiece
from tacmm_lang.readers.tables.numbering import PADDING, CellSpans
from tacmm_lang.readers.tables.records import BLANKS, records

_LINE_FEED, _TAB = ord("\n"), ord("\t")


def plain_cells(body: Body, piece: BodyPiece) -> list[CellSpans] | None:
    """Splits with numpy. None unless the piece has no quotes, and every line has one cell for each column."""
    utf8, width = body.document.utf8, len(body.layout.names)
    last_line_end = b"" if utf8.endswith(b"\n", 0, piece.end) else b"\n"
    text = b"".join([memoryview(utf8)[piece.start : piece.end], last_line_end, PADDING])
    if width < 2 or b'"' in text or _needs_python(body, text):
        return None
    letters = np.frombuffer(text, np.uint8)
    ends_line = letters == _LINE_FEED
    ends_cell = letters == ord(body.separator)
    if body.separator == BLANKS:
        ends_cell |= letters == _TAB
    ends_cell |= ends_line
    ends = np.flatnonzero(ends_cell)
    if len(ends) != width * piece.line_count or not ends_line.take(ends[width - 1 :: width]).all():
        return None
    starts = np.empty_like(ends)
    starts[0] = 0
    np.add(ends[:-1], 1, out=starts[1:])
    lengths = ends - starts
    if body.separator == BLANKS and not lengths.all():
        return None
    return [CellSpans(text, starts[index::width], lengths[index::width]) for index in range(width)]


def arrow_cells(body: Body, piece: BodyPiece) -> list[Any]:
    """Splits any piece into Arrow arrays: with pyarrow if it is regular, and else row by row."""
    if (arrays := _regular(body, piece)) is not None:
        return arrays
    rows, width = [record.cells for record in body.rows(body.text(piece), piece.first_line)], len(body.layout.names)
    return [Texts.of(row[index] for row in rows).to_arrow().cast("string") for index in range(width)]


def _needs_python(body: Body, text: bytes) -> bool:
    has_marks = body.hashtags_only and (b"#" in text or b"%" in text)
    return not body.separator.isascii() or (has_marks and re.search(rb"(?m)^[ \t]*[#%][\s#%,;|]", text) is not None)


def _regular(body: Body, piece: BodyPiece) -> list[Any] | None:
    """Splits with pyarrow. None if it might read the piece otherwise than Python would."""
    import pyarrow as pa  # A file of plain, short cells never pays for importing it.
    import pyarrow.csv

    text, separator, width = body.text(piece), body.separator, len(body.layout.names)
    has_quotes = b'"' in text
    if _needs_python(body, text) or text.startswith(b"\xef\xbb\xbf"):
        return None
    if has_quotes and (separator == BLANKS or not _has_plain_quotes(text, separator)):
        return None
    if separator == BLANKS:
        text = _single_spaced(text)
    first = text.lstrip(b"\n").partition(b"\n")[0].decode()
    names = [str(index) for record in records([first], 1, separator) for index in range(len(record.cells))]
    if len(names) < width:
        return None
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(use_threads=False, column_names=names, block_size=len(text) + 1),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    arrays = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]
    spans_lines = has_quotes and table.num_rows != piece.line_count
    return None if spans_lines or any(Texts.of_arrow(extra).block for extra in arrays[width:]) else arrays[:width]


def _has_plain_quotes(text: bytes, separator: str) -> bool:
    return not text.count(b'"') % 2 and not re.search(rb'(?m)(?:^|%b) +"' % re.escape(separator.encode()), text)


def _single_spaced(text: bytes) -> bytes:
    text = text.replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    return text.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
