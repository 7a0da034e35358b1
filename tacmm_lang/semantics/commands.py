"""Resolves the output statements."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from tacmm_lang.diagnostics import error
from tacmm_lang.inputs import DataRequest
from tacmm_lang.semantics import plan, scenario
from tacmm_lang.semantics.context import Context, shown
from tacmm_lang.semantics.expressions import one_line
from tacmm_lang.semantics.layers import Layers
from tacmm_lang.semantics.node_names import NodeNames
from tacmm_lang.sweeps.configurations import MOST_ROWS, count_rows
from tacmm_lang.syntax import ast
from tacmm_lang.wording import counted, listed

TABLE_SUFFIXES = (".csv", ".tsv", ".json", ".parquet", ".xlsx")
DEFAULT_PARTS = 5
DEFAULT_WITHIN = 1e-8


class Commands:
    def __init__(self, context: Context, layers: Layers, names: NodeNames) -> None:
        self._context = context
        self._layers = layers
        self._names = names
        self._expressions = names.expressions
        self._written: set[str] = set()

    def command(self, statement: ast.Output) -> scenario.Command:
        match statement:
            case ast.Rank():
                return self._rank(statement)
            case ast.Explain():
                top = self._context.count(statement.top, "top") or DEFAULT_PARTS
                subject = self._score(statement.subject)
                return scenario.Explain(
                    statement.span, subject, self._node(statement.label), top, self._to(statement.to)
                )
            case ast.Compare():
                return self._compare(statement)
            case ast.Describe():
                return scenario.Describe(statement.span, self._distinct(statement.layers) or self._layers.all())
            case ast.Sweep():
                return self._sweep(statement)
            case ast.Expect():
                return self._expect(statement)

    def _score(self, node: ast.Expression) -> plan.Value:
        if isinstance(node, ast.Text):
            return self._column(node)
        return self._expressions.number(node)

    def _column(self, node: ast.Expression) -> plan.Value:
        """Text alone would be the same in every row, so it is taken for an attribute's name."""
        return self._names.attribute(node.value, node) if isinstance(node, ast.Text) else self._expressions.value(node)

    def _columns(self, nodes: Sequence[ast.Expression], numeric: int) -> dict[str, plan.Value]:
        columns: dict[str, plan.Value] = {}
        for index, node in enumerate(nodes):
            if index >= numeric and isinstance(node, ast.NodeLabel):
                continue
            if one_line(node) in columns:
                message = f"`{one_line(node)}` is listed twice."
                self._context.report(error("repeated-column", message, "Keep one of them.", node.span))
            columns[one_line(node)] = self._score(node) if index < numeric else self._column(node)
        return columns

    def _rank(self, statement: ast.Rank) -> scenario.Rank:
        return scenario.Rank(
            statement.span,
            self._columns(statement.columns, numeric=1),
            self._context.count(statement.top, "top"),
            self._expressions.condition(statement.where) if statement.where else None,
            self._to(statement.to, (*TABLE_SUFFIXES, ".graphml")),
        )

    def _compare(self, statement: ast.Compare) -> scenario.Compare:
        if len(statement.columns) < 2:
            message = "`compare` needs at least two scores."
            self._context.report(error("wrong-arguments", message, "For example: `compare a, b`.", statement.span))
        columns = self._columns(statement.columns, numeric=len(statement.columns))
        return scenario.Compare(statement.span, columns, self._to(statement.to))

    def _distinct(self, nodes: Iterable[ast.Expression]) -> tuple[plan.Layer, ...]:
        found: dict[str, plan.Layer] = {}
        for node in nodes:
            layer = self._layers.layer(node)
            if layer.name in found:
                message = f"`{layer.name}` is listed twice."
                self._context.report(error("repeated-column", message, "Keep one of them.", node.span))
            found[layer.name] = layer
        return tuple(sorted(found.values(), key=lambda layer: layer.number))

    def _sweep(self, statement: ast.Sweep) -> scenario.Sweep:
        layers = self._distinct(statement.layers)
        length = self._context.count(statement.length, "length")
        if length and length > 2 * len(layers):
            message = f"With {counted(len(layers), 'layer')}, a sweep has no ring longer than {2 * len(layers)}."
            hint = "A sweep uses each layer and its transpose at most once. Lower the `length`, or add a layer."
            self._context.report(error("out-of-range", message, hint, (statement.length or statement).span))
        elif (rows := count_rows(min(len(layers), 50), length and min(length, 100))) > MOST_ROWS:
            size = f"{rows:,}" if rows < 10**18 and len(layers) <= 50 else f"over {min(rows, 10**18):,}"
            message = f"This sweep has {size} rows, and the limit is {MOST_ROWS:,}."
            self._context.report(
                error("sweep-too-large", message, "Name fewer layers, or a short `length`.", statement.span)
            )
        if statement.against:
            against = self._score(statement.against)
        else:
            against = plan.mistaken("", statement.span)
            hint = f"Add one, such as `against pagerank({layers[0].text})`."
            self._context.report(
                error("wrong-arguments", "A sweep needs a score to compare with.", hint, statement.span)
            )
        top = self._context.count(statement.top, "top")
        return scenario.Sweep(statement.span, layers, length, against, top, self._to(statement.to))

    def _expect(self, statement: ast.Expect) -> scenario.Expect:
        within = self._context.number(statement.within, "The `within`") if statement.within else None
        if statement.within and (not statement.close_to or (within or 0) < 0):
            message = "`within` goes with `~`, and takes a number from 0 up."
            hint = "For example: `expect a ~ b within 1e-9`."
            self._context.report(error("wrong-arguments", message, hint, statement.within.span))
        resolve = self._expressions.number if statement.close_to else self._expressions.condition
        return scenario.Expect(
            statement.span,
            one_line(statement)[len("expect") :].strip(),
            resolve(statement.subject),
            resolve(statement.close_to) if statement.close_to else None,
            DEFAULT_WITHIN if within is None else within,
            self._node(statement.label),
        )

    def _node(self, node: ast.Expression | None) -> plan.Constant | None:
        label = self._context.text(node) if node else None
        return plan.Constant(label, node.span, "text", label.strip()) if node and label is not None else None

    def _to(self, file: ast.FileName | None, suffixes: Sequence[str] = TABLE_SUFFIXES) -> scenario.Destination | None:
        path = file and self._context.path(file)
        if not file or not path:
            return None
        if path.suffix.lower() not in suffixes:
            hint = f"End the name with {listed([f'`{suffix}`' for suffix in suffixes], 'or')}."
            self._context.report(error("unknown-export-format", f"`to` cannot write `{path.name}`.", hint, file.span))
        elif _plain(path) in (_plain(each.path) for each, _ in self._layers.data if isinstance(each, DataRequest)):
            self._context.report(scenario.overwrites_input(shown(path), file.span))
        elif _plain(path) in self._written:
            message = f"An earlier statement already writes `{shown(path)}`."
            self._context.report(error("written-twice", message, "Choose another file name.", file.span))
        self._written.add(_plain(path))
        return scenario.Destination(path, shown(path), file.span)


def _plain(path: Path) -> str:
    return os.path.normcase(os.path.normpath(path))
