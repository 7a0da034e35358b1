import math
from contextlib import nullcontext
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from tacmm_lang.common import progress
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.measures.paths import closeness, searches
from tacmm_lang.workers import compiling
from tests.measures.graphs import by_node, codes, digraph, layer, measured, random_layer, values

LAYERS = {
    "sparse": random_layer(90, 0.02, 1),
    "dense": random_layer(30, 0.2, 2),
    "deep": layer(70, *((node, node + 1) for node in range(69)), (60, 20), (5, 9, 4)),
}
LENGTHS = {"hops": lambda _weight: 1, "weight": int, "inverse": lambda weight: 60 // int(weight)}
"""Whole numbers, so that networkx finds every tie. For `inverse` they are 60 times too long."""


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("distance", LENGTHS)
@pytest.mark.parametrize("name", LAYERS)
def test_agrees_with_networkx(name, distance):
    matrix, graph, unit = LAYERS[name], digraph(LAYERS[name]), 60 if distance == "inverse" else 1
    for _, _, edge in graph.edges(data=True):
        edge["length"] = LENGTHS[distance](edge["weight"])
    expected = {
        "closeness": unit * by_node(nx.closeness_centrality(graph, distance="length")),
        "betweenness": by_node(nx.betweenness_centrality(graph, weight="length")),
    }
    ways = [nx.shortest_path_length(graph, target=node, weight="length").values() for node in graph]
    expected["lin"] = [len(each) ** 2 / (sum(each) / unit or 1) for each in ways]
    for measure, scores in expected.items():
        assert values(measure, matrix, distance=distance) == pytest.approx(scores, rel=1e-12)


def test_hops_ignore_even_extreme_weights():
    matrix = layer(4, (0, 1, 1e300), (1, 2, 1e-320), (0, 3), (3, 2), (2, 2))
    assert values("betweenness", matrix).tolist() == [0, 1 / 12, 0, 1 / 12]
    assert values("closeness", matrix) == pytest.approx(by_node(nx.closeness_centrality(digraph(matrix))))


@pytest.mark.parametrize("distance", ["hops", "weight"])
def test_undirected_betweenness_agrees_with_networkx_and_keeps_symmetry(distance):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
    scores = values("betweenness", nx.to_scipy_sparse_array(graph) * 0.1, directed=False, distance=distance)
    assert scores == pytest.approx(by_node(nx.betweenness_centrality(graph)), rel=1e-12)
    assert len(set(scores)) == 15


def test_lin_on_a_path():
    assert values("lin", layer(3, (0, 1), (1, 2))).tolist() == [1, 4, 3]


@pytest.mark.parametrize("size", [0, 1, 2, 5])
@pytest.mark.parametrize("distance", LENGTHS)
def test_no_edge_means_no_betweenness(size, distance):
    assert values("betweenness", layer(size), distance=distance).tolist() == [0] * size


@pytest.mark.parametrize(("direct", "share"), [(0.3, 0.5), (0.30000000001, 1), (0.29999999999, 0)])
def test_lengths_that_differ_only_by_rounding_are_equal(direct, share):
    matrix = layer(3, (0, 1, 0.1), (1, 2, 0.2), (0, 2, direct))
    assert values("betweenness", matrix, distance="weight")[1] == share / 2


@pytest.mark.parametrize(("distance", "scale"), [("weight", 2.0**1021), ("inverse", 2.0**-1060)])
def test_lengths_whose_sums_no_double_holds(distance, scale):
    matrix = LAYERS["deep"]
    plain = values("betweenness", matrix, distance=distance)
    assert values("betweenness", matrix * scale, distance=distance).tolist() == plain.tolist()


def test_lengths_too_unequal_to_add_are_reported():
    matrix = layer(3, (0, 1, 1e20), (1, 2, 1), (2, 1, 1), (0, 2, 1e20))
    assert codes(measured("betweenness", matrix, distance="weight")) == ["lengths-lost-in-rounding"]
    with pytest.raises(TacmmError, match="weights-too-unequal"):
        measured("closeness", layer(3, (0, 1, 1e300), (1, 2, 1e-300)), distance="inverse")


@pytest.mark.parametrize("name", ["closeness", "lin", "betweenness"])
def test_only_the_default_on_unequal_weights_gets_a_note(name):
    unequal = layer(3, (0, 1, 2), (1, 2, 3))
    assert codes(measured(name, unequal)) == ["weights-ignored"]
    assert codes(measured(name, unequal, distance="hops")) == []
    assert codes(measured(name, layer(3, (0, 1, 2), (1, 2, 2)))) == []


@pytest.mark.parametrize("distance", ["hops", "weight"])
def test_path_counts_beyond_a_double(distance):
    # 2^1100 shortest paths run through a chain of pairs, beside a plain path from the same first node.
    depth = 1100
    size = 3 * depth + 1
    edges = [(0, 1), (0, 2), (0, 3)]
    for first in range(1, size - 3, 3):
        edges += [(first + a, first + 3 + b) for a, b in [(0, 0), (0, 1), (1, 0), (1, 1), (2, 2)]]
    matrix = csr_array((np.ones(len(edges)), tuple(np.transpose(edges))), shape=(size, size))
    paths = values("betweenness", matrix, distance=distance) * (size - 1) * (size - 2)
    before, after = np.arange(depth), np.arange(depth)[::-1]
    assert paths[1::3] == pytest.approx((2 * before + 1) * after, rel=1e-12)
    assert paths[3::3] == pytest.approx((before + 1) * after, rel=1e-12)


def test_a_chain_of_diamonds_whose_counts_pass_every_kind_of_float():
    # Each diamond has eight sides, and 8^5500 is above the largest 80-bit float. One source is enough to overflow.
    count, sides = 5500, 8
    joints = np.arange(count) * (sides + 1)
    middles = (joints[:, None] + np.arange(1, sides + 1)).ravel()
    before, size = np.repeat(joints, sides), count * (sides + 1) + 1
    ends = np.concatenate([before, middles]), np.concatenate([middles, before + sides + 1])
    matrix = csr_array((np.ones(2 * len(middles)), ends), shape=(size, size))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(searches.Roads, "sources", np.zeros(1, dtype=np.uint32))
        paths = values("betweenness", matrix) * (size - 1) * (size - 2)
    assert paths[joints[1:]] == pytest.approx(size - 1 - joints[1:], rel=1e-12)
    assert paths[middles] == pytest.approx([Fraction(size - joint - sides - 1, sides) for joint in before.tolist()])


@pytest.mark.parametrize("name", ["betweenness", "closeness"])
@pytest.mark.parametrize("distance", ["hops", "inverse"])
def test_neither_threads_nor_compiling_change_a_bit_and_progress_adds_up(monkeypatch, name, distance):
    monkeypatch.setattr(searches, "STEPS_IN_A_LANE", 2000)
    monkeypatch.setattr(searches, "STEPS_IN_A_PIECE", 500)
    matrix, results = LAYERS["sparse"], set()
    for threads, plain_steps in ((1, math.inf), (5, math.inf), (5, -1)):
        steps = []
        monkeypatch.setattr("tacmm_lang.workers.threads.core_count", lambda threads=threads: threads)
        monkeypatch.setattr(compiling, "MOST_PLAIN_STEPS", plain_steps)
        with progress.listening(lambda _description, _total, steps=steps: nullcontext(steps.append)):
            results.add(values(name, matrix, distance=distance).tobytes())
        assert len(steps) > 1
        assert sum(steps) in (np.count_nonzero(matrix.sum(axis=axis)) for axis in (0, 1))
    assert len(results) == 1


@pytest.mark.parametrize("large", [0, math.inf])
def test_closeness_where_each_node_reaches_few(monkeypatch, large):
    monkeypatch.setattr(closeness, "LARGE_SEARCH", large)
    matrix = random_layer(200, 0.003, 5)
    assert values("closeness", matrix) == pytest.approx(by_node(nx.closeness_centrality(digraph(matrix))), rel=1e-12)
