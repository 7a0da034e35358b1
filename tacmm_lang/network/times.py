"""A time for each edge or node."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np

from tacmm_lang.diagnostics import Diagnostic, TacmmError
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.network.zones import DAY, EPOCH, HOUR, MINUTE, NO_TIME, SECOND, Microseconds, on_clock
from tacmm_lang.workers.arrays import picked

__all__ = [
    "DAY",
    "HOUR",
    "MINUTE",
    "NO_TIME",
    "SECOND",
    "Times",
    "first_and_last",
    "stray_times",
    "time_span",
    "to_the_minute",
]

_STRAY_DISTANCE = 2
"""A time is a stray if it lies this many times the usual span outside that span, and a year at least."""


@dataclass(frozen=True, eq=False)
class Times:
    unchecked: Microseconds
    """The instants, even if they are in doubt. They may tell rows apart, but must never be shown or compared."""
    zone: str = "UTC"
    """The clock on which they are shown, and on which hours and periods are counted."""
    fault: Diagnostic | None = None
    """Why they cannot be used, as when day and month cannot be told apart. It is raised only if they are."""
    day_only: Mask | None = None
    """Which were written with no time of day, and stand at the start of their day. None if all have one."""

    @staticmethod
    def joined(parts: Sequence["Times"]) -> "Times":
        """The times of each part in turn, on the clock of the first part that has one."""
        zone = next((each.zone for each in parts if each.zone != "UTC"), "UTC")
        fault = next((each.fault for each in parts if each.fault), None)
        has_days = any(each.day_only is not None for each in parts)
        day_only = np.concatenate([each.is_day for each in parts]) if has_days else None
        return Times(np.concatenate([each.unchecked for each in parts]), zone, fault, day_only)

    @property
    def is_day(self) -> Mask:
        """Which times are a day with no time of day. A midnight that was written out is not."""
        return np.broadcast_to(False, len(self.unchecked)) if self.day_only is None else self.day_only

    @property
    def instants(self) -> Microseconds:
        """Microseconds since 1970 in UTC, or NO_TIME."""
        if self.fault:
            raise TacmmError(self.fault)
        return self.unchecked

    @cached_property
    def local(self) -> Microseconds:
        """Microseconds since 1970 on the zone's clock, or NO_TIME."""
        return on_clock(self.instants, self.zone)

    @cached_property
    def missing(self) -> Mask:
        is_missing: Mask = self.unchecked == NO_TIME
        return is_missing

    def rows(self, which: Mask | Integers | slice) -> "Times":
        day_only = None if self.day_only is None else picked(self.day_only, which)
        return replace(self, unchecked=picked(self.unchecked, which), day_only=day_only)

    def moment(self, row: int) -> datetime | None:
        """The time of one row, on the zone's clock."""
        instant = int(self.instants[row])
        if instant == NO_TIME:
            return None
        moment = EPOCH + timedelta(microseconds=instant)
        return moment if self.zone == "UTC" else moment.astimezone(ZoneInfo(self.zone))

    def iso(self, row: int) -> str | None:
        """The time of one row, as `2024-03-14T13:05:00-05:00`."""
        moment = self.moment(row)
        return moment.isoformat() if moment else None

    def shown(self, row: int) -> str | None:
        """The time of one row for a reader: `2024-03-14 13:05`, or `2024-03-14` if it has no time of day."""
        iso = self.iso(row)
        return iso and (iso[:10] if self.is_day[row] else to_the_minute(iso))


def stray_times(times: Times) -> Mask:
    """Which times lie far from nearly all the others, as those from a clock that was never set do."""
    known = times.instants[~times.missing]
    early, late = np.percentile(known[:: len(known) // 100_000 + 1], [5, 95], method="nearest")
    reach = max(_STRAY_DISTANCE * (late - early), 365 * DAY)
    is_far: Mask = (times.instants < early - reach) | (times.instants > late + reach)
    return is_far & ~times.missing


def first_and_last(times: Times, which: Mask) -> tuple[str, str]:
    """The first and the last of some times, in ISO."""
    limits = np.iinfo(np.int64)
    first = times.instants.min(where=which, initial=limits.max)
    ends = Times(np.array([first, times.instants.max(where=which, initial=limits.min)]), times.zone)
    return ends.iso(0) or "", ends.iso(1) or ""


def time_span(times: Times, which: Mask) -> str:
    """The first and the last of some times, as `2024-01-05 09:30 to 2024-03-31 17:02`."""
    are_days = times.day_only is not None and times.day_only.all(where=which)
    ends = (iso[:10] if are_days else to_the_minute(iso) for iso in first_and_last(times, which))
    return " to ".join(dict.fromkeys(ends))


def to_the_minute(iso: str) -> str:
    return iso[:16].replace("T", " ")
