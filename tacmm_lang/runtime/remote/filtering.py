"""Filters a distributed layer, block by block."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tacmm_lang.diagnostics import Diagnostic, warning
from tacmm_lang.distributed import is_remote, stand_in
from tacmm_lang.distributed.layer import BlockLayer
from tacmm_lang.distributed.moving import layer_of_blocks
from tacmm_lang.network import Labels, Layer
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.readers.limits import BYTES_PER_ROW
from tacmm_lang.resources.memory import free_memory
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.date_tests import DateCells
from tacmm_lang.runtime.filtering import OwnValues
from tacmm_lang.runtime.remote.ends import EndValues, at_ends, end_values, of_stripe
from tacmm_lang.runtime.truth import Truth, from_numbers
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.remote import tested_against

if TYPE_CHECKING:
    from tacmm_lang.runtime.remote.evaluation import RemoteEvaluator


@dataclass(frozen=True)
class _Outcome:
    """What the client is told about a filtered block."""

    row_count: int
    missing_count: int
    misread_dates: Sequence[tuple[plan.Value, int, str]]
    """The arguments of each call of `Calculator.count_misread`. Every block has the same calls, in the same order."""
    remarks: Sequence[Diagnostic]


def filtered_remotely(
    evaluator: "RemoteEvaluator", layer: plan.FilteredLayer
) -> tuple[Layer | BlockLayer, list[Diagnostic]]:
    """The edges that meet the layer's condition, in memory if they are few, and the warnings about that condition."""
    cluster, grid, subject = evaluator.cluster, evaluator.grid, f"`{layer.name}`"
    remarks: list[Diagnostic] = []
    values = end_values(evaluator, layer.condition, remarks.append)
    others = {each.key: each for each in tested_against(layer.condition)}
    with cluster.job():
        stripes = [cluster.send(of_stripe(values, grid.stripe(each))) for each in range(grid.stripe_count)]
        tested = [evaluator.blocks(each, with_records=False) for each in others.values()]
        inputs = zip(grid.blocks, evaluator.blocks(layer.base, with_records=True), *tested, strict=True)
        both = [
            cluster.submit(_filter_block, layer, stripes[first], stripes[second], list(others), *blocks)
            for (first, second), *blocks in inputs
        ]
        blocks = [cluster.submit(_kept, each, priority=1) for each in both]
        outcomes: list[_Outcome] = cluster.collect(_outcome, both, f"Filtering {subject}")
        del both
        row_count = sum(each.row_count for each in outcomes)
        kept: Layer | BlockLayer
        if _fits_in_memory(row_count) or not is_remote(evaluator.layer(layer.base)):
            kept = layer_of_blocks(cluster, grid, blocks, subject)
        else:
            kept = BlockLayer(cluster, grid, blocks, subject)
    remarks += _shared_remarks(outcomes)
    _report_counts(layer.condition, outcomes, remarks.append)
    if not row_count:
        message = f"No edge of `{layer.base.name}` meets this condition, so `{layer.name}` is empty."
        hint = "Loosen the condition. `describe` shows the range of the weights and of the times."
        remarks.append(warning("empty-filtered-layer", message, hint, layer.condition.span))
    return kept, remarks


def _fits_in_memory(row_count: int) -> bool:
    # While the blocks are joined, their rows are here twice.
    return row_count <= min(stand_in.MOST_ROWS_IN_MEMORY, free_memory() / (2 * BYTES_PER_ROW))


def _report_counts(condition: plan.Value, outcomes: Sequence[_Outcome], report: Callable[[Diagnostic], None]) -> None:
    """Gives the warnings that count rows, for all blocks together."""
    counter = Calculator(0, "edge", lambda _value: Cells(None), report)
    for calls in zip(*(each.misread_dates for each in outcomes), strict=False):
        column, _, text_fix = calls[0]
        counter.count_misread(column, sum(count for _, count, _ in calls), text_fix)
    missing = np.broadcast_to(True, sum(each.missing_count for each in outcomes))
    counter.count_missing(condition, missing, "Those are left out.")


def _shared_remarks(outcomes: Sequence[_Outcome]) -> Iterator[Diagnostic]:
    """Each remark once. That no row has some text is true only if every block says so."""
    alike: dict[tuple[object, ...], list[Diagnostic]] = {}
    for outcome in outcomes:
        for remark in dict.fromkeys(outcome.remarks):
            alike.setdefault((remark.code, remark.span), []).append(remark)
    for (code, _), remarks in alike.items():
        if code != "unmatched-text" or len(remarks) == len(outcomes):
            yield max(remarks, key=lambda each: ("Did you mean" in (each.hint or ""), len(each.hint or "")))


class _BlockCalculator(Calculator):
    """Works out a condition on one block. It is given what depends on nodes, and leaves the counting to the client."""

    def __init__(self, base: plan.Layer, block: Layer, given: EndValues, others: Mapping[str, Layer]) -> None:
        self.remarks: list[Diagnostic] = []
        self.missing_count = 0
        self.misread_dates: list[tuple[plan.Value, int, str]] = []
        self._own = OwnValues(base, block, Labels(Texts.of(())))
        self._given = given
        self._others = others
        super().__init__(len(self._own.rows.weights), "edge", self._row_values, self.remarks.append, self._row_dates)

    def cells(self, value: plan.Value) -> Cells:
        return self._given[value.key].cells if value.key in self._given else super().cells(value)

    def truth(self, condition: plan.Value) -> Truth:
        is_given = condition.kind == "condition" and condition.key in self._given
        return from_numbers(self.cells(condition).values) if is_given else super().truth(condition)

    def count_missing(self, value: plan.Value, missing: Mask, consequence: str) -> None:
        self.missing_count += int(np.count_nonzero(missing))

    def count_misread(self, column: plan.Value, count: int, text_fix: str) -> None:
        self.misread_dates.append((column, count, text_fix))

    def _row_values(self, value: plan.Value) -> Cells:
        if isinstance(value, plan.InLayer):
            rows, matrix = self._own.rows, self._others[value.layer.key].matrix
            return Cells((matrix[rows.sources, rows.targets] > 0).astype(float) if len(rows.weights) else np.zeros(0))
        assert isinstance(value, plan.EdgeColumn | plan.EdgeTime | plan.EdgeWeight)
        return self._own.cells(value)

    def _row_dates(self, value: plan.Value) -> DateCells | None:
        return self._given[value.key].dates if value.key in self._given else self._own.dates(value)


def _filter_block(
    layer: plan.FilteredLayer, first: EndValues, second: EndValues, keys: Sequence[str], block: Layer, *others: Layer
) -> tuple[Layer, _Outcome]:
    """Filters one block. `first` and `second` are for the block's two stripes, and `keys` names the `others`."""
    given = at_ends(first, second, block.own_rows())
    calculator = _BlockCalculator(layer.base, block, given, dict(zip(keys, others, strict=True)))
    kept = block.filtered(calculator.holds(layer.condition))
    row_count = len(kept.record_rows().weights)
    return kept, _Outcome(row_count, calculator.missing_count, calculator.misread_dates, calculator.remarks)


def _kept(filtered: tuple[Layer, _Outcome]) -> Layer:
    return filtered[0]


def _outcome(filtered: tuple[Layer, _Outcome]) -> _Outcome:
    return filtered[1]
