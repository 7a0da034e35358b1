"""Sends a file to the module for its format."""

import importlib

from tacmm_lang import progress
from tacmm_lang.diagnostics import warning
from tacmm_lang.network import Dataset
from tacmm_lang.readers.detection import TABLE_FORMATS, format_of
from tacmm_lang.readers.limits import BYTES_PER_WORD, naming_lack_of_memory, require_format_fits
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.logs.many_files import part_readings, stands_for_many
from tacmm_lang.readers.mail.finding import is_mail
from tacmm_lang.readers.normalising import normalised
from tacmm_lang.readers.reading import Reading

_TABLES = (*TABLE_FORMATS, "xlsx", "parquet")
_WITH_COLUMNS = (*_TABLES, "konect")
_WITH_ATTRIBUTES = (*_WITH_COLUMNS, "mpx", "graphml", "gexf", "gml", "cyjs", "nodelink")
_FORMATS_BY_OPTION = {
    **dict.fromkeys(("source", "target", "split", "source_prefix", "target_prefix"), _WITH_COLUMNS),
    **dict.fromkeys(("id", "merge"), _TABLES),
    **dict.fromkeys(("weight", "layer", "label", "time"), _WITH_ATTRIBUTES),
    **dict.fromkeys(("addresses", "missing"), (*_WITH_COLUMNS, "mail")),
    "header": (*TABLE_FORMATS, "xlsx", "comune", "muxviz"),
    "separator": (*TABLE_FORMATS, "comune", "muxviz", "konect", "sif"),
    "sheet": ("xlsx",),
}


def dataset(reading: Reading) -> Dataset:
    """Reads the file, or the files, that a data statement names."""
    with progress.task(f"Reading {reading.name}"), naming_lack_of_memory(reading.whole_file):
        return normalised(reading, _listing(reading))


def _listing(reading: Reading) -> Listing:
    if not stands_for_many(reading.request.path) or (reading.request.path.is_dir() and is_mail(reading)):
        return _listing_of_one(reading)
    from tacmm_lang.readers.logs.joining import joined_listing

    parts = part_readings(reading)
    if all(map(is_mail, parts)):
        return _mail_listing(reading, parts)
    return joined_listing(reading, parts, _listing_of_one)


def _listing_of_one(reading: Reading) -> Listing:
    """Calls `read(reading) -> Listing` in the module `formats/NAME.py`."""
    if is_mail(reading):
        return _mail_listing(reading, [])
    name = format_of(reading)
    if name in BYTES_PER_WORD:
        require_format_fits(name, reading.content, reading.whole_file)
    module = importlib.import_module(f"tacmm_lang.readers.formats.{'text' if name in TABLE_FORMATS else name}")
    _announce(reading, name, module.TITLE)
    listing: Listing = module.read(reading)
    return listing


def _mail_listing(reading: Reading, parts: list[Reading]) -> Listing:
    from tacmm_lang.readers.formats.mail import TITLE
    from tacmm_lang.readers.logs.mail import mail_listing

    _announce(reading, "mail", TITLE)
    return mail_listing(reading, parts)


def _announce(reading: Reading, format_name: str, title: str) -> None:
    """Records the format, and warns of each option that means nothing for it."""
    reading.findings = {"format": title} | reading.findings
    for option in list(reading.options):
        if format_name not in _FORMATS_BY_OPTION.get(option, (format_name,)):
            message = f"`{option}` has no effect on this file, which was read as {title}."
            hint = "Leave the option out, or name another format, such as `with format = csv`."
            reading.diagnostics.append(warning("option-unused", message, hint))
            del reading.options[option]
