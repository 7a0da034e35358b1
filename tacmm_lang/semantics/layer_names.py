"""The layers and node attributes that a scenario's data statements declare."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from tacmm_lang.common.wording import did_you_mean
from tacmm_lang.data_requests import DataRequest, Outline
from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Context, shown
from tacmm_lang.semantics.dependencies import Definitions
from tacmm_lang.semantics.edge_names import EdgeNames
from tacmm_lang.semantics.expressions import Expressions
from tacmm_lang.semantics.mixes import layer_mix
from tacmm_lang.semantics.names import Names
from tacmm_lang.semantics.settings import input_options
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.tokens import spelled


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

    @property
    def names(self) -> list[str]:
        return list(self._places)

    def all(self) -> tuple[plan.Layer, ...]:
        """Every layer, resolved, in order of declaration."""
        return tuple(self._named(name, span) for name, span in self._places.items())

    def layer(self, node: ast.Expression) -> plan.Layer:
        """The layer that an argument names, or a stand-in after a mistake."""
        if isinstance(node, ast.NodeLabel | ast.Boolean):
            hint = f'Quote it if a layer has that name: `"{node.written}"`.'
            self._context.report(error("reserved-word", f"`{node.written}` is a reserved word.", hint, node.span))
        elif not isinstance(node, ast.Name | ast.Text | ast.Parameter | ast.Number):
            hint = "Write a layer's name, or a sum of layers such as `0.7 * a + 0.3 * b`."
            self._context.report(error("wrong-type", f"`{node.written}` is not a layer.", hint, node.span))
        elif (name := self._context.text(node)) is not None:
            return self._named(name, node.span)
        return _unresolved(node.written, node.span)

    def _named(self, name: str, span: Span) -> plan.Layer:
        if name in self._places:
            return self._definitions.resolved(name, span) or _unresolved(name, span)
        if self.all_layers_known:
            hint = did_you_mean(name, map(spelled, self._places), "layers")
            hint = hint or f"Declare it with `layer {spelled(name)} from FILE`."
            self._context.report_unknown(name, error("unknown-layer", f"There is no layer `{name}`.", hint, span))
        return _unresolved(name, span)

    def _declare_derived(self, statement: ast.DerivedLayer) -> None:
        number = len(self._places)
        if self._context.claim(self._places, statement.name, "layer"):
            self._definitions.add(statement.name.name, partial(self._derived, statement, number))

    def _derived(self, statement: ast.DerivedLayer, number: int) -> plan.Layer:
        """A layer that is made of others: a sum, a filter, or a filter of a sum."""
        name, span = statement.name.name, statement.name.span
        mix = layer_mix(self._context, statement.base, self.layer)
        holds = _common_columns(mix.layers)
        if statement.condition is None:
            return plan.SummedLayer(spelled(name), span, name, number, holds, mix)
        base = mix.sole_layer or plan.SummedLayer(mix.text, mix.span, mix.text, number, holds, mix)
        names = EdgeNames(self._context, base, self.node_names)
        condition = Expressions(self._context, names).condition(statement.condition)
        return plan.FilteredLayer(spelled(name), span, name, number, base.holds, base, condition)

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
        options = input_options(self._context, statement.options, "layer", allowed=["undirected"]) or {}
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


def _unresolved(name: str, span: Span) -> plan.Layer:
    return plan.MistakenLayer(spelled(name), span, name, -1, plan.EdgeFields())


def _columns(outline: Outline, position: int) -> plan.EdgeFields:
    """What one of the layers in a file holds."""
    return plan.EdgeFields(list(outline.layers.values())[position], outline.timed, outline.time_is_named)


def _common_columns(layers: Sequence[plan.Layer]) -> plan.EdgeFields:
    """What a sum of layers holds: the columns that all of them have, and times if all have those."""
    names = None
    if layers and all(layer.columns is not None for layer in layers):
        names = tuple(name for name in layers[0].columns or () if all(name in (each.columns or ()) for each in layers))
    times = {layer.timed for layer in layers}
    timed = False if False in times else True if times == {True} else None
    return plan.EdgeFields(names, timed, any(layer.holds.time_is_named for layer in layers))
