"""The bound on work, and the arithmetic that the work is done in."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import gmpy2

from tacmm_lang.progress import Advance

Number = Any
"""An mpq or an mpfr. Neither overflows, so weights and errors of any size can be held."""

GUARD_BITS = 64


class OutOfReachError(Exception):
    """The work needed is beyond the bound."""


class Effort:
    """Work is counted, in about microseconds, and never timed: a busy machine must give the same answer."""

    def __init__(self, allowance: float, advance: Advance) -> None:
        self.left = allowance
        self._advance = advance

    def spend(self, work: float) -> None:
        if work > self.left:
            raise OutOfReachError
        self.left -= work
        self._advance(work / 1e6)


@dataclass(frozen=True)
class Arithmetic:
    effort: Effort
    bits: int = 128
    doubles: bool = True
    """Large classes are tried in doubles first."""

    def active(self) -> AbstractContextManager[object]:
        context: AbstractContextManager[object] = gmpy2.context(precision=self.bits + GUARD_BITS)
        return context

    @property
    def unit(self) -> Number:
        return gmpy2.exp2(-self.bits)

    @property
    def operation_cost(self) -> float:
        return float(0.2 + (self.bits / 2500) ** 1.55)
