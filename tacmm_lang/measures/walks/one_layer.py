"""Katz's index of one layer."""

from collections.abc import Iterable, Iterator, Sequence

from tacmm_lang.measures.shares import Inflow, along_edges, edges_at, largest_shares
from tacmm_lang.measures.signature import Answer, Graph, Measured, Question
from tacmm_lang.measures.walks.solving import katz_indices, katz_scale
from tacmm_lang.measures.walks.supra import Supra
from tacmm_lang.solver.factors import Vector

LOWER_ATTENUATION = "Lower `attenuation`. Very near 1, Katz's index is almost `eigenvector`."


def katz(layers: Sequence[Graph], attenuation: float, seeds: Vector | None) -> Measured:
    """The paths that end at each node, each step counting less than the one before. Scaled to sum 1."""
    return next(katz_for_each(layers, [seeds], attenuation))


def katz_for_each(
    layers: Sequence[Graph], seed_sets: Iterable[Vector | None], attenuation: float
) -> Iterator[Measured]:
    links = Supra([layers[0].matrix])
    scale, has_cycle = katz_scale(links, layers[0].name)
    for scores in katz_indices(links, scale, attenuation, seed_sets):
        yield scores.measured(remedy=LOWER_ATTENUATION, scale=scale, has_cycle=has_cycle)


def explain_katz(question: Question) -> Answer:
    """Split the score into what each neighbour passes on, and what the node starts with."""
    layer, node, values = question.layers[0], question.node, question.measured.values
    attenuation, seeds = question.settings["attenuation"], question.settings["seeds"]
    if not values[node]:
        return Answer(reason=f"It is not a seed, and nothing reaches it from a seed in {layer.name}.")
    scale = question.measured.details["scale"]
    nodes, weights = edges_at(layer.matrix, node, inward=True)
    gains = attenuation * (weights / scale) * values[nodes]
    inflows = along_edges(layer, node, True, nodes, gains)
    if seeds is None or seeds[node]:
        own = "the start that every node has" if seeds is None else "its own weight as a seed"
        inflows.append(Inflow.pooled(values[node] - gains.sum(), own))
    divisor = "spectral radius" if question.measured.details["has_cycle"] else "largest weight"
    reason = (
        f"An edge of weight 1 passes on {attenuation / scale:.3g} times its source's score: the attenuation of "
        f"{attenuation:g} over {scale:.4g}, the {divisor} of {layer.name}."
    )
    return Answer(largest_shares(question, inflows), reason)
