"""Works out expressions over the edges of a layer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Diagnostic, TacmmError, warning
from tacmm_lang.network import Labels, Layer, Multiplex, Records
from tacmm_lang.network.attributes import Attribute
from tacmm_lang.network.columns import Codes
from tacmm_lang.network.texts import Mask
from tacmm_lang.network.times import Times
from tacmm_lang.runtime.calculator import Calculator, NodeView, Notify, missing_values
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.date_tests import DateCells, dates_in
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.runtime.text_tests import as_texts
from tacmm_lang.runtime.truth import MISSING, TRUE, Truth
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.edge_names import no_time
from tacmm_lang.values.numbers import seconds_of

Result = TypeVar("Result")


class Data(Protocol):
    """What edges, seeds and derived layers ask of an evaluator."""

    multiplex: Multiplex
    labels: Labels
    nodes: Calculator
    report: Notify
    is_altered: bool

    def layer(self, layer: plan.Layer) -> Layer: ...

    def remembered(self, of: plan.Plan, compute: Callable[[], Result], topic: str = "") -> Result: ...

    def looked_up(self) -> "Data": ...


def times_of(planned: plan.Layer, edges: Layer | Records, needed_for: plan.Plan) -> Times:
    """The time of each of a layer's rows. It is an error if there are none."""
    if not edges.times:
        raise TacmmError(no_time(planned, needed_for.text, needed_for.span))
    return edges.times


class Unanswered(NamedTuple):
    """Some edges for which a condition is missing."""

    edge_count: int
    nodes: Codes
    """The ends that lack a value, if that is why."""


class RowCalculator(Calculator):
    """Knows what a layer's rows hold themselves: their weight, time and columns. It needs no other data."""

    def __init__(self, planned: plan.Layer, layer: Layer, rows: Records, report: Notify) -> None:
        super().__init__(rows.row_count, "edge", report=report)
        self.planned = planned
        self.layer = layer
        self.rows = rows

    def look_up(self, value: plan.Value) -> Cells:
        match value:
            case plan.EdgeColumn():
                column = self.rows.attributes[value.name]
                return Cells.of_attribute(_in_seconds(column) if value.as_weight else column)
            case plan.EdgeTime():
                return self._time_as_written(value)
        assert isinstance(value, plan.EdgeWeight), value
        return Cells(self.rows.weights_in(self.layer.matrix))

    def look_up_dates(self, value: plan.Value) -> DateCells | None:
        if isinstance(value, plan.EdgeTime):
            return DateCells(times_of(self.planned, self.rows, value))
        if not isinstance(value, plan.EdgeColumn):
            return None
        column, time_columns = self.rows.attributes[value.name], self.layer.time_columns
        if self.layer.time_is_named and value.name in time_columns:
            return DateCells(times_of(self.planned, self.rows, value)) if len(time_columns) == 1 else dates_in(column)
        if time_columns == (value.name,) and "time" not in map(str.lower, self.rows.attributes):
            return dates_in(column, f"Write `time` in place of `{value.text}`.")
        return dates_in(column, f'Read the layer `with time = "{value.name}"`.')

    def _time_as_written(self, value: plan.EdgeTime) -> Cells:
        if len(self.layer.time_columns) == 1 and (column := self.rows.attributes.get(self.layer.time_columns[0])):
            return Cells(None, texts=TextColumn(column.codes, column.texts))
        return Cells(None, texts=TextColumn(np.where(times_of(self.planned, self.rows, value).missing, -1, 0), [""]))

    def unanswered(self, condition: plan.Value, truth: Truth) -> dict[str, Unanswered]:
        """The rows where a condition is missing, by the value of nodes that an end lacks. The rest are under ""."""
        found: dict[str, Unanswered] = {}
        rest = truth == MISSING
        for name, ends in values_of_ends(condition).items() if rest.any() else ():
            lacking = [(end.end, rest & self.cells(end).missing) for end in ends]
            own = np.logical_or.reduce([rows for _, rows in lacking])
            nodes = np.unique(np.concatenate([self.rows.ends(end)[rows] for end, rows in lacking]))
            found[name] = Unanswered(int(np.count_nonzero(own)), nodes)
            rest &= ~own
        return found | {"": Unanswered(int(np.count_nonzero(rest)), np.zeros(0, dtype=np.int32))}


def _in_seconds(column: Attribute) -> Attribute:
    """Makes numbers of a column that holds only lengths of time. Any other stays as it is."""
    if column.values is not None:
        return column
    seconds = list(takewhile(lambda each: each is not None, map(seconds_of, column.texts)))
    return replace(column, values=np.array(seconds, dtype=np.float64)) if len(seconds) == len(column.texts) else column


