"""The search for chains, against plain enumeration."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from tacmm_lang.statements.trace import counting, listing
from tacmm_lang.statements.trace.chains import ChainSearch
from tacmm_lang.statements.trace.counting import HopEdges


def random_layer(random, nodes):
    ends = random.integers(nodes, size=(2, random.integers(1, 22)))
    ends = ends[:, ends[0] != ends[1]]
    times = np.sort(random.integers(random.choice([3, 30]), size=ends.shape[1])) if random.random() < 0.75 else None
    return HopEdges(np.arange(ends.shape[1]), *ends, times)


def enumerated(layers, within, node):
    chains = [[edge] for edge in range(len(layers[0]))]
    for before, layer in pairwise(layers):

        def follows(last, edge, before=before, layer=layer):
            if before.arrivals[last] != layer.departures[edge] or before.sources[last] == layer.targets[edge]:
                return False
            if before.times is None or layer.times is None:
                return True
            return 0 < layer.times[edge] - before.times[last] <= (np.inf if within is None else within)

        chains = [[*chain, edge] for chain in chains for edge in range(len(layer)) if follows(chain[-1], edge)]

    def nodes(chain):
        return [layers[0].sources[chain[0]], *(layer.targets[edge] for layer, edge in zip(layers, chain, strict=True))]

    def place(chain):
        start = 0 if layers[0].times is None else layers[0].times[chain[0]]
        timed = layers[0].times is not None and layers[-1].times is not None
        return layers[-1].times[chain[-1]] - start if timed else 0, start, nodes(chain), chain

    return sorted((chain for chain in chains if node is None or node in nodes(chain)), key=place)


def in_two_threads(layer, random):
    threads = random.integers(2, size=len(layer))
    return replace(layer, junctions=(layer.sources + 6 * threads, layer.targets + 6 * threads))


@pytest.mark.parametrize(("thresholds_low", "has_threads"), [(False, False), (True, False), (True, True)])
def test_counts_and_first_chains_are_those_of_plain_enumeration(thresholds_low, has_threads, monkeypatch):
    if thresholds_low:
        monkeypatch.setattr(counting, "MOST_EXACT_IN_64_BITS", 1)
        monkeypatch.setattr(listing, "EDGES_AT_ONCE", 2)
    random, with_chains = np.random.default_rng(0), 0
    for _ in range(300):
        nodes = int(random.integers(3, 6))
        layers = [random_layer(random, nodes) for _ in range(random.integers(1, 5))]
        layers = [in_two_threads(layer, random) for layer in layers] if has_threads else layers
        within, node = random.choice([None, 1, 8]), random.choice([None, None, 0])
        wanted, search = enumerated(layers, within, node), ChainSearch(layers, 12, within, node)
        assert search.count == len(wanted)
        for most in (1, 4, 1000):
            assert np.column_stack(search.first(most)).tolist() == wanted[:most]
        used = [sorted({chain[hop] for chain in wanted}) for hop in range(len(layers))]
        assert [each.tolist() for each in search.edges_used()] == used
        with_chains += len(wanted) > 4
    assert with_chains > 70


def test_a_count_past_64_bits_is_exact():
    def parallel(source):
        return HopEdges(np.arange(10_001), np.full(10_001, source), np.full(10_001, source + 1), None)

    assert ChainSearch(list(map(parallel, range(6))), 7, None, None).count == 10_001**6
