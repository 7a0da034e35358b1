"""Finds, for many moments at once, the nearest earlier event at the same node. This is the core of `since` and `until`.

It costs a sort of the events and a sort of the moments, however they are spread over the nodes.
"""

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.texts import Integers

Numbers = NDArray[np.int64]

CHUNK = 1 << 19
"""So many moments are looked up at a time, which bounds the memory that this takes."""
FITS_IN_CACHE = 1 << 16
"""Up to this many events, searching them in any order is quicker than sorting the moments first."""


class Events:
    """What happened at which node and when, sorted so that the last event before any moment is found quickly."""

    def __init__(self, nodes: Integers, times: Numbers, node_count: int) -> None:
        self._clock = _Clock(times, 63 - node_count.bit_length())
        self._keys = self._packed(nodes, times)
        self._keys.sort()

    def time_since_last(self, nodes: Integers, times: Numbers) -> NDArray[np.float64]:
        """For each node and time, how long before it that node last had an event, strictly earlier; or infinity."""
        gaps = np.full(len(times), np.inf)
        bits = self._clock.bits
        for start in range(0, len(times) if len(self._keys) else 0, CHUNK):
            part = slice(start, start + CHUNK)
            places = places_among(self._keys, self._packed(nodes[part], times[part]))
            last = self._keys[places - 1]
            rows = np.flatnonzero((places > 0) & (last >> bits == nodes[part]))
            gaps[part][rows] = times[part][rows] - self._clock.times(last[rows] & ((1 << bits) - 1))
        return gaps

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
    distinct: Numbers = in_order[np.append(True, in_order[1:] != in_order[:-1])]
    return distinct


def places_among(in_order: Numbers, wanted: Numbers) -> Numbers:
    """For each wanted number, how many of the sorted ones are less."""
    if len(in_order) <= FITS_IN_CACHE:
        return np.searchsorted(in_order, wanted).astype(np.int64, copy=False)
    order = _roughly_in_order(wanted)
    places = np.empty(len(wanted), dtype=np.int64)
    places[order] = np.searchsorted(in_order, wanted[order])
    return places


def _roughly_in_order(numbers: Numbers) -> Numbers:
    """The rows, ordered by the leading bits of their numbers. That is several times quicker than a full `argsort`."""
    row_bits = len(numbers).bit_length()
    keys: Numbers = numbers - numbers.min()
    keys >>= max(int(keys.max()).bit_length() + row_bits - 63, 0)
    keys <<= row_bits
    keys |= np.arange(len(numbers))
    keys.sort()
    keys &= (1 << row_bits) - 1
    return keys
