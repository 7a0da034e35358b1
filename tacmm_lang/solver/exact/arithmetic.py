"""Numbers in many digits: their precision, the bound on the work, and results that carry their own relative error."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.progress import Advance

Number = Any
"""An mpq or an mpfr. Neither overflows, so weights and errors of any size can be held."""
Numbers = NDArray[np.object_]

GUARD_BITS = 64


class OutOfReachError(Exception):
    """The work needed is beyond the bound."""


class Effort:
    """The work that is left, in about microseconds. It is counted, not timed, so a busy machine answers alike."""

    def __init__(self, allowance: float, advance: Advance) -> None:
        self.left = allowance
        self._advance = advance

    def spend(self, work: float) -> None:
        """Pay for `work` before doing it. Raises OutOfReachError if too little is left."""
        if work > self.left:
            raise OutOfReachError
        self.left -= work
        self._advance(work / 1e6)


@dataclass(frozen=True)
class Arithmetic:
    """The precision that one attempt works in, and the effort that it draws on."""

    effort: Effort
    bits: int = 128
    doubles: bool = True
    """Large classes are tried in doubles first."""

    def active(self) -> AbstractContextManager[object]:
        """A context in which gmpy2 works at this precision, with some bits to spare."""
        context: AbstractContextManager[object] = gmpy2.context(precision=self.bits + GUARD_BITS)
        return context

    @property
    def unit(self) -> Number:
        """The relative error that this precision stands for."""
        return gmpy2.exp2(-self.bits)

    @property
    def operation_cost(self) -> float:
        """The work of one multiplication and addition."""
        return float(0.2 + (self.bits / 2500) ** 1.55)


@dataclass(frozen=True)
class Root:
    """A Perron root, and the share of itself by which it may be off."""

    value: Number
    error: Number

    @property
    def low(self) -> Number:
        return self.value * (1 - self.error)

    @property
    def high(self) -> Number:
        return self.value * (1 + self.error)


@dataclass(frozen=True)
class StateScores:
    """A score for each state, and the share of itself by which any of them may be off."""

    values: Numbers
    error: Number
