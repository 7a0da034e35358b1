"""Reads delimited text into columns: row by row if it is short, and else a piece at a time and on threads."""

import codecs
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tacmm_lang.common import progress
from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, note
from tacmm_lang.network.columns import Column, compacted
from tacmm_lang.network.numbering import PADDING
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.readers.files import large_files, options
from tacmm_lang.readers.files.large_files import FileStart, LargeFile
from tacmm_lang.readers.files.limits import BYTES_PER_ROW, require_memory, return_freed_memory
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables.builders import ColumnBuilder, builders_for, share_in_memory
from tacmm_lang.readers.tables.builders import Foresight as Foresight
from tacmm_lang.readers.tables.dialect import sampled
from tacmm_lang.readers.tables.layout import Layout, find_layout
from tacmm_lang.readers.tables.pieces import NotAsItStartedError, PieceOfText, in_utf8, pieces_of
from tacmm_lang.readers.tables.places import RowPlaces
from tacmm_lang.readers.tables.rows import MOST_REPORTED, TextRow, unclosed_quote
from tacmm_lang.readers.tables.splitting import Split, Splitter
from tacmm_lang.readers.tables.table import InputTable, ragged_row, tidy_table
from tacmm_lang.workers.threads import in_order, thread_pool

LARGE_BYTES = 2**19
PIECE_BYTES = 2**21

_LARGE_BLOCK_BYTES = 2**24


def delimited_table(reading: Reading, foresee: Callable[[Layout], Foresight | None] | None = None) -> InputTable:
    """Reads a table whose separator and layout are yet to be found. `foresee` is asked only about a large one."""
    said, found = list(reading.diagnostics), dict(reading.detected)
    sample = sampled(reading)
    assert sample.separator
    layout = find_layout(reading, sample)
    foreseen = foresee(layout) if foresee and _is_large(reading) else None
    try:
        return body_table(reading, layout, sample.separator, foreseen)
    except NotAsItStartedError:
        reading.diagnostics[:], reading.detected = said, found
        large_files.read_whole(reading)
        return delimited_table(reading, foresee)


def body_table(reading: Reading, layout: Layout, separator: str, foreseen: Foresight | None = None) -> InputTable:
    """Reads the rows of a table whose layout is known."""
    splitter = Splitter(layout, separator)
    lines = _Lines(reading.name, layout.rows[0].line if layout.rows else 1)
    if layout.rows and _is_large(reading):
        columns, span = _in_bulk(reading, splitter, foreseen or Foresight(), lines)
    else:
        document = reading.document
        text = document.utf8[document.offset_of(lines.next) :] + b"\n" if layout.rows else b""
        rows, split = splitter.rows(PieceOfText(text + PADDING, is_last=True))
        lines.add(split)
        columns, span = [Column.of(row[index] for row in rows) for index in range(len(layout.names))], document.span
    if lines.faults:
        raise TacmmError(*(_fault(row, layout, span(row.line)) for row in lines.faults[:MOST_REPORTED]))
    if lines.comments:
        message = f"{counted(len(lines.comments), 'comment line')} among the rows gave no row."
        reading.diagnostics.append(note("comments-skipped", message, None, span(lines.comments[0])))
    places = lines.places()
    place = RowPlaces(lambda row: span(places.place(row)[1] or 1), lambda: places)
    # Where files were joined, a commented header is repeated with its mark.
    written = layout.commented_header or ()
    as_written = replace(layout, header=written) if written and len(written) == len(columns) else layout
    return replace(tidy_table(reading, as_written, columns, place, "," if separator == ";" else "."), layout=layout)


class _Lines:
    """Numbers the lines of the pieces as they come, and keeps those of the rows, the comments and the faults."""

    def __init__(self, file: str, first: int) -> None:
        self.next = first
        self.comments: list[int] = []
        self.faults: list[TextRow] = []
        self.piece_starts: list[tuple[int, int]] = []
        self.was_cut_badly = False
        self._file = file
        self._places: list[RecordPlaces] = []

    def add(self, split: Split, offset: int | None = None) -> None:
        if offset is not None:
            self.piece_starts.append((self.next, offset))
        if split.lines is None:
            self._places.append(RecordPlaces.consecutive(self._file, self.next, split.line_count))
        else:
            self._places.append(RecordPlaces.in_file(self._file, split.lines + self.next))
        self.comments += [self.next + line for line in split.comments]
        self.faults += [row._replace(line=self.next + row.line) for row in split.faults]
        self.next += split.line_count
        self.was_cut_badly |= bool(split.rest)

    def places(self) -> RecordPlaces:
        joined = RecordPlaces.joined(self._places)
        return replace(joined, files=self._places[0].files, run_files=np.zeros_like(joined.run_files))


def _fault(row: TextRow, layout: Layout, span: Span) -> Diagnostic:
    return unclosed_quote(span) if row.is_unclosed else ragged_row(row, layout, span)


def _is_large(reading: Reading) -> bool:
    return len(reading.document.utf8) >= LARGE_BYTES or large_files.file_start(reading) is not None


