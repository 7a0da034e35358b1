import networkx as nx
import pytest
from scipy.sparse import csr_array

from tests.measures.graphs import by_node, digraph, layer, random_layer, values


def simple_graph(matrix):
    graph = nx.Graph(digraph(matrix))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("density", [0, 0.01, 0.04, 0.2])
def test_coreness_agrees_with_networkx(density):
    matrix = random_layer(80, density, 1)
    expected = by_node(nx.core_number(simple_graph(matrix))).tolist()
    assert values("coreness", matrix).tolist() == expected
    assert values("coreness", csr_array(matrix + matrix.T), directed=False).tolist() == expected


def test_components_are_numbered_by_size_and_then_by_first_node():
    matrix = layer(9, (8, 1), (2, 3), (6, 4), (6, 7), (5, 5))
    assert values("component", matrix).tolist() == [4, 2, 3, 3, 1, 5, 1, 1, 2]


def test_participation_by_hand():
    a, b = layer(5, (0, 1, 9), (1, 0), (0, 2), (4, 4)), layer(5, (1, 0), (3, 3))
    assert values("participation", a, b).tolist() == [8 / 9, 1, 0, 0, 0]


def test_participation_agrees_with_its_formula_on_networkx_degrees():
    matrices = [random_layer(40, 0.03, seed) for seed in range(4)]
    degrees = zip(*(by_node(simple_graph(matrix).degree) for matrix in matrices), strict=True)
    expected = [4 / 3 * (1 - sum((k / sum(own)) ** 2 for k in own)) if any(own) else 0 for own in degrees]
    assert values("participation", *matrices) == pytest.approx(expected, abs=1e-15)
