"""Makes scores equal that differ only by their error, so that rounding never makes an order."""

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.solver.factors import Vector

_ROUNDING = 8 * np.finfo(np.float64).eps
_WIDEST_TIE = 1e-9
"""No tie is wider than this share of the largest score, so that a poor solve cannot flatten a ranking."""


def merge_ties(values: Vector, error: float | Vector) -> Vector:
    """`values`, with each group that is equal to within `error` set to the value of its middle member.

    `error` bounds how far each value may be from the truth. Any two members of a group differ by no more than their
    two errors. An exact 0, an infinity and NaN stay as they are.
    """
    merged = np.array(values, dtype=np.float64)
    finite = np.isfinite(merged)
    levels, level_of = np.unique(merged[finite], return_inverse=True)
    if len(levels) < 2:
        return merged
    reach = np.full(len(levels), _WIDEST_TIE / 2 * np.abs(levels).max())
    errors = np.fmax(np.broadcast_to(error, merged.shape)[finite], 0)
    with np.errstate(over="ignore"):
        np.minimum.at(reach, level_of, errors + _ROUNDING * np.abs(merged[finite]))
        starts = _group_starts(levels, reach)
    sizes = np.diff(starts, append=len(levels))
    merged[finite] = np.repeat(levels[starts + sizes // 2], sizes)[level_of]
    return merged


def _group_starts(levels: Vector, reach: Vector) -> NDArray[np.intp]:
    """Cut the sorted `levels` into runs whose intervals, level ± reach, all have a point in common."""
    low, high = levels - reach, levels + reach
    gap_before = np.diff(levels, prepend=levels[0])
    is_start = np.ones(len(levels), dtype=bool)
    is_start[1:] = (low[1:] > high[:-1]) | (levels[1:] == 0) | (levels[:-1] == 0)
    unsettled = np.arange(len(levels))
    while len(unsettled):
        starts = np.flatnonzero(is_start[unsettled])
        sizes = np.diff(starts, append=len(unsettled))
        too_long = np.maximum.reduceat(low[unsettled], starts) > np.minimum.reduceat(high[unsettled], starts)
        gaps = np.where(is_start[unsettled], 0, gap_before[unsettled])
        # Every gap near the widest is cut at once, so the rounds are few however long the chain is.
        wide = gaps >= np.repeat(np.maximum.reduceat(gaps, starts), sizes) / 2
        in_long_chain = np.repeat(too_long, sizes)
        is_start[unsettled[wide & in_long_chain]] = True
        unsettled = unsettled[in_long_chain]
    return np.flatnonzero(is_start)
