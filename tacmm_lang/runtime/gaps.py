"""`since` and `until`: for many moments at once, the nearest earlier event at the same node.

It costs a sort of the events and a sort of the moments, however they are spread over the nodes.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import note, warning
from tacmm_lang.network import Records
from tacmm_lang.network.records import places_among
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.network.times import SECOND, Times
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.date_tests import are_whole_days
from tacmm_lang.runtime.edges import EdgeCalculator, times_of
from tacmm_lang.runtime.mail_texts import thread_codes
from tacmm_lang.semantics import plan

Numbers = NDArray[np.int64]

CHUNK = 1 << 19
"""So many moments are looked up at a time, which bounds the memory that this takes."""


def time_gap(edges: EdgeCalculator, gap: plan.TimeGap) -> Cells:
    """`since` or `until`, in seconds."""
    times, source = times_of(edges.planned, edges.rows, gap), edges.data.looked_up()
    is_since, settings = gap.name == "since", dict(gap.settings)
    of_anyone, same = settings["of"] == "anyone", settings["same"]
    own_end, their_end = ("source", "target") if is_since else ("target", "source")
    moments = _onwards(times, is_since)
    seconds, is_looped, can_meet = np.full(edges.size, np.inf), np.zeros(edges.size, dtype=np.bool_), False
    for weight, planned in gap.mix.terms:
        other = source.layer(planned)
        _remark_on(edges, planned, times_of(planned, other, gap), gap)
        if not weight:
            continue
        theirs = other.records
        ours, keys, count = edges.rows.ends(own_end), theirs.ends(their_end), other.size
        if of_anyone:
            ours, keys, count = np.zeros_like(ours), np.zeros_like(keys), 1
        can_meet = can_meet or bool(_is_among(ours, keys, count).any())
        if isinstance(same, str):
            ours, keys, count = with_threads(ours, keys, *thread_codes(same, [edges.rows, theirs]))
        sort = partial(_events, theirs, keys, count, is_since)
        events = sort() if same else source.remembered(planned, sort, f"{gap.name} {settings['of']}")
        own_seconds, own_loops = events.time_since_last(ours, moments)
        if own_loops.any() or is_looped.any():
            is_looped = (is_looped | (own_seconds < seconds)) & (own_loops | (own_seconds > seconds))
        np.minimum(seconds, own_seconds, out=seconds)
    if not of_anyone and (looped := int(np.count_nonzero(is_looped & ~times.missing))):
        message = f"For {counted(looped, 'edge')}, `{gap.text}` finds only a loop, such as mail to oneself."
        hint = "To pass over those, declare the layer that it looks up `with loops = drop`."
        edges.report(warning("gap-finds-loop", message, hint, gap.span))
    if not can_meet and edges.size and not of_anyone:
        deed = "received" if is_since else "sent"
        message = f"No {own_end} in `{edges.planned.name}` ever {deed} in `{gap.mix.text}`, so `{gap.text}` is endless."
        hint = "If the other end is meant, turn that layer round with `^T`. For any edge of it, add `of = anyone`."
        edges.report(warning("gap-finds-nothing", message, hint, gap.span))
    seconds /= SECOND
    seconds[times.missing] = np.nan
    return Cells(seconds)


def _is_among(nodes: Integers, others: Integers, count: int) -> Mask:
    is_there = np.zeros(count, dtype=np.bool_)
    is_there[others] = True
    return is_there[nodes]


def with_threads(
    ours: Integers, theirs: Integers, threads: Sequence[Integers], thread_count: int
) -> tuple[NDArray[np.int32], NDArray[np.int32], int]:
    """Numbers the pairs of a node and a thread that `theirs` has. Two more numbers match nothing."""
    wanted, given = (
        nodes.astype(np.int64) * thread_count + own for nodes, own in zip((ours, theirs), threads, strict=True)
    )
    known = _distinct(given[threads[1] >= 0])
    places = places_among(known, wanted)
    places[(threads[0] < 0) | (np.append(known, -1)[places] != wanted)] = len(known)
    keys = np.where(threads[1] < 0, len(known) + 1, places_among(known, given))
    return places.astype(np.int32), keys.astype(np.int32), len(known) + 2


def _events(rows: Records, keys: Integers, count: int, is_since: bool) -> "Events":
    """The rows that have a time, as events under their keys."""
    assert rows.times
    timed = ~rows.times.missing if rows.times.missing.any() else slice(None)
    return Events(keys[timed], _onwards(rows.times, is_since)[timed], count, (rows.sources == rows.targets)[timed])


def _onwards(times: Times, is_since: bool) -> Numbers:
    """The instants, with 0 for a missing one. For `until` time runs backwards, which makes the next event the last."""
    instants = np.where(times.missing, 0, times.instants) if times.missing.any() else times.instants
    return instants if is_since else -instants


def _remark_on(edges: EdgeCalculator, planned: plan.Layer, times: Times, gap: plan.TimeGap) -> None:
    """Says where the times of the layer in `since` or `until` fall short."""
    if count := int(np.count_nonzero(times.missing)):
        message = f"`{gap.text}` skips {counted(count, 'edge')} of `{planned.name}` with no time."
        hint = f"To see such edges, filter with `{planned.text} where missing(time)`."
        edges.report(warning("missing-values", message, hint, gap.span))
    if are_whole_days(times):
        message = f"`{planned.name}` has days but no time of day, so `{gap.text}` puts its edges at midnight."
        hint = "The order within a day is unknown. Of two edges with the same time, neither follows the other."
        edges.report(note("days-only", message, hint, gap.span))


class Events:
    """What happened at which node and when, sorted so that the last event before any moment is found quickly."""

    def __init__(self, nodes: Integers, times: Numbers, node_count: int, is_loop: Mask) -> None:
        self._clock = _Clock(times, 63 - node_count.bit_length())
        self._keys = self._packed(nodes, times)
        loops, counts = np.unique(self._keys[is_loop], return_counts=True)
        self._keys.sort()
        firsts, ends = np.searchsorted(self._keys, loops), np.searchsorted(self._keys, loops, side="right")
        self._has_only_loops = np.zeros(len(times), dtype=np.bool_)
        """Set for the last of the events at one node and time, if all of those are loops."""
        self._has_only_loops[ends[ends - firsts == counts] - 1] = True

    def time_since_last(self, nodes: Integers, times: Numbers) -> tuple[NDArray[np.float64], Mask]:
        """For each node and time, how long before it that node last had an event, strictly earlier; or infinity.

        Also whether that event is a loop.
        """
        gaps, is_loop = np.full(len(times), np.inf), np.zeros(len(times), dtype=np.bool_)
        bits = self._clock.bits
        for start in range(0, len(times) if len(self._keys) else 0, CHUNK):
            part = slice(start, start + CHUNK)
            places = places_among(self._keys, self._packed(nodes[part], times[part]))
            last = self._keys[places - 1]
            rows = np.flatnonzero((places > 0) & (last >> bits == nodes[part]))
            gaps[part][rows] = times[part][rows] - self._clock.times(last[rows] & ((1 << bits) - 1))
            is_loop[part][rows] = self._has_only_loops[places[rows] - 1]
        return gaps, is_loop

    def _packed(self, nodes: Integers, times: Numbers) -> Numbers:
        """One number for each row. The node is in its high bits, so one sort orders by node and then by time."""
        keys = self._clock.ticks(times)
        keys |= nodes.astype(np.int64) << self._clock.bits
        return keys


class _Clock:
    """Numbers some times, in their order, with ticks that fit in a given number of bits."""

    def __init__(self, times: Numbers, most_bits: int) -> None:
        self._first = int(times.min()) if len(times) else 0
        span = int(times.max(initial=self._first)) - self._first
        # Times are mostly whole seconds or milliseconds. If no such unit is coarse enough, they are simply ranked.
        unit = next((unit for unit in (1, 10**3, 10**6) if span // unit + 1 < 1 << most_bits), None)
        is_exact = unit is not None and (unit == 1 or not ((times - self._first) % unit).any())
        self._unit = unit or 1
        self._distinct = None if is_exact else _distinct(times)
        self._after_last = span // self._unit + 1 if self._distinct is None else len(self._distinct)
        self.bits = self._after_last.bit_length()
        """How many bits the ticks do take."""

    def ticks(self, times: Numbers) -> Numbers:
        """The first tick at or after each time, which need not be one of those that were numbered."""
        if self._distinct is not None:
            return places_among(self._distinct, times)
        ticks = times - (self._first - self._unit + 1)
        if self._unit > 1:
            ticks //= self._unit
        np.clip(ticks, 0, self._after_last, out=ticks)
        return ticks

    def times(self, ticks: Numbers) -> Numbers:
        """The reverse of `ticks`, for the times that were numbered."""
        times: Numbers = ticks * self._unit + self._first if self._distinct is None else self._distinct[ticks]
        return times


def _distinct(times: Numbers) -> Numbers:
    in_order = np.sort(times)
    distinct: Numbers = in_order[np.diff(in_order, prepend=in_order[:1] - 1) != 0]
    return distinct
