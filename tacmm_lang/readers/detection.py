"""Finds the format of a file. What it holds counts for more than what it is called."""

import re
from pathlib import PurePath

from tacmm_lang.data_requests import FormatName
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.readers.chats import refuse_chat_text
from tacmm_lang.readers.foreign import refuse_foreign_binary, refuse_foreign_text
from tacmm_lang.readers.formats import FORMATS
from tacmm_lang.readers.reading import Reading

_BINARY_STARTS: dict[bytes, FormatName] = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xlsx", b"PAR1": "parquet"}
_KONECT = re.compile(r"%[ \t]*(sym|asym|bip)([ \t]+[a-z]+)?[ \t]*\n")
_CONCORDANCE = re.compile("þ[^\n]*þ\x14")
_JSON = re.compile(r'\{\s*"[^"\n]*"\s*:|\[\s*[{\[]')
_MARKUP = re.compile(r"<(\?xml|!doctype|html|table)\b", re.IGNORECASE)
_CYTOSCAPE_JSON = (
    rb'"elements"\s*:\s*[{\[]|(\A\s*|"(nodes|edges)"\s*:\s*)\[\s*\{\s*"(data|group)"\s*:\s*(\{|"(nodes|edges)")'
)
_NODE_LINK_JSON = re.compile(rb'"(edges|links)"\s*:\s*\[')


def format_of(reading: Reading) -> FormatName:
    """Returns the name of the format, as the `format` option spells it."""
    chosen = reading.options.get("format")
    content = reading.content  # Only once a zip is open is the name of its file known.
    suffix = PurePath(reading.file_name).suffix.lower()
    refuse_foreign_binary(reading, suffix)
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
    refuse_foreign_text(reading, start, suffix)
    return "csv"
