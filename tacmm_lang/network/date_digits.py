"""Reads many written dates at once, by picking the digits out of the places that their patterns give."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.date_spellings import DIGITS_TO_ZERO, Spelling, spelling_of
from tacmm_lang.network.columns import distinct_column
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.network.zones import DAY, FIRST_DAY, LAST_DAY, MINUTE, NO_TIME, SECOND, Microseconds

Numbers = NDArray[np.int32]

_FIRST_YEAR_OF_1900S = 69
"""A year of two digits is from 1969 to 2068, as POSIX has it."""
_LAST_DIGITS = np.array([0, 0x0F000000, 0x0F0F0000, 0x0F0F0F00, 0x0F0F0F0F], dtype=np.uint32)
"""Of four bytes, keeps the value of the last so many digits."""
_NO_SPELLING = Spelling({}, 0, "", None, 1, True)


class ReadDates(NamedTuple):
    """Each text as microseconds since 1970, or NO_TIME if it is no date."""

    month_first: Microseconds
    day_first: Microseconds
    """The same array, if no text is written like `3/4/2024`."""
    has_zone: Mask
    """These are in UTC. The others are on a clock that the text does not name."""
    example: int | None
    """One text that is a date and is not written in ISO order."""


def read_dates(texts: Texts) -> ReadDates:
    """Reads each text as a date, both ways where day and month could be swapped."""
    digits = _Digits(texts)
    year = digits.number("year")
    if (is_short := digits.each([_width(each, "year") == 2 for each in digits.spellings]) > 0).any():
        year = year + is_short * np.where(year < _FIRST_YEAR_OF_1900S, np.int32(2000), np.int32(1900))
    month = digits.number("month") + digits.each([each.named_month for each in digits.spellings])
    names_no_day = digits.each(["month" in each.digits and "day" not in each.digits for each in digits.spellings])
    day = digits.number("day") + names_no_day
    time_of_day = _time_of_day(digits)
    leading, following = digits.number("leading"), digits.number("following")
    month_first = day_first = combined(year, month + leading, day + following, time_of_day)
    if leading.any():
        day_first = combined(year, month + following, day + leading, time_of_day)
    has_zone = digits.each([each.zone_minutes is not None for each in digits.spellings]) > 0
    other_order = digits.each([not each.is_iso for each in digits.spellings])
    example = int(other_order.argmax()) if other_order.any() else None
    shape = (len(texts),)
    if month_first.shape != shape:  # No text is a date.
        month_first = day_first = np.full(shape, NO_TIME)
    return ReadDates(month_first, day_first, np.broadcast_to(has_zone, shape), example)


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
        self._patterns = patterns.codes.astype(np.intp)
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
