"""What the solver is asked for, and what it answers."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.solver.factors import Vector

Regime = Literal["simple", "tied", "nilpotent", "unknown"]
"""It is "unknown" where the effort ran out before the classes were told apart, or remote matrices hide it."""

LEAST_SCORE = sys.float_info.min
"""Stands for any score that is above 0 but too small for a double, so that 0 always means that nothing arrives."""
NO_IDEA = 2.0
"""The error of a ranking about which nothing is known: two vectors that each sum to 1 are at most 2 apart in L1."""


@dataclass(frozen=True)
class Settings:
    """The options of a ring."""

    tau: float | None = None
    """Stop at this τ. None: take the limit."""
    tolerance: float = 1e-9
    method: Literal["auto", "ladder"] = "auto"


@dataclass(frozen=True)
class Rung:
    """One τ of the ladder: the iterations spent on it, and the L1 change from the rung before."""

    tau: float
    iterations: int
    change: float


@dataclass(frozen=True, eq=False)
class Solution:
    """The rankings of a ring, and how far to trust them."""

    rankings: tuple[Vector, ...]
    """r_s for each factor of the word, each summing to 1. A score that is 0 by structure is exactly 0."""
    regime: Regime
    """The regime of M(0), whatever the settings."""
    eigenvalue: float | None
    """The Perron root of M(0), or of M(τ) at a fixed τ. None where no double holds it, or it was not found."""
    error: float
    """How far, in L1, the worst ranking may be from its true value."""
    tied_count: int = 0
    """How many classes share the largest root."""
    tied_nodes: tuple[NDArray[np.intp], ...] = ()
    """The nodes of the first few of those classes."""
    tie_is_proved: bool = True
    """False where those classes are only too close to tell apart with the work allowed."""
    shared_by_start: bool = False
    """Unconnected parts tie for every τ, so the uniform start shared the score among them."""
    trace: tuple[Rung, ...] = ()
    relative_error: float = math.inf
    """How far any one score may be from its true value, as a share of that score."""
    filter_doubt: float = 0.0
    """Above 0 where classes were taken as tied because a computed filter may be off by this share of itself."""

    def node_errors(self, slot: int) -> Vector:
        """How far each node's score in `rankings[slot]` may be from its true value."""
        scores = self.rankings[slot]
        if self.relative_error >= 1:
            return np.full(len(scores), self.error)
        return np.minimum(self.relative_error * scores, self.error)


class EmptyRingError(Exception):
    """The filters of a ring leave no score on any node."""


class UnprovedRingError(Exception):
    """Products alone could not show that one class leads, and the ring's matrices are remote, so nothing else can."""


def as_double(eigenvalue: Fraction) -> float | None:
    """`eigenvalue` as a double, or None if it is too large or too small for one."""
    return float(eigenvalue) if not eigenvalue or sys.float_info.min <= eigenvalue <= sys.float_info.max else None
