"""Sorts nodes into groups by a value, for `per` and `by`, and sums up scores over each group."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Indices, TextColumn
from tacmm_lang.semantics import plan
from tacmm_lang.solver import Vector
from tacmm_lang.statements.rank import is_summary

_SUMMING_ERROR = 1e-13


@dataclass(frozen=True)
class Groups:
    """Groups are numbered in the rising order of their values."""

    of_node: Indices
    """-1 for a node with no value."""
    names: Sequence[str]
    numbers: Vector | None = None
    """Each group's value, if the values are numbers."""

    def column(self, groups: Indices) -> Vector | TextColumn:
        return TextColumn(groups, self.names) if self.numbers is None else self.numbers[groups]


def groups_by(evaluator: Evaluator, value: plan.Value) -> Groups:
    cells = evaluator.nodes.cells(value)
    present = np.flatnonzero(~cells.missing)
    of_node = np.full(len(evaluator.labels), -1, dtype=np.intp)
    if cells.texts and cells.reads_as_text:
        codes, places = np.unique(cells.texts.codes[present], return_inverse=True)
        texts = [str(text) for text in TextColumn(codes, cells.texts.texts).spelt(slice(None))]
        order = sorted(range(len(texts)), key=texts.__getitem__)
        of_node[present] = np.argsort(order)[places]
        return Groups(of_node, [texts[place] for place in order])
    numbers, of_node[present] = np.unique(cells.levelled()[present], return_inverse=True)
    if value.kind == "condition":
        return Groups(of_node, ["true" if number else "false" for number in numbers])
    return Groups(of_node, list(map(plan.number_text, numbers)), numbers)


class GroupCalculator(Calculator):
    """Works out a formula for each row of a table with `by`. `members` are nodes, and `rows` the row of each."""

    def __init__(self, evaluator: Evaluator, members: Indices, rows: Indices) -> None:
        self._nodes = evaluator.nodes
        self._members, self._rows = members, rows
        self._row_count = int(rows.max(initial=-1)) + 1
        super().__init__(self._row_count, "group", evaluator.nodes.cells, evaluator.report)

    def cells(self, value: plan.Value) -> Cells:
        if not (isinstance(value, plan.Operation) and is_summary(value)):
            return super().cells(value)
        if not value.operands:
            return Cells(self._totals(self._rows, np.ones(len(self._rows))))
        (operand,) = value.operands
        cells = self._nodes.numbers(operand)
        values = cells.values[self._members]
        known = ~np.isnan(values)
        self._nodes.count_missing(operand, ~known, f"`{value.text}` runs over the others.")
        errors = np.broadcast_to(cells.error, len(cells.values))[self._members]
        return self._summary(value.operator, self._rows[known], values[known], errors[known])

    def _summary(self, name: str, rows: Indices, values: Vector, errors: Vector) -> Cells:
        counts = self._totals(rows, np.ones(len(rows)))
        with np.errstate(all="ignore"):
            if name in ("min", "max"):
                result, error = np.full(self._row_count, np.nan), np.zeros(self._row_count)
                (np.fmin if name == "min" else np.fmax).at(result, rows, values)
                np.fmax.at(error, rows, errors)
            elif name == "geomean":
                result = np.exp(self._totals(rows, np.log(values)) / counts)
                error = result * (_SUMMING_ERROR + self._totals(rows, np.nan_to_num(errors / values)) / counts)
            else:
                divisor = counts if name == "mean" else 1
                result = self._totals(rows, values) / divisor
                error = self._totals(rows, errors + _SUMMING_ERROR * np.abs(values)) / divisor
        is_defined = (counts > 0) & np.isfinite(result)
        return Cells(np.where(is_defined, result, np.nan), np.where(is_defined, error, 0))

    def _totals(self, rows: Indices, values: Vector) -> Vector:
        return np.bincount(rows, values, self._row_count).astype(np.float64)
