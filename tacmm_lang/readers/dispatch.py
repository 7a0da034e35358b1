"""Sends a file to the module for its format."""

import importlib

from tacmm_lang import progress
from tacmm_lang.diagnostics import warning
from tacmm_lang.network import Dataset
from tacmm_lang.readers.detection import TABLE_FORMATS, format_of
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.normalising import normalised
from tacmm_lang.readers.reading import Reading

_TABLES = (*TABLE_FORMATS, "xlsx", "parquet")
_WITH_ATTRIBUTES = (*_TABLES, "mpx", "graphml", "gexf", "gml")
_FORMATS_BY_OPTION = {
    **dict.fromkeys(("source", "target", "id"), _TABLES),
    **dict.fromkeys(("weight", "layer", "label"), _WITH_ATTRIBUTES),
    "header": (*TABLE_FORMATS, "xlsx", "comune", "muxviz"),
    "separator": (*TABLE_FORMATS, "comune", "muxviz"),
    "sheet": ("xlsx",),
}


def dataset(reading: Reading) -> Dataset:
    """The module `formats/NAME.py` has a function `read(reading) -> Listing`."""
    with progress.task(f"Reading {reading.name}"):
        name = format_of(reading)
        module = importlib.import_module(f"tacmm_lang.readers.formats.{'text' if name in TABLE_FORMATS else name}")
        reading.findings = {"format": module.TITLE} | reading.findings
        _report_unused_options(reading, name)
        listing: Listing = module.read(reading)
        return normalised(reading, listing)


def _report_unused_options(reading: Reading, format_name: str) -> None:
    for option in reading.options:
        if format_name not in _FORMATS_BY_OPTION.get(option, (format_name,)):
            message = f"`{option}` has no effect on this file, which was read as {reading.findings['format']}."
            hint = "Leave the option out, or name another format, such as `with format = csv`."
            reading.diagnostics.append(warning("option-unused", message, hint))
