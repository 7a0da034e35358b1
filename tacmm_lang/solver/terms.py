"""Any factor as a flat sum of plain matrices, which is how every route reads it."""

from dataclasses import dataclass
from fractions import Fraction

from scipy.sparse import csr_array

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
    weight: Fraction
    plain: Plain
    transposed: bool


def decimal(number: float) -> Fraction:
    """The shortest decimal that prints as this float."""
    return Fraction(repr(float(number)))


def terms(factor: Factor, weight: Fraction = ONE, transposed: bool = False) -> list[Term]:
    """The terms of `factor`, without those of weight 0."""
    if isinstance(factor, Transposed):
        return terms(factor.factor, weight, not transposed)
    if isinstance(factor, WeightedSum):
        return [term for share, part in factor.terms for term in terms(part, weight * decimal(share), transposed)]
    return [Term(weight, factor, transposed)] if weight else []


def is_remote(factor: Factor) -> bool:
    """Whether any matrix in `factor` is held elsewhere."""
    plains = [term.plain for term in terms(factor)]
    return any(
        isinstance(each, Adjacency | Walk | Google) and not isinstance(each.matrix, csr_array) for each in plains
    )


def in_memory(matrix: Links) -> csr_array:
    """The entries of `matrix`, for the routes that remote matrices never take."""
    assert isinstance(matrix, csr_array)
    return matrix


def is_filter(factor: Factor) -> bool:
    return is_filter(factor.factor) if isinstance(factor, Transposed) else isinstance(factor, Diagonal)


def node_count(factor: Factor) -> int:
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
