"""Puts the nodes in order."""

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.diagnostics import warning
from tacmm_lang.runtime.cells import Cells, ranks_of
from tacmm_lang.runtime.results import TextColumn
from tacmm_lang.statements.base import Run
from tacmm_lang.statements.rank import Rank
from tacmm_lang.statements.rank.output import RankOutput

_SAME_NUMBER = 1e-12


def rank(statement: Rank, run: Run) -> RankOutput:
    evaluator = run.evaluator
    nodes = evaluator.nodes
    first, *others = statement.columns.values()
    cells = [nodes.numbers(first), *map(nodes.cells, others)]
    chosen = np.flatnonzero(nodes.holds(statement.where)) if statement.where else np.arange(len(evaluator.labels))
    if statement.where and not len(chosen):
        hint = "Loosen it, or check its parts one at a time."
        evaluator.report(warning("no-rows", "No node meets this condition.", hint, statement.where.span))
    for value, column in zip(statement.columns.values(), cells, strict=True):
        consequence = "Those are listed last." if value is first else "Those cells are empty."
        nodes.count_missing(value, column.missing[chosen], consequence)

    levelled = cells[0].levelled()
    # Nodes are numbered in label order, so a stable sort lists equal scores by label.
    order = chosen[np.argsort(-levelled[chosen], kind="stable")]
    ranks = ranks_of(levelled[order])
    rows = order[: statement.top]
    columns = [_without_noise(cells[0].values[rows], levelled[rows]), *(_column(each, rows) for each in cells[1:])]
    return RankOutput(
        ranks=ranks[: len(rows)],
        nodes=TextColumn(rows, evaluator.labels),
        columns=dict(zip(statement.columns, columns, strict=True)),
        where=statement.where.text if statement.where else None,
        top=statement.top,
        matching=len(chosen),
        tied_with_last=int(np.count_nonzero(ranks[len(rows) :] == ranks[len(rows) - 1])) if len(rows) else 0,
        scores=statement.columns,
    )


def _without_noise(values: NDArray[np.float64], levelled: NDArray[np.float64]) -> NDArray[np.float64]:
    """Scores that differ only in their last digits are shown as the same number."""
    return np.where(np.abs(values - levelled) <= _SAME_NUMBER * np.abs(values), levelled, values)


def _column(cells: Cells, rows: NDArray[np.intp]) -> NDArray[np.float64] | TextColumn:
    if cells.texts and cells.reads_as_text:
        return TextColumn(cells.texts.codes[rows], cells.texts.texts)
    return cells.values[rows]
