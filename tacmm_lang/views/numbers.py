"""Spells numbers for people to read."""

import math
from collections.abc import Sequence
from itertools import pairwise

MISSING = "-"
_DIGITS = 4
_MOST_DIGITS = 10
_MOST_EXACT_DECIMALS = 3


def number(value: float, digits: int = _DIGITS) -> str:
    """Spells one number with `digits` significant digits, or whole if it is."""
    return column([value], digits)[0]


def column(values: Sequence[float], digits: int = _DIGITS) -> list[str]:
    """Spells numbers with the same decimals throughout. A value too small for those is never shown as 0."""
    sizes = [abs(float(value)) for value in values if math.isfinite(value)]
    largest = max(sizes, default=0)
    decimals = 0 if all(map(float.is_integer, sizes)) else max(digits - 1 - math.floor(math.log10(largest)), 0)
    # Amounts of money are shown whole, since 9,999.99 is not 10,000.
    exact = (places for places in range(_MOST_EXACT_DECIMALS + 1) if all(round(size, places) == size for size in sizes))
    decimals = max(decimals, next(exact, 0))
    if 1e-4 <= largest < 1e12:
        # Whole numbers of four digits are often years or ports.
        grouping = "," if decimals or largest >= 10_000 else ""
        usual, smallest = f"{grouping}.{decimals}f", 10.0**-decimals
    else:
        usual, smallest = f".{digits - 1}e", 0.0
    return [
        MISSING if value != value else "0" if value == 0 else format(value, ".1e" if abs(value) < smallest else usual)
        for value in values
    ]


def telling_digits(values: Sequence[float], ranks: Sequence[int]) -> int:
    """How many digits it takes to show why each row ranks above the next."""
    for digits in range(_DIGITS, _MOST_DIGITS):
        texts = column(values, digits)
        if all(a != b or above == below for (a, above), (b, below) in pairwise(zip(texts, ranks, strict=True))):
            return digits
    return _MOST_DIGITS


def percent(share: float) -> str:
    if math.isnan(share):
        return MISSING
    return "<0.1%" if 0 < share < 0.0005 else f"{100 * share:.1f}%"


def coefficient(value: float) -> str:
    return MISSING if math.isnan(value) else f"{value:.3f}"


def whole_percent(share: float) -> str:
    """Spells a share as a whole percentage. It never rounds to 100% or 0%, which would sound surer than the data."""
    if math.isnan(share):
        return MISSING
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}"
