"""Tests on columns of text. Each looks at a distinct text once, however many rows have it."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from tacmm_lang.network import Labels
from tacmm_lang.network.columns import united
from tacmm_lang.network.texts import MANY, Mask, Texts, mask_of, tested_in_parts
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.runtime.truth import RELATIONS, Truth, by_code, truth_of

_ARROW_TESTS = {
    "==": "equal",
    "!=": "not_equal",
    "<": "less",
    "<=": "less_equal",
    ">": "greater",
    ">=": "greater_equal",
}


def containing(column: TextColumn, part: str) -> Truth:
    """Which rows hold `part`, in any letter case."""
    wanted = _folded(part)

    def test(texts: Texts) -> Mask:
        return _holding(Texts(texts.block.lower(), texts.offsets).rewritten(texts.beyond_ascii(), _folded), wanted)

    return by_code(tested_in_parts(as_texts(column.texts), test), column.codes)


def compared_with_text(relation: str, column: TextColumn, text: str) -> Truth:
    """Compares each row with one text, by code point."""
    texts = as_texts(column.texts)

    def test(some: Texts) -> Mask:
        if len(texts) < MANY:
            return np.fromiter((RELATIONS[relation](each, text) for each in some), np.bool_, len(some))
        import pyarrow.compute as pc

        return mask_of(getattr(pc, _ARROW_TESTS[relation])(some.to_arrow(), Texts.of([text]).to_arrow()[0]))

    return by_code(tested_in_parts(texts, test), column.codes)


def compared_columns(relation: str, left: TextColumn, right: TextColumn) -> Truth:
    """Compares two columns row by row, by code point."""
    first, second = left.codes, right.codes
    if not (isinstance(left.texts, Labels) and isinstance(right.texts, Labels)):
        # Labels are sorted already. Other texts get their places in one sorted list of both.
        _, places = united([as_texts(left.texts), as_texts(right.texts)])
        first, second = (np.append(to, -1)[codes] for to, codes in zip(places, (first, second), strict=True))
    return truth_of(RELATIONS[relation](first, second), (first < 0) | (second < 0))


def first_not_like(column: TextColumn, pattern: str) -> str | None:
    """The text of the first row that does not match a pattern as a whole. None if all do."""
    texts = as_texts(column.texts)
    rows = np.flatnonzero(np.append(~texts.matching(pattern), False)[column.codes])
    return texts[int(column.codes[rows[0]])] if len(rows) else None


def as_texts(texts: Sequence[str] | Labels) -> Texts:
    return texts.texts if isinstance(texts, Labels) else texts if isinstance(texts, Texts) else Texts.of(texts)


def _folded(text: str) -> str:
    """A spelling that is the same for any letter case, any way to encode an accent, and a no-break space."""
    return unicodedata.normalize("NFC", text.casefold()).replace("\xa0", " ").replace("\u202f", " ")


def _holding(texts: Texts, part: str) -> Mask:
    """Finds where the part's first and last bytes stand at the right distance, and then tests those between."""
    wanted, letters = part.encode(errors="backslashreplace"), np.frombuffer(texts.block, np.uint8)
    holds = np.full(len(texts), not wanted)
    if 0 < len(wanted) <= len(letters):
        last = len(wanted) - 1
        starts = np.flatnonzero((letters[: len(letters) - last] == wanted[0]) & (letters[last:] == wanted[last]))
        for position in range(1, last):
            starts = starts[letters.take(starts + position) == wanted[position]]
        following = np.searchsorted(texts.offsets, starts, side="right")
        holds[following[starts + last < texts.offsets[following]] - 1] = True
    return holds
