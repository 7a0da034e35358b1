"""Measures the agreement of each pair of scores."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from tacmm_lang.measures.agreement import top_overlap, weighted_tau
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Columns, columns_of
from tacmm_lang.semantics import plan
from tacmm_lang.solver import Vector
from tacmm_lang.statements.base import Output, Run
from tacmm_lang.statements.compare import Compare
from tacmm_lang.views import Grid, GridColumn, Note, Room, Shape, Title


@dataclass(frozen=True)
class Agreement:
    first: str
    second: str
    weighted_tau: float
    top10_overlap: float


@dataclass(frozen=True, eq=False)
class CompareOutput(Output):
    pairs: tuple[Agreement, ...]

    def table(self) -> Columns:
        return columns_of(self.pairs, Agreement)

    def view(self, room: Room) -> Iterator[Shape]:
        columns = [
            GridColumn("first", [pair.first for pair in self.pairs], holds_formulas=True),
            GridColumn("second", [pair.second for pair in self.pairs], holds_formulas=True),
            GridColumn.of_coefficients("weighted tau", [pair.weighted_tau for pair in self.pairs]),
            GridColumn.of_shares("top 10 shared", [pair.top10_overlap for pair in self.pairs]),
        ]
        yield Title("How far the rankings agree")
        yield Grid(columns, keys=2)
        yield Note("Weighted tau: 1 is the same order, -1 the reverse; the top counts most.")


def compare(statement: Compare, run: Run) -> Output:
    evaluator = run.evaluator
    if statement.against:
        from tacmm_lang.statements.compare.grading import graded  # It loads the trials.

        return graded(evaluator, statement.columns, statement.against, statement.where)
    kept = evaluator.nodes.holds(statement.where) if statement.where else slice(None)
    scores = {name: comparable(evaluator, value)[kept] for name, value in statement.columns.items()}
    pairs = (
        Agreement(first, second, weighted_tau(a, b), top_overlap(a, b))
        for (first, a), (second, b) in combinations(scores.items(), 2)
    )
    return CompareOutput(tuple(pairs))


def comparable(evaluator: Evaluator, value: plan.Value) -> Vector:
    """A score with its ties made exact, after a warning about any missing values."""
    cells = evaluator.nodes.numbers(value)
    evaluator.nodes.count_missing(value, cells.missing, "Those are left out of the comparison.")
    return cells.levelled()
