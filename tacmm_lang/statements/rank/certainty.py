"""What resamples and shuffles say about a ranked table, in sentences and pictures.

Resamples say only whether a rank is stable. Shuffles say only whether a value is rare in shuffled data.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from tacmm_lang import views
from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import warning
from tacmm_lang.network.texts import Mask
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.trial_limits import LEAST_DRAWS, LEVEL
from tacmm_lang.solver import Vector
from tacmm_lang.statements.rank import USUAL_TOP, Rank
from tacmm_lang.views import numbers

if TYPE_CHECKING:
    from tacmm_lang.statements.rank.output import RankOutput

_ROWS_DRAWN = 20
_LEAST_RESAMPLES = 20
_BAND_DEVIATIONS = 2


@dataclass(frozen=True)
class Intervals:
    """For each row: the 5th and 95th percentile of its rank, and the share of resamples that put it in the top."""

    low: NDArray[np.int64]
    high: NDArray[np.int64]
    in_top: Vector
    is_outside: Mask
    """Whether the row's rank in the data lies outside that range. If any does, resampling does not suit the score."""
    resamples: int


@dataclass(frozen=True)
class ChanceOfFirst:
    """How the first row stands against shuffled data."""

    subject: str
    picture: views.Ranges
    draws: int
    candidates: int
    rests_on_timing: bool
    chance_of_anyone: Callable[[], float]
    """How often any candidate is as surprising. It repeats the draws, so only a finding asks."""


# Resamples


def stability_view(table: "RankOutput", rows: Indices) -> Iterator[views.Shape]:
    """What stands below a table with resamples, of which `rows` are shown."""
    found = table.intervals
    assert found
    note = f"The rank range holds 9 in 10 of {counted(found.resamples, 'resample')} of the {table.nouns.records}."
    if ((table.ranks[rows] == 1) & (table.level[rows] > 1)).any():
        note += " A shared rank of 1 is a tie, and no lead."
    if (((table.ranks < found.low) | (table.ranks > found.high)) & ~found.is_outside)[rows].any():
        note += " A shared or last rank can lie outside it, as resamples make and break ties."
    yield views.Note(note)
    if table.section or found.is_outside.any():
        return
    rows = rows[:_ROWS_DRAWN]
    ranks, lows, highs = (each[rows].tolist() for each in (table.ranks, found.low, found.high))
    yield views.Ranges(
        title="How stable each rank is",
        caption=(
            f"A resample draws the {table.nouns.records} anew at random. Where two ranges overlap, those two may "
            "change places. A stable rank need not be an unusual one."
        ),
        axis="rank",
        nodes=list(map(str, table.nodes.spelt(rows))),
        values=ranks,
        lows=lows,
        highs=highs,
        readings=[
            f"rank {rank:,} ({f'stays at {low:,}' if low == high else f'{low:,} to {high:,}'})"
            for rank, low, high in zip(ranks, lows, highs, strict=True)
        ],
        legend=("rank in the data", "its range in 9 of 10 resamples"),
    )


def _on_stability(table: "RankOutput", found: Intervals, first: str) -> Iterator[str]:
    if found.is_outside.any():
        yield f"Resampling does not suit `{table.subject}`, so its ranges say nothing about this order."
        return
    low, high = int(found.low[0]), int(found.high[0])
    is_stable = high == 1 and table.level[0] == 1
    if found.resamples >= _LEAST_RESAMPLES:
        yield "This first place is stable." if is_stable else "This first place is not stable."
    stood = "came first" if high == 1 else f"stood at rank {low}" + f" to {high}" * (high > low)
    share = "all" if found.in_top[0] == 1 else numbers.whole_percent(found.in_top[0])
    in_top = f", and was in the top {table.top or USUAL_TOP} in {share} of them" * table.top_leaves_some_out
    yield (
        f"The ranking was repeated on {counted(found.resamples, 'random redraw')} of the {table.nouns.records}. "
        f"{first} {stood} in at least 9 of 10{in_top}."
    )
    if is_stable:
        yield "That does not make it unusual: being busy gives a stable rank too."


