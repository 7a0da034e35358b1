"""Results as the one JSON object that `--format json` prints. Keys are only ever added."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.read_aloud import read_step
from tacmm_lang.statements.base import Json, Output, with_nulls

if TYPE_CHECKING:
    from tacmm_lang.interpreter import results

FORMAT = 1
_ENCODER = json.JSONEncoder(allow_nan=False)


def dumps(value: object) -> str:
    return _ENCODER.encode(value)


def failure_document(diagnostics: Iterable[Diagnostic]) -> Json:
    entries = list(map(_diagnostic, diagnostics))
    return {"format": FORMAT, "nodes": None, "layers": [], "rings": [], "outputs": [], "diagnostics": entries}


def check_document(scenario: Scenario) -> Json:
    layers = [{"name": layer.name} for layer in scenario.layers]
    steps = [
        {"score": step.target, "matrix": step.matrices, "from": step.origin, "reading": step.reading}
        for step in scenario.open_steps()
    ]
    declared = {"layers": layers, "rings": list(map(_ring, scenario.rings)), "steps": steps}
    return failure_document(scenario.diagnostics) | declared


def results_document(run: "results.Results") -> Json:
    document = _lazy_document(run)
    outputs = [
        {key: list(value) if isinstance(value, Iterator) else value for key, value in entry.items()}
        for entry in document["outputs"]
    ]
    return document | {"outputs": outputs}


def results_text(run: "results.Results") -> Iterator[str]:
    """`results_document` as one line of JSON, a row at a time."""
    yield from _text(_lazy_document(run))
    yield "\n"


def export_text(output: Output) -> Iterator[str]:
    """One output as the line of JSON that `to FILE.json` writes, a row at a time."""
    yield from _text({"format": FORMAT} | _output_entry(output))
    yield "\n"


def _text(document: Json) -> Iterator[str]:
    """Spells an object as `dumps` does. A value that is an iterator becomes a list, and is never held whole."""
    for place, (key, value) in enumerate(document.items()):
        yield f"{', ' if place else '{'}{dumps(key)}: "
        if key != "outputs" and not isinstance(value, Iterator):
            yield dumps(value)
            continue
        yield "["
        for number, item in enumerate(value):
            yield ", " if number else ""
            yield from _text(item) if key == "outputs" else [dumps(item)]
        yield "]"
    yield "}"


def _lazy_document(run: "results.Results") -> Json:
    layers = [
        {"name": name, "nodes": int(layer.present.sum()), "edges": int(layer.edge_count), "directed": layer.directed}
        for name, layer in run.layers.items()
    ]
    return failure_document(run.diagnostics) | {
        "nodes": None if run.labels is None else len(run.labels),
        "layers": layers,
        "rings": list(map(_solved_ring, run.rings)),
        "outputs": list(map(_output_entry, run.outputs)),
    }


def _output_entry(output: Output) -> Json:
    return {"kind": output.kind} | output.entry()


def _ring(ring: plan.Ring) -> Json:
    steps = [
        {"ranking": step.target, "matrix": step.matrix.text, "from": step.origin, "reading": read_step(step)}
        for step in ring.steps
    ]
    return {"name": ring.name, "canonical": ring.cycle.text, "shift": ring.shift, "steps": steps}


def _solved_ring(solved: "results.SolvedRing") -> Json:
    solution = solved.solution
    facts: Json = {"regime": solution.regime, "eigenvalue": solution.eigenvalue, "error": solution.error}
    if solution.trace:
        facts["trace"] = list(map(asdict, solution.trace))
    return _ring(solved.ring) | dict(with_nulls(facts))


def _diagnostic(diagnostic: Diagnostic) -> Json:
    words = {key: getattr(diagnostic, key) for key in ("severity", "code", "message", "hint")}
    return words | {key: getattr(diagnostic.span, key, None) for key in ("file", "line", "column")}
