"""The `rank` statement."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.diagnostics import warning
from tacmm_lang.runtime.cells import Cells, ranks_of
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.results import RankOutput, TextColumn
from tacmm_lang.semantics import plan, scenario

_SAME_NUMBER = 1e-12


def rank(evaluator: Evaluator, command: scenario.Rank) -> RankOutput:
    nodes = evaluator.nodes
    first, *others = command.columns.values()
    cells = [nodes.numbers(first), *map(nodes.cells, others)]
    chosen = np.flatnonzero(nodes.holds(command.where)) if command.where else np.arange(len(evaluator.labels))
    if command.where and not len(chosen):
        hint = "Loosen it, or check its parts one at a time."
        evaluator.report(warning("no-rows", "No node meets this condition.", hint, command.where.span))
    for value, column in zip(command.columns.values(), cells, strict=True):
        consequence = "Those are listed last." if value is first else "Those cells are empty."
        nodes.count_missing(value, column.missing[chosen], consequence)

    levelled = cells[0].levelled()
    # Nodes are numbered in label order, so a stable sort lists equal scores by label.
    order = chosen[np.argsort(-levelled[chosen], kind="stable")]
    ranks = ranks_of(levelled[order])
    rows = order[: command.top]
    columns = [_without_noise(cells[0].values[rows], levelled[rows]), *(_column(each, rows) for each in cells[1:])]
    return RankOutput(
        ranks=ranks[: len(rows)],
        nodes=TextColumn(rows, evaluator.labels),
        columns=dict(zip(command.columns, columns, strict=True)),
        where=command.where.text if command.where else None,
        top=command.top,
        matching=len(chosen),
        tied_with_last=int(np.count_nonzero(ranks[len(rows) :] == ranks[len(rows) - 1])) if len(rows) else 0,
        rings=rings_behind(command.columns.values()),
        to=command.to,
    )


def _without_noise(values: NDArray[np.float64], levelled: NDArray[np.float64]) -> NDArray[np.float64]:
    """Scores that differ only in their last digits are shown as the same number."""
    return np.where(np.abs(values - levelled) <= _SAME_NUMBER * np.abs(values), levelled, values)


def _column(cells: Cells, rows: NDArray[np.intp]) -> NDArray[np.float64] | TextColumn:
    if cells.texts and cells.reads_as_text:
        return TextColumn(cells.texts.codes[rows], cells.texts.texts)
    return cells.values[rows]


def rings_behind(values: Iterable[plan.Value]) -> tuple[str, ...]:
    names: dict[str, None] = {}
    seen: set[int] = set()
    waiting = list(values)
    for value in waiting:
        if isinstance(value, plan.Ranking):
            names[value.ring.name] = None
        elif isinstance(value, plan.Operation):
            waiting += value.operands
        elif isinstance(value, plan.Score) and id(value.definition) not in seen:
            seen.add(id(value.definition))
            waiting.append(value.definition)
    return tuple(names)