def _in_bulk(
    reading: Reading, splitter: Splitter, foreseen: Foresight, lines: _Lines
) -> tuple[list[Column], Callable[[int], Span]]:
    """Returns the columns, and what gives the place of a line. The text is let go before the columns take up room."""
    start = large_files.file_start(reading)
    builders, span = (_split_file if start else _split_text)(reading, splitter, foreseen, lines)
    if lines.faults:
        return [], span
    columns: dict[int, Column] = {}

    def build(_turn: int) -> None:
        builder = builders.pop()  # So that all it holds is freed as soon as it is done.
        own = builder.columns()
        columns.update(zip(builder.indices, compacted(own) if lines.was_cut_badly else own, strict=True))

    with thread_pool() as pool:
        list(pool.map(build, range(len(builders))))
    return_freed_memory(lines.next)
    return [columns[index] for index in sorted(columns)], span


def _split_text(
    reading: Reading, splitter: Splitter, foreseen: Foresight, lines: _Lines
) -> tuple[list[ColumnBuilder], Callable[[int], Span]]:
    """Splits a text that is in memory."""
    document, span = reading.document, reading.let_go_of_text()
    size, row_count = len(document.utf8), document.utf8.count(b"\n")
    require_memory(size + row_count * BYTES_PER_ROW, f"The {row_count:,} rows of this file", reading.whole_file)
    builders = builders_for(splitter.layout, foreseen, _list_mark(reading), row_count, None)
    text = io.BytesIO(document.utf8)
    text.seek(document.offset_of(lines.next))
    _split_pieces(reading, text, size, splitter, builders, lines, lambda piece: piece)
    return builders, span


def _split_file(
    reading: Reading, splitter: Splitter, foreseen: Foresight, lines: _Lines
) -> tuple[list[ColumnBuilder], Callable[[int], Span]]:
    """Splits a file of which only the start is in memory."""
    start, is_utf8 = FileStart(reading.content), codecs.lookup(reading.document.encoding).name == "utf-8"
    file = LargeFile(reading.request.path, reading.name, is_utf8)
    guess = next((each for each in reading.diagnostics if each.code == "encoding-guessed"), None)
    with file.read_through(reading.request.span, large_files.offset_of(start, lines.next)) as stream:
        size, rows = file.state[0], splitter.layout.rows
        lines_per_row = max(rows[-1].line - rows[0].line, 1) / max(len(rows) - 1, 1)
        row_count = round(start.count(b"\n") / lines_per_row * size / len(start))
        builders = builders_for(splitter.layout, foreseen, _list_mark(reading), row_count, file)
        needed = size * share_in_memory(splitter.layout, builders) + row_count * BYTES_PER_ROW
        require_memory(needed, "This file", reading.whole_file)
        _split_pieces(reading, stream, size, splitter, builders, lines, partial(in_utf8, file=file, guess=guess))
    file.piece_starts = tuple(lines.piece_starts)
    reading.files[file.path] = file.digest
    return builders, file.span


def _list_mark(reading: Reading) -> str | None:
    """The mark at which lists are cut. None for lists of addresses, which may have `;` or `,`."""
    mark = options.split_mark(reading)
    return None if options.has_addresses(reading) and mark in (None, ";", ",") else mark or ""


def _piece_bytes(layout: Layout) -> int:
    """Short cells take much memory while they are split, and with long ones a piece must have enough rows."""
    count, size = sum(len(row.cells) for row in layout.rows), sum(len("".join(row.cells)) for row in layout.rows)
    return PIECE_BYTES // 4 if size < 4 * count else 2 * PIECE_BYTES if size > 150 * count else PIECE_BYTES


def _split_pieces(
    reading: Reading,
    text: io.BufferedIOBase,
    size: int,
    splitter: Splitter,
    builders: Sequence[ColumnBuilder],
    lines: _Lines,
    decoded: Callable[[PieceOfText], PieceOfText],
) -> None:
    """Hands the cells of each piece to the builders, until the text ends or enough faults have been found."""
    # Once glibc has seen a large block freed, it keeps freed memory for the next piece, which halves the page faults.
    np.empty(_LARGE_BLOCK_BYTES, dtype=np.uint8)
    pieces = pieces_of(text, splitter.separator, _piece_bytes(splitter.layout))

    def work(piece: PieceOfText) -> tuple[PieceOfText, Split, list[Any]]:
        cells, split = splitter.cells(piece)
        return piece, split, [builder.prepared(cells) for builder in builders]

    def mended() -> Iterator[tuple[PieceOfText, Split, list[Any]]]:
        """Splits a piece again if it turns out to start inside a quoted cell."""
        rest = b""
        for piece, split, prepared in in_order(lambda piece: work(decoded(piece)), pieces):
            if rest:
                piece, split, prepared = work(PieceOfText(rest + piece.padded, None, piece.is_last))
            rest = split.rest
            yield piece, split, prepared

    with progress.task(f"Splitting the rows of {reading.name}", size) as advance:
        for piece, split, prepared in mended():
            lines.add(split, piece.offset)
            if len(lines.faults) >= MOST_REPORTED:
                return
            for builder, part in zip(builders, prepared, strict=True):
                builder.add(part)
            advance(piece.size)
