"""What a user should know about a solved ring before trusting its ranking."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from tacmm_lang import solver
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Diagnostic, Span, note, warning
from tacmm_lang.network import Labels, Layer
from tacmm_lang.semantics import plan
from tacmm_lang.solver.factors import terms

_FEW_SHARED = 0.02
_MANY_ZEROS = 10
_FLAT = 1e-6

LayerOf = Callable[[plan.Layer], Layer]


def ring_warnings(
    ring: plan.Ring, solution: solver.Solution, labels: Labels, layer_of: LayerOf
) -> Iterator[Diagnostic]:
    """Warn of layers that hardly meet, of a ranking that the links do not decide, and of a missed tolerance."""
    yield from _strangers(ring, labels, layer_of)
    if solution.regime == "nilpotent" and ring.cycle.tau is None:
        yield _no_cycle(ring)
    elif solution.filter_doubt:
        yield _tie_in_doubt(ring, solution, labels)
    elif not solution.tie_is_proved and ring.cycle.tau is None:
        yield _near_tie(ring, solution, labels)
    elif (solution.regime == "tied" and ring.cycle.tau is None) or solution.shared_by_start:
        yield _tie(ring, solution, labels)
    if _is_flat(ring, solution):
        yield _flat(ring)
    if solution.error > ring.cycle.tolerance:
        fix = "Leave out `method = ladder`." if ring.cycle.method == "ladder" else _remedies(ring)
        yield _inaccurate(ring.name, solution.error, ring.cycle.tolerance, fix, ring.span)


def _is_flat(ring: plan.Ring, solution: solver.Solution) -> bool:
    """Whether every step only averages, so that the scores had to come out equal."""

    def averages(matrix: plan.Matrix, transposed: bool) -> bool:
        if isinstance(matrix, plan.MatrixSum):
            return all(averages(term, transposed != matrix.transposed) for weight, term in matrix.terms if weight)
        if isinstance(matrix, plan.LayerMatrix):
            return matrix.letter != "A" and matrix.transposed == transposed
        return isinstance(matrix, plan.Identity)

    word, scores = ring.cycle.word, solution.rankings[0]
    if not plan.layers_of(*word) or not all(averages(matrix, False) for matrix in word):
        return False
    # With `P`, a node that has no link onward scores less.
    return len(scores) > 1 and bool(np.ptp(scores) <= _FLAT * scores.max())


def _flat(ring: plan.Ring) -> Diagnostic:
    message = f"The ring `{ring.name}` gives every node the same score: `G` and `P` without `^T` only take averages."
    hint = "Add `^T`, as in `G(x)^T`, to pass score along the links. For the other direction, write `G(x^T)^T`."
    return warning("flat-ring", message, hint, ring.span)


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
            "Nothing links some of them, so the tie stands and they share the score as they started, every node alike; "
            "the shares can depend on which layer was declared first."
        )
    else:
        outcome = "The tie was broken by letting each node keep a vanishing share (tau) of its own score."
    message = (
        f"The ring `{ring.name}` alone does not fix the ranking: in {_layer_names(ring)}, {which}{examples}. {outcome}"
    )
    return warning("tied-ring", message, _remedies(ring), ring.span)


def _tie_in_doubt(ring: plan.Ring, solution: solver.Solution, labels: Labels) -> Diagnostic:
    groups = [f"({_some(labels, nodes, 3)})" for nodes in solution.tied_nodes[:3]]
    message = (
        f"In `{ring.name}`, {listed(groups, total=solution.tied_count) or 'some groups'} are too close to tell apart, "
        f"as its filter is computed only to {solution.filter_doubt:.0e} of itself. They are ranked as tied, but one "
        "may be slightly stronger and take all of the score."
    )
    return warning("tie-in-doubt", message, _remedies(ring), ring.span)


def _near_tie(ring: plan.Ring, solution: solver.Solution, labels: Labels) -> Diagnostic:
    groups = [f"({_some(labels, nodes, 3)})" for nodes in solution.tied_nodes[:3]]
    message = (
        f"The ring `{ring.name}` could not be settled: in {_layer_names(ring)}, which of "
        f"{counted(solution.tied_count, 'group')} of nodes is the strongest could not be told with the work allowed: "
        f"{listed(groups, total=solution.tied_count)}. They may be equal, or one may be slightly stronger and take all "
        "of the score. What you see is a guess."
    )
    return warning("tied-ring", message, _remedies(ring), ring.span)


def _strangers(ring: plan.Ring, labels: Labels, layer_of: LayerOf) -> Iterator[Diagnostic]:
    """Warn once if the layers fall into groups with hardly a node in common, as they do when ids are spelt unalike."""
    apart = [layer for layer in plan.layers_of(*ring.cycle.word) if layer_of(layer).present.any()]
    if len(apart) < 2:
        return
    first = apart.pop(0)
    joined = layer_of(first).present
    while meeting := [layer for layer in apart if _have_much_in_common(joined, layer_of(layer).present)]:
        joined = np.logical_or.reduce([joined, *(layer_of(layer).present for layer in meeting)])
        apart = [layer for layer in apart if all(layer is not other for other in meeting)]
    if apart:
        second = apart[0]
        here, there = layer_of(first).present, layer_of(second).present
        shared = int(np.count_nonzero(here & there))
        amount = f"only {counted(shared, 'node')}" if shared else "no node"
        ours, theirs = (_some(labels, np.flatnonzero(own), 2) for own in (here & ~there, there & ~here))
        hint = f"Check that both spell their ids alike: `{first.name}` has {ours}; `{second.name}` has {theirs}."
        message = f"The layers `{first.name}` and `{second.name}` have {amount} in common."
        yield warning("layers-share-no-nodes", message, hint, ring.span)


def _have_much_in_common(here: NDArray[np.bool_], there: NDArray[np.bool_]) -> bool:
    return bool(np.count_nonzero(here & there) > _FEW_SHARED * min(np.count_nonzero(here), np.count_nonzero(there)))


def many_zeros(
    ranking: plan.Ranking,
    solution: solver.Solution,
    layer_of: LayerOf,
    factor_of: Callable[[plan.Matrix], solver.Factor],
) -> Diagnostic | None:
    """Say so, and why, if most nodes of the layers in the ranking's own step score 0."""
    step, zero = ranking.ring.steps[ranking.place], solution.rankings[ranking.slot] == 0
    layers = plan.layers_of(step.matrix)
    if not layers or not ranking.ring.rankings[ranking.place] or np.count_nonzero(zero) < _MANY_ZEROS:
        return None
    present = np.logical_or.reduce([layer_of(layer).present for layer in layers])
    if 2 * np.count_nonzero(zero & present) <= np.count_nonzero(present):
        return None
    factor = factor_of(step.matrix)
    linked = solver.apply(factor, np.ones(len(zero))) > 0
    unlinked, cut_off = np.count_nonzero(zero & ~linked), np.count_nonzero(zero & linked)
    have, are = "has" if unlinked == 1 else "have", "is" if cut_off == 1 else "are"
    causes = [f"{unlinked:,} {have} no link to gain from in {step.matrix.text}"] if unlinked else []
    causes += [f"{cut_off:,} {are} cut off from the nodes that keep the score"] if cut_off else []
    message = f"{unlinked + cut_off:,} of {len(zero):,} nodes score exactly 0 in `{ranking.text}`: {listed(causes)}."
    has_seeds = any(isinstance(term.plain, solver.Google) and term.plain.seeds is not None for term in terms(factor))
    remedy = "Without `seeds`" if has_seeds else "With `G`"
    hint = f'`explain {ranking.text} for "LABEL"` gives the reason for one node. {remedy} every node gets a score.'
    if solution.regime == "simple":
        return note("many-zeros", message, hint, ranking.ring.span)
    return warning("many-zeros", message, hint, ranking.ring.span)
