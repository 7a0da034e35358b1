"""What a ranked table says, in plain sentences."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.runtime.table_columns import Indices, TextColumn
from tacmm_lang.solver import Vector
from tacmm_lang.statements.rank.certainty import sentences_on_first
from tacmm_lang.views import Finding, numbers

if TYPE_CHECKING:
    from tacmm_lang.statements.rank.output import RankOutput

_NAMED = 3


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
        certainty = " ".join(sentences_on_first(table, named[0])) if named else ""
        untested = "It was not tested whether this order is stable, or more than luck." if named else ""
        nodes = () if table.by else named
        yield Finding(claim, certainty, nodes, question=f"{question}?", about=_about(table), untested=untested)


def _about(table: "RankOutput") -> str:
    """The same for all tables that put the same rows in the same order."""
    score = table.scores.get(table.subject)
    return repr((score.key if score else table.subject, table.where, table.by, table.matching))


def _first(table: "RankOutput", scores: Vector) -> tuple[str, list[str]]:
    """A sentence on who leads and by how much, and the labels that it names."""
    among = counted(table.matching, "group") if table.by else table.nouns.count_nodes(table.matching)
    among += f" where `{table.where}`" if table.where else ""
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
