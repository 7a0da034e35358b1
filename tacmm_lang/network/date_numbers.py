"""Reads a column of numbers as times: years, days such as 20240314, or a count of seconds since 1970."""

from collections.abc import Callable, Collection

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.diagnostics import Span, error
from tacmm_lang.network.date_columns import Dates, DateStyle, filled_cells
from tacmm_lang.network.date_digits import combined
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.network.times import Times
from tacmm_lang.network.zones import DAY, FIRST_DAY, LAST_DAY, NO_TIME, SECOND, Microseconds, from_clock

_UNITS = ((1e11, "seconds", 1e6), (1e14, "milliseconds", 1e3), (1e17, "microseconds", 1), (np.inf, "nanoseconds", 1e-3))
"""Below which size a count is in each unit, and the microseconds in that unit."""
_CALENDAR_NUMBERS = ((10**10, 101 * 10**6, "years"), (10**6, 0, "days such as 20240314"),
                     (1, 0, "times such as 20240314130500"))  # fmt: skip
"""What to multiply each kind by, and then add, to get all 14 digits: a year stands for the first of January."""
_FIRST_YEAR, _LAST_YEAR = 1000, 2200


def dates_of_numbers(
    texts: Texts,
    numbers: NDArray[np.float64],
    style: DateStyle,
    place: Callable[[Mask], tuple[int, Span]],
    blanks: Collection[str],
) -> Dates:
    """Reads numbers as times.

    `numbers` has the value of each text, or NaN. The other arguments are as for `dates_of`.
    """
    is_known = np.isfinite(numbers)
    for blank in blanks:
        is_known[texts.find_all(blank)] = False
    known = numbers[is_known]
    instants = np.full(len(texts), NO_TIME)
    if calendar := on_calendar(known):
        instants[is_known], description = from_clock(calendar[0], style.zone), calendar[1]
    else:
        unit, scale = next((unit, scale) for limit, unit, scale in _UNITS if np.abs(known).max(initial=0) <= limit)
        known = np.rint(known * scale)
        is_in_range = (known > FIRST_DAY * DAY) & (known < LAST_DAY * DAY)
        is_known[is_known] = is_in_range
        instants[is_known] = known[is_in_range]
        description = f"{unit} since 1970"
    fault = None
    if (misfits := filled_cells(texts, ~is_known, blanks) & ~is_known).any():
        code, span = place(misfits)
        message = f"`{texts[code]}` in the column `{style.column}` is no time, where the other cells are {description}."
        hint = "Mend it, or leave it blank. To skip such cells, list them in `missing = {...}`."
        fault = error("bad-date", message, hint, span)
    return Dates(Times(instants, style.zone, fault), False, description)


def on_calendar(numbers: NDArray[np.float64]) -> tuple[Microseconds, str] | None:
    """Reads numbers that all spell years, days, or days with their time. None if they do not."""
    if not len(numbers):
        return None
    for scale, filling, description in _CALENDAR_NUMBERS:
        if not _FIRST_YEAR <= numbers.min() * scale / 1e10 <= numbers.max() * scale / 1e10 <= _LAST_YEAR:
            continue
        whole = numbers.astype(np.int64)
        digits = whole * scale + filling
        month, day, hour, minute, second = ((digits // 10**place % 100).astype(np.int32) for place in (8, 6, 4, 2, 0))
        time_of_day = ((hour * 60 + minute) * 60 + second) * np.int64(SECOND)
        times = combined((digits // 10**10).astype(np.int32), month, day, time_of_day)
        if ((whole == numbers) & (times != NO_TIME) & (hour < 24) & (minute < 60) & (second < 60)).all():
            return times, description
    return None
