"""Ranks anew in each period, and joins the tables."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import Diagnostic, TacmmError, warning
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Indices, TextColumn
from tacmm_lang.runtime.trials import periods, run_trials
from tacmm_lang.solver import Vector
from tacmm_lang.statements.rank import Rank
from tacmm_lang.statements.rank.ordering import Grouping, Ordering, ordered
from tacmm_lang.statements.rank.output import Intervals, RankOutput
from tacmm_lang.views import Timeline

_TIMELINE_ROWS = 12
_RANKS_KEPT_FOR_TIMELINE = 2000
_USUAL_LEADERS = 3

MakeTable = Callable[[Evaluator, Rank, Grouping, Ordering], RankOutput]


@dataclass(frozen=True)
class _InPeriod:
    """One period's table, and the standing of its leading nodes."""

    table: RankOutput
    leaders: Indices
    """More rows than the table has, so that a timeline can follow a node while it is not at the top."""
    scores: Vector
    ranks: Vector
    sharing: Vector
    group_names: Sequence[str]
    """With `by`, what the numbers in `table` and `leaders` stand for in this period."""


def rank_per_period(evaluator: Evaluator, statement: Rank, make_table: MakeTable) -> RankOutput:
    assert statement.period
    cuts = periods(evaluator, statement.plans, statement.period, statement.span)
    work = partial(_in_period, statement, make_table)
    trials = list(run_trials(evaluator, f"Ranking each {statement.period}", statement.plans, cuts, work))
    found = {trial.alteration.label: trial.result for trial in trials if trial.result}
    if trials and not found:
        raise TacmmError(*(each for each in trials[0].diagnostics if each.severity == "error"))
    for diagnostic in _troubles({trial.alteration.label: trial.diagnostics for trial in trials}):
        evaluator.report(diagnostic)
    if not found:
        evaluator.report(
            warning("no-rows", "No period has an edge.", "Check the layers with `describe`.", statement.span)
        )
        grouping = Grouping.of(evaluator, statement)
        nothing = ordered(evaluator, replace(statement, resampling=None), grouping).first(-1)
        return make_table(evaluator, replace(statement, resampling=None), grouping, nothing)
    group_names = list(dict.fromkeys(name for each in found.values() for name in each.group_names))
    if statement.by:
        found = {period: _with_groups_among(group_names, each) for period, each in found.items()}
    names = group_names if statement.by else evaluator.labels
    joined = _joined(list(found), [each.table for each in found.values()])
    joined = replace(joined, nodes=TextColumn(joined.nodes.codes, names), scores=statement.columns)
    timeline = _timeline(joined, [cut.label for cut in cuts], found)
    return replace(joined, timeline=timeline, empty_periods=cuts[-1].number - cuts[0].number + 1 - len(cuts))


def _in_period(statement: Rank, make_table: MakeTable, evaluator: Evaluator, _: object) -> _InPeriod:
    grouping = Grouping.of(evaluator, statement)
    rows = ordered(evaluator, statement, grouping)
    table = make_table(evaluator, statement, grouping, rows)
    # This may travel between processes, so it leaves behind all that is as large as the network.
    columns = {name: each.compact() if isinstance(each, TextColumn) else each for name, each in table.columns.items()}
    table = replace(table, nodes=TextColumn(table.nodes.codes, []), columns=columns, scores={}, against_chance=None)
    leaders = rows.first(_RANKS_KEPT_FOR_TIMELINE)
    return _InPeriod(
        table,
        leaders.subjects,
        leaders.levelled,
        leaders.ranks.astype(float),
        leaders.level.astype(float),
        grouping.by.names if grouping.by else (),
    )


def _with_groups_among(names: Sequence[str], period: _InPeriod) -> _InPeriod:
    """Numbers a period's groups by their place among the groups of all periods."""
    places = {name: place for place, name in enumerate(names)}
    numbers = np.array([places[name] for name in period.group_names], dtype=np.intp)
    table = replace(period.table, nodes=TextColumn(numbers[period.table.nodes.codes], []))
    return replace(period, table=table, leaders=numbers[period.leaders])


