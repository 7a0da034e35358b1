"""The matrices of a ring, as descriptions, and each as a flat sum of plain matrices, which is how every route reads it.

Every float stands for the shortest decimal that prints as it, so 0.1 is one tenth where digits decide a tie.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.common.exact_numbers import written_weight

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


Plain = Adjacency | Walk | Google | Diagonal | Identity
ONE = Fraction(1)


@dataclass(frozen=True)
class Term:
    """One plain matrix of a sum, with its exact weight."""

    weight: Fraction
    plain: Plain
    transposed: bool


def terms(factor: Factor, weight: Fraction = ONE, transposed: bool = False) -> list[Term]:
    """The terms of `factor`, without those of weight 0."""
    if isinstance(factor, Transposed):
        return terms(factor.factor, weight, not transposed)
    if isinstance(factor, WeightedSum):
        return [
            term for share, part in factor.terms for term in terms(part, weight * written_weight(share), transposed)
        ]
    return [Term(weight, factor, transposed)] if weight else []


def is_remote(factor: Factor) -> bool:
    """Whether any matrix in `factor` is held elsewhere."""
    matrices = [term.plain.matrix for term in terms(factor) if not isinstance(term.plain, Diagonal | Identity)]
    return not all(isinstance(matrix, csr_array) for matrix in matrices)


def pagerank_steps(word: Sequence[Factor]) -> list[Google]:
    """The word's Google matrices, if it is made of nothing but damped G^T. Otherwise an empty list."""
    alone = [flat[0] for flat in map(terms, word) if len(flat) == 1]
    plains = [term.plain for term in alone if term.transposed and term.weight == 1]
    googles = [plain for plain in plains if isinstance(plain, Google) and plain.damping < 1]
    return googles if len(googles) == len(word) else []


def in_memory(matrix: Links) -> csr_array:
    """The entries of `matrix`, for the routes that remote matrices never take."""
    assert isinstance(matrix, csr_array)
    return matrix


def filter_of(factor: Factor) -> Diagonal | None:
    """The filter, if `factor` is a `D` on its own, which gets no τI."""
    if isinstance(factor, Transposed):
        return filter_of(factor.factor)
    return factor if isinstance(factor, Diagonal) else None


def node_count(factor: Factor) -> int:
    """The number of rows of `factor`."""
    match factor:
        case Transposed():
            return node_count(factor.factor)
        case WeightedSum():
            return node_count(factor.terms[0][1])
        case Diagonal():
            return len(factor.values)
        case Identity():
            return factor.size
        case _:
            return int(factor.matrix.shape[0])
