"""A time for each edge or node."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from tacmm_lang.diagnostics import Diagnostic, TacmmError
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.network.zones import DAY, EPOCH, HOUR, MINUTE, NO_TIME, SECOND, Microseconds, on_clock

__all__ = ["DAY", "HOUR", "MINUTE", "NO_TIME", "SECOND", "Times"]


@dataclass(frozen=True, eq=False)
class Times:
    unchecked: Microseconds
    """The instants, even if they are in doubt. They may tell rows apart, but must never be shown or compared."""
    zone: str = "UTC"
    """The clock on which they are shown, and on which hours and periods are counted."""
    fault: Diagnostic | None = None
    """Why they cannot be used, as when day and month cannot be told apart. It is raised only if they are."""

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
        return replace(self, unchecked=self.unchecked[which])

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
