"""An evaluator that sees altered data, and takes whatever the alteration does not touch from the original."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from tacmm_lang import solver
from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.network import Layer
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.date_tests import DateCells
from tacmm_lang.runtime.evaluation import Evaluator, NodeCalculator
from tacmm_lang.runtime.memory import Memory
from tacmm_lang.runtime.table_columns import TextColumn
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
        self.nodes = _AlteredCalculator(self)
        self._changes: dict[str, bool] = {}
        self._on_whole_layers: AlteredEvaluator | None = None

    def changes(self, part: plan.Plan) -> bool:
        """Whether a plan may have another result here than in the original."""
        if part.key not in self._changes:
            is_new = self.alteration.replaces(part) or self.alteration.brings(part)
            is_kept = self.alteration.keeps_looked_up_layers and isinstance(part, plan.TimeGap)
            is_spared = is_kept or self.alteration.spares(part)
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

    def looked_up(self) -> Evaluator:
        whole = self.original.looked_up()
        if self.alteration.keeps_looked_up_layers:
            return whole
        if whole is self.original:
            return self
        # This trial runs within a resample, and makes its change to the layers that the resample left whole.
        self._on_whole_layers = self._on_whole_layers or AlteredEvaluator(whole, self.alteration, self.report)
        return self._on_whole_layers

    def start_for(self, cycle: plan.Cycle) -> solver.Vector | None:
        # Starting from the trial before would make the last digits depend on how the trials are shared out.
        if not self.alteration.starts_from_original:
            return None
        solution: solver.Solution | None = self.original.memory.known(cycle.key)
        return solution.rankings[0] if solution else self.original.start_for(cycle)


class _AlteredCalculator(NodeCalculator):
    """Works out the values of nodes in a trial, and takes those that do not change from the original."""

    @property
    def _trial(self) -> AlteredEvaluator:
        trial = self.evaluator
        assert isinstance(trial, AlteredEvaluator)
        return trial

    def cells(self, value: plan.Value) -> Cells:
        trial = self._trial
        if trial.alteration.replaces(value):
            return trial.alteration.cells(trial.original, value)
        return super().cells(value) if trial.changes(value) else trial.original.nodes.cells(value)

    def truth(self, condition: plan.Value) -> Truth:
        if self._trial.alteration.replaces(condition):
            return from_numbers(self.cells(condition).values)
        return super().truth(condition)

    def ids(self, label: plan.Label) -> TextColumn | None:
        return self._trial.original.nodes.ids(label)

    def look_up_dates(self, value: plan.Value) -> DateCells | None:
        return self._trial.original.nodes.look_up_dates(value)
