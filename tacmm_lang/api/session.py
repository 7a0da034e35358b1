"""Runs scenarios for a program, on files or on data that it already holds."""

import inspect
import numbers
import os
import traceback
import warnings
from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import numpy as np

from tacmm_lang import readers
from tacmm_lang.api.result import Result
from tacmm_lang.data_requests import OptionValue, Purpose
from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.interpreter import session
from tacmm_lang.interpreter.results import Results
from tacmm_lang.interpreter.sources import read_source
from tacmm_lang.output.exports import write_exports
from tacmm_lang.readers.objects import own_order
from tacmm_lang.semantics.context import Constant, Context
from tacmm_lang.semantics.settings import input_options
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source

Parameters = Mapping[str, float | str | bool | os.PathLike[str]]
Option = str | int | bool | Collection[str | int]


class Session:
    """Runs inputs one after another, each building on the earlier ones.

    One that fails raises TacmmError, and changes nothing.
    """

    def __init__(self, *, cache: bool = True) -> None:
        self._session = session.Interpreter(cache=cache)
        self._node_order: Sequence[str] = ()

    def add_layer(self, name: str, data: object, *, labels: Sequence[object] | None = None, **options: Option) -> None:
        """Adds a layer from a square matrix with `labels` for its rows, a data frame of edges, or a networkx graph.

        `options` are those of `layer ... from FILE with ...`.
        """
        if not isinstance(name, str) or not name.strip():
            raise TacmmError(error("wrong-type", "A layer's name is a text.", 'Write `add_layer("mail", data)`.'))
        self._supply("layer", name, data, options, labels)

    def add_layers(self, data: object, **options: Option) -> None:
        """Adds the layers of a data frame or a graph, in which the option `layer` names a column or an attribute."""
        self._supply("layers", None, data, options, None)

    def add_nodes(self, data: object, **options: Option) -> None:
        """Adds nodes and their attributes, from a data frame with a row for each node."""
        self._supply("nodes", None, data, options, None)

    def run(self, text: str, *, parameters: Parameters | None = None) -> Result:
        """Runs statements, or a bare expression. Paths start at the working directory."""
        return self._run(Source("<text>", text), parameters, bare_expressions=True)

    def load(self, path: str | os.PathLike[str], *, parameters: Parameters | None = None) -> Result:
        """Runs a scenario file, and keeps what it declares."""
        return self._run(read_source(Path(path)), parameters, bare_expressions=False)

    def _run(self, source: Source, parameters: Parameters | None, bare_expressions: bool) -> Result:
        values = {name: _constant(value) for name, value in (parameters or {}).items()}
        results = self._session.run(source, values, write_exports, bare_expressions=bare_expressions)
        return Result(_accepted(results), self._node_order)

    def _supply(
        self,
        purpose: Purpose,
        name: str | None,
        data: object,
        options: Mapping[str, Option],
        labels: Sequence[object] | None,
    ) -> None:
        dataset = readers.from_object(data, _checked(options, purpose), labels, purpose)
        _accepted(self._session.supply(purpose, name, dataset))
        self._node_order = self._node_order or own_order(data, labels)


def run(
    path: str | os.PathLike[str], *, layers: Mapping[str, object] | None = None, parameters: Parameters | None = None
) -> Result:
    """Runs a scenario file. `layers` adds layers that it uses but does not declare."""
    return _once(read_source(Path(path)), layers or {}, parameters)


def run_source(
    text: str, *, layers: Mapping[str, object] | None = None, parameters: Parameters | None = None
) -> Result:
    """Runs a scenario's text. Its paths start at the working directory."""
    return _once(Source("<text>", text), layers or {}, parameters)


def _once(source: Source, layers: Mapping[str, object], parameters: Parameters | None) -> Result:
    fresh = Session()
    for name, data in layers.items():
        fresh.add_layer(name, data)
    statements = parse(source).statements if layers else ()
    names = [each.name for each in statements if isinstance(each, ast.FileData | ast.InlineLayer | ast.DerivedLayer)]
    if declared := [name for name in names if name and name.name in layers]:
        message = f"The layer `{declared[0].name}` is both declared here and given in `layers`."
        hint = "Remove one of them. A `Session` can replace a layer after loading the scenario."
        raise TacmmError(error("defined-twice", message, hint, declared[0].span))
    return fresh._run(source, parameters, bare_expressions=False)


def _accepted(results: Results) -> Results:
    if results.failed:
        raise TacmmError(*results.diagnostics)
    for each in results.diagnostics:
        if each.severity == "warning" and not each.quiet:
            warnings.warn(str(each), stacklevel=_frames_in_this_file() + 1)
    return results


def _frames_in_this_file() -> int:
    """Counts the calls inside this file, so that a warning points at the program's own line."""
    frames = traceback.walk_stack(inspect.currentframe())
    return len(list(takewhile(lambda each: each[0].f_code.co_filename == __file__, frames))) - 1


def _constant(value: object) -> Constant:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    # A whole number goes as text, which keeps every digit of an id and is read as a number where one is wanted.
    return float(value) if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral) else str(value)


def _checked(options: Mapping[str, Option], purpose: Purpose) -> dict[str, OptionValue]:
    """Checks a program's options by the rules for a scenario's `with`."""
    span = Span("<python>")

    def literal(value: Option) -> ast.Expression:
        if isinstance(value, bool):
            return ast.Boolean(span, str(value), value)
        if isinstance(value, Collection) and not isinstance(value, str):
            members = sorted(value, key=str) if isinstance(value, Set) else value
            return ast.Set(
                span, str(value), tuple(ast.Member(span, str(each), literal(each), None) for each in members)
            )
        return (
            ast.Number(span, str(value), float(value)) if isinstance(value, int) else ast.Text(span, value, str(value))
        )

    context = Context(ast.Program(()), {})
    given = [ast.Option(span, name, ast.Name(span, name, name), literal(value)) for name, value in options.items()]
    checked = input_options(context, given, purpose)
    if checked is None:
        raise TacmmError(*(replace(each, span=None) for each in context.diagnostics))
    return checked
