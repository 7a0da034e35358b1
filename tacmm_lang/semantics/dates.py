"""Reads a date that is written in a scenario, which stands for the whole period that it names."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from tacmm_lang.diagnostics import Diagnostic, Span, error

_EPOCH = datetime(1970, 1, 1)
_MICROSECOND = timedelta(microseconds=1)
_MONTHS = re.compile(r"(?P<year>\d{4})(?:-(?P<month>\d\d)|-[Qq](?P<quarter>[1-4]))?", re.ASCII)
_WEEK = re.compile(r"(?P<year>\d{4})-[Ww](?P<week>\d\d)", re.ASCII)
_DAY_AND_TIME = re.compile(
    r"""(?P<day>\d{4}-\d\d-\d\d)
        (?:[T\ ](?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.(?P<fraction>\d{1,6}))?)?)?
           \ ?(?P<offset>Z|[-+]\d\d(?::?\d\d)?)?)?""",
    re.ASCII | re.VERBOSE,
)


@dataclass(frozen=True)
class DateRange:
    """From `start` up to but not including `end`, in microseconds since 1970."""

    start: int
    end: int
    is_utc: bool = False
    """It was written with an offset. Otherwise it is on the clock of whatever it is compared with."""


def date_range(text: str) -> DateRange | None:
    """The period that an ISO date such as `2024-03` or `2024-03-31 14:30` names. None if the text is no such date."""
    text = text.strip()
    try:
        if found := _MONTHS.fullmatch(text):
            return _months(found)
        if found := _WEEK.fullmatch(text):
            return _lasting(datetime.fromisocalendar(int(found["year"]), int(found["week"]), 1), timedelta(weeks=1))
        if found := _DAY_AND_TIME.fullmatch(text):
            return _day_and_time(found)
    except (ValueError, OverflowError):
        pass
    return None


def not_a_date(subject: str, text: str, span: Span) -> Diagnostic:
    """The error for comparing dates with a text that `date_range` cannot read."""
    hint = 'Write a real date with the year first: "2024", "2024-03", "2024-03-31" or "2024-03-31 14:30".'
    return error("not-a-date", f"`{subject}` holds dates, and `{text}` is no ISO date.", hint, span)


def _months(found: re.Match[str]) -> DateRange:
    if found["quarter"]:
        first, length = 3 * int(found["quarter"]) - 2, 3
    else:
        first, length = (int(found["month"]), 1) if found["month"] else (1, 12)
    start = datetime(int(found["year"]), first, 1)
    if first + length > 12:
        # The year 9999 has no next year to count up to.
        return _lasting(start, start.replace(month=12, day=31) - start + timedelta(days=1))
    return _lasting(start, start.replace(month=first + length) - start)


def _day_and_time(found: re.Match[str]) -> DateRange:
    day = date.fromisoformat(found["day"])
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    fraction = found["fraction"] or ""
    start = datetime(day.year, day.month, day.day, hour, minute, second, int(fraction.ljust(6, "0")))
    finest = next(part for part in ("second", "minute", "hour", "day") if found[part])
    length = _MICROSECOND * 10 ** (6 - len(fraction)) if fraction else timedelta(**{f"{finest}s": 1})
    if not (offset := found["offset"]):
        return _lasting(start, length)
    digits = offset[1:].replace(":", "").ljust(4, "0")
    ahead = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return _lasting(start + ahead if offset[0] == "-" else start - ahead, length, is_utc=True)


def _lasting(start: datetime, length: timedelta, is_utc: bool = False) -> DateRange:
    first = (start - _EPOCH) // _MICROSECOND
    return DateRange(first, first + length // _MICROSECOND, is_utc)
