"""Merges interchangeable states: those with the same total weight into each group have the same score at every τ.

This is the coarsest equitable partition. Totals are compared exactly, modulo a large prime.
"""

import gmpy2
import numpy as np

from tacmm_lang.solver.exact.graph import Grouping, Ints, StateGraph, marked, run_starts

PRIME = 1_000_000_000_000_037
HALF = 1 << 25
ROUNDS_BEFORE_LEAP = 32
# Past this much work, counted in edges, it is cheaper to merge nothing.
PASSES = 40
ROUND_COST = 2_000
LEAST_WORK = 5_000_000


def merge(graph: StateGraph, colours: Ints) -> tuple[StateGraph, Ints]:
    """Merge interchangeable states, unless their colours differ. Returns the new graph and the group of each state."""
    groups = _refine(graph, np.unique(colours, return_inverse=True)[1])
    if groups is None or groups.max() + 1 == graph.size:
        return graph, np.arange(graph.size)
    firsts = np.unique(groups, return_index=True)[1]
    kept = graph.keep(marked(firsts, graph.size)[graph.rows])
    merged = StateGraph(
        graph.counted[firsts], groups[kept.rows], groups[kept.cols], kept.orders, kept.kinds, kept.values
    )
    return _add_parallel_edges(merged), groups


def _refine(graph: StateGraph, groups: Ints) -> Ints | None:
    """Split the groups until the members of each have equal weights into every group. None if that takes too long.

    Each round looks only at the edges into the groups that the round before made.
    """
    random = np.random.default_rng(0)
    tags = random.integers(1, PRIME, graph.size)
    weights = _residues(graph, int(random.integers(1, PRIME)))
    into, sizes = Grouping(graph.cols, graph.size), np.bincount(groups, minlength=graph.size)
    count, moved = int(groups.max()) + 1, np.arange(graph.size)
    allowance = PASSES * graph.edge_count + LEAST_WORK

    def split(states: Ints, keys: Ints) -> Ints:
        """Part the `states` of each group by their `keys`, and return those that went to new groups."""
        nonlocal count
        leaving, pieces = _split(groups[states], keys, sizes)
        leaving = states[leaving]
        np.subtract.at(sizes, groups[leaving], 1)
        groups[leaving] = count + pieces
        np.add.at(sizes, groups[leaving], 1)
        count += int(pieces.max(initial=-1)) + 1
        return leaving

    rounds = 0
    while len(moved):
        rounds += 1
        if rounds >= ROUNDS_BEFORE_LEAP and rounds.bit_count() == 1:
            # States that can be merged are equally far from any group, and one search tells a whole chain apart.
            moved = np.union1d(moved, split(np.arange(graph.size), graph.steps_to(moved)))
        edges = into.of_all(moved)
        edges = edges[sizes[groups[graph.rows[edges]]] > 1]
        allowance -= len(edges) + ROUND_COST
        if allowance < 0:
            return None
        if not len(edges):
            break
        moved = split(*_row_totals(graph.rows[edges], _times(weights[edges], tags[groups[graph.cols[edges]]])))
    return groups


def _split(groups: Ints, totals: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Which of the touched states leave their group, and the number of the piece that each goes to."""
    order = np.lexsort((totals, groups))
    starts = run_starts(groups[order], totals[order])
    lengths, parents = np.diff(starts, append=len(order)), groups[order[starts]]
    firsts = run_starts(parents)
    # Where every member was touched, the largest piece keeps the name.
    largest = np.lexsort((-lengths, parents))[firsts]
    leaves = ~marked(largest[np.add.reduceat(lengths, firsts) == sizes[parents[firsts]]], len(starts))
    return order[np.repeat(leaves, lengths)], np.repeat(np.arange(leaves.sum()), lengths[leaves])


def _residues(graph: StateGraph, tau: int) -> Ints:
    """Each edge's weight modulo PRIME, with the number `tau` for τ."""
    ratios = map(gmpy2.mpq, graph.values)
    table = np.array([int(gmpy2.divm(ratio.numerator, ratio.denominator, PRIME)) for ratio in ratios], dtype=np.int64)
    by_order = np.concatenate([table, _times(table, np.full(len(table), tau))])
    return by_order.take(graph.kinds + graph.orders * len(table))


def _times(left: Ints, right: Ints) -> Ints:
    """The product modulo PRIME. Both integer products wrap round alike, and their difference is small."""
    quotients = (left * (right / PRIME)).astype(np.int64)
    return (left * right - quotients * PRIME) % PRIME


def _row_totals(rows: Ints, residues: Ints) -> tuple[Ints, Ints]:
    """The distinct rows, and the sum of the residues of each modulo PRIME."""
    if len(rows) > rows.max() // 8:
        states, places = np.flatnonzero(np.bincount(rows)), rows
        wanted: Ints | slice = states
    else:
        (states, places), wanted = np.unique(rows, return_inverse=True), slice(None)
    # In halves, so that the sums are exact in doubles.
    high, low = (np.bincount(places, half)[wanted].astype(np.int64) for half in np.divmod(residues, HALF))
    return states, (_times(high % PRIME, np.full(len(high), HALF)) + low) % PRIME


def _add_parallel_edges(graph: StateGraph) -> StateGraph:
    """Replace the edges that have the same ends and order by one, with their total weight."""
    keys = (graph.rows * graph.size + graph.cols) * 2 + graph.orders
    order = np.argsort(keys, kind="stable")
    starts = run_starts(keys[order])
    lengths = np.diff(starts, append=len(order))
    single, several = graph.keep(order[starts]), lengths > 1
    if not several.any():
        return single.compact()
    weights = graph.values[graph.kinds[order[np.repeat(several, lengths)]]]
    sums = np.add.reduceat(weights, np.cumsum(lengths[several]) - lengths[several])
    single.kinds[several] = len(graph.values) + np.arange(len(sums))
    values = np.r_[graph.values, sums]
    return StateGraph(single.counted, single.rows, single.cols, single.orders, single.kinds, values).compact()
