"""Makes the table of nodes, or of groups of nodes, that a `rank` statement asks for."""

from dataclasses import replace
from functools import partial

from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.semantics import plan
from tacmm_lang.statements.base import Run
from tacmm_lang.statements.rank import Rank, RankEdges
from tacmm_lang.statements.rank.certainty import Intervals, against_chance, significance_of, warn_if_ordered_by_chance
from tacmm_lang.statements.rank.ordering import Grouping, Ordering, members_of, ordered
from tacmm_lang.statements.rank.output import RankOutput
from tacmm_lang.views import Nouns


def rank(statement: Rank | RankEdges, run: Run) -> RankOutput:
    evaluator = run.evaluator
    if isinstance(statement, RankEdges):
        from tacmm_lang.statements.rank.edges import rank_edges

        return rank_edges(statement, evaluator)
    if not statement.period:
        return _table(statement, evaluator, statement.top)[0]
    # This and `intervals` load the trials, which a plain table does without.
    from tacmm_lang.statements.rank.periods import rank_per_period

    table = rank_per_period(evaluator, statement, partial(_table, statement), _rows_of_a_period(evaluator, statement))
    return replace(table, scores=statement.columns)


def _rows_of_a_period(evaluator: Evaluator, statement: Rank) -> int:
    """How many rows each period is sure to rank. It is 0 where that depends on the period's edges."""
    if statement.by or (statement.where and plan.used_layers(statement.where)):
        return 0
    if not statement.where:
        return len(evaluator.labels)
    return len(members_of(evaluator, statement, Grouping(None, None)))


def _table(statement: Rank, evaluator: Evaluator, most: int | None) -> tuple[RankOutput, Ordering]:
    """The table, and the ordering that it is cut from. That has at least `most` rows, or with None all of them."""
    grouping = Grouping.of(evaluator, statement)
    needs_every_row = statement.resampling or any(map(significance_of, statement.columns.values()))
    found = ordered(evaluator, statement, grouping, None if needs_every_row else most)
    if len(found.whole.rows) > 1:
        warn_if_ordered_by_chance(evaluator, next(iter(statement.columns.values())))
    labels = evaluator.labels

    def first_rows(ordering: Ordering, top: int | None) -> RankOutput:
        rows = ordering.first(top)
        return RankOutput(
            ranks=rows.ranks,
            level=rows.level,
            places=rows.places,
            nodes=TextColumn(rows.subjects, grouping.by.names if grouping.by else labels),
            columns=rows.columns(),
            where=statement.where.text if statement.where else None,
            per=statement.per.text if statement.per else statement.period,
            by=statement.by.text if statement.by else None,
            top=top,
            matching=len(rows.whole.rows),
            unscored=rows.whole.unscored,
            nouns=Nouns.of(labels),
            section=("group", grouping.per.column(rows.sections)) if grouping.per else None,
            scores=statement.columns,
        )

    table = replace(
        first_rows(found, statement.top),
        intervals=_intervals(evaluator, statement, grouping, found),
        against_chance=None if grouping.by or grouping.per else against_chance(evaluator, statement, found.subjects),
        longer=lambda top: first_rows(found.whole.ranked(top), top),
    )
    return table, found


def _intervals(evaluator: Evaluator, statement: Rank, grouping: Grouping, whole: Ordering) -> Intervals | None:
    if not statement.resampling:
        return None
    from tacmm_lang.statements.rank.resampling import intervals

    return intervals(evaluator, statement, grouping, whole)
