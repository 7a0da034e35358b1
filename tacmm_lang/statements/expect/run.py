"""Tests an expectation, and says where it fails."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import error
from tacmm_lang.runtime.cells import node_index
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Columns, Indices
from tacmm_lang.semantics import plan
from tacmm_lang.statements.base import Json, Output, Run
from tacmm_lang.statements.expect import Expect
from tacmm_lang.views import Line, Phrase, Room, Shape


@dataclass(frozen=True, eq=False)
class ExpectOutput(Output):
    expectation: str
    met: bool

    def table(self) -> Columns:
        return {"expectation": [self.expectation], "met": np.array([self.met])}

    def entry(self) -> Json:
        return {"expectation": self.expectation, "met": self.met}

    def view(self, room: Room) -> Iterator[Shape]:
        verdict = Phrase("As expected: ", "good") if self.met else Phrase("Not as expected: ", "bad")
        yield Line([verdict, Phrase(self.expectation, "code")])


def expect(statement: Expect, run: Run) -> ExpectOutput:
    evaluator = run.evaluator
    nodes = np.arange(len(evaluator.labels))
    if statement.node:
        nodes = np.array([node_index(evaluator.labels, str(statement.node.value), statement.node.span)])
    evaluator.require_nodes(statement.subject)
    miss = (_distance_miss if statement.close_to else _condition_miss)(evaluator, statement, nodes)
    if miss:
        hint = "Mend the scenario or its data, or change the expectation if this is the right result."
        evaluator.report(error("expectation-missed", f"This expectation is not met: {miss}.", hint, statement.span))
    return ExpectOutput(statement.text, not miss)


def _distance_miss(evaluator: Evaluator, statement: Expect, nodes: Indices) -> str | None:
    assert statement.close_to
    a, b = (evaluator.nodes.numbers(side).values[nodes] for side in (statement.subject, statement.close_to))
    with np.errstate(over="ignore"):
        gaps = np.where(np.isnan(a) & np.isnan(b), 0, np.abs(a - b))
        distance = gaps.sum()
    if distance <= statement.within:
        return None
    worst = evaluator.labels.take(nodes[np.argmax(gaps, keepdims=True)])[0]
    if np.isnan(distance):
        return f"one side is missing for `{worst}`"
    return f"the two differ by {distance:.3g} in all, most for `{worst}`, and {statement.within:g} is allowed"


def _condition_miss(evaluator: Evaluator, statement: Expect, nodes: Indices) -> str | None:
    failing = nodes[evaluator.nodes.numbers(statement.subject).values[nodes] != 1]
    if not len(failing):
        return None
    labels = [f"`{label}`" for label in evaluator.labels.take(failing[:3])]
    miss = f"it fails for {listed(labels, total=len(failing))}"
    sides = statement.subject.operands if isinstance(statement.subject, plan.Operation) else ()
    for side in sides:
        if side.kind == "number" and not isinstance(side, plan.Constant):
            value = evaluator.nodes.numbers(side).values[failing[0]]
            miss += f"; for {labels[0]}, `{side.text}` is {'missing' if np.isnan(value) else f'{value:.10g}'}"
    return miss
