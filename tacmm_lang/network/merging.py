"""Rows of edges become a sparse matrix, with the same bits in whatever order the rows come."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.network.decimal_sums import run_sums
from tacmm_lang.network.decimal_sums import scaled as scaled
from tacmm_lang.network.texts import Integers

Weights = NDArray[np.float64]
Rule = Literal["sum", "min", "max", "mean", "once"]


def merged(sources: Integers, targets: Integers, weights: Weights, size: int, rule: Rule = "sum") -> csr_array:
    """Makes the matrix of some edges, whose weights must be above 0. `once` keeps the largest of a pair's weights."""
    bits = max(size - 1, 1).bit_length()
    pairs = sources.astype(np.int64)
    pairs <<= bits
    pairs |= targets
    if rule == "sum" and (weights == 1).all():
        pairs.sort()
        if not (is_last := _last_of_each(pairs)).all():
            pairs = pairs[is_last]
        weights = _counts(is_last, len(pairs))
    else:
        pairs, weights = _by_pair_and_weight(pairs, weights, 63 - 2 * bits)
        if not (is_last := _last_of_each(pairs)).all():
            pairs = pairs[is_last]
            if rule in ("sum", "mean"):
                weights = _sums(weights, is_last, rule)
            else:
                weights = weights[np.roll(is_last, 1) if rule == "min" else is_last]
    index = np.int32 if len(pairs) < 2**31 else np.int64
    if len(pairs) > size:
        starts = np.searchsorted(pairs, np.arange(size + 1, dtype=np.int64) << bits).astype(index)
    else:
        starts = np.cumsum(np.bincount((pairs >> bits) + 1, minlength=size + 1), dtype=index)
    pairs &= (1 << bits) - 1
    matrix: csr_array = csr_array((weights, pairs.astype(index), starts), shape=(size, size))
    matrix.has_canonical_format = True
    return matrix


def sources_of(matrix: csr_array) -> NDArray[np.int32]:
    """Returns the row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))


def flatten(terms: Sequence[tuple[float, csr_array]]) -> csr_array:
    """Adds up the matrices of layers, each times its factor."""
    sources = np.concatenate([sources_of(matrix) for _, matrix in terms])
    targets = np.concatenate([matrix.indices for _, matrix in terms])
    weights = _finite(np.concatenate([scaled(factor, matrix.data) for factor, matrix in terms]))
    kept = weights > 0
    return merged(sources[kept], targets[kept], weights[kept], terms[0][1].shape[0])


def _counts(is_last: NDArray[np.bool_], pair_count: int) -> Weights:
    """Counts how often each of the sorted pairs came."""
    repeats = np.flatnonzero(~is_last)
    # A repeat belongs to the pair that ends up at its own place, less the repeats before it.
    repeats -= np.arange(len(repeats))
    counts = np.ones(pair_count)
    np.add.at(counts, repeats, 1.0)
    return counts


def _last_of_each(pairs: NDArray[np.int64]) -> NDArray[np.bool_]:
    is_last = np.ones(len(pairs), dtype=np.bool_)
    np.not_equal(pairs[1:], pairs[:-1], out=is_last[:-1])
    return is_last


def _by_pair_and_weight(
    pairs: NDArray[np.int64], weights: Weights, spare_bits: int
) -> tuple[NDArray[np.int64], Weights]:
    """Sorts the edges by pair, and then by weight.

    A plain sort is several times faster than an argsort, so the weight rides in the low bits where it fits.
    """
    if not len(weights) or weights.min() == weights.max():
        pairs.sort()
        return pairs, np.array(weights)
    levels = None
    if weights.max() >= 2.0**spare_bits or ((steps := weights.astype(np.int64)) != weights).any():
        levels, steps = np.unique(weights, return_inverse=True)
        if len(levels) > 2**spare_bits:
            order = np.lexsort((steps, pairs))
            return pairs[order], weights[order]
    pairs <<= spare_bits
    pairs |= steps
    pairs.sort()
    np.bitwise_and(pairs, (1 << spare_bits) - 1, out=steps)
    pairs >>= spare_bits
    return pairs, steps.astype(np.float64) if levels is None else levels[steps]


def _sums(weights: Weights, is_last: NDArray[np.bool_], rule: Rule) -> Weights:
    """Adds up each pair's weights, or takes their mean."""
    is_repeat = ~is_last
    is_repeat[1:] |= ~is_last[:-1]
    counts = np.diff(np.flatnonzero(is_last[is_repeat]) + 1, prepend=0)
    result = weights[is_last]
    result[is_repeat[is_last]] = _finite(run_sums(weights[is_repeat], counts, mean=rule == "mean"))
    return result


def _finite(weights: Weights) -> Weights:
    if np.isinf(weights).any():
        message = "Some weights add up to more than the largest number, about 1.8e308."
        raise TacmmError(error("weight-overflow", message, "Divide all the weights by the same large number."))
    return weights
