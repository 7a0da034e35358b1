"""Makes a layer of the edges of another that meet a condition."""

from functools import partial, reduce
from typing import TYPE_CHECKING, assert_never

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, TacmmError, note, warning
from tacmm_lang.network import EdgeRows, Labels, Layer
from tacmm_lang.network.columns import Codes
from tacmm_lang.network.merging import sources_of
from tacmm_lang.network.texts import Mask
from tacmm_lang.network.times import SECOND, Times
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.date_tests import DateCells, are_whole_days, dates_in
from tacmm_lang.runtime.gaps import Events, places_among
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.runtime.truth import Truth
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.edge_names import no_time

if TYPE_CHECKING:
    from tacmm_lang.runtime.evaluation import Evaluator, Report


def filtered(evaluator: "Evaluator", layer: plan.FilteredLayer, base: Layer) -> tuple[Layer, list[Diagnostic]]:
    """The edges of `base` that meet the layer's condition, and the warnings about that condition."""
    remarks: list[Diagnostic] = []
    kept = base.filtered(_EdgeCalculator(evaluator, layer.base, base, remarks.append).holds(layer.condition))
    if kept.is_empty:
        message = f"No edge of `{layer.base.name}` meets this condition, so `{layer.name}` is empty."
        hint = "Loosen the condition. `describe` shows the range of the weights and of the times."
        remarks.append(warning("empty-filtered-layer", message, hint, layer.condition.span))
    return kept, remarks


class OwnValues:
    """What a layer's rows hold themselves: their ends, weight, time and columns. It needs no other layer."""

    def __init__(self, planned: plan.Layer, layer: Layer, labels: Labels) -> None:
        self._planned = planned
        self._layer = layer
        self._labels = labels
        self.rows = layer.own_rows()

    def ends(self, end: str) -> Codes:
        """The source or the target of each row."""
        return self.rows.sources if end == "source" else self.rows.targets

    def cells(self, value: plan.EdgeColumn | plan.Label | plan.EdgeTime | plan.EdgeWeight) -> Cells:
        """The value in each row."""
        match value:
            case plan.EdgeColumn():
                return Cells.of_attribute(self.rows.attributes[value.name])
            case plan.Label():
                return Cells(None, texts=TextColumn(self.ends(value.of), self._labels))
            case plan.EdgeTime():
                return self._time_as_written(value)
            case plan.EdgeWeight():
                return Cells(self._layer.rows().weights)
        assert_never(value)

    def dates(self, value: plan.Value) -> DateCells | None:
        """The times that a value holds. None if it holds something else."""
        if isinstance(value, plan.EdgeTime):
            return DateCells(times_of(self._planned, self._layer, value))
        if not isinstance(value, plan.EdgeColumn):
            return None
        column, time_columns = self.rows.attributes[value.name], self._layer.time_columns
        if self._layer.time_is_named and value.name in time_columns:
            return (
                DateCells(times_of(self._planned, self._layer, value)) if len(time_columns) == 1 else dates_in(column)
            )
        if time_columns == (value.name,) and "time" not in map(str.lower, self.rows.attributes):
            return dates_in(column, f"Write `time` in place of `{value.text}`.")
        return dates_in(column, f'Read the layer `with time = "{value.name}"`.')

    def _time_as_written(self, value: plan.EdgeTime) -> Cells:
        if len(self._layer.time_columns) == 1 and (column := self.rows.attributes.get(self._layer.time_columns[0])):
            return Cells(None, texts=TextColumn(column.codes, column.texts))
        return Cells(None, texts=TextColumn(np.where(times_of(self._planned, self._layer, value).missing, -1, 0), [""]))


def times_of(planned: plan.Layer, layer: Layer, needed_for: plan.Plan) -> Times:
    """The time of each of a layer's rows. It is an error if there are none."""
    if not layer.times:
        raise TacmmError(no_time(planned, needed_for.text, needed_for.span))
    return layer.times


