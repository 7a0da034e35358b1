"""What a ranked table says, in plain sentences."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.runtime.table_columns import Indices, TextColumn
from tacmm_lang.solver import Vector
from tacmm_lang.statements.rank import USUAL_TOP
from tacmm_lang.views import Finding, numbers

if TYPE_CHECKING:
    from tacmm_lang.statements.rank.output import RankOutput

_NAMED = 3
_MORE_OFTEN_THAN_NOT = 0.5
_LIKELY_BY_LUCK = 0.5


def findings_of(table: "RankOutput") -> Iterator[Finding]:
    scores = table.columns[table.subject]
    if not len(table.ranks) or isinstance(scores, TextColumn) or np.isnan(scores).all():
        return
    question = f"{f'Which {table.by}' if table.by else 'Who'} ranks highest by {table.subject}"
    if table.section:
        claim, named = _most_often_first(table) if table.section[0] == "period" else _first_of_each_group(table)
        yield Finding(claim, "", () if table.by else named, question=f"{question}, in each {table.per}?")
    else:
        claim, named = _first(table, scores)
        if named and table.intervals and table.intervals.in_top[0] < _MORE_OFTEN_THAN_NOT:
            claim = f"{claim.removesuffix('.')}, but luck alone could change that."
        certainty = " ".join(_certainty(table, named[0])) or "How firm this order is was not tested." if named else ""
        yield Finding(claim, certainty, () if table.by else named, question=f"{question}?")


def _first(table: "RankOutput", scores: Vector) -> tuple[str, list[str]]:
    """A sentence on who leads and by how much, and the labels that it names."""
    among = counted(table.matching, "group" if table.by else "node") + (
        f" where `{table.where}`" if table.where else ""
    )
    tied = int(table.level[0])
    if tied == table.matching > 1 or scores[0] == 0:
        return (
            f"No one stands out by `{table.subject}`: the highest of the {among} has {numbers.number(scores[0])}.",
            [],
        )
    named = list(map(str, table.nodes.spelt(slice(min(tied, _NAMED)))))
    verb = "ranks first" if tied == 1 else "share first place"
    claim = f"{listed(named, total=tied)} {verb} by `{table.subject}` among the {among}"
    if tied >= len(scores) or np.isnan(scores[tied]):
        return f"{claim}, with {numbers.number(scores[0])}.", named
    pair = scores[[0, tied]].tolist()
    first, second = numbers.column(pair, numbers.telling_digits(pair, [1, 2]))
    runner_up = str(table.nodes.spelt(slice(tied, tied + 1))[0])
    others = int(table.level[tied]) - 1
    next_ones = f"{runner_up} and {counted(others, 'other')}, who are" if others else f"{runner_up}, who is"
    return f"{claim}, with {first} against {second} for {next_ones} next.", [*named, runner_up]


def _certainty(table: "RankOutput", first: str) -> Iterator[str]:
    if found := table.intervals:
        low, high = int(found.low[0]), int(found.high[0])
        stood = "came first" if high == 1 else f"stood at rank {low}" + f" to {high}" * (high > low)
        share = "all" if found.in_top[0] == 1 else numbers.whole_percent(found.in_top[0])
        yield "This first place is firm." if high == 1 and table.level[0] == 1 else "This first place is not firm."
        in_top = f", and was in the top {table.top or USUAL_TOP} in {share} of them" * table.top_leaves_some_out
        yield (
            f"To see how much luck matters, the ranking was repeated on {found.resamples:,} random redraws of the "
            f"records. {first} {stood} in at least 9 of 10{in_top}."
        )
    if test := table.against_chance:
        matched, by_luck = round(test.chance * (test.draws + 1)) - 1, test.candidates * test.chance
        verdict = ", so this alone may be luck" if by_luck >= _LIKELY_BY_LUCK else ""
        yield (
            f"Of {test.draws:,} shuffles of the data, {f'{matched:,}' if matched else 'none'} gave {first} as high a "
            f"value of `{test.picture.subject}`. Among {counted(test.candidates, 'candidate')}, luck would give up to "
            f"{round(by_luck, 2):,g} such results on average{verdict}."
        )


def _sole_winners(table: "RankOutput") -> Indices:
    """The rows that are first in their period or group, and share that place with no other."""
    return np.flatnonzero((table.ranks == 1) & (table.level == 1))


def _most_often_first(table: "RankOutput") -> tuple[str, list[str]]:
    wins = np.bincount(table.nodes.codes[_sole_winners(table)])
    periods = counted(int(np.count_nonzero(table.places == 0)), str(table.per))
    if not len(wins):
        return f"No one stands out by `{table.subject}` in any of the {periods}.", []
    best = np.flatnonzero(wins == wins.max())
    named = list(map(str, TextColumn(best[:_NAMED], table.nodes.texts).spelt(slice(None))))
    verb = "ranks" if len(best) == 1 else "each rank"
    claim = f"{listed(named, total=len(best))} {verb} first by `{table.subject}` in {wins.max():,} of {periods}."
    return f"{claim} No other does so as often.", named


def _first_of_each_group(table: "RankOutput") -> tuple[str, list[str]]:
    assert table.section
    rows, groups = _sole_winners(table), table.section[1]
    if not len(rows):
        return f"No one stands out by `{table.subject}` in any {table.per}.", []
    named = list(map(str, table.nodes.spelt(rows[:_NAMED])))
    names = (
        groups.spelt(rows[:_NAMED]) if isinstance(groups, TextColumn) else map(numbers.number, groups[rows[:_NAMED]])
    )
    firsts = [f"{label} ({group})" for label, group in zip(named, names, strict=True)]
    return f"The first by `{table.subject}` in each {table.per} are {listed(firsts, total=len(rows))}.", named
