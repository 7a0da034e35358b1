"""Resolves the arguments and clauses that several output statements share."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from tacmm_lang.common.wording import listed
from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import Diagnostic, Span, error, has_errors, warning
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Constant, Context, constant_text, one_line, shown
from tacmm_lang.semantics.edge_names import require_column
from tacmm_lang.semantics.layer_names import Catalog, LayerNames
from tacmm_lang.semantics.node_names import NodeNames
from tacmm_lang.semantics.settings import SettingValue, wait
from tacmm_lang.syntax import ast

TABLE_SUFFIXES = (".csv", ".tsv", ".json", ".parquet", ".xlsx")


@dataclass(frozen=True)
class Destination:
    """The file that a `to` clause names."""

    path: Path
    shown_path: str
    span: Span


class Checker:
    """The names of one program, and the clauses that its statements share."""

    def __init__(self, program: ast.Program, catalog: Catalog, overrides: Mapping[str, Constant]) -> None:
        context = Context(program, overrides)
        self._program, self._overrides, self._catalog = program, overrides, cache(catalog)
        layers = LayerNames(context, program, self._catalog)
        names = NodeNames(context, program, layers)
        self.context = context
        self.layers = layers
        self.names = names
        self.expressions = names.expressions
        self.report = context.report
        self._written_paths: set[str] = set()

    def score(self, node: ast.Expression) -> plan.Value:
        """A number for each node."""
        return self.column(node) if isinstance(node, ast.Text) else self.expressions.number(node)

    def column(self, node: ast.Expression) -> plan.Value:
        """Any value for each node. Text alone would be the same in every row, so it names an attribute."""
        return self.names.attribute(node.value, node) if isinstance(node, ast.Text) else self.expressions.value(node)

    def columns(self, nodes: Sequence[ast.Expression], numeric: int) -> dict[str, plan.Value]:
        """Columns by their spelling, of which the first `numeric` must be scores."""
        columns: dict[str, plan.Value] = {}
        for index, node in enumerate(nodes):
            if index >= numeric and isinstance(node, ast.NodeLabel):
                continue
            if one_line(node) in columns:
                self._report_repeated(one_line(node), node)
            columns[one_line(node)] = self.score(node) if index < numeric else self.column(node)
        return columns

    def distinct_layers(self, nodes: Iterable[ast.Expression]) -> tuple[plan.Layer, ...]:
        """The named layers, in the order of their declaration."""
        found: dict[str, plan.Layer] = {}
        for node in nodes:
            layer = self.layers.layer(node)
            if layer.name in found:
                self._report_repeated(layer.name, node)
            found[layer.name] = layer
        return tuple(sorted(found.values(), key=lambda layer: layer.number))

    def value_names(self) -> list[str]:
        """Every name of a score, a ranking or an attribute."""
        rankings = (name for ring in self.names.rings() for name in ring.rankings if name)
        return [*(score.text for score in self.names.scores()), *rankings, *self.layers.attributes]

    def top(self, written: ast.OutputStatement) -> int | None:
        return self.context.count(written.clauses.get("top"), "top")

    def where(self, written: ast.OutputStatement) -> plan.Value | None:
        condition = written.clauses.get("where")
        return self.expressions.condition(condition) if condition else None

    def within(self, written: ast.OutputStatement) -> plan.Duration | None:
        return wait(self.context, written.clauses["within"]) if "within" in written.clauses else None

    def same(self, written: ast.OutputStatement, column: SettingValue, layers: Sequence[plan.Layer]) -> str | None:
        """Checks that all the layers have the column that the setting `SAME` gave, and returns its name."""
        if not isinstance(column, str):
            return None
        span = next(each.span for each in written.options if each.name.name.lower() == "same")
        require_column(self.context, layers, column, span)
        return column

    def swept_values(self, over: ast.Over) -> list[Constant]:
        """The values of an `over` clause, each once and in its parameter's type. None are given after a mistake."""
        name, trial = over.parameter.name, Context(self._program, {})
        if name in self.layers.data_parameters:
            message = f"`{name}` decides what data is read, so it cannot be swept."
            hint = f"Sweep a parameter of a filter or a score, or run once for each value, with `--set {name}=...`."
            self.report(error("parameter-of-data", message, hint, over.parameter.span))
            return []
        if not over.values.members:
            hint = f"For example: `over {name} in {{0, 0.5, 1}}`."
            self.report(error("wrong-arguments", "`over` needs at least one value.", hint, over.values.span))
        values, known = [], trial.diagnostics
        for member in over.values.members:
            self.context.refuse_weight(member)
            if (text := self.context.text(member.label)) is not None:
                trial.override(name, text, member.span if name in trial.parameters else over.parameter.span)
                values.append(trial.parameters.get(name))
        mistakes = [each for each in trial.diagnostics if each not in known]
        for mistake in mistakes:
            self.report(mistake)
        return [] if mistakes else list(dict.fromkeys(each for each in values if each is not None))

    def varied(self, values: Mapping[str, Constant], *nodes: ast.Expression) -> list[plan.Value]:
        """Some scores, resolved anew under other values of parameters. What these do not touch keeps its key.

        A mistake that only these values bring about is reported with them.
        """
        other = Checker(self._program, self._catalog, {**self._overrides, **values})
        scores = list(map(other.score, nodes))
        if not has_errors(self.context.diagnostics):
            choice = listed([f"`{name} = {constant_text(value)}`" for name, value in values.items()])
            for mistake in other.context.diagnostics:
                if has_errors([mistake]):
                    self.report(replace(mistake, message=f"With {choice}: {mistake.message}"))
        return scores

    def label(self, written: ast.OutputStatement) -> plan.Constant | None:
        """The node that `for` names."""
        node = written.clauses.get("for")
        label = self.context.text(node) if node else None
        return plan.Constant(label, node.span, "text", label.strip()) if node and label is not None else None

    def destination(self, file: ast.FileName | None, suffixes: Sequence[str]) -> Destination | None:
        path = file and self.context.path(file)
        if not file or not path:
            return None
        inputs = (each.path for each, _ in self.layers.data if isinstance(each, DataRequest))
        if path.suffix.lower() not in suffixes:
            hint = f"End the name with {listed([f'`{suffix}`' for suffix in suffixes], 'or')}."
            self.report(error("unknown-export-format", f"`to` cannot write `{path.name}`.", hint, file.span))
        elif _normalised(path) in map(_normalised, inputs):
            self.report(overwrites_input(shown(path), file.span))
        elif _normalised(path) in self._written_paths:
            message = f"An earlier statement already writes `{shown(path)}`."
            self.report(error("written-twice", message, "Choose another file name.", file.span))
        self._written_paths.add(_normalised(path))
        self._warn_of_parameter_in(file)
        return Destination(path, shown(path), file.span)

    def _warn_of_parameter_in(self, file: ast.FileName) -> None:
        if isinstance(file.path, ast.Text) and (found := re.search(r"\$[^\W\d]\w*", file.path.value)):
            message = f"`{found[0]}` is not replaced inside a file name, so the file is called `{file.path.value}`."
            example = file.path.value.replace(found[0], "1").rpartition("/")[2]
            hint = f'Make the whole name a parameter: `param out = "{example}"`, and then `to $out`.'
            self.report(warning("parameter-in-path", message, hint, file.span))

    def _report_repeated(self, name: str, node: ast.Node) -> None:
        self.report(error("repeated-column", f"`{name}` is listed twice.", "Keep one of them.", node.span))


def overwrites_input(shown_path: str, span: Span | None) -> Diagnostic:
    message = f"`{shown_path}` is one of this scenario's inputs, so it is not written over."
    return error("overwrites-input", message, "Choose another file name.", span)


def _normalised(path: Path) -> str:
    return os.path.normcase(os.path.normpath(path))
