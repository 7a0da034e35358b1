"""Reads many written dates at once, by picking the digits out of the places that their patterns give."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.columns import distinct_column
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.network.zones import DAY, FIRST_DAY, LAST_DAY, MINUTE, NO_TIME, SECOND, Microseconds, from_clock
from tacmm_lang.values.dates import DIGITS_TO_ZERO, Spelling, plain_mail_date, spelling_of

Numbers = NDArray[np.int32]

_FIRST_YEAR_OF_1900S = 69
"""A year of two digits is from 1969 to 2068, as POSIX has it."""
_LAST_DIGITS = np.array([0, 0x0F000000, 0x0F0F0000, 0x0F0F0F00, 0x0F0F0F0F], dtype=np.uint32)
"""Of four bytes, keeps the value of the last so many digits."""
_LIKE_MAIL_DATE = re.compile(r"(?=.*[^\W\d]{3})(?=.*00)(?=.*[:.]).{,300}$")
_NO_SPELLING = Spelling({}, 0, "", None, 1, True)


class ReadDates(NamedTuple):
    """Each text as microseconds since 1970, or NO_TIME if it is no date."""

    month_first: Microseconds
    day_first: Microseconds
    """The same array, if no text is written like `3/4/2024`."""
    has_zone: Mask
    """These are in UTC. The others are on a clock that the text does not name."""
    is_day: Mask
    """These have no time of day."""
    is_placeholder: Mask
    """These are NO_TIME, as they are what databases write for no date: `0001-01-01`, `9999-12-31` or `0000-00-00`."""
    nanoseconds: Numbers
    """What each has beyond its microseconds."""
    example: int | None
    """One text that is a date and is not written in ISO order."""


def read_dates(texts: Texts) -> ReadDates:
    """Reads each text as a date, both ways where day and month could be swapped."""
    digits = _Digits(texts)
    if any(is_untidy := digits.untidy):
        digits = _Digits(texts.rewritten(np.broadcast_to(digits.each(is_untidy) > 0, len(texts)), plain_mail_date))
    spellings = digits.spellings
    year = _year(digits)
    month = digits.number("month") + digits.each([each.named_month for each in spellings])
    day = digits.number("day") + digits.each(
        ["month" in each.digits and "day" not in each.digits for each in spellings]
    )
    time_of_day = _time_of_day(digits)
    leading, following = digits.number("leading"), digits.number("following")
    orders = [(month + leading, day + following), *([(month + following, day + leading)] if leading.any() else [])]
    readings = [_in_regions(digits, combined(year, *order, time_of_day)) for order in orders]
    is_placeholder = np.zeros(1, dtype=np.bool_)
    for month, day in orders if year.min(initial=2) <= 1 or year.max(initial=2) == 9999 else ():
        is_placeholder = is_placeholder | are_placeholders(year, month, day)
    is_placeholder = is_placeholder & (digits.each([bool(each.digits) for each in spellings]) > 0)
    other_order = digits.each([not each.is_iso for each in spellings])
    has_zone = digits.each([each.zone_minutes is not None for each in spellings]) > 0
    is_day = digits.each([bool(each.digits) and "hour" not in each.digits for each in spellings]) > 0
    nanoseconds = digits.number("nano") * digits.each([10 ** (3 - _width(each, "nano")) for each in spellings])
    return ReadDates(
        readings[0],
        readings[-1],
        np.broadcast_to(has_zone, len(texts)),
        np.broadcast_to(is_day, len(texts)),
        np.broadcast_to(is_placeholder, len(texts)),
        np.broadcast_to(nanoseconds, len(texts)),
        int(other_order.argmax()) if other_order.any() else None,
    )


def are_placeholders(year: Numbers, month: Numbers, day: Numbers) -> Mask:
    """Which days are the first or the last that a database can hold, or all zeros."""
    is_first: Mask = (year <= 1) & (month == year) & (day == year)
    is_last: Mask = (year == 9999) & (month == 12) & (day == 31)
    return is_first | is_last


def _year(digits: "_Digits") -> Numbers:
    year, widths = digits.number("year"), digits.each([_width(each, "year") for each in digits.spellings])
    if (is_short := (widths == 2) | (widths == 3)).any():
        year = year + is_short * np.where((widths == 2) & (year < _FIRST_YEAR_OF_1900S), np.int32(2000), np.int32(1900))
    return year


def _in_regions(digits: "_Digits", times: Microseconds) -> Microseconds:
    """Moves to UTC the times that name a zone such as `Europe/Paris`."""
    if len(times) != digits.count:  # No text is a date.
        return np.full(digits.count, NO_TIME)
    for region in {each.region for each in digits.spellings} - {""}:
        rows = np.broadcast_to(digits.each([each.region == region for each in digits.spellings]) > 0, len(times))
        times[rows] = from_clock(times[rows], region)
    return times


def combined(year: Numbers, month: Numbers, day: Numbers, time_of_day: Microseconds) -> Microseconds:
    """Microseconds since 1970, or NO_TIME where the calendar has no such day or the time of day is NO_TIME."""
    month_starts = _month_starts()
    months = np.clip(12 * year + month - 1, 0, len(month_starts) - 2)
    days = month_starts[months] + day - 1
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (days < month_starts[months + 1])
    exists = exists & (days > FIRST_DAY) & (days < LAST_DAY) & (time_of_day != NO_TIME)
    return np.where(exists, days * np.int64(DAY) + time_of_day, NO_TIME)


@cache
def _month_starts() -> Numbers:
    """The day on which each month began, from January of the year 0."""
    return np.arange(-1970 * 12, 8031 * 12).astype("datetime64[M]").astype("datetime64[D]").astype(np.int32)


class _Digits:
    """The numbers in some texts. An array that would be the same in every row has a single element."""

    def __init__(self, texts: Texts) -> None:
        patterns = distinct_column(Texts(texts.block.translate(DIGITS_TO_ZERO), texts.offsets))
        self.spellings = [spelling_of(pattern.encode()) or _NO_SPELLING for pattern in patterns.texts]
        self.untidy = [
            spelling is _NO_SPELLING and bool(_LIKE_MAIL_DATE.match(pattern))
            for pattern, spelling in zip(patterns.texts, self.spellings, strict=True)
        ]
        """Which patterns are no date as they stand, but may be one once they are tidied."""
        self._patterns = patterns.codes.astype(np.intp)
        self.count = len(texts)
        self._starts = texts.offsets[:-1]
        padded = bytes(4) + texts.block
        self._four_bytes_before = np.ndarray((len(padded) - 3,), "<u4", padded, strides=(1,))

    def each(self, by_pattern: Sequence[int]) -> Numbers:
        """Gives each text the value of its pattern."""
        values = np.array(by_pattern or [0], dtype=np.int32)
        return values[:1] if values.min() == values.max() else values[self._patterns]

    def number(self, part: str) -> Numbers:
        """One part of each date, or 0 where it is not written."""
        widths = [_width(each, part) for each in self.spellings]
        if not any(widths):
            return np.zeros(1, dtype=np.int32)
        ends = self.each([each.digits.get(part, (0, 0))[1] for each in self.spellings])
        found = self._four_bytes_before[self._starts + ends]
        found &= self.each(_LAST_DIGITS[widths].tolist()).view(np.uint32)
        # The bytes are digits: neighbours are joined into pairs, and then the two pairs.
        pairs = (found * np.uint32(10) + (found >> np.uint32(8))) & np.uint32(0x00FF00FF)
        whole: NDArray[np.uint32] = (pairs * np.uint32(100) + (pairs >> np.uint32(16))) & np.uint32(0xFFFF)
        return whole.view(np.int32)


def _width(spelling: Spelling, part: str) -> int:
    start, end = spelling.digits.get(part, (0, 0))
    return end - start


def _time_of_day(digits: _Digits) -> Microseconds:
    """The time since midnight, less any offset from UTC. NO_TIME where no clock shows it."""
    spellings = digits.spellings
    hour, minute, second = map(digits.number, ("hour", "minute", "second"))
    exists = (minute < 60) & (second <= 60) & ((hour < 24) | ((hour == 24) & (minute + second == 0)))
    if any(each.half_day for each in spellings):
        is_am, is_pm = (digits.each([each.half_day == half for each in spellings]) > 0 for half in "ap")
        exists = exists & ~(is_am & (hour > 12))
        hour = hour + np.int32(12) * (is_pm & (hour < 12)) - np.int32(12) * (is_am & (hour == 12))
    offset = 60 * digits.number("zone_hour") + digits.number("zone_minute")
    exists = exists & (offset < 24 * 60)
    offset = offset * digits.each([each.zone_sign for each in spellings])
    offset = offset + digits.each([each.zone_minutes or 0 for each in spellings])
    below_minute = second * np.int32(SECOND)
    for part, places in (("milli", 6), ("micro", 3)):
        scale = digits.each([10 ** (places - _width(each, part)) for each in spellings])
        below_minute = below_minute + digits.number(part) * scale
    return np.where(exists, (60 * hour + minute - offset) * np.int64(MINUTE) + below_minute, NO_TIME)
