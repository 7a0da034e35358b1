"""Results that carry their own relative error, which holds entry by entry."""

from dataclasses import dataclass

from tacmm_lang.solver.exact.effort import Number
from tacmm_lang.solver.exact.graph import Numbers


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
class Scores:
    """A score for each state, and the share of itself by which any of them may be off."""

    values: Numbers
    error: Number
