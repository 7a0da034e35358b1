"""Finds the rows of a listing in their files: one row for a message, or all of them for the records of a layer."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate

from tacmm_lang.diagnostics import Span
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.network.texts import Integers

Place = Callable[[int], Span]
"""Where a row is in its file, with the text of its line. It may be slow: it is called only for a message."""


@dataclass(frozen=True)
class RowPlaces:
    """A `Place` that can also give the file and line of all its rows at once."""

    one: Place
    every: Callable[[], RecordPlaces]

    def __call__(self, row: int) -> Span:
        return self.one(row)


def every_place(place: Place) -> RecordPlaces | None:
    """Returns the file and line of each row. None for rows that come from no file."""
    return place.every() if isinstance(place, RowPlaces) else None


def remembering(place: Place) -> Place:
    """The same place, whose lines are found only once. In an irregular table, that means splitting its rows again."""
    return RowPlaces(place.one, cache(place.every)) if isinstance(place, RowPlaces) else place


def on_lines(file: str, lines: Callable[[], Integers | Sequence[int]], one: Place) -> Place:
    """Makes the place of rows in one file, whose `lines` are worked out only if they are needed."""
    return RowPlaces(one, lambda: RecordPlaces.in_file(file, lines()))


def chosen_place(place: Place, rows: Integers) -> Place:
    """Makes the place of a selection of rows."""

    def one(row: int) -> Span:
        return place(int(rows[row]))

    if not isinstance(place, RowPlaces):
        return one
    every = place.every
    return RowPlaces(one, lambda: every().chosen(rows))


def joined_place(places: Sequence[Place], lengths: Sequence[int]) -> Place:
    """Makes the place of several listings' rows, put end to end."""
    starts = [0, *accumulate(lengths)]

    def one(row: int) -> Span:
        index = bisect_right(starts, row) - 1
        return places[index](row - starts[index])

    def every() -> RecordPlaces:
        pairs = zip(places, lengths, strict=True)
        return RecordPlaces.joined([every_place(each) or RecordPlaces.consecutive("", 0, size) for each, size in pairs])

    return RowPlaces(one, every)
