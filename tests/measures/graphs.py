import networkx as nx
import numpy as np
from scipy.sparse import csr_array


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
