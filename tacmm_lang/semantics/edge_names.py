"""What names mean in `layer strong = mail where ...`: the ends, the weight and the other columns of an edge."""

from tacmm_lang.diagnostics import error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Context
from tacmm_lang.syntax import ast
from tacmm_lang.wording import did_you_mean, in_any_case


class EdgeNames:
    def __init__(self, context: Context, layer: plan.Layer) -> None:
        self._context = context
        self._layer = layer

    def value(self, node: ast.Name | ast.QualifiedName | ast.NodeLabel) -> plan.Value:
        name = node.name if isinstance(node, ast.Name) else node.written
        name = in_any_case(name, ["source", "target", "weight", *(self._layer.columns or ())])
        if name == "weight":
            return plan.EdgeWeight(name, node.span, "number")
        if name in ("source", "target"):
            return plan.Label(name, node.span, "text", "source" if name == "source" else "target")
        return self.attribute(name, node)

    def attribute(self, name: str, node: ast.Node) -> plan.Value:
        columns = self._layer.columns
        name = in_any_case(name, columns or ())
        if columns is not None and name not in columns:
            hint = did_you_mean(name, ["source", "target", "weight", *columns], "columns")
            message = f"The edges of `{self._layer.name}` have no column `{name}`."
            self._context.report(error("unknown-attribute", message, hint, node.span))
            return plan.mistaken(name, node.span)
        return plan.Attribute(node.written, node.span, "unknown", name, "")

    def layer(self, node: ast.Expression) -> plan.Layer:
        message = "A layer's `where` tests edges, so it cannot use another layer or a measure of nodes."
        hint = "To keep only some nodes, put `D(...)` in the ring, or `where` in `rank`."
        self._context.report(error("wrong-type", message, hint, node.span))
        return self._layer

    def why_text(self, value: plan.Value) -> str | None:
        return None
