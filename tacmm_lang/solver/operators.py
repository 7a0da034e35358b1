"""A ring's factors as products in doubles. No product of matrices is formed, and no Google matrix is dense."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.common.exact_numbers import decimal
from tacmm_lang.solver.factors import (
    ONE,
    Adjacency,
    Diagonal,
    Factor,
    Google,
    Identity,
    Links,
    Term,
    Transposed,
    Vector,
    Walk,
    filter_of,
    node_count,
    terms,
)
from tacmm_lang.solver.products import Product, dot, in_pieces, product, with_data

# Weights within this factor of 1 cannot overflow in one step, so their matrix needs no scaled copy.
SAFE = 2.0**100


@dataclass(frozen=True)
class _Part:
    """One term of a factor. It is `scale` times `multiply`, with entries from `least` to about `most`, or 0."""

    multiply: Product
    scale: Fraction
    least: Fraction
    most: Fraction


class ScaledFactor:
    """A factor and its τI, divided by `scale(tau)` so that no weight overflows."""

    def __init__(self, factor: Factor) -> None:
        self.parts = [part for term in terms(factor) if (part := _part(term)).most]
        self.perturbed = not filter_of(factor)
        self.most = max((part.most for part in self.parts), default=Fraction(0))
        self.least = min((part.least for part in self.parts), default=Fraction(0))

    def scale(self, tau: float) -> Fraction:
        """What the step is divided by."""
        most = max(self.most, Fraction(tau if self.perturbed else 0))
        return ONE if not most or 1 / 1024 < most < 1024 else most

    def at(self, tau: float) -> Product:
        """The product with the factor plus τI, over its scale."""
        scale = self.scale(tau)
        shares = [(float(part.scale / scale), part.multiply) for part in self.parts]
        if tau and self.perturbed:
            shares.append((float(Fraction(tau) / scale), lambda vector: vector))
        if len(self.parts) == len(shares) == 1 and shares[0][0] == 1:
            return shares[0][1]
        return lambda vector: sum((share * multiply(vector) for share, multiply in shares), np.zeros(len(vector)))


class RingOperator:
    """The steps of a word, ready to be applied at any τ."""

    def __init__(self, word: Sequence[Factor]) -> None:
        self.word = word
        self.size = node_count(word[0])
        self.steps = [ScaledFactor(factor) for factor in word]

    @property
    def doubt(self) -> float:
        """The share by which the errors of computed filters may move a root."""
        plains = [term.plain for factor in self.word for term in terms(factor)]
        return sum(float(each.doubts.max()) for each in plains if isinstance(each, Diagonal) and np.any(each.errors))

    def at(self, tau: float) -> list[Product]:
        """The product with each step at this τ."""
        return [step.at(tau) for step in self.steps]


def lap(steps: Sequence[Product], vector: Vector) -> tuple[list[Vector], list[float]]:
    """Go once round the ring from r_0. Returns each ranking scaled to sum 1 (or all 0), and its sum before that."""
    rankings, sums = [], []
    for step in reversed(steps):
        vector = step(vector)
        sums.append(float(vector.sum()))
        vector /= sums[-1] or 1.0
        rankings.append(vector)
    return rankings[::-1], sums[::-1]


def apply(factor: Factor, vector: Vector) -> Vector:
    """Multiply `vector` by `factor` once, with no τ and no scaling."""
    total = np.zeros(len(vector))
    for part in (_part(term, few_uses=True) for term in terms(factor)):
        exponent = part.scale.numerator.bit_length() - part.scale.denominator.bit_length()
        total += np.ldexp(float(part.scale / Fraction(2) ** exponent) * part.multiply(vector), exponent)
    return total


def row(factor: Factor, node: int) -> Vector:
    """One row of `factor` at τ = 0, dense."""
    unit = np.zeros(node_count(factor))
    unit[node] = 1.0
    return apply(Transposed(factor), unit)


def jump_shares(google: Google) -> Vector:
    """Where a jump lands: a share for each node, summing to 1. The array must not be changed."""
    if google.seeds is None:
        return np.broadcast_to(1 / node_count(google), node_count(google))
    shares: Vector = google.seeds / google.seeds.max()
    shares /= shares.sum()
    return shares


def _part(term: Term, few_uses: bool = False) -> _Part:
    """Prepare the product with one term, scaled if its weights could overflow."""
    plain, scale = term.plain, 1.0
    match plain:
        case Identity():
            multiply: Product = np.copy
            least, most = ONE, ONE
        case Diagonal():
            least, most = _extremes(plain.values[plain.values > 0])
            scale = float(most) or 1.0
            values = plain.values / scale
            multiply = partial(np.multiply, values)
        case Adjacency(matrix=matrix):
            if isinstance(matrix, csr_array):
                least, most = _extremes(matrix.data)
                if most and not 1 / SAFE < most < SAFE:
                    scale = float(most)
                    matrix = with_data(matrix, matrix.data / scale)
            else:
                least, most = map(Fraction, matrix.weight_range())
            multiply = _links(matrix, term.transposed, few_uses)
        case Walk():
            walker = Walker(plain.matrix)
            multiply, least, most = (
                walker.step(term.transposed, few_uses),
                walker.least,
                Fraction(bool(walker.filled.any())),
            )
        case Google():
            walker = Walker(plain.matrix, plain.damping)
            multiply = with_jumps(walker.step(term.transposed, few_uses), walker, plain, term.transposed)
            least, most = least_entry(walker, plain), ONE
    return _Part(multiply, term.weight * Fraction(scale), term.weight * least, term.weight * most)


def _extremes(weights: Vector) -> tuple[Fraction, Fraction]:
    return (Fraction(weights.min()), Fraction(weights.max())) if len(weights) else (Fraction(0), Fraction(0))


class Walker:
    """The walk on a matrix, kept as its links and the share of a node's score that each unit of weight carries."""

    def __init__(self, matrix: Links, damping: float = 1.0) -> None:
        if isinstance(matrix, csr_array):
            least, most = _extremes(matrix.data)
            if most and not 1 / SAFE < least <= most < SAFE:
                matrix = _over_row_peaks(matrix)
            is_unweighted = least == most == 1
            sums = np.diff(matrix.indptr) if is_unweighted else product(matrix, few_uses=True)(np.ones(matrix.shape[1]))
        else:
            least, most = map(Fraction, matrix.weight_range())
            sums = matrix.row_sums()
        self.matrix, self.filled = matrix, sums > 0
        # An empty row is divided by 1, and then set to 0. Masks would be several times slower.
        self.shares: Vector = np.add(sums, ~self.filled, dtype=np.float64)
        np.divide(damping, self.shares, out=self.shares)
        self.shares *= self.filled
        self.least = least / most if most else ONE
        """About the least entry of the walk."""

    def step(self, transposed: bool, few_uses: bool = False) -> Product:
        """The product with the walk, times the damping."""
        shares, links = self.shares, _links(self.matrix, transposed, few_uses)
        return (lambda vector: links(shares * vector)) if transposed else lambda vector: shares * links(vector)


