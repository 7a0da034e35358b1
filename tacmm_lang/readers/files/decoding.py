"""Turns text in any encoding, and with any line ends, into UTF-8 with LF."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, error, note, warning
from tacmm_lang.readers.files import compression
from tacmm_lang.values.charsets import from_windows_1252

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
)
_XML_ENCODING = re.compile(rb"<\?xml[^>]{0,100}encoding=[\"']([\w.-]+)")
_UTF8_LETTER = re.compile(rb"[\xc3-\xdb][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}")
_PADDING = re.compile(rb'\0++(?=[,;|"\t\n]|$)')
_LONGEST_EXCERPT = 300
_BLOCK = 2**24
_CONTROLS = bytes([*range(9), *range(14, 20), *range(21, 26), *range(28, 32)])


@dataclass(frozen=True)
class Document:
    """The text of a data file."""

    name: str
    utf8: bytes
    encoding: str
    """What the file itself was in."""

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yields each line with its number, from 1."""
        return enumerate(self.utf8.decode().split("\n"), start=1)

    def offset_of(self, line: int) -> int:
        """Finds where a line starts, skipping whole blocks while it is still far."""
        start, left = 0, line - 1
        while start < len(self.utf8) and (in_block := self.utf8.count(b"\n", start, start + 2**16)) < left:
            start, left = start + 2**16, left - in_block
        for _ in range(left):
            start = self.utf8.find(b"\n", start) + 1 or len(self.utf8)
        return start

    def span(self, line: int) -> Span:
        """Returns the place of a line, with its text."""
        start = self.offset_of(line)
        excerpt = self.utf8[start : start + _LONGEST_EXCERPT].partition(b"\n")[0].decode(errors="ignore")
        return Span(self.name, line, excerpt=excerpt)

    def span_at(self, offset: int) -> Span:
        return self.span(self.utf8.count(b"\n", 0, offset) + 1)


def span_in_file(path: Path, name: str, encoding: str, line: int) -> Span:
    """Returns the place of a line in a file that is no longer in memory. Its text is left out if it cannot be read."""
    try:
        with path.open("rb") as file:
            content = compression.decompressing(file, compression.compression_of(file.peek(16)))
            with io.TextIOWrapper(content, encoding, "replace") as lines:
                text = next(islice(lines, line - 1, None), "")
    except compression.FAULTS:
        return Span(name, line)
    return Span(
        name, line, excerpt=text.rstrip("\n").removeprefix("\ufeff").encode()[:_LONGEST_EXCERPT].decode(errors="ignore")
    )


def decoded(name: str, content: bytes, chosen: str | None, say: Callable[[Diagnostic], None]) -> Document:
    """Decodes a file: by its byte-order mark, else as `chosen`, else as it declares or as its bytes suggest."""
    mark, marked = next((each for each in _MARKS if content.startswith(each[0])), (b"", None))
    content = content[len(mark) :]
    declared = _XML_ENCODING.match(content)
    encoding = marked or chosen or _wide_encoding(content)
    if not encoding and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    is_guess = not encoding and _first_fault(content) is not None
    if is_guess and _UTF8_LETTER.search(content) and _is_mostly_utf8(content):
        encoding, is_guess = "UTF-8", False
    if encoding or is_guess:
        encoding = encoding or "Windows-1252"
        content = _as_utf8(name, content, encoding)
    document = Document(name, _with_line_feeds(content).rstrip(b"\x1a"), encoding or "UTF-8")
    if b"\0" in content:
        document = _without_nuls(document, say)
    if is_guess:
        say(_guess_made(document))
    return document


def _without_nuls(document: Document, say: Callable[[Diagnostic], None]) -> Document:
    """Replaces a few stray NULs in a text, and refuses a file that has them as binary files do."""
    text = document.utf8
    first, count = text.index(0), text.count(0)
    span = Span(document.name, document.span_at(first).line)
    controls = len(text[: 2**16]) - len(text[: 2**16].translate(None, _CONTROLS))
    if span.line == 1 or controls > 1 + min(len(text), 2**16) // 100 or count > 1 + len(text) // 100:
        hint = 'Save it as CSV or xlsx. If it is text, name its encoding: `with encoding = "utf-16"`.'
        raise TacmmError(error("not-text", "This file holds NUL characters, so it is not text.", hint, span))
    message = (
        f"This file holds {counted(count, 'NUL character')}, dropped at the end of a cell and else read as `\ufffd`."
    )
    say(warning("nul-in-text", message, "That matters only in a name, a number or a date. Mend those cells.", span))
    return replace(document, utf8=_PADDING.sub(b"", text).replace(b"\0", "\ufffd".encode()))


def _with_line_feeds(content: bytes) -> bytes:
    return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in content else content


def _wide_encoding(content: bytes) -> str | None:
    """Recognises UTF-16 without a byte-order mark, where every other byte is mostly 0."""
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) * 16 > len(content[:4096]) and min(even, odd) * 8 < max(even, odd):
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None


def _first_fault(content: bytes) -> int | None:
    """Finds the offset at which the content stops being UTF-8, if it does."""
    start = len(content) if content.isascii() else 0
    while start < len(content):
        try:
            start += codecs.utf_8_decode(content[start : start + _BLOCK], "strict", start + _BLOCK >= len(content))[1]
        except UnicodeDecodeError as problem:
            return start + problem.start
    return None


def _is_mostly_utf8(content: bytes) -> bool:
    """Whether the content is UTF-8 with a few stray bytes. Reading it in another encoding would garble the rest."""
    text = content[:_BLOCK].decode(errors="replace")
    faults = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - faults >= faults / 4


def require_known_encoding(encoding: str | None) -> None:
    """Refuses a name that is not that of a text encoding."""
    try:
        b"text".decode(encoding or "utf-8", "replace")
    except (LookupError, ValueError):
        hint = 'Some encodings are "utf-8", "utf-16", "windows-1252", "windows-1251" and "shift-jis".'
        raise TacmmError(error("unknown-encoding", f"There is no text encoding `{encoding}`.", hint)) from None


def _as_utf8(name: str, content: bytes, encoding: str) -> bytes:
    require_known_encoding(encoding)
    if codecs.lookup(encoding).name == "cp1252":
        return from_windows_1252(content).encode()
    try:
        return content.decode(encoding).encode()
    except UnicodeError as problem:
        before = content[: problem.start if isinstance(problem, UnicodeDecodeError) else 0]
        line = _with_line_feeds(before.decode(encoding, "replace").encode(errors="replace")).count(b"\n") + 1
        hint = 'Save the whole file as UTF-8, or name its encoding, such as `with encoding = "windows-1250"`.'
        message = f"This line is not {encoding} text."
        raise TacmmError(error("wrong-encoding", message, hint, Span(name, line))) from None


def _guess_made(document: Document) -> Diagnostic:
    """Says that Windows-1252 was a guess: as a warning if the text looks wrong in it, and else as a note."""
    hint = 'If its letters look wrong, name the encoding, such as `with encoding = "windows-1251"`.'
    message = "This file is not UTF-8, so it was read as Windows-1252."
    # Western words rarely have three accented letters in a row; words in another alphabet have nothing else.
    if foreign := re.search(rb"[\x80-\xff]{6}", document.utf8):
        return warning("encoding-guessed", message, hint, document.span_at(foreign.start()))
    accented = re.search(rb"[\x80-\xff]", document.utf8)
    return note("encoding-guessed", message, hint, document.span_at(accented.start() if accented else 0))
