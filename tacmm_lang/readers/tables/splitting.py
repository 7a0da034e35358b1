"""Splits a piece of delimited text into cells.

`Splitter.rows` has the rules, in Python. A regular piece is split by numpy or pyarrow, which give up on any piece that
they might read otherwise. So all three give the same rows, and only Python ever finds a fault.
"""

import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.numbering import PADDING, CellSpans
from tacmm_lang.network.texts import Integers, Mask, Texts
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.pieces import PieceOfText
from tacmm_lang.readers.tables.rows import BLANKS, COMMENT_MARKS, MOST_REPORTED, CutShort, TextRow, split_rows

Bits = NDArray[np.uint64]
"""A bit for each byte of a piece."""

_STRETCH = 2**19
_LINE_FEED, _RETURN, _TAB, _QUOTE = b'\n\r\t"'


@dataclass
class Split:
    """How the lines of a piece make rows. They are counted from 0."""

    line_count: int
    lines: Integers | None = None
    """The line on which each row starts. None if each line is a row."""
    comments: list[int] = field(default_factory=list)
    faults: list[TextRow] = field(default_factory=list)
    rest: bytes = b""
    """The last lines, if a quote is still open there. They are not counted, and belong before the next piece."""


class SplitCells(NamedTuple):
    """The cells of a piece. Each is spelt as it is between quotes in a file: see `as_meant`."""

    spans: CellSpans
    """Its starts and lengths have a row for each row, and a column for each column."""
    offset: int | None = None
    """Where the block of `spans` starts in the file, if it is a part of it."""

    def column(self, index: int) -> CellSpans:
        block, starts, lengths = self.spans
        return CellSpans(block, starts[:, index], lengths[:, index])


