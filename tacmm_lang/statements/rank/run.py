"""Makes the table that a `rank` statement asks for."""

import numpy as np

from tacmm_lang.diagnostics import warning
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Indices, TextColumn
from tacmm_lang.semantics import plan
from tacmm_lang.solver import Vector
from tacmm_lang.statements.base import Run
from tacmm_lang.statements.rank import Rank
from tacmm_lang.statements.rank.ordering import Grouping, Ordering, ordered
from tacmm_lang.statements.rank.output import ChanceOfFirst, Intervals, RankOutput
from tacmm_lang.views import AgainstChance

_SAME_NUMBER = 1e-12
_ROWS_DRAWN_AGAINST_CHANCE = 20


def rank(statement: Rank, run: Run) -> RankOutput:
    evaluator = run.evaluator
    if statement.period:
        # This and `intervals` load the trials, which a plain table does without.
        from tacmm_lang.statements.rank.periods import rank_per_period

        return rank_per_period(evaluator, statement, _table)
    grouping = Grouping.of(evaluator, statement)
    return _table(evaluator, statement, grouping, ordered(evaluator, statement, grouping))


def _table(evaluator: Evaluator, statement: Rank, grouping: Grouping, whole: Ordering) -> RankOutput:
    rows = whole.first(statement.top)
    if len(whole.ranks) > 1:
        _warn_if_ordered_by_chance(evaluator, next(iter(statement.columns.values())))
    first, *others = whole.cells.values()
    columns = [
        _without_noise(first.values[rows.cell_places], rows.levelled),
        *(_column(cells, rows.cell_places) for cells in others),
    ]
    return RankOutput(
        ranks=rows.ranks,
        level=rows.level,
        places=rows.places,
        nodes=TextColumn(rows.subjects, grouping.by.names if grouping.by else evaluator.labels),
        columns=dict(zip(statement.columns, columns, strict=True)),
        where=statement.where.text if statement.where else None,
        per=statement.per.text if statement.per else statement.period,
        by=statement.by.text if statement.by else None,
        top=statement.top,
        matching=len(whole.ranks),
        section=("group", grouping.per.column(rows.sections)) if grouping.per else None,
        intervals=_intervals(evaluator, statement, grouping, whole),
        against_chance=None if grouping.by or grouping.per else _against_chance(evaluator, statement, whole),
        scores=statement.columns,
    )


def _intervals(evaluator: Evaluator, statement: Rank, grouping: Grouping, whole: Ordering) -> Intervals | None:
    if not statement.resampling:
        return None
    from tacmm_lang.statements.rank.resampling import intervals

    return intervals(evaluator, statement, grouping, whole)


def _warn_if_ordered_by_chance(evaluator: Evaluator, first: plan.Value) -> None:
    if (test := _significance(first)) and test.statistic == "chance":
        message = f"A table starts with its highest value, so ranking by `{first.text}` puts the least unusual first."
        hint = f"Rank by `surprise` with the same arguments, or by `-{first.text}`."
        evaluator.report(warning("ranked-by-chance", message, hint, first.span))


def _significance(value: plan.Value) -> plan.Significance | None:
    """The `surprise` or `chance` that a column is, under whatever name."""
    while isinstance(value, plan.Score):
        value = value.definition
    return value if isinstance(value, plan.Significance) else None


def _without_noise(values: Vector, levelled: Vector) -> Vector:
    """Scores that differ only in their last digits are shown as the same number."""
    return np.where(np.abs(values - levelled) <= _SAME_NUMBER * np.abs(values), levelled, values)


def _column(cells: Cells, rows: Indices) -> Vector | TextColumn:
    if cells.texts and cells.reads_as_text:
        return TextColumn(cells.texts.codes[rows], cells.texts.texts)
    return cells.values[rows]


def _against_chance(evaluator: Evaluator, statement: Rank, whole: Ordering) -> ChanceOfFirst | None:
    """How the first rows stand against shuffled data, if a column is a `surprise` or a `chance`."""
    for value in map(_significance, statement.columns.values()):
        if value and len(whole.subjects):
            draws = evaluator.shuffled(value.test)
            nodes = whole.subjects[: min(statement.top or _ROWS_DRAWN_AGAINST_CHANCE, _ROWS_DRAWN_AGAINST_CHANCE)]
            numbers = (each[nodes].tolist() for each in (draws.observed, draws.mean, draws.spread))
            picture = AgainstChance(value.test.score.text, evaluator.labels.take(nodes), *numbers)
            candidates = int(np.count_nonzero(draws.spread[whole.subjects] > 0))
            return ChanceOfFirst(picture, float(draws.chance[nodes[0]]), value.test.draws, candidates)
    return None
