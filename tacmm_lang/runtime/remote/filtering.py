"""Filters a distributed layer, block by block."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tacmm_lang.diagnostics import Diagnostic, warning
from tacmm_lang.distributed import is_remote, stand_in
from tacmm_lang.distributed.blocks import layer_of_blocks
from tacmm_lang.distributed.layer import BlockLayer
from tacmm_lang.network import Layer
from tacmm_lang.network.texts import Mask
from tacmm_lang.readers.limits import BYTES_PER_ROW, free_memory
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.remote.ends import EndValues, at_ends, end_values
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
        stripes = [cluster.send(values.of(grid.stripe(each))) for each in range(grid.stripe_count)]
        inputs = zip(grid.blocks, *map(evaluator.blocks, (layer.base, *others.values())), strict=True)
        both = [
            cluster.submit(_filter_block, layer.condition, stripes[first], stripes[second], list(others), *blocks)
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
    missing = np.broadcast_to(True, sum(each.missing_count for each in outcomes))
    Calculator(0, "edge", lambda _: Cells(None), remarks.append).count_missing(
        layer.condition, missing, "Those are left out."
    )
    if not row_count:
        message = f"No edge of `{layer.base.name}` meets this condition, so `{layer.name}` is empty."
        hint = "Loosen the condition. `describe` shows the range of the weights."
        remarks.append(warning("empty-filtered-layer", message, hint, layer.condition.span))
    return kept, remarks


def _fits_in_memory(row_count: int) -> bool:
    # While the blocks are joined, their rows are here twice.
    return row_count <= min(stand_in.MOST_ROWS_IN_MEMORY, free_memory() / (2 * BYTES_PER_ROW))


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

    def __init__(self, block: Layer, stripes: Sequence[EndValues], others: Mapping[str, Layer]) -> None:
        self.remarks: list[Diagnostic] = []
        self.missing_count = 0
        self._rows = block.rows()
        self._given = at_ends(stripes, self._rows)
        self._others = others
        super().__init__(len(self._rows.weights), "edge", self._row_values, self.remarks.append)

    def cells(self, value: plan.Value) -> Cells:
        return self._given[value.key] if value.key in self._given else super().cells(value)

    def truth(self, condition: plan.Value) -> Truth:
        is_given = condition.kind == "condition" and condition.key in self._given
        return from_numbers(self._given[condition.key].values) if is_given else super().truth(condition)

    def count_missing(self, value: plan.Value, missing: Mask, consequence: str) -> None:
        self.missing_count += int(np.count_nonzero(missing))

    def _row_values(self, value: plan.Value) -> Cells:
        rows = self._rows
        match value:
            case plan.InLayer():
                matrix = self._others[value.layer.key].matrix
                return Cells(
                    (matrix[rows.sources, rows.targets] > 0).astype(float) if len(rows.weights) else np.zeros(0)
                )
            case plan.EdgeColumn():
                return Cells.of_attribute(rows.attributes[value.name])
        assert isinstance(value, plan.EdgeWeight)
        return Cells(rows.weights)


def _filter_block(
    condition: plan.Value, first: EndValues, second: EndValues, keys: Sequence[str], block: Layer, *others: Layer
) -> tuple[Layer, _Outcome]:
    calculator = _BlockCalculator(block, [first, second], dict(zip(keys, others, strict=True)))
    keep = calculator.holds(condition)
    return block.filtered(keep), _Outcome(int(np.count_nonzero(keep)), calculator.missing_count, calculator.remarks)


def _kept(filtered: tuple[Layer, _Outcome]) -> Layer:
    return filtered[0]


def _outcome(filtered: tuple[Layer, _Outcome]) -> _Outcome:
    return filtered[1]
