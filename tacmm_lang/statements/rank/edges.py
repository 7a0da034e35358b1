"""Makes the table of `rank ... from layer`, in which a row is an edge or a group of edges."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from tacmm_lang.network import Records
from tacmm_lang.network.texts import Integers
from tacmm_lang.network.times import SECOND, Times
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.edges import EdgeCalculator
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Indices, TextColumn
from tacmm_lang.semantics import plan
from tacmm_lang.statements.rank import RankEdges
from tacmm_lang.statements.rank.edge_table import EdgeTable, RowEdges
from tacmm_lang.statements.rank.groups import GroupCalculator, Groups, Members, RowNames, key_of, numbered, with_an_end
from tacmm_lang.statements.rank.ordering import Ordering, Unranked, rows_in_sight, warn_of_doubtful_cells
from tacmm_lang.statements.records import LayerEdges, iso_column
from tacmm_lang.views import Nouns

ROWS_RANKED_AT_FIRST = 5_000
"""Without `top`, the later rows are put in order only when an export or a program asks for them."""
_ONE_GROUP = "all"


def rank_edges(statement: RankEdges, evaluator: Evaluator) -> EdgeTable:
    if statement.period:
        from tacmm_lang.statements.rank.periods import rank_per_period  # It loads the trials.

        # Where the keys are the same in every period, the edges that lack one are counted once for all periods.
        is_counted = bool(evaluator.layer(statement.layer).times) and not plan.used_layers(*statement.keys or ())
        if is_counted and statement.keys:
            edges = _edges_as_written(evaluator, statement.layer)[0]
            _with_every_key(edges, statement, [key_of(edges, key) for key in statement.keys], None)
        table = rank_per_period(evaluator, statement, partial(_in_period, statement, is_counted))
    else:
        table = _table(statement, evaluator, statement.top or ROWS_RANKED_AT_FIRST)[0]
    # The rows of a layer that has no times are not those that it has in a period.
    if not statement.layer.keeps_records or (statement.period and not evaluator.layer(statement.layer).times):
        return table
    return replace(table, source=LayerEdges.of(evaluator, statement.layer))


def _in_period(
    statement: RankEdges, is_counted: bool, evaluator: Evaluator, most: int | None
) -> tuple[EdgeTable, Ordering]:
    from tacmm_lang.runtime.trials.periods import rows_of_period

    table, ordering = _table(statement, evaluator, most, is_counted)
    if (rows := rows_of_period(evaluator, statement.layer)) is not None:
        table = replace(table, behind=replace(table.behind, edges=rows[table.behind.edges]))
    return table, ordering


def _edges_as_written(evaluator: Evaluator, planned: plan.Layer) -> tuple[EdgeCalculator, Indices | None]:
    """A calculator for a layer's edges, with an undirected one once. Also the rows that it has, unless that is all."""
    layer = evaluator.layer(planned)
    written = layer.written_rows()
    records = layer.records if written is None else layer.records.chosen(written)
    return EdgeCalculator(evaluator, planned, records, own_weights=True), written


def _table(
    statement: RankEdges, evaluator: Evaluator, most: int | None, is_counted: bool = False
) -> tuple[EdgeTable, Ordering]:
    """The table, and the ordering that it is cut from. That has at least `most` rows, or with None all of them."""
    edges, written = _edges_as_written(evaluator, statement.layer)
    records = edges.rows
    per = Groups.by(edges, statement.per) if statement.per else None
    if statement.keys is None:
        keys = [TextColumn(records.sources, evaluator.labels), TextColumn(records.targets, evaluator.labels)]
    else:
        keys = [key_of(edges, key) for key in statement.keys]
    kept = _with_every_key(edges, statement, keys, per, is_counted)

    calculator: Calculator = edges
    if statement.keys is None:
        rows, sections, members = np.arange(edges.size)[kept], per.of_row[kept] if per else None, None
    else:
        members = _members(records, kept, [*([per.of_row] if per else []), *(key.codes for key in keys)])
        shared = {each.key for each in (*statement.keys, statement.per) if each}
        calculator = GroupCalculator(edges, members, shared, cache(partial(_is_of_record, records)))
        rows, sections = np.arange(calculator.size), per.of_row[members.examples] if per else None
        keys = [TextColumn(key.codes[members.examples], key.texts) for key in keys]
    names = RowNames(keys or [TextColumn(np.zeros(calculator.size, dtype=np.int8), [_ONE_GROUP])])

    cells, dates = _columns(calculator, statement)
    found = Unranked(cells, rows, sections, by_name=names.first_by_name).ranked(most)
    warn_of_doubtful_cells(calculator, statement.columns, found, rows_in_sight(statement.top, bool(statement.to)))
    spelling = LayerEdges(statement.layer.name, records, evaluator.labels, edges.layer.time_columns)

    def first_rows(ordering: Ordering, top: int | None) -> EdgeTable:
        rows = ordering.first(top)
        places = rows.cell_places
        columns = rows.columns() | {name: iso_column(times.rows(places)) for name, times in dates.items()}
        behind = _edges_of_groups(members, places) if members else RowEdges(places, np.arange(len(places)))
        return EdgeTable(
            ranks=rows.ranks,
            level=rows.level,
            places=rows.places,
            nodes=TextColumn(places, names.texts()),
            columns=columns | ({} if members else spelling.places(places)),
            where=None,
            per=statement.per.text if statement.per else statement.period,
            by=None,
            top=top,
            matching=len(rows.whole.rows),
            unscored=rows.whole.unscored,
            nouns=Nouns.of(spelling.labels),
            section=("group", per.column(rows.sections)) if per else None,
            statement=statement,
            keys=[TextColumn(key.codes[places], key.texts) for key in keys],
            days={name: times.is_day[places] for name, times in dates.items()},
            behind=behind if written is None else replace(behind, edges=written[behind.edges]),
        )

    table = first_rows(found, statement.top)
    return replace(table, longer=lambda top: first_rows(found.whole.ranked(top), top)), found


