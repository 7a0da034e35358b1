"""One lap round the ring, with a measure of how far the vector that it started from is from standing still."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tacmm_lang.solver.factors import Vector
from tacmm_lang.solver.krylov import EPSILON
from tacmm_lang.solver.operators import lap
from tacmm_lang.solver.products import Product, distance

FULL_PRECISION_BELOW = 5_000
"""With fewer nodes, a solve goes on to the last digit. With more, it stops near the tolerance."""
NEGLIGIBLE = 1e-280
"""A score below this may have lost digits to underflow."""
# At a fixed point of the rounded arithmetic a lap would change nothing. This rounds otherwise, so that rounding shows.
_OFF_SCALE = 0.7303


@dataclass(frozen=True)
class Lap:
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
    spread = math.inf
    if all(sums) and np.array_equal(after > 0, vector > 0):
        ratios = (after + NEGLIGIBLE) / (vector + NEGLIGIBLE)
        spread = float(ratios.max() - ratios.min()) + 2 * rounding
    return Lap(rankings, sums, distance(after, vector) + rounding, spread)


def least_positive(vector: Vector) -> float:
    """The least entry above 0, or 1 if there is none."""
    return float(np.where(vector > 0, vector, 1.0).min())
