"""Helps explainers to split a node's value into shares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.measures.signature import Graph, Question, Share
from tacmm_lang.solver.factors import Vector

Nodes = NDArray[np.intp]
_NEIGHBOURS_NAMED = 3


@dataclass(frozen=True, eq=False)
class Inflow:
    """What a node gains in one way: an amount from each of `nodes`, or a single amount from no node in particular."""

    nodes: Nodes | None
    amounts: Vector
    via: str
    layer: str | None = None

    @staticmethod
    def pooled(amount: float, via: str, layer: str | None = None) -> "Inflow":
        return Inflow(None, np.array([max(amount, 0.0)]), via, layer)

    @property
    def total(self) -> float:
        return float(self.amounts.sum())


def largest_shares(question: Question, inflows: Sequence[Inflow]) -> tuple[Share, ...]:
    """The largest `question.top` amounts as shares of all of them, and then one share for the rest."""
    largest = max((inflow.amounts.max(initial=0) for inflow in inflows), default=0)
    if not largest:
        return ()
    scaled = [replace(inflow, amounts=inflow.amounts / largest) for inflow in inflows]
    total = math.fsum(inflow.total for inflow in scaled)
    candidates = []
    for inflow in scaled:
        # Amounts are rounded before sorting, so that equal shares stay in the order of their labels.
        for place in np.argsort(-inflow.amounts.astype(np.float32), kind="stable")[: question.top]:
            if inflow.amounts[place]:
                label = None if inflow.nodes is None else question.label(int(inflow.nodes[place]))
                candidates.append(Share(float(inflow.amounts[place] / total), label, inflow.via, inflow.layer))
    shown = sorted(candidates, key=lambda each: (-float(f"{each.share:.10e}"), each.node or ""))[: question.top]
    if others := sum(int(np.count_nonzero(inflow.amounts)) for inflow in scaled) - len(shown):
        shown.append(Share(max(1 - math.fsum(each.share for each in shown), 0), None, counted(others, "other")))
    return tuple(shown)


def main_neighbours(question: Question, inflows: Sequence[Inflow]) -> str:
    """A sentence that names the neighbours who give the most, or nothing if none gives anything."""
    shares = largest_shares(replace(question, top=_NEIGHBOURS_NAMED), inflows)
    names = [f"{share.node} in {share.layer}" for share in shares if share.node is not None]
    return f"Of its neighbours, it gains most from {listed(names)}." if names else ""


def edges_at(matrix: csr_array, node: int, inward: bool) -> tuple[Nodes, Vector]:
    """The other ends and the weights of the edges into a node, or out of it."""
    if not inward:
        row = slice(matrix.indptr[node], matrix.indptr[node + 1])
        return matrix.indices[row].astype(np.intp), matrix.data[row]
    entries = np.flatnonzero(matrix.indices == node)
    return np.searchsorted(matrix.indptr, entries, side="right") - 1, matrix.data[entries]


def along_edges(layer: Graph, node: int, inward: bool, nodes: Nodes, amounts: Vector) -> list[Inflow]:
    """The `amounts` that `node` has from its neighbours `nodes`, which are sorted.

    In a sum of layers, each amount is split as the weight of its edge is.
    """
    neighbours, weights = edges_at(layer.matrix, node, inward)
    whole_weights = weights[np.searchsorted(neighbours, nodes)]
    inflows = []
    for factor, term in layer.terms or ((1.0, layer),):
        own_nodes, own_weights = edges_at(term.matrix, node, inward)
        common, in_whole, in_own = np.intersect1d(nodes, own_nodes, assume_unique=True, return_indices=True)
        part = factor * own_weights[in_own] / whole_weights[in_whole]
        via = "linked" if not term.directed else "points to it" if inward else "it points to"
        inflows.append(Inflow(common, amounts[in_whole] * part, via, term.name))
    return inflows


def why_unlinked(layer: Graph, inward: bool) -> str:
    """The sentence for a node that has no edge in that direction."""
    names = listed([term.name for _, term in layer.terms] or [layer.name], "or")
    return f"{'No one points to it' if inward else 'It points to no one'} in {names}."
