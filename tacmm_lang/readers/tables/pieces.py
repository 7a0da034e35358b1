"""Cuts delimited text into pieces of whole rows, which can be split into cells one at a time."""

import re
from collections.abc import Iterator
from io import BufferedIOBase
from typing import NamedTuple

import numpy as np

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.network.numbering import PADDING
from tacmm_lang.readers.files.large_files import LargeFile

_QUOTE_REACH = 2**12


class PieceOfText(NamedTuple):
    """Some whole lines, as the file has them."""

    padded: bytes | bytearray
    """The lines, of which the last has its line feed too, and then `PADDING`."""
    offset: int | None = None
    """Where the lines start in their file, if they stand there just so, but for their encoding."""
    is_last: bool = False

    @property
    def size(self) -> int:
        return len(self.padded) - len(PADDING)

    def text(self) -> bytes:
        """The lines, each ended by a line feed alone."""
        text = bytes(memoryview(self.padded)[: self.size])
        return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


class NotAsItStartedError(Exception):
    """Only the whole file can tell how to decode it, or what to say about that."""


def in_utf8(piece: PieceOfText, file: LargeFile, guess: Diagnostic | None) -> PieceOfText:
    """Decodes a piece as the start of its file was. `guess` is what was said if that encoding was guessed."""
    if piece.padded.find(0, 0, piece.size) >= 0:
        raise NotAsItStartedError
    if piece.padded.isascii():
        return piece
    if file.is_utf8:
        try:
            piece.padded.decode()
        except UnicodeDecodeError:
            raise NotAsItStartedError from None
        return piece
    decoded = piece._replace(padded=file.as_utf8(piece.padded))
    if guess and _belies(guess, piece, file):
        raise NotAsItStartedError
    return decoded


def _belies(guess: Diagnostic, piece: PieceOfText, file: LargeFile) -> bool:
    """Whether a piece that is taken for Windows-1252 may be UTF-8, or would make the note about that a warning."""
    letters = np.frombuffer(piece.padded, np.uint8)
    high = np.flatnonzero(letters >= 0x80)
    pairs = high[letters[high + 1] >= 0x80]
    if 16 * np.count_nonzero((letters[pairs] >= 0xC2) & (letters[pairs + 1] < 0xC0)) >= len(high):
        return True
    runs = letters[pairs[:, None] + np.arange(4)] if guess.severity == "note" else np.zeros((0, 4), dtype=np.uint8)
    runs[:, 3] = 0
    return re.search(rb"[\x80-\xff]{6}", file.as_utf8(runs.tobytes())) is not None


def pieces_of(file: BufferedIOBase, separator: str, size: int) -> Iterator[PieceOfText]:
    """Reads a file from where it stands, in pieces of about `size` bytes. The last piece may be empty.

    A piece ends outside quotes as far as its last quotes show. Stray ones can mislead, which `Split.rest` mends.
    """
    offset, rest = file.tell(), bytearray()
    while True:
        wanted = max(size, len(rest))
        block = bytearray(len(rest) + wanted + len(PADDING))
        block[: len(rest)] = rest
        with memoryview(block) as room:
            filled = len(rest) + file.readinto(room[len(rest) : len(rest) + wanted])
        if filled < len(rest) + wanted:
            text = block[:filled].rstrip(b"\x1a")
            yield PieceOfText(text + b"\n" * (bool(text) and not text.endswith(b"\n")) + PADDING, offset, is_last=True)
            return
        end = _end_of_rows(block, filled, separator)
        rest, block[end:] = block[end:filled], PADDING
        if end:
            yield PieceOfText(block, offset)
        offset += end


def _end_of_rows(block: bytearray, filled: int, separator: str) -> int:
    """Finds the last line end that is outside quotes, or else the last of all."""
    end = last = block.rfind(b"\n", 0, filled) + 1
    is_inside = _ends_inside_quotes(block, end, separator)
    while is_inside and end:
        line_start = block.rfind(b"\n", 0, max(block.rfind(b'"', 0, end), 0)) + 1
        is_inside ^= block.count(b'"', line_start, end) % 2 == 1
        end = line_start
    return end or last


def _ends_inside_quotes(block: bytearray, end: int, separator: str) -> bool:
    """Counts the quotes since the last one that plainly closes a cell, so that a stray one far above does no harm."""
    if (last_quote := block.rfind(b'"', 0, end)) < 0:
        return False
    mark = re.escape(separator.encode())
    closing = re.compile(rb'"(?<=[^"\r\n%b]")(?=[\r\n%b])' % (mark, mark))
    start = max((each.end() for each in closing.finditer(block, max(last_quote - _QUOTE_REACH, 0), end)), default=0)
    return int(np.count_nonzero(np.frombuffer(block, np.uint8, end - start, start) == ord('"'))) % 2 == 1
