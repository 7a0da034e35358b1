"""The chains that a `trace` found, and how they are shown and exported."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tacmm_lang import views
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.network.texts import Integers
from tacmm_lang.runtime.table_columns import Columns, TextColumn, lazy_table, stacked
from tacmm_lang.statements.base import Json, Output
from tacmm_lang.statements.record_grid import ChainList, RecordGrid, duration_text
from tacmm_lang.statements.records import LayerEdges, free_name, plain_cells
from tacmm_lang.statements.trace.chains import ChainSearch

MOST_LISTED = 200_000
_MOST_SHOWN_WITHOUT_TOP = 500
_MOST_GATHERED = 50_000
"""How many chains a view looks through, to give each of its records all its recipients."""
_CHAINS_AT_ONCE = 2_000
_OWN_COLUMNS = ("chain", "hop", "layer", "source", "target", "time", "weight", "seconds", "file", "line")


@dataclass(frozen=True, eq=False)
class TraceOutput(Output):
    """The chains of a `trace`. It lists only as many as are asked for, so a view can show the first of a billion."""

    layers: Sequence[LayerEdges]
    search: ChainSearch
    within: str | None
    same: str | None
    node: str | None
    top: int | None
    columns: Sequence[str] | None
    """Those of the records' columns that a view shows, if the statement chose them."""
    span: Span

    @property
    def count(self) -> int:
        return self.search.count

    @cached_property
    def rows_used(self) -> Sequence[Integers]:
        """For each layer in turn, the rows of its records that lie on some chain, listed or not."""
        return self.search.edges_used()

    def require_every_row(self) -> None:
        if min(self.count, self.top or self.count) > MOST_LISTED:
            message = f"There are {self.count:,} chains, and at most {MOST_LISTED:,} can be listed."
            hint = "Keep the quickest with `top 1000`, or narrow them down with `for`, `within` or filtered layers."
            raise TacmmError(error("too-many-chains", message, hint, self.span))

    def table(self) -> Columns:
        """A row for each hop, so that a chain's records stand below each other."""
        chains = self._every_chain()
        hops = list(zip(self.layers, chains.rows, strict=True))
        chain, hop = np.divmod(np.arange(len(chains) * len(hops)), len(hops))

        def in_turn(parts: Sequence[NDArray[Any] | TextColumn]) -> NDArray[Any] | TextColumn:
            whole, order = stacked(parts), hop * len(chains) + chain
            return TextColumn(whole.codes[order], whole.texts) if isinstance(whole, TextColumn) else whole[order]

        own = [layer.own_columns(rows) for layer, rows in hops]
        found = {name: in_turn([each[name] for each in own]) for name in own[0]}
        found |= {"chain": chain + 1, "hop": hop + 1, "seconds": chains.seconds[chain]}
        found["layer"] = TextColumn(hop, self._layer_names)
        columns = {name: found[name] for name in _OWN_COLUMNS}
        for name in dict.fromkeys(name for layer in self.layers for name in layer.rows.attributes):
            column = in_turn([layer.attribute(name, rows) for layer, rows in hops])
            is_empty = isinstance(column, np.ndarray) and np.isnan(column).all()
            columns[free_name(name, list(columns))] = TextColumn(np.full(len(hop), -1), []) if is_empty else column
        return lazy_table(columns)

    def entry(self) -> Json:
        return {"layers": self._layer_names, "count": self.count, "rows": _json_rows(self._every_chain())}

    def view(self, room: views.Room) -> Iterator[views.Shape]:
        yield views.Title(self._description(quote=""))
        if not self.count:
            yield views.Note(self._why_none())
            return
        is_page, most = room.usual == room.most, max(room.most // len(self.layers), 1)
        if self.top and self.top <= most:
            chains = self._first(self.top)
        else:
            chains = self._first_entries(most if self.top else min(room.usual, _MOST_SHOWN_WITHOUT_TOP, most))
            chains = chains.chosen(slice(self.top))
        # A page draws the flow of more chains than `top` lists.
        drawn = self._first(max(min(len(chains), most), _MOST_SHOWN_WITHOUT_TOP if is_page else 1))
        yield views.Chains(self._layer_names, drawn.nodes(), drawn.iso_times(), self.count)
        if not room.records:
            yield views.Note("The records themselves are left out.")
            return
        grid, *notes = RecordGrid(chains, self.columns, is_page).shapes()
        assert isinstance(grid, views.Grid)
        if len(chains) == self.count:
            yield from (grid, *notes)
            return
        yield replace(grid, uncut=lambda count: RecordGrid(self._first_entries(count), self.columns, is_page).grid())
        yield from notes
        yield views.Note(self._left_out(chains) + self.advice_for_more(room, self.top), tells_of_cut=True)

    def findings(self) -> Iterator[views.Finding]:
        records = self._nouns.records
        question = f"Which {records} involve {self.node}?" if self.node else f"Which {records} lie behind this?"
        is_one = (self._record_count if len(self.layers) == 1 else self.count) == 1
        claim = f"There {'is' if is_one else 'are'} {self._description(quote='`')}."
        named, certainty, example = [self.node] if self.node else [], "", ""
        if self.count and len(self.layers) > 1:
            first = self._first(1)
            (nodes,) = first.nodes()
            named += [*nodes[1:], nodes[0]]
            example = _quickest(first, self._nouns)
            certainty = (
                f"A chain shows that {records} follow each other. Only their contents can show what was passed on."
            )
        yield views.Finding(claim, certainty, list(dict.fromkeys(named)), question=question, example=example)

    @property
    def _layer_names(self) -> list[str]:
        return [each.layer for each in self.layers]

    @property
    def _nouns(self) -> views.Nouns:
        return views.Nouns.of(self.layers[0].labels)

    @cached_property
    def _record_count(self) -> int:
        """Of a single layer."""
        return int(np.count_nonzero(np.bincount(self.layers[0].record_numbers(self.rows_used[0]))))

    def _every_chain(self) -> ChainList:
        self.require_every_row()
        return self._first(self.top or MOST_LISTED)

    def _first(self, most: int) -> ChainList:
        return ChainList(self.layers, self.search.first(min(most, MOST_LISTED)))

    def _first_entries(self, most: int) -> ChainList:
        """The chains that fill so many entries of a table, in which a message stands once for all its recipients."""
        wanted = 4 * most
        while len(chains := self._first(wanted)) == wanted < _MOST_GATHERED and len(chains.entries) <= most:
            wanted = min(16 * wanted, _MOST_GATHERED)
        return chains.first_entries(most)

    def _description(self, quote: str) -> str:
        """Says what was traced: `3 chains through secrets and outbound within 2 days`."""
        layers = listed([f"{quote}{name}{quote}" for name in self._layer_names])
        node = f" with {self.node}" if self.node else ""
        if len(self.layers) > 1:
            within = f" within {self.within}" if self.within else ""
            same = f", on the same {self.same}" if self.same else ""
            return f"{counted(self.count, 'chain')}{node} through {layers}{within}{same}"
        if self._record_count == self.count and not self._nouns.are_people:
            return f"{counted(self.count, 'edge')}{node} in {layers}"
        both = f", or {self.count:,} counted once for each recipient" * (self._record_count < self.count)
        return f"{self._nouns.count_records(self._record_count)}{node} in {layers}{both}"

    def _left_out(self, shown: ChainList) -> str:
        nouns, unlisted = self._nouns, self.count - len(shown)
        one, several = ("chain", "chains") if len(self.layers) > 1 else ("edge", "edges")
        if len(self.layers) == 1 and (self._record_count < self.count or nouns.are_people):
            records = len(np.unique(self.layers[0].record_numbers(shown.rows[0])))
            one, several = (
                (nouns.record, nouns.records) if records < self._record_count else ("recipient", "recipients")
            )
            unlisted = self._record_count - records or unlisted
        text = f"{counted(unlisted, f'more {one} is', f'more {several} are')} not listed."
        return text + " `top` counts each recipient." * (len(shown) == self.top != len(shown.entries))

    def _why_none(self) -> str:
        if len(self.layers) == 1:
            return "An edge from a node to itself does not count."
        same = f" It must also have the same {self.same}." if self.same else ""
        return f"Each edge must start where the one before it ended, be later, and not lead straight back.{same}"


def _json_rows(chains: ChainList) -> Iterator[Json]:
    for start in range(0, len(chains), _CHAINS_AT_ONCE):
        part = chains.chosen(slice(start, start + _CHAINS_AT_ONCE))
        hops = zip(*(layer.at(rows) for layer, rows in zip(part.layers, part.rows, strict=True)), strict=True)
        for edges, seconds, is_unknown in zip(hops, plain_cells(part.seconds), part.has_unknown_order, strict=True):
            nodes = [edges[0].source, *(edge.target for edge in edges)]
            yield {"nodes": nodes, "seconds": seconds, "unknown_order": bool(is_unknown), "hops": [*map(vars, edges)]}


def _quickest(first: ChainList, nouns: views.Nouns) -> str:
    """A sentence on the first chain, which gives its length no more exactly than its times are known."""
    (nodes,), (times,) = first.nodes(), first.iso_times()
    route = f"from {nodes[0]} through {listed(nodes[1:-1])} to {nodes[-1]}"
    if first.has_unknown_order[0]:
        return (
            f"One runs {route}, but is of unknown order: two of its {nouns.records} share a day, and one has no time."
        )
    if math.isnan(first.seconds[0]):
        return f"One runs {route}."
    if any(each and each.is_day[0] for each in (first.times[0], first.times[-1])):
        return f"The quickest runs {route}, between {str(times[0])[:10]} and {str(times[-1])[:10]}."
    return f"The quickest runs {route} in {duration_text(abs(first.seconds[0]))}."