# Shuffles


def significance_of(value: plan.Value) -> plan.Significance | None:
    """The `surprise` or `chance` that a column is, under whatever name."""
    while isinstance(value, plan.Score):
        value = value.definition
    return value if isinstance(value, plan.Significance) else None


def warn_if_ordered_by_chance(evaluator: Evaluator, first: plan.Value) -> None:
    if (test := significance_of(first)) and test.statistic == "chance":
        message = f"A table starts with its highest value, so ranking by `{first.text}` puts the least unusual first."
        hint = f"Rank by `surprise` with the same arguments, or by `-{first.text}`."
        evaluator.report(warning("ranked-by-chance", message, hint, first.span))


def against_chance(evaluator: Evaluator, statement: Rank, candidates: Indices) -> ChanceOfFirst | None:
    """How the first of the ranked nodes stand against shuffled data, if a column is a `surprise` or a `chance`."""
    value = next(filter(None, map(significance_of, statement.columns.values())), None)
    if not value or not len(candidates):
        return None
    from tacmm_lang.runtime.trials.significance import chance_of_anyone, rests_on_timing, shuffled  # Loaded late.

    test, found = value.test, shuffled(evaluator, value.test)
    nodes = candidates[: min(statement.top or _ROWS_DRAWN, _ROWS_DRAWN)]
    nodes = nodes[np.isfinite(found.observed[nodes] + found.mean[nodes] + found.spread[nodes])]
    observed, means, reach = found.observed[nodes], found.mean[nodes], _BAND_DEVIATIONS * found.spread[nodes]
    # A band stops at 0 unless some score is negative: nobody can send fewer than no messages.
    floor = 0 if (observed >= 0).all() and (means >= 0).all() else -math.inf
    picture = views.Ranges(
        title=f"{test.score.text} against shuffled data",
        caption=(
            f"The band shows what shuffling {test.layer.name} gives. Among many dots, luck puts some beyond it, "
            "and ordinary habits put others there."
        ),
        axis="number",
        nodes=evaluator.labels.take(nodes),
        values=observed.tolist(),
        lows=np.maximum(means - reach, floor).tolist(),
        highs=(means + reach).tolist(),
        readings=[
            f"{numbers.number(seen, 3)} against {numbers.number(mean, 2)}"
            for seen, mean in zip(observed.tolist(), means.tolist(), strict=True)
        ],
        legend=("in the data", "two standard deviations of the shuffles, either way", "their average"),
        notches=means.tolist(),
    )
    of_anyone = cache(partial(chance_of_anyone, evaluator, test, int(candidates[0]), candidates))
    return ChanceOfFirst(test.score.text, picture, found.draws, len(candidates), rests_on_timing(test), of_anyone)


def _on_luck(test: ChanceOfFirst, first: str) -> Iterator[str]:
    chance = test.chance_of_anyone()
    matched = round(chance * (test.draws + 1)) - 1
    anyone = f"any of the {test.candidates:,} candidates" if test.candidates > 1 else "the one candidate"
    counted_draws = (
        f"Of {counted(test.draws, 'shuffle')} of the data, {f'{matched:,}' if matched else 'none'} gave {anyone} as "
        f"surprising a value of `{test.subject}` as {first} has"
    )
    yield f"{counted_draws}, so this may be luck." if chance > LEVEL else f"{counted_draws}."
    if test.draws < LEAST_DRAWS:
        yield f"It takes {LEAST_DRAWS} shuffles or more to tell."
    if test.rests_on_timing:
        yield "On real mail such shuffles often flag the innocent; `screen` tests timing more fairly."


def sentences_on_first(table: "RankOutput", first: str) -> Iterator[str]:
    """What the table's resamples and shuffles say about its first place."""
    if table.intervals:
        yield from _on_stability(table, table.intervals, first)
    if table.against_chance:
        yield from _on_luck(table.against_chance, first)
