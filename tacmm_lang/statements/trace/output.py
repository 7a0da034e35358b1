"""The chains that a `trace` found, and how they are shown and exported."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tacmm_lang import views
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.network.times import SECOND
from tacmm_lang.runtime.table_columns import Column, Columns, columns_from_rows
from tacmm_lang.statements.base import Json, Output
from tacmm_lang.statements.records import Records
from tacmm_lang.statements.trace.chains import ChainSearch
from tacmm_lang.statements.trace.grid import Chain, cell_text, duration_text, grid_of

MOST_LISTED = 200_000
_MOST_SHOWN_WITHOUT_TOP = 500
_OWN_COLUMNS = ("chain", "hop", "layer", "source", "target", "time", "weight", "seconds", "file", "line")
_TEXT_COLUMNS = ("layer", "source", "target", "time", "file")


@dataclass(frozen=True, eq=False)
class TraceOutput(Output):
    """The chains of a `trace`.

    It lists only as many chains as it is asked for, so a terminal can show the first of a billion.
    """

    records: Sequence[Records]
    """Of each layer in turn."""
    search: ChainSearch
    within: str | None
    node: str | None
    top: int | None
    span: Span

    @property
    def count(self) -> int:
        return self.search.count

    def require_every_row(self) -> None:
        if min(self.count, self.top or self.count) > MOST_LISTED:
            message = f"There are {self.count:,} chains, and at most {MOST_LISTED:,} can be listed."
            hint = "Keep the quickest with `top 1000`, or narrow them down with `for`, `within` or filtered layers."
            raise TacmmError(error("too-many-chains", message, hint, self.span))

    def table(self) -> Columns:
        """A row for each hop, so that a chain's records stand below each other."""
        chains = self._every_chain
        rows = [
            (number, place, hop.layer, hop.source, hop.target, hop.time, hop.weight, chain.seconds, hop.file, hop.line)
            for number, chain in enumerate(chains, start=1)
            for place, hop in enumerate(chain.hops, start=1)
        ]
        columns = dict(columns_from_rows(_OWN_COLUMNS, rows, _TEXT_COLUMNS))
        hops = [hop for chain in chains for hop in chain.hops]
        for name in dict.fromkeys(name for each in self.records for name in each.rows.attributes):
            title = name
            while title in columns:
                title += " (attribute)"
            columns[title] = _column([hop.attributes.get(name) for hop in hops])
        return columns

    def entry(self) -> Json:
        rows = [
            {"nodes": chain.nodes, "seconds": chain.seconds, "hops": [vars(hop) for hop in chain.hops]}
            for chain in self._every_chain
        ]
        return {"layers": self._layer_names, "count": self.count, "rows": rows}

    def view(self, room: views.Room) -> Iterator[views.Shape]:
        most = min(self.top or min(room.usual, _MOST_SHOWN_WITHOUT_TOP), room.most // len(self.records))
        # A page draws the flow of more chains than `top` lists.
        drawn = self._first(max(most, _MOST_SHOWN_WITHOUT_TOP if room.usual == room.most else 1))
        chains = drawn[: max(most, 1)]
        yield views.Title(self._description(quote=""))
        if not chains:
            yield views.Note(self._why_none())
            return
        nodes, times = [chain.nodes for chain in drawn], [[hop.time for hop in chain.hops] for chain in drawn]
        yield views.Chains(self._layer_names, nodes, times, self.count)
        if not room.records:
            yield views.Note("The records themselves are left out.")
            return
        yield from grid_of(chains, self.records)
        if unlisted := self.count - len(chains):
            more = counted(unlisted, f"more {self._noun} is", f"more {self._noun}s are")
            yield views.Note(f"{more} not listed.{self.advice_for_more(room, self.top)}")

    def findings(self) -> Iterator[views.Finding]:
        question = f"Which records involve {self.node}?" if self.node else "Which records lie behind this?"
        claim = f"There {'is' if self.count == 1 else 'are'} {self._description(quote='`')}."
        named, certainty = [self.node] if self.node else [], ""
        if self.count and len(self.records) > 1:
            (first,) = self._first(1)
            route = f"from {first.nodes[0]} through {listed(first.nodes[1:-1])} to {first.nodes[-1]}"
            if first.seconds is None:
                claim += f" One runs {route}."
            else:
                claim += f" The quickest runs {route} in {duration_text(abs(first.seconds))}."
            named += [*first.nodes[1:], first.nodes[0]]
            certainty = "A chain shows that records follow each other. Only their contents can show what was passed on."
        yield views.Finding(claim, certainty, list(dict.fromkeys(named)), question=question)

    @property
    def _layer_names(self) -> list[str]:
        return [each.layer for each in self.records]

    @property
    def _noun(self) -> str:
        return "chain" if len(self.records) > 1 else "edge"

    @cached_property
    def _every_chain(self) -> list[Chain]:
        self.require_every_row()
        return self._first(self.top or MOST_LISTED)

    def _first(self, most: int) -> list[Chain]:
        rows = self.search.first(min(most, MOST_LISTED))
        hops = zip(*(records.at(each) for records, each in zip(self.records, rows, strict=True)), strict=True)
        starts, ends = self.records[0].rows.times, self.records[-1].rows.times
        seconds: list[float | None] = [None] * len(rows[0])
        if starts is not None and ends is not None:
            starts, ends = starts.rows(rows[0]), ends.rows(rows[-1])
            for place in np.flatnonzero(~starts.missing & ~ends.missing).tolist():
                seconds[place] = float(ends.instants[place] - starts.instants[place]) / SECOND
        return list(map(Chain, hops, seconds))

    def _description(self, quote: str) -> str:
        """Says what was traced: `3 chains through secrets and outbound within 2 days`."""
        layers = listed([f"{quote}{name}{quote}" for name in self._layer_names])
        way = f"through {layers}" if len(self.records) > 1 else f"in {layers}"
        within = f" within {self.within}" if self.within and len(self.records) > 1 else ""
        node = f" with {self.node}" if self.node else ""
        return f"{counted(self.count, self._noun)}{node} {way}{within}"

    def _why_none(self) -> str:
        if len(self.records) == 1:
            return "An edge from a node to itself does not count."
        return "Each edge must start where the one before it ended, be later, and not lead straight back."


def _column(cells: Sequence[str | float | None]) -> Column:
    """Numbers if all the cells are, and else texts: two layers may use one name for both."""
    if any(isinstance(cell, str) for cell in cells) or all(cell is None for cell in cells):
        return [cell_text(cell) or None for cell in cells]
    return np.array(cells, dtype=np.float64)
