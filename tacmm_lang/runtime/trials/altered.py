"""An evaluator that sees altered data, and takes whatever the alteration does not touch from the original."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from tacmm_lang import solver
from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.network import Layer
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.memory import Memory
from tacmm_lang.runtime.trials.alteration import Alteration
from tacmm_lang.runtime.truth import Truth, from_numbers
from tacmm_lang.semantics import plan

Result = TypeVar("Result")


class AlteredEvaluator(Evaluator):
    """Computes plans for one trial. Its own memory holds only what the alteration changes."""

    is_altered = True

    def __init__(self, original: Evaluator, alteration: Alteration, report: Callable[[Diagnostic], None]) -> None:
        super().__init__(original.multiplex, Memory(), report)
        self.original = original
        self.alteration = alteration
        self.nodes = _AlteredCalculator(self, self._node_values)
        self._changes: dict[str, bool] = {}

    def changes(self, part: plan.Plan) -> bool:
        """Whether a plan may have another result here than in the original."""
        if part.key not in self._changes:
            is_new = self.alteration.replaces(part) or self.alteration.brings(part)
            is_spared = self.alteration.spares(part)
            self._changes[part.key] = is_new or (not is_spared and any(map(self.changes, part.parts)))
        return self._changes[part.key]

    def remembered(self, of: plan.Plan, compute: Callable[[], Result], topic: str = "") -> Result:
        if self.changes(of):
            return super().remembered(of, compute, topic)
        return self.original.remembered(of, compute, topic)

    def layer(self, layer: plan.Layer) -> Layer:
        if self.alteration.replaces(layer):
            return self.remembered(layer, partial(self.alteration.layer, self.original, layer))
        return super().layer(layer) if self.changes(layer) else self.original.layer(layer)

    def start_for(self, cycle: plan.Cycle) -> solver.Vector | None:
        # Starting from the trial before would make the last digits depend on how the trials are shared out.
        if not self.alteration.starts_from_original:
            return None
        solution: solver.Solution | None = self.original.memory.known(cycle.key)
        return solution.rankings[0] if solution else self.original.start_for(cycle)


class _AlteredCalculator(Calculator):
    """Works out the values of nodes in a trial, and takes those that do not change from the original."""

    def __init__(self, evaluator: AlteredEvaluator, look_up: Callable[[plan.Value], Cells]) -> None:
        super().__init__(len(evaluator.labels), "node", look_up, evaluator.report, evaluator.original.nodes.dates)
        self._evaluator = evaluator

    def cells(self, value: plan.Value) -> Cells:
        original, alteration = self._evaluator.original, self._evaluator.alteration
        if alteration.replaces(value):
            return alteration.cells(original, value)
        return super().cells(value) if self._evaluator.changes(value) else original.nodes.cells(value)

    def truth(self, condition: plan.Value) -> Truth:
        if self._evaluator.alteration.replaces(condition):
            return from_numbers(self.cells(condition).values)
        return super().truth(condition)
