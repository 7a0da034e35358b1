"""Large delimited text, through pyarrow and on threads."""

import os
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pyarrow as pa
import pyarrow.csv

from tacmm_lang import progress
from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.tables.arrow_cells import arrow_column
from tacmm_lang.readers.tables.body import Body
from tacmm_lang.readers.tables.records import BLANKS, records


def bulk_columns(body: Body, pieces: Sequence[slice]) -> tuple[list[Column], list[int]]:
    """Also how many rows each piece has."""
    width = len(body.layout.names)
    chunks: list[list[Any]] = [[] for _ in range(width)]
    counts = []
    pool = ThreadPoolExecutor(min(8, os.cpu_count() or 1))
    try:
        with progress.task(f"Splitting the rows of {body.document.name}", len(pieces)) as advance:
            for piece, arrays in zip(pieces, pool.map(lambda each: _regular(body, each), pieces), strict=True):
                if arrays is None:
                    rows = [record.cells for record in body.rows(piece)]
                    arrays = [Texts.of(row[index] for row in rows).to_arrow().cast("string") for index in range(width)]
                for chunk, array in zip(chunks, arrays, strict=True):
                    chunk.append(array)
                counts.append(len(arrays[0]))
                advance(1)
        return list(pool.map(lambda chunk: arrow_column(pa.chunked_array(chunk)), chunks)), counts
    finally:
        pool.shutdown(cancel_futures=True)


def _regular(body: Body, piece: slice) -> list[Any] | None:
    """The piece's columns, or None if pyarrow might read it otherwise than Python would."""
    text, separator, width = body.document.utf8[piece], body.separator, len(body.layout.names)
    has_quotes = b'"' in text
    has_comment = (
        body.hashtags_only and (b"#" in text or b"%" in text) and re.search(rb"(?m)^[ \t]*[#%][\s#%,;|]", text)
    )
    if has_comment or not separator.isascii() or text.startswith(b"\xef\xbb\xbf"):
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
    spans_lines = has_quotes and table.num_rows != text.count(b"\n") + (not text.endswith(b"\n"))
    return None if spans_lines or any(Texts.of_arrow(extra).block for extra in arrays[width:]) else arrays[:width]


def _has_plain_quotes(text: bytes, separator: str) -> bool:
    return not text.count(b'"') % 2 and not re.search(rb'(?m)(?:^|%b) +"' % re.escape(separator.encode()), text)


def _single_spaced(text: bytes) -> bytes:
    text = text.replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    return text.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
