"""Moves many times at once between UTC and the clock of a time zone. Times are microseconds since 1970."""

from datetime import UTC, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

Microseconds = NDArray[np.int64]

SECOND = 10**6
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
NO_TIME = np.iinfo(np.int64).min + 1
"""Stands where a time is missing."""

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
FIRST_DAY, LAST_DAY = -719_159, 2_932_892
"""The days that Python's dates can show on any clock: nearly all of the years 1 to 9999."""


def on_clock(instants: Microseconds, zone: str) -> Microseconds:
    """What the zone's clocks showed at each instant."""
    if zone == "UTC":
        return instants
    changes, offsets = _offsets_around(instants, zone)
    return np.where(instants == NO_TIME, NO_TIME, instants + offsets[np.searchsorted(changes, instants, "right")])


def from_clock(shown: Microseconds, zone: str) -> Microseconds:
    """The instant at which the zone's clocks showed each time.

    A time that they showed twice is the first of the two. One that they skipped is read as before the change.
    """
    if zone == "UTC":
        return shown
    changes, offsets = _offsets_around(shown, zone)
    changes_on_clock = changes + np.maximum(offsets[:-1], offsets[1:])
    return np.where(shown == NO_TIME, NO_TIME, shown - offsets[np.searchsorted(changes_on_clock, shown, "right")])


def _offsets_around(times: Microseconds, zone: str) -> tuple[Microseconds, Microseconds]:
    """The instants at which the offset from UTC changes near these times, and the offsets before and after each."""
    days = np.clip(times[times != NO_TIME] // DAY, FIRST_DAY, LAST_DAY)
    first = int(days.min(initial=0))
    used = np.flatnonzero(np.bincount(days - first, minlength=1)) + first
    changes: list[int] = []
    offsets: list[int] = []
    for day in np.unique(used[:, None] + [-1, 0, 1]).tolist():
        for instant, offset in _offsets_of_day(day, zone):
            if not offsets or offset != offsets[-1]:
                changes.append(instant)
                offsets.append(offset)
    return np.array(changes[1:], dtype=np.int64), np.array(offsets or [0], dtype=np.int64)


@lru_cache(maxsize=2**16)
def _offsets_of_day(day: int, zone: str) -> tuple[tuple[int, int], ...]:
    """The offset at the start of a day in UTC, and after its change if it has one, each with its first instant."""

    def offset(second: int) -> int:
        found = (EPOCH + timedelta(day, second)).astimezone(ZoneInfo(zone)).utcoffset()
        return (found or timedelta()) // timedelta(microseconds=1)

    before, after = 0, DAY // SECOND
    at_start, at_end = offset(before), offset(after)
    if at_start == at_end:
        return ((day * DAY, at_start),)
    while after - before > 1:
        middle = (before + after) // 2
        before, after = (middle, after) if offset(middle) == at_start else (before, middle)
    return (day * DAY, at_start), (day * DAY + after * SECOND, at_end)
