"""A value for every node, or for every edge of a layer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.wording import listed, nearest
from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.measures.ties import merge_ties
from tacmm_lang.network import Attribute, Labels
from tacmm_lang.network.texts import Integers, Texts
from tacmm_lang.network.times import Times
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.solver import Vector

_MOST_CANDIDATES = 20_000
_ROUNDING_NOISE = 1e-12
_IDENTIFIER = re.compile(r"[-+]?0\d|\+|\d{16,}$|[-−\d.,'’\seE+]*+(?:.|(?<=-))")
"""Matches the texts that say more than their number: `007`, `+44`, a long id, `$20`, `(5)` or `unknown`."""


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

    @staticmethod
    def of_times(times: Times) -> "Cells":
        """Times as ISO texts."""
        _, firsts, codes = np.unique(times.instants, return_index=True, return_inverse=True)
        texts = [times.iso(row) or "" for row in firsts.tolist()]
        return Cells(None, texts=TextColumn(np.where(times.missing, -1, codes), texts))

    def rows(self, which: Integers | slice) -> "Cells":
        """The cells of some rows, in the order given."""
        return Cells(
            None if self.numbers is None else self.numbers[which],
            self.error[which] if isinstance(self.error, np.ndarray) else self.error,
            self.texts and TextColumn(self.texts.codes[which], self.texts.texts),
        )

    @property
    def values(self) -> Vector:
        assert self.numbers is not None
        return self.numbers

    @property
    def missing(self) -> NDArray[np.bool_]:
        return self.texts.codes < 0 if self.numbers is None and self.texts else np.isnan(self.values)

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


def matches(texts: Texts, prefix: str) -> Integers:
    """Returns the indices of the texts that start with `prefix`, in any case.

    If there are none, a later word may start with it: `skil` finds `Jeff Skilling` and `jeff.skilling@enron.com`.
    """
    pattern = "".join(map(_in_any_case, prefix))
    at_start = np.flatnonzero(texts.matching(f"{pattern}.*"))
    return at_start if len(at_start) else np.flatnonzero(texts.matching(rf".*[ .,_@(\-]{pattern}.*"))


def _in_any_case(character: str) -> str:
    """Spells one character so that Python's `re` and RE2 read it alike."""
    cases = {each for each in (character, character.lower(), character.upper()) if len(each) == 1}
    escaped = (rf"\x{ord(each):02x}" if each.isascii() else each for each in sorted(cases))
    return f"[{''.join(escaped)}]"


def node_index(labels: Labels, label: str, span: Span) -> int:
    """The number of the node with this label. Raises an error that suggests the nearest label if there is none."""
    index = find_text(labels, label)
    if index is None:
        alike = matches(labels.texts, label) if len(label) > 2 else np.zeros(0, dtype=np.intp)
        meant = labels.take(alike[:3]) or list(filter(None, [nearest_text(labels, label)]))
        hint = "Labels are matched exactly, as the data files spell them."
        if meant:
            hint = f"Did you mean {listed([f'`{each}`' for each in meant], 'or', total=max(len(alike), 1))}?"
        raise TacmmError(error("unknown-node", f"There is no node `{label}`.", hint, span))
    return index
