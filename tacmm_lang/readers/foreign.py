"""Names the kinds of file that users bring and tacmm does not read, so that none is misread as a table."""

import re
from typing import NamedTuple

from tacmm_lang.diagnostics import Fix, TacmmError, error
from tacmm_lang.readers.mail.mailbox import starts_like_mail
from tacmm_lang.readers.reading import Reading

_UNPACK = "Unpack it, and name the file to read."
_EXPORT_MAIL = "Export the mail as mbox or .eml, for example with `readpst` or `msgconvert`."


class _Binary(NamedTuple):
    start: bytes
    kind: str
    hint: str
    suffix: str = ""


_BINARIES = (
    _Binary(rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    _Binary(rb"Rar!\x1a", "a RAR archive", _UNPACK),
    _Binary(rb"(?s).{257}ustar[\0 ][\0 0]{2}", "a tar archive", _UNPACK),
    _Binary(rb"!BDN", "an Outlook store", _EXPORT_MAIL),
    _Binary(rb"\xd0\xcf\x11\xe0", "an Outlook message", _EXPORT_MAIL, ".msg"),
    _Binary(rb"%PDF-\d", "a PDF", "Ask for the data as CSV or xlsx."),
    _Binary(rb"SQLite format 3\0", "an SQLite database", "Export the table of edges as CSV."),
    _Binary(rb"RD[XA][23]\n|X\n\0\0\0[\2\3]", "saved by R", "Write the table of edges with `write.csv`."),
)
_TEXT_STARTS = {
    "Graphviz's DOT": r"((//|#).*\s++)*+(strict\s+)?(di)?graph\b[^{\n,;]*\s*\{",
    "NetDraw's VNA": r"\*(node|tie) (data|properties)",
    "DIMACS": r"(c\b.*\s++)*+p [a-z]+ \d+ \d+ *\n(c\b.*\s++)*+[aen] \d",
}
_TEXT_SUFFIXES = {".adjlist": "an adjacency list (.adjlist)", ".lgl": "LGL", ".tgf": "TGF", ".metis": "METIS"}


def refuse_foreign_binary(reading: Reading, suffix: str) -> None:
    """Refuses an archive, a database or the like."""
    for binary in _BINARIES:
        if re.match(binary.start, reading.content) and binary.suffix in ("", suffix):
            message = f"This file is {binary.kind}, which tacmm does not read."
            raise TacmmError(error("unknown-format", message, binary.hint, reading.whole_file))


def refuse_foreign_text(reading: Reading, start: str, suffix: str) -> None:
    """Refuses text whose lines could pass for rows. A network format is let through if the options name columns."""
    if reading.inner_name and starts_like_mail(start.encode()):
        raise TacmmError(error("unknown-format", "This zip holds mail.", _UNPACK, reading.whole_file))
    if {"source", "target", "id"} & reading.options.keys() and suffix != ".adjlist":
        return
    kinds = (kind for kind, pattern in _TEXT_STARTS.items() if re.match(pattern, start, re.IGNORECASE))
    if kind := next(kinds, _TEXT_SUFFIXES.get(suffix)):
        message = f"This file seems to be {kind}, a format that tacmm does not read."
        hint = f"Export it as GraphML, or as a table of edges. If it is such a table, add {Fix.of(format='csv')}."
        raise TacmmError(error("unknown-format", message, hint, reading.whole_file))
