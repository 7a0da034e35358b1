"""Finds the edges of a layer that lie on a chain in time order. It costs one sort, and a pass in each direction."""

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, note, warning
from tacmm_lang.network import Layer
from tacmm_lang.network.times import NO_TIME, SECOND
from tacmm_lang.runtime.date_tests import are_whole_days
from tacmm_lang.runtime.edges import Data, times_of
from tacmm_lang.runtime.seeds import seed_weights
from tacmm_lang.semantics import plan
from tacmm_lang.workers.compiling import Array, runnable

_LONGEST_WAIT = 2**62
_STEPS_PER_EDGE = 4


def reached(data: Data, layer: plan.ReachLayer, base: Layer) -> tuple[Layer, list[Diagnostic]]:
    """The edges of `base` that follow the layer's seeds and lead to its ends."""
    times, rows = times_of(layer.base, base, layer), base.records
    wait = int(min(float(layer.within.value) * SECOND + 0.5, _LONGEST_WAIT)) if layer.within else _LONGEST_WAIT
    order = rows.time_order()
    order = order[(rows.sources != rows.targets)[order]]
    sources, targets, instants = rows.sources[order], rows.targets[order], times.instants[order]
    passes = np.ones(len(order), dtype=np.bool_)
    follow = runnable(_follow, _STEPS_PER_EDGE * len(order))
    for marked, starts, stops, way in ((layer.seeds, sources, targets, 1), (layer.ends, targets, sources, -1)):
        if marked:
            is_marked, on_chain = seed_weights(data, marked, []) > 0, np.zeros(len(order), dtype=np.bool_)
            follow(starts, stops, instants, way, wait, is_marked, np.full(base.size, NO_TIME), on_chain)
            passes &= on_chain
    keep = np.zeros(rows.row_count, dtype=np.bool_)
    keep[order[passes]] = True
    del order, sources, targets, instants
    kept = base.filtered(keep)
    return kept, _remarks(layer, base, kept)


def _follow(
    starts: Array, stops: Array, instants: Array, way: int, wait: int, is_marked: Array, latest: Array, on_chain: Array
) -> None:
    """Sets `on_chain` for the edges that follow a marked node. They are sorted by time, which runs back if `way` is -1.

    `latest` has, for each node, when a chain last came to it. Edges of one instant are judged together.
    """
    count = len(instants)
    first = 0 if way > 0 else count - 1
    while 0 <= first < count:
        now, last = way * instants[first], first
        while 0 <= last < count and way * instants[last] == now:
            node = starts[last]
            on_chain[last] = is_marked[node] or latest[node] >= now - wait
            last += way
        for edge in range(first, last, way):
            if on_chain[edge]:
                latest[stops[edge]] = now
        first = last


def _remarks(layer: plan.ReachLayer, base: Layer, kept: Layer) -> list[Diagnostic]:
    assert base.times
    name, said = layer.base.name, []
    if count := int(np.count_nonzero(base.times.missing)):
        hint = f"To see them, filter with `{layer.base.text} where missing(time)`."
        message = f"`reach` leaves out {counted(count, 'edge')} of `{name}` with no time."
        said.append(warning("missing-values", message, hint, layer.span))
    if are_whole_days(base.times):
        message = f"`{name}` has days but no time of day, so `reach` takes at most one step a day."
        said.append(note("days-only", message, "The order within a day is unknown.", layer.span))
    if kept.is_empty:
        chain = " ".join(f"{word} {nodes.text}" for word, nodes in (("from", layer.seeds), ("to", layer.ends)) if nodes)
        hint = (
            "Try a longer `within`, or none."
            if layer.within
            else f"`trace {layer.base.text} for NODE` lists its edges."
        )
        said.append(
            warning("empty-filtered-layer", f"No chain of `{name}` leads {chain} in time order.", hint, layer.span)
        )
    return said
