"""Finds the format of a file, or names the kind that tacmm does not read, so that none is misread as a table.

What a file holds counts for more than what it is called.
"""

import re
from pathlib import PurePath
from typing import NamedTuple

from tacmm_lang.data_requests import FormatName
from tacmm_lang.diagnostics import Fix, TacmmError, error
from tacmm_lang.readers.files.chats import refuse_chat_text
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats import FORMATS
from tacmm_lang.readers.mail.mailbox import starts_like_mail

_BINARY_STARTS: dict[bytes, FormatName] = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xlsx", b"PAR1": "parquet"}
_KONECT = re.compile(r"%[ \t]*(sym|asym|bip)([ \t]+[a-z]+)?[ \t]*\n")
_CONCORDANCE = re.compile("þ[^\n]*þ\x14")
_JSON = re.compile(r'\{\s*"[^"\n]*"\s*:|\[\s*[{\[]')
_MARKUP = re.compile(r"<(\?xml|!doctype|html|table)\b", re.IGNORECASE)
_CYTOSCAPE_JSON = (
    rb'"elements"\s*:\s*[{\[]|(\A\s*|"(nodes|edges)"\s*:\s*)\[\s*\{\s*"(data|group)"\s*:\s*(\{|"(nodes|edges)")'
)
_NODE_LINK_JSON = re.compile(rb'"(edges|links)"\s*:\s*\[')
_UNPACK = "Unpack it, and name the file to read."
_EXPORT_MAIL = "Export the mail as mbox or .eml, for example with `readpst` or `msgconvert`."


def format_of(reading: Reading) -> FormatName:
    """Returns the name of the format, as the `format` option spells it."""
    chosen = reading.options.get("format")
    content = reading.content  # Only once a zip is open is the name of its file known.
    suffix = PurePath(reading.file_name).suffix.lower()
    _refuse_foreign_binary(reading, suffix)
    for signature, name in _BINARY_STARTS.items():
        if content.startswith(signature) and chosen in (None, "matrix"):
            return name
    if chosen:
        return chosen
    if suffix in (".xlsx", ".parquet") and b"\0" in content[:4096] and not content.startswith(b"\xff"):
        return "xlsx" if suffix == ".xlsx" else "parquet"
    return _text_format(reading, suffix)


def _text_format(reading: Reading, suffix: str) -> FormatName:
    start = reading.document.utf8[:20_000].decode(errors="ignore").lstrip()
    refuse_chat_text(start, reading.whole_file)
    if _CONCORDANCE.match(start):
        return "concordance"
    if _KONECT.match(start):
        return "konect"
    if suffix not in (".csv", ".tsv"):
        for name, each in FORMATS.items():
            if each.start and re.match(each.start, start, re.IGNORECASE | re.MULTILINE):
                return name
    for name, each in FORMATS.items():
        if suffix in each.suffixes:
            return name
    is_json = _JSON.match(start) or (suffix == ".json" and "{" in start)
    if is_json and re.search(_CYTOSCAPE_JSON, reading.document.utf8):
        return "cyjs"
    if is_json and _NODE_LINK_JSON.search(reading.document.utf8):
        return "nodelink"
    if is_json or _MARKUP.match(start):
        message = "This file holds XML, HTML or JSON of a kind that tacmm does not read."
        hint = "Export it as CSV, xlsx, GraphML, GEXF or node-link JSON."
        raise TacmmError(error("unknown-format", message, hint, reading.whole_file))
    if suffix == ".sif" and {"source", "target"}.isdisjoint(reading.options):
        return "sif"
    if reading.file_name.lower().endswith("_multiplex.edges") and "source" not in reading.options:
        return "comune"
    _refuse_foreign_text(reading, start, suffix)
    return "csv"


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


def _refuse_foreign_binary(reading: Reading, suffix: str) -> None:
    """Refuses an archive, a database or the like."""
    for binary in _BINARIES:
        if re.match(binary.start, reading.content) and binary.suffix in ("", suffix):
            message = f"This file is {binary.kind}, which tacmm does not read."
            raise TacmmError(error("unknown-format", message, binary.hint, reading.whole_file))


def _refuse_foreign_text(reading: Reading, start: str, suffix: str) -> None:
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
