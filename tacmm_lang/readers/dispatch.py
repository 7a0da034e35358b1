"""Sends a file to the module for its format."""

import importlib

from tacmm_lang.common import progress
from tacmm_lang.diagnostics import Diagnostic, TacmmError, warning
from tacmm_lang.network import Dataset
from tacmm_lang.readers.detection import format_of
from tacmm_lang.readers.formats import FORMATS
from tacmm_lang.readers.limits import BYTES_PER_WORD, naming_lack_of_memory, require_format_fits
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.logs.many_files import part_readings, stands_for_many
from tacmm_lang.readers.mail.finding import is_mail
from tacmm_lang.readers.normalising import normalised
from tacmm_lang.readers.reading import Reading

_GUESSES = ("encoding-guessed", "several-sheets", "separator-guessed", "doubtful-header", "line-skipped",
            "columns-guessed", "weight-guessed", "read-as-matrix")  # fmt: skip


def dataset(reading: Reading) -> Dataset:
    """Reads the file, or the files, that a data statement names."""
    with progress.task(f"Reading {reading.name}"), naming_lack_of_memory(reading.whole_file):
        try:
            return normalised(reading, _listing(reading))
        except TacmmError as fault:
            raise TacmmError(*fault.diagnostics, *_guesses_behind(reading, fault)) from None


def _guesses_behind(reading: Reading, fault: TacmmError) -> list[Diagnostic]:
    """Lists what was guessed before a fault was met, as a wrong guess is often its cause."""
    guesses = (each for each in reading.diagnostics if each.code in _GUESSES and each not in fault.diagnostics)
    return list(dict.fromkeys(guesses))


def _listing(reading: Reading) -> Listing:
    if not stands_for_many(reading.request.path):
        return _listing_of_one(reading)
    if reading.request.path.is_dir() and is_mail(reading):
        return _mail_listing(reading, [])
    from tacmm_lang.readers.logs.joining import joined_listing

    parts = part_readings(reading)
    if all(map(is_mail, parts)):
        return _mail_listing(reading, parts)
    return joined_listing(reading, parts, _listing_of_one)


def _listing_of_one(reading: Reading) -> Listing:
    """Calls `read(reading) -> Listing` in the module of the file's format."""
    if is_mail(reading):
        return _mail_listing(reading, [])
    name = format_of(reading)
    if name in BYTES_PER_WORD:
        require_format_fits(name, reading.content, reading.whole_file)
    module = importlib.import_module(f"tacmm_lang.readers.formats.{FORMATS[name].module}")
    announce(reading, name, module.TITLE)
    listing: Listing = module.read(reading)
    return listing


def _mail_listing(reading: Reading, parts: list[Reading]) -> Listing:
    from tacmm_lang.readers.formats.mail import TITLE
    from tacmm_lang.readers.logs.mail import mail_listing

    announce(reading, "mail", TITLE)
    return mail_listing(reading, parts)


def announce(reading: Reading, format_name: str, title: str) -> None:
    """Records the format, and warns of each option that means nothing for it."""
    reading.findings = {"format": title} | reading.findings
    for option in list(reading.options):
        if not FORMATS[format_name].takes(option):
            message = f"`{option}` has no effect on this file, which was read as {title}."
            hint = "Leave the option out, or name another format, such as `with format = csv`."
            reading.diagnostics.append(warning("option-unused", message, hint))
            del reading.options[option]  # type: ignore[misc]
