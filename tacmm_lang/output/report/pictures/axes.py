"""Axes for ranks, numbers and times, with round ticks."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

_MOST_TICKS = 6
_MOST_EVEN_RANKS = 30
_MOST_RANKS_ALL_MARKED = 12
_MOST_DAYS_MARKED = 120
_EPOCH = datetime(1970, 1, 1)
_DAY = 86400


@dataclass(frozen=True)
class Axis:
    start: float
    end: float
    ticks: Sequence[tuple[float, str]]
    """Each value that is marked, with its text."""
    stretch: Callable[[float], float] = float

    def at(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 100."""
        start, end = self.stretch(self.start), self.stretch(self.end)
        # Halves, since the difference of two huge numbers can overflow.
        length = end / 2 - start / 2
        return 100 * ((self.stretch(value) / 2 - start / 2) / length) if length > 0 else 50

    def percent(self, value: float) -> str:
        return f"{self.at(value):.2f}%"


def rank_axis(last: float) -> Axis:
    """An axis from rank 1. A long one is logarithmic, which leaves room for the first ranks."""
    last = max(math.ceil(last), 5)
    if last <= _MOST_EVEN_RANKS:
        even = range(1, last + 1) if last <= _MOST_RANKS_ALL_MARKED else [1, *range(5, last + 1, 5)]
        return Axis(1, last, [(rank, str(rank)) for rank in even])
    leading = (1, 2, 5) if last <= 500 else (1,)
    ranks = [digit * 10**power for power in range(len(str(last))) for digit in leading]
    return Axis(1, last, [(rank, f"{rank:,}") for rank in ranks if rank <= last], math.log)


def number_axis(values: Iterable[float]) -> Axis:
    """An axis that holds 0 and all the values."""
    finite = [0, *filter(math.isfinite, values)]
    low, high = min(finite), max(finite)
    rough = max(high / _MOST_TICKS - low / _MOST_TICKS, 1e-300) if high > low else 1
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * unit for factor in (1, 2, 5, 10) if factor * unit >= rough)
    ticks = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return Axis(low, high, [(tick, f"{tick:,.6g}") for tick in ticks])


def seconds_of(moment: datetime) -> float:
    """Where a moment stands on a time axis: by its own clock, whatever its zone."""
    return (moment.replace(tzinfo=None) - _EPOCH).total_seconds()


def time_axis(first: float, last: float) -> Axis:
    """An axis over whole days, marked in hours, days, months or years. Times are as `seconds_of` gives them."""
    start, end = first // _DAY * _DAY, last // _DAY * _DAY + _DAY
    first_day, days = _EPOCH + timedelta(seconds=start), round((end - start) / _DAY)
    if days == 1:
        moments = [first_day + timedelta(hours=hour) for hour in range(0, 24, 6)]
        texts = [f"{first_day.day} {first_day:%b %Y}", *(f"{each:%H:%M}" for each in moments[1:])]
    elif days <= _MOST_DAYS_MARKED:
        moments = [first_day + timedelta(days=day) for day in range(0, days, math.ceil(days / _MOST_TICKS))]
        texts = [f"{each.day} {each:%b}" + (f" {each.year}" if each == first_day else "") for each in moments]
    else:
        moments = _month_starts(first_day, _EPOCH + timedelta(seconds=last))
        are_years = all(each.month == 1 for each in moments)
        texts = [str(each.year) if are_years else f"{each:%b %Y}" for each in moments]
    return Axis(start, end, list(zip(map(seconds_of, moments), texts, strict=True)))


def _month_starts(first: datetime, last: datetime) -> list[datetime]:
    """The starts of a few evenly spaced months between two moments."""
    months = range(12 * first.year + first.month - (first.day == 1), 12 * last.year + last.month)
    steps = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12000, 24000)
    step = next(each for each in steps if len(months) <= each * _MOST_TICKS)
    return [datetime(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
