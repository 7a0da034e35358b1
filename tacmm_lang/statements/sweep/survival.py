"""A sweep with no `against`: how each node ranks over all the tries, and whether the same one always comes first."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from tacmm_lang import views
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import TacmmError, error, warning
from tacmm_lang.network import Labels
from tacmm_lang.runtime.cells import ranks_of
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Columns, Indices
from tacmm_lang.semantics.trial_limits import MOST_RANKS
from tacmm_lang.solver import Vector
from tacmm_lang.statements.base import Json, Output
from tacmm_lang.statements.rank import USUAL_TOP
from tacmm_lang.statements.sweep import Choices, Sweep
from tacmm_lang.statements.sweep.tries import Tries
from tacmm_lang.views import GridColumn

_NAMED_RIVALS = 2


@dataclass(frozen=True)
class _Standing:
    """The candidates in one try."""

    doubled_ranks: NDArray[np.int32]
    """Equal scores take their middle rank, which may end in a half."""
    in_top: tuple[Indices, Vector]
    """Those with a place in the top, and how much of one: equal scores share the places that are left."""
    first: int
    sharing_first: int


@dataclass(frozen=True, eq=False)
class SurvivalOutput(Output):
    subject: str
    tries: int
    noun: str
    labels: Labels
    nodes: Indices
    """The candidates, lowest median first."""
    figures: dict[str, Vector]
    top: int | None
    verdict: str

    def table(self) -> Columns:
        figures = {name: values[: self.top] for name, values in self.figures.items()}
        return {"rank": ranks_of(-figures["median_rank"]), "node": self.labels.take(self.nodes[: self.top]), **figures}

    def entry(self) -> Json:
        return {"tries": self.tries, "verdict": self.verdict} | super().entry()

    def view(self, room: views.Room) -> Iterator[views.Shape]:
        count, nouns = min(room.rows(self.top), len(self.nodes)), views.Nouns.of(self.labels)
        yield views.Title(f"Ranks {self.subject}")
        yield self._grid(count)
        if unlisted := len(self.nodes) - count:
            more = (
                counted(unlisted, f"more {nouns.node}", f"more {nouns.nodes}")
                + "."
                + self.advice_for_more(room, self.top)
            )
            yield views.Note(more, tells_of_cut=True)
        yield views.Line([views.Phrase(self.verdict.replace("`", ""), "strong")])
        medians, lows, highs = (
            self.figures[name][:count].tolist() for name in ("median_rank", "rank_low", "rank_high")
        )
        if count:
            yield views.Ranges(
                f"How far each rank depends on the {self.noun}",
                f"A short band means that the {self.noun} hardly matters.",
                "rank",
                self.labels.take(self.nodes[:count]),
                medians,
                lows,
                highs,
                [
                    f"median rank {each[0]:g} ({each[1]:g} to {each[2]:g})"
                    for each in zip(medians, lows, highs, strict=True)
                ],
                ("median rank", "best to worst rank"),
            )

    def findings(self) -> Iterator[views.Finding]:
        certainty = (
            f"This shows whether the result depends on the {self.noun}. It does not show that anyone is unusual."
        )
        question = f"Does the first place depend on the {self.noun}?"
        yield views.Finding(self.verdict, certainty, self.labels.take(self.nodes[:1]), question)

    def _grid(self, count: int) -> views.Grid:
        columns = [
            GridColumn.of_numbers("rank", ranks_of(-self.figures["median_rank"][:count]).tolist()),
            GridColumn(views.Nouns.of(self.labels).node, self.labels.take(self.nodes[:count]), holds_nodes=True),
        ]
        for title, name in (("median rank", "median_rank"), ("best", "rank_low"), ("worst", "rank_high")):
            ranks = self.figures[name][:count].tolist()
            columns.append(GridColumn(title, [f"{rank:,.10g}" for rank in ranks], ranks))
        columns.append(GridColumn.of_shares(f"in top {self.top or USUAL_TOP}", self.figures["in_top"][:count].tolist()))
        return views.Grid(columns, keys=2, uncut=self._grid if count < len(self.nodes) else None)


def survival(statement: Sweep, tries: Tries, evaluator: Evaluator) -> SurvivalOutput:
    candidates = np.arange(len(evaluator.labels))
    if statement.where:
        candidates = np.flatnonzero(evaluator.nodes.holds(statement.where))
        if not len(candidates):
            hint = "Loosen it, or check its parts one at a time."
            evaluator.report(warning("no-rows", "No node meets this condition.", hint, statement.where.span))
    if (size := len(tries) * len(candidates)) > MOST_RANKS:
        message = (
            f"{len(tries):,} tries of {len(candidates):,} nodes make {size:,} ranks, and the limit is {MOST_RANKS:,}."
        )
        raise TacmmError(error("too-large", message, "Keep fewer nodes with `where`, or try less.", statement.span))

    doubled = np.empty((len(tries), len(candidates)), dtype=np.int32)
    tops: dict[int, tuple[Indices, Vector]] = {}
    firsts = [(0, 0)] * len(tries)
    for each in tries.run(partial(_standing, candidates, statement.top or USUAL_TOP)) if len(candidates) else ():
        doubled[each.number], tops[each.number] = each.mark.doubled_ranks, each.mark.in_top
        firsts[each.number] = each.mark.first, each.mark.sharing_first
    in_top = np.zeros(len(candidates))
    for _, (places, shares) in sorted(tops.items()):
        in_top[places] += shares
    figures = {
        "median_rank": np.median(doubled, axis=0) / 2,
        "rank_low": doubled.min(axis=0) / 2,
        "rank_high": doubled.max(axis=0) / 2,
        "in_top": (in_top / len(tries)).round(12),
    }
    order = np.argsort(figures["median_rank"], kind="stable")  # Nodes are numbered in the order of their labels.
    verdict = "No node is ranked."
    if len(candidates):
        verdict = _verdict(tries, evaluator.labels, candidates, doubled, firsts, leader=int(order[0]))
    of = f"by {statement.tried.score.text} " if isinstance(statement.tried, Choices) else ""
    subject = f"{of}under {counted(len(tries), tries.noun)}"
    figures = {name: values[order] for name, values in figures.items()}
    return SurvivalOutput(
        subject, len(tries), tries.noun, evaluator.labels, candidates[order], figures, statement.top, verdict
    )


def _standing(candidates: Indices, top: int, scores: Vector) -> _Standing:
    falling = -np.nan_to_num(scores[candidates], nan=-np.inf)
    in_order = np.sort(falling)
    above, down_to = np.searchsorted(in_order, falling, side="left"), np.searchsorted(in_order, falling, side="right")
    places = np.flatnonzero((above < top) & ~np.isnan(scores[candidates]))
    shares = np.minimum((min(top, len(candidates)) - above[places]) / (down_to - above)[places], 1)
    first = int(above.argmin())
    return _Standing((above + down_to + 1).astype(np.int32), (places, shares), first, int(down_to[first]))


def _verdict(
    tries: Tries,
    labels: Labels,
    candidates: Indices,
    doubled: NDArray[np.int32],
    firsts: Sequence[tuple[int, int]],
    leader: int,
) -> str:
    """Says in one sentence whether the node with the best median always comes first, and if not, who does."""

    def name(candidate: int) -> str:
        return f"`{labels[int(candidates[candidate])]}`"

    every = counted(len(tries), tries.noun)
    if len(candidates) > 1 and all(sharing == len(candidates) for _, sharing in firsts):
        return f"No one comes first: all are level under every {tries.noun}."
    leads = [doubled[number, leader] == doubled[number, first] for number, (first, _) in enumerate(firsts)]
    alone = sum(does and sharing == 1 for does, (_, sharing) in zip(leads, firsts, strict=True))
    if alone == len(tries):
        return f"{name(leader)} comes first under " + (f"all {every}." if alone > 1 else f"the one {tries.noun} tried.")
    lost = [number for number, does in enumerate(leads) if not does]
    if not lost:
        return f"{name(leader)} is first under all {every}, but under {len(tries) - alone:,} of them level with others."
    changes = []
    for rival, _ in Counter(firsts[number][0] for number in lost).most_common(_NAMED_RIVALS):
        number = next(each for each in lost if firsts[each][0] == rival)
        level = f" and {counted(firsts[number][1] - 1, 'other')}" * (firsts[number][1] > 1)
        changes.append(f"with `{tries.text(number)}` it goes to {name(rival)}{level}")
    own = (
        f"{name(leader)} {'has' if sum(leads) == alone else 'has or shares'} it under {sum(leads):,} of {len(tries):,}"
    )
    if not any(leads):
        own = f"{name(leader)} has the best median rank"
    return f"The first place depends on the {tries.noun}: {own}, but {listed(changes)}."
