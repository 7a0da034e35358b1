"""The one interpreter behind the command, the REPL and the Python API."""

import uuid
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from tacmm_lang.data_requests import Purpose
from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, error, has_errors
from tacmm_lang.interpreter.analysis import analyse
from tacmm_lang.interpreter.execution import execute
from tacmm_lang.interpreter.loading import Loader
from tacmm_lang.interpreter.redefinition import merged
from tacmm_lang.interpreter.results import Results
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.network import Dataset, Labels
from tacmm_lang.resources.memory import out_of_memory
from tacmm_lang.runtime.memory import Memory
from tacmm_lang.semantics.context import Constant
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source
from tacmm_lang.workers.executor import Executor

Deliver = Callable[[Results], Iterable[Diagnostic]]


@dataclass(frozen=True)
class State:
    """All that the inputs so far have established."""

    declarations: tuple[ast.Declaration, ...] = ()
    parameters: Mapping[str, Constant] = field(default_factory=dict)
    """The values given from outside, in place of those in the `param` statements."""
    scenario: Scenario | None = None
    labels: Labels | None = None
    reported: frozenset[Diagnostic] = frozenset()
    """The warnings and notes that the user has seen already."""
    files: tuple[Path, ...] = ()
    outputs: tuple[ast.OutputStatement, ...] = ()
    """What was asked for so far, except expectations about definitions that have since changed."""
    made_by: Source | None = None
    """The input that last changed the declarations. None at the start, and after a reset."""


