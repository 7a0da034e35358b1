"""Lists the first chains, by duration, then first time, then labels, without going through the others.

Going back from the last layer gives each edge its best ending. Going forward then keeps, at each hop, only the
beginnings whose best ending is among the first.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tacmm_lang.network.texts import Mask
from tacmm_lang.statements.trace.counting import Hop, Integers

EDGES_AT_ONCE = 2_000_000
_NONE = np.iinfo(np.int64).max


@dataclass(frozen=True)
class _Endings:
    """For each edge of a hop, the first in listing order of the chains that start with it."""

    end_times: Integers
    """The time of its last edge; 0 throughout if chains have no duration."""
    labels: Integers
    """A number that sorts as its nodes do, from this edge's target on."""


def _best_endings(hops: Sequence[Hop]) -> list[_Endings]:
    last = hops[-1].edges
    has_duration = hops[0].edges.times is not None and last.times is not None
    times = last.times if has_duration and last.times is not None else np.zeros(len(last), np.int64)
    # Equal times get equal places, so that labels decide between them.
    time_places, labels = np.searchsorted(times, times), last.targets
    endings = [_Endings(times, labels)]
    for place in reversed(range(len(hops) - 1)):
        hop, label_count = hops[place], int(labels.max()) + 1
        standings = (time_places * label_count + labels)[hop.next_order]
        targets = hops[place + 1].edges.targets[hop.next_order]
        best = _least_avoiding(standings, targets, hop.starts, hop.stops, hop.edges.sources)
        time_places, labels = best // label_count, hop.edges.targets * label_count + best % label_count
        if place:
            labels = np.unique(labels, return_inverse=True)[1]
        endings.insert(0, _Endings(times[time_places], labels))
    return endings


@dataclass(frozen=True)
class _Beginnings:
    """Chains that are not finished: for each hop so far, the place of each one's edge in that hop."""

    hops: Sequence[Hop]
    endings: Sequence[_Endings]
    places: Sequence[Integers]

    def __len__(self) -> int:
        return len(self.places[0])

    def chosen(self, which: Mask | Integers | slice) -> "_Beginnings":
        return replace(self, places=[each[which] for each in self.places])

    def joined(self, other: "_Beginnings") -> "_Beginnings":
        return replace(self, places=[np.concatenate(pair) for pair in zip(self.places, other.places, strict=True)])

    def start_times(self) -> Integers:
        times = self.hops[0].edges.times
        return np.zeros(len(self), np.int64) if times is None else times[self.places[0]]

    def durations(self) -> Integers:
        """How long each chain takes with its best ending. Where chains have no duration this is 0."""
        if self.hops[0].edges.times is None or self.hops[-1].edges.times is None:
            return np.zeros(len(self), np.int64)
        return self.endings[len(self.places) - 1].end_times[self.places[-1]] - self.start_times()

    def best(self, most: int) -> "_Beginnings":
        """Keeps the beginnings with the best endings, in listing order."""
        # Sorting by every key is slow, so the two leading keys thin the field first.
        kept = (
            self.chosen(_may_be_among_first([self.durations(), self.start_times()], most)) if len(self) > most else self
        )
        return kept.chosen(order_by(kept.sort_keys())[:most])

    def sort_keys(self) -> list[Integers]:
        *earlier, latest = self.places
        nodes = [hop.edges.targets[places] for hop, places in zip(self.hops, earlier, strict=False)]
        origins, later_nodes = self.hops[0].edges.sources[self.places[0]], self.endings[len(earlier)].labels[latest]
        return [self.durations(), self.start_times(), origins, *nodes, later_nodes, *self.places]


def order_by(keys: Sequence[Integers]) -> Integers:
    return np.lexsort(list(reversed(keys)))


