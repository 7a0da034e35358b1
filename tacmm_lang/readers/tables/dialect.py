"""Finds the separator of delimited text, from its first rows."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.names import names_ends
from tacmm_lang.readers.tables.records import BLANKS, COMMENT_MARKS, Record, records, trimmed

SAMPLE_ROWS = 200

_SAMPLE_BYTES = 2**19
_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", BLANKS: "space"}
_SPELLINGS = {name: separator for separator, name in _NAMES.items()} | {"\\t": "\t", "whitespace": BLANKS}
_DECLARATION = re.compile(r'"?sep=(.)"?[;,\t ]*', re.IGNORECASE)
_LEADING_COMMENTS = re.compile(rb"(?:[#%].*\n|[ \t]*\n)*+")
_ONLY_NUMBERS = re.compile(r"[\d.eE+\- \t]*")
_DECIMAL_COMMA_LAST = re.compile(r"[^,]+[ \t][^,]+[ \t]-?\d+(,\d+)?\s*")


@dataclass(frozen=True)
class Sample:
    """The first rows of a table that are not empty, trimmed."""

    rows: Sequence[Record]
    span: Callable[[int], Span]
    separator: str | None = None


def sampled(reading: Reading) -> Sample:
    lines = _first_lines(reading.document.utf8)
    separator = _chosen(reading)
    if declaration := _DECLARATION.fullmatch(lines[0]):
        separator, lines[0] = separator or declaration[1], ""
    separator = separator or _likeliest(lines, wants_ends=reading.request.purpose != "nodes")
    reading.findings["separator"] = _NAMES.get(separator, separator)
    return Sample(_rows(lines, separator), reading.document.span, separator)


def _first_lines(utf8: bytes) -> list[str]:
    comments = _LEADING_COMMENTS.match(utf8, 0, 8 * _SAMPLE_BYTES)
    start = comments.end() if comments else 0
    end = utf8.find(b"\n", start + _SAMPLE_BYTES)
    lines = utf8[: end if end >= 0 else None].decode().split("\n")
    return lines[: utf8.count(b"\n", 0, start) + 5 * SAMPLE_ROWS]


def _rows(lines: Sequence[str], separator: str) -> list[Record]:
    rows = (row._replace(cells=list(map(trimmed, row.cells))) for row in records(lines, 1, separator))
    return list(islice((row for row in rows if any(row.cells)), max(SAMPLE_ROWS, len(lines) - 4 * SAMPLE_ROWS)))


def _chosen(reading: Reading) -> str | None:
    written = reading.options.get("separator", "\t" if reading.options.get("format") == "tsv" else None)
    if written is None:
        return None
    separator = _SPELLINGS.get(str(written).lower(), str(written))
    if len(separator) != 1 or separator in '"\n\r\0':
        hint = 'Write one character, such as `separator = ";"`, or `"tab"` or `"space"`.'
        raise TacmmError(error("bad-separator", f"`{written}` cannot be a separator.", hint))
    return separator


def _likeliest(lines: Sequence[str], wants_ends: bool) -> str:
    body = [line for line in lines if line.strip() and not line.startswith(COMMENT_MARKS)][:SAMPLE_ROWS]
    body = body or [line for line in lines if line.strip()][:SAMPLE_ROWS]
    text = "\n".join(body)
    rows = {each: _rows(body, each) for each in _NAMES if each == BLANKS or each in text}
    for separator, found in rows.items():
        if wants_ends and separator != BLANKS and any(names_ends(row.cells) for row in found[:30]):
            return separator
    is_numeric = _ONLY_NUMBERS.fullmatch(" ".join(body[1:] or body)) and re.search(r"\d +\d", text)
    if is_numeric or (
        wants_ends and rows.keys() <= {",", BLANKS} and all(map(_DECIMAL_COMMA_LAST.fullmatch, body[1:] or body))
    ):
        return BLANKS
    shares = {separator: _steadiness(found) for separator, found in rows.items()}
    best = max((each for each in shares if each != BLANKS), key=shares.__getitem__, default=",")
    if shares.get(best, 0) >= 0.5 or shares.get(best, 0) >= shares[BLANKS]:
        return best
    # A list of names such as "Ann Lee" is one column.
    return BLANKS if wants_ends or re.match(r"(node_?)?id\s", text, re.IGNORECASE) or is_numeric else best


def _steadiness(rows: Sequence[Record]) -> float:
    """The share of the rows that have the commonest number of cells, if that is more than one."""
    counts = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return max(counts.values()) / len(rows) if counts else 0
