"""Numbers for people to read."""

import math
from collections.abc import Sequence
from itertools import pairwise

MISSING = "-"
_DIGITS = 4
_MOST_DIGITS = 10


def number(value: float, digits: int = _DIGITS) -> str:
    return column([value], digits)[0]


def column(values: Sequence[float], digits: int = _DIGITS) -> list[str]:
    """With the same decimals throughout. A value too small for those is never shown as 0."""
    present = [abs(value) for value in values if not math.isnan(value)]
    largest = max(present, default=0)
    whole = all(float(value).is_integer() for value in present)
    decimals = 0 if whole else max(digits - 1 - math.floor(math.log10(largest)), 0)

    def shown(value: float) -> str:
        if math.isnan(value):
            return MISSING
        if value == 0:
            return "0"
        if not 1e-4 <= largest < 1e12:
            return f"{value:.{digits - 1}e}"
        return f"{value:.1e}" if abs(value) < 10.0**-decimals else f"{value:,.{decimals}f}"

    return list(map(shown, values))


def telling_digits(values: Sequence[float], ranks: Sequence[int]) -> int:
    """Enough to show why one row ranks above the next."""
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
    """Never rounds up to 100% or down to 0%, which would sound surer than the data."""
    if math.isnan(share):
        return MISSING
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}"