def _troubles(by_period: dict[str, Sequence[Diagnostic]]) -> Iterator[Diagnostic]:
    """One message for each kind of trouble, which names its periods. A period is named once, for its worst."""
    everywhere = set.intersection(*map(set, by_period.values())) if len(by_period) > 1 else set()
    yield from (each for each in next(iter(by_period.values()), ()) if each in everywhere)
    luck = [(period, each) for period, found in by_period.items() for each in found if each.code == "luck"]
    for period, note in luck[-1:]:
        if note not in everywhere:
            yield replace(note, message=f"In {period}, for example: {note.message}")
    kinds: dict[str, list[tuple[str, Diagnostic]]] = {}
    for period, diagnostics in by_period.items():
        if own := [each for each in diagnostics if each not in everywhere and each.severity != "note"]:
            worst = min(own, key=lambda each: (each.severity != "error", each.code != "tolerance-missed"))
            kinds.setdefault(worst.code, []).append((period, worst))
    for troubled in kinds.values():
        period, example = troubled[0]
        names = listed([name for name, _ in troubled], most=12)
        for_example = f"In {period}, for example: " if len(troubled) > 1 else ""
        if example.severity == "error":
            message = f"There is no ranking for {names}. {for_example}{example.message}"
            yield warning("period-failed", message, example.hint, example.span)
        else:
            yield replace(example, message=f"Take care with {names}. {for_example}{example.message}")


def _joined(period_names: Sequence[str], tables: Sequence[RankOutput]) -> RankOutput:
    def stacked(columns: Sequence[Vector | TextColumn]) -> Vector | TextColumn:
        texts = [each for each in columns if isinstance(each, TextColumn)]
        if texts:
            return TextColumn.of([text for each in texts for text in each.spelt(slice(None))])
        return np.concatenate([each for each in columns if not isinstance(each, TextColumn)])

    first = tables[0]
    sections = np.repeat(np.arange(len(tables)), [len(table.ranks) for table in tables])
    parts = [table.intervals for table in tables if table.intervals]
    intervals = None
    if parts:
        low, high, in_top = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("low", "high", "in_top")
        )
        intervals = Intervals(low, high, in_top, parts[0].resamples)
    return replace(
        first,
        ranks=np.concatenate([table.ranks for table in tables]),
        level=np.concatenate([table.level for table in tables]),
        places=np.concatenate([table.places for table in tables]),
        nodes=TextColumn(np.concatenate([table.nodes.codes for table in tables]), []),
        columns={name: stacked([table.columns[name] for table in tables]) for name in first.columns},
        matching=sum(table.matching for table in tables),
        section=("period", TextColumn(sections, period_names)),
        intervals=intervals,
    )


def _timeline(table: RankOutput, period_names: Sequence[str], found: dict[str, _InPeriod]) -> Timeline | None:
    """Follows the nodes that are most often among the first of a period. A tie for the last of those does not count."""
    is_leading = table.ranks + table.level - 1 <= (table.top or _USUAL_LEADERS)
    counts = Counter(table.nodes.codes[is_leading].tolist())
    followed = sorted(counts, key=lambda node: (-counts[node], node))[:_TIMELINE_ROWS]
    if not followed or len(period_names) < 2:
        return None
    scores, ranks, sharing = np.full((3, len(followed), len(period_names)), np.nan)
    for place, name in enumerate(period_names):
        if period := found.get(name):
            _, rows, held = np.intersect1d(followed, period.leaders, True, return_indices=True)
            scores[rows, place], ranks[rows, place] = period.scores[held], period.ranks[held]
            sharing[rows, place] = period.sharing[held]
    labels = TextColumn(np.array(followed), table.nodes.texts).spelt(slice(None))
    return Timeline(
        table.subject, period_names, list(map(str, labels)), scores.tolist(), ranks.tolist(), sharing.tolist()
    )
