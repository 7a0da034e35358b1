"""Gives a telephone number one spelling, however it was dialled: `07700 900123` from GB is `+447700900123`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

MARKED_NUMBER = r"(tel:|\+|0|\().{7,}|\d{3}[-. ]\d{3}[-. ]\d{4}|\d{7,}@(s\.whatsapp\.net|c\.us)"
"""A pattern, for `re` and RE2, that one of any two spellings of a number fits. Plain numeric ids do not."""

_NUMBER = re.compile(
    r"(?:tel:)?(?P<number>\(?\+?[0-9(][-0-9 ()./]{3,24}?)(?:\.0)?(?P<chat>@s\.whatsapp\.net|@c\.us)?", re.IGNORECASE
)
_PLAIN_MARKS = str.maketrans("‐‑‒–−\xa0\u202f＋", "-----  +", "\u200e\u200f\u202a\u202b\u202c\u202d")
_NOT_DIGITS = re.compile(r"\(0\)|[^0-9]")
_LEAST_DIGITS = 8


class TwoSpellings(NamedTuple):
    one: str
    other: str
    country: str | None
    """A country from which they are one number, if they tell."""


def country_code(written: str) -> str | None:
    """The proper code of a country, such as `GB` for `gb` or `UK`. None if it has no telephone numbers."""
    import phonenumbers  # It takes longer to load than most scenarios take to run.

    code = {"UK": "GB"}.get(written.strip().upper(), written.strip().upper())
    return code if code in phonenumbers.SUPPORTED_REGIONS else None


def phone_number(text: str, country: str) -> str:
    """Spells a number that was dialled from `country` with `+` and digits, in use or not. Other text stays as it is."""
    found = _NUMBER.fullmatch(text.translate(_PLAIN_MARKS))
    if not found or not found["number"].strip("0"):
        return text
    import phonenumbers

    number = found["number"]
    # Logs often drop the `+`, and WhatsApp always does.
    spellings = [f"+{number}"] if found["chat"] else [number]
    if number.isdigit() and number[0] != "0" and len(number) > 10:
        has_home_code = number.startswith(str(phonenumbers.country_code_for_region(country)))
        spellings.insert(0 if has_home_code else 1, f"+{number}")
    possible = []
    for spelling in spellings:
        try:
            parsed = phonenumbers.parse(spelling, country)
        except phonenumbers.NumberParseException:
            continue
        if phonenumbers.is_possible_number_with_reason(parsed) == phonenumbers.ValidationResult.IS_POSSIBLE:
            possible.append(parsed)
    if not possible:
        return text
    best = max(possible, key=phonenumbers.is_valid_number) if possible[1:] else possible[0]
    return phonenumbers.format_number(best, phonenumbers.PhoneNumberFormat.E164)


def one_number_twice(ids: Iterable[str]) -> TwoSpellings | None:
    """Finds two ids that look like one telephone number, as `+44 7700 900123` and `07700900123` do."""
    by_ending: dict[str, list[tuple[str, str]]] = {}
    for text in ids:
        found = _NUMBER.fullmatch(text.translate(_PLAIN_MARKS))
        digits = _NOT_DIGITS.sub("", found["number"]).lstrip("0") if found else ""
        if not _LEAST_DIGITS <= len(digits) <= 15:
            continue
        alike = by_ending.setdefault(digits[-_LEAST_DIGITS:], [])
        for other, other_digits in alike[:20]:
            short, long = sorted((digits, other_digits), key=len)
            is_marked = any(re.fullmatch(MARKED_NUMBER, each) for each in (text, other))
            if other != text and is_marked and long.endswith(short) and len(long) - len(short) <= 3:
                country = _country_of(other, text, long)
                if country or (short == long and not (text + other).isdigit()):
                    return TwoSpellings(other, text, country)
        alike.append((text, digits))
    return None


def _country_of(one: str, other: str, digits: str) -> str | None:
    """The country whose code starts `digits`, or else the US, if the two spellings are one number from there."""
    import phonenumbers

    countries = [phonenumbers.region_code_for_country_code(int(digits[:length])) for length in (1, 2, 3)]
    fits = (each for each in [*countries, "US"] if country_code(each))
    return next((each for each in fits if phone_number(one, each) == phone_number(other, each)), None)
