"""The scores on the nodes' pages: each node's value and rank, and the neighbours that make it up."""

from collections.abc import Callable, Sequence

import numpy as np

from tacmm_lang.common.escapes import printable
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.output.report.shares import parts_of
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.semantics import plan
from tacmm_lang.statements.base import Json
from tacmm_lang.statements.explain.output import Explanation
from tacmm_lang.statements.explain.run import Explainer
from tacmm_lang.views import numbers

_MOST_SCORES = 12


def shown_scores(evaluator: Evaluator, candidates: Sequence[plan.Plan]) -> list[plan.Value]:
    """The first few candidates that give each node a number, each once. An attribute is no score."""
    scores: dict[str, plan.Value] = {}
    for each in candidates:
        if not isinstance(each, plan.Value) or each.kind != "number" or isinstance(each, plan.Attribute):
            continue
        if len(scores) < _MOST_SCORES and each.text not in scores and _has_values(evaluator, each):
            scores[each.text] = each
    return list(scores.values())


def _has_values(evaluator: Evaluator, score: plan.Value) -> bool:
    """A score that was ranked period by period may have no value over all periods at once."""
    try:
        return evaluator.nodes.cells(score).numbers is not None
    except TacmmError:
        return False


def standings(evaluator: Evaluator, score: plan.Value, nodes: Indices) -> Json:
    """For each of these nodes: its value, its rank among all nodes or 0, and how many others share that rank."""
    cells = evaluator.nodes.numbers(score)
    ranks = np.nan_to_num(cells.positions()).astype(np.int64)
    if _is_chance(score):
        ranks[:] = 0
    ties = np.where(ranks[nodes] > 0, np.bincount(ranks)[ranks[nodes]] - 1, 0)
    return {
        "name": printable(score.text),
        "values": numbers.column(cells.values[nodes].tolist()),
        "ranks": ranks[nodes].tolist(),
        "ties": ties.tolist(),
        "among": len(ranks),
    }


def _is_chance(score: plan.Value) -> bool:
    """A low chance is the notable one, so its rank from the top would mislead."""
    if isinstance(score, plan.Score):
        return _is_chance(score.definition)
    return isinstance(score, plan.Significance) and score.statistic == "chance"


def explained(
    explainer: Explainer, scores: Sequence[plan.Value], discreet: Callable[[Explanation], Explanation], node: int
) -> dict[str, list[Explanation]]:
    """For each score, itself and the scores that it is made of. A score that an earlier one holds is not repeated."""
    found = {}
    seen: set[str] = set()
    for score in scores:
        if score.text not in seen:
            whole = discreet(explainer.explain(score, node, False))
            parts = {part.subject: part for part in reversed(list(parts_of(whole)))}
            found[score.text] = [part for part in reversed(parts.values()) if part.subject not in seen]
            seen.update(parts)
    return found
