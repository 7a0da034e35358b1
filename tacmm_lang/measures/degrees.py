"""Measures that count or weigh a node's own edges: degrees, strengths and SALSA."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import scipy
from scipy.sparse import block_array, csr_array

from tacmm_lang.measures.shares import along_edges, edges_at, largest_shares, why_unlinked
from tacmm_lang.measures.signature import Answer, Graph, Measured, Question, summed
from tacmm_lang.solver.factors import Vector


def outdegree(layers: Sequence[Graph]) -> Measured:
    return Measured(np.diff(layers[0].matrix.indptr).astype(np.float64), 0.0)


def indegree(layers: Sequence[Graph]) -> Measured:
    matrix = layers[0].matrix
    return Measured(np.bincount(matrix.indices, minlength=matrix.shape[0]).astype(np.float64), 0.0)


def outstrength(layers: Sequence[Graph]) -> Measured:
    return summed(_row_sums(layers[0].matrix))


def instrength(layers: Sequence[Graph]) -> Measured:
    return summed(_row_sums(layers[0].matrix.T.tocsr()))


def salsa_hubs(layers: Sequence[Graph]) -> Measured:
    return _salsa(layers[0].matrix)


def salsa_authorities(layers: Sequence[Graph]) -> Measured:
    return _salsa(layers[0].matrix.T.tocsr())


def _row_sums(matrix: csr_array) -> Vector:
    # Row sums are pairwise, so the order of a hub's edges shows only in the last digit.
    with np.errstate(over="ignore"):
        return np.asarray(matrix.sum(axis=1), dtype=np.float64)


def _salsa(matrix: csr_array) -> Measured:
    """A hub's share of the out-strength in its component, times that component's share of all hubs.

    Two hubs are in one component if a chain of shared targets joins them. With no edge, every score is 0.
    """
    size = matrix.shape[0]
    scores, group_sizes = np.zeros(size), np.zeros(size, dtype=np.int32)
    hubs = np.flatnonzero(np.diff(matrix.indptr))
    if len(hubs):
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
        group_sizes[hubs] = np.bincount(component)[component]
        scores[hubs] = strengths / np.bincount(component, strengths)[component] * group_sizes[hubs] / len(hubs)
    return replace(summed(scores), details={"group_sizes": group_sizes})


def _explain_edges(question: Question, inward: bool, weighted: bool) -> Answer:
    """Split a degree or a strength by neighbour and layer."""
    layer = question.layers[0]
    nodes, weights = edges_at(layer.matrix, question.node, inward)
    if not len(nodes):
        return Answer(reason=why_unlinked(layer, inward))
    amounts = weights if weighted else np.ones(len(nodes))
    return Answer(largest_shares(question, along_edges(layer, question.node, inward, nodes, amounts)))


def _explain_salsa(question: Question, inward: bool) -> Answer:
    """Split the strength by neighbour, and give the two factors of the score."""
    answer = _explain_edges(question, inward, weighted=True)
    if not answer.shares:
        return answer
    group_sizes = question.measured.details["group_sizes"]
    own, everyone = int(group_sizes[question.node]), int(np.count_nonzero(group_sizes))
    within = question.measured.values[question.node] * everyone / own
    strength, role = ("in-strength", "authorities") if inward else ("out-strength", "hubs")
    reason = f"It has {within:.1%} of the {strength} in its component, which holds {own:,} of the {everyone:,} {role}."
    return replace(answer, reason=reason)


explain_indegree = partial(_explain_edges, inward=True, weighted=False)
explain_outdegree = partial(_explain_edges, inward=False, weighted=False)
explain_instrength = partial(_explain_edges, inward=True, weighted=True)
explain_outstrength = partial(_explain_edges, inward=False, weighted=True)
explain_salsa_authorities = partial(_explain_salsa, inward=True)
explain_salsa_hubs = partial(_explain_salsa, inward=False)
