"""Cuts the headers of its messages out of one file, a block at a time, so that a mailbox may be larger than memory."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from tacmm_lang.readers.limits import require_memory

_SEPARATOR = re.compile(rb"\nFrom (?![ \t]*:).*")
_ENVELOPE = re.compile(rb"\nFrom (\S*\s*$|.*\b(Mon|Tue|Wed|Thu|Fri|Sat|Sun),? .*\d:\d\d)")
_FIRST_FIELD = re.compile(rb"\n[A-Za-z][\w.-]*[ \t]*:")
_USUAL_FIELD = re.compile(rb"\n(from|to|cc|date|subject|message-id|received|return-path)[ \t]*:", re.IGNORECASE)
_PREAMBLE = re.compile(rb"\s*(\d+ *\n(?=[\w-]+:))?")
"""Empty lines, and the count of bytes with which Apple Mail starts a file."""


class MessageHeader(NamedTuple):
    """The header of one message. Each of its lines, the first too, follows a line feed."""

    line: int
    text: bytes
    is_cut_short: bool = False


def starts_like_mail(start: bytes) -> bool:
    """Whether a file that starts with these bytes is an mbox or a message."""
    text, _ = _first_text(start)
    separator = _SEPARATOR.match(text)
    if separator and b":" in separator[0] and _ENVELOPE.match(separator[0]):
        return True
    return _looks_like_header(text[separator.end() if separator else 0 :].partition(b"\n\n")[0])


def headers_in(blocks: Iterable[bytes]) -> Iterator[MessageHeader]:
    """Yields the header of each message of an mbox, or of the one message that any other file holds."""
    rest = iter(blocks)
    start = next(rest, b"")
    text, line = _first_text(start)
    if b"\n" not in start:
        rest = (block.replace(b"\r", b"\n") for block in rest)
    pieces = _pieces(text, rest)
    first = next(pieces)
    if not _SEPARATOR.match(first) and first.strip():
        yield MessageHeader(line + 1, first.partition(b"\n\n")[0])
        if starts_like_mail(start):
            return  # What follows is its body. Otherwise this may be an mbox with a damaged start.
    for piece in chain([first], pieces):
        yield from _headers_in_piece(piece, line)
        line += piece.count(b"\n")


def _first_text(block: bytes) -> tuple[bytes, int]:
    """Returns the first block from its first header line on, after a line feed, and how many lines stood above."""
    block = block.removeprefix(codecs.BOM_UTF8)
    block = block.replace(b"\r\n" if b"\n" in block else b"\r", b"\n")
    preamble = _PREAMBLE.match(block)
    assert preamble
    return b"\n" + block[preamble.end() :], preamble[0].count(b"\n")


def _pieces(text: bytes, blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Cuts the text anew, at empty lines, so that no header lies in two pieces."""
    is_first = True
    for block in blocks:
        text += block
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n")
        cut = text.rfind(b"\n\n") + 1
        if not cut and not is_first and b"\nFrom " not in text:
            cut = max(0, len(text) - len(b"\nFrom"))  # Inside a long attachment.
        if cut:
            yield text[:cut]
            text, is_first = text[cut:], False
        require_memory(3 * len(text), "One header of this mail", None)
    yield text


def _headers_in_piece(piece: bytes, line: int) -> Iterator[MessageHeader]:
    """Yields the headers in one piece of an mbox. `line` is the number of line feeds before the piece."""
    separators = list(_SEPARATOR.finditer(piece))
    ends = [*(each.start() for each in separators[1:]), len(piece)]
    counted_to = 0
    for separator, end in zip(separators, ends, strict=False):
        empty_line = piece.find(b"\n\n", separator.end(), end + 1)
        text = piece[separator.end() : end if empty_line < 0 else empty_line]
        # Not every program marks the lines of a body that start with `From `.
        if _ENVELOPE.match(separator[0]) or _looks_like_header(text):
            line += piece.count(b"\n", counted_to, separator.start() + 1)
            counted_to = separator.start() + 1
            yield MessageHeader(
                line, text, is_cut_short=empty_line < 0 and end == len(piece) and not piece.endswith(b"\n")
            )


def _looks_like_header(text: bytes) -> bool:
    return bool(_FIRST_FIELD.match(text)) and len({name.lower() for name in _USUAL_FIELD.findall(text)}) >= 2
