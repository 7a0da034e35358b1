"""What the options ask for, where that takes more than looking one up. It loads no numerics."""

import unicodedata
from collections.abc import Iterable

from tacmm_lang.data_requests import as_tuple
from tacmm_lang.readers.files.reading import Reading

FIELD = "field"
"""The attribute that tells which of several columns a recipient stood in."""

_NAMED_MARKS = {"space": " ", "tab": "\t", "newline": "\n"}


def missing_markers(reading: Reading) -> frozenset[str]:
    return frozenset(
        unicodedata.normalize("NFC", str(each).strip()) for each in as_tuple(reading.options.get("missing"))
    )


def split_mark(reading: Reading) -> str | None:
    mark: str | None = reading.options.get("split")
    return mark and _NAMED_MARKS.get(mark, mark)


def has_addresses(reading: Reading) -> bool:
    return bool(reading.options.get("addresses"))


def has_several_targets(reading: Reading) -> bool:
    return isinstance(reading.options.get("target"), tuple)


def allows_blank_targets(reading: Reading) -> bool:
    return has_several_targets(reading) or has_addresses(reading) or bool(split_mark(reading))


def names_recipients(reading: Reading) -> bool:
    """Whether a row may give several edges, or none."""
    return allows_blank_targets(reading) or "missing" in reading.options


def adds_field(reading: Reading, columns: Iterable[str]) -> bool:
    """Whether the edges get the attribute `field`, given the file's own columns."""
    return has_several_targets(reading) and FIELD not in map(str.casefold, columns)


def asked_direction(reading: Reading) -> bool | None:
    """Whether the options ask for a directed layer."""
    options = reading.options
    return not options["undirected"] if "undirected" in options else options.get("directed")


def counts_time(reading: Reading) -> bool:
    """Whether `dates` says what a number counts, and so that the times are numbers."""
    return reading.options.get("dates") in ("spreadsheet", "apple", "unix")
