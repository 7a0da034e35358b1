"""Measures that count or weigh a node's own edges."""

import numpy as np
import scipy
from scipy.sparse import block_array, csr_array

from tacmm_lang.solver.factors import Vector


def outdegree(matrix: csr_array) -> Vector:
    return np.diff(matrix.indptr).astype(np.float64)


def indegree(matrix: csr_array) -> Vector:
    return np.bincount(matrix.indices, minlength=matrix.shape[0]).astype(np.float64)


def outstrength(matrix: csr_array) -> Vector:
    # Row sums are pairwise, so the order of a hub's edges shows only in the last digit.
    with np.errstate(over="ignore"):
        return np.asarray(matrix.sum(axis=1), dtype=np.float64)


def instrength(matrix: csr_array) -> Vector:
    return outstrength(matrix.T.tocsr())


def salsa_hubs(matrix: csr_array) -> Vector:
    """A hub's share of the out-strength in its component, times that component's share of all hubs.

    Two hubs are in one component if a chain of shared targets joins them. With no edge, every score is 0.
    """
    size = matrix.shape[0]
    scores = np.zeros(size)
    hubs = np.flatnonzero(np.diff(matrix.indptr))
    if not len(hubs):
        return scores
    nothing = csr_array((size, size))
    count, labels = scipy.sparse.csgraph.connected_components(
        block_array([[None, matrix], [nothing, None]]), directed=False
    )
    edge_labels = labels[size + matrix.indices]
    # Each component has a scale of its own, or weights of 1e300 and 1e-300 could not stand side by side.
    heaviest = np.zeros(count)
    np.maximum.at(heaviest, edge_labels, matrix.data)
    strengths = np.add.reduceat(matrix.data / heaviest[edge_labels], matrix.indptr[hubs])
    component = labels[hubs]
    within = strengths / np.bincount(component, strengths)[component]
    scores[hubs] = within * np.bincount(component)[component] / len(hubs)
    return scores


def salsa_authorities(matrix: csr_array) -> Vector:
    return salsa_hubs(matrix.T.tocsr())
