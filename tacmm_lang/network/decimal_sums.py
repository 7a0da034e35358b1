"""Adds and multiplies weights as the decimals that they print as, or 0.1 + 0.2 would break a true tie with 0.3.

Short decimals are worked on as whole numbers. Others are held as a double and its *rest*, the share by which the
decimal differs from it, and the result is rounded once. Both ways give the double nearest to the exact result, so no
row has any effect on the weight of another pair.
"""

import math
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.exact_numbers import exact_product, written_weight

Weights = NDArray[np.float64]

_EXACT_INTEGERS = 2.0**53
_MOST_DECIMALS = 15
_LEAST_POWER, _MOST_POWER = -300, 345
_PIECE = 1 << 14
"""So many numbers stay in a core's cache through the many passes that their rests take."""


def run_sums(weights: Weights, counts: NDArray[np.intp], *, mean: bool) -> Weights:
    """The sum, or the mean, of each run of `counts` weights. It is infinite where it overflows."""
    starts, divisors = np.cumsum(counts) - counts, counts if mean else np.ones(len(counts))
    with np.errstate(over="ignore"):
        if in_units := _in_decimal_units(weights, _EXACT_INTEGERS / counts.max()):
            return np.asarray(np.add.reduceat(in_units[0], starts) / (in_units[1] * divisors))
        powers = np.frexp(np.maximum.reduceat(weights, starts))[1] + np.frexp(counts)[1]
        # Each run now sums to less than 1, so parts that are rounded to the last bit of 1 add up exactly.
        small = np.ldexp(weights, -np.repeat(powers, counts))
        coarse = (small + 1) - 1
        fine = np.add.reduceat((small - coarse) + small * _rests(weights), starts)
        coarse = np.add.reduceat(coarse, starts)
        rough = coarse / divisors
        back, lost = exact_product(rough, divisors.astype(np.float64))
        return np.asarray(np.ldexp(rough + ((coarse - back) - lost + fine) / divisors, powers))


def scaled(factor: float, weights: Weights) -> Weights:
    """Each weight times `factor`, so that 3 times 0.1 is 0.3. It is infinite where it overflows."""
    if factor in (0, 1):
        return weights if factor else np.zeros(len(weights))
    exact = written_weight(factor)
    with np.errstate(over="ignore"):
        largest = max(exact.numerator, exact.denominator)
        if largest < _EXACT_INTEGERS and (in_units := _in_decimal_units(weights, _EXACT_INTEGERS / largest)):
            return in_units[0] * exact.numerator / (in_units[1] * exact.denominator)
        (mantissas, powers), (mantissa, power) = np.frexp(weights), math.frexp(factor)
        rough, lost = exact_product(mantissas, np.array([mantissa]))
        rests = _rests(weights) + float(exact / Fraction(factor) - 1)
        return np.asarray(np.ldexp(rough + (lost + rough * rests), powers + power))


def _in_decimal_units(weights: Weights, limit: float) -> tuple[Weights, float] | None:
    """Whole numbers and the power of ten that they are to be divided by, all below `limit`, if there are such."""
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if weights.max(initial=1) * scale >= min(limit, 1e15):
            break
        if all(np.array_equal(np.rint(part * scale) / scale, part) for part in (weights[:1000], weights)):
            return np.rint(weights * scale), scale
    return None


def _rests(weights: Weights) -> Weights:
    """For each weight, the share of itself by which the shortest decimal that prints as it is larger."""
    rests, (highs, lows, twos) = np.zeros(len(weights)), _powers_of_ten()
    for first in range(0, len(weights), _PIECE):
        open_rows = first + np.flatnonzero(weights[first : first + _PIECE] >= np.finfo(np.float64).tiny)
        for digits in (15, 16, 17):
            mantissas, powers = np.frexp(weights[open_rows])
            places = digits - 1 - np.floor(np.log10(weights[open_rows])).astype(np.intp)
            high, low, power = highs[places - _LEAST_POWER], lows[places - _LEAST_POWER], twos[places - _LEAST_POWER]
            # `whole + tail` is the weight with its decimal point moved behind that many digits.
            whole, tail = exact_product(mantissas, high)
            whole, tail = np.ldexp(whole, powers + power), np.ldexp(tail + mantissas * low, powers + power)
            beyond = (whole - np.rint(whole)) + tail
            found = (np.rint(beyond) - beyond) / whole
            rests[open_rows] = found
            open_rows = open_rows[mantissas + mantissas * found != mantissas]
    return rests


@cache
def _powers_of_ten() -> tuple[Weights, Weights, NDArray[np.intc]]:
    """Each power of ten as (high + low) times a power of two."""
    tens = [Fraction(10) ** places for places in range(_LEAST_POWER, _MOST_POWER)]
    powers = [ten.numerator.bit_length() - ten.denominator.bit_length() for ten in tens]
    near_one = [ten / Fraction(2) ** power for ten, power in zip(tens, powers, strict=True)]
    lows = [float(each - Fraction(float(each))) for each in near_one]
    return np.array([*map(float, near_one)]), np.array(lows), np.array(powers, dtype=np.intc)
