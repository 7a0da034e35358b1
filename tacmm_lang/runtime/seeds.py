"""Turns seeds into a weight for each node."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, warning
from tacmm_lang.network import Labels
from tacmm_lang.runtime.cells import find_text, node_index
from tacmm_lang.runtime.edges import Data
from tacmm_lang.semantics import plan
from tacmm_lang.solver import Vector


def seed_score(seeds: plan.Seeds, labels: Labels) -> plan.Value | None:
    """The score that weighs the seeds. None if they are given by label, which wins where a name is both."""
    is_node = any(find_text(labels, label) is not None for label, _ in seeds.weights)
    return None if is_node else seeds.source


def seed_weights(data: Data, seeds: plan.Seeds, layers: Sequence[plan.Layer]) -> Vector:
    """A weight for each node, not scaled. `layers` are those that the walk will follow, if there is one."""
    score = seed_score(seeds, data.labels)
    weights = _from_score(data, score) if score else _from_labels(seeds, data.labels)
    if seeds.source and not score:
        message = f"`{seeds.text}` means the node with that label here, not the score of the same name."
        hint = f"Write `seeds = {{{seeds.text}}}` for the node, or `seeds = 1 * {seeds.text}` for the score."
        data.report(warning("shadowed-name", message, hint, seeds.span))
    chosen = np.flatnonzero(weights)
    if layers and not any(data.layer(layer).present[chosen].any() for layer in layers):
        names = listed([f"`{label}`" for label in data.labels.take(chosen[:3])], total=len(chosen))
        where = listed([f"`{layer.name}`" for layer in layers], "or")
        message = f"No seed has an edge in {where}, so no score can spread from them. The seeds are {names}."
        hint = "Check that the seeds are spelt as the edge files spell their nodes."
        # Listed seeds were checked one by one, and altered data may well lose the edges of a few seeds.
        if score and not data.is_altered:
            raise TacmmError(error("seeds-outside-network", message, hint, seeds.span))
        data.report(warning("seeds-outside-network", message, hint, seeds.span))
    return weights


def _from_score(data: Data, score: plan.Value) -> Vector:
    values = data.nodes.numbers(score).values
    weights = np.where(np.isnan(values), 0.0, values)
    if weights.min(initial=0) < 0:
        message = f"Seeds cannot be negative, and `{score.text}` is for `{data.labels[int(weights.argmin())]}`."
        raise TacmmError(error("negative-weight", message, f"Try `seeds = max({score.text}, 0)`.", score.span))
    if not weights.any():
        message = f"`{score.text}` is 0 or missing for every node, so it marks no node to start from."
        hint = f"See its values with `rank {score.text}`, or leave `seeds` out."
        raise TacmmError(error("no-seeds", message, hint, score.span))
    data.nodes.name_missing(score, np.isnan(values), "Those are no seeds.")
    return weights


def _from_labels(seeds: plan.Seeds, labels: Labels) -> Vector:
    weights = np.zeros(len(labels))
    unknown: list[Diagnostic] = []
    for label, weight in seeds.weights:
        try:
            weights[node_index(labels, label, seeds.span)] += weight
        except TacmmError as problem:
            unknown += [_with_score_hint(each, label, seeds.similar_score) for each in problem.diagnostics]
    if unknown:
        raise TacmmError(*unknown)
    return weights


def _with_score_hint(unknown_node: Diagnostic, label: str, similar_score: str | None) -> Diagnostic:
    if similar_score == label:
        return replace(unknown_node, hint=f"The score `{label}` cannot give these seeds, since it is built on them.")
    if similar_score:
        return replace(unknown_node, hint=f"For seeds from a score, write `{similar_score}`. {unknown_node.hint}")
    return unknown_node
