"""Makes the layers that are derived from others, and says what the user should know about them."""

from typing import assert_never

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, warning
from tacmm_lang.network import Layer, summed
from tacmm_lang.network.texts import Integers
from tacmm_lang.resources.memory import free_memory, size_in_words
from tacmm_lang.runtime.edges import Data, EdgeCalculator, RowCalculator
from tacmm_lang.runtime.reach import reached
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import name_spelling

Made = tuple[Layer, list[Diagnostic]]

BYTES_PER_PAIR = 40
"""What a pair of a product takes, with the copies that a ring or a filter makes of it."""
_MOST_PAIRS_AT_ONCE = 1 << 24


def made(data: Data, layer: plan.Layer) -> Made:
    """A derived layer, made anew from its inputs."""
    assert not isinstance(layer, plan.StoredLayer | plan.MistakenLayer)
    inputs = list(map(data.layer, layer.inputs))
    match layer:
        case plan.FilteredLayer():
            return filtered(data, layer, inputs[0])
        case plan.ReachLayer():
            return reached(data, layer, inputs[0])
        case plan.TurnedLayer() | plan.AdjustedLayer():
            return pair_by_pair(layer, inputs[0]), []
        case plan.SummedLayer():
            total = summed([(weight, each) for (weight, _), each in zip(layer.mix.terms, inputs, strict=True)])
            return total, [] if data.is_altered else _clock_warnings(layer, total, inputs)
        case plan.ProductLayer():
            return _product(layer, inputs[0].matrix, inputs[1].matrix)
    assert_never(layer)


def filtered(data: Data, layer: plan.FilteredLayer, base: Layer) -> Made:
    """The edges of `base` that meet the layer's condition."""
    # Until nodes are renamed, a pair knows its ids as well as its records do.
    asked = plan.record_functions(layer.condition)
    if any(data.multiplex.first_ids or isinstance(each, plan.EdgeFunction) for each in asked):
        base = base.as_listed()
    remarks: list[Diagnostic] = []
    edges = EdgeCalculator(data, layer.base, base.edges, remarks.append, layer=base, own_weights=not base.is_listed)
    kept = base.filtered(edges.holds(layer.condition))
    if not base.is_listed and any(len(ids) > len(data.labels) for ids, _ in data.labels.former_ids):
        # Only the records know which of a merged node's ids they had, and so whether `contains` has missed one.
        for call in filter(_looks_in_labels, plan.row_parts(layer.condition)):
            EdgeCalculator(data, layer.base, base.records, remarks.append, layer=base).truth(call)
    return kept, [*dict.fromkeys(remarks), *[empty_filter(layer)] * kept.is_empty]


def _looks_in_labels(value: plan.Value) -> bool:
    return isinstance(value, plan.Operation) and value.operator == "contains" and isinstance(value.parts[0], plan.Label)


def empty_filter(layer: plan.FilteredLayer) -> Diagnostic:
    result = f", so `{layer.name}` is empty" if layer.is_declared else ""
    message = f"No edge of `{layer.base.name}` meets this condition{result}."
    hint = "Loosen the condition. `describe` shows the range of the weights and of the times."
    return warning("empty-filtered-layer", message, hint, layer.condition.span)


def pair_by_pair(layer: plan.TurnedLayer | plan.AdjustedLayer, base: Layer) -> Layer:
    """Makes a layer in which each pair needs only its own rows. So `base` may be one block of a distributed layer."""
    if isinstance(layer, plan.TurnedLayer):
        return base.turned()
    if layer.drops_loops:
        base = base.without_loops()
    if layer.weight:
        weights = RowCalculator(layer.base, base, base.records, lambda _: None).numbers(layer.weight).values
        if (weights < 0).any():
            file, line = base.records.place(int(weights.argmin()))
            place = f" on line {line} of {file}" if line else ""
            message = f"A weight cannot be negative, and `{layer.weight.name}` is {weights.min():g}{place}."
            hint = f"Leave out such edges with `where {name_spelling(layer.weight.name)} > 0`."
            raise TacmmError(error("negative-weight", message, hint, layer.weight.span))
        base = base.weighted(weights)
    if layer.undirected:
        base = base.undirected()
    return base.unweighted() if layer.unweighted else base


def _clock_warnings(layer: plan.SummedLayer, total: Layer, parts: list[Layer]) -> list[Diagnostic]:
    hint = "Give all its parts the same `timezone`, unless their times were written on different clocks."
    said = []
    for planned, part in zip(layer.inputs, parts, strict=True):
        if total.times and part.times and part.times.zone != total.times.zone:
            zones = f"in {total.times.zone}, but `{planned.name}` in {part.times.zone}"
            said.append(
                warning("clocks-differ", f"`{layer.name}` counts days and hours {zones}.", hint, layer.mix.span)
            )
    return said


def _product(layer: plan.ProductLayer, first: csr_array, second: csr_array) -> Made:
    _require_room(layer, first, second)
    matrix = csr_array(first @ second)
    matrix.sum_duplicates()
    if np.isinf(matrix.data).any():
        message = f"Some weights of `{layer.name}` are beyond the largest number, about 1.8e308."
        raise TacmmError(error("weight-overflow", message, "Divide the weights by the same large number.", layer.span))
    if matrix.nnz or not (first.nnz and second.nnz):
        return Layer(matrix, directed=True), []
    message = (
        f"No edge of `{layer.second.name}` starts where one of `{layer.first.name}` ends, so their product is empty."
    )
    hint = (
        f"For what two nodes share, turn the second round: `{layer.first.text} * {plan.factor_text(layer.second)}^T`."
    )
    return Layer(matrix, directed=True), [warning("empty-layer", message, hint, layer.span)]


def _require_room(layer: plan.ProductLayer, first: csr_array, second: csr_array) -> None:
    """Refuses a product that would not fit in memory. Its pairs are counted only where the bounds leave that open."""
    steps = np.diff(second.indptr)[first.indices]
    starts = first.indptr[:-1][np.diff(first.indptr) > 0]
    if not len(starts):
        return
    most = np.minimum(np.add.reduceat(steps, starts, dtype=np.int64), second.shape[1])
    if most.sum() <= _MOST_PAIRS_AT_ONCE // 64 or most.sum() <= (room := free_memory() / BYTES_PER_PAIR):
        return
    count = int(np.maximum.reduceat(steps, starts).sum(dtype=np.int64))
    if count <= room:
        count = _pair_count(first[np.flatnonzero(np.diff(first.indptr))], second, most, room)
    if count > room:
        message = (
            f"`{layer.name}` would have at least {count:,} pairs and need {size_in_words(count * BYTES_PER_PAIR)} "
            f"of memory, but {size_in_words(room * BYTES_PER_PAIR)} is free."
        )
        hint = (
            "The busiest nodes in the middle make most of the pairs. Leave them out: with `score n = "
            f"outdegree({layer.second.text})`, multiply by `({layer.second.text} where source.n <= 100)`."
        )
        raise TacmmError(error("product-too-large", message, hint, layer.span))


def _pair_count(first: csr_array, second: csr_array, most: Integers, enough: float) -> int:
    """Counts the pairs of a product a few rows at a time, until there are enough. Row i has at most `most[i]`."""
    cuts = np.flatnonzero(np.diff(np.cumsum(most) // _MOST_PAIRS_AT_ONCE, prepend=-1)).tolist()
    count = 0
    for start, end in zip(cuts, [*cuts[1:], len(most)], strict=True):
        count += (first[start:end] @ second).nnz
        if count > enough:
            break
    return count
