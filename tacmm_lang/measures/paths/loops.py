"""The searches behind closeness and betweenness, written so that numba can compile them (see `compiling`).

The edges of node v are the entries from `starts[v]` up to `starts[v + 1]` of `ends` and `lengths`. Each public loop
searches from `sources` in turn until it has taken about `budget` steps, and returns how many sources it finished.
It leaves `hops` all -1 and `distance` all infinite, as it found them. `order` lists the nodes that a search reached,
nearest first.
"""

import math

from tacmm_lang.workers.compiling import Array

_MOST_PLAIN_PATHS = 1e250
"""With more shortest paths to a node than this, each count is held with an exponent of its own."""


def sum_hops(
    sources: Array, budget: int, starts: Array, ends: Array, hops: Array, order: Array, reached: Array, totals: Array
) -> int:
    """For each source, count the other nodes that it reaches and sum their hops."""
    done = 0
    while done < len(sources) and budget > 0:
        source = sources[done]
        order[0], hops[source] = source, 0
        place, count, total = 0, 1, 0
        while place < count:
            node = order[place]
            further = hops[node] + 1
            for edge in range(starts[node], starts[node + 1]):
                other = ends[edge]
                if hops[other] < 0:
                    hops[other], order[count] = further, other
                    count += 1
                    total += further
            budget -= 1 + starts[node + 1] - starts[node]
            place += 1
        for place in range(count):
            hops[order[place]] = -1
        reached[source], totals[source] = count - 1, total
        done += 1
    return done


def sum_lengths(
    sources: Array,
    budget: int,
    starts: Array,
    ends: Array,
    lengths: Array,
    distance: Array,
    order: Array,
    heap_keys: Array,
    heap_nodes: Array,
    reached: Array,
    totals: Array,
) -> int:
    """For each source, count the other nodes that it reaches and sum their distances."""
    done = 0
    while done < len(sources) and budget > 0:
        source = sources[done]
        count = _dijkstra(source, starts, ends, lengths, distance, order, heap_keys, heap_nodes)
        total = 0.0
        for place in range(count):
            node = order[place]
            total += distance[node]
            distance[node] = math.inf
            budget -= 10 + starts[node + 1] - starts[node]
        reached[source], totals[source] = count - 1, total
        done += 1
    return done


def credit_by_hops(
    sources: Array,
    budget: int,
    starts: Array,
    ends: Array,
    hops: Array,
    order: Array,
    firsts: Array,
    nexts: Array,
    paths: Array,
    exponents: Array,
    onward: Array,
    totals: Array,
    watched: int,
) -> int:
    """Brandes' algorithm: add to `totals` how much each source's shortest paths rely on each node.

    A search lists the edges that lie on shortest paths: those of `order[i]` lead to `nexts[firsts[i]:firsts[i + 1]]`.
    If `watched` is a node, only its own credit is counted, and goes to the neighbours from which the paths arrive.
    """
    done = 0
    while done < len(sources) and budget > 0:
        source = sources[done]
        order[0], hops[source], paths[source] = source, 0, 1.0
        place, count, listed, most = 0, 1, 0, 1.0
        while place < count:
            node = order[place]
            further, own = hops[node] + 1, paths[node]
            firsts[place], most = listed, max(most, own)
            for edge in range(starts[node], starts[node + 1]):
                other = ends[edge]
                if hops[other] < 0:
                    hops[other], paths[other], order[count], nexts[listed] = further, own, other, other
                    count += 1
                    listed += 1
                elif hops[other] == further:
                    paths[other] += own
                    nexts[listed] = other
                    listed += 1
            budget -= 2 + starts[node + 1] - starts[node]
            place += 1
        firsts[count] = listed
        if most < _MOST_PLAIN_PATHS and watched < 0:
            _credit(count, order, firsts, nexts, paths, onward, totals)
        else:
            _credit_with_exponents(count, order, firsts, nexts, paths, exponents, onward, totals, watched)
        for place in range(count):
            hops[order[place]] = -1
        done += 1
    return done


