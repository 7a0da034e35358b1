"""The rings of a sweep, and how they are shown."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.runtime.table_columns import Columns
from tacmm_lang.statements.base import Json, Output
from tacmm_lang.statements.compare.grading import AUC_MEANING
from tacmm_lang.views import Finding, Grid, GridColumn, Line, Note, Phrase, Room, Shape, Title


@dataclass(frozen=True)
class HeldOut:
    """How a sweep does on known nodes that had no say in the choice of the ring, beside two plain scores."""

    cases: str
    auc: float
    indegree_auc: float
    pagerank_auc: float
    verdict: str

    @property
    def figures(self) -> str:
        return (
            f"With each known node graded under the ring that is best on the others, the AUC is {self.auc:.3f}. "
            f"On the flattened layers, in-degree has {self.indegree_auc:.3f} and PageRank {self.pagerank_auc:.3f}."
        )


@dataclass(frozen=True, eq=False)
class SweepOutput(Output):
    against: str
    rows: Columns
    """`ring` is the word whose r0 was graded: the `canonical` one, rotated left by `shift`."""
    top: int | None
    matching: int
    held_out: HeldOut | None

    def table(self) -> Columns:
        return self.rows

    def entry(self) -> Json:
        entry: Json = {"against": self.against}
        if found := self.held_out:
            entry |= {"held_out_auc": found.auc, "indegree_auc": found.indegree_auc}
            entry |= {"pagerank_auc": found.pagerank_auc, "verdict": found.verdict}
        return entry | super().entry()

    def view(self, room: Room) -> Iterator[Shape]:
        cells = {name: np.asarray(each[: room.rows(self.top)]).tolist() for name, each in self.rows.items()}
        columns = [GridColumn.of_numbers("rank", cells["rank"]), GridColumn("ring", cells["ring"])]
        if self.held_out:
            yield Title(f"Rings whose first ranking best finds {self.held_out.cases}")
            columns.append(GridColumn.of_coefficients("AUC", cells["auc"]))
            columns.append(GridColumn.of_numbers("median rank", cells["median_rank"]))
        else:
            yield Title(f"Rings whose first ranking is most like {self.against}")
            columns.append(GridColumn.of_coefficients("weighted tau", cells["weighted_tau"]))
            columns.append(GridColumn.of_numbers("shift", cells["shift"]))
        columns.append(GridColumn("regime", cells["regime"]))
        if any(cells.get("same_as", ())):
            columns.append(GridColumn("same ring as", [twin or "" for twin in cells["same_as"]]))
        yield Grid(columns, keys=2)
        if unlisted := self.matching - len(cells["rank"]):
            yield Note(f"{counted(unlisted, 'more row')}.{self.advice_for_more(room, self.top)}")
        if self.held_out:
            yield Note(AUC_MEANING)
            yield Line([Phrase(self.held_out.verdict + " ", "strong"), Phrase(self.held_out.figures)])

    def findings(self) -> Iterator[Finding]:
        if self.held_out:
            question = "Does any ring find the known cases better than a plain score?"
            yield Finding(self.held_out.verdict, f"{self.held_out.figures} {AUC_MEANING}", question=question)
