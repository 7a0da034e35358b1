import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from tacmm_lang.measures import multiplex_pagerank, versatility
from tests.measures.graphs import by_node, digraph, layer, random_layer

LAYERS = [random_layer(15, 0.15, seed) for seed in range(3)]
COUPLINGS = {"categorical": [[0, 1, 1], [1, 0, 1], [1, 1, 0]], "ordered": [[0, 1, 0], [1, 0, 1], [0, 1, 0]]}
PEERS = {
    "pagerank": lambda graph: nx.pagerank(graph, tol=1e-15, max_iter=1000),
    "eigenvector": lambda graph: nx.eigenvector_centrality(graph, tol=1e-15, max_iter=10_000, weight="weight"),
    "hubs": lambda graph: nx.hits(graph, tol=1e-14, max_iter=10_000)[0],
    "authorities": lambda graph: nx.hits(graph, tol=1e-14, max_iter=10_000)[1],
}


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("measure", PEERS)
def test_versatility_agrees_with_networkx_on_the_joined_layers(measure, coupling):
    supra = 2.5 * np.kron(COUPLINGS[coupling], np.eye(15))
    for index, matrix in enumerate(LAYERS):
        supra += np.kron(np.diag(np.arange(3) == index), matrix.toarray())
    expected = by_node(PEERS[measure](digraph(csr_array(supra)))).reshape(3, 15).sum(axis=0)
    result = versatility(LAYERS, measure, 2.5, coupling)
    assert result.values == pytest.approx(expected / expected.sum(), abs=1e-9)
    assert result.regime == "simple"


@pytest.mark.parametrize("count", [1, 2])
def test_uncoupled_copies_of_a_layer_have_its_pagerank(count):
    expected = by_node(PEERS["pagerank"](digraph(LAYERS[0])))
    assert versatility([LAYERS[0]] * count, "pagerank", 0, "categorical").values == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("scale", [1, 2.0**-1070, 2.0**1020])
@pytest.mark.parametrize(
    ("variant", "beta", "gamma"), [("neutral", 0, 0), ("additive", 0, 1), ("multiplicative", 1, 0), ("combined", 1, 1)]
)
def test_multiplex_pagerank_agrees_with_a_dense_solve_within_its_error(variant, beta, gamma, scale):
    layers = [LAYERS[0], layer(15), *LAYERS[1:]]
    scores = np.ones(15)
    for matrix in layers:
        jumps = scores**gamma / (scores**gamma).sum()
        walk = np.array([row / row.sum() if row.any() else jumps for row in matrix.toarray() * scores**beta])
        scores = np.linalg.solve(np.eye(15) - 0.7 * walk.T, 0.3 * jumps)
    result = multiplex_pagerank([matrix * scale for matrix in layers], variant, 0.7)
    assert np.abs(result.values - scores).sum() <= result.error + 1e-14
    assert result.error <= 1e-9
