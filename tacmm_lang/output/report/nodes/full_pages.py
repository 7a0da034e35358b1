"""The full page of a node: its shares with the records behind them, its activity and its latest records."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tacmm_lang.common.escapes import printable
from tacmm_lang.network.times import DAY, HOUR, NO_TIME, SECOND
from tacmm_lang.output.report.case import Case
from tacmm_lang.output.report.layer_records import Clock, DateSpan, LayerRecords, day_text, moment
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.nodes.records import MOST_IN_A_LIST, RecordPool, Roster
from tacmm_lang.output.report.pictures.axes import time_axis
from tacmm_lang.output.report.shares import WAYS, Link, both_counts, record_count
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.statements.base import Json
from tacmm_lang.statements.explain.output import Explanation, Share
from tacmm_lang.views import numbers

_LATEST_RECORDS = 10
_MOST_PERIODS = 110
_FIRST_MONDAY = 4 * DAY
_RowsBySide = Mapping[str, Indices]


@dataclass(frozen=True)
class FullPages:
    """Gives the data of full pages. In a copy without records, `dated_layers` is empty and `pool` stays so."""

    case: Case
    medium: Medium
    roster: Roster
    pool: RecordPool
    dated_layers: Mapping[str, LayerRecords]
    calendar: "Calendar | None"

    def to_json(self, node: int, explanations: Mapping[str, Sequence[Explanation]], *, is_leading: bool) -> Json:
        spelt = [
            {"subject": printable(subject), "parts": [self._part(part, is_leading) for part in parts]}
            for subject, parts in explanations.items()
        ]
        own = {name: _own_rows(layer, node) for name, layer in self.dated_layers.items()}
        return {"explanations": spelt, "activity": list(self._activity(own)), "latest": self._latest(own)}

    def _part(self, part: Explanation, is_leading: bool) -> Json:
        links = self.case.links.of(part)
        counts = both_counts(part, self.case.nouns)
        texts = {
            "subject": part.subject,
            "value": numbers.number(part.value) if isinstance(part.value, float) else part.value or "missing",
            "meaning": self.case.comments.meanings.get(part.subject),
            "formula": part.formula if part.parts else None,
            "counting": counts and f"This {counts}",
            "reason": part.reason and self.medium.about_node(part.reason),
        }
        return {key: text and printable(text) for key, text in texts.items()} | {
            "shares": [self._share(*each, is_leading) for each in zip(part.shares, links, strict=True)],
            "count": record_count([link for link in links if link and link.layer.has_particulars]),
            "isComplete": all(share.node is not None or share.layer for share in part.shares),
        }

    def _share(self, share: Share, link: Link | None, is_leading: bool) -> Json:
        giver = None if share.node is None else self.case.links.node(share.node)
        via = self.medium.about_node(share.via) + (f" in {share.layer}" if share.layer else "")
        spelt: Json = {
            "node": None if giver is None else self.roster.place(giver),
            "layer": share.layer and printable(share.layer),
            "way": WAYS.get(share.via) if share.layer else None,
            "via": printable(via),
            "share": float(f"{share.share:.6g}"),
            "percent": numbers.percent(share.share),
        }
        if link:
            spelt |= {"count": len(link.rows), "amount": self._amount(link)}
            if self.medium.room.records and len(link.rows) and link.layer.has_particulars:
                latest = [(link.layer, row) for row in link.layer.latest(link.rows, MOST_IN_A_LIST).tolist()]
                spelt["records"] = self.pool.listing(latest, len(link.rows), is_leading=is_leading)
        return spelt

    def _amount(self, link: Link) -> str:
        """How many records these are, and their weight unless each has weight 1."""
        weights, records = link.layer.rows.weights[link.rows], self.case.nouns.count_records(len(link.rows))
        if (weights == 1).all():
            return records
        return f"{records} of weight {weights[0]:,.6g}" if len(weights) == 1 else f"{records}, weighted"

    def _activity(self, own: Mapping[str, _RowsBySide]) -> Iterator[Json]:
        """For each layer with times, the records sent and received in each period, and how many are in none."""
        for name, sides in own.items():
            clock = self.dated_layers[name].clock
            assert self.calendar and clock is not None
            counts = {side: self.calendar.counts(clock[rows]) for side, rows in sides.items()}
            if any(bars for bars, _ in counts.values()):
                row = {"layer": printable(name), "strays": sum(strays for _, strays in counts.values())}
                yield row | {side: bars for side, (bars, _) in counts.items()}

    def _latest(self, own: Mapping[str, _RowsBySide]) -> Json | None:
        """The node's latest records. One that stands in several layers is listed once."""
        found: dict[tuple[object, int], tuple[int, LayerRecords, int]] = {}
        for name, sides in own.items():
            layer = self.dated_layers[name]
            assert layer.clock is not None
            for rows in sides.values():
                for row in layer.latest(rows[layer.clock[rows] != NO_TIME], _LATEST_RECORDS).tolist():
                    found.setdefault((layer.log, int(layer.numbers[row])), (int(layer.clock[row]), layer, row))
        in_order = sorted(found.values(), key=lambda each: each[0])[-_LATEST_RECORDS:]
        latest = [(layer, row) for _, layer, row in in_order]
        return self.pool.listing(latest, len(latest), is_leading=False) if latest else None


def _own_rows(layer: LayerRecords, node: int) -> dict[str, Indices]:
    """A row of each record that the node sent, and of each that it received. Undirected ones all count as sent."""
    outward, inward = layer.rows_at(node, inward=False), layer.rows_at(node, inward=True)
    if not layer.layer.directed:
        return {"sent": layer.one_of_each_record(outward)}
    if (is_turned := layer.rows.is_turned) is not None:
        outward, inward = (
            np.concatenate([own[~is_turned[own]], other[is_turned[other]]])
            for own, other in ((outward, inward), (inward, outward))
        )
    return {"sent": layer.one_of_each_record(outward), "received": layer.one_of_each_record(inward)}


class Calendar:
    """The periods in which all pages count activity: hours, days, weeks, months or years, whichever are few enough."""

    def __init__(self, dates: Sequence[DateSpan]) -> None:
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