class _EdgeCalculator(Calculator):
    """Computes values for the rows of one layer. These may come from their ends, or from other layers."""

    def __init__(self, evaluator: "Evaluator", planned: plan.Layer, layer: Layer, report: "Report") -> None:
        self._evaluator = evaluator
        self._planned = planned
        self._layer = layer
        self._own = OwnValues(planned, layer, evaluator.labels)
        super().__init__(len(self._own.rows.sources), "edge", self._edge_values, report, self._edge_dates)

    def compare(self, relation: str, left: plan.Value, right: plan.Value) -> Truth:
        if isinstance(left, plan.AtEnd) and isinstance(right, plan.Constant):
            # There are fewer nodes than edges, so each node is tested once.
            nodes = self._evaluator.nodes
            of_nodes = Calculator(len(self._evaluator.labels), "node", nodes.cells, self._report, nodes.dates)
            return of_nodes.compare(relation, left.value, right)[self._own.ends(left.end)]
        return super().compare(relation, left, right)

    def _edge_values(self, value: plan.Value) -> Cells:
        assert isinstance(value, plan.EdgeValue)
        match value:
            case plan.AtEnd():
                return _at(self._own.ends(value.end), self._evaluator.nodes.cells(value.value))
            case plan.InLayer():
                return Cells(has_pairs(self._evaluator.layer(value.layer), self._own.rows).astype(np.float64))
            case plan.TimeGap():
                return self._gaps(value)
        return self._own.cells(value)

    def _edge_dates(self, value: plan.Value) -> DateCells | None:
        if not isinstance(value, plan.AtEnd):
            return self._own.dates(value)
        of_nodes = self._evaluator.nodes.dates(value.value)
        return of_nodes and DateCells(of_nodes.times.rows(self._own.ends(value.end)), of_nodes.text_fix)

    def _gaps(self, gap: plan.TimeGap) -> Cells:
        """`since` or `until`, in seconds."""
        times = times_of(self._planned, self._layer, gap)
        is_since = gap.direction == "since"
        nodes = self._own.ends("source" if is_since else "target")
        gaps = []
        for weight, planned in gap.mix.terms:
            other = self._evaluator.layer(planned)
            self._remark_on(planned, times_of(planned, other, gap), gap)
            if weight:
                events = self._evaluator.remembered(planned, partial(_events, other, is_since), gap.direction)
                gaps.append(events.time_since_last(nodes, _onwards(times, is_since)))
        seconds = reduce(np.minimum, gaps) if gaps else np.full(len(nodes), np.inf)
        seconds /= SECOND
        seconds[times.missing] = np.nan
        return Cells(seconds)

    def _remark_on(self, planned: plan.Layer, times: Times, gap: plan.TimeGap) -> None:
        """Says where the times of the layer in `since` or `until` fall short."""
        if count := int(np.count_nonzero(times.missing)):
            message = f"`{gap.text}` skips {counted(count, 'edge')} of `{planned.name}` with no time."
            hint = f"To see such edges, filter with `{planned.text} where missing(time)`."
            self._report(warning("missing-values", message, hint, gap.span))
        if are_whole_days(times):
            message = f"`{planned.name}` has days but no time of day, so `{gap.text}` puts its edges at midnight."
            hint = "The order within a day is unknown. Of two edges with the same time, neither follows the other."
            self._report(note("days-only", message, hint, gap.span))


def _events(layer: Layer, is_since: bool) -> Events:
    """Who received an edge of a layer and when; for `until`, who sent one."""
    rows, times = layer.own_rows(), layer.times
    assert times
    timed = ~times.missing if times.missing.any() else slice(None)
    return Events((rows.targets if is_since else rows.sources)[timed], _onwards(times, is_since)[timed], layer.size)


def _onwards(times: Times, is_since: bool) -> NDArray[np.int64]:
    """The instants, with 0 for a missing one. For `until` time runs backwards, which makes the next event the last."""
    instants = np.where(times.missing, 0, times.instants) if times.missing.any() else times.instants
    return instants if is_since else -instants


def _at(nodes: Codes, cells: Cells) -> Cells:
    """The cells of nodes, taken for each row at the node that it names."""
    return Cells(
        None if cells.numbers is None else cells.numbers[nodes],
        cells.error[nodes] if isinstance(cells.error, np.ndarray) else cells.error,
        cells.texts and TextColumn(cells.texts.codes[nodes], cells.texts.texts),
    )


def has_pairs(layer: Layer, rows: EdgeRows) -> Mask:
    """Which of the rows have a pair that has an edge in the layer."""
    size = layer.matrix.shape[0]
    pairs = sources_of(layer.matrix).astype(np.int64) * size + layer.matrix.indices
    wanted = rows.sources.astype(np.int64) * size + rows.targets
    return np.asarray(np.append(pairs, -1)[places_among(pairs, wanted)] == wanted)
