"""Ranks anew in each period, and joins the tables."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, warning
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Indices, TextColumn
from tacmm_lang.runtime.trials import Period, periods, run_trials
from tacmm_lang.statements.rank import Rank, RankEdges
from tacmm_lang.statements.rank.ordering import Ordering
from tacmm_lang.statements.rank.output import RankOutput
from tacmm_lang.views import Timeline

MOST_ROWS = 20_000_000
"""In all periods together."""
_TIMELINE_ROWS = 30
_LEADERS_KEPT = 2000
_USUAL_LEADERS = 3
_RUNNERS_UP = 20

Ranked = TypeVar("Ranked", bound=RankOutput)
MakeTable = Callable[[Evaluator, int | None], tuple[Ranked, Ordering]]
"""Gives a table, and the ordering that it is cut from. That has at least so many rows, or with None all of them."""


@dataclass(frozen=True)
class _Leaders:
    """The first rows of one period. They outnumber the table's, so that a timeline can follow a node after a fall."""

    subjects: Indices
    standings: NDArray[np.float64]
    """For each of them its score, its rank, and how many share that rank."""
    rest: NDArray[np.float64]
    """The standing of every other node, if that is one and the same, as it is for idle nodes. Else NaN."""

    @staticmethod
    def of(ordering: Ordering, ranks_all_nodes: bool) -> "_Leaders":
        rows = ordering.first(_LEADERS_KEPT)
        standings = np.column_stack([rows.levelled, rows.ranks, rows.level])
        if ranks_all_nodes and len(rows.ranks) and rows.ranks[-1] + rows.level[-1] > len(ordering.whole.rows):
            ahead = np.flatnonzero(rows.ranks < rows.ranks[-1])
            return _Leaders(rows.subjects[ahead], standings[ahead], standings[-1].copy())
        return _Leaders(rows.subjects, standings, np.full(3, np.nan))


@dataclass(frozen=True)
class _InPeriod(Generic[Ranked]):
    table: Ranked
    leaders: _Leaders
    names: TextColumn | None
    """What the table's rows and then the leaders are called, unless they are nodes."""


def rank_per_period(
    evaluator: Evaluator, statement: Rank | RankEdges, make_table: MakeTable[Ranked], least_rows: int = 0
) -> Ranked:
    """Joins the tables of all periods. `least_rows` is how many rows each period is known to rank."""
    assert statement.period
    cuts = periods(evaluator, statement.plans, statement.period, statement.span)
    _refuse_too_many_rows(statement, len(cuts), len(cuts) * min(least_rows, statement.top or least_rows))
    found = _each_period(evaluator, statement, cuts, make_table)
    if not found:
        hint = "Check the layers with `describe`."
        evaluator.report(warning("no-rows", "No period has an edge.", hint, statement.span))
        return make_table(evaluator, None)[0].emptied()
    parts = list(found.values())
    tables, leaders = [each.table for each in parts], [each.leaders for each in parts]
    nodes = TextColumn(np.concatenate([table.nodes.codes for table in tables]), evaluator.labels)
    if names := [each.names for each in parts if each.names]:
        named = TextColumn.stacked(names)
        lengths = [len(codes) for each in parts for codes in (each.table.nodes.codes, each.leaders.subjects)]
        codes = np.split(named.codes.astype(np.intp), np.cumsum(lengths)[:-1])
        nodes = TextColumn(np.concatenate(codes[::2]), named.texts)
        leaders = [replace(each, subjects=own) for each, own in zip(leaders, codes[1::2], strict=True)]
    sections = np.repeat(np.arange(len(tables)), [len(table.ranks) for table in tables])
    joined = replace(
        tables[0].followed_by(tables[1:]),
        nodes=nodes,
        section=("period", TextColumn(sections, [cut.label for cut in found])),
        empty_periods=cuts[-1].number - cuts[0].number + 1 - len(cuts),
    )
    timeline = _timeline(joined, cuts, dict(zip(found, leaders, strict=True)))
    return replace(joined, timeline=timeline, runners_up=None if names else _runners_up(nodes, leaders))


def _each_period(
    evaluator: Evaluator, statement: Rank | RankEdges, cuts: Sequence[Period], make_table: MakeTable[Ranked]
) -> dict[Period, _InPeriod[Ranked]]:
    """Ranks in each period and reports any trouble. It leaves out the periods that give no ranking."""
    found: dict[Period, _InPeriod[Ranked]] = {}
    troubles: dict[str, Sequence[Diagnostic]] = {}
    row_count = 0
    work = partial(_in_period, make_table, statement.top and max(statement.top, _LEADERS_KEPT))
    for trial in run_trials(evaluator, f"Ranking each {statement.period}", statement.plans, cuts, work):
        troubles[trial.alteration.label] = trial.diagnostics
        if trial.result:
            found[trial.alteration] = trial.result
            row_count += len(trial.result.table.ranks)
            _refuse_too_many_rows(statement, len(cuts), row_count)
    if cuts and not found:
        raise TacmmError(*(each for each in troubles[cuts[0].label] if each.severity == "error"))
    for diagnostic in _troubles(troubles):
        evaluator.report(diagnostic)
    return found


