"""The definition of a ring, followed to the letter: dense matrices, a tiny τ, and M(τ) squared again and again.

It shares no code and no method with the solver. It is slow, and fit for about a dozen nodes.
"""

import math
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, ctx, fmpq

from tacmm_lang.solver import Adjacency, Diagonal, Google, Identity, Transposed, Walk


def fractions(array):
    return np.vectorize(lambda number: Fraction(str(number)), otypes=[object])(array)


def dense(factor):
    """The factor's matrix, in exact fractions."""
    if isinstance(factor, Transposed):
        return dense(factor.factor).T
    if isinstance(factor, Identity):
        return fractions(np.eye(factor.size))
    if isinstance(factor, Diagonal):
        return fractions(np.diag(factor.values))
    if not isinstance(factor, Adjacency | Walk | Google):
        return sum(Fraction(str(weight)) * dense(term) for weight, term in factor.terms)
    rows = fractions(factor.matrix.toarray())
    if isinstance(factor, Adjacency):
        return rows
    if isinstance(factor, Walk):
        return np.array([row / (sum(row) or 1) for row in rows])
    seeds = fractions(np.ones(len(rows)) if factor.seeds is None else factor.seeds)
    jump, damping = seeds / sum(seeds), Fraction(str(factor.damping))
    return np.array([damping * row / sum(row) + (1 - damping) * jump if any(row) else jump for row in rows])


def rankings(word, tau=None, tau_bits=300, gap_order=6):
    """Row s is r_s, or None where the filters leave nothing.

    With no `tau`, τ is 2^-tau_bits of the least weight. The gap may be as small as 2^-(tau_bits * gap_order).
    """
    matrices = [dense(factor) for factor in word]
    n = len(matrices[0])
    least = min((weight for matrix in matrices for weight in matrix.flat if weight), default=Fraction(1))
    shift = fractions(np.eye(n)) * (Fraction(str(tau)) if tau else least / 2**tau_bits)
    steps = [matrix if _filters(factor) else matrix + shift for factor, matrix in zip(word, matrices, strict=True)]
    ring = np.linalg.multi_dot([*steps, fractions(np.eye(n))])
    if not np.linalg.matrix_power((ring > 0).astype(object) * 1, n).any():
        return None
    squarings = tau_bits * gap_order
    if any(map(_filters, word)):
        # A loop on every node averages over the period and changes no eigenvector.
        weights = [weight for weight in ring.flat if weight]
        ring = ring + fractions(np.eye(n)) * min(weights)
        squarings += math.ceil(max(weights) / min(weights)).bit_length()
    with ctx.workprec(squarings + 256):
        power = _balls(ring)
        for _ in range(squarings):
            power = _summing_to_one(power * power)
        vector, found = power * arb_mat(n, 1, [1] * n), []
        for step in reversed(steps):
            vector = _summing_to_one(_balls(step) * vector)
            found.insert(0, [float(score) for score in vector.entries()])
    return np.array(found)


def _filters(factor):
    return _filters(factor.factor) if isinstance(factor, Transposed) else isinstance(factor, Diagonal)


def _balls(matrix):
    return arb_mat([[arb(fmpq(entry.numerator, entry.denominator)) for entry in row] for row in matrix])


def _summing_to_one(matrix):
    return (matrix * (1 / sum(matrix.entries()))).mid()
