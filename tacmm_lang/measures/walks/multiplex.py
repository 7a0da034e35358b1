"""Multiplex PageRank (Halu et al. 2013): PageRank on each layer in turn, biased by the result on the layers before."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import warning
from tacmm_lang.measures.shares import Inflow, edges_at, largest_shares, main_neighbours
from tacmm_lang.measures.signature import Answer, Graph, Measured, Question
from tacmm_lang.measures.walks.solving import Scores, pagerank
from tacmm_lang.measures.walks.supra import Supra, row_maxima, with_weights
from tacmm_lang.solver.factors import Vector

_STEERS_WALK = ("multiplicative", "combined")
_STEERS_JUMPS = ("additive", "combined")


def multiplex_pagerank(layers: Sequence[Graph], variant: str, damping: float, seeds: Vector | None) -> Measured:
    """PageRank on the last layer, with its walk or its jumps steered by the result on the layers before."""
    remarks = []
    if variant == "neutral" and len(layers) > 1:
        if seeds is not None:
            message = (
                "The seeds of `{measure}` change nothing: they act on the first layer, and `neutral` ignores that."
            )
            remarks.append(warning("unused-seeds", message, "Choose another `variant`, or leave `seeds` out."))
        layers, seeds = layers[-1:], None
    scores = pagerank(Supra([layers[0].matrix]), damping, seeds)
    stages = [scores]
    for layer in layers[1:]:
        links = Supra([_walked(layer.matrix, variant, scores.values)])
        scores = pagerank(links, damping, scores.values if variant in _STEERS_JUMPS else None)
        stages.append(scores)
    result = _with_inherited_errors(stages, (variant in _STEERS_WALK) + (variant in _STEERS_JUMPS))
    return result.measured(*remarks, stages=np.array([stage.values for stage in stages]))


def _walked(matrix: csr_array, variant: str, earlier: Vector) -> csr_array:
    """The weights that the walk follows: where it is steered, each is multiplied by its target's earlier score."""
    if variant not in _STEERS_WALK:
        return matrix
    # Only ratios within a row count, so each row is scaled not to underflow.
    heaviest = np.repeat(row_maxima(matrix), np.diff(matrix.indptr))
    steered = with_weights(matrix, matrix.data / heaviest * earlier[matrix.indices]).copy()
    steered.data[earlier[matrix.indices] == 0] = 0
    steered.eliminate_zeros()
    return steered


def _with_inherited_errors(stages: Sequence[Scores], biases: int) -> Scores:
    """The last stage's scores. An estimate: a relative error passes about unchanged through each of the biases."""
    *earlier, last = stages
    inherited = biases * sum(stage.total_error for stage in earlier)
    regime = next((stage.regime for stage in stages if stage.regime != "simple"), last.regime)
    errors = last.errors + inherited * last.values
    return replace(last, errors=errors, total_error=last.total_error + inherited, regime=regime)


def explain(question: Question) -> Answer:
    """Split the score among the layers' links, following the jumps back through the layers that steer them."""
    stages, node = question.measured.details["stages"], question.node
    if not stages[-1, node]:
        return Answer(reason="It is not a seed, and the walk does not reach it from one.")
    layers = question.layers[-len(stages) :]
    inflows = list(_inflows(question, layers, stages))
    by_layer = [Inflow.pooled(each.total, each.via, each.layer) for each in inflows]
    after = listed([f"{stage[node]:.3g} after {layer.name}" for layer, stage in zip(layers, stages, strict=True)])
    reason = f"Its score is {after}. {main_neighbours(question, [each for each in inflows if each.nodes is not None])}"
    return Answer(largest_shares(question, by_layer), reason.strip())


def _inflows(question: Question, layers: Sequence[Graph], stages: Vector) -> Iterator[Inflow]:
    """The parts of the score, from the last layer back."""
    variant, damping, seeds = (question.settings[name] for name in ("variant", "damping", "seeds"))
    node, left = question.node, 1.0
    for number in reversed(range(len(layers))):
        layer, scores = layers[number], stages[number]
        if not scores[node]:
            return
        matrix = _walked(layer.matrix, variant, stages[number - 1]) if number else layer.matrix
        nodes, chances = edges_at(Supra([matrix]).walk_chances[0], node, inward=True)
        links = Inflow(nodes, left * damping * chances * scores[nodes] / scores[node], "links", layer.name)
        yield links
        left = max(left - links.total, 0)
        if number and variant not in _STEERS_JUMPS:
            yield Inflow.pooled(left, "random jumps")
            return
    if len(layers) < len(question.layers):
        seeds = None
    if seeds is None or seeds[node]:
        yield Inflow.pooled(left, "random jumps" if seeds is None else "jumps to the seeds")
