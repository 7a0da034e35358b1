"""Versatility: a measure on the layers joined through each node's copies, combined over those copies."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tacmm_lang import solver
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.measures.shares import Inflow, edges_at, largest_shares, main_neighbours
from tacmm_lang.measures.signature import SUMMING_ERROR, Answer, Graph, Measured, Question
from tacmm_lang.measures.walks.katz import LOWER_ATTENUATION, katz_indices, katz_scale
from tacmm_lang.measures.walks.series import Columns
from tacmm_lang.measures.walks.solving import Scores, pageranks, ring
from tacmm_lang.measures.walks.supra import Supra
from tacmm_lang.solver.factors import Links, Vector
from tacmm_lang.solver.solution import NO_IDEA


def versatility(layers: Sequence[Graph], seeds: Vector | None, **settings: Any) -> Measured:
    """`measure` on the layers joined by edges of weight `omega` between each node's copies."""
    return next(versatility_for_each(layers, [seeds], **settings))


def versatility_for_each(
    layers: Sequence[Graph],
    seed_sets: Iterable[Vector | None],
    measure: str,
    omega: float,
    coupling: str,
    damping: float,
    attenuation: float,
    combine: str,
) -> Iterator[Measured]:
    links = Supra([layer.matrix for layer in layers], omega, coupling)
    copy_seeds = (None if seeds is None else np.tile(seeds, len(layers)) for seeds in seed_sets)
    if measure == "pagerank":
        results = pageranks(links, damping, copy_seeds)
    elif measure == "katz":
        scale, _ = katz_scale(links, ", ".join(layer.name for layer in layers))
        results = katz_indices(links, scale, attenuation, copy_seeds)
    else:
        results = (ring(links, partial(_word, measure), int(measure == "authorities")) for _ in copy_seeds)
    for of_copies in results:
        copies = of_copies.values.reshape(len(layers), -1)
        errors = of_copies.errors.reshape(copies.shape)
        if combine == "sum":
            scores = replace(of_copies, values=copies.sum(axis=0), errors=errors.sum(axis=0))
        else:
            scores = _geometric_mean(of_copies, copies, errors)
        if measure == "katz":
            yield scores.measured(remedy=LOWER_ATTENUATION, copies=copies)
        else:
            yield scores.measured(copies=copies)


def _word(measure: str, matrix: Links) -> list[solver.Factor]:
    """The ring of `eigenvector`, or that of hubs and authorities."""
    links = solver.Adjacency(matrix)
    return [solver.Transposed(links)] if measure == "eigenvector" else [links, solver.Transposed(links)]


def _geometric_mean(of_copies: Scores, copies: Columns, errors: Columns) -> Scores:
    """The geometric mean of each node's copies, scaled to sum 1. Its error follows from the copies' own."""

    def mean(values: Columns) -> Vector:
        with np.errstate(divide="ignore"):
            result: Vector = np.exp(np.log(values).mean(axis=0))
        return result

    means = mean(copies)
    total = means.sum()
    if not total:
        message = "Every node scores 0 in at least one layer, so every geometric mean is 0."
        raise TacmmError(error("no-common-node", message, "Raise `omega` above 0, or use `combine = sum`."))
    values = means / total
    spread = np.maximum(mean(copies + errors) - means, means - mean(np.maximum(copies - errors, 0))) / total
    spread[means == 0] = 0
    # The total is uncertain too, and every value is divided by it.
    own_errors = spread + (spread.sum() + SUMMING_ERROR) * values
    return Scores(values, own_errors, min(float(own_errors.sum()), NO_IDEA), of_copies.regime)


def explain(question: Question) -> Answer:
    """Give the share of each of the node's copies, and name the neighbours that feed them most."""
    copies, node = question.measured.details["copies"], question.node
    if not copies[:, node].any():
        origin = "the nodes that keep the score" if question.settings["seeds"] is None else "a seed"
        return Answer(reason=f"In none of the layers, nor across them, is it joined to {origin}.")
    held = list(zip(question.layers, copies[:, node].tolist(), strict=True))
    shares = largest_shares(question, [Inflow.pooled(score, "its copy", layer.name) for layer, score in held])
    sentences = []
    if question.settings["combine"] == "geomean":
        weakest, least = min(held, key=lambda each: each[1])
        state = "the weakest" if least else "at 0"
        sentences.append(f"The score is the geometric mean of its copies, with that in {weakest.name} {state}.")
    sentences.append(main_neighbours(question, list(_neighbour_gains(question, copies))))
    return Answer(shares, " ".join(sentences).strip() or "No neighbour passes anything on to it.")


def _neighbour_gains(question: Question, copies: Columns) -> Iterator[Inflow]:
    """What the node's copies gain along the edges of their own layers, up to a common factor."""
    settings, matrices = question.settings, [layer.matrix for layer in question.layers]
    links, size = Supra(matrices, settings["omega"], settings["coupling"]), copies.shape[1]
    measure, givers = settings["measure"], copies.ravel()
    if measure != "pagerank":
        links = links.divided(links.weight_range()[1] or 1.0)
    if measure in ("hubs", "authorities"):
        # Hubs gain from authorities, and authorities from hubs.
        givers = links.multiply(givers, transposed=measure == "hubs")
    edges = links.walk_chances[0] if measure == "pagerank" else links.within
    rows = np.arange(len(matrices)) * size + question.node
    # One slice for all the copies is much cheaper than a search for each.
    own = edges[rows] if measure == "hubs" else edges[:, rows].T.tocsr()
    for number, layer in enumerate(question.layers):
        others, weights = edges_at(own, number, inward=False)
        yield Inflow(others - number * size, weights * givers[others], "", layer.name)
