"""What a measure's declaration consists of. Loads no numerics."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from tacmm_lang.diagnostics import Diagnostic


@dataclass(frozen=True)
class Setting:
    """A named argument or a ring's option: one of `choices` if there are any, else a number in `bounds`, or seeds."""

    name: str
    default: float | str | None
    """With None, a measure's function is given None where the user wrote nothing."""
    summary: str
    choices: tuple[str, ...] = ()
    bounds: tuple[float, float] = (0, math.inf)
    above_zero: bool = False
    below_top: bool = False
    """The upper bound itself is not allowed."""

    @property
    def usage(self) -> str:
        """How a signature shows it. A choice without a default behaves as its first choice."""
        unset = self.choices[0] if self.choices else "{...}"
        return f"{self.name} = {unset if self.default is None else self.default}"

    def allows(self, number: float) -> bool:
        low, high = self.bounds
        excluded = (self.above_zero and number <= 0) or (self.below_top and number == high)
        return low <= number <= high and not excluded

    @property
    def allowed(self) -> str:
        """The bounds in words, such as "at least 0 and below 1"."""
        low, high = self.bounds
        limits = ["above 0"] if self.above_zero else [f"at least {low}"] if low > -math.inf else []
        if high < math.inf:
            limits.append(f"below {high}" if self.below_top else f"at most {high}")
        return " and ".join(limits) or "a number"


def _no_conflicts(_given: Mapping[str, object]) -> Iterable[tuple[str, Diagnostic]]:
    return ()


@dataclass(frozen=True)
class Measure:
    """A ready-made measure: what it takes, and where it is computed."""

    name: str
    summary: str
    function: str | None = None
    """`module.function` in this package. It takes the layers, then each setting by name, and gives a `Measured`."""
    explainer: str | None = None
    """`module.function` that takes a `Question` and gives an `Answer`. Without one, `explain` shows the summary."""
    settings: tuple[Setting, ...] = ()
    for_each: str | None = None
    """A faster way through many sets of seeds: `module.function` of the layers, the sets and the other settings."""
    least_layers: int = 1
    several_layers: bool = False
    """It takes any number of layers from `least_layers` up, rather than exactly that many."""
    ring: tuple[tuple[Literal["A", "G"], bool], ...] = ()
    """For a measure that is a ring's first ranking: each matrix's letter, and whether it is transposed."""
    conflicts: Callable[[Mapping[str, object]], Iterable[tuple[str, Diagnostic]]] = _no_conflicts
    """Given the settings that the user wrote, the name of each that does not fit the others, with its error."""

    @property
    def signature(self) -> str:
        layers = ["layer"] * self.least_layers + ["..."] * self.several_layers
        return f"{self.name}({', '.join([*layers, *(setting.usage for setting in self.settings)])})"

    def takes(self, layer_count: int) -> bool:
        return layer_count == self.least_layers or (self.several_layers and layer_count > self.least_layers)