def _may_be_among_first(keys: Sequence[Integers], most: int) -> Mask:
    """Marks the rows that may be among the first `most`, as far as these keys can tell."""
    is_ahead, is_level = np.zeros(len(keys[0]), np.bool_), np.ones(len(keys[0]), np.bool_)
    for key in keys:
        room = most - int(is_ahead.sum())
        cut = np.partition(key[is_level], room - 1)[room - 1]
        is_ahead |= is_level & (key < cut)
        is_level &= key == cut
    return is_ahead | is_level


def first_chains(hops: Sequence[Hop], most: int) -> list[Integers]:
    """Lists the first `most` chains: for each hop, the number of each chain's edge there."""
    chains = _Beginnings(hops, _best_endings(hops), [np.arange(len(hops[0].edges))]).best(most)
    for _ in hops[1:]:
        chains = _extended(chains, most)
    return [hop.edges.numbers[places] for hop, places in zip(hops, chains.places, strict=True)]


def _extended(waiting: _Beginnings, most: int) -> _Beginnings:
    """The best beginnings that are one edge longer. `waiting` is in listing order."""
    depth = len(waiting.places)
    hop, following = waiting.hops[depth - 1], waiting.hops[depth].edges
    longest = int(waiting.durations()[-1]) if len(waiting) == most else None
    kept = replace(waiting, places=[np.empty(0, np.int64)] * (depth + 1))
    starts, stops = hop.starts[waiting.places[-1]], _stops_in_time(waiting, longest)
    done = 0
    while done < len(waiting):
        batch = slice(done, done + max(int(np.searchsorted(np.cumsum(stops[done:] - starts[done:]), EDGES_AT_ONCE)), 1))
        parents, positions = _spread_ranges(starts[batch], stops[batch])
        earlier, latest = waiting.chosen(batch).chosen(parents), hop.next_order[positions]
        goes_on = following.targets[latest] != hop.edges.sources[earlier.places[-1]]
        kept = kept.joined(replace(earlier, places=[*earlier.places, latest]).chosen(goes_on)).best(most)
        done = batch.stop
        if len(kept) == most and done < len(waiting) and _comes_before(kept, waiting, done):
            break
    return kept


def _comes_before(kept: _Beginnings, waiting: _Beginnings, place: int) -> bool:
    """Whether the last of `kept` is sure to be listed before every ending of `waiting` from `place` on."""
    shared_keys = 2 + len(waiting.places)
    last, coming = kept.chosen(slice(-1, None)), waiting.chosen(slice(place, place + 1))
    last_keys, coming_keys = ([int(key[0]) for key in each.sort_keys()[:shared_keys]] for each in (last, coming))
    depth = len(waiting.places) - 1
    targets = waiting.hops[depth].edges.targets
    return [*last_keys, targets[last.places[depth][0]]] < [*coming_keys, targets[coming.places[depth][0]]]


def _stops_in_time(beginnings: _Beginnings, longest: int | None) -> Integers:
    """Where each one's range of next edges ends, leaving out those too late for a chain of the `longest` duration."""
    depth = len(beginnings.places)
    hop, times = beginnings.hops[depth - 1], beginnings.hops[depth].edges.times
    stops = hop.stops[beginnings.places[-1]]
    if longest is None or times is None or any(each.edges.times is None for each in beginnings.hops):
        return stops
    later = beginnings.hops[depth].edges
    keys = later.departures[hop.next_order] * len(later) + hop.next_order
    latest = np.searchsorted(times, beginnings.start_times() + longest, side="right")
    return np.minimum(stops, np.searchsorted(keys, hop.edges.arrivals[beginnings.places[-1]] * len(later) + latest))


# One question about many ranges of an array at once. A range runs from its start to before its stop.


def _spread_ranges(starts: Integers, stops: Integers) -> tuple[Integers, Integers]:
    """Every position in every range, after the number of the range that it belongs to."""
    lengths = stops - starts
    owners = np.repeat(np.arange(len(starts)), lengths)
    return owners, np.arange(len(owners)) + (stops - np.cumsum(lengths))[owners]


def _least_avoiding(
    values: Integers, marks: Integers, starts: Integers, stops: Integers, avoided: Integers
) -> Integers:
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
