"""Degree, triangles and clustering, against networkx."""

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from tacmm_lang.measures import structure
from tacmm_lang.measures.running import compute
from tacmm_lang.measures.signature import Graph
from tacmm_lang.workers import compiling


@pytest.mark.parametrize("plain_steps", [np.inf, -1], ids=["plain", "compiled"])
@pytest.mark.parametrize(
    ("size", "density", "directed"), [(1, 1, True), (9, 0, True), (40, 0.1, False), (90, 0.5, True)]
)
def test_they_ignore_direction_weight_and_loops(monkeypatch, plain_steps, size, density, directed):
    monkeypatch.setattr(compiling, "MOST_PLAIN_STEPS", plain_steps)
    monkeypatch.setattr(structure, "_STEPS_AT_ONCE", 100)
    random = np.random.default_rng(size)
    weights = random.random((size, size)) * (random.random((size, size)) < density)
    layer = Graph("x", csr_array(weights if directed else weights + weights.T), directed)
    peer = nx.from_numpy_array(weights + weights.T)
    peer.remove_edges_from(list(nx.selfloop_edges(peer)))
    for name, theirs in {
        "degree": peer.degree,
        "triangles": nx.triangles(peer),
        "clustering": nx.clustering(peer),
    }.items():
        assert compute(name, [layer], {}).values.tolist() == pytest.approx([theirs[node] for node in range(size)])


def test_a_hub_does_not_cost_the_square_of_its_neighbours():
    wheel = nx.to_scipy_sparse_array(nx.wheel_graph(20_001), dtype=float)
    counts = compute("triangles", [Graph("x", wheel, False)], {}).values
    assert counts[0] == 20_000 and set(counts[1:]) == {2}