@dataclass(frozen=True)
class Splitter:
    layout: Layout
    separator: str

    def cells(self, piece: PieceOfText) -> tuple[SplitCells, Split]:
        """Splits a piece in the fastest way that is sure to be right."""
        if b"\r" in piece.padded and (_following(_marked(piece, _RETURN)) & ~_marked(piece, _LINE_FEED)).any():
            piece = PieceOfText(piece.text() + PADDING, None, piece.is_last)
        if piece.size and not self._needs_python(piece) and (found := self._by_numpy(piece) or self._by_arrow(piece)):
            return found
        rows, split = self.rows(piece)
        spans = CellSpans.of(_as_written(Texts.of(cell for row in rows for cell in row)))
        shape = len(rows), self._width
        return SplitCells(CellSpans(spans.block, spans.starts.reshape(shape), spans.lengths.reshape(shape))), split

    def rows(self, piece: PieceOfText) -> tuple[list[list[str]], Split]:
        """Splits a piece row by row. Each row gets one cell for each column."""
        lines, width = piece.text().decode().split("\n")[:-1], self._width
        rows, starts, split = [], [], Split(len(lines))
        for row in split_rows(lines, 0, self.separator):
            cells = row.cells
            is_full = not row.is_unclosed and (len(cells) == width or row.width <= width < len(cells))
            if isinstance(row, CutShort) and not piece.is_last:
                split.line_count, split.rest = row.line, "\n".join([*lines[row.line :], ""]).encode()
                break
            if cells[0].startswith(COMMENT_MARKS) and not (is_full and self._is_data(cells[0])):
                split.comments.append(row.line)
            elif is_full:
                rows.append(cells[:width])
                starts.append(row.line)
            elif row.width:
                split.faults.append(row)
                if len(split.faults) == MOST_REPORTED:
                    break
        return rows, replace(split, lines=np.array(starts, dtype=np.int64))

    @property
    def _width(self) -> int:
        return len(self.layout.names)

    @property
    def _hashtags_only(self) -> bool:
        """Whether a full row that starts with `#` is data only if a word follows at once, as in a hashtag."""
        return self.layout.header is None or self.layout.commented_header is not None or self.separator == BLANKS

    def _is_data(self, first_cell: str) -> bool:
        return not self._hashtags_only or bool(first_cell[1:2].strip("#% "))

    def _needs_python(self, piece: PieceOfText) -> bool:
        text, mark = piece.padded, re.escape(self.separator.encode())
        if not self.separator.isascii() or (self.separator == BLANKS and b'"' in text):
            return True
        has_marks = self._hashtags_only and (b"#" in text or b"%" in text)
        return has_marks and re.search(rb'(?m)^[ \t]*"?[#%%][\s#%%"%b]' % mark, text) is not None

    def _by_numpy(self, piece: PieceOfText) -> tuple[SplitCells, Split] | None:
        """None unless the rows are of one width, and each quote opens a cell, closes it, or is doubled within it."""
        text, has_quotes, has_returns = piece.padded, b'"' in piece.padded, b"\r" in piece.padded
        letters = np.frombuffer(text, np.uint8)
        feeds, marks = _marked(piece, _LINE_FEED), _marked(piece, ord(self.separator))
        if self.separator == BLANKS:
            marks |= _marked(piece, _TAB)
        ends_cell = _outside_quotes(piece, feeds | marks, has_returns) if has_quotes else feeds | marks
        if ends_cell is None:
            return None
        ends, line_count = _places(ends_cell), int(np.bitwise_count(feeds).sum())
        starts = np.empty_like(ends)
        starts[0] = 0
        np.add(ends[:-1], 1, out=starts[1:])
        ends_row = letters.take(ends) == _LINE_FEED
        if has_returns:
            ends -= letters.take(ends - 1) == _RETURN
        if (grid := _in_rows(starts, ends - starts, ends_row, self._width)) is None:
            return None
        starts, lengths = grid
        if self.separator == BLANKS and not lengths.all():
            return None
        lines = None
        if len(starts) != line_count:
            feed_counter = _BitCounter(feeds)
            lines = feed_counter.before(starts[:, 0])
            if has_quotes and self._may_pair_stray_quotes(piece, starts, lengths, feed_counter, _BitCounter(marks)):
                return None
        if has_quotes:
            is_quoted = letters.take(starts) == _QUOTE
            starts += is_quoted
            lengths -= is_quoted
            lengths -= is_quoted
        if lengths[:, self._width :].any():
            return None
        spans = CellSpans(text, starts[:, : self._width], lengths[:, : self._width])
        return SplitCells(spans, piece.offset), Split(line_count, lines)

    def _may_pair_stray_quotes(
        self, piece: PieceOfText, starts: Integers, lengths: Integers, feeds: "_BitCounter", marks: "_BitCounter"
    ) -> bool:
        """Whether Python refuses a row of several lines, because each of them would be a row by itself.

        It is asked only about those whose first and last lines may have enough separators for that.
        """
        start, end = starts[:, 0], starts[:, -1] + lengths[:, -1]
        first, after_last = feeds.before(start), feeds.before(end)
        on_first_line = marks.totals[feeds.word_of(first) + 1] - marks.before(start)
        on_last_line = marks.before(end) - marks.totals[feeds.word_of(after_last - 1)]
        suspects = (after_last > first) & (np.minimum(on_first_line, on_last_line) >= starts.shape[1] - 1)
        for one, other in zip(start[suspects].tolist(), end[suspects].tolist(), strict=True):
            lines = piece.padded[one:other].decode().replace("\r", "").split("\n")
            if next(split_rows(lines, 0, self.separator)).is_unclosed:
                return True
        return False

    def _by_arrow(self, piece: PieceOfText) -> tuple[SplitCells, Split] | None:
        """Takes what numpy does not: runs of blanks, and quotes within a cell. Each row must keep to one line."""
        text, separator = piece.text(), self.separator
        if separator == BLANKS:
            text = _single_spaced(text)
        letters = np.frombuffer(text, np.uint8)
        feeds = np.flatnonzero(letters == _LINE_FEED)
        lines = np.flatnonzero(np.diff(feeds, prepend=-1) > 1)
        if not len(lines) or text.startswith(b"\xef\xbb\xbf") or not _has_plain_quotes(text, feeds, separator):
            return None
        count = len(next(split_rows([text.lstrip(b"\n").partition(b"\n")[0].decode()], 0, separator)).cells)
        table = _arrow_table(text, separator, count) if count >= self._width else None
        if table is None or table.num_rows != len(lines):
            return None
        columns = [Texts.joined([Texts.of_arrow(chunk) for chunk in each.chunks]) for each in table.columns]
        if any(each.block for each in columns[self._width :]) or columns[-1].has(b"\n"):
            return None
        block, starts, lengths = CellSpans.of(_as_written(Texts.joined(columns[: self._width])))
        spans = CellSpans(block, starts.reshape(self._width, -1).T, lengths.reshape(self._width, -1).T)
        return SplitCells(spans), Split(len(feeds), lines)


def as_meant(texts: Texts) -> Texts:
    """Undoes how cells are spelt between quotes in a file: a quote is doubled, and a line may end with a return.

    SplitCells are numbered as they are spelt, so that this is done once for each distinct text.
    """
    if not texts.has(b'"') and not texts.has(b"\r"):
        return texts
    letters = np.frombuffer(texts.block, np.uint8)
    is_spare = letters == _RETURN
    is_spare[np.flatnonzero(letters == _QUOTE)[::2]] = True
    offsets = texts.offsets - np.searchsorted(np.flatnonzero(is_spare), texts.offsets)
    return Texts(letters[~is_spare].tobytes(), offsets)


def _as_written(texts: Texts) -> Texts:
    if not texts.has(b'"'):
        return texts
    quotes = np.flatnonzero(np.frombuffer(texts.block, np.uint8) == _QUOTE)
    return Texts(texts.block.replace(b'"', b'""'), texts.offsets + np.searchsorted(quotes, texts.offsets))


