import math

import networkx as nx
import pytest

from tacmm_lang.measures.layer_shapes import (
    MOST_COMPARED_IN_PAIRS,
    Components,
    components,
    jaccard,
    multi_jaccard,
    overlaps,
)
from tests.measures.graphs import digraph, layer, random_layer


def test_jaccard_heeds_direction_and_not_weight():
    a, b = layer(3, (0, 1, 1e-300), (1, 2), (2, 0)), layer(3, (0, 1, 1e-200), (2, 1))
    assert jaccard(a, b) == 1 / 4
    assert multi_jaccard([a, b, a]) == (1 / 4 + 1 + 1 / 4) / 3


def test_overlap_needs_two_layers_and_an_edge():
    assert math.isnan(jaccard(layer(2), layer(2)))
    assert math.isnan(multi_jaccard([layer(2, (0, 1))]))
    assert multi_jaccard([layer(2), layer(2), layer(2, (0, 1))]) == 0


@pytest.mark.parametrize("seed", range(4))
def test_components_agree_with_networkx(seed):
    matrix = random_layer(60, 0.018, seed)
    graph = nx.DiGraph(digraph(matrix).edges)
    weak = [len(nodes) for nodes in nx.weakly_connected_components(graph)]
    assert components(matrix) == Components(len(weak), nx.number_strongly_connected_components(graph), max(weak))


def test_components_with_no_edge_or_a_tiny_one():
    assert components(layer(3)) == Components(0, 0, 0)
    assert components(layer(3, (0, 1, 1e-320))) == Components(1, 2, 2)


@pytest.mark.parametrize("count", [MOST_COMPARED_IN_PAIRS, MOST_COMPARED_IN_PAIRS + 1])
def test_overlaps_agree_with_sets(count):
    matrices = [layer(12), *(random_layer(12, 0.08, seed) for seed in range(1, count))]
    edges = [set(digraph(matrix).edges) for matrix in matrices]
    nodes = [{node for edge in each for node in edge} for each in edges]
    found = overlaps(matrices)
    assert found.shared_nodes.tolist() == [[len(a & b) for b in nodes] for a in nodes]
    assert found.jaccard[1:].tolist() == [[len(a & b) / len(a | b) for b in edges] for a in edges[1:]]
