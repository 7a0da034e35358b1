"""Counts a node's records in each period of one calendar, which all pages share."""

from collections.abc import Sequence

import numpy as np

from tacmm_lang.network.times import DAY, HOUR, SECOND
from tacmm_lang.output.report.layer_records import Clock, Dates, day_text, moment
from tacmm_lang.output.report.pictures.axes import time_axis
from tacmm_lang.statements.base import Json

_MOST_PERIODS = 110
_FIRST_MONDAY = 4 * DAY


class Calendar:
    """Hours, days, weeks, months or years: the shortest of which few enough cover the usual dates."""

    def __init__(self, dates: Sequence[Dates]) -> None:
        first, last = min(each.usual_first for each in dates), max(each.usual_last for each in dates)
        self._unit, self._bounds = _periods(first, last)

    def counts(self, clocks: Clock) -> tuple[list[tuple[int, int]], int]:
        """Each period that holds some of these times, with how many; and how many fall in none."""
        counts = np.bincount(np.searchsorted(self._bounds, clocks, side="right"), minlength=len(self._bounds) + 1)
        used = np.flatnonzero(counts[1:-1])
        return list(zip(used.tolist(), counts[1:-1][used].tolist(), strict=True)), int(counts[0] + counts[-1])

    def to_json(self) -> Json:
        start, end = int(self._bounds[0]) / SECOND, int(self._bounds[-1]) / SECOND
        ticks = time_axis(start, end - 1).ticks
        return {
            "unit": self._unit,
            "periods": list(map(self._name, self._bounds[:-1].tolist())),
            "ticks": [(f"{100 * (time - start) / (end - start):.2f}%", text) for time, text in ticks],
        }

    def _name(self, start: int) -> str:
        day, time = day_text(start), moment(start)
        names = {"hour": f"{day}, {time:%H:%M}", "day": day, "week": f"the week of {day}", "month": f"{time:%B %Y}"}
        return names.get(self._unit, str(time.year))


def _periods(first: int, last: int) -> tuple[str, Clock]:
    """The unit, and the start of each period followed by the end of the last."""
    if last // DAY - first // DAY < 3 and (first % DAY or last % DAY):
        return "hour", np.arange(first // DAY * DAY, (last // DAY + 1) * DAY + 1, HOUR)
    for unit, length, offset in (("day", DAY, 0), ("week", 7 * DAY, _FIRST_MONDAY)):
        if last - first < _MOST_PERIODS * length:
            return unit, np.arange((first - offset) // length, (last - offset) // length + 2) * length + offset
    ends = np.array([first, last], dtype="datetime64[us]")
    has_few_months = np.ptp(ends.astype("datetime64[M]").astype(np.int64)) < _MOST_PERIODS
    kind = "datetime64[M]" if has_few_months else "datetime64[Y]"
    start, end = ends.astype(kind).astype(np.int64)
    starts = np.arange(start, end + 2).astype(kind).astype("datetime64[us]").astype(np.int64)
    return "month" if has_few_months else "year", starts
