"""What the cells of a column look like: times, row numbers, words or labels."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from tacmm_lang.values.dates import are_dates
from tacmm_lang.values.numbers import looks_like_quantity, looks_numeric

_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?([T ].*)?|\d\d?[-/.](\d\d?|[A-Za-z]{3})[-/.](\d\d){1,2}([, ].*)?|\d\d?:\d\d(:\d\d.*)?"
)
_TIMESTAMP = re.compile(r"([3-9]\d{8}|[12]\d{9})(\d{3}){0,3}(\.\d+)?|(19|20)\d\d([01]\d[0-3]\d)?")
_YEAR = re.compile(r"1[89]\d\d|20\d\d")
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,30}(\.[0-9]*)?([eE][-+]?[0-9]{1,2})?")
CLOCK = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)?\s*([AaPp]\.?[Mm]\.?)?")
_ADDRESS = re.compile(r"[^\s@]@[^\s@]")
_INCOMING = frozenset({"incoming", "in", "inbound", "received", "missed", "credit", "mt"})
_OUTGOING = frozenset({"outgoing", "out", "outbound", "sent", "dialled", "dialed", "debit", "mo"})
IN, OUT, NEITHER = -1, 1, 0
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_FAR_LARGER = 100
_MOST_RATING = 10
_LONG_RUN = 20
"""So many cells hardly rise, or count on by one, by chance."""


Kind = Literal["empty", "dates", "clock", "numbers", "addresses", "words"]


def kind_of(cells: Sequence[str]) -> Kind:
    """Tells what a column holds, from a sample of its filled cells."""
    if not cells:
        return "empty"
    if all(map(CLOCK.fullmatch, cells)):
        return "clock"
    if are_dates(cells):
        return "dates"
    if sum(map(looks_like_quantity, cells)) >= 0.9 * len(cells):
        return "numbers"
    return "addresses" if 2 * sum(bool(_ADDRESS.search(cell)) for cell in cells) >= len(cells) else "words"


def like_dates(cells: Sequence[str]) -> bool:
    """Whether the cells are written dates or times of day, which cannot be weights."""
    return bool(cells) and all(map(_DATE.fullmatch, cells))


def way_of(cell: str) -> int:
    """Tells whether a cell such as `SMS in` calls its row incoming or outgoing. With words of both kinds, neither."""
    words = {*re.findall(r"[^\W\d_]+", cell.lower())}
    if words.isdisjoint(_INCOMING | _OUTGOING):
        # Words may run together, as in `IncomingCall`. But `LinkedIn` is no direction.
        words = {word.lower() for word in _WORD.findall(cell) if len(word) > 3}
    return OUT * bool(words & _OUTGOING) + IN * bool(words & _INCOMING)


def like_directions(cells: Sequence[str]) -> bool:
    """Whether every cell says incoming or outgoing, and some say each."""
    return set(map(way_of, set(cells))) == {IN, OUT}


def like_years(cells: Sequence[str]) -> bool:
    return bool(cells) and all(map(_YEAR.fullmatch, cells))


def like_timestamps(cells: Sequence[str]) -> bool:
    """Whether the cells are dates, years, `20240314`, or a count of seconds since 1970."""
    return like_dates(cells) or (bool(cells) and all(map(_TIMESTAMP.fullmatch, cells)))


def like_distinct_moments(cells: Sequence[str]) -> bool:
    """Whether the cells are times to the minute or finer, of which few are equal."""
    is_exact = all(":" in cell or (cell.isdecimal() and len(cell) > 8) for cell in cells)
    return is_exact and len(set(cells)) > 0.9 * len(cells) and (like_timestamps(cells) or are_dates(cells))


def like_times(cells: Sequence[str], ends: Sequence[str]) -> bool:
    """Whether the cells are timestamps, keep rising, or are far larger than the cells of the ends."""
    if like_timestamps(cells):
        return True
    values = numbers(cells)
    if not values:
        return False
    largest_end = max(numbers(ends) or [1000])
    if _rises(values) and (len(values) >= _LONG_RUN or values[-1] >= min(1000, 10 * largest_end)):
        return True
    return sorted(values)[len(values) // 2] >= _FAR_LARGER * max(largest_end, 100)


def like_leading_times(first: Sequence[str], second: Sequence[str], third: Sequence[str]) -> bool:
    """Whether three columns are `time from to`. Rising is not enough: so do the sources of a sorted list."""
    if like_dates(first):
        return not like_dates(second)
    if like_the_same_nodes(first, second):
        return False
    if like_timestamps(first) and not like_years(first) and max(numbers(third), default=0) > _MOST_RATING:
        return all(map(str.isdecimal, [*second, *third]))
    if not like_the_same_nodes(second, third):
        return False
    if like_timestamps(first):
        return True
    times, ids = numbers(first), numbers([*second, *third])
    if len(times) < 4 or not _rises(times, distinct=2):
        return False
    return not ids or times[-1] > 10 * max(ids) or math.gcd(*map(int, times)) >= 10


def unlike_the_next_two(first: Sequence[str], second: Sequence[str], third: Sequence[str]) -> bool:
    """Whether the second and third columns look like the ends, and the first like times or row numbers."""
    values = numbers(first)
    if len(values) < 5 or not like_the_same_nodes(second, third):
        return False
    if like_row_numbers(first) or max(values) > 10 * max(numbers(second), default=math.inf):
        return True
    is_apart = not like_the_same_nodes(first, second) or 2 * _overlap(first, second) < _overlap(second, third)
    return _rises(values) and is_apart


def like_leading_layers(first: Sequence[str], second: Sequence[str], third: Sequence[str]) -> bool:
    """Whether three columns of numbers are `layer from to`: a few values in rising order, before two that are alike."""
    layers = numbers(first)
    is_few = 1 < len(set(layers)) < min(len(set(second)), 31) and 2 * len(set(layers)) <= len(layers)
    if not is_few or layers != sorted(layers) or not like_the_same_nodes(second, third):
        return False
    return not like_the_same_nodes(first, third) and 2 * _overlap(first, second) < _overlap(second, third)


def like_row_numbers(cells: Sequence[str]) -> bool:
    """Whether the cells count up by one for a good while, from 0 or 1."""
    start = cells[:_LONG_RUN]
    return len(start) >= 5 and any(start == [str(first + step) for step in range(len(start))] for first in (0, 1))


def like_words(cells: Sequence[str]) -> bool:
    """Whether there are cells, and none is a number."""
    return bool(cells) and not any(map(looks_numeric, cells))


def like_the_same_nodes(one: Sequence[str], other: Sequence[str]) -> bool:
    """Whether two columns both hold words, or both hold whole numbers of much the same size."""
    if like_words(one) and like_words(other):
        return True
    values, others = numbers(one), numbers(other)
    if not values or not others or not all(map(str.isdecimal, [*one, *other])):
        return False
    tops, bottoms = sorted([max(values), max(others)]), sorted([min(values), min(others)])
    return tops[1] <= 2 * tops[0] + 2 and bottoms[1] - bottoms[0] <= tops[1] / 2 + 1


def is_caption(cell: str, below: Sequence[str]) -> bool:
    """Whether the cell is a word above numbers or dates."""
    if not cell or not below or _is_figure(cell):
        return False
    return sum(map(_is_figure, below)) > 0.8 * len(below)


def numbers(cells: Sequence[str]) -> list[float]:
    """Returns the cells as numbers, or nothing unless every one is a plain number."""
    return list(map(float, cells)) if all(map(_PLAIN_NUMBER.fullmatch, cells)) else []


def _overlap(one: Sequence[str], other: Sequence[str]) -> float:
    """Returns the share of all values that both columns have."""
    return len({*one} & {*other}) / len({*one, *other})


def _is_figure(cell: str) -> bool:
    return looks_like_quantity(cell) or _DATE.fullmatch(cell) is not None


def _rises(values: Sequence[float], distinct: int = 3) -> bool:
    return len(set(values)) >= distinct and all(earlier <= later for earlier, later in pairwise(values))
