"""Resolves the arguments and clauses that several output statements share."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from tacmm_lang.common.wording import listed
from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import Diagnostic, Span, error, warning
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Context, one_line, shown
from tacmm_lang.semantics.layer_names import LayerNames
from tacmm_lang.semantics.node_names import NodeNames
from tacmm_lang.syntax import ast

TABLE_SUFFIXES = (".csv", ".tsv", ".json", ".parquet", ".xlsx")


@dataclass(frozen=True)
class Destination:
    """The file that a `to` clause names."""

    path: Path
    shown_path: str
    span: Span


class Checker:
    def __init__(self, context: Context, layers: LayerNames, names: NodeNames) -> None:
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
