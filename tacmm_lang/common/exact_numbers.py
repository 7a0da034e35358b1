"""Says which exact number a double stands for, and what the product of two doubles loses."""

from fractions import Fraction
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Doubles = NDArray[np.float64]

_MOST_SHORT_DIGITS = 15
_LARGEST_DENOMINATOR = 100_000


def decimal(number: float) -> Fraction:
    """The shortest decimal that prints as this double, so that 0.1 is one tenth."""
    return Fraction(repr(float(number)))


def written_weight(number: float) -> Fraction:
    """The number behind a weight in a scenario, which may be a quotient: the double nearest to 1/3 is one third."""
    if float(f"{number:.{_MOST_SHORT_DIGITS}g}") != number:
        quotient = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
        if quotient.numerator <= _LARGEST_DENOMINATOR and float(quotient) == number:
            return quotient
    return decimal(number)


def exact_product(left: "Doubles", right: "Doubles") -> tuple["Doubles", "Doubles"]:
    """The rounded product and its rounding error, by Dekker's method."""
    (left_high, left_low), (right_high, right_low) = _halves(left), _halves(right)
    rounded = left * right
    lost = ((left_high * right_high - rounded) + left_high * right_low + left_low * right_high) + left_low * right_low
    return rounded, lost


def _halves(values: "Doubles") -> tuple["Doubles", "Doubles"]:
    """Each value as the sum of two with at most 26 bits, whose products are exact."""
    stretched = values * (2.0**27 + 1)
    high = stretched - (stretched - values)
    return high, values - high
