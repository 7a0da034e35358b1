"""Takes a file through the stages of reading: its format, its table, its schema, and then its layers."""

import importlib
from dataclasses import replace
from functools import cache, partial
from types import ModuleType

from tacmm_lang.common import progress
from tacmm_lang.data_requests import DataRequest, FormatName
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, warning
from tacmm_lang.network import Dataset, Records
from tacmm_lang.network.layer import LazyRecords
from tacmm_lang.readers.building.datasets import normalised
from tacmm_lang.readers.building.tables import table_listing
from tacmm_lang.readers.detection import format_of
from tacmm_lang.readers.files.large_files import read_start_only
from tacmm_lang.readers.files.limits import BYTES_PER_WORD, naming_lack_of_memory, require_format_fits
from tacmm_lang.readers.files.many_files import part_readings, stands_for_many
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats import FORMATS, takes
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.mail.finding import is_mail
from tacmm_lang.readers.tables.table import InputTable

_GUESSES = ("encoding-guessed", "several-sheets", "separator-guessed", "doubtful-header", "line-skipped",
            "columns-guessed", "weight-guessed", "read-as-matrix")  # fmt: skip


def dataset(reading: Reading) -> Dataset:
    """Reads the file, or the files, that a data statement names."""
    with progress.task(f"Reading {reading.name}"), naming_lack_of_memory(reading.whole_file):
        try:
            return normalised(reading, _listing(reading))
        except TacmmError as fault:
            raise TacmmError(*fault.diagnostics, *_guesses_behind(reading, fault)) from None


def with_records_on_demand(request: DataRequest, found: Dataset) -> Dataset:
    """Lets a long plain list find its records by reading its file again, so that ranking it pays nothing for them."""
    digests = found.digests

    @cache
    def read_again() -> dict[str, Records]:
        again = dataset(Reading(request, keeps_records=True))
        if again.digests != digests:
            message = f"`{request.shown_path}` has changed since it was read, so its records cannot be looked up."
            raise TacmmError(error("file-changed", message, "Run this again once the file is complete.", request.span))
        return {name: layer.records for name, layer in again.layers.items()}

    def rows_of(name: str) -> Records:
        return read_again()[name]

    layers = {name: each.with_lazy_records(LazyRecords(partial(rows_of, name))) for name, each in found.layers.items()}
    return replace(found, layers=layers)


def _guesses_behind(reading: Reading, fault: TacmmError) -> list[Diagnostic]:
    """Lists what was guessed before a fault was met, as a wrong guess is often its cause."""
    guesses = (each for each in reading.diagnostics if each.code in _GUESSES and each not in fault.diagnostics)
    return list(dict.fromkeys(guesses))


def _listing(reading: Reading) -> Listing:
    if not stands_for_many(reading.request.path):
        return _listing_of_one(reading)
    if reading.request.path.is_dir() and is_mail(reading):
        return _mail_listing(reading, [])
    from tacmm_lang.readers.building.joining import joined_listing

    parts = part_readings(reading)
    if all(map(is_mail, parts)):
        return _mail_listing(reading, parts)
    return joined_listing(reading, parts, _listing_of_one)


def _listing_of_one(reading: Reading) -> Listing:
    if is_mail(reading):
        return _mail_listing(reading, [])
    module = _module_for(reading)
    listing: Listing = table_listing(reading, module.table(reading)) if _has_columns(reading) else module.read(reading)
    return listing


def table_of(reading: Reading) -> InputTable | None:
    """Reads one file as far as its cells. None if it is no table, but mail or a network format."""
    if reading.request.path.is_dir() or is_mail(reading):
        return None
    module = _module_for(reading)
    if not takes(reading.format, "id"):
        return None
    table: InputTable = module.table(reading)
    return table


def _module_for(reading: Reading) -> ModuleType:
    read_start_only(reading, format_of)
    name = format_of(reading)
    if name in BYTES_PER_WORD:
        require_format_fits(name, reading.content, reading.whole_file)
    path = FORMATS[name].module
    module = importlib.import_module(path if path.startswith(".") else f".{path}", "tacmm_lang.readers.formats")
    announce(reading, name, module.TITLE)
    return module


def _has_columns(reading: Reading) -> bool:
    return takes(reading.format, "source")


def _mail_listing(reading: Reading, parts: list[Reading]) -> Listing:
    from tacmm_lang.readers.mail.listing import TITLE, mail_listing

    announce(reading, "mail", TITLE)
    return mail_listing(reading, parts)


def announce(reading: Reading, format_name: FormatName, title: str) -> None:
    """Records the format, and warns of each option that means nothing for it."""
    reading.format, reading.detected = format_name, {"format": title} | reading.detected
    for option in list(reading.options):
        if not takes(format_name, option):
            message = f"`{option}` has no effect on this file, which was read as {title}."
            hint = "Leave the option out, or name another format, such as `with format = csv`."
            reading.diagnostics.append(warning("option-unused", message, hint))
            del reading.options[option]  # type: ignore[misc]
