"""A value for every node, or for every edge of a layer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.wording import nearest
from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.measures.ties import merge_ties
from tacmm_lang.network import Attribute, Labels
from tacmm_lang.network.texts import Texts
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.solver import Vector

_MOST_CANDIDATES = 20_000
_ROUNDING_NOISE = 1e-12
_IDENTIFIER = re.compile(r"[-+]?0\d|\+|\d{16,}$")


@dataclass(frozen=True, eq=False)
class Cells:
    """Numbers, texts, or for a numeric attribute both. A condition is 1, 0 or, where it is undefined, NaN."""

    numbers: Vector | None
    error: Vector | float = 0.0
    """How far each number may be from the truth."""
    texts: TextColumn | None = None

    @staticmethod
    def of_attribute(attribute: Attribute) -> "Cells":
        return Cells(attribute.numbers, texts=TextColumn(attribute.codes, attribute.texts))

    @property
    def values(self) -> Vector:
        assert self.numbers is not None
        return self.numbers

    @property
    def missing(self) -> NDArray[np.bool_]:
        return self.texts.codes < 0 if self.texts else np.isnan(self.values)

    @property
    def reads_as_text(self) -> bool:
        """Whether to show the texts: there are no numbers, or a number would lose something, as `007` would."""
        return self.numbers is None or bool(self.texts and any(map(_IDENTIFIER.match, self.texts.texts)))

    def levelled(self) -> Vector:
        """The numbers, with those that are equal to the solver's accuracy made exactly equal."""
        return merge_ties(self.values, self.error)

    def without_noise(self) -> Vector:
        """The numbers, with those that differ only by rounding made exactly equal. None moves by more than that."""
        return merge_ties(self.values, np.fmin(self.error, _ROUNDING_NOISE * np.abs(self.values)))

    def positions(self) -> Vector:
        """Each number's rank from the top, with ties as in 1, 2, 2, 4. NaN where the number is missing."""
        levelled = self.levelled()
        order = np.argsort(-levelled)
        positions = np.empty(len(order))
        positions[order] = ranks_of(levelled[order])
        return np.where(np.isnan(levelled), np.nan, positions)


def ranks_of(falling: Vector) -> NDArray[np.int64]:
    """Rank values that are sorted from the top. Equal ones share a rank, and so do the missing ones at the end."""
    is_new = np.ones(len(falling), dtype=bool)
    is_new[1:] = (falling[1:] != falling[:-1]) & ~np.isnan(falling[:-1])
    return np.maximum.accumulate(np.where(is_new, np.arange(1, len(falling) + 1), 0))


def find_text(texts: Sequence[str] | Labels, text: str) -> int | None:
    """The index of `text`, or None. A no-break space that was pasted into a scenario also matches a plain one."""
    for spelling in (text, text.strip().replace("\xa0", " ").replace("\u202f", " ")):
        if isinstance(texts, Labels | Texts):
            if (index := texts.find(spelling)) is not None:
                return index
        elif spelling in texts:
            return texts.index(spelling)
    return None


def nearest_text(texts: Sequence[str] | Labels, text: str) -> str | None:
    """The text that `text` is most likely a misspelling of. Among very many, only those that start alike are tried."""
    if len(texts) <= _MOST_CANDIDATES:
        return nearest(text, texts)
    folded = text.casefold()
    alike = [each for each in texts if each[:2].casefold() == folded[:2] and abs(len(each) - len(text)) <= 2]
    alike.sort(key=lambda each: -sum(map(str.__eq__, each.casefold(), folded)))
    return nearest(text, alike[:_MOST_CANDIDATES])


def node_index(labels: Labels, label: str, span: Span) -> int:
    """The number of the node with this label. Raises an error that suggests the nearest label if there is none."""
    index = find_text(labels, label)
    if index is None:
        match = nearest_text(labels, label)
        hint = f"Did you mean `{match}`?" if match else "Labels are matched exactly, as the data files spell them."
        raise TacmmError(error("unknown-node", f"There is no node `{label}`.", hint, span))
    return index
