"""The formats that can be read.

Each has a module with a `TITLE`. That of a format with columns has `table(reading) -> InputTable`, and any other has
`read(reading) -> Listing`.
"""

from collections.abc import Mapping
from typing import NamedTuple

from tacmm_lang.data_requests import INPUT_OPTIONS, Feature, FormatName


class Format(NamedTuple):
    module: str
    features: tuple[Feature, ...] = ()
    """What it has of the things that some options need."""
    start: str | None = None
    """A pattern for the start of its text, in any case. A file called .csv or .tsv is not tried against it."""
    suffixes: tuple[str, ...] = ()
    """The names that give a file this format, if no `start` matches."""


_ATTRIBUTES: tuple[Feature, ...] = ("attributes",)
_COLUMNS: tuple[Feature, ...] = ("attributes", "ids", "columns")
_TABLE: tuple[Feature, ...] = (*_COLUMNS, "node table")
_DELIMITED: tuple[Feature, ...] = ("header", "separator")
_TEXT_TABLE = Format("text", (*_TABLE, *_DELIMITED))
_PAJEK_START = r"(%.*\s++)*+(\*(network|vertices)\s|(.*\n){1,5}\*vertices +\d+( +\d+)? *$)"
_MPX_START = r"(--.*\s++)*+#\s?(type|version|layers|(actor|vertex|node|edge) attributes|actors|vertices) *$"
_MUXVIZ_START = r"[^;\n]*\.(edges|edgelist);[^;\n]*(;[^;\n]*)?$|[^;\n]*\.(txt|csv);[^;\n]*;[^;\n]*\.(txt|csv|nodes) *$"

FORMATS: Mapping[FormatName, Format] = {
    "csv": _TEXT_TABLE,
    "tsv": _TEXT_TABLE,
    "matrix": _TEXT_TABLE,
    "xlsx": Format("xlsx", (*_TABLE, "header", "sheets")),
    "parquet": Format("parquet", _TABLE),
    "concordance": Format("concordance", (*_TABLE, "header")),
    "mail": Format("..mail.listing", ("ids", "mail")),
    "konect": Format("konect", (*_COLUMNS, "separator")),
    "comune": Format("comune", _DELIMITED),
    "sif": Format("sif"),
    "cyjs": Format("cyjs", _ATTRIBUTES, None, (".cyjs",)),
    "nodelink": Format("nodelink", _ATTRIBUTES),
    "mtx": Format("mtx", (), r"%%?MatrixMarket"),
    "graphml": Format("graphml", _ATTRIBUTES, r"(?=<)(?s:.*?)<(\w+:)?graphml\b", (".graphml",)),
    "gexf": Format("gexf", _ATTRIBUTES, r"(?=<)(?s:.*?)<(\w+:)?gexf\b", (".gexf",)),
    "pajek": Format("pajek", (), _PAJEK_START, (".net", ".paj")),
    "dl": Format("dl", (), r"dl[\s,]+(n[rcm]?\s*[=\s]\s*\d|format\b)", (".dl",)),
    "mpx": Format("mpx", _ATTRIBUTES, _MPX_START, (".mpx",)),
    "gml": Format("gml", _ATTRIBUTES, r"((#|creator\s|version\s).*\s++)*+graph\s*\[", (".gml",)),
    "gdf": Format("gdf", _ATTRIBUTES, r"nodedef>", (".gdf",)),
    "muxviz": Format("..building.muxviz", _DELIMITED, _MUXVIZ_START),
}
"""By the name that the `format` option gives each. Their starts are tried in this order."""


def takes(format_name: FormatName | None, option: str) -> bool:
    """Whether an option means anything in a format. Data from a program has no format, and takes all."""
    return format_name is None or INPUT_OPTIONS[option].needs in (None, *FORMATS[format_name].features)
