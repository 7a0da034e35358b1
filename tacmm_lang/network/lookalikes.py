"""Finds labels that a person would take for one, though they are different nodes."""

import unicodedata
from bisect import bisect_left

import numpy as np

from tacmm_lang.network.columns import sorted_column
from tacmm_lang.network.texts import Texts

Pairs = list[tuple[int, int]]


def differing_in_case(labels: Texts) -> Pairs:
    """Pairs of labels that differ only in letter case."""
    return _alike(labels, Texts(labels.block.lower(), labels.offsets).rewritten(labels.beyond_ascii(), str.casefold))


def differing_in_spaces(labels: Texts) -> Pairs:
    """Pairs of labels that differ only in their kinds of space, or in characters that cannot be seen."""
    suspects = labels.beyond_ascii() | labels.holding(b"\t\n\r")
    if b"  " in labels.block:
        suspects |= labels.matching(".*  .*")
    return _alike(labels, labels.rewritten(suspects, _with_plain_spaces))


def differing_in_point_zero(labels: Texts) -> Pairs:
    """Pairs such as `7` and `7.0`. pandas and R write the second for every id of a column that has a gap."""
    if b"." not in labels.block or b".0" not in labels.block:
        return []
    return _alike(labels, labels.rewritten(labels.matching(r"\d+\.0"), lambda label: label.removesuffix(".0")))


def differing_in_leading_zeros(labels: Texts) -> Pairs:
    """Pairs such as `007` and `7`. The labels must be in order."""
    start, end = bisect_left(labels, "00"), bisect_left(labels, "0:")
    if start == end:
        return []
    padded = np.zeros(len(labels), dtype=np.bool_)
    padded[start:end] = labels.between(start, end).matching(r"\d+")
    return _alike(labels, labels.rewritten(padded, lambda label: label.lstrip("0") or "0"))


def with_unseen_shown(label: str) -> str:
    """Spells out each odd space and invisible character, as `<U+00A0>`."""
    return "".join(
        f"<U+{ord(each):04X}>" if _is_unseen(each) or (each.isspace() and each != " ") else each for each in label
    )


def _is_unseen(character: str) -> bool:
    return unicodedata.category(character) == "Cf" or character in "\ufe0e\ufe0f"


def _with_plain_spaces(label: str) -> str:
    if not label.isprintable():
        label = "".join(each for each in label if not _is_unseen(each))
    return " ".join(label.split())


def _alike(labels: Texts, simplified: Texts) -> Pairs:
    if simplified.block == labels.block:
        return []
    groups = sorted_column(simplified)
    if len(groups.texts) == len(labels):
        return []
    order = np.argsort(groups.codes, kind="stable")
    repeats = np.flatnonzero(np.diff(groups.codes[order]) == 0)
    return list(zip(order[repeats].tolist(), order[repeats + 1].tolist(), strict=True))
