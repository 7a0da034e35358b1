"""The full page of a node: its shares with the records behind them, its activity and its latest records."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from tacmm_lang.common.escapes import printable
from tacmm_lang.common.wording import counted
from tacmm_lang.network import Labels
from tacmm_lang.network.times import NO_TIME
from tacmm_lang.output.report.ledgers import Ledger
from tacmm_lang.output.report.nodes.activity import Calendar
from tacmm_lang.output.report.nodes.records import MOST_IN_A_LIST, RecordPool, RowsByNode
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.statements.base import Json
from tacmm_lang.statements.explain.output import Explanation, Share
from tacmm_lang.views import numbers

_WAYS = {"points to it": "in", "it points to": "out", "linked": "both"}
_LATEST_RECORDS = 10


@dataclass(frozen=True)
class Details:
    """Spells full pages. Without a `pool`, they count the records and list none."""

    labels: Labels
    layers: Mapping[str, RowsByNode]
    meanings: Mapping[str, str]
    calendar: Calendar | None
    pool: RecordPool | None

    def of(self, node: int, explanations: Mapping[str, Sequence[Explanation]], *, is_leading: bool) -> Json:
        spelt = [
            {"subject": printable(subject), "parts": [self._part(node, part, is_leading) for part in parts]}
            for subject, parts in explanations.items()
        ]
        own = {name: _own_rows(rows, node) for name, rows in self.layers.items() if rows.ledger.dates}
        return {"explanations": spelt, "activity": list(self._activity(own)), "latest": self._latest(own)}

    def _part(self, node: int, part: Explanation, is_leading: bool) -> Json:
        value = numbers.number(part.value) if isinstance(part.value, float) else part.value or "missing"
        texts = {
            "subject": part.subject,
            "value": value,
            "meaning": self.meanings.get(part.subject),
            "formula": part.formula if part.parts else None,
            "reason": part.reason,
        }
        shares = [self._share(node, share, is_leading) for share in part.shares]
        return {key: text and printable(text) for key, text in texts.items()} | {"shares": shares}

    def _share(self, node: int, share: Share, is_leading: bool) -> Json:
        way = _WAYS.get(share.via) if share.layer else None
        via = f"{share.via} in {share.layer}" if share.layer else share.via
        texts = {"node": share.node, "layer": share.layer, "via": via, "percent": numbers.percent(share.share)}
        spelt: Json = {key: text and printable(text) for key, text in texts.items()}
        spelt |= {"bar": round(100 * share.share), "way": way}
        giver = None if share.node is None else self.labels.find(share.node)
        if giver is None or way is None or share.layer is None or share.layer not in self.layers:
            return spelt
        ledger = self.layers[share.layer].ledger
        rows = ledger.one_of_each_record(self.layers[share.layer].between(node, giver, inward=way == "in"))
        spelt["amount"] = _amount(ledger, rows)
        if self.pool and len(rows) and ledger.has_particulars:
            latest = [(ledger, row) for row in ledger.latest(rows, MOST_IN_A_LIST).tolist()]
            spelt["records"] = self.pool.listing(latest, len(rows), is_leading=is_leading)
        return spelt

    def _activity(self, own: Mapping[str, Mapping[str, Indices]]) -> Iterator[Json]:
        """For each layer with times, the records sent and received in each period, and how many are in none."""
        for name, sides in own.items():
            clock = self.layers[name].ledger.clock
            assert self.calendar and clock is not None
            counts = {side: self.calendar.counts(clock[rows]) for side, rows in sides.items()}
            if any(bars for bars, _ in counts.values()):
                row = {"layer": printable(name), "strays": sum(strays for _, strays in counts.values())}
                yield row | {side: bars for side, (bars, _) in counts.items()}

    def _latest(self, own: Mapping[str, Mapping[str, Indices]]) -> Json | None:
        """The node's latest records. One that stands in several layers is listed once."""
        if not self.pool:
            return None
        found: dict[tuple[Ledger, int], tuple[int, Ledger, int]] = {}
        for name, sides in own.items():
            ledger = self.layers[name].ledger
            assert ledger.clock is not None
            for rows in sides.values():
                for row in ledger.latest(rows[ledger.clock[rows] != NO_TIME], _LATEST_RECORDS).tolist():
                    found.setdefault((ledger.origin, int(ledger.records[row])), (int(ledger.clock[row]), ledger, row))
        in_order = sorted(found.values(), key=lambda each: each[0])[-_LATEST_RECORDS:]
        latest = [(ledger, row) for _, ledger, row in in_order]
        return self.pool.listing(latest, len(latest), is_leading=False) if latest else None


def _amount(ledger: Ledger, rows: Indices) -> str:
    """How many records these are, and their weight unless each has weight 1."""
    weights, records = ledger.rows.weights[rows], counted(len(rows), "record")
    if (weights == 1).all():
        return records
    return f"{records} of weight {weights[0]:,.6g}" if len(rows) == 1 else f"{records}, weighted"


def _own_rows(rows: RowsByNode, node: int) -> dict[str, Indices]:
    """A row of each record that the node sent, and of each that it received. Undirected ones all count as sent."""
    sides = {"sent": False, "received": True} if rows.ledger.layer.directed else {"sent": False}
    return {side: rows.ledger.one_of_each_record(rows.at(node, inward=inward)) for side, inward in sides.items()}
