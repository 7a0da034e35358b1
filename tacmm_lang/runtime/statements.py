"""Runs the output statements. `rank` and `explain` have modules of their own."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from tacmm_lang import measures
from tacmm_lang.diagnostics import error, warning
from tacmm_lang.runtime import results
from tacmm_lang.runtime.cells import node_index, ranks_of
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.explanations import explain
from tacmm_lang.runtime.ranking import rank
from tacmm_lang.semantics import plan, scenario
from tacmm_lang.semantics.builtins import DEFAULT_TOLERANCE
from tacmm_lang.semantics.canonical import rotated
from tacmm_lang.solver import Vector
from tacmm_lang.sweeps.executor import Executor
from tacmm_lang.wording import counted, listed

Findings = tuple[tuple[str, tuple[tuple[str, str], ...]], ...]


def run_command(evaluator: Evaluator, command: scenario.Command, executor: Executor, files: Findings) -> results.Output:
    match command:
        case scenario.Rank():
            return rank(evaluator, command)
        case scenario.Explain():
            return explain(evaluator, command)
        case scenario.Compare():
            return _compare(evaluator, command)
        case scenario.Describe():
            return _describe(evaluator, command.layers, files)
        case scenario.Sweep():
            return _sweep(evaluator, command, executor)
        case scenario.Expect():
            return _expect(evaluator, command)


def _comparable(evaluator: Evaluator, value: plan.Value) -> Vector:
    cells = evaluator.nodes.numbers(value)
    evaluator.nodes.count_missing(value, cells.missing, "Those are left out of the comparison.")
    return cells.levelled()


def _compare(evaluator: Evaluator, command: scenario.Compare) -> results.CompareOutput:
    scores = {name: _comparable(evaluator, value) for name, value in command.columns.items()}
    pairs = (
        results.Agreement(first, second, measures.weighted_tau(a, b), measures.top_overlap(a, b))
        for (first, a), (second, b) in combinations(scores.items(), 2)
    )
    return results.CompareOutput(tuple(pairs), command.to)


def _describe(evaluator: Evaluator, plans: Sequence[plan.Layer], files: Findings) -> results.DescribeOutput:
    layers = {each.name: evaluator.layer(each) for each in plans}
    facts = []
    for name, layer in layers.items():
        weights, parts = layer.matrix.data, measures.components(layer.matrix)
        span = (float(weights.min()), float(weights.max())) if len(weights) else (math.nan, math.nan)
        size = int(layer.present.sum()), layer.edge_count, "directed" if layer.directed else "undirected"
        facts.append(results.LayerFacts(name, *size, *span, parts.weak, parts.strong, parts.largest_weak))
    overlaps = (
        results.Overlap(first, second, int((a.present & b.present).sum()), measures.jaccard(a.matrix, b.matrix))
        for (first, a), (second, b) in combinations(layers.items(), 2)
    )
    return results.DescribeOutput(
        len(evaluator.labels),
        tuple(facts),
        tuple(overlaps),
        measures.multi_jaccard([layer.matrix for layer in layers.values()]) if len(layers) > 1 else None,
        {name: "text" if each.numbers is None else "number" for name, each in evaluator.multiplex.attributes.items()},
        files,
    )


def _sweep(evaluator: Evaluator, command: scenario.Sweep, executor: Executor) -> results.SweepOutput:
    from tacmm_lang.sweeps.sweep import sweep

    evaluator.require_nodes(command.against)
    matrices = [evaluator.layer(layer).matrix for layer in command.layers]
    rows = sweep(matrices, command.length, _comparable(evaluator, command.against), executor)
    if rough := sum(row.error > DEFAULT_TOLERANCE for row in rows):
        message = f"{counted(rough, 'row')} of this sweep missed the tolerance of {DEFAULT_TOLERANCE:g}."
        hint = "The `error` column of `--format csv` says by how much."
        evaluator.report(warning("tolerance-missed", message, hint, command.span))
    shown = []
    for place, row in zip(ranks_of(np.array([row.tau for row in rows])).tolist(), rows[: command.top], strict=False):
        word = [f"A({command.layers[layer].text}){'^T' * transposed}" for layer, transposed in row.configuration]
        spellings = " ".join(rotated(word, row.shift)), " ".join(word)
        shown.append(results.SweptRing(place, *spellings, row.shift, row.tau, row.regime, row.error))
    return results.SweepOutput(command.against.text, tuple(shown), command.top, len(rows), command.to)


def _expect(evaluator: Evaluator, command: scenario.Expect) -> results.ExpectOutput:
    nodes = np.arange(len(evaluator.labels))
    if command.node:
        nodes = np.array([node_index(evaluator.labels, str(command.node.value), command.node.span)])
    evaluator.require_nodes(command.subject)
    miss = _distance_miss(evaluator, command, nodes) if command.close_to else _condition_miss(evaluator, command, nodes)
    if miss:
        hint = "Mend the scenario or its data, or change the expectation if this is the right result."
        evaluator.report(error("expectation-missed", f"This expectation is not met: {miss}.", hint, command.span))
    return results.ExpectOutput(command.text, not miss)


def _distance_miss(evaluator: Evaluator, command: scenario.Expect, nodes: results.Indices) -> str | None:
    assert command.close_to
    a, b = (evaluator.nodes.numbers(side).values[nodes] for side in (command.subject, command.close_to))
    with np.errstate(over="ignore"):
        gaps = np.where(np.isnan(a) & np.isnan(b), 0, np.abs(a - b))
        distance = gaps.sum()
    if distance <= command.within:
        return None
    worst = evaluator.labels.take(nodes[np.argmax(gaps, keepdims=True)])[0]
    if np.isnan(distance):
        return f"one side is missing for `{worst}`"
    return f"the two differ by {distance:.3g} in all, most for `{worst}`, and {command.within:g} is allowed"


def _condition_miss(evaluator: Evaluator, command: scenario.Expect, nodes: results.Indices) -> str | None:
    failing = nodes[evaluator.nodes.numbers(command.subject).values[nodes] != 1]
    if not len(failing):
        return None
    labels = [f"`{label}`" for label in evaluator.labels.take(failing[:3])]
    miss = f"it fails for {listed(labels, total=len(failing))}"
    sides = command.subject.operands if isinstance(command.subject, plan.Operation) else ()
    for side in sides:
        if side.kind == "number" and not isinstance(side, plan.Constant):
            value = evaluator.nodes.numbers(side).values[failing[0]]
            miss += f"; for {labels[0]}, `{side.text}` is {'missing' if np.isnan(value) else f'{value:.10g}'}"
    return miss
