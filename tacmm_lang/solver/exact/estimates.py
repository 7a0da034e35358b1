"""Results that carry their own relative error, which holds entry by entry."""

from dataclasses import dataclass

from tacmm_lang.solver.exact.effort import Number
from tacmm_lang.solver.exact.graph import Numbers


@dataclass(frozen=True)
class Root:
    value: Number
    error: Number

    @property
    def low(self) -> Number:
        return self.value * (1 - self.error)

    @property
    def high(self) -> Number:
        return self.value * (1 + self.error)


@dataclass(frozen=True)
class Scores:
    values: Numbers
    error: Number
