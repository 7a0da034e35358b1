"""Prepares the edges of a `trace` statement's layers, and starts the search for chains."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import TacmmError, warning
from tacmm_lang.network import Records
from tacmm_lang.network.texts import Mask
from tacmm_lang.network.times import SECOND
from tacmm_lang.runtime.cells import node_index
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.mail_texts import thread_codes
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.edge_names import no_time
from tacmm_lang.statements.base import Run
from tacmm_lang.statements.record_grid import duration_text
from tacmm_lang.statements.records import LayerEdges
from tacmm_lang.statements.trace import Trace
from tacmm_lang.statements.trace.chains import ChainSearch
from tacmm_lang.statements.trace.counting import HopEdges, Integers
from tacmm_lang.statements.trace.output import TraceOutput

_FAR_OFF = 2**60
"""Further from 1970 than any date, and still safe to add to one."""


def trace(statement: Trace, run: Run) -> TraceOutput:
    evaluator = run.evaluator
    records = [LayerEdges.of(evaluator, layer) for layer in statement.layers]
    timed = [each.rows.times is not None for each in records]
    within = None
    if statement.within:
        within = round(min(float(statement.within.value) * SECOND, _FAR_OFF))
        _check_within(evaluator, statement.within, statement.layers[0], timed)
    node = node_index(evaluator.labels, str(statement.node.value), statement.node.span) if statement.node else None

    _warn_of_unused_times(evaluator, statement, records)
    layers, junction_count = list(_edges_of_each_layer(evaluator, statement, records)), len(evaluator.labels)
    if statement.same and len(layers) > 1:
        layers, junction_count = _within_threads(layers, [each.rows for each in records], statement.same)
    output = TraceOutput(
        layers=records,
        search=ChainSearch(layers, junction_count, within, node),
        within=_spelt(statement.within) if statement.within else None,
        same=statement.same,
        columns=statement.columns,
        node=None if node is None else evaluator.labels[node],
        top=statement.top,
        span=statement.span,
    )
    if statement.to or statement.top:
        output.require_every_row()
    return output


def _spelt(within: plan.Duration) -> str:
    """The duration as it was written, unless that was with a parameter."""
    return duration_text(float(within.value)) if "$" in within.text else within.text


def _check_within(evaluator: Evaluator, within: plan.Duration, first: plan.Layer, timed: Sequence[bool]) -> None:
    """Says so if `within` has no two times to compare. `timed` tells which of the layers have times."""
    if not any(timed):
        raise TacmmError(no_time(first, "within", within.span))
    if not any(map(all, pairwise(timed))):
        message = "`within` changes nothing here: it limits the wait between two layers in a row that both have times."
        hint = 'Leave it out. To keep the records of one period, filter the layer: `where time >= "2024-03"`.'
        evaluator.report(warning("needless-within", message, hint, within.span))


def _warn_of_unused_times(evaluator: Evaluator, statement: Trace, records: Sequence[LayerEdges]) -> None:
    for each in records:
        column = next((name for name in each.rows.attributes if name.lower() == "time"), None)
        if column and each.rows.times is None:
            message = (
                f"`{each.layer}` has no times, so the order of its records was not tested. `{column}` is just a column."
            )
            hint = f'If that column holds times, read the layer `with time = "{column}"`.'
            evaluator.report(warning("order-not-tested", message, hint, statement.span))


def _within_threads(layers: Sequence[HopEdges], records: Sequence[Records], column: str) -> tuple[list[HopEdges], int]:
    """Lets edges meet only in one thread, and drops those in none. Also gives the number of junctions."""
    of_rows, count = thread_codes(column, records)
    threads = [codes[layer.numbers] for codes, layer in zip(of_rows, layers, strict=True)]
    layers = [layer.chosen(codes >= 0) for layer, codes in zip(layers, threads, strict=True)]
    pairs = [
        ends * count + codes[codes >= 0]
        for layer, codes in zip(layers, threads, strict=True)
        for ends in (layer.sources, layer.targets)
    ]
    distinct, numbers = np.unique(np.concatenate(pairs), return_inverse=True)
    junctions = np.split(numbers.astype(np.int64), np.cumsum([len(each) for each in pairs])[:-1])
    both = zip(layers, junctions[::2], junctions[1::2], strict=True)
    return [replace(layer, junctions=(departures, arrivals)) for layer, departures, arrivals in both], len(distinct)


def _dated(evaluator: Evaluator, layer: plan.Layer, statement: Trace) -> Mask | bool:
    """The rows that a timed layer can compare with another's. There is a warning about any others."""
    times = evaluator.layer(layer).times
    if times is None or not times.missing.any():
        return True
    edges = counted(int(np.count_nonzero(times.missing)), "edge")
    message = f"The time is missing for {edges} of `{layer.name}`. Those are in no chain."
    hint = f"To see them, write `trace {layer.text} where missing(time)`."
    evaluator.report(warning("missing-values", message, hint, statement.span))
    return ~times.missing


def _edges_of_each_layer(evaluator: Evaluator, statement: Trace, records: Sequence[LayerEdges]) -> Iterator[HopEdges]:
    """The edges that each hop may take. A layer that comes again is sorted only once."""
    timed = [each.rows.times is not None for each in records]
    sorted_edges: dict[tuple[str, bool, int], HopEdges] = {}
    for place, layer in enumerate(statement.layers):
        rows = records[place].rows
        kept = rows.sources != rows.targets
        is_compared = any(timed[other] for other in (place - 1, place + 1) if 0 <= other < len(timed))
        if is_compared:
            kept &= _dated(evaluator, layer, statement)
        if len(records) == 1 and not evaluator.layer(layer).directed:
            # Alone, an undirected edge read both ways would be the same record twice.
            kept &= rows.sources < rows.targets
        # A chain with an undated end is listed last: as the latest, or where chains have a duration as the longest.
        starts_a_duration = place == 0 and len(timed) > 1 and timed[-1] and not is_compared
        time_if_missing = -_FAR_OFF if starts_a_duration else _FAR_OFF
        key = layer.key, is_compared, time_if_missing
        if key not in sorted_edges:
            sorted_edges[key] = _in_order_of_time(rows, kept, time_if_missing)
        yield sorted_edges[key]


def _in_order_of_time(rows: Records, kept: Mask, time_if_missing: int) -> HopEdges:
    numbers, instants = np.flatnonzero(kept), None
    if rows.times is not None:
        instants = np.where(rows.times.missing, time_if_missing, rows.times.instants)[numbers]
        order = _rising_order(instants)
        numbers, instants = numbers[order], instants[order]
    return HopEdges(numbers, rows.sources[numbers].astype(np.int64), rows.targets[numbers].astype(np.int64), instants)


def _rising_order(instants: Integers) -> Integers:
    """Sorts stably. Where a time and its place fit in one number, sorting those is several times faster."""
    if len(instants) and not (instants % SECOND).any():
        seconds = (instants - instants.min()) // SECOND
        if int(seconds.max()) * len(seconds) < _FAR_OFF:
            keys: Integers = np.sort(seconds * len(seconds) + np.arange(len(seconds)))
            return keys % len(seconds)
    return np.argsort(instants, kind="stable")
