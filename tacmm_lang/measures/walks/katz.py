"""Katz's index, of one layer or of the copies of the nodes in several."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import tee

import numpy as np
from scipy.sparse import block_diag, csr_array, vstack

from tacmm_lang import solver
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.measures.shares import Inflow, along_edges, edges_at, largest_shares
from tacmm_lang.measures.signature import Answer, Graph, Measured, Question
from tacmm_lang.measures.walks.series import LARGEST_ENTRY, NEGLIGIBLE, sum_series
from tacmm_lang.measures.walks.solving import NEAR_UNDERFLOW, Scores, series_scores, with_solver
from tacmm_lang.measures.walks.supra import Supra
from tacmm_lang.solver.factors import Vector

LOWER_ATTENUATION = "Lower `attenuation`. Very near 1, Katz's index is almost `eigenvector`."
_RADIUS_ERROR = 1e-11
_MOST_GROWTH = 1e100
"""Paths that multiply a score by more than this could make much of what underflowed on the way."""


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


def katz_scale(links: Supra, name: str) -> tuple[float, bool]:
    """What Katz's index divides the weights by, and whether there is a cycle.

    That is the spectral radius, or with no cycle the largest weight.
    """
    heaviest = links.weight_range()[1]
    radius = with_solver(links, solver.spectral_radius) if heaviest else 0.0
    if math.isnan(radius):
        message = f"Katz's index needs the largest eigenvalue of `{name}`, which was not found with the work allowed."
        raise TacmmError(error("radius-not-found", message, "Use `pagerank`, which does not need it."))
    if math.isinf(radius) or (radius and heaviest / radius > LARGEST_ENTRY):
        message = f"The weights of `{name}` are too extreme for Katz's index: its sums would overflow."
        hint = "Leave out the extreme edges with `where`, or read the layer as `unweighted`."
        raise TacmmError(error("weights-too-unequal", message, hint))
    return radius or heaviest or 1.0, radius > 0


def katz_indices(
    links: Supra, scale: float, attenuation: float, seed_sets: Iterable[Vector | None]
) -> Iterator[Scores]:
    """Katz's index for each set of seeds, with the weights divided by `scale`."""
    step = links.divided(scale).weight_step(attenuation)

    @cache
    def growth() -> float:
        """About the most by which the paths from a node can multiply its score."""
        least = sum_series(step, np.ones((links.shape[0], 1)))[0].values.min()
        return float(1 / least) if least > 1 / _MOST_GROWTH else math.inf

    seed_sets, again = tee(seed_sets)
    for scores, seeds in zip(series_scores(links, step, seed_sets), again, strict=True):
        # What underflowed on the way is lost to the series, and heavy edges further on could have made much of it.
        lost = NEGLIGIBLE * growth() if scores.values[scores.values > 0].min() < NEAR_UNDERFLOW else 0.0
        if math.isinf(lost):
            scores, lost = _katz_as_ring(links, scale, attenuation, seeds), 0.0
        errors = scores.errors + _RADIUS_ERROR / (1 - attenuation) * scores.values + lost * (scores.values > 0)
        yield replace(scores, errors=errors)


def _katz_as_ring(links: Supra, scale: float, attenuation: float, seeds: Vector | None) -> Scores:
    """Katz's index in numbers of any size, from a ring with one more node, which feeds itself and the seeds."""
    size, edges = links.shape[0], links.stored()
    feeds = np.append(np.ones(size) if seeds is None else seeds / seeds.max(), 1.0)
    from_source = csr_array(vstack([csr_array((size, size + 1)), csr_array(feeds[None])]))
    padded = csr_array(block_diag([edges, csr_array((1, 1))]))
    both = solver.WeightedSum(((attenuation, solver.Adjacency(padded)), (scale, solver.Adjacency(from_source))))
    solution = solver.solve([solver.Transposed(both)])
    scores = solution.rankings[0][:size]
    return Scores(scores / scores.sum(), 4 * solution.node_errors(0)[:size], 4 * solution.error)
