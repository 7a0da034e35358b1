"""Any factor as a flat sum of plain matrices, which is how every route reads it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from scipy.sparse import csr_array

from tacmm_lang.common.fractions import written_weight
from tacmm_lang.solver.factors import (
    Adjacency,
    Diagonal,
    Factor,
    Google,
    Identity,
    Links,
    Transposed,
    Walk,
    WeightedSum,
)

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
