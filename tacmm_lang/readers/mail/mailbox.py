"""Cuts the headers of its messages out of one file, a block at a time, so that a mailbox may be larger than memory."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

from tacmm_lang.readers.files.limits import require_memory

Header = tuple[int, bytes]
"""The line on which a message starts, and its header. Each line of that, the first too, follows a line feed."""

_FIELD_NAME = rb"[A-Za-z][\w.-]*[ \t]*:"
_USUAL_SEPARATOR = re.compile(rb"\nFrom [^\s:]+ +[A-Z][a-z][a-z] [A-Z][a-z][a-z] [ \d]\d \d\d:\d\d.*")
_SEPARATOR = re.compile(rb"\nFrom (?![ \t]*:).*")
_ENVELOPE = re.compile(rb"\nFrom .*\b(Mon|Tue|Wed|Thu|Fri|Sat|Sun),? .*\d:\d\d")
_BARE_ENVELOPE = re.compile(rb"\nFrom \S*[ \t]*\n" + _FIELD_NAME)
_FIRST_FIELD = re.compile(rb"\n" + _FIELD_NAME)
_USUAL_FIELD = re.compile(rb"\n(from|to|cc|date|subject|message-id|received|return-path)[ \t]*:", re.IGNORECASE)
_PREAMBLE = re.compile(rb"\s*(\d+ *\n(?=[\w-]+:))?")
"""Empty lines, and the count of bytes with which Apple Mail starts a file."""
_MMDF_MARK = b"\n\1\1\1\1"
_MMDF_START = re.compile(_MMDF_MARK + rb"(?=\n" + _FIELD_NAME + rb")")
_JOINT = re.compile(rb"\n?\xef\xbb\xbf(?=From |" + _FIELD_NAME + rb")")
_CONTENT_LENGTH = re.compile(rb"\ncontent-length:[ \t]*(\d{1,15})[ \t]*(?:\n|$)", re.IGNORECASE)
_MAIL_DATE = re.compile(rb"\ndate: .*\d \w{3} \d{4} \d\d:\d\d:\d\d [-+A-Z]", re.IGNORECASE)
_ATTACHED = re.compile(
    rb"message/(rfc822|global)|rfc822-headers|forwarded|original message|copy of the m", re.IGNORECASE
)
_NEAR = 2**14
"""A header in a body is looked for this far either side of its sender."""


def starts_like_mail(start: bytes) -> bool:
    """Whether a file that starts with these bytes is an mbox or a message."""
    text = _without_mmdf(_first_text(next(_narrowed(iter([start])), b""))[0])
    separator = _SEPARATOR.match(text, int(text.startswith(b"\n\n")))
    if separator and _ENVELOPE.match(separator[0]):
        return True
    return _looks_like_header(text[separator.end() if separator else 0 :].partition(b"\n\n")[0])


def only_header(content: bytes, must_be_mail: bool) -> bytes | None:
    """The header of a file that is plainly one message, as most files of a folder are. None if it needs a `Cutter`."""
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n")
    end = content.find(b"\n\n")
    header = b"\n" + content[:end]
    if end < 0 or not _FIRST_FIELD.match(header) or content.find(b"From:", end) >= 0:
        return None
    return header if must_be_mail or _looks_like_header(header) else None


class Cutter:
    """Finds the messages of one file. `is_one_message` says that its name or its folder makes it a single one."""

    def __init__(self, is_one_message: bool) -> None:
        self._is_mailbox = not is_one_message
        self.has_separators = False
        self.cut_short: list[int] = []
        """The line of a message whose header the end of the file cuts off."""
        self.unread: list[int] = []
        """The lines on which a body seems to hold a further message."""
        self.attached: list[int] = []
        """The lines of those that a body says are forwarded or attached."""
        self._line = 0
        """How many line feeds the file has before the piece that is being read."""
        self._offset = 0
        self._has_crlf = False
        self._body_ends: tuple[int, int] | None = None
        """Where a Content-Length says that a body ends: as an offset, and as one that counts each line end twice."""
        self._in_doubt: list[Header] = []
        """The messages that are part of that body, if the length proves right."""

    def headers(self, blocks: Iterable[bytes]) -> Iterator[list[Header]]:
        """Yields the headers, some at a time."""
        rest = _narrowed(iter(blocks))
        start = next(rest, b"")
        text, self._line = _first_text(start)
        self._has_crlf = b"\r\n" in start
        if b"\n" not in start:
            rest = (block.replace(b"\r", b"\n") for block in rest)
        self._is_mailbox |= text.startswith(_MMDF_MARK) or bool(_SEPARATOR.match(text))
        for number, (piece, is_last) in enumerate(_pieces(text, rest)):
            parts = _joined_files(_without_mmdf(piece)) if self._is_mailbox else [(piece, 0)]
            for index, (part, shift) in enumerate(parts):
                self._line += shift
                yield self._in_piece(part, index > 0 or number == 0, is_last and index == len(parts) - 1)
        yield self._settled(self._offset, self._line)

    def _in_piece(self, piece: bytes, is_start: bool, is_end: bool) -> list[Header]:
        found: list[Header] = []
        line, counted_to, place = self._line, 0, 0
        has_lengths = b"\nContent-L" in piece or b"ontent-l" in piece or self._body_ends is not None
        if is_start and piece.strip() and not _SEPARATOR.match(piece, int(piece.startswith(b"\n\n"))):
            place = self._header_end(piece, 0) if self._is_mailbox else len(piece.partition(b"\n\n")[0])
            header = line + 1, piece[:place]
            found += self._by_length(header, 0, place) if has_lengths and self._is_mailbox else [header]
        while (place := piece.find(b"\nFrom", place)) >= 0:
            line += piece.count(b"\n", counted_to, place + 1)
            counted_to = place + 1
            separator = self._is_mailbox and (_USUAL_SEPARATOR.match(piece, place) or self._odd_separator(piece, place))
            if not separator:
                if piece[place + 5 : place + 6] == b":":
                    self._look_into_body(piece, place, line)
                place += 5
                continue
            self.has_separators = True
            start, place = place, self._header_end(piece, separator.end())
            header = line, piece[separator.end() : place]
            if is_end and place == len(piece) and not piece.endswith(b"\n"):
                self.cut_short.append(line)
            elif has_lengths:
                found += self._by_length(header, start, place)
            else:
                found.append(header)
        self._line = line + piece.count(b"\n", counted_to)
        self._offset += len(piece)
        return found

    @staticmethod
    def _header_end(piece: bytes, start: int) -> int:
        """The first empty line, or else the next message."""
        end = piece.find(b"\n\n", start)
        end = len(piece) if end < 0 else end
        if piece.find(b"\nFrom ", start, end) >= 0 and (separator := _SEPARATOR.search(piece, start, end)):
            return separator.start()
        return end

    def _odd_separator(self, piece: bytes, place: int) -> re.Match[bytes] | None:
        """Tells a separator from a line of a body that starts with `From `, which not every program marks."""
        separator = _SEPARATOR.match(piece, place)
        if not separator or _BARE_ENVELOPE.match(piece, place):
            return separator
        has_field = _FIRST_FIELD.match(piece, separator.end())
        if _ENVELOPE.match(separator[0]) and (has_field or re.search(rb"\d:\d\d.* \d{4}\b", separator[0])):
            return separator
        is_header = has_field and _looks_like_header(piece[separator.end() : self._header_end(piece, separator.end())])
        return separator if is_header else None

    def _by_length(self, header: Header, start: int, end: int) -> list[Header]:
        """Holds a message back while it may lie in the body of an earlier one. Returns those that are certain."""
        line, text = header
        offset = self._offset + start
        if self._body_ends and offset < self._body_ends[0] and not self._ends_at(offset, line):
            self._in_doubt.append(header)
            return []
        found = self._settled(offset, line)
        if length := _CONTENT_LENGTH.search(text):
            body_end = self._offset + end + 2 + int(length[1])
            body_line = line + text.count(b"\n") + 2 - (end - start == len(text))
            self._body_ends = body_end, body_end + body_line
        return [*found, header]

    def _ends_at(self, offset: int, line: int) -> bool:
        """Whether the Content-Length ends at this line feed, give or take an empty line, with LF or with CRLF."""
        assert self._body_ends
        with_lf, with_crlf = self._body_ends[0] - offset, self._body_ends[1] - offset - line
        return -1 <= with_lf <= 1 or (self._has_crlf and -2 <= with_crlf <= 2)

    def _settled(self, offset: int, line: int) -> list[Header]:
        """Decides about the messages that were held back, now that a message or the file ends here."""
        held, self._in_doubt = self._in_doubt, []
        if held and self._ends_at(offset, line):
            self.unread += [line for line, _ in held]
            held = []
        self._body_ends = None
        return held

    def _look_into_body(self, piece: bytes, place: int, line: int) -> None:
        """Notes a `From:` in a body if a whole header stands round it, as no mere quotation has."""
        nearest = max(0, place - _NEAR)
        start = piece.rfind(b"\n\n", nearest, place + 1) + 1 or nearest
        header = piece[start : place + _NEAR].partition(b"\n\n")[0]
        names = {name.lower() for name in _USUAL_FIELD.findall(header)}
        is_whole = {b"date", b"to"} <= names and _MAIL_DATE.search(header)
        if is_whole or (b"message-id" in names and len(names) >= 3):
            is_attached = _ATTACHED.search(piece, max(0, start - 300), min(place, start + 100))
            (self.attached if is_attached else self.unread).append(line)


def _narrowed(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Turns UTF-16, which some Windows programs save, into UTF-8. Anything else is passed on."""
    start = next(blocks, b"")
    if not start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return chain([start], blocks)
    decoder = codecs.getincrementaldecoder("utf-16")("replace")
    return (decoder.decode(block).encode() for block in chain([start], blocks))


