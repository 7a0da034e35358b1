"""Tests and functions on dates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network import Attribute
from tacmm_lang.network.times import DAY, HOUR, Times
from tacmm_lang.runtime.truth import RELATIONS, Truth, truth_of
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.dates import DateRange
from tacmm_lang.solver import Vector

_FIRST_FEW = 64
_THURSDAY = 3
"""1970 began on one, and Monday counts as 0 here."""


@dataclass(frozen=True, eq=False)
class DateCells:
    """A value that holds a date for each row."""

    times: Times
    text_fix: str | None = None
    """Set for ISO dates that compare as text, as they always have. It says how to compare them as dates."""


def dates_in(column: Attribute, fix_if_iso: str | None = None) -> DateCells | None:
    """The dates in a column, or None if it holds something else."""
    found = column.dates()
    return DateCells(found.times, fix_if_iso if found.is_iso else None) if found else None


def against_range(relation: str, times: Times, period: DateRange) -> Truth:
    """Compares each time with a whole period: `==` is within it, `<` before its start, and `>` after its end."""
    moments = times.instants if period.is_utc else times.local
    if relation in ("<", ">="):
        holds = RELATIONS[relation](moments, period.start)
    elif relation in ("<=", ">"):
        holds = RELATIONS[relation](moments, period.end - 1)
    else:
        holds = RELATIONS[relation]((moments >= period.start) & (moments < period.end), True)
    return truth_of(holds, times.missing)


def against_times(relation: str, left: Times, right: Times) -> Truth:
    """Compares two columns of times, row by row. One that was given no time zone is on the clock of the other."""
    by_clock = left.zone != right.zone and "UTC" in (left.zone, right.zone)
    first, second = (left.local, right.local) if by_clock else (left.instants, right.instants)
    return truth_of(RELATIONS[relation](first, second), left.missing | right.missing)


def are_whole_days(times: Times) -> bool:
    """Whether there are times, and all of them are at midnight."""
    # The first few rows mostly settle it.
    parts = (times.rows(slice(_FIRST_FEW)), times)
    return not any((part.local % DAY)[~part.missing].any() for part in parts) and not times.missing.all()


def date_part(part: str, times: Times) -> Vector:
    """The year, month, weekday or hour of each time, on its own clock."""
    if part == "hour":
        numbers = times.local // HOUR % 24
    elif part == "weekday":
        numbers = (times.local // DAY + _THURSDAY) % 7 + 1
    else:
        months = period_numbers("month", times)
        numbers = months // 12 + 1970 if part == "year" else months % 12 + 1
    return np.where(times.missing, np.nan, numbers)


def period_numbers(unit: plan.PeriodUnit, times: Times) -> NDArray[np.int64]:
    """The period of each time, counted from the one in which 1970 began. It is 0 for a missing time."""
    days = times.local // DAY
    days[times.missing] = 0
    if unit == "day" or not len(days):
        return days
    if unit == "week":
        return (days + _THURSDAY) // 7
    # The calendar is worked out once for each day of the span, rather than for each row.
    first = days.min()
    months = np.arange(first, days.max() + 1).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    numbers: NDArray[np.int64] = (months // {"month": 1, "quarter": 3, "year": 12}[unit])[days - first]
    return numbers


def period_label(unit: plan.PeriodUnit, number: int) -> str:
    """Spells a period that `period_numbers` counted: `2024-03-31`, `2024-W13`, `2024-03`, `2024-Q1` or `2024`."""
    match unit:
        case "day":
            return str(np.datetime64(number, "D"))
        case "month":
            return str(np.datetime64(number, "M"))
        case "year":
            return str(np.datetime64(number, "Y"))
        case "quarter":
            return f"{1970 + number // 4:04}-Q{number % 4 + 1}"
        case "week":
            # An ISO week belongs to the year of its Thursday.
            thursday = np.datetime64(7 * number, "D")
            year = thursday.astype("datetime64[Y]")
            return f"{year}-W{(thursday - year).astype(int) // 7 + 1:02}"
