"""Finds the separator of delimited text, and takes a sample of its rows."""

import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import BinaryIO

from tacmm_lang.diagnostics import Fix, Span, TacmmError, error, warning
from tacmm_lang.readers.files import large_files
from tacmm_lang.readers.files.contents import opening
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables.guesses import Certain, Decision, Guess, settled
from tacmm_lang.readers.tables.names import names_ends
from tacmm_lang.readers.tables.rows import BLANKS, COMMENT_MARKS, CutShort, TextRow, split_rows, trimmed
from tacmm_lang.values.numbers import looks_numeric

SAMPLE_ROWS = 200

_SAMPLE_BYTES = 2**19
_LATER_ROWS = 50
_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", BLANKS: "space"}
"""The separators that are found by themselves. Of two that fit equally well, the earlier is taken."""
_SPELLINGS = {name: separator for separator, name in _NAMES.items()} | {"\\t": "\t", "whitespace": BLANKS}
_DECLARATION = re.compile(r'"?sep=(.)"?[;,\t ]*', re.IGNORECASE)
_LEADING_COMMENTS = re.compile(rb"(?:[#%].*\n|[ \t]*\n)*+")
_ONLY_NUMBERS = re.compile(r"[\d.eE+\- \t]*")
_DECIMAL_COMMA_LAST = re.compile(r"[^,]+[ \t][^,]+[ \t]-?\d+(,\d+)?\s*")
_ID_HEADER = re.compile(r"[#% ]*((node_?)?id|index)\s", re.IGNORECASE)
_QUOTED = re.compile(r'"[^"\n]*"')


@dataclass(frozen=True)
class Sample:
    """The rows from which a table's layout is decided. They are trimmed, and none is empty."""

    rows: Sequence[TextRow]
    """The first rows."""
    span: Callable[[int], Span]
    """Gives the place of a line."""
    separator: str | None = None
    is_whole: bool = True
    """Whether `rows` are all the rows."""
    later_rows: Sequence[TextRow] = ()
    """Rows from all over the rest, which show whether a column keeps rising. Their lines are not known."""


def sampled(reading: Reading) -> Sample:
    """Finds the separator, and splits the first rows with it."""
    utf8, is_only_start = reading.document.utf8, large_files.file_start(reading) is not None
    comments = _LEADING_COMMENTS.match(utf8, 0, 8 * _SAMPLE_BYTES)
    start = comments.end() if comments else 0
    if is_only_start and start > len(utf8) // 2:
        large_files.read_whole(reading)
        return sampled(reading)
    comment_count = utf8.count(b"\n", 0, start)
    end = utf8.find(b"\n", start + _SAMPLE_BYTES) + 1 or len(utf8)
    every_line = utf8[:end].decode().split("\n")
    lines = every_line[: comment_count + 5 * SAMPLE_ROWS]
    separator = _asked_separator(reading)
    if declaration := _DECLARATION.fullmatch(lines[0]):
        separator, lines[0] = separator or declaration[1], ""
    separator = separator or settled(reading, _likeliest(reading, lines))
    reading.detected["separator"] = _NAMES.get(separator, separator)
    every_line[0] = lines[0]
    rows = _rows(every_line, separator, comment_count + SAMPLE_ROWS)
    if is_only_start or end < len(utf8):  # The lines of a cell that the sample cuts short are no rows.
        rows = list(takewhile(lambda row: not isinstance(row, CutShort), rows)) or rows
    rest = reading.document.offset_of(rows[-1].line + 1) if rows else len(utf8)
    is_whole = not is_only_start and len(utf8) - rest < _SAMPLE_BYTES and not utf8[rest:].strip(b" \t\n,;")
    later = []
    if rows and not is_whole:
        with opening(reading.request.path, reading.name, reading.request.span):
            text = reading.request.path.open("rb") if is_only_start else io.BytesIO(utf8)
            with text:
                later = _later_rows(text, rest, separator, len(rows[-1].cells))
    return Sample(rows, reading.document.span, separator, is_whole, later)


def _rows(lines: Sequence[str], separator: str, most: int = SAMPLE_ROWS) -> list[TextRow]:
    rows = (row._replace(cells=list(map(trimmed, row.cells))) for row in split_rows(lines, 1, separator))
    return list(islice((row for row in rows if any(row.cells)), most))


