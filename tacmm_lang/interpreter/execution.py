"""One run of a validated scenario over its loaded data."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError
from tacmm_lang.distributed import is_remote
from tacmm_lang.interpreter.loading import Loader
from tacmm_lang.interpreter.refusals import refusals_given
from tacmm_lang.interpreter.results import Results, SolvedRing
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.memory import Memory
from tacmm_lang.runtime.remote import evaluator_class
from tacmm_lang.semantics import plan
from tacmm_lang.solver import Vector
from tacmm_lang.statements.base import Output, Run
from tacmm_lang.workers.compiling import slow_path_notes
from tacmm_lang.workers.executor import Executor


def execute(scenario: Scenario, start: Results, loader: Loader, memory: Memory, executor: Executor) -> Results:
    """Goes on after a mistake, so that all are reported; but then only the diagnostics are returned."""
    origins = [origin for origin, _ in scenario.data]
    multiplex = loader.multiplex(scenario.data)
    memory.begin_run(multiplex.labels, loader.renaming_stamps(origins))
    found: list[Diagnostic] = []
    mistakes: list[Diagnostic] = []
    evaluator = evaluator_class(multiplex)(multiplex, memory, found.append, executor)
    files = tuple((each.shown_path, loader.dataset(each).detected) for each in origins if isinstance(each, DataRequest))

    layers, rings = {}, []
    outputs: list[Output] = []
    for layer in scenario.layers:
        with _collecting(mistakes.append, layer.span):
            layers[layer.name] = evaluator.layer(layer)
    _require_possible(scenario, evaluator)
    for ring in scenario.rings:
        with _collecting(mistakes.append, ring.span):
            rings.append(SolvedRing(ring, evaluator.solution(ring), ring.cycle.key in memory.computed))
    scores = _rankings(rings)
    for score in scenario.scores:
        with _collecting(mistakes.append, score.span):
            if (numbers := evaluator.nodes.cells(score).numbers) is not None:
                scores[score.text] = numbers
    for statement in scenario.statements:
        with _collecting(mistakes.append, statement.span):
            output = statement.run(Run(evaluator, files, outputs))
            outputs.append(replace(output, kind=statement.word, to=statement.to))

    in_order = sorted(dict.fromkeys(found + mistakes), key=lambda each: (each.span and each.span.line) or 0)
    diagnosed = replace(start, diagnostics=(*start.diagnostics, *multiplex.diagnostics, *in_order, *slow_path_notes()))
    if mistakes:
        return diagnosed
    parameters = {name: value for name, value in scenario.parameters.items() if value is not None}
    solved = replace(diagnosed, parameters=parameters, labels=multiplex.labels, layers=layers, rings=tuple(rings))
    digests = {path: digest for each in origins for path, digest in loader.dataset(each).digests.items()}
    return replace(
        solved, digests=digests, outputs=tuple(outputs), scores=scores, scenario=scenario, evaluator=evaluator
    )


def _rankings(rings: Sequence[SolvedRing]) -> dict[str, Vector]:
    found = [
        (each.ring.name, name, each.solution.rankings[each.ring.slot(place)])
        for each in rings
        for place, name in enumerate(each.ring.rankings)
        if name
    ]
    uses = Counter(name for _, name, _ in found)
    clear = {name: values for _, name, values in found if uses[name] == 1}
    return clear | {f"{ring}.{name}": values for ring, name, values in found}


@contextmanager
def _collecting(keep: Callable[[Diagnostic], None], statement: Span) -> Iterator[None]:
    try:
        yield
    except TacmmError as problem:
        for diagnostic in problem.diagnostics:
            keep(replace(diagnostic, span=diagnostic.span or statement))


def _require_possible(scenario: Scenario, evaluator: Evaluator) -> None:
    """Refuses, before any ring is solved, what cannot work on the filtered layers that have stayed on the workers."""

    def has_stayed(layer: plan.Layer) -> bool:
        try:
            return is_remote(evaluator.layer(layer))
        except TacmmError:  # It is reported where the layer is used.
            return False

    if any(map(is_remote, evaluator.multiplex.layers.values())) and (
        refused := list(refusals_given(scenario, has_stayed))
    ):
        raise TacmmError(*refused)