def _over_row_peaks(matrix: csr_array) -> csr_array:
    """`matrix` with each row divided by its greatest entry, so that no row's sum overflows."""
    lengths = np.diff(matrix.indptr)
    peaks = np.maximum.reduceat(matrix.data, matrix.indptr[:-1][lengths > 0])
    return with_data(matrix, matrix.data / np.repeat(peaks, lengths[lengths > 0]))


def _links(matrix: Links, transposed: bool, few_uses: bool = False) -> Product:
    if isinstance(matrix, csr_array):
        return product(matrix, transposed, few_uses)
    return partial(matrix.multiply, transposed=transposed)


def with_jumps(walk: Product, walker: Walker, google: Google, transposed: bool) -> Product:
    """The product with a Google matrix, given the product with its damped walk."""
    jumps: Vector = walker.filled.astype(np.float64)
    jumps *= float(1 - decimal(google.damping))
    jumps += ~walker.filled
    landings = jump_shares(google)
    collect, spread = (jumps, landings) if transposed else (landings, jumps)
    is_even = transposed and google.seeds is None

    def multiply(vector: Vector) -> Vector:
        result = walk(vector)
        # In pieces, as one running sum over a million nodes would lose digits.
        jumping = math.fsum(in_pieces(lambda piece: dot(collect[piece], vector[piece]), len(vector)))
        result += jumping * (spread[0] if is_even else spread)
        return result

    return multiply


def least_entry(walker: Walker, google: Google) -> Fraction:
    """About the least entry of a Google matrix that is above 0."""
    least = walker.least
    if google.seeds is not None:
        least_seed, most_seed = _extremes(google.seeds[google.seeds > 0])
        least = min(least, least_seed / most_seed)
    return least * Fraction(google.damping or 1)
