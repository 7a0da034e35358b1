"""Answers what every reader asks about a table's first node: its rank among all nodes, and who is behind it."""

from collections.abc import Iterator
from dataclasses import dataclass

from tacmm_lang.output.report.case import Case, Exhibit
from tacmm_lang.semantics import plan
from tacmm_lang.statements.explain.output import ExplainOutput
from tacmm_lang.statements.explain.run import Explainer
from tacmm_lang.views import Finding, Grid

_GIVERS_NAMED = 3
_MOST_PARTS = 3


@dataclass(frozen=True)
class _Lead:
    label: str
    node: int
    score: plan.Value
    among: int


def _lead_of(case: Case, exhibit: Exhibit) -> _Lead | None:
    """The node that an exhibit ranks first, unless it ranks each period or group apart."""
    grid = next((shape for shape in exhibit.shapes if isinstance(shape, Grid)), None)
    labels = exhibit.findings[0].nodes if exhibit.findings else ()
    node = case.evaluator.labels.find(labels[0]) if labels else None
    if node is None or grid is None or grid.ranking is None or grid.keys > 2:
        return None
    return _Lead(labels[0], node, exhibit.output.scores[grid.ranking.score], grid.ranking.among)


def both_ranks(case: Case, exhibit: Exhibit) -> Finding | None:
    """Names the rank of a table's first node among all nodes, if the table left out some that rank higher."""
    lead = _lead_of(case, exhibit)
    if lead is None:
        return None
    positions = case.evaluator.nodes.numbers(lead.score).positions()
    if not positions[lead.node] > 1:
        return None
    overall = f"{positions[lead.node]:,.0f} of all {len(positions):,}"
    return Finding(
        f"{lead.label} has rank 1 of the {lead.among:,} ranked here, and rank {overall}.", nodes=[lead.label]
    )


def who_makes_it_up(case: Case) -> Iterator[Finding]:
    """Names the neighbours behind the first node's score, unless the scenario has that score explained already."""
    lead = _lead_of(case, case.main[0][0])
    if lead is None:
        return
    for exhibit, _ in case.main:
        if isinstance(exhibit.output, ExplainOutput) and exhibit.statement.plans[0].key == lead.score.key:
            return
    explanation = Explainer(case.evaluator, _GIVERS_NAMED).explain(lead.score, lead.node, rounds=False)
    yield from list(ExplainOutput(explanation, len(case.evaluator.labels), None).findings())[:_MOST_PARTS]
