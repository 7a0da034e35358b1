"""Finds the powers of τ. They are whole numbers here, and shortest paths give them before any digit is computed."""

from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tacmm_lang.solver.exact.arithmetic import Effort, OutOfReachError
from tacmm_lang.solver.exact.graph import Grouping, Ints, StateGraph, run_starts
from tacmm_lang.solver.factors import Vector

ROUND_COST = 1_000
"""What a round of array operations costs at the least, in edges."""


def root_order(graph: StateGraph, effort: Effort) -> tuple[Fraction, Ints]:
    """Find the power of τ in the Perron root, and a potential for each state.

    That power is the least order per counted state of any cycle. With the potentials, `reduced_orders` is never
    negative on a cycle, and is 0 along exactly those cycles that attain the least. The graph must have a cycle through
    a counted state, and no negative order on a cycle.
    """
    if graph.keep(graph.orders == 0).cyclic.any():
        return Fraction(0), np.zeros(graph.size, dtype=np.int64)
    cycles = graph.keep(graph.inner & graph.cyclic[graph.rows])
    into = Grouping(cycles.cols, cycles.size)
    ratio = _first_ratio(cycles)
    while isinstance(found := _potentials(cycles, into, ratio, effort), Fraction):
        ratio = found
    return ratio, found


def reduced_orders(graph: StateGraph, ratio: Fraction, potentials: Ints) -> Ints:
    """The orders once the root's own power of τ is divided out, in units of 1 / `ratio.denominator`."""
    own = ratio.denominator * graph.orders - ratio.numerator * graph.counted[graph.rows]
    reduced: Ints = own + potentials[graph.cols] - potentials[graph.rows]
    return reduced


def distances(graph: StateGraph, lengths: Ints, targets: Ints) -> Vector:
    """The distance from each state to the nearest target.

    An edge on no cycle may have a negative length, if there is just one target.
    """
    # Lowering each class below those that point to it makes every length fit for Dijkstra.
    heights = graph.labels * -int(lengths.min(initial=0))
    if int(heights.max()) + int(lengths.max(initial=0)) * graph.size >= 2**53:
        raise OutOfReachError
    lengths = lengths + heights[graph.rows] - heights[graph.cols]
    keys = graph.cols * graph.size + graph.rows
    order = np.argsort(keys)
    starts = run_starts(keys[order])
    least = np.minimum.reduceat(lengths[order], starts).astype(float)
    cols, rows = (part.astype(np.int32) for part in np.divmod(keys[order[starts]], graph.size))
    backwards = csr_array((least, (cols, rows)), shape=(graph.size, graph.size))
    found: Vector = dijkstra(backwards, indices=targets, min_only=True) - heights + heights[targets[0]]
    return found


def _first_ratio(cycles: StateGraph) -> Fraction:
    """A ratio that no simple cycle reaches, so that the search must find a real one."""
    return Fraction(int(cycles.orders.max()) * cycles.size + 1)


def _potentials(graph: StateGraph, into: Grouping, ratio: Fraction, effort: Effort) -> Ints | Fraction:
    """Bellman and Ford's search: the potentials for this ratio, or the ratio of a cycle that beats it."""
    potentials = np.zeros(graph.size, dtype=np.int64)
    lengths = reduced_orders(graph, ratio, potentials)
    chosen = np.full(graph.size, -1)
    changed, work = np.arange(graph.size), 0
    while len(changed):
        edges = into.of_all(changed)
        cost = len(edges) + ROUND_COST
        effort.spend(cost / 20)
        offers = lengths[edges] + potentials[graph.cols[edges]]
        better = offers < potentials[graph.rows[edges]]
        edges, offers = edges[better], offers[better]
        np.minimum.at(potentials, graph.rows[edges], offers)
        edges = edges[offers == potentials[graph.rows[edges]]]
        changed, firsts = np.unique(graph.rows[edges], return_index=True)
        chosen[changed] = edges[firsts]
        work += cost
        if work > 2 * graph.size:
            work, policy = 0, graph.keep(chosen[chosen >= 0])
            if policy.inner.any():
                return _least_ratio(policy.keep(policy.inner), policy.labels)
            settled = _path_lengths(policy, lengths[chosen[chosen >= 0]])
            changed, potentials = np.union1d(changed, np.flatnonzero(settled < potentials)), settled
    return potentials


def _least_ratio(cycles: StateGraph, labels: Ints) -> Fraction:
    """The least order per counted state among these separate cycles."""
    owners = np.unique(labels[cycles.rows], return_inverse=True)[1]
    orders, counts = np.bincount(owners, cycles.orders), np.bincount(owners, cycles.counted[cycles.rows])
    best = np.argmin(orders / counts)
    return Fraction(int(orders[best]), int(counts[best]))


def _path_lengths(forest: StateGraph, lengths: Ints) -> Ints:
    """The length from each state to the end of its path. Steps are doubled, so a long chain takes few rounds."""
    ahead, totals = np.arange(forest.size), np.zeros(forest.size, dtype=np.int64)
    ahead[forest.rows], totals[forest.rows] = forest.cols, lengths
    while (ahead[ahead] != ahead).any():
        totals, ahead = totals + totals[ahead], ahead[ahead]
    return totals