def _later_rows(text: BinaryIO, start: int, separator: str, width: int) -> list[TextRow]:
    """Takes lines at even distances. One of another width may be part of a quoted cell, and is passed over."""
    size, line_at = text.seek(0, io.SEEK_END), {}
    for offset in range(start, size, (size - start) // _LATER_ROWS + 1):
        text.seek(offset)
        text.readline(_SAMPLE_BYTES)
        line_start = text.tell()
        line_at[line_start] = text.readline(2000).decode(errors="ignore").partition("\r")[0].rstrip("\n")
    lines = line_at.values()
    rows = [row for line in lines for row in _rows([line], separator)]
    return [row for row in rows if len(row.cells) == width and not row.is_unclosed]


def _asked_separator(reading: Reading) -> str | None:
    written = reading.options.get("separator", "\t" if reading.options.get("format") == "tsv" else None)
    if written is None:
        return None
    separator = _SPELLINGS.get(str(written).lower(), str(written))
    if len(separator) != 1 or separator in '"\n\r\0':
        hint = 'Write one character, such as `separator = ";"`, or `"tab"` or `"space"`.'
        raise TacmmError(error("bad-separator", f"`{written}` cannot be a separator.", hint))
    return separator


def _likeliest(reading: Reading, lines: Sequence[str]) -> Decision[str]:
    """Chooses the separator that gives a header with the usual names, or else the steadiest number of cells."""
    wants_ends = reading.request.purpose != "nodes"
    body = [line for line in lines if line.strip() and not _is_comment(line)][:SAMPLE_ROWS]
    body = body or [line for line in lines if line.strip()][:SAMPLE_ROWS]
    text = _QUOTED.sub('""', "\n".join(body))
    marks = [each for each in _NAMES if each != BLANKS and each in text]
    for mark in marks if wants_ends else ():
        if any(names_ends(row.cells) for row in _rows(body, mark, 30)):
            return Certain(mark)
    rows = {each: _rows(body, each) for each in (*marks, BLANKS)}
    shares = {separator: _steadiness(found) for separator, found in rows.items()}
    if wants_ends and shares[BLANKS] == 1 and names_ends(rows[BLANKS][0].cells):
        return Certain(BLANKS)
    below_header = body[1:] or body
    is_numeric = _ONLY_NUMBERS.fullmatch(" ".join(below_header)) and re.search(r"\d +\d", text)
    has_decimal_commas = rows.keys() <= {",", BLANKS} and all(map(_DECIMAL_COMMA_LAST.fullmatch, below_header))
    if is_numeric or (wants_ends and has_decimal_commas):
        return Certain(BLANKS)
    best = max((each for each in shares if each != BLANKS), key=shares.__getitem__, default=",")
    if shares.get(best, 0) >= min(0.5, shares[BLANKS]):
        return _unless_rivalled(reading, best, rows, shares)
    # In a node file, a list of names such as "Ann Lee" is one column.
    is_numbered = shares[BLANKS] == 1 and all(row.cells[0].isdecimal() for row in rows[BLANKS][1:] or rows[BLANKS])
    has_id_column = is_numbered or any(map(_ID_HEADER.match, [*takewhile(_is_comment, lines), *body[:1]]))
    return Certain(BLANKS if wants_ends or has_id_column else best)


def _is_comment(line: str) -> bool:
    return line.startswith(COMMENT_MARKS)


def _unless_rivalled(
    reading: Reading, best: str, rows: dict[str, list[TextRow]], shares: dict[str, float]
) -> Decision[str]:
    """Takes `best`: as a guess if another mark splits every row as evenly, and is not just a decimal comma."""
    for rival in ";,|":
        if best in (rival, "\t") or shares.get(rival) != 1:
            continue
        if not all(looks_numeric(cell) for row in rows[best] for cell in row.cells if rival in cell):
            message = f"The rows were split at each {_NAMES[best]}, though every one also holds a {_NAMES[rival]}."
            fixes = Fix.of(separator=best), Fix.of(separator=rival)
            hint = f"Say which parts the columns: {fixes[0]} or {fixes[1]}."
            return Guess(best, warning("separator-guessed", message, hint, reading.whole_file).offering(*fixes))
    return Certain(best)


def _steadiness(rows: Sequence[TextRow]) -> float:
    """Returns the share of the rows that have the commonest number of cells, if that is more than one."""
    counts = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return max(counts.values()) / len(rows) if counts else 0
