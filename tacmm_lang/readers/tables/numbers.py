"""Reads whole columns as numbers or amounts, and settles their decimal mark."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network import Attribute
from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import MANY, Mask, Texts
from tacmm_lang.values.missing import MISSING_WORD, is_missing_word
from tacmm_lang.values.numbers import (
    ambiguous_number,
    amount_of,
    any_number,
    clashing_currencies,
    has_decimal_point,
    looks_numeric,
    plain_number,
)

_FIRST_FEW = 20
"""One word among so many cells shows that a column is text, with no look at the rest."""
_NUMBER_BYTES = b"0123456789.,+eE"


class Amounts(NamedTuple):
    """Texts that may be amounts of money."""

    numbers: Texts
    """Each text without its currency, and with a minus for its brackets."""
    currencies: dict[str, int]
    """Each currency that was written, with the place of the first text in it."""

    def decimal_mark(self, usual: str) -> str | None:
        """Finds the mark under which the most texts are numbers. None if nothing settles what `1,234` means."""
        texts = self.numbers
        if b"," not in texts.block and usual == "." and not self.currencies:
            return "."
        with_point, with_comma = (np.count_nonzero(texts.matching(any_number(mark))) for mark in ".,")
        if with_point != with_comma:
            return "." if with_point > with_comma else ","
        if usual == "." and self.currencies and all(map(has_decimal_point, self.currencies)):
            return "."
        if not two_readings(texts, ",").any():
            return None if self.currencies and two_readings(texts, ".").any() else "."
        return "," if usual == "," else None


def without_currencies(texts: Texts) -> Amounts:
    """Takes the currency and the brackets off each text that is an amount. Others stay as they are."""
    if not texts.block.translate(None, _NUMBER_BYTES):
        return Amounts(texts, {})
    is_other = ~texts.matching(rf"[-+]?[\d.,]*|{plain_number('.')}|[\d:]*")
    currencies: dict[str, int] = {}
    places = iter(np.flatnonzero(is_other).tolist())

    def number(text: str) -> str:
        place, amount = next(places), amount_of(text)
        if amount and amount.currency:
            currencies.setdefault(amount.currency, place)
        return amount.number if amount else text

    return Amounts(texts.rewritten(is_other, number), currencies)


def two_readings(texts: Texts, mark: str) -> Mask:
    """Tells which texts are like `1,234`, where the mark may end the units or the thousands."""
    return texts.matching(ambiguous_number(mark))


def numbers_of(texts: Texts, mark: str) -> NDArray[np.float64]:
    """Reads each text as a number, or as NaN if it is none."""
    values = np.full(len(texts), np.nan)
    is_plain = texts.matching(plain_number(mark))
    plain = texts if is_plain.all() else texts.subset(np.flatnonzero(is_plain))
    values[is_plain] = _floats(Texts(plain.block.replace(b",", b"."), plain.offsets))
    if not is_plain.all():
        rest = np.flatnonzero(texts.matching(any_number(mark)) & ~is_plain)
        bare = (re.sub(rf"[^-+\deE{mark}]", "", text.replace("−", "-")) for text in texts.take(rest))
        values[rest] = [
            float(text.replace(",", ".")) if "--" not in text and "-+" not in text else np.nan for text in bare
        ]
    return values


def attribute_of(column: Column, chosen_mark: str | None, usual: str) -> Attribute:
    """Makes an attribute. It is numeric if every cell is a number, an amount, empty, or a word such as `NA`.

    Amounts in two currencies are text, and so are numbers whose decimal mark is not settled.
    """
    texts = column.texts
    if not all(
        looks_numeric(each) or not each or is_missing_word(each) or amount_of(each) for each in texts[:_FIRST_FEW]
    ):
        return text_attribute(column)
    amounts = without_currencies(texts)
    mark = chosen_mark or amounts.decimal_mark(usual)
    if not mark or clashing_currencies(amounts.currencies):
        return text_attribute(column)
    values = numbers_of(amounts.numbers, mark)
    kept = np.isfinite(values)
    if kept.all():
        return _attribute(column, kept, values)
    if not (kept | texts.matching(f"|{MISSING_WORD}")).all() or (texts.block and not kept.any()):
        return text_attribute(column)
    # Beside amounts or `unknown`, each word keeps its text though it has no number, so that `== "unknown"` finds it.
    keeps_words = amounts.numbers is not texts or texts.matching("(?i:unknown)").any()
    return _attribute(column, ~texts.is_empty if keeps_words else kept, np.where(kept, values, np.nan))


def text_attribute(column: Column) -> Attribute:
    """Makes an attribute of text, which is missing where a cell is empty."""
    return _attribute(column, ~column.texts.is_empty, None)


def _attribute(column: Column, kept: Mask, values: NDArray[np.float64] | None) -> Attribute:
    if kept.all():
        return Attribute(column.codes, column.texts, values)
    codes = np.where(kept, np.cumsum(kept, dtype=np.int32) - 1, np.int32(-1))[column.codes]
    return Attribute(codes, column.texts.subset(np.flatnonzero(kept)), None if values is None else values[kept])


def _floats(texts: Texts) -> NDArray[np.float64]:
    if len(texts) >= MANY:
        try:
            return np.frombuffer(texts.to_arrow().cast("float64").buffers()[1], np.float64, len(texts))
        except ValueError:
            pass  # Some versions of pyarrow refuse a plus sign or a number out of range.
    return np.fromiter(map(float, texts), np.float64, len(texts))
