"""Finds what each neighbour, layer and jump gives one node in a step, and the records behind those links."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tacmm_lang import solver
from tacmm_lang.distributed import edges_near, is_remote, rows_between
from tacmm_lang.runtime.cells import node_index
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.semantics import plan
from tacmm_lang.statements.explain.output import Explanation, Share
from tacmm_lang.statements.records import LayerEdges

_MOST_RECORDS = 3
_POINTS_INWARD = {"points to it": True, "linked": True, "it points to": False}


@dataclass(frozen=True, eq=False)
class Channel:
    """One way in which a node gains: its row of one term of the step's matrix."""

    row: solver.Vector
    via: str
    layer: str | None = None
    pooled: bool = False
    """It comes from everywhere at once, so it is shown as one share."""
    inward: bool | None = None
    """For links: whether they point to the node."""


def channels(evaluator: Evaluator, matrix: plan.Matrix, node: int) -> list[Channel]:
    """Their rows add up to the node's row of `matrix`."""
    return list(_channels(evaluator, matrix, node, 1.0, flipped=False))


def kept_share(evaluator: Evaluator, node: int, tau: float) -> Channel:
    row = np.zeros(len(evaluator.labels))
    row[node] = tau
    return Channel(row, "its own score, kept through tau")


def _channels(evaluator: Evaluator, matrix: plan.Matrix, node: int, weight: float, flipped: bool) -> Iterator[Channel]:
    match matrix:
        case plan.MatrixSum():
            for term_weight, term in matrix.terms:
                yield from _channels(evaluator, term, node, weight * term_weight, flipped != matrix.transposed)
        case plan.LayerMatrix():
            yield from _layer_channels(evaluator, matrix, node, weight, flipped)
        case _:
            via = f"its own score, through {matrix.text}"
            yield Channel(weight * solver.row(evaluator.factor(matrix), node), via)


def _layer_channels(
    evaluator: Evaluator, matrix: plan.LayerMatrix, node: int, weight: float, flipped: bool
) -> Iterator[Channel]:
    inward = matrix.transposed != flipped

    def row(factor: solver.Factor, transposed: bool = inward) -> solver.Vector:
        return solver.row(solver.Transposed(factor) if transposed else factor, node)

    whole = row(evaluator.factor(matrix), flipped)
    flat = evaluator.links(matrix.mix)
    links = whole if matrix.damping is None else matrix.damping * row(solver.Walk(flat))
    flat_weights = row(solver.Adjacency(flat))
    for layer_weight, layer in matrix.mix.terms:
        own = layer_weight * row(solver.Adjacency(edges_near(evaluator.layer(layer), [node])))
        part = np.divide(own, flat_weights, out=np.zeros(len(own)), where=flat_weights > 0)
        via = "linked" if not evaluator.layer(layer).directed else "points to it" if inward else "it points to"
        yield Channel(weight * links * part, via, layer.name, inward=inward)
    if matrix.damping is not None:
        jumps = np.where(whole - links > 1e-14 * whole, whole - links, 0)
        via = "jumps to the seeds" if matrix.seeds else "random jumps"
        yield Channel(weight * jumps, via, matrix.mix.text, pooled=True)


def with_records(evaluator: Evaluator, subject: plan.Value, whole: Explanation) -> Explanation:
    """The same explanation, with the records behind the node's own shares. A plain edge list has none."""
    layers = {layer.name: layer for layer in plan.used_layers(subject)}

    def share_with_records(share: Share) -> Share:
        layer = layers.get(share.layer or "")
        if not layer or share.node is None or share.via not in _POINTS_INWARD:
            return share
        ends = (share.node, whole.node) if _POINTS_INWARD[share.via] else (whole.node, share.node)
        source, target = (node_index(evaluator.labels, label, subject.span) for label in ends)
        found = rows_between(evaluator.layer(layer), source, target)
        if not found.is_listed:
            return share
        edges = LayerEdges(layer.name, found.records, evaluator.labels, found.time_columns)
        rows = np.flatnonzero((edges.rows.sources == source) & (edges.rows.targets == target))
        rows = rows[np.sort(np.unique(edges.record_numbers(rows), return_index=True)[1])]
        if times := edges.times:
            rows = rows[np.lexsort((times.instants[rows], times.missing[rows]))]
        return replace(share, record_count=len(rows), records=tuple(edges.at(rows[:_MOST_RECORDS])))

    parts = tuple(with_records(evaluator, subject, part) for part in whole.parts)
    return replace(whole, shares=tuple(map(share_with_records, whole.shares)), parts=parts)


def records_counted(evaluator: Evaluator, measure: plan.Measure, node: int) -> tuple[int, int] | None:
    """For a node's strength: how many edges it adds up, and how many records those are. None for other measures."""
    if measure.name not in ("instrength", "outstrength") or not (planned := measure.mixes[0].sole_layer):
        return None
    layer = evaluator.layer(planned)
    if is_remote(layer) or not layer.is_listed:
        return None
    rows = np.flatnonzero(layer.records.ends("target" if measure.name == "instrength" else "source") == node)
    return len(rows), len(rows if layer.records.records is None else np.unique(layer.records.records[rows]))
