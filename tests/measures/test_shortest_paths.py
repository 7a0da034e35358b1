import os
from contextlib import nullcontext

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from tacmm_lang import progress
from tacmm_lang.measures import betweenness, closeness, lin
from tests.measures.graphs import by_node, digraph, layer, random_layer

LAYERS = {
    "sparse": random_layer(150, 0.012, 1),
    "dense": random_layer(70, 0.2, 2),
    "deep": layer(130, *((node, node + 1) for node in range(129)), (100, 20), (5, 9)),
    "extreme": layer(4, (0, 1, 1e300), (1, 2, 1e-320), (0, 3), (3, 2), (2, 2)),
}


@pytest.mark.parametrize("name", LAYERS)
def test_agrees_with_networkx(name):
    matrix, graph = LAYERS[name], digraph(LAYERS[name])
    assert closeness(matrix) == pytest.approx(by_node(nx.closeness_centrality(graph)), rel=1e-12)
    assert betweenness(matrix, True) == pytest.approx(by_node(nx.betweenness_centrality(graph)), rel=1e-12)
    hops = [nx.shortest_path_length(graph, target=node).values() for node in graph]
    assert lin(matrix) == pytest.approx([len(each) ** 2 / (sum(each) or 1) for each in hops], rel=1e-12)


def test_undirected_betweenness_agrees_with_networkx_and_keeps_symmetry():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
    scores = betweenness(nx.to_scipy_sparse_array(graph, dtype=float), False)
    assert scores == pytest.approx(by_node(nx.betweenness_centrality(graph)), rel=1e-12)
    assert len(set(scores)) == 15


def test_lin_on_a_path():
    assert lin(layer(3, (0, 1), (1, 2))).tolist() == [1, 4, 3]


@pytest.mark.parametrize("size", [0, 1, 2, 5])
def test_no_edge_means_no_betweenness(size):
    assert betweenness(layer(size), True).tolist() == [0] * size


def test_path_counts_beyond_a_double():
    # 2^1100 shortest paths run through a chain of pairs, beside a plain path from the same first node.
    depth = 1100
    size = 3 * depth + 1
    edges = [(0, 1), (0, 2), (0, 3)]
    for first in range(1, size - 3, 3):
        edges += [(first + a, first + 3 + b) for a, b in [(0, 0), (0, 1), (1, 0), (1, 1), (2, 2)]]
    matrix = csr_array((np.ones(len(edges)), tuple(np.transpose(edges))), shape=(size, size))
    paths = betweenness(matrix, True) * (size - 1) * (size - 2)
    before, after = np.arange(depth), np.arange(depth)[::-1]
    assert paths[1::3] == pytest.approx((2 * before + 1) * after)
    assert paths[3::3] == pytest.approx((before + 1) * after)


def test_threads_change_no_bit_and_progress_adds_up(monkeypatch):
    matrix = random_layer(1100, 0.003, 3)
    steps, results = [], []
    for threads in (1, 5):
        monkeypatch.setattr(os, "cpu_count", lambda threads=threads: threads)
        with progress.listening(lambda _description, _total: nullcontext(steps.append)):
            results.append(betweenness(matrix, True).tobytes())
    assert results[0] == results[1]
    assert len(steps) > 2
    assert sum(steps) == 2 * np.count_nonzero(np.diff(matrix.indptr))
