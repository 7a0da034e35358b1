"""Numbers as people write them: with a decimal point or comma, and perhaps with their thousands grouped."""

import re

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network import Attribute
from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import MANY, Mask, Texts

_SIGN = "[-+−]?"
_NO_VALUE = r"(?i:|n/?a|#n/a|nan|null|none|-|\?)"
_FIRST_FEW = 20
"""One word among so many cells shows that a column is text, with no look at the rest."""
_OTHER = {".": ",", ",": "."}


def _plain(mark: str) -> str:
    return rf"[-+]?(\d+([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?"


def _any_spelling(mark: str) -> str:
    return rf"−?{_plain(mark)}|{_SIGN}[1-9]\d{{0,2}}([{_OTHER[mark]} '’\xa0{chr(0x202F)}]\d\d\d)+([{mark}]\d*)?"


def two_readings(texts: Texts, mark: str) -> Mask:
    """Tells which texts are like `1,234`, where the mark may end the units or the thousands."""
    return texts.matching(rf"{_SIGN}[1-9]\d{{0,2}}[{mark}]\d\d\d")


def decimal_mark(texts: Texts, usual: str) -> str | None:
    """Finds the mark under which the most texts are numbers. None if nothing settles what `1,234` means."""
    if b"," not in texts.block and usual == ".":
        return "."
    with_point, with_comma = (np.count_nonzero(texts.matching(_any_spelling(mark))) for mark in ".,")
    if with_point != with_comma:
        return "." if with_point > with_comma else ","
    if not two_readings(texts, ",").any():
        return "."
    return "," if usual == "," else None


def numbers_of(texts: Texts, mark: str) -> NDArray[np.float64]:
    """Reads each text as a number, or as NaN if it is none."""
    values = np.full(len(texts), np.nan)
    is_plain = texts.matching(_plain(mark))
    plain = texts if is_plain.all() else texts.subset(np.flatnonzero(is_plain))
    values[is_plain] = _floats(Texts(plain.block.replace(b",", b"."), plain.offsets))
    if not is_plain.all():
        rest = np.flatnonzero(texts.matching(_any_spelling(mark)) & ~is_plain)
        bare = (re.sub(rf"[^-+\deE{mark}]", "", text.replace("−", "-")) for text in texts.take(rest))
        values[rest] = [
            float(text.replace(",", ".")) if "--" not in text and "-+" not in text else np.nan for text in bare
        ]
    return values


def attribute_of(column: Column, chosen_mark: str | None, usual: str) -> Attribute:
    """Makes an attribute. It is numeric if every cell is a number, empty, or a word for no value such as `NA`."""
    texts = column.texts
    if not Texts.of(texts[:_FIRST_FEW]).matching("|".join([_NO_VALUE, *map(_any_spelling, ".,")])).all():
        return text_attribute(column)
    mark = chosen_mark or decimal_mark(texts, usual)
    values = numbers_of(texts, mark) if mark else np.full(len(texts), np.nan)
    kept = np.isfinite(values)
    is_numeric = (kept | texts.matching(_NO_VALUE)).all() and (kept.any() or not texts.block)
    return _attribute(column, kept, values) if is_numeric else text_attribute(column)


def text_attribute(column: Column) -> Attribute:
    """Makes an attribute of text, which is missing where a cell is empty."""
    return _attribute(column, column.texts.offsets[1:] > column.texts.offsets[:-1], None)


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
