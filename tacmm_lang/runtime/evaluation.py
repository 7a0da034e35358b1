"""Turns plans into layers, solved rings and scores. Whatever is costly goes through the session's memory."""

import weakref
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, TypeVar, assert_never

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang import solver
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.measures import running
from tacmm_lang.measures.signature import SUMMING_ERROR, Graph, Measured
from tacmm_lang.network import Attribute, Layer, Multiplex, flatten
from tacmm_lang.network.texts import Mask
from tacmm_lang.runtime import derived
from tacmm_lang.runtime.calculator import Calculator, missing_values
from tacmm_lang.runtime.calculator import Notify as Notify
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.date_tests import DateCells, dates_in
from tacmm_lang.runtime.memory import Memory
from tacmm_lang.runtime.ring_warnings import many_zeros, ring_warnings
from tacmm_lang.runtime.seeds import seed_weights
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.semantics import plan
from tacmm_lang.workers.executor import Executor

Result = TypeVar("Result")


class Evaluator:
    """Computes plans on one multiplex. Warnings go to `report`, and a mistake raises TacmmError."""

    is_altered = False
    """Whether it sees the altered data of a trial."""

    def __init__(
        self,
        multiplex: Multiplex,
        memory: Memory,
        report: Notify,
        executor: Executor | None = None,
    ) -> None:
        self.multiplex = multiplex
        self.labels = multiplex.labels
        self.memory = memory
        self.report = report
        self.executor = executor or Executor()
        self.nodes: Calculator = NodeCalculator(self)
        self._warned_rings: set[tuple[str, str]] = set()
        self._rings_with_zeros: set[tuple[str, str]] = set()
        self._warned_layers: set[str] = set()

    def __getstate__(self) -> dict[str, Any]:
        """Another process makes a calculator of its own."""
        return {name: value for name, value in vars(self).items() if name != "nodes"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.nodes = NodeCalculator(self)

    def remembered(self, of: plan.Plan, compute: Callable[[], Result], topic: str = "") -> Result:
        """A costly result of a plan, computed only once. `topic` tells several results of one plan apart."""
        return self.memory.recall(f"{of.key} {topic}".rstrip(), compute)

    def require_nodes(self, needed_by: plan.Plan) -> None:
        """Raises an error if the data has no nodes at all."""
        if not len(self.labels):
            hint = "Declare a layer that has some edges."
            raise TacmmError(error("no-nodes", "There are no nodes to rank.", hint, needed_by.span))

    # Layers and matrices

    def layer(self, layer: plan.Layer) -> Layer:
        """The edges of a layer."""
        if isinstance(layer, plan.StoredLayer):
            return self.multiplex.layers[layer.name]
        # The warnings are remembered with the layer, and are said again in each run that uses it.
        place = layer.condition.span if isinstance(layer, plan.FilteredLayer) else layer.span
        found, remarks, first_place = self.remembered(layer, lambda: (*self.make(layer), place))
        if layer.key not in self._warned_layers:
            self._warned_layers.add(layer.key)
            for remark in remarks:
                self.report(remark if place == first_place else replace(remark, span=place))
        return found

    def make(self, layer: plan.Layer) -> derived.Made:
        """Makes a derived layer anew."""
        return derived.made(self, layer)

    def looked_up(self) -> "Evaluator":
        """The evaluator in which `since` and `until` look up their layers."""
        return self

    def matrix(self, mix: plan.LayerMix) -> csr_array:
        """The links of a layer, or of several flattened into one."""
        if mix.sole_layer:
            return self.layer(mix.sole_layer).matrix
        return self.remembered(mix, lambda: flatten([(weight, self.layer(each).matrix) for weight, each in mix.terms]))

    def links(self, mix: plan.LayerMix) -> solver.Links:
        """The same links for the solver, which only multiplies by them."""
        return self.matrix(mix)

    def factor(self, matrix: plan.Matrix) -> solver.Factor:
        """A matrix as the solver takes it."""
        match matrix:
            case plan.Identity():
                return solver.Identity(len(self.labels))
            case plan.Filter():
                return self._diagonal(matrix.values)
            case plan.MatrixSum():
                plain: solver.Factor = solver.WeightedSum(tuple((w, self.factor(term)) for w, term in matrix.terms))
            case plan.LayerMatrix(damping=None):
                plain = (solver.Adjacency if matrix.letter == "A" else solver.Walk)(self.links(matrix.mix))
            case plan.LayerMatrix():
                assert matrix.damping is not None
                seeds = seed_weights(self, matrix.seeds, matrix.mix.layers) if matrix.seeds else None
                plain = solver.Google(self.links(matrix.mix), matrix.damping, seeds)
            case _:
                assert_never(matrix)
        return solver.Transposed(plain) if matrix.transposed else plain

    def _diagonal(self, value: plan.Value) -> solver.Diagonal:
        cells = self.nodes.numbers(value)
        self.nodes.name_missing(value, np.isnan(cells.values), "The filter leaves those out.")
        # Rounding noise in a computed score must not break a true tie in the ring.
        values = np.nan_to_num(cells.without_noise() if np.any(cells.error) else cells.values)
        if values.min(initial=0) < 0:
            message = f"`{value.text}` is negative for `{self.labels[int(values.argmin())]}`."
            hint = f"`D` needs values from 0 up. Try `D(max({value.text}, 0))`."
            raise TacmmError(error("negative-weight", message, hint, value.span))
        return solver.Diagonal(values, cells.error)

    # Rings

    def solution(self, ring: plan.Ring) -> solver.Solution:
        """Solves a ring, and reports what the user should know about it."""
        solution = self.remembered(ring.cycle, partial(self._solve, ring))
        if (ring.name, ring.cycle.key) not in self._warned_rings:
            self._warned_rings.add((ring.name, ring.cycle.key))
            for diagnostic in ring_warnings(ring, solution, self.labels, self.layer):
                self.report(diagnostic)
        return solution

    def start_for(self, cycle: plan.Cycle) -> solver.Vector | None:
        """A ranking near the ring's first one, for the solver to start from. Only a trial knows one."""
        return None

    def _solve(self, ring: plan.Ring) -> solver.Solution:
        cycle = ring.cycle
        self.require_nodes(cycle)
        word = [self.factor(matrix) for matrix in cycle.word]
        settings = solver.Settings(cycle.tau, cycle.tolerance, cycle.method)
        try:
            return solver.solve(word, settings, start=self.start_for(cycle))
        except solver.EmptyRingError:
            filters = [matrix for matrix in cycle.word if isinstance(matrix, plan.Filter)]
            message = f"The filters of `{ring.name}` leave no node with a score."
            hint = "Loosen the condition in `D(...)`, or filter the table instead: `rank ... where ...`."
            raise TacmmError(error("empty-ring", message, hint, (filters[0] if filters else ring).span)) from None

    def _ranking(self, ranking: plan.Ranking) -> Cells:
        solution, ring = self.solution(ranking.ring), (ranking.ring.name, ranking.ring.cycle.key)
        if ring not in self._rings_with_zeros and (zeros := many_zeros(ranking, solution, self.layer, self.factor)):
            self._rings_with_zeros.add(ring)
            self.report(zeros)
        return Cells(solution.rankings[ranking.slot], solution.node_errors(ranking.slot))

    # Measures

    def measure_inputs(self, measure: plan.Measure, for_node: int | None = None) -> tuple[list[Graph], dict[str, Any]]:
        """The layers and the settings that a measure's function is called with.

        With `for_node`, only that node's edges need be there.
        """
        layers = list({layer.key: layer for mix in measure.mixes for layer in mix.layers}.values())
        settings = {
            name: seed_weights(self, value, layers) if isinstance(value, plan.Seeds) else value
            for name, value in measure.settings
        }
        return list(map(self._graph, measure.mixes)), settings

    def _graph(self, mix: plan.LayerMix) -> Graph:
        parts = [(weight, layer.name, self.layer(layer)) for weight, layer in mix.terms]
        terms = tuple((weight, _graph_of(name, layer)) for weight, name, layer in parts)
        directed = any(graph.directed for _, graph in terms)
        if mix.sole_layer:
            return replace(terms[0][1], name=mix.text)
        return Graph(mix.text, self.matrix(mix), directed, terms)

    def measured(self, measure: plan.Measure) -> Measured:
        """Computes a measure, and reports its remarks."""
        measured = self.remembered(measure, partial(self._compute, measure))
        for diagnostic in measured.diagnostics(measure.text, [mix.text for mix in measure.mixes], measure.span):
            self.report(diagnostic)
        return measured

    def _compute(self, measure: plan.Measure) -> Measured:
        self.require_nodes(measure)
        layers, settings = self.measure_inputs(measure)
        try:
            return running.compute(measure.name, layers, settings)
        except TacmmError as problem:
            raise TacmmError(*(replace(each, span=each.span or measure.span) for each in problem.diagnostics)) from None

    # Values of nodes

    def _node_values(self, value: plan.Value) -> Cells:
        """The values that a calculator cannot work out from others."""
        assert isinstance(value, plan.NodeValue) and not isinstance(value, plan.Significance)
        match value:
            case plan.Label():
                return Cells(None, texts=TextColumn(np.arange(len(self.labels)), self.labels))
            case plan.Ranking():
                return self._ranking(value)
            case plan.Attribute():
                return Cells.of_attribute(self.multiplex.attributes[value.name])
            case plan.InLayer():
                return Cells(self.layer(value.layer).present.astype(np.float64))
            case plan.Measure():
                measured = self.measured(value)
                return Cells(measured.values, measured.error)
            case plan.Step():
                return self._step(value)
        assert_never(value)

    def _step(self, step: plan.Step) -> Cells:
        self.require_nodes(step)
        origin = self.nodes.numbers(step.origin)
        missing = np.isnan(origin.values)
        self.nodes.name_missing(step.origin, missing, "It counts as 0 there.")
        values = np.where(missing, 0.0, origin.values)
        # No matrix has a negative entry, so each carries the errors along as it does the values.
        errors = np.where(missing, 0.0, origin.error + len(step.word) * SUMMING_ERROR * np.abs(values))
        with np.errstate(all="ignore"):
            for factor in map(self.factor, reversed(step.word)):
                values, errors = solver.apply(factor, values), solver.apply(factor, errors)
        return Cells(np.where(np.isfinite(values), values, np.nan), np.nan_to_num(errors, posinf=0))


class NodeCalculator(Calculator):
    """Computes values for the nodes of an evaluator."""

    def __init__(self, evaluator: Evaluator) -> None:
        super().__init__(len(evaluator.labels), "node", report=evaluator.report)
        # A circle of references would keep a trial's arrays until the garbage collector next runs.
        self._evaluator = weakref.ref(evaluator)

    @property
    def evaluator(self) -> Evaluator:
        evaluator = self._evaluator()
        assert evaluator, "whoever uses a calculator must keep its evaluator"
        return evaluator

    def look_up(self, value: plan.Value) -> Cells:
        return self.evaluator._node_values(value)

    def look_up_dates(self, value: plan.Value) -> DateCells | None:
        if not isinstance(value, plan.Attribute):
            return None
        fix = 'Use `>=` and `<` with the start of a period: for March, `>= "2024-03"` and `< "2024-04"`.'
        return dates_in(self.evaluator.multiplex.attributes[value.name], fix)

    def name_missing(self, value: plan.Value, missing: Mask, consequence: str) -> None:
        if len(nodes := np.flatnonzero(missing)):
            found = missing_values(value, counted(len(nodes), "node"), consequence)
            names = listed([f"`{label}`" for label in self.evaluator.labels.take(nodes[:2])], total=len(nodes))
            self.report(replace(found, hint=f"{'That is' if len(nodes) == 1 else 'They are'} {names}. {found.hint}"))

    def ids(self, label: plan.Label) -> TextColumn | None:
        return self._first_ids

    @cached_property
    def _first_ids(self) -> TextColumn | None:
        multiplex = self.evaluator.multiplex
        if multiplex.first_ids is None:
            return None
        labels = np.where(multiplex.first_ids.codes < 0, np.arange(self.size), -1).astype(np.int32)
        ids = Attribute(labels, multiplex.labels.texts, None).overlaid(multiplex.first_ids)[0]
        return TextColumn(ids.codes, ids.texts)


def _graph_of(name: str, layer: Layer) -> Graph:
    adds_rows = layer.adds_rows and (not layer.is_listed or layer.records.row_count > layer.matrix.nnz)
    return Graph(name, layer.matrix, layer.directed, zero_rows=layer.zero_rows, adds_rows=adds_rows)
