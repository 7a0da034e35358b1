"""Finds how far each rank moves when the records are drawn anew."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.diagnostics import TacmmError, error, warning
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.runtime.trials import resamples, run_trials
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.trial_limits import MOST_RANKS
from tacmm_lang.solver import Vector
from tacmm_lang.statements.rank import USUAL_TOP, Rank, Resampling
from tacmm_lang.statements.rank.certainty import Intervals
from tacmm_lang.statements.rank.ordering import Grouping, Ordering, ordered

_UNSURE_CODES = ("tolerance-missed",)


def intervals(evaluator: Evaluator, statement: Rank, grouping: Grouping, whole: Ordering) -> Intervals:
    """Resamples the ranks of the rows that `top` keeps. The groups of `per` and `by` stay as they are."""
    resampling, shown = statement.resampling, whole.first(statement.top)
    assert resampling
    _refuse_unfit(statement, resampling, len(shown.ranks))
    first_name = next(iter(statement.columns))
    lean = replace(statement, columns={first_name: statement.columns[first_name]})
    # A row that a resample lacks comes last among the rows of the data.
    last_ranks = np.bincount(whole.sections)[shown.sections]
    work = partial(_standings, lean, grouping, _row_keys(shown, len(evaluator.labels)), last_ranks)
    draws = resamples(resampling.count, resampling.seed, resampling.counts)

    ranges = _Ranges(resampling.count, len(last_ranks))
    in_top = np.zeros(len(last_ranks))
    troubles = []
    for trial in run_trials(evaluator, "Resampling", lean.plans, draws, work):
        ranks, held = trial.result or (last_ranks, 0)
        ranges.add(ranks)
        in_top += held
        troubles += [each for each in trial.diagnostics if each.severity == "error" or each.code in _UNSURE_CODES][:1]
    if troubles:
        message = f"{len(troubles):,} of the {resampling.count:,} resamples had trouble. {troubles[0].message}"
        hint = "Where a resample gives no ranking, every row counts as last. The result may rest on very few records."
        evaluator.report(warning("resamples-failed", message, hint, statement.span))
    low, high = ranges.ends()
    # A shared rank stands for all the places of its tie. The last place moves up when others join it.
    last_places = shown.ranks + shown.level - 1
    is_outside = (last_places < low) | ((shown.ranks > high) & (last_places < last_ranks))
    if is_outside.any():
        row = int(is_outside.argmax())
        name = (grouping.by.names if grouping.by else evaluator.labels)[int(shown.subjects[row])]
        ends = " to ".join(dict.fromkeys(f"{end[row]:,}" for end in (low, high)))
        message = (
            f"Resampling does not suit `{first_name}`: `{name}` has rank {shown.ranks[row]:,}, "
            f"outside its own range of {ends}."
        )
        hint = "A resample loses rare contacts. Go by the ranks alone, or resample a sum of weights."
        if (sound := int(shown.places[is_outside].min())) >= USUAL_TOP:
            hint = f"The rows above it lie within their ranges. Keep only those with `top {sound}`."
        evaluator.report(warning("resampling-unsuited", message, hint, statement.span))
    return Intervals(low, high, (in_top / resampling.count).round(12), is_outside, resampling.count)


class _Ranges:
    """The 5th and 95th percentile of each row's ranks. Only the ranks that could still lie beyond those are kept."""

    def __init__(self, count: int, rows: int) -> None:
        self._lows = int(np.percentile(np.arange(count), 5, method="lower")) + 1
        self._highs = count - int(np.percentile(np.arange(count), 95, method="higher"))
        self._ranks = np.empty((rows, self._lows + self._highs + max(self._lows // 4, 8)), dtype=np.int32)
        self._filled = 0

    def add(self, ranks: NDArray[np.int64]) -> None:
        if self._filled == self._ranks.shape[1]:
            self._ranks.sort()
            self._filled = self._lows + self._highs
            self._ranks[:, self._lows : self._filled] = self._ranks[:, -self._highs :]
        self._ranks[:, self._filled] = ranks
        self._filled += 1

    def ends(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        kept = self._ranks[:, : self._filled]
        kept.sort()
        return kept[:, self._lows - 1].astype(np.int64), kept[:, -self._highs].astype(np.int64)


def _refuse_unfit(statement: Rank, resampling: Resampling, row_count: int) -> None:
    first = next(iter(statement.columns.values()))
    if not plan.used_layers(first, *filter(None, [statement.where])):
        message = f"`{first.text}` rests on no layer, so there are no records to resample."
        raise TacmmError(error("wrong-arguments", message, "Leave out `with resamples`.", statement.span))
    if row_count * resampling.count > MOST_RANKS:
        message = (
            f"{resampling.count:,} resamples of {row_count:,} rows make {row_count * resampling.count:,} ranks, "
            f"and the limit is {MOST_RANKS:,}."
        )
        raise TacmmError(error("too-large", message, "Keep fewer rows with `top`.", statement.span))


def _row_keys(rows: Ordering, node_count: int) -> Indices:
    """A number for each row, which is the same in every resample."""
    return rows.sections * node_count + rows.subjects


def _standings(
    statement: Rank, grouping: Grouping, keys: Indices, last_ranks: Indices, evaluator: Evaluator, _resample: object
) -> tuple[NDArray[np.int64], Vector]:
    """In one resample: the rank of each row with these keys, and how much of a place in the top it holds."""
    rows = ordered(evaluator, statement, grouping)
    _, wanted, found = np.intersect1d(keys, _row_keys(rows, len(evaluator.labels)), True, return_indices=True)
    ranks, held = last_ranks.astype(np.int64), np.zeros(len(keys))
    has_value = ~np.isnan(rows.levelled[found])
    wanted, found = wanted[has_value], found[has_value]
    ranks[wanted] = rows.ranks[found]
    places_left = (statement.top or USUAL_TOP) - (rows.ranks[found] - 1)
    held[wanted] = np.clip(places_left / rows.level[found], 0, 1)
    return ranks, held
