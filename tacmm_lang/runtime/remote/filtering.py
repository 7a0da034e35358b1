"""Filters a distributed layer, block by block."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.distributed import is_remote, stand_in
from tacmm_lang.distributed.cluster import Cluster, Task
from tacmm_lang.distributed.grid import BlockGrid
from tacmm_lang.distributed.layer import BlockLayer
from tacmm_lang.distributed.moving import layer_of_blocks
from tacmm_lang.network import Layer
from tacmm_lang.readers.files.limits import BYTES_PER_ROW
from tacmm_lang.resources.memory import free_memory
from tacmm_lang.runtime.calculator import dates_as_text
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.date_tests import DateCells
from tacmm_lang.runtime.derived import empty_filter
from tacmm_lang.runtime.edges import Data, RowCalculator, Unanswered, unanswered_warnings
from tacmm_lang.runtime.remote.ends import EndValues, at_ends, end_values, of_stripe
from tacmm_lang.runtime.truth import TRUE, Truth, from_numbers
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.remote import tested_against


class RemoteData(Data, Protocol):
    """What a filter asks of an evaluator whose layers may be on the workers."""

    @property
    def cluster(self) -> Cluster: ...

    @property
    def grid(self) -> BlockGrid: ...

    def blocks(self, layer: plan.Layer, *, with_records: bool) -> Sequence[Task]: ...


@dataclass(frozen=True)
class _Outcome:
    """What the client is told about a filtered block."""

    row_count: int
    unanswered: Mapping[str, Unanswered]
    misread_dates: Sequence[tuple[plan.Value, int, str]]
    """The arguments of each call of `Calculator.count_misread`. Every block has the same calls, in the same order."""
    remarks: Sequence[Diagnostic]


def filtered_remotely(evaluator: RemoteData, layer: plan.FilteredLayer) -> tuple[Layer | BlockLayer, list[Diagnostic]]:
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
    for calls in zip(*(each.misread_dates for each in outcomes), strict=False):
        if count := sum(count for _, count, _ in calls):
            remarks.append(dates_as_text(calls[0][0], counted(count, "edge"), calls[0][2]))
    unanswered = [
        {name: own._replace(nodes=grid.nodes_of(number)[own.nodes]) for name, own in each.unanswered.items() if name}
        | {"": each.unanswered[""]}
        for number, each in enumerate(outcomes)
    ]
    remarks += unanswered_warnings(layer.base, layer.condition, unanswered, evaluator.labels)
    return kept, [*remarks, *[empty_filter(layer)] * (not row_count)]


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


class _BlockCalculator(RowCalculator):
    """Works out a condition on one block. It is given what depends on nodes, and leaves the counting to the client."""

    def __init__(
        self, base: plan.Layer, block: Layer, first: EndValues, second: EndValues, others: Mapping[str, Layer]
    ) -> None:
        self.remarks: list[Diagnostic] = []
        self.misread_dates: list[tuple[plan.Value, int, str]] = []
        super().__init__(base, block, block.edges, self.remarks.append)
        self._given = at_ends(first, second, self.rows)
        self._others = others

    def cells(self, value: plan.Value) -> Cells:
        return self._given[value.key].cells if value.key in self._given else super().cells(value)

    def truth(self, condition: plan.Value) -> Truth:
        is_given = condition.kind == "condition" and condition.key in self._given
        return from_numbers(self.cells(condition).values) if is_given else super().truth(condition)

    def count_misread(self, column: plan.Value, count: int, text_fix: str) -> None:
        self.misread_dates.append((column, count, text_fix))

    def look_up(self, value: plan.Value) -> Cells:
        if isinstance(value, plan.InLayer):
            return Cells(self.rows.among(self._others[value.layer.key].matrix).astype(np.float64))
        return super().look_up(value)

    def look_up_dates(self, value: plan.Value) -> DateCells | None:
        return self._given[value.key].dates if value.key in self._given else super().look_up_dates(value)


def _filter_block(
    layer: plan.FilteredLayer, first: EndValues, second: EndValues, keys: Sequence[str], block: Layer, *others: Layer
) -> tuple[Layer, _Outcome]:
    """Filters one block. `first` and `second` are for the block's two stripes, and `keys` names the `others`."""
    calculator = _BlockCalculator(layer.base, block, first, second, dict(zip(keys, others, strict=True)))
    truth = calculator.truth(layer.condition)
    kept, unanswered = block.filtered(truth == TRUE), calculator.unanswered(layer.condition, truth)
    return kept, _Outcome(kept.records.row_count, unanswered, calculator.misread_dates, calculator.remarks)


def _kept(filtered: tuple[Layer, _Outcome]) -> Layer:
    return filtered[0]


def _outcome(filtered: tuple[Layer, _Outcome]) -> _Outcome:
    return filtered[1]
