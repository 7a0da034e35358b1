"""Cuts files into pieces that one task can read, and reads each piece as a table."""

import codecs
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet

from tacmm_lang.data_requests import FormatName
from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, error
from tacmm_lang.distributed.cluster import Cluster
from tacmm_lang.distributed.files import File, not_a_table
from tacmm_lang.readers.detection import format_of
from tacmm_lang.readers.dispatch import announce
from tacmm_lang.readers.files.compression import compression_of
from tacmm_lang.readers.files.contents import damaged
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats import parquet, text
from tacmm_lang.readers.mail.finding import is_mail
from tacmm_lang.readers.tables.arrow import arrow_table
from tacmm_lang.readers.tables.conventions import without_skipped_rows
from tacmm_lang.readers.tables.delimited import body_table
from tacmm_lang.readers.tables.dialect import SAMPLE_ROWS, sampled
from tacmm_lang.readers.tables.layout import find_layout
from tacmm_lang.readers.tables.table import InputTable

_HEAD_BYTES = 2**20
"""So much of a file's start settles its layout, for all its pieces."""
_BYTES_PER_ROW = 16
_CELLS_PER_ROW = 4
"""A piece of a wider table has fewer rows."""
_LONGEST_QUOTE = 2**20
_WHOLE_STARTS = (b"PK\x03\x04", codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


@dataclass(frozen=True)
class Piece:
    """A whole file, which cannot be cut or need not be."""

    file: File

    def table(self, reading: Reading) -> InputTable:
        """Reads the cells. What is noticed on the way goes into `reading`."""
        if _table_format(reading) == "parquet":
            message = f"`{reading.name}` is a packed Parquet file, which cannot be read in parts."
            raise TacmmError(error("not-distributable", message, "Unpack it.", reading.whole_file))
        return text.table(reading)

    @property
    def line_shift(self) -> int:
        """What to add to the line of a row in the piece's table, to get its line in the file."""
        return 0

    def placed(self, diagnostic: Diagnostic) -> Diagnostic:
        """Points a message about the piece's table at the right line of the file."""
        span = diagnostic.span
        if span and span.file == self.file.request.shown_path and span.line and span.line > self._lines_above_rows:
            return replace(diagnostic, span=replace(span, line=span.line + self.line_shift))
        return diagnostic

    @property
    def _lines_above_rows(self) -> int:
        return 0


@dataclass(frozen=True)
class ParquetPiece(Piece):
    row_groups: range
    skipped: int
    """How many rows of those groups belong to earlier pieces."""
    row_count: int
    rows_before: int

    def table(self, reading: Reading) -> InputTable:
        announce(reading, "parquet", parquet.TITLE)
        with _parquet_file(self.file) as file:
            cells = self._cells(file)
            cells.validate(full=True)
            table = arrow_table(reading, cells)
            if not self.rows_before:
                return table
            head = pa.Table.from_batches([next(file.iter_batches(SAMPLE_ROWS, use_threads=False))])
            return replace(table, layout=arrow_table(Reading(reading.request), head).layout)

    def _cells(self, file: Any) -> Any:
        if sum(file.metadata.row_group(group).num_rows for group in self.row_groups) == self.row_count:
            return file.read_row_groups(self.row_groups, use_threads=False)
        batches, start = [], -self.skipped
        for batch in file.iter_batches(row_groups=self.row_groups, use_threads=False):
            if start + len(batch) > 0:
                batches.append(batch.slice(max(-start, 0), self.row_count - max(start, 0)))
            if (start := start + len(batch)) >= self.row_count:
                break
        return pa.Table.from_batches(batches)

    @property
    def line_shift(self) -> int:
        return self.rows_before


@dataclass(frozen=True)
class TextPiece(Piece):
    start: int
    end: int
    lines_before: int
    top_lines: int
    """How many lines the file has above its first row. They are read with every piece."""

    def table(self, reading: Reading) -> InputTable:
        head = _head(self.file)
        _table_format(head)
        top = b"".join(line + b"\n" for line in head.content.split(b"\n", self.top_lines)[:-1]) if self.start else b""
        reading.content = top + _bytes(self.file, self.start, self.end)
        sample = sampled(head)
        layout = find_layout(head, sample)
        assert sample.separator
        reading.format, reading.detected = head.format, reading.detected | head.detected
        if self.start:
            # Only the first row of the first piece could be a header.
            reading.options["header"] = layout.header is not None
        else:
            reading.diagnostics += head.diagnostics
        return without_skipped_rows(reading, body_table(reading, layout, sample.separator))

    @property
    def line_shift(self) -> int:
        return self.lines_before - self.top_lines if self.start else 0

    @property
    def _lines_above_rows(self) -> int:
        return self.top_lines


class _Cut(NamedTuple):
    """The start of a line, and how many lines end before it."""

    offset: int
    lines: int


class _Stretch(NamedTuple):
    """What some bytes of a text hold, as far as cutting it goes. It counts lines from its own start."""

    line_count: int
    quote_count: int
    cuts: tuple[_Cut, _Cut] | None
    """Where its first row starts, if it begins outside quotes and if it begins inside."""


def pieces_of(cluster: Cluster, files: Sequence[File]) -> list[Piece]:
    """Cuts the files, on the workers. The pieces are in the order of their rows."""
    rows, pieces = cluster.sizes.piece, list[Piece]()
    surveys = list(cluster.results([cluster.submit(_survey, file, rows) for file in files], "Looking at the files"))
    for piece in (piece for survey in surveys for piece in survey):
        if isinstance(piece, TextPiece):
            starts = pairwise([*range(0, piece.end, rows * _BYTES_PER_ROW), piece.end])
            tasks = [cluster.submit(_stretch, piece.file, start, end) for start, end in starts]
            pieces += _cut(piece, list(cluster.results(tasks, f"Counting lines in {piece.file.request.shown_path}")))
        else:
            pieces.append(piece)
    return pieces


def _survey(file: File, rows: int) -> Sequence[Piece]:
    """The pieces of a file, except that a long text is still one TextPiece."""
    file.require_unchanged()
    start = _bytes(file, 0, 4096)
    if start.startswith(b"PAR1"):
        with _parquet_file(file) as opened:
            return list(_parquet_pieces(file, opened.metadata, rows))
    is_plain_text = not (compression_of(start) or start.startswith(_WHOLE_STARTS) or b"\0" in start)
    if file.size <= rows * _BYTES_PER_ROW or not is_plain_text:
        return [Piece(file)]
    head = _head(file)
    _table_format(head)
    layout = find_layout(head, sampled(head))
    can_be_cut = layout.rows and head.content.count(b"\r") == head.content.count(b"\r\n")
    return [TextPiece(file, 0, file.size, 0, layout.rows[0].line - 1) if can_be_cut else Piece(file)]


def _table_format(reading: Reading) -> FormatName:
    name: FormatName = "mail" if is_mail(reading) else format_of(reading)
    if name not in ("csv", "tsv", "parquet"):
        raise not_a_table(reading)
    announce(reading, name, text.TITLE)
    return name


def _parquet_pieces(file: File, metadata: Any, rows: int) -> Iterator[ParquetPiece]:
    """Takes small row groups together, and large ones in equal parts."""
    groups = [metadata.row_group(group) for group in range(metadata.num_row_groups)]
    counts = [group.num_rows for group in groups]
    row_bytes = sum(group.total_byte_size for group in groups) / max(sum(counts), 1)
    most = max(int(rows / max(1, metadata.num_columns / _CELLS_PER_ROW, row_bytes / (2 * _BYTES_PER_ROW))), 1)
    first, rows_before, taken = 0, 0, 0
    for group, count in enumerate(counts):
        taken += count
        if group + 1 == len(counts) or taken + counts[group + 1] > most:
            share = -(-taken // -(-taken // most)) if taken else 1
            for skipped in range(0, taken, share):
                size = min(share, taken - skipped)
                yield ParquetPiece(file, range(first, group + 1), skipped, size, rows_before + skipped)
            first, rows_before, taken = group + 1, rows_before + taken, 0
    if not rows_before:
        yield ParquetPiece(file, range(0), 0, 0, 0)


@contextmanager
def _parquet_file(file: File) -> Iterator[Any]:
    try:
        with parquet.parquet_file(file.request.path, buffer_size=2**20, pre_buffer=False) as opened:
            yield opened
    except (pa.ArrowException, OSError, UnicodeError) as problem:
        raise damaged("Parquet file", problem, Span(file.request.shown_path)) from None


def _stretch(file: File, start: int, end: int) -> _Stretch:
    content = _bytes(file, start, end)
    cuts: dict[int, _Cut] = {}
    offset, quotes, lines = 0, 0, 0
    while len(cuts) < 2 and (not cuts or offset < _LONGEST_QUOTE) and (line_end := content.find(b"\n", offset) + 1):
        offset, quotes, lines = line_end, quotes + content.count(b'"', offset, line_end), lines + 1
        cuts.setdefault(quotes % 2, _Cut(start + offset, lines))
    # A quote that stays open for so long is a stray one. Were it not, the piece before the cut would report it.
    first = min(cuts.values(), default=None)
    return _Stretch(content.count(b"\n"), content.count(b'"'), first and (cuts.get(0, first), cuts.get(1, first)))


def _cut(whole: TextPiece, stretches: Sequence[_Stretch]) -> Iterator[TextPiece]:
    """Cuts between rows, and never inside a quoted cell."""
    cuts, lines, quotes = [_Cut(0, 0)], 0, 0
    for stretch in stretches:
        if stretch.cuts and lines > whole.top_lines and (cut := stretch.cuts[quotes % 2]).offset < whole.end:
            cuts.append(_Cut(cut.offset, lines + cut.lines))
        lines, quotes = lines + stretch.line_count, quotes + stretch.quote_count
    for start, end in pairwise([*cuts, _Cut(whole.end, lines)]):
        yield replace(whole, start=start.offset, end=end.offset, lines_before=start.lines)


def _head(file: File) -> Reading:
    reading = Reading(file.request)
    start = _bytes(file, 0, _HEAD_BYTES)
    reading.content = start[: start.rfind(b"\n") + 1] or start
    return reading


def _bytes(file: File, start: int, end: int) -> bytes:
    try:
        with file.request.path.open("rb") as opened:
            opened.seek(start)
            return opened.read(end - start)
    except OSError as problem:
        message = f"A worker cannot read `{file.request.shown_path}`: {problem.strerror}."
        raise TacmmError(error("worker-path", message, "Let the workers' user read it.", file.request.span)) from None