def _first_text(block: bytes) -> tuple[bytes, int]:
    """Returns the first block from its first header line on, after a line feed, and how many lines stood above."""
    block = block.removeprefix(codecs.BOM_UTF8)
    if b"\r" in block:
        block = block.replace(b"\r\n" if b"\n" in block else b"\r", b"\n")
    preamble = _PREAMBLE.match(block)
    assert preamble
    return b"\n" + block[preamble.end() :], preamble[0].count(b"\n")


def _pieces(text: bytes, blocks: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    """Cuts the text anew, at empty lines, so that no header lies in two pieces. Tells which piece is the last."""
    is_first = True
    for block in blocks:
        text += block
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n")
        cut = text.rfind(b"\n\n") + 1 or max(0, text.rfind(b"\nFrom "))
        if not cut and not is_first and not text.startswith(b"\nFrom ") and not re.search(rb"\n" + _FIELD_NAME, text):
            cut = max(0, len(text) - 100)  # Inside a long attachment.
        if cut:
            yield text[:cut], False
            text, is_first = text[cut:], False
        require_memory(3 * len(text), "One header of this mail", None)
    yield text, True


def _without_mmdf(piece: bytes) -> bytes:
    """Rewrites the marks round each message of an MMDF mailbox as an mbox's separator and an empty line."""
    if b"\1" not in piece:
        return piece
    return _MMDF_START.sub(b"\nFrom ", piece).replace(_MMDF_MARK, b"\n")


def _joined_files(piece: bytes) -> list[tuple[bytes, int]]:
    """Cuts a piece where a byte-order mark shows the start of another file.

    Each part starts with a line feed. It comes with -1 if the file had none there, to keep the lines counted right.
    """
    joints = list(_JOINT.finditer(piece)) if b"\xbb" in piece and codecs.BOM_UTF8 in piece else []
    joints = [each for each in joints if starts_like_mail(piece[each.end() : each.end() + _NEAR])]
    parts = [(piece[: joints[0].start()] if joints else piece, 0)]
    for joint, following in pairwise([*joints, None]):
        assert joint
        parts.append((b"\n" + piece[joint.end() : following and following.start()], joint[0].count(b"\n") - 1))
    return parts


def _looks_like_header(text: bytes) -> bool:
    return bool(_FIRST_FIELD.match(text)) and len({name.lower() for name in _USUAL_FIELD.findall(text)}) >= 2
