import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.measures import running
from tacmm_lang.measures.signature import Graph, Question

NAMES = [*"abc", *(f"layer{number}" for number in range(4, 200))]


def layer(size, *edges):
    """A matrix from (source, target) or (source, target, weight)."""
    dense = np.zeros((size, size))
    for source, target, *weight in edges:
        dense[source, target] = weight[0] if weight else 1
    return csr_array(dense)


def random_layer(size, density, seed):
    random = np.random.default_rng(seed)
    return csr_array((random.random((size, size)) < density) * random.integers(1, 6, (size, size)).astype(float))


def digraph(matrix):
    return nx.from_scipy_sparse_array(matrix, create_using=nx.DiGraph)


def by_node(scores):
    return np.array([scores[node] for node in range(len(scores))])


def graphs(matrices, directed=True):
    return [Graph(name, matrix, directed) for name, matrix in zip(NAMES, matrices, strict=False)]


def measured(name, *matrices, directed=True, **settings):
    return running.compute(name, graphs(matrices, directed), settings)


def values(name, *matrices, **settings):
    return measured(name, *matrices, **settings).values


def codes(result):
    return [remark.code for remark in result.remarks]


def explained(name, *matrices, node, top=5, **settings):
    result = measured(name, *matrices, **settings)
    return running.explain(name, Question(graphs(matrices), settings, result, node, top, str))


def assert_within_error(result, expected, tolerance=1e-9):
    """Each value is as near as its own stated error says, and all of them together as near as `tolerance`."""
    misses = np.abs(result.values - expected)
    assert (misses <= result.error + 2e-14 * expected + 1e-16).all()
    assert misses.sum() <= tolerance
    assert np.sum(result.error) <= 10 * tolerance
