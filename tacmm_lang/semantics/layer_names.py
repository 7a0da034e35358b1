"""The layers and node attributes that a scenario's data statements declare."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from tacmm_lang.common.wording import did_you_mean
from tacmm_lang.data_requests import DataRequest, Outline
from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Context, shown
from tacmm_lang.semantics.dependencies import Definitions
from tacmm_lang.semantics.expressions import Expressions
from tacmm_lang.semantics.layer_expressions import LayerExpressions, unresolved
from tacmm_lang.semantics.names import Names
from tacmm_lang.semantics.settings import input_options
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.tokens import spelled, spelled_path


@dataclass(frozen=True)
class InlineEdges:
    """The edges of a layer that is written out in the scenario."""

    edges: tuple[tuple[str, str, float, bool], ...]
    """Source, target, weight, and whether it goes both ways."""
    span: Span = field(compare=False)


Origin = DataRequest | InlineEdges | ast.SuppliedData


@dataclass(frozen=True)
class Contents:
    """What validation is told about the data of one statement."""

    outline: Outline
    stamp: str = ""
    """Changes whenever the data does."""
    text_examples: Mapping[str, str] = field(default_factory=dict)
    """For a node attribute that is mostly numbers, a cell that is none."""
    diagnostics: tuple[Diagnostic, ...] = ()


Catalog = Callable[[Origin], Contents | None]
"""Says what some data holds: None if it does not look, TacmmError if the data is faulty."""


class LayerNames:
    """Resolves the names of layers, and lists the data that must be loaded."""

    node_names: Names
    """For `source.grade` in a layer's `where`. `NodeNames` sets it, as layers and scores can build on each other."""

    def __init__(self, context: Context, program: ast.Program, catalog: Catalog) -> None:
        self._context = context
        self._catalog = catalog
        self._places: dict[str, Span] = {}
        self._definitions: Definitions[plan.Layer] = Definitions(context)
        self.data: list[tuple[Origin, tuple[str, ...]]] = []
        """Everything to be loaded, with the names of its layers."""
        self.attributes: dict[str, list[Contents]] = {}
        """The name of each node attribute, with the data that has it."""
        self.all_layers_known = "layers" not in context.doubtful_words
        """False if some data was not read, so that a name which seems unknown may be in there."""
        self.all_attributes_known = not context.doubtful_words & {"nodes", "layers", "from"}
        for statement in program.statements:
            if isinstance(statement, ast.DerivedLayer):
                self._declare_derived(statement)
            elif isinstance(statement, ast.FileData | ast.InlineLayer | ast.SuppliedData):
                self._declare_data(statement)
        self.data_parameters = frozenset(context.used_parameters)
        """The parameters that decide what is loaded: those in a path, in options or in a layer that is written out."""

    @property
    def names(self) -> list[str]:
        return list(self._places)

    def all(self) -> tuple[plan.Layer, ...]:
        """Every layer, resolved, in order of declaration."""
        return tuple(self._named(name, span) for name, span in self._places.items())

    @cached_property
    def _expressions(self) -> LayerExpressions:
        return LayerExpressions(self._context, self._named, self.node_names)

    def layer(self, node: ast.Expression) -> plan.Layer:
        """The layer that an argument names or writes in place, or a stand-in after a mistake."""
        return self._expressions.layer(node)

    def mix(self, node: ast.Expression) -> plan.LayerMix:
        """The same, with the terms of a sum kept apart."""
        return self._expressions.mix(node)

    def filtered(self, layer: plan.Layer, condition: ast.Expression) -> plan.Layer:
        """`(layer where condition)`"""
        return self._expressions.filtered(layer, condition)

    def of_edges(self, layer: plan.Layer) -> Expressions:
        """Resolves expressions about the edges of a layer, as its `where` would."""
        return self._expressions.of_edges(layer)

    def _named(self, name: str, span: Span) -> plan.Layer:
        if name in self._places:
            return self._definitions.resolved(name, span) or unresolved(name, span)
        if self.all_layers_known:
            hint = did_you_mean(name, map(spelled, self._places), "layers")
            hint = f"Did you mean `${name}`?" if name in self._context.parameters else hint
            if re.search(r"\.(csv|tsv|txt|xlsx|parquet)$", name, re.IGNORECASE):
                hint = f"A file is read first, and gets a name: `layer NAME from {spelled_path(name)}`."
            hint = hint or f"Declare it with `layer {spelled(name)} from FILE`."
            self._context.report_unknown(name, error("unknown-layer", f"There is no layer `{name}`.", hint, span))
        return unresolved(name, span)

    def _declare_derived(self, statement: ast.DerivedLayer) -> None:
        number = len(self._places)
        if self._context.claim(self._places, statement.name, "layer"):
            self._definitions.add(statement.name.name, lambda: self._expressions.declared(statement, number))

    def _declare_data(self, statement: ast.FileData | ast.InlineLayer | ast.SuppliedData) -> None:
        origin = self._origin(statement)
        contents = self._contents(origin, statement.span) if origin else None
        in_file = dict(contents.outline.layers) if contents else {}
        purpose = "layer" if isinstance(statement, ast.InlineLayer) else statement.purpose
        if statement.name:
            names = [statement.name]
        else:
            span = statement.file.span if isinstance(statement, ast.FileData) else statement.span
            names = [ast.Name(span, name, name) for name in in_file]
        for position, name in enumerate(names):
            columns = _columns(contents.outline, position) if contents and in_file else plan.EdgeFields()
            self._declare_stored(name, columns, (contents and contents.stamp) or name.name, position)
        for attribute in contents.outline.node_attributes if contents else ():
            assert contents
            self.attributes.setdefault(attribute, []).append(contents)
        if contents is None:
            self.all_layers_known &= purpose != "layers"
            self.all_attributes_known &= isinstance(statement, ast.InlineLayer)
        if origin:
            self.data.append((origin, tuple(name.name for name in names)))

    def _declare_stored(self, name: ast.Name, columns: plan.EdgeFields, stamp: str, position: int) -> None:
        layer = plan.StoredLayer(spelled(name.name), name.span, name.name, len(self._places), columns, stamp, position)
        if self._context.claim(self._places, name, "layer"):
            self._definitions.add(name.name, lambda: layer)

    def _origin(self, statement: ast.FileData | ast.InlineLayer | ast.SuppliedData) -> Origin | None:
        if isinstance(statement, ast.SuppliedData):
            return statement
        if isinstance(statement, ast.InlineLayer):
            return self._inline(statement)
        path = self._context.path(statement.file)
        options = input_options(self._context, statement.options, statement.purpose)
        if path is None or options is None:
            return None
        return DataRequest(statement.purpose, path, tuple(sorted(options.items())), shown(path), statement.file.span)

    def _inline(self, statement: ast.InlineLayer) -> InlineEdges:
        options = input_options(self._context, statement.options, "layer", ["undirected"], "An inline layer") or {}
        edges = []
        for edge in statement.edges:
            source, target = self._inline_label(edge.source), self._inline_label(edge.target)
            weight = self._context.weight(edge.weight)
            if source and target:
                edges.append((source, target, weight, edge.both_ways or options.get("undirected") is True))
        return InlineEdges(tuple(edges), statement.name.span)

    def _inline_label(self, node: ast.Expression) -> str | None:
        label = self._context.text(node)
        if label is not None and not label.strip():
            self._context.report(error("empty-label", "A node's label cannot be empty.", "Give it a name.", node.span))
        return label and label.strip()

    def _contents(self, origin: Origin, statement: Span) -> Contents | None:
        try:
            contents = self._catalog(origin)
            diagnostics = contents.diagnostics if contents else ()
        except TacmmError as problem:
            contents, diagnostics = None, problem.diagnostics
        for diagnostic in diagnostics:
            self._context.report_at(diagnostic, statement)
        return contents


def _columns(outline: Outline, position: int) -> plan.EdgeFields:
    """What one of the layers in a file holds."""
    return plan.EdgeFields(list(outline.layers.values())[position], outline.timed, outline.time_is_named)
