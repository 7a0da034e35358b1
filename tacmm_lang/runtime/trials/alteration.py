"""What every alteration must say about itself, and the simplest one."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from tacmm_lang.network import Layer
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.semantics import plan


class Alteration:
    """One way to change the data. It is small, and gives the same result in any process."""

    noun: ClassVar[str] = "trials"
    """What several of its kind are called."""
    starts_from_original: ClassVar[bool] = False
    """Whether a ring starts from its solution on the unaltered data, which must then always be known."""
    keeps_looked_up_layers: ClassVar[bool] = False
    """Whether `since` and `until` see their layers unaltered."""

    def replaces(self, part: plan.Plan) -> bool:
        """Whether `layer` or `cells` gives this plan a new result. What is built on it is then computed anew."""
        raise NotImplementedError

    def spares(self, part: plan.Plan) -> bool:
        """Whether this plan keeps its result, even if it is built on one that is replaced."""
        return False

    def brings(self, part: plan.Plan) -> bool:
        """Whether this plan belongs to the trial alone, so that its result goes with the trial."""
        return False

    def layer(self, original: Evaluator, layer: plan.Layer) -> Layer:
        """The new edges of a layer that it replaces."""
        raise NotImplementedError

    def cells(self, original: Evaluator, value: plan.Value) -> Cells:
        """The new cells of a value that it replaces."""
        raise NotImplementedError


@dataclass(frozen=True)
class Replacement(Alteration):
    """A score or an attribute has another value at some nodes, as when a known case is left out."""

    named: plan.Value
    nodes: tuple[int, ...]
    value: float = 0.0

    def replaces(self, part: plan.Plan) -> bool:
        return part.key == self.named.key

    def cells(self, original: Evaluator, value: plan.Value) -> Cells:
        before = original.nodes.numbers(value)
        numbers = before.values.copy()
        numbers[list(self.nodes)] = self.value
        if before.texts is None:
            return replace(before, numbers=numbers)
        # An attribute can also be compared as text, so the nodes take the spelling of another that has this value.
        alike = np.flatnonzero(before.values == self.value)
        codes = before.texts.codes.copy()
        codes[list(self.nodes)] = codes[alike[0]] if len(alike) else -1
        return replace(before, numbers=numbers, texts=replace(before.texts, codes=codes))