def _with_every_key(
    edges: Calculator, statement: RankEdges, keys: list[TextColumn], per: Groups | None, is_counted: bool = False
) -> Indices | slice:
    """The edges that have a value for `per` and for each key. A warning counts the others, unless one has."""
    lacking = np.zeros(edges.size, dtype=np.bool_)
    codes = list(zip(statement.keys or (), (key.codes for key in keys), strict=False))
    for value, own in [*codes, *([(statement.per, per.of_row)] if statement.per and per else [])]:
        if not is_counted:
            edges.count_missing(value, (own < 0) & ~lacking, "Those form no group, and are left out.")
        lacking |= own < 0
    return np.flatnonzero(~lacking) if lacking.any() else slice(None)


def _members(records: Records, kept: Indices | slice, keys: list[Integers]) -> Members:
    parts = [key[kept] for key in keys] or [np.zeros(records.row_count, dtype=np.int8)]
    groups, examples = numbered(parts)
    numbers = records.records
    is_shared = numbers is not None and not (np.diff(numbers) > 0).all()
    examples = examples if isinstance(kept, slice) else kept[examples]
    return Members(kept, groups, examples, numbers[kept] if is_shared and numbers is not None else None)


def _is_of_record(records: Records, value: plan.Value) -> bool:
    """Whether a value belongs to a record as a whole, as its size and its sender do, and not to each of its edges."""
    ends = set()
    for part in plan.row_parts(value):
        if isinstance(part, plan.EdgeWeight | plan.InLayer):
            return False
        if isinstance(part, plan.AtEnd | plan.Label):
            ends.add(part.end if isinstance(part, plan.AtEnd) else part.of)
        elif isinstance(part, plan.TimeGap) and dict(part.settings).get("of") != "anyone":
            ends.add("source" if part.name == "since" else "target")
    columns = [
        records.attributes[part.name].codes for part in plan.row_parts(value) if isinstance(part, plan.EdgeColumn)
    ]
    return all(_is_constant(records.record_numbers(), each) for each in (*map(records.ends, ends), *columns))


def _is_constant(records: Integers, cells: Integers) -> bool:
    """Whether the edges of each record all have the same cell."""
    of_record = np.empty(int(records.max(initial=-1)) + 1, dtype=cells.dtype)
    of_record[records] = cells
    return np.array_equal(of_record[records], cells)


def _columns(calculator: Calculator, statement: RankEdges) -> tuple[dict[str, Cells], dict[str, Times]]:
    """The cells of each column, and the times of those that hold dates."""
    cells, dates = {}, {}
    for place, (name, value) in enumerate(statement.columns.items()):
        # A later column of a file is shown as it was written, whatever it holds.
        if (not place or not isinstance(value, plan.EdgeColumn | plan.AtEnd)) and (found := calculator.dates(value)):
            dates[name] = found.times
            cells[name] = _stand_ins(found.times, must_sort=not place)
        else:
            own = replace(calculator.cells(value), error=0.0) if place else calculator.numbers(value)
            cells[name] = with_an_end(value, own)
    return cells, dates


def _stand_ins(times: Times, must_sort: bool) -> Cells:
    """Cells that are missing where the times are, and that sort as those do if they must."""
    if not must_sort:
        return Cells(None, texts=TextColumn(-times.missing.astype(np.int8), [""]))
    earliest = times.instants.min(where=~times.missing, initial=np.iinfo(np.int64).max)
    return Cells(np.where(times.missing, np.nan, (times.instants - earliest) / SECOND))


def _edges_of_groups(members: Members, groups: Indices) -> RowEdges:
    row_of_group = np.full(len(members.examples), -1, dtype=np.int32)
    row_of_group[groups] = np.arange(len(groups))
    rows = row_of_group[members.groups]
    listed = np.flatnonzero(rows >= 0).astype(np.int32)
    return RowEdges(listed if isinstance(members.rows, slice) else members.rows[listed], rows[listed])
