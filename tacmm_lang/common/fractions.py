"""Says which exact number a double stands for."""

from fractions import Fraction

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
