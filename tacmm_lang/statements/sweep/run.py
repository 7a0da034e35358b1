"""Runs a sweep, and orders its rings by their likeness to a score."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tacmm_lang.diagnostics import warning
from tacmm_lang.runtime.cells import ranks_of
from tacmm_lang.runtime.results import Columns, columns_of
from tacmm_lang.semantics.builtins import DEFAULT_TOLERANCE
from tacmm_lang.semantics.canonical import rotated
from tacmm_lang.statements.base import Json, Output, Run
from tacmm_lang.statements.compare.run import comparable
from tacmm_lang.statements.sweep import Sweep
from tacmm_lang.sweeps import sweep as engine
from tacmm_lang.views import Grid, GridColumn, Note, Room, Shape, Title
from tacmm_lang.wording import counted


@dataclass(frozen=True)
class SweptRing:
    rank: int
    ring: str
    """The word whose r0 was compared: the canonical one, rotated left by `shift`."""
    canonical: str
    shift: int
    weighted_tau: float
    regime: str
    error: float


@dataclass(frozen=True, eq=False)
class SweepOutput(Output):
    against: str
    rows: tuple[SweptRing, ...]
    top: int | None
    matching: int

    def table(self) -> Columns:
        return columns_of(self.rows, SweptRing)

    def entry(self) -> Json:
        return {"against": self.against} | super().entry()

    def view(self, room: Room) -> Iterator[Shape]:
        rows = self.rows[: room.rows(self.top)]
        columns = [
            GridColumn.of_numbers("rank", [row.rank for row in rows]),
            GridColumn("ring", [row.ring for row in rows]),
            GridColumn.of_coefficients("weighted tau", [row.weighted_tau for row in rows]),
            GridColumn.of_numbers("shift", [row.shift for row in rows]),
            GridColumn("regime", [row.regime for row in rows]),
        ]
        yield Title(f"Rings whose first ranking is most like {self.against}")
        yield Grid(columns, keys=2)
        if self.matching > len(rows):
            yield Note(f"{counted(self.matching - len(rows), 'more row')}. Add `top N` or `to FILE` for them.")


def sweep(statement: Sweep, run: Run) -> SweepOutput:
    evaluator = run.evaluator
    evaluator.require_nodes(statement.against)
    matrices = [evaluator.layer(layer).matrix for layer in statement.layers]
    rows = engine.sweep(matrices, statement.length, comparable(evaluator, statement.against), run.executor)
    if rough := sum(row.error > DEFAULT_TOLERANCE for row in rows):
        message = f"{counted(rough, 'row')} of this sweep missed the tolerance of {DEFAULT_TOLERANCE:g}."
        hint = "The `error` column of `--format csv` says by how much."
        evaluator.report(warning("tolerance-missed", message, hint, statement.span))
    shown = []
    ranks = ranks_of(np.array([row.tau for row in rows])).tolist()
    for rank, row in zip(ranks, rows[: statement.top], strict=False):
        word = [f"A({statement.layers[layer].text}){'^T' * transposed}" for layer, transposed in row.configuration]
        spellings = " ".join(rotated(word, row.shift)), " ".join(word)
        shown.append(SweptRing(rank, *spellings, row.shift, row.tau, row.regime, row.error))
    return SweepOutput(statement.against.text, tuple(shown), statement.top, len(rows))
