"""Sends a file to the module for its format."""

import importlib

from tacmm_lang import progress
from tacmm_lang.network import Dataset
from tacmm_lang.readers.detection import TABLE_FORMATS, format_of
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.normalising import normalised
from tacmm_lang.readers.reading import Reading


def dataset(reading: Reading) -> Dataset:
    """The module `formats/NAME.py` has a function `read(reading) -> Listing`."""
    with progress.task(f"Reading {reading.name}"):
        name = format_of(reading)
        module = importlib.import_module(f"tacmm_lang.readers.formats.{'text' if name in TABLE_FORMATS else name}")
        reading.findings = {"format": module.TITLE} | reading.findings
        listing: Listing = module.read(reading)
        return normalised(reading, listing)
