"""What a user should know about a solved ring before trusting its ranking."""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from tacmm_lang import solver
from tacmm_lang.diagnostics import Diagnostic, Span, note, warning
from tacmm_lang.measures import Measured
from tacmm_lang.network import Labels, Layer
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import DEFAULT_TOLERANCE
from tacmm_lang.wording import counted, listed

_FEW_SHARED = 0.02
_MANY_ZEROS = 10

LayerOf = Callable[[plan.Layer], Layer]


def ring_warnings(
    ring: plan.Ring, solution: solver.Solution, labels: Labels, layer_of: LayerOf
) -> Iterator[Diagnostic]:
    yield from _strangers(ring, labels, layer_of)
    if solution.regime == "nilpotent" and ring.cycle.tau is None:
        yield _no_cycle(ring)
    elif (solution.regime == "tied" and ring.cycle.tau is None) or solution.shared_by_start:
        yield _tie(ring, solution, labels)
    if solution.error > ring.cycle.tolerance:
        fix = "Leave out `method = ladder`." if ring.cycle.method == "ladder" else _remedies(ring)
        yield _inaccurate(ring.name, solution.error, ring.cycle.tolerance, fix, ring.span)


def measure_warnings(measure: plan.Measure, measured: Measured) -> Iterator[Diagnostic]:
    fix = "Use `pagerank` with a damping below 1, which always has one answer."
    if measured.regime != "simple":
        cause = "several groups of nodes are equally strong" if measured.regime == "tied" else "no path leads back"
        message = f"The links alone do not fix `{measure.text}`: {cause}. A vanishing share kept by each node decided."
        yield warning("undecided-measure", message, fix, measure.span)
    if measure.settings and measured.error > DEFAULT_TOLERANCE:
        yield _inaccurate(measure.text, float(measured.error), DEFAULT_TOLERANCE, fix, measure.span)


def _inaccurate(name: str, error: float, tolerance: float, fix: str, span: Span) -> Diagnostic:
    message = (
        f"`{name}` missed its tolerance of {tolerance:.3g}: the scores of a ranking, which sum to 1, may be off by "
        f"{error:.2g} in all. Scores closer than that may be in the wrong order."
    )
    return warning("tolerance-missed", message, fix, span)


def _layer_names(ring: plan.Ring) -> str:
    return listed([f"`{layer.name}`" for layer in plan.layers_of(*ring.cycle.word)]) or "its matrices"


def _remedies(ring: plan.Ring) -> str:
    return (
        "For a ranking that rests on more than that, use `G` in place of an `A` (it adds random jumps, as PageRank "
        "does), give the ring `with tau = 0.01`, or try another ring."
        if ring.rankings[0] != ring.name
        else "`pagerank` adds random jumps, and always has one answer."
    )


def _no_cycle(ring: plan.Ring) -> Diagnostic:
    message = (
        f"The ring `{ring.name}` has no cycle: following its steps through {_layer_names(ring)} never leads back to "
        "the same node, so every score drains away and the ring alone does not fix a ranking. What you see is where "
        "the scores settle if each node keeps a vanishing share (tau) of its own."
    )
    return warning("nilpotent-ring", message, _remedies(ring), ring.span)


def _some(labels: Labels, nodes: NDArray[np.intp], most: int) -> str:
    return listed([f"`{label}`" for label in labels.take(nodes[:most])], total=len(nodes))


def _tie(ring: plan.Ring, solution: solver.Solution, labels: Labels) -> Diagnostic:
    groups = [f"({_some(labels, nodes, 3)})" for nodes in solution.tied_nodes[:3]]
    count = max(solution.tied_count, len(groups))
    which = f"{counted(count, 'group')} of nodes are equally strong" if count > 1 else "parts of it are equally strong"
    examples = f": {listed(groups, total=count)}" if count > 1 and groups else ""
    if solution.shared_by_start:
        outcome = (
            "Some of them are not linked at all, so they share the score as they started with it, every node alike; "
            "the shares can depend on which layer was declared first."
        )
    else:
        outcome = "The tie was broken by letting each node keep a vanishing share (tau) of its own score."
    message = (
        f"The ring `{ring.name}` alone does not fix the ranking: in {_layer_names(ring)}, {which}{examples}. {outcome}"
    )
    return warning("tied-ring", message, _remedies(ring), ring.span)


def _strangers(ring: plan.Ring, labels: Labels, layer_of: LayerOf) -> Iterator[Diagnostic]:
    for first, second in combinations(plan.layers_of(*ring.cycle.word), 2):
        here, there = layer_of(first).present, layer_of(second).present
        shared, smaller = np.count_nonzero(here & there), min(np.count_nonzero(here), np.count_nonzero(there))
        if smaller and shared <= _FEW_SHARED * smaller:
            amount = f"only {counted(int(shared), 'node')}" if shared else "no node"
            ours, theirs = (_some(labels, np.flatnonzero(own), 2) for own in (here & ~there, there & ~here))
            hint = f"Check that both spell their ids alike: `{first.name}` has {ours}; `{second.name}` has {theirs}."
            message = f"The layers `{first.name}` and `{second.name}` have {amount} in common."
            yield warning("layers-share-no-nodes", message, hint, ring.span)


def many_zeros(
    ranking: plan.Ranking,
    solution: solver.Solution,
    layer_of: LayerOf,
    factor_of: Callable[[plan.Matrix], solver.Factor],
) -> Diagnostic | None:
    """If most nodes of the layers in the ranking's own step score 0."""
    step, zero = ranking.ring.steps[ranking.place], solution.rankings[ranking.slot] == 0
    layers = plan.layers_of(step.matrix)
    if not layers or not ranking.ring.rankings[ranking.place] or np.count_nonzero(zero) < _MANY_ZEROS:
        return None
    present = np.logical_or.reduce([layer_of(layer).present for layer in layers])
    if 2 * np.count_nonzero(zero & present) <= np.count_nonzero(present):
        return None
    linked = solver.apply(factor_of(step.matrix), np.ones(len(zero))) > 0
    unlinked, cut_off = np.count_nonzero(zero & ~linked), np.count_nonzero(zero & linked)
    causes = [f"{unlinked:,} have no link to gain from in {step.matrix.text}"] if unlinked else []
    causes += [f"{cut_off:,} are cut off from the nodes that keep the score"] if cut_off else []
    message = f"{unlinked + cut_off:,} of {len(zero):,} nodes score exactly 0 in `{ranking.text}`: {listed(causes)}."
    hint = f'`explain {ranking.text} for "LABEL"` gives the reason for one node. With `G` every node gets a score.'
    if solution.regime == "simple":
        return note("many-zeros", message, hint, ranking.ring.span)
    return warning("many-zeros", message, hint, ranking.ring.span)
