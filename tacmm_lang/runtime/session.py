"""The one interpreter behind the command, the REPL and the Python API."""

import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, error, has_errors
from tacmm_lang.inputs import Purpose
from tacmm_lang.network import Dataset, Labels
from tacmm_lang.runtime.execution import execute
from tacmm_lang.runtime.loading import Loader
from tacmm_lang.runtime.memory import Memory
from tacmm_lang.runtime.redefinition import merged
from tacmm_lang.runtime.results import Results
from tacmm_lang.semantics.analysis import analyse
from tacmm_lang.semantics.context import Constant
from tacmm_lang.semantics.scenario import Scenario
from tacmm_lang.sweeps.executor import Executor
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source

Deliver = Callable[[Results], Iterable[Diagnostic]]


@dataclass(frozen=True)
class State:
    """All that the inputs so far have established."""

    declarations: tuple[ast.Declaration, ...] = ()
    parameters: Mapping[str, Constant] = field(default_factory=dict)
    """The values given from outside, in place of those in the `param` statements."""
    scenario: Scenario | None = None
    labels: Labels | None = None
    said: frozenset[Diagnostic] = frozenset()
    files: tuple[Path, ...] = ()
    outputs: tuple[ast.Output, ...] = ()
    """What was asked for so far, except expectations about definitions that have since changed."""


class Session:
    """Each input builds on the earlier ones, and is all or nothing: a mistake or Ctrl-C leaves `state` as it was."""

    def __init__(self, *, cache: bool = True, executor: Executor | None = None) -> None:
        self._loader = Loader(cache=cache)
        self._memory = Memory()
        self._executor = executor or Executor()
        self._history = [State()]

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
        """Mistakes come back as diagnostics. `deliver` writes the exports; if that fails, so does the input."""
        return self._run(source, parse(source, bare_expressions=bare_expressions), parameters or {}, deliver)

    def supply(self, purpose: Purpose, name: str | None, dataset: Dataset) -> Results:
        """Declares data that is already in memory, as `layer NAME from`, `layers from` or `nodes from` would."""
        span = Span("<python>")
        statement = ast.SuppliedData(span, "", purpose, ast.Name(span, name, name) if name else None, uuid.uuid4().hex)
        self._loader.supply(statement, dataset)
        return self._run(Source(span.file, ""), ast.Program((statement,)), {}, None)

    def check(self, outputs: Iterable[ast.Output]) -> Scenario:
        """Validates output statements against the present declarations, and runs nothing."""
        program = ast.Program((*self.state.declarations, *outputs))
        return analyse(program, self._loader.load_if_quick, self.state.parameters)

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Makes several inputs one."""
        history = list(self._history)
        try:
            yield
        except BaseException:
            self._history = history
            raise

    def undo(self) -> bool:
        """Takes back the last input that declared something, or the last reset. False if there is none."""
        return len(self._history) > 1 and bool(self._history.pop())

    def reset(self) -> None:
        """Forgets the declarations. Data and solutions are kept, in case they are asked for again."""
        self._history.append(State())

    def _run(
        self, source: Source, program: ast.Program, parameters: Mapping[str, Constant], deliver: Deliver | None
    ) -> Results:
        before = self.state
        declarations = merged(before.declarations, program.declarations)
        redefined = {each.name.name for each in program.declarations if isinstance(each, ast.Param)}
        kept = {name: value for name, value in before.parameters.items() if name not in redefined}
        parameters = {**kept, **parameters}
        whole = replace(program, statements=declarations + program.outputs)

        results = Results(source, ())
        try:
            is_wrong = has_errors(analyse(whole, lambda _origin: None, parameters).diagnostics)
            catalog = self._loader.load_if_quick if is_wrong else self._loader.load
            scenario = analyse(whole, catalog, parameters, before.declarations)
            results = Results(source, scenario.diagnostics, self._loader.files(origin for origin, _ in scenario.data))
            if not results.failed:
                results = execute(scenario, results, self._loader, self._memory, self._executor)
            if deliver and results.outputs:
                results = replace(results, diagnostics=(*results.diagnostics, *deliver(results)))
        except (TacmmError, MemoryError, RecursionError) as problem:
            results = Results(source, (*results.diagnostics, *_diagnostics_of(problem, source)), results.files)

        # A warning about an earlier input is not repeated with every later one.
        said = before.said.union(results.diagnostics)
        is_stale = {each for each in before.said if not (each.span and _is_in(each.span, source))}
        results = replace(results, diagnostics=tuple(each for each in results.diagnostics if each not in is_stale))
        if not results.failed:
            changed = program.declarations or parameters != before.parameters
            outputs = (each for each in before.outputs if not (changed and each.word == "expect"))
            asked = (*outputs, *program.outputs)
            after = State(declarations, parameters, scenario, results.labels, said, results.files, asked)
            self._history[len(self._history) - (not changed) :] = [after]
        return results


def _is_in(span: Span, source: Source) -> bool:
    return span.file == source.name and span.excerpt in source.lines


def _diagnostics_of(problem: Exception, source: Source) -> tuple[Diagnostic, ...]:
    if isinstance(problem, TacmmError):
        return problem.diagnostics
    if isinstance(problem, MemoryError):
        hint = "Use fewer or smaller layers, or a machine with more memory."
        return (error("out-of-memory", "This needs more memory than is free.", hint, Span(source.name)),)
    message = "The definitions of this scenario build on each other too deeply."
    return (error("nested-too-deeply", message, "Shorten the longest chain of them.", Span(source.name)),)
