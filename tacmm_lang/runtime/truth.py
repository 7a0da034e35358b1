"""Conditions with three values, in one byte each.

FALSE, MISSING and TRUE rise in that order, so `and` is a minimum and `or` a maximum. A missing side then matters only
where the other side does not settle the answer.
"""

import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.solver import Vector

Truth = NDArray[np.int8]
FALSE, MISSING, TRUE = np.int8(0), np.int8(1), np.int8(2)

RELATIONS: Mapping[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def truth_of(holds: Mask, missing: Mask | None = None) -> Truth:
    """The truth of each row, from where a test holds and where it has no answer."""
    truth: Truth = holds.astype(np.int8) * TRUE
    if missing is not None:
        truth[missing] = MISSING
    return truth


def by_code(holds: Mask, codes: Integers) -> Truth:
    """Spreads an answer for each distinct text over the rows. A code of -1 is a missing text."""
    return np.append(truth_of(holds), MISSING)[codes]


def from_numbers(values: Vector) -> Truth:
    """The reverse of `as_numbers`."""
    return truth_of(values == 1, np.isnan(values))


def as_numbers(truth: Truth) -> Vector:
    """1, 0, or NaN where it is missing."""
    return np.array([0.0, np.nan, 1.0])[truth]
