"""A ranked table, and how it is shown."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.runtime.results import Column, Columns, TextColumn
from tacmm_lang.statements.base import Output
from tacmm_lang.views import Finding, Grid, GridColumn, Note, Room, Shape, Title, numbers
from tacmm_lang.wording import counted, listed

_ROWS_TOLD_APART = 100


@dataclass(frozen=True, eq=False)
class RankOutput(Output):
    ranks: NDArray[np.int64]
    nodes: TextColumn
    columns: Mapping[str, NDArray[np.float64] | TextColumn]
    where: str | None
    top: int | None
    matching: int
    """How many nodes meet `where`, before `top` cuts them."""
    tied_with_last: int
    """How many of those that `top` cut share the last row's rank."""

    def table(self, limit: int | None = None) -> Columns:
        rows = slice(limit)
        columns = {"rank": self.ranks, "node": self.nodes, **self.columns}
        return {
            name: each.spelt(rows) if isinstance(each, TextColumn) else each[rows] for name, each in columns.items()
        }

    def view(self, room: Room) -> Iterator[Shape]:
        shown = min(room.rows(self.top), len(self.ranks))
        yield Title(f"Ranked by {next(iter(self.columns))}" + (f" where {self.where}" if self.where else ""))
        if shown:
            yield Grid([self._grid_column(*each) for each in self.table(shown).items()], keys=2)
        if shown < self.matching or not self.matching:
            yield Note(self._left_out(shown))

    def findings(self) -> Iterator[Finding]:
        subject, scores = next(iter(self.columns.items()))
        if not len(self.ranks) or isinstance(scores, TextColumn) or np.isnan(scores[0]):
            return
        first = [str(label) for label in self.nodes.spelt(slice(int(np.count_nonzero(self.ranks == 1))))]
        verb = "ranks first" if len(first) == 1 else "share first place"
        claim = f"{listed(first, most=3)} {verb} by {subject}, of {counted(self.matching, 'node')}."
        yield Finding(claim, "How firm this order is was not tested.", first[:3])

    def _grid_column(self, title: str, cells: Column) -> GridColumn:
        if not isinstance(cells, np.ndarray):
            texts = [numbers.MISSING if cell is None else cell for cell in cells]
            return GridColumn(title, texts, holds_nodes=title == "node")
        values = cells.tolist()
        if title != next(iter(self.columns)):
            return GridColumn(title, numbers.column(values), values, has_bars=title in self.columns)
        head = slice(min(len(values), _ROWS_TOLD_APART))
        digits = numbers.telling_digits(values[head], self.ranks[head].tolist())
        return GridColumn(title, numbers.column(values, digits), values, has_bars=True)

    def _left_out(self, shown: int) -> str:
        if not self.matching:
            return "No rows."
        last = self.ranks[shown - 1]
        tied = int(np.count_nonzero(self.ranks[shown:] == last))
        if self.ranks[-1] == last:
            tied += self.tied_with_last
        note = counted(self.matching - shown, "more node")
        note += f", {tied:,} of them also at rank {last}." if tied else "."
        return note if self.top or self.to else f"{note} Add `top N` or `to FILE` for them."
