"""A value for each node or each edge."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.columns import Codes, united
from tacmm_lang.network.date_columns import Dates, DateStyle, dates_of, looks_like_dates
from tacmm_lang.network.texts import Integers, Mask, Texts
from tacmm_lang.workers.arrays import picked


@dataclass(frozen=True, eq=False)
class Attribute:
    codes: Codes
    """For each row, the place of its value in `texts`; -1 where the value is missing."""
    texts: Texts
    values: NDArray[np.float64] | None
    """The number that each of `texts` spells, if all of them spell one."""
    date_style: DateStyle = field(default_factory=DateStyle)
    _dates_of_texts: list[Dates | None] = field(default_factory=list)
    """Filled on first use. Every selection of these rows shares it, so the texts are read as dates only once."""

    @cached_property
    def numbers(self) -> NDArray[np.float64] | None:
        """The number in each row, or NaN. None unless the attribute is numeric."""
        return None if self.values is None else np.append(self.values, np.nan)[self.codes]

    @property
    def has_value(self) -> Mask:
        """Which rows are not missing. Among numbers, a word such as `unknown` keeps its text but has no value."""
        return self.codes >= 0 if self.numbers is None else ~np.isnan(self.numbers)

    def text(self, row: int) -> str | None:
        code = int(self.codes[row])
        return None if code < 0 else self.texts[code]

    def dates(self) -> Dates | None:
        """The date in each row. None unless the attribute holds dates."""
        if not self._dates_of_texts:
            is_dates = self.values is None and looks_like_dates(self.texts)
            self._dates_of_texts.append(dates_of(self.texts, self.date_style) if is_dates else None)
        found = self._dates_of_texts[0]
        # ISO dates among other words still compare soundly as text.
        return None if found is None or (found.is_iso and found.times.fault) else found.by_code(self.codes)

    def rows(self, which: Mask | Integers | slice) -> "Attribute":
        return replace(self, codes=picked(self.codes, which))

    def spread(self, places: Integers, size: int) -> "Attribute":
        """Moves row i to `places[i]`, one of `size`. Of rows that meet there, the first with a value counts."""
        codes = np.full(size, -1, dtype=np.int32)
        for which in (self.codes >= 0, self.has_value):
            given = np.flatnonzero(which)[::-1]
            codes[places[given]] = self.codes[given]
        return replace(self, codes=codes)

    def differs_from(self, other: "Attribute") -> Mask:
        """Where both have a value, and not the same one. They must share their texts."""
        ours, theirs = (self.codes, other.codes) if self.numbers is None else (self.numbers, other.numbers)
        differs: Mask = (ours != theirs) & self.has_value & other.has_value
        return differs

    def overlaid(self, later: "Attribute") -> tuple["Attribute", Mask]:
        """The values of both, with `later` on top, and where that hides a different value."""
        below, above = sharing_texts([self, later])
        return replace(
            above, codes=np.where(above.has_value | (below.codes < 0), above.codes, below.codes)
        ), below.differs_from(above)


def sharing_texts(attributes: Sequence[Attribute]) -> list[Attribute]:
    """The same attributes over one list of texts, so that their codes can be mixed."""
    if all(each.texts is attributes[0].texts for each in attributes):
        return list(attributes)
    texts, places = united([each.texts for each in attributes])
    values = np.empty(len(texts)) if all(each.values is not None for each in attributes) else None
    codes = []
    for attribute, to in zip(attributes, places, strict=True):
        codes.append(np.append(to, np.int32(-1))[attribute.codes])
        if values is not None:
            values[to] = attribute.values
    styles = {(each.date_style.zone, each.date_style.order) for each in attributes}
    style = attributes[-1].date_style if len(styles) == 1 else replace(attributes[-1].date_style, order=None)
    return [Attribute(each, texts, values, style) for each in codes]
