"""One run of a validated scenario over its loaded data."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError
from tacmm_lang.inputs import DataRequest
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.loading import Loader
from tacmm_lang.runtime.memory import Memory
from tacmm_lang.runtime.results import Output, Results, SolvedRing
from tacmm_lang.runtime.statements import run_command
from tacmm_lang.semantics.scenario import Scenario
from tacmm_lang.sweeps.executor import Executor


def execute(scenario: Scenario, start: Results, loader: Loader, memory: Memory, executor: Executor) -> Results:
    """Goes on after a mistake, so that all are reported; but then only the diagnostics are returned."""
    origins = [origin for origin, _ in scenario.data]
    multiplex = loader.multiplex(scenario.data)
    memory.begin_run(multiplex.labels, loader.renaming_stamps(origins))
    found: list[Diagnostic] = []
    mistakes: list[Diagnostic] = []
    evaluator = Evaluator(multiplex, memory, found.append)
    files = tuple((each.shown_path, loader.dataset(each).findings) for each in origins if isinstance(each, DataRequest))

    layers, rings = {}, []
    outputs: list[Output] = []
    for layer in scenario.layers:
        with _collecting(mistakes.append, layer.span):
            layers[layer.name] = evaluator.layer(layer)
    for ring in scenario.rings:
        with _collecting(mistakes.append, ring.span):
            rings.append(SolvedRing(ring, evaluator.solution(ring), ring.cycle.key in memory.computed))
    for score in scenario.scores:
        with _collecting(mistakes.append, score.span):
            evaluator.nodes.cells(score)
    for command in scenario.commands:
        with _collecting(mistakes.append, command.span):
            outputs.append(run_command(evaluator, command, executor, files))

    in_order = sorted(dict.fromkeys(found + mistakes), key=lambda each: (each.span and each.span.line) or 0)
    diagnosed = replace(start, diagnostics=(*start.diagnostics, *multiplex.diagnostics, *in_order))
    if mistakes:
        return diagnosed
    return replace(diagnosed, labels=multiplex.labels, layers=layers, rings=tuple(rings), outputs=tuple(outputs))


@contextmanager
def _collecting(keep: Callable[[Diagnostic], None], statement: Span) -> Iterator[None]:
    try:
        yield
    except TacmmError as problem:
        for diagnostic in problem.diagnostics:
            keep(replace(diagnostic, span=diagnostic.span or statement))
