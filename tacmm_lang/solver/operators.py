"""A ring's factors as products in doubles. No product of matrices is formed, and no Google matrix is dense."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.solver.factors import Adjacency, Diagonal, Factor, Google, Identity, Links, Transposed, Vector, Walk
from tacmm_lang.solver.products import Product, dot, product
from tacmm_lang.solver.terms import ONE, Term, decimal, in_memory, is_filter, node_count, terms

# Weights within this factor of 1 cannot overflow in one step, so their matrix needs no scaled copy.
SAFE = 2.0**100


@dataclass(frozen=True)
class _Part:
    """A term is `scale` times `multiply`, and its entries above 0 lie between `least` and about `most`."""

    multiply: Product
    scale: Fraction
    least: Fraction
    most: Fraction


class Step:
    """A factor and its τI, divided by `scale(tau)` so that no weight overflows."""

    def __init__(self, factor: Factor) -> None:
        self.parts = [part for term in terms(factor) if (part := _part(term)).most]
        self.perturbed = not is_filter(factor)
        self.most = max((part.most for part in self.parts), default=Fraction(0))
        self.least = min((part.least for part in self.parts), default=Fraction(0))

    def scale(self, tau: float) -> Fraction:
        most = max(self.most, Fraction(tau if self.perturbed else 0))
        return ONE if not most or 1 / 1024 < most < 1024 else most

    def at(self, tau: float) -> Product:
        scale = self.scale(tau)
        shares = [(float(part.scale / scale), part.multiply) for part in self.parts]
        if tau and self.perturbed:
            shares.append((float(Fraction(tau) / scale), lambda vector: vector))
        if len(self.parts) == len(shares) == 1 and shares[0][0] == 1:
            return shares[0][1]
        return lambda vector: sum((share * multiply(vector) for share, multiply in shares), np.zeros(len(vector)))


class Ring:
    def __init__(self, word: Sequence[Factor]) -> None:
        self.word = word
        self.size = node_count(word[0])
        self.steps = [Step(factor) for factor in word]

    def at(self, tau: float) -> list[Product]:
        return [step.at(tau) for step in self.steps]


def lap(steps: Sequence[Product], vector: Vector) -> tuple[list[Vector], list[float]]:
    """Once round the ring from r_0: each ranking scaled to sum 1 (or all 0), and what it summed to before."""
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
    for part in map(_part, terms(factor)):
        exponent = part.scale.numerator.bit_length() - part.scale.denominator.bit_length()
        total += np.ldexp(float(part.scale / Fraction(2) ** exponent) * part.multiply(vector), exponent)
    return total


def row(factor: Factor, node: int) -> Vector:
    """One row of `factor` at τ = 0, dense."""
    unit = np.zeros(node_count(factor))
    unit[node] = 1.0
    return apply(Transposed(factor), unit)


def jump_shares(google: Google) -> Vector:
    if google.seeds is None:
        return np.full(node_count(google), 1 / node_count(google))
    shares: Vector = google.seeds / google.seeds.max()
    shares /= shares.sum()
    return shares


def _part(term: Term) -> _Part:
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
        case Adjacency(matrix=remote) if not isinstance(remote, csr_array):
            least, most = map(Fraction, remote.weight_range())
            multiply = partial(remote.multiply, transposed=term.transposed)
        case Adjacency():
            matrix = in_memory(plain.matrix)
            least, most = _extremes(matrix.data)
            if most and not 1 / SAFE < most < SAFE:
                scale = float(most)
                matrix = _with_data(matrix, matrix.data / scale)
            multiply = product(matrix, term.transposed)
        case Walk():
            multiply, least, empty = _walk(plain.matrix, term.transposed)
            most = Fraction(not empty.all())
        case Google():
            multiply, least = _google(plain, term.transposed)
            most = ONE
    return _Part(multiply, term.weight * Fraction(scale), term.weight * least, term.weight * most)


def _extremes(weights: Vector) -> tuple[Fraction, Fraction]:
    return (Fraction(weights.min()), Fraction(weights.max())) if len(weights) else (Fraction(0), Fraction(0))


def _with_data(matrix: csr_array, data: Vector) -> csr_array:
    return csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def _walk(matrix: Links, transposed: bool, damping: float = 1.0) -> tuple[Product, Fraction, Vector]:
    """The product, times `damping`; about its least entry; and 1 for each empty row."""
    links: Product
    if isinstance(matrix, csr_array):
        least, most = _extremes(matrix.data)
        lengths = np.diff(matrix.indptr)
        if most and not 1 / SAFE < least <= most < SAFE:
            peaks = np.maximum.reduceat(matrix.data, matrix.indptr[:-1][lengths > 0])
            matrix = _with_data(matrix, matrix.data / np.repeat(peaks, lengths[lengths > 0]))
        sums = np.zeros(len(lengths))
        sums[lengths > 0] = np.add.reduceat(matrix.data, matrix.indptr[:-1][lengths > 0])
        links = product(matrix, transposed)
    else:
        least, most = map(Fraction, matrix.weight_range())
        sums, links = matrix.row_sums(), partial(matrix.multiply, transposed=transposed)
    filled = sums > 0
    shares = np.divide(damping, sums, out=np.zeros(len(sums)), where=filled)
    multiply: Product = (lambda vector: links(shares * vector)) if transposed else lambda vector: shares * links(vector)
    return multiply, least / most if most else ONE, (~filled).astype(np.float64)


def _google(google: Google, transposed: bool) -> tuple[Product, Fraction]:
    walk, least, empty = _walk(google.matrix, transposed, google.damping)
    jumps = np.where(empty, 1.0, float(1 - decimal(google.damping)))
    landings = jump_shares(google)
    collect, spread = (jumps, landings) if transposed else (landings, jumps)
    is_even = transposed and google.seeds is None

    def multiply(vector: Vector) -> Vector:
        result = walk(vector)
        result += math.fsum(_chunked_dots(collect, vector)) * (spread[0] if is_even else spread)
        return result

    if google.seeds is not None:
        least_seed, most_seed = _extremes(google.seeds[google.seeds > 0])
        least = min(least, least_seed / most_seed)
    return multiply, least * Fraction(google.damping or 1)


def _chunked_dots(left: Vector, right: Vector, chunk: int = 1 << 14) -> list[float]:
    """One running sum over a million nodes would lose digits."""
    return [dot(left[first : first + chunk], right[first : first + chunk]) for first in range(0, len(left), chunk)]