def credit_by_lengths(
    sources: Array,
    budget: int,
    starts: Array,
    ends: Array,
    lengths: Array,
    rounding: float,
    distance: Array,
    heap_keys: Array,
    heap_nodes: Array,
    places: Array,
    farthest: Array,
    order: Array,
    firsts: Array,
    nexts: Array,
    paths: Array,
    exponents: Array,
    onward: Array,
    totals: Array,
    watched: int,
) -> int:
    """As `credit_by_hops`, where edges have lengths. Paths whose lengths differ by the share `rounding` are equal.

    `farthest` gets the longest distance from each source.
    """
    done = 0
    while done < len(sources) and budget > 0:
        source = sources[done]
        count = _dijkstra(source, starts, ends, lengths, distance, order, heap_keys, heap_nodes)
        for place in range(count):
            places[order[place]], paths[order[place]] = place, 0.0
        paths[source], listed, most = 1.0, 0, 1.0
        for place in range(count):
            node = order[place]
            here, own = distance[node], paths[node]
            firsts[place], most = listed, max(most, own)
            for edge in range(starts[node], starts[node + 1]):
                other = ends[edge]
                if here + lengths[edge] <= distance[other] * (1 + rounding) and places[other] > place:
                    paths[other] += own
                    nexts[listed] = other
                    listed += 1
            budget -= 10 + 2 * (starts[node + 1] - starts[node])
        firsts[count], farthest[source] = listed, distance[order[count - 1]]
        if most < _MOST_PLAIN_PATHS and watched < 0:
            _credit(count, order, firsts, nexts, paths, onward, totals)
        else:
            _credit_with_exponents(count, order, firsts, nexts, paths, exponents, onward, totals, watched)
        for place in range(count):
            distance[order[place]] = math.inf
        done += 1
    return done


def _credit(count: int, order: Array, firsts: Array, nexts: Array, paths: Array, onward: Array, totals: Array) -> None:
    """Credit the nodes of one search, farthest first. `onward` is the credit that one path to a node carries."""
    for place in range(count - 1, 0, -1):
        node, carried = order[place], 0.0
        for entry in range(firsts[place], firsts[place + 1]):
            carried += onward[nexts[entry]]
        onward[node] = carried + 1 / paths[node]
        totals[node] += carried * paths[node]


def _credit_with_exponents(
    count: int,
    order: Array,
    firsts: Array,
    nexts: Array,
    paths: Array,
    exponents: Array,
    reliance: Array,
    totals: Array,
    watched: int,
) -> None:
    """As `_credit`, after counting the paths again as `paths` × 2 ^ `exponents`, which cannot overflow."""
    for place in range(count):
        paths[order[place]], exponents[order[place]] = 0.0, 0
    paths[order[0]] = 1.0
    for place in range(count):
        node = order[place]
        paths[node], shift = math.frexp(paths[node])
        exponents[node] += shift
        for entry in range(firsts[place], firsts[place + 1]):
            other = nexts[entry]
            if exponents[node] > exponents[other]:
                paths[other] = math.ldexp(paths[other], exponents[other] - exponents[node])
                exponents[other] = exponents[node]
            paths[other] += math.ldexp(paths[node], exponents[node] - exponents[other])
    for place in range(count - 1, -1, -1):
        node, credit = order[place], 0.0
        for entry in range(firsts[place], firsts[place + 1]):
            other = nexts[entry]
            share = math.ldexp(paths[node] / paths[other], exponents[node] - exponents[other])
            credit += share * (1 + reliance[other])
            if other == watched:
                totals[node] += share * reliance[other]
        reliance[node] = credit
        if watched < 0 and place > 0:
            totals[node] += credit


def _dijkstra(
    source: int,
    starts: Array,
    ends: Array,
    lengths: Array,
    distance: Array,
    order: Array,
    heap_keys: Array,
    heap_nodes: Array,
) -> int:
    """Fill in `distance` and `order`, and return how many nodes were reached.

    The binary heap keeps a node's outdated entries, which are skipped when they come up.
    """
    distance[source], heap_keys[0], heap_nodes[0] = 0.0, 0.0, source
    count, size = 0, 1
    while size:
        here, node = heap_keys[0], heap_nodes[0]
        # The last entry takes the place of the first, and sinks.
        size -= 1
        key, slot, child = heap_keys[size], 0, 1
        while child < size:
            child += heap_keys[child + 1] < heap_keys[child]
            if heap_keys[child] >= key:
                break
            heap_keys[slot], heap_nodes[slot] = heap_keys[child], heap_nodes[child]
            slot, child = child, 2 * child + 1
        heap_keys[slot], heap_nodes[slot] = key, heap_nodes[size]
        if here > distance[node]:
            continue
        order[count] = node
        count += 1
        for edge in range(starts[node], starts[node + 1]):
            other, key = ends[edge], here + lengths[edge]
            if key < distance[other]:
                # A new entry starts at the end, and rises.
                distance[other], slot = key, size
                size += 1
                while slot and heap_keys[(slot - 1) >> 1] > key:
                    parent = (slot - 1) >> 1
                    heap_keys[slot], heap_nodes[slot] = heap_keys[parent], heap_nodes[parent]
                    slot = parent
                heap_keys[slot], heap_nodes[slot] = key, other
    return count


HELPERS = (_credit, _credit_with_exponents, _dijkstra)
