"""A ranked table, and how it is shown."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tacmm_lang import views
from tacmm_lang.common.wording import counted
from tacmm_lang.runtime.table_columns import Column, Columns, Indices, TextColumn
from tacmm_lang.solver import Vector
from tacmm_lang.statements.base import Output
from tacmm_lang.statements.rank import INTERVAL_COLUMNS, USUAL_TOP
from tacmm_lang.statements.rank.findings import findings_of
from tacmm_lang.views import GridColumn, numbers

_ROWS_TOLD_APART = 100
_LEAST_ROWS_OF_A_SECTION = 3
_ROWS_DRAWN = 20


@dataclass(frozen=True)
class Intervals:
    """For each row: the 5th and 95th percentile of its rank, and the share of resamples that put it in the top."""

    low: NDArray[np.int64]
    high: NDArray[np.int64]
    in_top: Vector
    resamples: int


@dataclass(frozen=True)
class ChanceOfFirst:
    """How the first row stands against shuffled data."""

    picture: views.AgainstChance
    chance: float
    draws: int
    candidates: int
    """The rows whose score moves when the data are shuffled."""


@dataclass(frozen=True, eq=False)
class RankOutput(Output):
    ranks: NDArray[np.int64]
    level: NDArray[np.int64]
    """How many share each row's rank, itself and any that `top` cut included."""
    places: Indices
    """Each row's place within its period or group, from 0."""
    nodes: TextColumn
    """With `by`, these are the groups."""
    columns: Mapping[str, Vector | TextColumn]
    where: str | None
    per: str | None
    by: str | None
    top: int | None
    matching: int
    """How many rows meet `where`, before `top` cuts them."""
    section: tuple[str, Vector | TextColumn] | None = None
    """With `per`, the name of the added column and its cells."""
    intervals: Intervals | None = None
    timeline: views.Timeline | None = None
    empty_periods: int = 0
    """How many periods between the first and the last are left out."""
    against_chance: ChanceOfFirst | None = None

    @property
    def subject(self) -> str:
        """The column that decides the order."""
        return next(iter(self.columns))

    @property
    def top_leaves_some_out(self) -> bool:
        """Whether being in the top says anything: it does not if there is room for every row."""
        return self.section is not None or self.matching > (self.top or USUAL_TOP)

    def table(self) -> Columns:
        return self._table(slice(None))

    def view(self, room: views.Room) -> Iterator[views.Shape]:
        section_count = max(int(np.count_nonzero(self.places == 0)), 1)
        each = self.top or max(room.usual // section_count, min(_LEAST_ROWS_OF_A_SECTION, room.usual))
        rows = np.flatnonzero(self.places < each)[: room.most]
        clauses = {"by": self.by, "per": self.per, "where": self.where}
        heading = " ".join([self.subject, *(f"{word} {text}" for word, text in clauses.items() if text)])
        yield views.Title(f"Groups ranked: {heading}" if self.by else f"Ranked by {heading}")
        if len(rows):
            keys = 3 if self.section else 2
            ranking = None if self.by else views.Ranking(self.subject, self.matching, keys if self.intervals else None)
            yield views.Grid(list(self._grid_columns(rows)), keys=keys, ranking=ranking)
        if len(rows) < self.matching or not self.matching:
            yield views.Note(self._left_out(rows, room))
        if self.intervals and len(rows):
            yield from self._interval_view(self.intervals, rows[:_ROWS_DRAWN])
        if self.against_chance:
            yield self.against_chance.picture
        if self.timeline:
            yield views.Gap()
            yield self.timeline
        if self.empty_periods:
            yield views.Note(f"{counted(self.empty_periods, str(self.per))} in between had no edge, and no ranking.")

    def findings(self) -> Iterator[views.Finding]:
        return findings_of(self)

    def _table(self, rows: slice | Indices) -> Columns:
        columns = dict([self.section] if self.section else []) | {
            "rank": self.ranks,
            "node": self.nodes,
            **self.columns,
        }
        if found := self.intervals:
            columns |= dict(zip(INTERVAL_COLUMNS, (found.low, found.high, found.in_top), strict=True))
        return {
            name: each.spelt(rows) if isinstance(each, TextColumn) else each[rows] for name, each in columns.items()
        }

    def _grid_columns(self, rows: Indices) -> Iterator[GridColumn]:
        for title, cells in self._table(rows).items():
            if not (self.intervals and title in INTERVAL_COLUMNS):
                yield self._grid_column(title, cells, rows)
            if title == "node" and (found := self.intervals):
                ends = zip(found.low[rows].tolist(), found.high[rows].tolist(), strict=True)
                ranges = [f"{low:,}" if low == high else f"{low:,} to {high:,}" for low, high in ends]
                yield GridColumn("rank range", ranges, found.high[rows].tolist())
                if self.top_leaves_some_out:
                    yield GridColumn.of_shares(f"in top {self.top or USUAL_TOP}", found.in_top[rows].tolist())

    def _grid_column(self, title: str, cells: Column, rows: Indices) -> GridColumn:
        if not isinstance(cells, np.ndarray):
            texts = [numbers.MISSING if cell is None else cell for cell in cells]
            if title == "node":
                return GridColumn(self.by or title, texts, holds_nodes=not self.by)
            return GridColumn(title, texts)
        values = cells.tolist()
        if title != self.subject:
            return GridColumn(title, numbers.column(values), values, has_bars=title in self.columns)
        # Rows of two sections need not be told apart, so each gets the rank of the row above.
        ranks = np.cumsum(np.diff(self.ranks[rows], prepend=1) > 0)[:_ROWS_TOLD_APART].tolist()
        digits = numbers.telling_digits(values[:_ROWS_TOLD_APART], ranks)
        return GridColumn(title, numbers.column(values, digits), values, has_bars=True)

    def _interval_view(self, found: Intervals, rows: Indices) -> Iterator[views.Shape]:
        resamples = counted(found.resamples, "resample")
        tied = " A shared rank of 1 is a tie, and no lead."
        is_tie_at_top = bool(((self.ranks[rows] == 1) & (self.level[rows] > 1)).any())
        yield views.Note(f"The rank range holds 9 in 10 of {resamples} of the records.{tied * is_tie_at_top}")
        if not self.section:
            labels = list(map(str, self.nodes.spelt(rows)))
            yield views.RankIntervals(labels, *(each[rows].tolist() for each in (self.ranks, found.low, found.high)))

    def _left_out(self, rows: Indices, room: views.Room) -> str:
        if not self.matching:
            return "No rows."
        note = counted(self.matching - len(rows), "more row" if self.section or self.by else "more node")
        # For each section that is cut short, how many more share the rank of its last row.
        lasts = rows[np.append(self.places[rows][1:] == 0, True)]
        tied = int((self.ranks[lasts] + self.level[lasts] - self.places[lasts] - 2).sum())
        if tied and self.section:
            note += f", {tied:,} of them level with a row that is shown"
        elif tied:
            note += f", {tied:,} of them also at rank {self.ranks[rows[-1]]}"
        return f"{note}.{self.advice_for_more(room, self.top)}"
