"""Cells are text, trimmed and NFC-normalised."""

import unicodedata

import numpy as np

from tacmm_lang.network.columns import Column, sorted_column
from tacmm_lang.readers.tables.records import trimmed


def cleaned(column: Column) -> Column:
    texts = column.texts
    if not texts.block:
        return column
    block = np.frombuffer(texts.block, np.uint8)
    first, last = block.take(texts.offsets[:-1], mode="clip"), block.take(texts.offsets[1:] - 1, mode="clip")
    suspects = (np.minimum(first, last) <= ord(" ")) | texts.beyond_ascii()
    clean = texts.rewritten(suspects, lambda text: unicodedata.normalize("NFC", trimmed(text)))
    if clean is texts:
        return column
    distinct = sorted_column(clean)
    return Column(distinct.codes[column.codes], distinct.texts)
