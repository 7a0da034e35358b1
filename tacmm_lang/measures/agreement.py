"""How far two rankings agree."""

import math

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.solver.factors import Vector

Integers = NDArray[np.intp]


def weighted_tau(a: Vector, b: Vector) -> float:
    """Vigna's weighted Kendall tau, with additive hyperbolic weights: a swap near the top counts the most.

    Nodes that miss either value are left out. NaN if either ranking then puts all nodes level.
    These are the numbers of `scipy.stats.weightedtau`, which is too slow for a sweep of a large network.
    """
    known = ~(np.isnan(a) | np.isnan(b))
    size = int(known.sum())
    (place_a, level_a), (place_b, level_b) = _places(-a[known]), _places(-b[known])
    if not (place_a.any() and place_b.any()):
        return math.nan
    # Sort the nodes by `a`, breaking ties by `b`. `rank_b` is their order by `b`, breaking ties by `a`.
    by_a = np.argsort(place_a * size + place_b)
    place_a, level_a, place_b, level_b = place_a[by_a], level_a[by_a], place_b[by_a], level_b[by_a]
    rank_a = np.arange(size)
    rank_b = np.empty_like(rank_a)
    rank_b[np.argsort(place_b * size + rank_a)] = rank_a
    level_in_both = _places(place_a * size + place_b)[1]
    # A pair weighs the sum of its nodes' weights, so each node needs only its agreeing less its disagreeing pairs.
    balance = size - level_a - level_b + level_in_both - 2 * _inversions(rank_b)[rank_b]

    def correlation(weights: Vector) -> float:
        norms = (weights * (size - level_a)).sum() * (weights * (size - level_b)).sum()
        return float((weights * balance).sum() / math.sqrt(norms))

    return (correlation(1 / (rank_a + 1)) + correlation(1 / (rank_b + 1))) / 2


def _places(values: Vector | Integers) -> tuple[Integers, Integers]:
    """For each value, how many distinct values are smaller, and how many values are equal to it."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return places, counts[places]


def _inversions(permutation: Integers) -> Integers:
    """For each of 0, 1, 2, ..., count the others that stand on the wrong side of it.

    That is how far it moves, in all, while a radix sort puts the permutation in order, highest bit first.
    """
    positions = np.arange(len(permutation))
    values, moved = permutation.copy(), np.zeros_like(positions)
    for bit in reversed(range((len(values) - 1).bit_length())):
        # The higher bits are in order already, so each block before a value's own is half ones.
        block_start = positions & -(2 << bit)
        ones = (values >> bit) & 1
        ones_before = np.cumsum(ones) - ones - (block_start >> 1)
        targets = np.where(ones, block_start + (1 << bit) + ones_before, positions - ones_before)
        moved[targets] = moved + np.abs(targets - positions)
        values[targets] = values.copy()
    return moved


def top_overlap(a: Vector, b: Vector, count: int = 10) -> float:
    """The share of the top `count` places that the two rankings give to the same nodes.

    Nodes that tie at the cut share the places that are left: of four nodes level for one place, each holds a quarter.
    A node counts for the lesser of its two holdings, so labels play no part and a ranking agrees fully with itself.
    A node with no value holds no place. NaN if no node has a value.
    """
    places = min(count, max(int(np.count_nonzero(~np.isnan(values))) for values in (a, b)))
    if not places:
        return math.nan
    shared = np.minimum(_holdings(a, count), _holdings(b, count))
    return round(math.fsum(shared[shared > 0]) / places, 14)


def _holdings(values: Vector, count: int) -> Vector:
    """How much of a place in the top `count` each node holds, from 0 to 1."""
    known = values[~np.isnan(values)]
    if len(known) <= count:
        return np.where(np.isnan(values), 0.0, 1.0)
    cut = np.partition(known, -count)[-count]
    above, level = values > cut, values == cut
    return np.where(level, float((count - above.sum()) / level.sum()), above.astype(np.float64))
