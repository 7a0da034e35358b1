"""Lets each block read a column as the whole column would be read.

One cell can decide that a column is text, or that its commas are decimal marks. So each piece names the few cells that
could decide such things, and every block reads its own cells together with those.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from tacmm_lang.network import Attribute
from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.numbers import attribute_of, numbers_of, two_readings

_MOST_OF_A_KIND = 40
"""More than there are spellings of a missing number, so that a real word is among them if there is one."""


def witnesses(texts: Texts) -> list[str]:
    """A few of the texts, which are read in the same way as all of them."""
    start = Texts.of(texts[: 2 * _MOST_OF_A_KIND])
    if np.count_nonzero(np.isnan(numbers_of(start, ".")) & np.isnan(numbers_of(start, ","))) >= _MOST_OF_A_KIND:
        return list(start)
    kinds = []
    for mark in ".," if b"," in texts.block or b"." in texts.block else ".":
        is_number = np.isfinite(numbers_of(texts, mark))
        kinds += [np.flatnonzero(is_number)[:1], np.flatnonzero(~is_number)[:_MOST_OF_A_KIND]]
    if b"," in texts.block:
        kinds.append(np.flatnonzero(two_readings(texts, ","))[:1])
    return texts.take(np.unique(np.concatenate(kinds)))


def pooled(lists: Iterable[Sequence[str]]) -> list[str]:
    """The witnesses of all pieces together."""
    return witnesses(Texts.of(sorted({text for each in lists for text in each})))


def attribute_beside(column: Column, others: Sequence[str], mark: str | None, usual_mark: str) -> Attribute:
    """Reads a column as if it also had the cells `others`."""
    lacking = [text for text in others if column.texts.find(text) is None]
    return attribute_of(Column(column.codes, Texts.joined([column.texts, Texts.of(lacking)])), mark, usual_mark)
