"""Reads a column of numbers as times: years, days such as 20240314, or a count since some first day."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.diagnostics import Diagnostic, Fix, Span, error, warning
from tacmm_lang.network.date_columns import Dates, DateStyle, FirstRow, filled_cells, lost_nanoseconds, some_of
from tacmm_lang.network.date_digits import Numbers, are_placeholders, combined
from tacmm_lang.network.texts import MANY, Mask, Texts
from tacmm_lang.network.times import Times
from tacmm_lang.network.zones import DAY, FIRST_DAY, LAST_DAY, NO_TIME, SECOND, Microseconds, from_clock

Floats = NDArray[np.float64]

_UNITS = ((1e11, "seconds", 1e6), (1e14, "milliseconds", 1e3), (1e17, "microseconds", 1), (np.inf, "nanoseconds", 1e-3))
"""Below which size a count is in each unit, and the microseconds in that unit."""
_SPREADSHEET_DAY_OF_1970 = 25_569
_APPLE_START = 11_323 * DAY
_YEAR = 365.25 * DAY
_NAMED_LIKE_YEARS = re.compile(r"year|jahr|ann[eé]e|año|(?<![a-z])(yr|anno|ano|jaar)(?![a-z])", re.IGNORECASE)
_NAMED_LIKE_COUNTS = re.compile(r"sec|milli|tick|step|stamp|epoch|unix|elapsed|offset", re.IGNORECASE)
_UNIX, _APPLE, _SPREADSHEET = (Fix.of(dates=each) for each in ("unix", "apple", "spreadsheet"))


class _Calendar(NamedTuple):
    """A way to write a date as one number, from the year down to some part."""

    digits: int
    first_year: int
    description: str


_YEARS = _Calendar(4, 1000, "years")
_CALENDARS = (
    _YEARS,
    _Calendar(6, 1800, "months such as 202403"),
    _Calendar(8, 1000, "days such as 20240314"),
    _Calendar(10, 1900, "hours such as 2024031413"),
    _Calendar(12, 1900, "times such as 202403141305"),
    _Calendar(14, 1000, "times such as 20240314130500"),
)
_LAST_YEAR = 2200


class _Reading(NamedTuple):
    """The known numbers as times."""

    instants: Microseconds
    description: str
    is_day: Mask | bool = False
    is_placeholder: Mask | bool = False
    nanoseconds: Numbers | int = 0
    rival: Fix | None = None
    """Set if the reading is a guess: the option for the likeliest other one."""


def dates_of_numbers(
    texts: Texts, numbers: Floats, style: DateStyle, place: FirstRow, blanks: Collection[str]
) -> Dates:
    """Reads numbers as times.

    `numbers` has the value of each text, or NaN. The other arguments are as for `dates_of`.
    """
    is_known = np.isfinite(numbers)
    for blank in blanks:
        is_known[texts.find_all(blank)] = False
    read = _read(texts, numbers, is_known, style)
    instants, nanoseconds = np.full(len(texts), NO_TIME), np.zeros(len(texts), dtype=np.int32)
    is_day, is_placeholder = np.zeros((2, len(texts)), dtype=np.bool_)
    instants[is_known], nanoseconds[is_known] = read.instants, read.nanoseconds
    is_day[is_known], is_placeholder[is_known] = read.is_day, read.is_placeholder
    is_time = instants != NO_TIME
    fault = None
    if (misfits := filled_cells(texts, ~is_known, blanks) & ~is_time & ~is_placeholder).any():
        code, span = place(misfits)
        cell = texts[code]
        message = f"`{cell}` in the column `{style.column}` is no time, where the other cells are {read.description}."
        hint = "Mend it, or leave it blank. To skip such cells, list them in `missing = {...}`."
        if is_known[code] and "since" not in read.description:
            hint += f" If all are counts since 1970, add {_UNIX}."
        fault = error("bad-date", message, hint, span)
    times = Times(instants, style.zone, fault, some_of(is_day))
    doubts = lost_nanoseconds(texts, instants, nanoseconds, place)
    if read.rival and not fault and is_time.any():
        code, span = place(is_time)
        doubts += (_guess(read, f"`{texts[code]}` in `{style.column}`", times.shown(code), span),)
    return Dates(times, False, read.description, doubts, some_of(is_placeholder))


def on_calendar(numbers: Floats) -> bool:
    """Whether the numbers all spell years, or months, or days, or days with their time."""
    return len(numbers) > 0 and any((_as_dates(numbers, each) != NO_TIME).all() for each in _CALENDARS)


def _read(texts: Texts, numbers: Floats, is_known: Mask, style: DateStyle) -> _Reading:
    known = numbers[is_known]
    if style.order == "spreadsheet":
        # A fraction of a day is seldom exact, and spreadsheets count milliseconds at the finest.
        shown = _in_range(np.rint((known - _SPREADSHEET_DAY_OF_1970) * (DAY / 1000)) * 1000)
        is_placeholder = (known == 0) | (known // 1 == 2_958_465)
        instants = from_clock(np.where(is_placeholder, NO_TIME, shown), style.zone)
        return _Reading(instants, "days since 1899-12-30", known % 1 == 0, is_placeholder)
    if style.order == "apple":
        is_fine = np.abs(known) > _UNITS[0][0]
        instants, nanoseconds = _counts(texts, is_known, known, np.where(is_fine, 1e-3, 1e6), _APPLE_START)
        return _Reading(instants, f"{'nano' * bool(is_fine.any())}seconds since 2001", nanoseconds=nanoseconds)
    if style.order != "unix" and len(known) and (calendar := _likeliest_calendar(known, style.column)):
        return _by_calendar(known, calendar, style)
    unit, scale = next((unit, scale) for limit, unit, scale in _UNITS if np.abs(known).max(initial=0) <= limit)
    instants, nanoseconds = _counts(texts, is_known, known, scale, 0)
    rival = _rival_of_counts(known, scale) if style.order != "unix" and len(known) else None
    return _Reading(instants, f"{unit} since 1970", nanoseconds=nanoseconds, rival=rival)


def _likeliest_calendar(numbers: Floats, column: str) -> _Calendar | None:
    """The way of writing dates that all the numbers fit, or that most do while they are in living memory."""
    sample = numbers[:: len(numbers) // 10_000 + 1]
    if _NAMED_LIKE_YEARS.search(column) and (sample % 1 == 0).all() and 0 <= sample.min() <= sample.max() <= 9999:
        return _YEARS
    for calendar in _CALENDARS:
        fits = _as_dates(sample, calendar) != NO_TIME
        if fits.all() and (_as_dates(numbers, calendar) != NO_TIME).all():
            return calendar
        years = sample / 10 ** (calendar.digits - 4)
        most_fit = 2 * np.count_nonzero(fits & (years >= 1800) & (years < 2100)) > np.count_nonzero(sample)
        if most_fit and (calendar is not _YEARS or _could_be_years(numbers)):
            return calendar
    return None


def _could_be_years(numbers: Floats) -> bool:
    return bool(((numbers % 1 == 0) & (numbers >= 0) & ((numbers <= _LAST_YEAR) | (numbers == 9999))).all())


def _by_calendar(numbers: Floats, calendar: _Calendar, style: DateStyle) -> _Reading:
    is_placeholder = (numbers == 0) | (numbers == 10**calendar.digits - 1)
    if calendar.digits >= 8:
        days = np.clip(numbers // 10 ** (calendar.digits - 8), -1, 10**8).astype(np.int32)
        is_placeholder |= are_placeholders(days // 10_000, days // 100 % 100, days % 100) & (days > 0)
    is_guess = calendar.digits == 10
    if calendar is _YEARS:
        years = numbers[~is_placeholder]
        is_usual = years.min(initial=9999) >= 1800 and years.max(initial=0) <= 2100
        is_usual = is_usual and not _NAMED_LIKE_COUNTS.search(style.column)
        is_guess = not is_usual and not _NAMED_LIKE_YEARS.search(style.column)
        calendar = calendar._replace(first_year=1)
    instants = from_clock(np.where(is_placeholder, NO_TIME, _as_dates(numbers, calendar)), style.zone)
    is_day = ~is_placeholder & (calendar.digits <= 8)
    return _Reading(instants, calendar.description, is_day, is_placeholder, rival=_UNIX if is_guess else None)


def _as_dates(numbers: Floats, calendar: _Calendar) -> Microseconds:
    """The time that each number spells on some clock, or NO_TIME. A year or a month stands for its first day."""
    years = numbers // 10 ** (calendar.digits - 4)
    fits = (years >= calendar.first_year) & (years <= _LAST_YEAR) & (numbers % 1 == 0)
    first_day = {4: 101, 6: 1}.get(calendar.digits, 0)
    digits = np.where(fits, numbers, 0).astype(np.int64) * 10 ** (14 - calendar.digits) + first_day * 10**6
    month, day, hour, minute, second = ((digits // 10**place % 100).astype(np.int32) for place in (8, 6, 4, 2, 0))
    time_of_day = ((hour * 60 + minute) * 60 + second) * np.int64(SECOND)
    times = combined((digits // 10**10).astype(np.int32), month, day, time_of_day)
    return np.where(fits & (hour < 24) & (minute < 60) & (second < 60), times, NO_TIME)


def _counts(
    texts: Texts, is_known: Mask, known: Floats, scale: Floats | float, start: int
) -> tuple[Microseconds, Numbers]:
    """Counts of some unit as microseconds, and the nanoseconds beyond. `scale` is the microseconds in the unit."""
    instants, nanoseconds = _in_range(np.rint(known * scale) + start), np.zeros(len(known), dtype=np.int32)
    # A double holds too few digits for a count of nanoseconds, so those are read again.
    if len(rows := np.flatnonzero((np.asarray(scale) < 1) & (np.abs(known) < 9e18))):
        written = texts.subset(np.flatnonzero(is_known)[rows])
        is_whole = written.matching(r"-?\d+")
        rows, whole = rows[is_whole], _whole_numbers(written.subset(np.flatnonzero(is_whole)))
        instants[rows], nanoseconds[rows] = whole // 1000 + start, whole % 1000
    return instants, nanoseconds


def _whole_numbers(texts: Texts) -> NDArray[np.int64]:
    if len(texts) < MANY:
        return np.fromiter(map(int, texts), np.int64, len(texts))
    return np.frombuffer(texts.to_arrow().cast("int64").buffers()[1], np.int64, len(texts))


def _in_range(microseconds: Floats) -> Microseconds:
    fits = (microseconds > FIRST_DAY * DAY) & (microseconds < LAST_DAY * DAY)
    return np.where(fits, np.where(fits, microseconds, 0).astype(np.int64), NO_TIME)


def _rival_of_counts(numbers: Floats, scale: float) -> Fix | None:
    """The option to offer where numbers that were read as counts since 1970 land in unlikely years."""
    if numbers.any() and ((numbers == 0) | ((numbers >= 20_000) & (numbers <= 80_000))).all():
        return _SPREADSHEET
    year = 1970 + float(np.median(numbers)) * scale / _YEAR
    if scale == 1e-3 and 1980 < year < 2001:
        return _APPLE
    is_likely = (1973 if scale == 1e6 else 1990) <= year <= 2100 or _count_from_zero(numbers)
    return None if is_likely else _UNIX


def _count_from_zero(numbers: Floats) -> bool:
    """Whether the numbers spread as the seconds of an experiment do. Dates like 240314 or 14032024 do not."""
    low, high = np.percentile(numbers[:: len(numbers) // 10_000 + 1], [25, 75], method="nearest")
    end_in_years = ((numbers % 10_000 >= 1900) & (numbers % 10_000 < 2100)).all()
    return bool(numbers.max() < 1000 or (numbers.max() < 1e9 and low < 0.8 * high and not end_in_years))


def _guess(read: _Reading, cell: str, shown: str | None, span: Span) -> Diagnostic:
    message = f"The times were read as {read.description}, so {cell} is {shown}."
    assert read.rival
    if read.rival is not _UNIX:
        other = "a spreadsheet's days" if read.rival is _SPREADSHEET else "Apple's count since 2001"
        hint = f"If they are {other}, add {read.rival}. If this is right, add {_UNIX}."
        return warning("time-guessed", message, hint, span).offering(read.rival, _UNIX)
    if "since" not in read.description:
        hint = f"If they count seconds, add {_UNIX}. If this is right, write them as dates, like `2024-03-14`."
        return warning("time-guessed", message, hint, span)
    hint = f"If this is right, add {_UNIX}. If not, write them as dates, like `2024-03-14`."
    return warning("time-guessed", message, hint, span).offering(_UNIX)