class Interpreter:
    """Runs one input after another, each building on the earlier ones.

    An input is all or nothing: a mistake or Ctrl-C leaves `state` as it was.
    """

    def __init__(self, *, cache: bool = True, executor: Executor | None = None) -> None:
        self._loader = Loader(cache=cache, scheduler=executor.scheduler if executor else None)
        self._memory = Memory()
        self._executor = executor or Executor()
        self._history = [State()]
        self._undone: list[State] = []

    @property
    def state(self) -> State:
        return self._history[-1]

    def run(
        self,
        source: Source,
        parameters: Mapping[str, Constant] | None = None,
        deliver: Deliver | None = None,
        *,
        bare_expressions: bool = False,
    ) -> Results:
        """Runs an input, and keeps what it declares. Mistakes come back as diagnostics, and are not raised.

        `deliver` writes the exports; if that fails, so does the input.
        """
        return self._run(source, parse(source, bare_expressions=bare_expressions), parameters or {}, deliver)

    def run_apart(self, source: Source) -> Results:
        """Runs a whole scenario without changing the state. Data and solutions that are in memory are reused."""
        return self._evaluate(source, parse(source), {}, None, ())[1]

    def inspect(self) -> Results:
        """Computes all that is declared, for questions about it. The state does not change, and nothing is shown."""
        state = self.state
        program = ast.Program(state.declarations)
        return self._evaluate(Source("<session>", ""), program, state.parameters, None, state.declarations)[1]

    def supply(self, purpose: Purpose, name: str | None, dataset: Dataset) -> Results:
        """Declares data that is already in memory, as `layer NAME from`, `layers from` or `nodes from` would."""
        span = Span("<python>")
        statement = ast.SuppliedData(span, "", purpose, ast.Name(span, name, name) if name else None, uuid.uuid4().hex)
        self._loader.supply(statement, dataset)
        return self._run(Source(span.file, ""), ast.Program((statement,)), {}, None)

    def check(self, outputs: Iterable[ast.OutputStatement]) -> Scenario:
        """Validates output statements against the present declarations, and runs nothing."""
        program = ast.Program((*self.state.declarations, *outputs))
        return analyse(program, self._loader.load_if_quick, self.state.parameters)

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Makes several inputs one: if the block raises, all that it declared is taken back."""
        history, undone = list(self._history), list(self._undone)
        try:
            yield
        except BaseException:
            self._history, self._undone = history, undone
            raise

    def undo(self) -> bool:
        """Takes back the last input that declared something, or the last reset. Returns False if there is none."""
        if len(self._history) == 1:
            return False
        self._undone.append(self._history.pop())
        return True

    def redo(self) -> bool:
        """Brings back what `undo` last took. Returns False if there is none, or something was declared since."""
        if not self._undone:
            return False
        self._history.append(self._undone.pop())
        return True

    def reset(self) -> None:
        """Forgets the declarations. Data and solutions are kept, in case they are asked for again."""
        self._add_undo_step(State())

    def _run(
        self, source: Source, program: ast.Program, given: Mapping[str, Constant], deliver: Deliver | None
    ) -> Results:
        before = self.state
        declarations = merged(before.declarations, program.declarations)
        parameters = {**_parameters_left(before, program), **given}
        whole = replace(program, statements=declarations + program.outputs)
        scenario, results = self._evaluate(source, whole, parameters, deliver, before.declarations)

        reported = before.reported.union(results.diagnostics)
        results = _without_repeats(results, before.reported)
        if results.failed:
            return results
        after = replace(
            before,
            declarations=declarations,
            parameters=parameters,
            scenario=scenario,
            labels=results.labels,
            reported=reported,
            files=results.files,
        )
        if program.declarations or parameters != before.parameters:
            still_asked = [each for each in before.outputs if each.word != "expect"]
            self._add_undo_step(replace(after, outputs=(*still_asked, *program.outputs), made_by=source))
        else:
            # An input that only asks for something is no step of its own for `undo`, and leaves `redo` possible.
            self._history[-1] = replace(after, outputs=(*before.outputs, *program.outputs))
        return results

    def _evaluate(
        self,
        source: Source,
        program: ast.Program,
        parameters: Mapping[str, Constant],
        deliver: Deliver | None,
        shown_before: Collection[ast.Declaration],
    ) -> tuple[Scenario | None, Results]:
        """Validates a whole program, loads its data and runs it."""
        scenario, results = None, Results(source, ())
        try:
            # A first pass without data finds plain mistakes, so that nobody waits for a large file to hear of them.
            without_data = analyse(program, lambda _origin: None, parameters)
            if not (is_wrong := has_errors(without_data.diagnostics)):
                self._loader.load_ahead(origin for origin, _ in without_data.data)
            catalog = self._loader.load_if_quick if is_wrong else self._loader.load
            scenario = analyse(program, catalog, parameters, shown_before)
            results = Results(source, scenario.diagnostics, self._loader.files(origin for origin, _ in scenario.data))
            if not results.failed:
                results = execute(scenario, results, self._loader, self._memory, self._executor)
            if deliver and results.outputs:
                results = replace(results, diagnostics=(*results.diagnostics, *deliver(results)))
        except (TacmmError, MemoryError, RecursionError) as problem:
            results = Results(source, (*results.diagnostics, *_diagnostics_of(problem, source)), results.files)
        return scenario, results

    def _add_undo_step(self, state: State) -> None:
        self._history.append(state)
        self._undone.clear()


def _parameters_left(state: State, program: ast.Program) -> dict[str, Constant]:
    """Returns the values given from outside that still hold. A new `param` statement overrules such a value."""
    redefined = {each.name.name for each in program.declarations if isinstance(each, ast.Param)}
    return {name: value for name, value in state.parameters.items() if name not in redefined}


def _without_repeats(results: Results, reported: Collection[Diagnostic]) -> Results:
    """Leaves out the warnings about earlier inputs, which would otherwise come again with every later one."""
    fresh = [
        each
        for each in results.diagnostics
        if each not in reported or (each.span and _is_in(each.span, results.source))
    ]
    return replace(results, diagnostics=tuple(fresh))


def _is_in(span: Span, source: Source) -> bool:
    return span.file == source.name and span.excerpt in source.lines


def _diagnostics_of(problem: Exception, source: Source) -> tuple[Diagnostic, ...]:
    if isinstance(problem, TacmmError):
        return problem.diagnostics
    if isinstance(problem, MemoryError):
        return (out_of_memory(Span(source.name)),)
    message = "The definitions of this scenario build on each other too deeply."
    return (error("nested-too-deeply", message, "Shorten the longest chain of them.", Span(source.name)),)