def _in_rows(starts: Integers, lengths: Integers, ends_row: Mask, least_width: int) -> tuple[Any, Any] | None:
    """Arranges cells in rows, and leaves out the blank lines. None unless all the other rows have one width."""
    width = int(ends_row.argmax()) + 1
    is_even = len(ends_row) == width * np.count_nonzero(ends_row) and ends_row[width - 1 :: width].all()
    if is_even and width >= max(least_width, 2):
        return starts.reshape(-1, width), lengths.reshape(-1, width)
    is_blank = ends_row & (lengths == 0)
    is_blank[1:] &= ends_row[:-1]
    if is_blank.all() or not is_blank.any():
        return None
    return _in_rows(starts[~is_blank], lengths[~is_blank], ends_row[~is_blank], least_width)


def _outside_quotes(piece: PieceOfText, boundaries: Bits, has_returns: bool) -> Bits | None:
    """Tells which separators and line feeds end a cell. None if a quote stays open, or stands within a cell."""
    quotes = _marked(piece, _QUOTE)
    # A byte is inside if the number of quotes up to it is odd: first within its word, and then with those before.
    inside = quotes.copy()
    for shift in (1, 2, 4, 8, 16, 32):
        inside ^= inside << np.uint64(shift)
    is_odd = np.bitwise_xor.accumulate(inside >> np.uint64(63))
    inside[1:] ^= -is_odd[:-1]
    opening, closing = quotes & inside, quotes & ~inside
    may_open = _following(boundaries | closing)
    may_open[0] |= np.uint64(1)
    may_follow = boundaries | opening | _marked(piece, _RETURN) if has_returns else boundaries | opening
    if is_odd[-1] or (opening & ~may_open).any() or (_following(closing) & ~may_follow).any():
        return None
    return boundaries & ~inside


def _marked(piece: PieceOfText, byte: int) -> Bits:
    """Marks each place of a byte. It looks at so little at a time that the work stays in the processor's cache."""
    letters = np.frombuffer(piece.padded, np.uint8, (piece.size // 64 + 1) * 64)
    stretches = (letters[start : start + _STRETCH] for start in range(0, len(letters), _STRETCH))
    return np.concatenate([np.packbits(each == byte, bitorder="little") for each in stretches]).view("<u8")


def _places(bits: Bits) -> NDArray[np.intp]:
    """Lists the marked bytes."""
    if 4 * np.count_nonzero(bits) > len(bits):
        return np.flatnonzero(np.unpackbits(bits.view(np.uint8), bitorder="little").view(np.bool_))
    words = np.flatnonzero(bits != 0)
    among_those = _places(bits[words]) if len(words) else words
    places: NDArray[np.intp] = words[among_those >> 6] << 6 | among_those & 63
    return places


def _following(bits: Bits) -> Bits:
    """Marks the byte after each marked one."""
    moved = bits << np.uint64(1)
    moved[1:] |= bits[:-1] >> np.uint64(63)
    return moved


class _BitCounter:
    """Counts the marked bytes before any place."""

    def __init__(self, bits: Bits) -> None:
        self._bits = bits
        self.totals = np.zeros(len(bits) + 1, dtype=np.int64)
        """How many there are before each word."""
        np.cumsum(np.bitwise_count(bits), out=self.totals[1:])

    def before(self, places: Integers) -> NDArray[np.int64]:
        words, below = places >> 6, (np.uint64(1) << (places & 63).astype(np.uint64)) - np.uint64(1)
        counts: NDArray[np.int64] = self.totals[words] + np.bitwise_count(self._bits[words] & below)
        return counts

    def word_of(self, numbers: Integers) -> NDArray[np.intp]:
        """The word that holds each of these marked bytes, which are numbered from 0."""
        return np.searchsorted(self.totals, numbers, side="right") - 1


def _has_plain_quotes(text: bytes, feeds: Integers, separator: str) -> bool:
    """Whether no quote follows a cell's leading spaces, and Python finds no open quote on a line with an odd number."""
    if b'"' not in text:
        return True
    letters = np.frombuffer(text, np.uint8)
    quotes = np.flatnonzero(letters == _QUOTE)
    spaced = quotes[letters[quotes - 1] == ord(" ")]
    while len(spaced):
        before = letters[spaced - 1]
        if ((before == _LINE_FEED) | (before == ord(separator))).any():
            return False
        spaced = spaced[before == ord(" ")] - 1
    odd = np.flatnonzero(np.diff(np.searchsorted(quotes, feeds), prepend=0) % 2)
    spans = zip(np.append(0, feeds + 1)[odd].tolist(), feeds[odd].tolist(), strict=True)
    return not any(next(split_rows([text[start:end].decode()], 0, separator)).is_unclosed for start, end in spans)


def _arrow_table(text: bytes, separator: str, width: int) -> Any:
    import pyarrow as pa  # A regular file never pays for importing it.
    import pyarrow.csv

    names = list(map(str, range(width)))
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(use_threads=False, column_names=names, block_size=len(text) + 1),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None


def _single_spaced(text: bytes) -> bytes:
    text = text.replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    return text.replace(b"\n ", b"\n").replace(b" \n", b"\n").lstrip(b" ")
