"""One lap round the ring, with a measure of how far the vector that it started from is from standing still."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tacmm_lang.solver.factors import Vector
from tacmm_lang.solver.krylov import EPSILON
from tacmm_lang.solver.operators import lap
from tacmm_lang.solver.products import Product, distance, in_pieces

FULL_PRECISION_BELOW = 5_000
"""With fewer nodes, a solve goes on to the last digit. With more, it stops near the tolerance."""
NEGLIGIBLE = 1e-280
"""A score below this may have lost digits to underflow."""
# At a fixed point of the rounded arithmetic a lap would change nothing. This rounds otherwise, so that rounding shows.
_OFF_SCALE = 0.7303


@dataclass(frozen=True)
class Lap:
    """The rankings after one lap, and how far it moved r_0."""

    rankings: list[Vector]
    sums: list[float]
    """What each step multiplied the total score by."""
    change: float
    """The L1 distance between r_0 before and after."""
    spread: float
    """The greatest ratio of a node's score after to its score before, less the least. Infinite if a 0 came or went."""


def measured_lap(steps: Sequence[Product], vector: Vector) -> Lap:
    """Go round once from an r_0 that sums to 1."""
    rankings, sums = lap(steps, _OFF_SCALE * vector)
    sums[-1] /= _OFF_SCALE
    after, rounding = rankings[0], 2 * len(steps) * EPSILON
    pieces = np.array(in_pieces(lambda piece: _compared(after[piece], vector[piece]), len(vector)))
    spread = float(pieces[:, 0].max() - pieces[:, 1].min()) if all(sums) else math.inf
    return Lap(rankings, sums, float(pieces[:, 2].sum()) + rounding, spread + 2 * rounding)


def _compared(after: Vector, before: Vector) -> tuple[float, float, float]:
    """The greatest ratio of the two, the least, and the L1 distance."""
    if not np.array_equal(after > 0, before > 0):
        return math.inf, 0.0, distance(after, before)
    ratios = after + NEGLIGIBLE
    ratios /= before + NEGLIGIBLE
    return ratios.max(), ratios.min(), distance(after, before)


def least_positive(vector: Vector) -> float:
    """The least score above 0 in a ranking, or 1 if there is none."""
    return float((vector + (vector == 0)).min())
