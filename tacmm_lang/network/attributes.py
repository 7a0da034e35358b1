"""A value for each node or each edge."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.columns import Codes, united
from tacmm_lang.network.texts import Integers, Mask, Texts


@dataclass(frozen=True, eq=False)
class Attribute:
    codes: Codes
    """Into `texts`; -1 where the value is missing."""
    texts: Texts
    values: NDArray[np.float64] | None
    """The number that each of `texts` spells, if all of them spell one."""

    @cached_property
    def numbers(self) -> NDArray[np.float64] | None:
        return None if self.values is None else np.append(self.values, np.nan)[self.codes]

    def rows(self, which: Mask | Integers | slice) -> "Attribute":
        return Attribute(self.codes[which], self.texts, self.values)

    def spread(self, places: Integers, size: int) -> "Attribute":
        """Row i moves to `places[i]`, and the other places are missing."""
        codes = np.full(size, -1, dtype=np.int32)
        given = self.codes >= 0
        codes[places[given]] = self.codes[given]
        return Attribute(codes, self.texts, self.values)

    def overlaid(self, later: "Attribute") -> tuple["Attribute", Mask]:
        """The values of both, with `later` on top, and where that hides a different value."""
        texts, places = united([self.texts, later.texts])
        below, above = (np.append(to, np.int32(-1))[each.codes] for to, each in zip(places, (self, later), strict=True))
        differs = (below != above) & (below >= 0) & (above >= 0)
        values = None
        if self.values is not None and later.values is not None:
            values = np.empty(len(texts))
            values[places[0]], values[places[1]] = self.values, later.values
            differs &= self.numbers != later.numbers
        return Attribute(np.where(above >= 0, above, below), texts, values), differs
