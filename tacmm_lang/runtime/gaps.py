"""Finds, for many moments at once, the nearest earlier event at the same node. This is the core of `since` and `until`.

It costs a sort of the events and a sort of the moments, however they are spread over the nodes.
"""

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.texts import Integers

Numbers = NDArray[np.int64]

NEVER = -1
FITS_IN_CACHE = 1 << 16
"""Up to this many events, searching them in any order is quicker than sorting the moments first."""


def time_since_last(nodes: Integers, times: Numbers, event_nodes: Integers, event_times: Numbers) -> Numbers:
    """For each node and time, how long before it that node last had an event, strictly earlier; or NEVER."""
    gaps = np.full(len(times), NEVER, dtype=np.int64)
    if not len(times) or not len(event_times):
        return gaps
    clock = _Clock([times, event_times], 63 - int(max(nodes.max(), event_nodes.max())).bit_length())
    time_bits = clock.bits
    # With the node in the high bits, one sort orders the events by node and then by time.
    events = _packed(event_nodes, clock.ticks(event_times), time_bits)
    events.sort()
    moments = _packed(nodes, clock.ticks(times), time_bits)
    places = places_among(events, moments)
    last = events[places - 1]
    rows = np.flatnonzero((places > 0) & (last >> time_bits == nodes))
    gaps[rows] = times[rows] - clock.times(last[rows] & ((1 << time_bits) - 1))
    return gaps


class _Clock:
    """Numbers some times, in their order, with ticks that fit in a given number of bits."""

    def __init__(self, columns: list[Numbers], bits: int) -> None:
        self._first = min(int(column.min()) for column in columns)
        span = max(int(column.max()) for column in columns) - self._first
        # Numbers are mostly whole seconds or milliseconds. If no such unit is coarse enough, they are simply ranked.
        unit = next((unit for unit in (1, 10**3, 10**6) if span // unit < 1 << bits), None)
        is_exact = unit is not None and (unit == 1 or not any(((each - self._first) % unit).any() for each in columns))
        self._unit = unit or 1
        self._distinct = None if is_exact else _distinct(np.concatenate(columns))
        self.bits = (span // self._unit if self._distinct is None else len(self._distinct)).bit_length()
        """How many bits the ticks do take."""

    def ticks(self, times: Numbers) -> Numbers:
        if self._distinct is not None:
            return places_among(self._distinct, times)
        ticks = times - self._first
        ticks //= self._unit
        return ticks

    def times(self, ticks: Numbers) -> Numbers:
        times: Numbers = ticks * self._unit + self._first if self._distinct is None else self._distinct[ticks]
        return times


def _distinct(times: Numbers) -> Numbers:
    times.sort()
    distinct: Numbers = times[np.append(True, times[1:] != times[:-1])]
    return distinct


def _packed(nodes: Integers, ticks: Numbers, time_bits: int) -> Numbers:
    ticks |= nodes.astype(np.int64) << time_bits
    return ticks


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
