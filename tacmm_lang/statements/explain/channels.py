"""Splits one node's score in a step of a ring into what each neighbour, layer and jump gave it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tacmm_lang import solver
from tacmm_lang.distributed import edges_near
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.semantics import plan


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
