"""The table that `rank ... from layer` gives, and how it is shown."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate
from typing import Self

import numpy as np

from tacmm_lang import views
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.runtime.table_columns import Column, Columns, Indices, TextColumn
from tacmm_lang.semantics import plan
from tacmm_lang.statements.rank import RankEdges
from tacmm_lang.statements.rank.output import RankOutput
from tacmm_lang.statements.record_grid import TO_THE_DAY, ChainList, RecordGrid, cell_text, duration_text, short_times
from tacmm_lang.statements.records import LayerEdges, plain_cells
from tacmm_lang.views import GridColumn, numbers

_NAMED = 3
_LONGEST_NAME = 80


@dataclass(frozen=True, eq=False)
class RowEdges:
    """The edges that the rows of a table are made of."""

    edges: Integers
    """Their places among the layer's records."""
    rows: Integers
    """The row of each."""

    @cached_property
    def _by_row(self) -> tuple[Integers, Integers]:
        order = np.argsort(self.rows, kind="stable")
        return self.edges[order], self.rows[order]

    def of(self, row: int) -> Integers:
        edges, rows = self._by_row
        start, stop = np.searchsorted(rows, np.array([row, row + 1], dtype=rows.dtype))
        return edges[start:stop]


@dataclass(frozen=True, eq=False, kw_only=True)
class EdgeTable(RankOutput):
    """Its `nodes` are the names of its rows. Without `top` it may hold only the first, and `longer` has the rest."""

    statement: RankEdges
    keys: Sequence[TextColumn]
    """The parts of each row's name."""
    days: Mapping[str, Mask]
    """For each column of dates, the rows that have no time of day."""
    behind: RowEdges
    source: LayerEdges | None = None
    """The records that `behind` points into, if rows can lead to them."""

    def table(self) -> Columns:
        if self.longer and not self.top and len(self.ranks) < self.matching:
            return self.longer(self.matching).table()
        return super().table()

    def view(self, room: views.Room) -> Iterator[views.Shape]:
        if not room.records:
            yield from (views.Title(self._title()), views.Note("This table tells of single records, and is left out."))
            return
        yield from super().view(room)
        if len(files := self._files(np.arange(len(self.ranks)))) == 1:
            yield views.Note(f"The records are in {files[0]}.")

    def findings(self) -> Iterator[views.Finding]:
        if not len(self.ranks) or self.section:
            return
        tied, layer = int(self.level[0]), self.statement.layer.text
        shown = np.arange(min(tied + 1, len(self.ranks), _NAMED + 1))
        values = self._grid_column(self.subject, self._table(shown)[self.subject], shown).cells
        names = [f'"{_shortened(str(name))}"' for name in self.nodes.spelt(shown)]
        among = f"{counted(self.matching, *self._row_nouns)} of `{layer}`"
        if self.statement.keys == ():
            claim = f"Over all of `{layer}`, `{self.subject}` is {values[0]}."
        elif tied == self.matching > 1:
            claim = f"All {among} have the same `{self.subject}`, {values[0]}."
        else:
            verb = "ranks first" if tied == 1 else "share first place"
            claim = f"{listed(names[: min(tied, _NAMED)], total=tied)} {verb} by `{self.subject}` among the {among}"
            claim += f", with {values[0]}" + (
                f" against {values[tied]} for {names[tied]}." if tied < len(names) else "."
            )
        question = f"What ranks highest by {self.subject} {self.statement.heading}?"
        yield views.Finding(claim, question=question, quotes_records=True)

    def detached(self) -> Self:
        return replace(super().detached(), keys=[key.compact() for key in self.keys])

    def followed_by(self, others: Sequence[Self]) -> Self:
        tables = [self, *others]
        firsts = accumulate((len(table.ranks) for table in tables[:-1]), initial=0)
        edges = np.concatenate([table.behind.edges for table in tables])
        rows = np.concatenate([table.behind.rows + first for table, first in zip(tables, firsts, strict=True)])
        keys = [TextColumn.stacked(parts) for parts in zip(*(table.keys for table in tables), strict=True)]
        names = [name for name in self.days if all(name in table.days for table in tables)]
        days = {name: np.concatenate([table.days[name] for table in tables]) for name in names}
        return replace(super().followed_by(others), keys=keys, days=days, behind=RowEdges(edges, rows))

    @property
    def _row_nouns(self) -> tuple[str, str]:
        return ("edge", "edges") if self.statement.keys is None else ("group", "groups")

    def _title(self) -> str:
        return f"{self._row_nouns[1].capitalize()} ranked: {self.subject} {self.statement.heading}"

    def _longer_than(self, top: int) -> RankOutput:
        longer = super()._longer_than(top)
        return replace(longer, source=self.source) if isinstance(longer, EdgeTable) else longer

    def _files(self, rows: Indices) -> list[str]:
        files = self.columns["file"] if self.statement.keys is None else None
        return list(TextColumn(files.codes[rows], files.texts).compact().texts) if isinstance(files, TextColumn) else []

    def _grid(self, rows: Indices) -> views.Grid:
        columns: list[GridColumn] = []
        for title, cells in self._table(rows).items():
            if title == "node":
                columns += self._key_columns(rows)
            elif self.statement.keys is not None or title not in ("file", "line"):
                columns.append(self._grid_column(title, cells, rows))
            elif title == "file" and len(self._files(rows)) > 1:
                columns.append(GridColumn(title, [str(cell or "") for cell in cells]))
            elif title == "line" and isinstance(cells, np.ndarray) and any(lines := plain_cells(cells)):
                columns.append(GridColumn(title, list(map(cell_text, lines)), cells.tolist()))
        keys = 1 + bool(self.section) + len(self.keys)
        evidence = partial(self._evidence, self.source, rows) if self.source else None
        return views.Grid(columns, keys=keys, lists_records=True, evidence=evidence)

    def _key_columns(self, rows: Indices) -> Iterator[GridColumn]:
        values = self.statement.keys
        for place, key in enumerate(self.keys):
            cells = list(map(str, key.spelt(rows)))
            if values is None:
                yield GridColumn(("from", "to")[place], cells, holds_nodes=True)
            else:
                if values[place].kind == "date":
                    cells = [cell.replace("T", " ") for cell in cells]
                yield GridColumn(values[place].text, cells, holds_nodes=isinstance(values[place], plan.Label))

    def _grid_column(self, title: str, cells: Column, rows: Indices) -> GridColumn:
        if title in self.days:
            both = zip(cells, self.days[title][rows].tolist(), strict=True)
            times = short_times([[time and (time[:TO_THE_DAY] if is_day else time)] for time, is_day in both])
            return GridColumn(title, [time or numbers.MISSING for time in times])
        value = self.statement.columns.get(title)
        if value and value.kind == "duration" and isinstance(cells, np.ndarray):
            texts = [numbers.MISSING if cell is None else duration_text(cell) for cell in plain_cells(cells)]
            return GridColumn(title, texts, cells.tolist())
        return super()._grid_column(title, cells, rows)

    def _evidence(self, source: LayerEdges, rows: Indices, place: int, most: int) -> views.Evidence:
        """The first records behind one of the rows that are shown, in order of time."""
        edges = self.behind.of(int(rows[place]))
        if source.times:
            edges = edges[np.lexsort((source.times.instants[edges], source.times.missing[edges]))]
        _, firsts, records = np.unique(source.record_numbers(edges), return_index=True, return_inverse=True)
        is_listed = firsts <= np.sort(firsts)[:most][-1]
        grid = RecordGrid(ChainList([source], [edges[is_listed[records]]]), with_all_columns=True).grid()
        both = f", or {len(edges):,} counted once for each recipient" * (len(edges) > len(firsts))
        return views.Evidence(f"{self.nouns.count_records(len(firsts))}{both}", grid, len(firsts))


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}..."