def values_of_ends(condition: plan.Value) -> dict[str, list[plan.AtEnd]]:
    """The values that a condition takes from the ends of an edge, by their name among nodes."""
    parts = list(plan.row_parts(condition))
    tested = {each.operands[0].key for each in parts if isinstance(each, plan.Operation) and each.operator == "missing"}
    found: dict[str, list[plan.AtEnd]] = {}
    for part in parts:
        if isinstance(part, plan.AtEnd) and part.key not in tested and not isinstance(part.value, plan.InLayer):
            name = part.value.name if isinstance(part.value, plan.Attribute) else part.value.text
            found.setdefault(name, []).append(part)
    return found


def unanswered_warnings(
    layer: plan.Layer, condition: plan.Value, parts: Sequence[Mapping[str, Unanswered]], labels: Labels
) -> list[Diagnostic]:
    """Says which edges a condition has left out for want of a value. Each part is of some of the layer's rows."""
    said = []
    for name, ends in values_of_ends(condition).items():
        own = [part[name] for part in parts if name in part]
        if count := sum(each.edge_count for each in own):
            nodes = np.unique(np.concatenate([each.nodes for each in own]))
            names = listed([f"`{label}`" for label in labels.take(nodes[:2])], total=len(nodes))
            who = f"{names} has" if len(nodes) == 1 else f"{len(nodes):,} {_plural_of(ends, layer, labels)} have"
            edges = f"{count:,} of {'its' if len(nodes) == 1 else 'their'} edges {'is' if count == 1 else 'are'}"
            hint = f"They are {names}. " * (len(nodes) > 1) + f"To keep such edges, add `or missing({ends[0].text})`."
            said.append(warning("missing-values", f"{who} no `{name}`, so {edges} left out.", hint, condition.span))
    if count := sum(part[""].edge_count for part in parts):
        said.append(missing_values(condition, counted(count, "more edge" if said else "edge"), "Those are left out."))
    return said


def _plural_of(ends: Sequence[plan.AtEnd], layer: plan.Layer, labels: Labels) -> str:
    """What to call the nodes at some ends of a layer's edges."""
    if len({each.end for each in ends}) > 1:
        return "people" if labels.are_people else "nodes"
    is_turned = any(isinstance(each, plan.TurnedLayer) for each in plan.built_on(layer))
    if labels.are_people and layer.keeps_records and not is_turned:
        return "senders" if ends[0].end == "source" else "recipients"
    return f"{ends[0].end}s"


class EdgeCalculator(RowCalculator):
    """Computes values for the edges of one layer. These may come from their ends, or from other layers."""

    def __init__(
        self,
        data: Data,
        planned: plan.Layer,
        rows: Records,
        report: Notify | None = None,
        *,
        layer: Layer | None = None,
        own_weights: bool = False,
    ) -> None:
        """`rows` are any of the layer's rows. With `own_weights`, `weight` is a row's own and not its pair's total."""
        super().__init__(planned, layer or data.layer(planned), rows, report or data.report)
        self.data = data
        self._own_weights = own_weights

    def holds(self, condition: plan.Value) -> Mask:
        truth = self.truth(condition)
        for diagnostic in unanswered_warnings(
            self.planned, condition, [self.unanswered(condition, truth)], self.data.labels
        ):
            self.report(diagnostic)
        return np.asarray(truth == TRUE)

    def compare(self, relation: str, left: plan.Value, right: plan.Value) -> Truth:
        if isinstance(left, plan.AtEnd) and isinstance(right, plan.Constant):
            # There are fewer nodes than edges, so each node is tested once.
            return NodeView(self.data.nodes, self.report).compare(relation, left.value, right)[self.rows.ends(left.end)]
        return super().compare(relation, left, right)

    def look_up(self, value: plan.Value) -> Cells:
        match value:
            case plan.Label():
                return Cells(None, texts=TextColumn(self.rows.ends(value.of), self.data.labels))
            case plan.AtEnd():
                return self.data.nodes.cells(value.value).rows(self.rows.ends(value.end))
            case plan.InLayer():
                return Cells(self.rows.among(self.data.layer(value.layer).matrix).astype(np.float64))
            case plan.EdgeWeight() if self._own_weights:
                return Cells(self.rows.weights)
        return super().look_up(value)

    def look_up_dates(self, value: plan.Value) -> DateCells | None:
        if not isinstance(value, plan.AtEnd):
            return super().look_up_dates(value)
        of_nodes = self.data.nodes.dates(value.value)
        return of_nodes and DateCells(of_nodes.times.rows(self.rows.ends(value.end)), of_nodes.text_fix)

    def ids(self, label: plan.Label) -> TextColumn | None:
        of_nodes = self.data.nodes.ids(label)
        if of_nodes is None:
            return None
        ends = self.rows.ends(label.of)
        if self.rows.ids is None:
            return TextColumn(of_nodes.codes[ends], of_nodes.texts)
        ids = self.rows.ids[label.of == "target"]
        if (ids.codes < 0).any():
            first_ids = Attribute(of_nodes.codes[ends].astype(np.int32), as_texts(of_nodes.texts), None)
            ids = first_ids.overlaid(ids)[0]
        return TextColumn(ids.codes, ids.texts)
