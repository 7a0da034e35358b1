"""Finds the format of a file. What it holds counts for more than what it is called."""

import re
from pathlib import PurePath

from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.readers.reading import Reading

TABLE_FORMATS = ("csv", "tsv", "matrix")

_BINARY_STARTS = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xlsx", b"PAR1": "parquet"}
_OTHER_ARCHIVES = (b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a")
_TEXT_STARTS = {
    "mtx": r"%%?MatrixMarket",
    "graphml": r"(?=<)(?s:.*?)<(\w+:)?graphml\b",
    "gexf": r"(?=<)(?s:.*?)<(\w+:)?gexf\b",
    "pajek": r"(%.*\s++)*+(\*(network|vertices)\s|(.*\n){1,5}\*vertices +\d+( +\d+)? *$)",
    "dl": r"dl[\s,]+(n[rcm]?\s*[=\s]\s*\d|format\b)",
    "mpx": r"(--.*\s++)*+#\s?(type|version|layers|(actor|vertex|node|edge) attributes|actors|vertices) *$",
    "gml": r"((#|creator\s|version\s).*\s++)*+graph\s*\[",
    "muxviz": r"[^;\n]*\.(edges|edgelist);[^;\n]*(;[^;\n]*)?$|[^;\n]*\.(txt|csv);[^;\n]*;[^;\n]*\.(txt|csv|nodes) *$",
}
"""How each format begins. A file called .csv or .tsv is not tried against these."""
_SUFFIXES = {".net": "pajek", ".paj": "pajek"} | {
    f".{name}": name for name in ("mpx", "dl", "graphml", "gexf", "gml", "cyjs")
}
_KONECT = re.compile(r"%[ \t]*(sym|asym|bip)([ \t]+[a-z]+)?[ \t]*\n")
_JSON = re.compile(r'\{\s*"[^"\n]*"\s*:|\[\s*[{\[]')
_MARKUP = re.compile(r"<(\?xml|!doctype|html|table)\b", re.IGNORECASE)
_CYTOSCAPE_JSON = re.compile(
    rb'"elements"\s*:\s*[{\[]|(\A\s*|"(nodes|edges)"\s*:\s*)\[\s*\{\s*"(data|group)"\s*:\s*(\{|"(nodes|edges)")'
)
_NODE_LINK_JSON = re.compile(rb'"(edges|links)"\s*:\s*\[')


def format_of(reading: Reading) -> str:
    """Returns the name of the format, as the `format` option spells it."""
    chosen: str | None = reading.options.get("format")
    for signature, name in _BINARY_STARTS.items():
        if reading.content.startswith(signature) and chosen in (None, "matrix"):
            return name
    if reading.content.startswith(_OTHER_ARCHIVES):
        message = "This file is packed in a way that tacmm does not read."
        raise TacmmError(error("unknown-format", message, "Unpack it, or pack it with gzip.", reading.whole_file))
    if chosen:
        return chosen
    suffix = PurePath(reading.file_name).suffix.lower()
    if suffix in (".xlsx", ".parquet") and b"\0" in reading.content[:4096] and not reading.content.startswith(b"\xff"):
        return suffix[1:]
    return _text_format(reading, suffix)


def _text_format(reading: Reading, suffix: str) -> str:
    start = reading.document.utf8[:20_000].decode(errors="ignore").lstrip()
    if _KONECT.match(start):
        return "konect"
    if suffix not in (".csv", ".tsv"):
        for name, pattern in _TEXT_STARTS.items():
            if re.match(pattern, start, re.IGNORECASE | re.MULTILINE):
                return name
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    is_json = _JSON.match(start) or (suffix == ".json" and "{" in start)
    if is_json and _CYTOSCAPE_JSON.search(reading.document.utf8):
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
    return "csv"
