"""Turns plans into layers, solved rings and scores. Whatever is costly goes through the session's memory."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang import measures, solver
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, warning
from tacmm_lang.network import Layer, Multiplex, flatten
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells, node_index
from tacmm_lang.runtime.memory import Memory
from tacmm_lang.runtime.results import TextColumn
from tacmm_lang.runtime.ring_warnings import many_zeros, measure_warnings, ring_warnings
from tacmm_lang.semantics import plan

_SUMMING_ERROR = 1e-13
"""Relative: sums of the same numbers in another order differ by about this much."""


class Evaluator:
    def __init__(self, multiplex: Multiplex, memory: Memory, report: Callable[[Diagnostic], None]) -> None:
        self.multiplex = multiplex
        self.labels = multiplex.labels
        self.report = report
        self.nodes = Calculator(len(self.labels), "node", self._node_values, report)
        self._memory = memory
        self._warned_rings: set[tuple[str, str]] = set()
        self._rings_with_zeros: set[tuple[str, str]] = set()

    def layer(self, layer: plan.Layer) -> Layer:
        if isinstance(layer, plan.FilteredLayer):
            return self._memory.recall(layer.key, partial(self._filtered, layer))
        return self.multiplex.layers[layer.name]

    def matrix(self, mix: plan.LayerMix) -> csr_array:
        if mix.sole_layer:
            return self.layer(mix.sole_layer).matrix
        return self._memory.recall(mix.key, lambda: flatten([(w, self.layer(each).matrix) for w, each in mix.terms]))

    def factor(self, matrix: plan.Matrix) -> solver.Factor:
        match matrix:
            case plan.Identity():
                return solver.Identity(len(self.labels))
            case plan.Filter():
                return solver.Diagonal(self._filter_values(matrix.values))
            case plan.MatrixSum():
                plain: solver.Factor = solver.WeightedSum(tuple((w, self.factor(term)) for w, term in matrix.terms))
            case plan.LayerMatrix(damping=None):
                plain = (solver.Adjacency if matrix.letter == "A" else solver.Walk)(self.matrix(matrix.mix))
            case plan.LayerMatrix():
                assert matrix.damping is not None
                plain = solver.Google(self.matrix(matrix.mix), matrix.damping, self._seeds(matrix.seeds))
        return solver.Transposed(plain) if matrix.transposed else plain

    def solution(self, ring: plan.Ring) -> solver.Solution:
        solution = self._memory.recall(ring.cycle.key, partial(self._solve, ring))
        if (ring.name, ring.cycle.key) not in self._warned_rings:
            self._warned_rings.add((ring.name, ring.cycle.key))
            for diagnostic in ring_warnings(ring, solution, self.labels, self.layer):
                self.report(diagnostic)
        return solution

    def _solve(self, ring: plan.Ring) -> solver.Solution:
        cycle = ring.cycle
        self.require_nodes(cycle)
        word = [self.factor(matrix) for matrix in cycle.word]
        try:
            return solver.solve(word, solver.Settings(cycle.tau, cycle.tolerance, cycle.method))
        except solver.EmptyRingError:
            filters = [matrix for matrix in cycle.word if isinstance(matrix, plan.Filter)]
            message = f"The filters of `{ring.name}` leave no node with a score."
            hint = "Loosen the condition in `D(...)`, or filter the table instead: `rank ... where ...`."
            raise TacmmError(error("empty-ring", message, hint, (filters[0] if filters else ring).span)) from None

    def require_nodes(self, needed_by: plan.Plan) -> None:
        if not len(self.labels):
            hint = "Declare a layer that has some edges."
            raise TacmmError(error("no-nodes", "There are no nodes to rank.", hint, needed_by.span))

    def _seeds(self, seeds: plan.Seeds | None) -> solver.Vector | None:
        if seeds is None:
            return None
        weights = np.zeros(len(self.labels))
        unknown: list[Diagnostic] = []
        for label, weight in seeds.weights:
            try:
                weights[node_index(self.labels, label, seeds.span)] += weight
            except TacmmError as problem:
                unknown += problem.diagnostics
        if unknown:
            raise TacmmError(*unknown)
        return weights

    def _filter_values(self, value: plan.Value) -> solver.Vector:
        cells = self.nodes.numbers(value)
        self.nodes.count_missing(value, np.isnan(cells.values), "The filter leaves those out.")
        # Rounding noise in a computed score must not break a true tie in the ring.
        values = np.nan_to_num(cells.levelled() if np.any(cells.error) else cells.values)
        if values.min(initial=0) < 0:
            message = f"`{value.text}` is negative for `{self.labels.take(np.argmin(values, keepdims=True))[0]}`."
            hint = f"`D` needs values from 0 up. Try `D(max({value.text}, 0))`."
            raise TacmmError(error("negative-weight", message, hint, value.span))
        return values

    def _node_values(self, value: plan.Value) -> Cells:
        match value:
            case plan.Ranking():
                return self._ranking(value)
            case plan.Attribute():
                return Cells.of_attribute(self.multiplex.attributes[value.name])
            case plan.InLayer():
                return Cells(self.layer(value.layer).present.astype(np.float64))
            case plan.Measure():
                measured = self._memory.recall(value.key, partial(self._measure, value))
                for diagnostic in measure_warnings(value, measured):
                    self.report(diagnostic)
                return Cells(measured.values, measured.error)
        assert isinstance(value, plan.Label)
        return Cells(None, texts=TextColumn(np.arange(len(self.labels)), self.labels))

    def _ranking(self, ranking: plan.Ranking) -> Cells:
        solution, ring = self.solution(ranking.ring), (ranking.ring.name, ranking.ring.cycle.key)
        if ring not in self._rings_with_zeros and (zeros := many_zeros(ranking, solution, self.layer, self.factor)):
            self._rings_with_zeros.add(ring)
            self.report(zeros)
        return Cells(solution.rankings[ranking.slot], solution.error)

    def _measure(self, measure: plan.Measure) -> measures.Measured:
        self.require_nodes(measure)
        function = getattr(measures, measure.name)
        matrices = [self.matrix(mix) for mix in measure.mixes]
        if measure.settings:
            measured: measures.Measured = function(matrices, **dict(measure.settings))
            return measured
        directed = any(self.layer(layer).directed for layer in measure.mixes[0].layers)
        values = function(matrices[0], directed) if measure.name == "betweenness" else function(matrices[0])
        if not np.isfinite(values).all():
            values = np.where(np.isfinite(values), values, np.nan)
        return measures.Measured(values, _SUMMING_ERROR * values, "simple")

    def _filtered(self, layer: plan.FilteredLayer) -> Layer:
        base = self.layer(layer.base)
        rows = base.rows()

        def edge_values(value: plan.Value) -> Cells:
            if isinstance(value, plan.Attribute):
                return Cells.of_attribute(rows.attributes[value.name])
            if isinstance(value, plan.Label):
                return Cells(
                    None, texts=TextColumn(rows.sources if value.of == "source" else rows.targets, self.labels)
                )
            return Cells(rows.weights)

        kept = base.filtered(Calculator(len(rows.weights), "edge", edge_values, self.report).holds(layer.condition))
        if not kept.edge_count:
            message = f"No edge of `{layer.base.name}` meets this condition, so `{layer.name}` is empty."
            hint = "Loosen the condition. `describe` shows the range of the weights."
            self.report(warning("empty-filtered-layer", message, hint, layer.condition.span))
        return kept
