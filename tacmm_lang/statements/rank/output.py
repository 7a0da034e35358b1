"""A ranked table, and how it is shown."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from tacmm_lang import views
from tacmm_lang.common.wording import counted
from tacmm_lang.runtime.table_columns import Column, Columns, Indices, TextColumn, lazy_table, stacked
from tacmm_lang.solver import Vector
from tacmm_lang.statements.base import Output
from tacmm_lang.statements.rank import INTERVAL_COLUMNS, USUAL_TOP
from tacmm_lang.statements.rank.certainty import ChanceOfFirst, Intervals, stability_view
from tacmm_lang.statements.rank.findings import findings_of
from tacmm_lang.views import GridColumn, numbers

_ROWS_TOLD_APART = 100
_LEAST_ROWS_OF_A_SECTION = 3
_TIMELINE_ROWS_IN_A_TERMINAL = 12
_MOST_UNLISTED = 5_000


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
    unscored: int = 0
    """How many of those have no value in the first column."""
    nouns: views.Nouns = field(default_factory=views.Nouns)
    section: tuple[str, Vector | TextColumn] | None = None
    """With `per`, the name of the added column and its cells."""
    intervals: Intervals | None = None
    timeline: views.Timeline | None = None
    empty_periods: int = 0
    """How many periods between the first and the last are left out."""
    against_chance: ChanceOfFirst | None = None
    longer: "Callable[[int], RankOutput] | None" = None
    """Gives the same table with a larger `top`, and without intervals."""
    runners_up: TextColumn | None = None
    """With `per month`, the nodes that come next in some period, after those in the table."""

    @property
    def subject(self) -> str:
        """The column that decides the order."""
        return next(iter(self.columns))

    @property
    def top_leaves_some_out(self) -> bool:
        """Whether being in the top says anything: it does not if there is room for every row."""
        return self.section is not None or self.matching > (self.top or USUAL_TOP)

    def table(self) -> Columns:
        return lazy_table(self._whole())

    def view(self, room: views.Room) -> Iterator[views.Shape]:
        each = self.top or max(room.usual // self._section_count, min(_LEAST_ROWS_OF_A_SECTION, room.usual))
        rows = np.flatnonzero(self.places < each)[: room.most]
        yield views.Title(self._title())
        if len(rows):
            uncut = self._first_rows if len(rows) < self.matching and (self.longer or not self.top) else None
            yield replace(self._grid(rows), uncut=uncut)
        if len(rows) < self.matching or not self.matching:
            yield views.Note(self._left_out(rows, room), tells_of_cut=bool(self.matching))
        if self.intervals and len(rows):
            yield from stability_view(self, rows)
        if self.against_chance:
            yield self.against_chance.picture
        if self.timeline:
            yield views.Gap()
            yield self.timeline if room.usual == room.most else _shortened(self.timeline)
        if self.empty_periods:
            yield views.Note(f"{counted(self.empty_periods, str(self.per))} in between had no edge, and no ranking.")

    def findings(self) -> Iterator[views.Finding]:
        return findings_of(self)

    def detached(self) -> Self:
        """The rows alone, with nothing that is as large as the network, so that they can travel between processes."""
        columns = {
            name: each.compact() if isinstance(each, TextColumn) else each for name, each in self.columns.items()
        }
        nodes = TextColumn(self.nodes.codes, [])
        return replace(self, nodes=nodes, columns=columns, scores={}, against_chance=None, longer=None)

    def followed_by(self, others: Sequence[Self]) -> Self:
        """The rows of several tables end to end. The caller gives them their `nodes` and their `section`."""
        tables = [self, *others]
        ranks, level, places = _stacked_fields(tables, ("ranks", "level", "places"))
        intervals = None
        if parts := [table.intervals for table in tables if table.intervals]:
            names = [name for name, value in vars(parts[0]).items() if isinstance(value, np.ndarray)]
            intervals = replace(parts[0], **dict(zip(names, _stacked_fields(parts, names), strict=True)))
        return replace(
            self,
            ranks=ranks,
            level=level,
            places=places,
            columns={name: stacked([table.columns[name] for table in tables]) for name in self.columns},
            matching=sum(table.matching for table in tables),
            unscored=sum(table.unscored for table in tables),
            intervals=intervals,
        )

    def emptied(self) -> Self:
        """The same columns, with no row."""
        none = self.places[:0]
        columns = {
            name: TextColumn(none, []) if isinstance(each, TextColumn) else each[:0]
            for name, each in self.columns.items()
        }
        bare = replace(self.detached(), ranks=none, level=none, places=none, nodes=TextColumn(none, []))
        return replace(bare, columns=columns, matching=0, unscored=0, intervals=None)

    @property
    def _section_count(self) -> int:
        return max(int(np.count_nonzero(self.places == 0)), 1)

    def _title(self) -> str:
        clauses = {"by": self.by, "per": self.per, "where": self.where}
        heading = " ".join([self.subject, *(f"{word} {text}" for word, text in clauses.items() if text)])
        return f"Groups ranked: {heading}" if self.by else f"Ranked by {heading}"

    def _whole(self) -> dict[str, NDArray[Any] | TextColumn]:
        columns: dict[str, NDArray[Any] | TextColumn] = dict([self.section] if self.section else [])
        columns |= {"rank": self.ranks, "node": self.nodes, **self.columns}
        if found := self.intervals:
            columns |= dict(zip(INTERVAL_COLUMNS, (found.low, found.high, found.in_top), strict=True))
        return columns

    def _table(self, rows: Indices) -> Columns:
        whole = self._whole()
        return {name: each.spelt(rows) if isinstance(each, TextColumn) else each[rows] for name, each in whole.items()}

    def _grid(self, rows: Indices) -> views.Grid:
        keys, ranking = 3 if self.section else 2, None
        if not self.by:
            unlisted = self.runners_up.spelt(slice(_MOST_UNLISTED)) if self.runners_up else []
            ranking = views.Ranking(
                self.subject, self.matching, keys if self.intervals else None, [*map(str, unlisted)]
            )
        return views.Grid(list(self._grid_columns(rows)), keys=keys, ranking=ranking)

    def _first_rows(self, count: int) -> views.Grid:
        """About `count` rows, shared out among the sections, whatever `top` says."""
        each = max(count // self._section_count, self.top or 1)
        table = self._longer_than(each) if self.top else self
        return table._grid(np.flatnonzero(table.places < each)[:count])

    def _longer_than(self, top: int) -> "RankOutput":
        return self.longer(top) if self.longer else self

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
                return GridColumn(self.by or self.nouns.node, texts, holds_nodes=not self.by)
            return GridColumn(title, texts)
        values = cells.tolist()
        if title != self.subject:
            return GridColumn(title, numbers.column(values), values, has_bars=title in self.columns)
        # Rows of two sections need not be told apart, so each gets the rank of the row above.
        ranks = np.cumsum(np.diff(self.ranks[rows], prepend=1) > 0)[:_ROWS_TOLD_APART].tolist()
        digits = numbers.telling_digits(values[:_ROWS_TOLD_APART], ranks)
        return GridColumn(title, numbers.column(values, digits), values, has_bars=True)

    def _left_out(self, rows: Indices, room: views.Room) -> str:
        if not self.matching:
            return "No rows."
        note = counted(self.matching - len(rows), *(f"more {noun}" for noun in self._row_nouns))
        # For each section that is cut short, how many more share the rank of its last row.
        lasts = rows[np.append(self.places[rows][1:] == 0, True)]
        tied = int((self.ranks[lasts] + self.level[lasts] - self.places[lasts] - 2).sum())
        if tied and self.section:
            note += f", {tied:,} of them level with a row that is shown"
        elif tied:
            note += f", {tied:,} of them also at rank {self.ranks[rows[-1]]}"
        first = self.columns[self.subject]
        shown = first.codes[rows] < 0 if isinstance(first, TextColumn) else np.isnan(first[rows])
        if self.unscored and not shown.any():
            note += f", {self.unscored:,} of them with no value"
        return f"{note}.{self.advice_for_more(room, self.top)}"

    @property
    def _row_nouns(self) -> tuple[str, str]:
        return ("row", "rows") if self.section or self.by else (self.nouns.node, self.nouns.nodes)


def _stacked_fields(holders: Sequence[object], names: Sequence[str]) -> list[Any]:
    return [np.concatenate([getattr(each, name) for each in holders]) for name in names]


def _shortened(timeline: views.Timeline) -> views.Timeline:
    kept = slice(_TIMELINE_ROWS_IN_A_TERMINAL)
    return replace(
        timeline,
        nodes=timeline.nodes[kept],
        scores=timeline.scores[kept],
        ranks=timeline.ranks[kept],
        sharing=timeline.sharing and timeline.sharing[kept],
        left_out=timeline.left_out + len(timeline.nodes) - len(timeline.nodes[kept]),
    )
