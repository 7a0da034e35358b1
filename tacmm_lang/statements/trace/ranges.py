"""Answers one question about many ranges of an array at once. A range runs from its start to before its stop."""

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

_NONE = np.iinfo(np.int64).max


def spread_ranges(starts: Integers, stops: Integers) -> tuple[Integers, Integers]:
    """Every position in every range, after the number of the range that it belongs to."""
    lengths = stops - starts
    owners = np.repeat(np.arange(len(starts)), lengths)
    return owners, np.arange(len(owners)) + (stops - np.cumsum(lengths))[owners]


def least_avoiding(values: Integers, marks: Integers, starts: Integers, stops: Integers, avoided: Integers) -> Integers:
    """The least value in each range whose mark is not that range's `avoided` one. Each range must have such a value.

    For windows of 1, 2, 4, ... values it keeps the least, and the least with another mark. Two windows cover a range.
    """
    falls = np.concatenate([[0], np.cumsum(values[1:] < values[:-1])])
    if (falls[starts] == falls[stops - 1]).all():
        return values[_first_avoiding(marks, starts, avoided)]
    levels = np.frexp(stops - starts)[1] - 1
    found = np.empty(len(starts), np.int64)
    least, mark, runner_up = values, marks, np.full(len(values), _NONE)
    for level in range(int(levels.max()) + 1):
        if level:
            left, right = slice(None, -(1 << level - 1)), slice(1 << level - 1, None)
            loser = np.where(mark[left] == mark[right], _NONE, np.maximum(least[left], least[right]))
            runner_up = np.minimum(np.minimum(runner_up[left], runner_up[right]), loser)
            mark = np.where(least[left] <= least[right], mark[left], mark[right])
            least = np.minimum(least[left], least[right])
        asked = np.flatnonzero(levels == level)
        windows = starts[asked], stops[asked] - (1 << level)
        first, second = (np.where(mark[each] == avoided[asked], runner_up[each], least[each]) for each in windows)
        found[asked] = np.minimum(first, second)
    return found


def _first_avoiding(marks: Integers, starts: Integers, avoided: Integers) -> Integers:
    """The first position from each start whose mark is not avoided. Where values only rise, that is the least."""
    changes = np.flatnonzero(marks[1:] != marks[:-1]) + 1
    blocked = np.flatnonzero(marks[starts] == avoided)
    positions = starts.copy()
    positions[blocked] = changes[np.searchsorted(changes, starts[blocked], side="right")]
    return positions
