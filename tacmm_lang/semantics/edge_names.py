"""What names mean in `layer strong = mail where ...`: the ends, the weight, the time and the columns of an edge."""

from collections.abc import Iterable, Sequence

from tacmm_lang.common.wording import did_you_mean, in_any_case, listed
from tacmm_lang.diagnostics import Diagnostic, Span, error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Context, name_spelling
from tacmm_lang.semantics.names import Names
from tacmm_lang.syntax import ast

_ENDS: dict[str, plan.End] = {"source": "source", "target": "target"}
_USUAL_HEADERS = {"from": "source", "sender": "source", "to": "target", "recipient": "target", "receiver": "target"}
"""The columns of the ends are no attributes, so these headers need translating."""


def no_time(layer: plan.Layer, needed_for: str, span: Span) -> Diagnostic:
    """The error for a layer whose edges should have times."""
    hint = 'Name the column of times where the layer is read: `with time = "COLUMN"`.'
    if not layer.keeps_records:
        hint = "A product of layers has no times. Test the time in its factors instead."
    elif len(plan.stored_layers(layer)) > 1:
        hint += " A sum has times only if all its parts do."
    elif layer.columns:
        hint += f" It has {listed([f'`{name}`' for name in layer.columns])}."
    problem = "" if needed_for.lower() == "time" else f", which `{needed_for}` needs"
    return error("no-time", f"The edges of `{layer.name}` have no times{problem}.", hint, span)


def require_times(context: Context, layers: Iterable[plan.Layer], needed_for: str, span: Span) -> None:
    """Reports each of the layers that is known to have no times."""
    for layer in layers:
        if layer.timed is False:
            context.report(no_time(layer, needed_for, span))


def require_column(context: Context, layers: Sequence[plan.Layer], column: str, span: Span) -> None:
    """Reports each of the layers that is known to lack the column that `same` names."""
    for layer in layers:
        if layer.columns is not None and in_any_case(column, layer.columns) not in layer.columns:
            message = f"`same` needs the column `{column}` in every layer, and the edges of `{layer.name}` have none."
            hint = did_you_mean(column, layer.columns, "columns") or "That layer has no columns. Leave out `same`."
            context.report(error("unknown-attribute", message, hint, span))


class EdgeNames:
    """The `Names` of one layer's edges. `source.grade` and other layers are looked up among the names of `nodes`."""

    def __init__(self, context: Context, layer: plan.Layer, nodes: Names) -> None:
        self._context = context
        self._layer = layer
        self._columns = layer.columns or ()
        self._nodes = nodes

    @property
    def tested_layer(self) -> plan.Layer:
        return self._layer

    def value(self, node: ast.Name | ast.QualifiedName | ast.NodeLabel) -> plan.Value:
        written = f"{node.ring}.{node.name}" if isinstance(node, ast.QualifiedName) else node.written
        name = in_any_case(node.name if isinstance(node, ast.Name) else written, [*_ENDS, "weight", *self._columns])
        if name == "weight":
            return plan.EdgeWeight(name, node.span, "number")
        if name in _ENDS:
            return plan.Label(name, node.span, "text", _ENDS[name])
        if name.lower() == "time" and (self._layer.holds.time_is_named or name not in self._columns):
            return self._time(node)
        if isinstance(node, ast.QualifiedName) and node.ring.lower() in _ENDS and name not in self._columns:
            return _at_end(node, _ENDS[node.ring.lower()], self._nodes.value(ast.Name(node.span, node.name, node.name)))
        return self.attribute(name, node)

    def attribute(self, name: str, node: ast.Node) -> plan.Value:
        name = in_any_case(name, self._columns)
        if name in self._columns:
            return plan.EdgeColumn(node.written, node.span, "unknown", name)
        end, _, of_node = name.partition(".")
        if end.lower() in _ENDS and of_node:
            return _at_end(node, _ENDS[end.lower()], self._nodes.attribute(of_node, node))
        if self._layer.columns is not None:
            message = f"The edges of `{self._layer.name}` have no column `{name}`."
            self._context.report(error("unknown-attribute", message, self._hint_for(name), node.span))
        return plan.mistaken(name, node.span)

    def layer(self, node: ast.Expression) -> plan.Layer:
        return self._nodes.layer(node)

    def mix(self, node: ast.Expression) -> plan.LayerMix:
        return self._nodes.mix(node)

    def seed_score(self, node: ast.Name) -> plan.Value | None:
        return None

    def similar_name(self, name: str) -> str | None:
        return None

    def spelling_of(self, text: str) -> str | None:
        if (column := in_any_case(text, self._columns)) in self._columns:
            return name_spelling(column)
        return text.lower() if text.lower() in (*_ENDS, "weight") else _USUAL_HEADERS.get(text.lower())

    def why_text(self, value: plan.Value) -> str | None:
        return self._nodes.why_text(value.value) if isinstance(value, plan.AtEnd) else None

    def _time(self, node: ast.Node) -> plan.Value:
        if self._layer.timed is None and self._layer.columns is None:
            # The unread file may have a column of this name, which may be of any kind.
            return plan.mistaken(node.written, node.span)
        if self._layer.timed is False:
            self._context.report(no_time(self._layer, node.written, node.span))
            return plan.mistaken(node.written, node.span)
        return plan.EdgeTime(node.written, node.span, "date")

    def _hint_for(self, name: str) -> str | None:
        if spelling := self.spelling_of(name):
            return f"Write `{spelling}`."
        if self._nodes.similar_name(name) == name:
            return f"That belongs to nodes. Say which end is meant: `source.{name}` or `target.{name}`."
        times = ["time"] if self._layer.timed else []
        return did_you_mean(name, dict.fromkeys([*_ENDS, "weight", *times, *self._columns]), "columns")


def _at_end(node: ast.Node, end: plan.End, value: plan.Value) -> plan.Value:
    return value if plan.is_mistaken(value) else plan.AtEnd(node.written, node.span, value.kind, end, value)
