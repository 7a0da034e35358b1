"""Trims cells and puts them in Unicode's normal form C, so that labels which look the same are the same."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from tacmm_lang.network.columns import Column, sorted_column
from tacmm_lang.network.texts import LazyTexts, Texts
from tacmm_lang.readers.tables.rows import trimmed


def cleaned(column: Column) -> Column:
    """Trims and normalises each cell. Cells that become equal get the same code."""
    return all_cleaned([column])[0]


def all_cleaned(columns: Sequence[Column]) -> list[Column]:
    """Cleans several columns. Those that share their texts go on sharing them."""
    changes = {key: _changes(texts) for key, texts in {id(each.texts): each.texts for each in columns}.items()}
    return [new.rows(column.codes) if (new := changes[id(column.texts)]) else column for column in columns]


def clean_texts(texts: Texts) -> Texts:
    """Trims and normalises each text. Returns this very object if all are clean."""
    if isinstance(texts, LazyTexts) or not texts.block:  # Lazy texts are cleaned as they are spelt out.
        return texts
    block, starts, ends = np.frombuffer(texts.block, np.uint8), texts.offsets[:-1], texts.offsets[1:]
    first, last = block.take(starts, mode="clip"), block.take(ends - 1, mode="clip")
    is_filled = starts < ends
    suspects = (np.minimum(first, last) <= ord(" ")) & is_filled
    if (is_spaced := (first == ord(" ")) & is_filled).any():
        # One space after a separator is common, and is taken off in bulk.
        suspects &= ~is_spaced | (np.minimum(block.take(starts + 1, mode="clip"), last) <= ord(" "))
        texts = Texts.gathered(texts.block, starts + is_spaced, ends - starts - is_spaced)
    suspects |= texts.beyond_ascii()
    return texts.rewritten(suspects, lambda text: unicodedata.normalize("NFC", trimmed(text)))


def _changes(texts: Texts) -> Column | None:
    """Returns the clean form of each text, or None if all are clean."""
    clean = clean_texts(texts)
    return None if clean is texts else sorted_column(clean)
