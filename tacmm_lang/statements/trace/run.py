"""Prepares the edges of a `trace` statement's layers, and starts the search for chains."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import TacmmError, warning
from tacmm_lang.network import EdgeRows
from tacmm_lang.network.times import SECOND
from tacmm_lang.runtime.cells import node_index
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.edge_names import no_time
from tacmm_lang.statements.base import Run
from tacmm_lang.statements.records import Records
from tacmm_lang.statements.trace import Trace
from tacmm_lang.statements.trace.chains import ChainSearch
from tacmm_lang.statements.trace.counting import Edges
from tacmm_lang.statements.trace.grid import duration_text
from tacmm_lang.statements.trace.output import TraceOutput
from tacmm_lang.statements.trace.ranges import Integers, Mask

_FAR_OFF = 2**60
"""Further from 1970 than any date, and still safe to add to one."""


def trace(statement: Trace, run: Run) -> TraceOutput:
    evaluator = run.evaluator
    records = [Records.of(evaluator, layer) for layer in statement.layers]
    timed = [each.rows.times is not None for each in records]
    within = None
    if statement.within:
        within = round(min(float(statement.within.value) * SECOND, _FAR_OFF))
        _check_within(evaluator, statement.within, statement.layers[0], timed)
    node = node_index(evaluator.labels, str(statement.node.value), statement.node.span) if statement.node else None

    layers = list(_edges_of_each_layer(evaluator, statement, records))
    output = TraceOutput(
        records=records,
        search=ChainSearch(layers, len(evaluator.labels), within, node),
        within=_spelt(statement.within) if statement.within else None,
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


def _dated(evaluator: Evaluator, layer: plan.Layer, statement: Trace) -> Mask | bool:
    """The rows that a timed layer can compare with another's. There is a warning about any others."""
    times = evaluator.layer(layer).times
    if times is None or not times.missing.any():
        return True
    edges = counted(int(np.count_nonzero(times.missing)), "edge")
    message = f"The time is missing for {edges} of `{layer.name}`. Those are in no chain."
    hint = f"To see them, declare `layer undated = {layer.text} where missing(time)` and `trace undated`."
    evaluator.report(warning("missing-values", message, hint, statement.span))
    return ~times.missing


def _edges_of_each_layer(evaluator: Evaluator, statement: Trace, records: Sequence[Records]) -> Iterator[Edges]:
    """The edges that each hop may take. A layer that comes again is sorted only once."""
    timed = [each.rows.times is not None for each in records]
    sorted_edges: dict[tuple[str, bool, int], Edges] = {}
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


def _in_order_of_time(rows: EdgeRows, kept: Mask, time_if_missing: int) -> Edges:
    numbers, instants = np.flatnonzero(kept), None
    if rows.times is not None:
        instants = np.where(rows.times.missing, time_if_missing, rows.times.instants)[numbers]
        order = _rising_order(instants)
        numbers, instants = numbers[order], instants[order]
    return Edges(numbers, rows.sources[numbers].astype(np.int64), rows.targets[numbers].astype(np.int64), instants)


def _rising_order(instants: Integers) -> Integers:
    """Sorts stably. Where a time and its place fit in one number, sorting those is several times faster."""
    if len(instants) and not (instants % SECOND).any():
        seconds = (instants - instants.min()) // SECOND
        if int(seconds.max()) * len(seconds) < _FAR_OFF:
            keys: Integers = np.sort(seconds * len(seconds) + np.arange(len(seconds)))
            return keys % len(seconds)
    return np.argsort(instants, kind="stable")