def _refuse_too_many_rows(statement: Rank | RankEdges, period_count: int, row_count: int) -> None:
    if row_count > MOST_ROWS:
        message = (
            f"Over {period_count:,} {statement.period}s this table would have at least {row_count:,} rows, "
            f"and the limit is {MOST_ROWS:,}."
        )
        hint = "Keep the first of each period with `top 10`, or fewer rows with `where`, or choose a longer period."
        raise TacmmError(error("too-large", message, hint, statement.span))


def _in_period(make_table: MakeTable[Ranked], most: int | None, evaluator: Evaluator, _: Period) -> _InPeriod[Ranked]:
    table, ordering = make_table(evaluator, most)
    ranks_nodes = table.nodes.texts is evaluator.labels
    leaders = _Leaders.of(ordering, ranks_nodes and table.matching == len(evaluator.labels))
    names = TextColumn(np.concatenate([table.nodes.codes, leaders.subjects]), table.nodes.texts)
    return _InPeriod(table.detached(), leaders, None if ranks_nodes else names.compact())


def _troubles(by_period: dict[str, Sequence[Diagnostic]]) -> Iterator[Diagnostic]:
    """One message for each kind of trouble, which names its periods. A period is named once, for its worst."""
    everywhere = set.intersection(*map(set, by_period.values())) if len(by_period) > 1 else set()
    in_sight = {each for found in by_period.values() for each in found if not each.quiet}
    for each in next(iter(by_period.values()), ()):
        if each in everywhere:
            yield replace(each, quiet=each not in in_sight)
    luck = [(period, each) for period, found in by_period.items() for each in found if each.code == "luck"]
    for period, note in luck[-1:]:
        if note not in everywhere:
            yield replace(note, message=f"In {period}, for example: {note.message}")
    kinds: dict[str, list[tuple[str, Diagnostic]]] = {}
    for period, diagnostics in by_period.items():
        if own := [each for each in diagnostics if each not in everywhere and each.severity != "note"]:
            worst = min(own, key=lambda each: (each.severity != "error", each.quiet, each.code != "tolerance-missed"))
            kinds.setdefault(worst.code, []).append((period, worst))
    for troubled in kinds.values():
        period, example = min(troubled, key=lambda each: each[1].quiet)
        names = listed([name for name, _ in troubled], most=12)
        for_example = f"In {period}, for example: " if len(troubled) > 1 else ""
        if example.severity == "error":
            message = f"There is no ranking for {names}. {for_example}{example.message}"
            yield warning("period-failed", message, example.hint, example.span)
        else:
            yield replace(example, message=f"Take care with {names}. {for_example}{example.message}")


def _timeline(table: RankOutput, cuts: Sequence[Period], found: dict[Period, _Leaders]) -> Timeline | None:
    """Follows the nodes among the first of some period, with those who are so most often on top.

    A tie for the last of those places counts for less, and a tie at 0 not at all.
    """
    top, scores = table.top or _USUAL_LEADERS, table.columns[table.subject]
    is_clear = table.ranks + table.level - 1 <= top
    if not is_clear.any() or len(cuts) < 2 or isinstance(scores, TextColumn):
        return None
    is_listed = table.places < top
    nodes, owners = np.unique(table.nodes.codes[is_listed], return_inverse=True)
    clear, tied = (np.bincount(owners, each[is_listed], len(nodes)) for each in (is_clear, np.abs(scores) > 0))
    order = np.lexsort((-tied * (clear == 0), -clear))
    followed = nodes[order[(clear + tied > 0)[order]][:_TIMELINE_ROWS]]
    standings = np.full((len(followed), len(cuts), 3), np.nan)
    for place, cut in enumerate(cuts):
        if leaders := found.get(cut):
            _, rows, held = np.intersect1d(followed, leaders.subjects, return_indices=True)
            standings[:, place] = leaders.rest
            standings[rows, place] = leaders.standings[held]
    labels = list(map(str, TextColumn(followed, table.nodes.texts).spelt(slice(None))))
    values, ranks, sharing = standings.transpose(2, 0, 1).tolist()
    names = [cut.label for cut in cuts]
    return Timeline(table.subject, names, labels, values, ranks, sharing, left_out=len(nodes) - len(followed))


def _runners_up(listed_nodes: TextColumn, leaders: Sequence[_Leaders]) -> TextColumn:
    """The nodes near the top of some period that the table does not list, the best placed first."""
    nodes = np.concatenate([each.subjects[:_RUNNERS_UP] for each in leaders])
    ranks = np.concatenate([each.standings[:_RUNNERS_UP, 1] for each in leaders])
    nodes = nodes[np.argsort(ranks, kind="stable")]
    nodes = nodes[np.sort(np.unique(nodes, return_index=True)[1])]
    return TextColumn(nodes[~np.isin(nodes, listed_nodes.codes)], listed_nodes.texts)
