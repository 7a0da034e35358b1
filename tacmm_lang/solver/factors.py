"""The matrices of a ring, as descriptions: each route builds the numbers it needs from them.

Every float stands for the shortest decimal that prints as it, so 0.1 is one tenth where digits decide a tie.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Vector = NDArray[np.float64]

MOST_DOUBT = 1e-3
"""A value that is next to nothing may be off by many times itself, but then it hardly moves a root."""


class RemoteMatrix(Protocol):
    """A square matrix of weights whose entries are held elsewhere, so that the solver can only multiply by it."""

    @property
    def shape(self) -> tuple[int, int]: ...

    def multiply(self, vector: Vector, transposed: bool) -> Vector:
        """The matrix, or its transpose, times `vector`, as a new array. It must be summed in doubles."""

    def row_sums(self) -> Vector:
        """The total weight of each row. The solver does not change the array."""

    def weight_range(self) -> tuple[float, float]:
        """The least and the greatest weight above 0, or (0, 0) if there is none."""


Links = csr_array | RemoteMatrix


@dataclass(frozen=True, eq=False)
class Adjacency:
    """A matrix whose entry (i, j) is the weight of i -> j.

    It must be square and sorted, with no repeats, and every stored entry must be above 0.
    """

    matrix: Links


@dataclass(frozen=True, eq=False)
class Walk:
    """`matrix` with each non-empty row scaled to sum 1."""

    matrix: Links


@dataclass(frozen=True, eq=False)
class Google:
    """The walk on `matrix` with probability `damping`, else a jump. Jumps and empty rows go to the seeds."""

    matrix: Links
    damping: float = 0.85
    seeds: Vector | None = None
    """A weight for each node, not yet scaled to sum 1. None: all nodes alike."""


@dataclass(frozen=True, eq=False)
class Diagonal:
    """A filter. As a factor of a ring it gets no τI."""

    values: Vector
    errors: Vector | float = 0.0
    """How far each value may be from the truth, if it was computed."""

    @property
    def doubts(self) -> Vector:
        """The share of itself by which each value may be off, up to `MOST_DOUBT`."""
        with np.errstate(all="ignore"):
            return np.where(self.values > 0, np.minimum(np.nan_to_num(self.errors) / self.values, MOST_DOUBT), 0)


@dataclass(frozen=True, eq=False)
class Identity:
    size: int


@dataclass(frozen=True, eq=False)
class Transposed:
    factor: "Factor"


@dataclass(frozen=True, eq=False)
class WeightedSum:
    """A sum of factors with weights of 0 or more. It is one matrix, so it gets one τI, even if a term is a filter."""

    terms: tuple[tuple[float, "Factor"], ...]


Factor = Adjacency | Walk | Google | Diagonal | Identity | Transposed | WeightedSum
