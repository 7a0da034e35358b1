"""Resolves layers that are made of others: sums, products, `x^T`, filters, `reach` and the options after `with`."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from tacmm_lang.common.wording import did_you_mean
from tacmm_lang.diagnostics import Span, error
from tacmm_lang.semantics import canonical, plan
from tacmm_lang.semantics.builtins import BUILTINS
from tacmm_lang.semantics.context import Context, one_line
from tacmm_lang.semantics.dependencies import MOST_DEPTH, report_too_deep
from tacmm_lang.semantics.edge_names import EdgeNames, require_times
from tacmm_lang.semantics.expressions import Expressions
from tacmm_lang.semantics.names import Names
from tacmm_lang.semantics.settings import input_options
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.spacing import formatted_expression
from tacmm_lang.syntax.tokens import spelled

DERIVED_OPTIONS = ("undirected", "unweighted", "weight", "loops")

Terms = list[tuple[float, plan.Layer]]


class LayerExpressions:
    """Turns written layers into plans. `named` finds a layer by its name, and `nodes` has the names of scores."""

    def __init__(self, context: Context, named: Callable[[str, Span], plan.Layer], nodes: Names) -> None:
        self._context = context
        self._named = named
        self._nodes = nodes

    def declared(self, statement: ast.DerivedLayer, number: int) -> plan.Layer:
        """The layer that `layer NAME = ...` declares."""
        layer = self.layer(statement.base)
        if statement.condition:
            layer = self.filtered(layer, statement.condition)
        if statement.options:
            layer = self._adjusted(layer, statement.options)
        if layer.is_declared:
            layer = _summed(_mix([(1.0, layer)], statement.base.span))
        name = statement.name.name
        return replace(layer, text=spelled(name), span=statement.name.span, name=name, number=number, is_declared=True)

    def layer(self, node: ast.Expression) -> plan.Layer:
        """One layer, which may be a sum."""
        mix = self.mix(node)
        return mix.sole_layer or _summed(mix)

    def mix(self, node: ast.Expression) -> plan.LayerMix:
        """The layers of a sum, each with its weight. One layer alone is a sum too."""
        return _mix(self._terms(node), node.span)

    def of_edges(self, layer: plan.Layer) -> Expressions:
        """Resolves expressions about the edges of a layer."""
        return Expressions(self._context, EdgeNames(self._context, layer, self._nodes))

    def filtered(self, base: plan.Layer, condition: ast.Expression) -> plan.Layer:
        """`(base where condition)`"""
        text = f"({base.text} where {formatted_expression(condition.written)})"
        return _filtered(text, base, self.of_edges(base).condition(condition))

    def _terms(self, node: ast.Expression) -> Terms:
        match node:
            case ast.Binary(operator="+"):
                return self._terms(node.left) + self._terms(node.right)
            case ast.Binary(operator="-"):
                hint = f'If that is one name, quote it: `"{node.written}"`. Layers can only be added.'
                self._context.report(error("negative-weight", "A layer cannot be subtracted.", hint, node.span))
                return [(1.0, unresolved(node.written, node.span))]
            case ast.Binary(operator="*"):
                return self._times(node)
            case ast.Binary(operator="/") if self._context.is_arithmetic(node.right):
                inverse = ast.Binary(node.span, node.written, ast.Number(node.span, "1", 1.0), "/", node.right)
                return _scaled(self._context.weight(inverse), self._terms(node.left))
            case ast.Binary(operator="^") if turns := _turns(node.right):
                terms = self._terms(node.left)
                return [(weight, _turned(layer, node.span)) for weight, layer in terms] if turns % 2 else terms
        layer = self._single(node)
        if layer.depth > 3 * MOST_DEPTH:
            report_too_deep(self._context, node.span)
            layer = unresolved(layer.name, node.span)
        return [(1.0, layer)]

    def _times(self, node: ast.Binary) -> Terms:
        """A weight times some layers, or a product of layers. Of two numbers, one is the name of a layer."""
        if self._context.is_arithmetic(node.left) and not isinstance(node.right, ast.Number):
            return _scaled(self._context.weight(node.left), self._terms(node.right))
        if self._context.is_arithmetic(node.right):
            return _scaled(self._context.weight(node.right), self._terms(node.left))
        sides = [self._terms(node.left), self._terms(node.right)]
        (left, first), (right, second) = (
            terms[0] if len(terms) == 1 else (1.0, _summed(_mix(terms, node.span))) for terms in sides
        )
        if plan.is_mistaken(first) or plan.is_mistaken(second):
            return [(1.0, unresolved(node.written, node.span))]
        start = first.text if isinstance(first, plan.ProductLayer) else plan.factor_text(first)
        text, holds = f"{start} * {plan.factor_text(second)}", plan.EdgeFields((), timed=False)
        product = plan.ProductLayer(text, node.span, text, first.number, holds, first, second, is_declared=False)
        return _scaled(left, [(right, product)])

    def _single(self, node: ast.Expression) -> plan.Layer:
        """A layer that is no sum and no product."""
        match node:
            case ast.Filtered():
                return replace(self.filtered(self.layer(node.layer), node.condition), span=node.span)
            case ast.Call(function=ast.Name(name="reach")):
                return self._reach(node)
            case ast.Name() | ast.Text() | ast.Parameter() | ast.Number():
                if (name := self._context.text(node)) is not None:
                    return self._named(name, node.span)
            case ast.NodeLabel() | ast.Boolean():
                hint = f'Quote it if a layer has that name: `"{node.written}"`.'
                self._context.report(error("reserved-word", f"`{node.written}` is a reserved word.", hint, node.span))
            case _:
                message = f"`{node.written}` is not a layer."
                self._context.report(error("wrong-type", message, _hint_for_no_layer(node), node.span))
        return unresolved(node.written, node.span)

    def _reach(self, call: ast.Call) -> plan.Layer:
        calls, builtin = Expressions(self._context, self._nodes).calls, BUILTINS["reach"]
        arguments, named = calls.positional(call, builtin), calls.named(call, builtin)
        if not arguments:
            return unresolved(call.written, call.span)
        base, seeds, ends, within = self.layer(arguments[0]), named["seeds"], named["ends"], named["within"]
        assert isinstance(seeds, plan.Seeds | None) and isinstance(ends, plan.Seeds | None)
        assert isinstance(within, plan.Duration | None)
        if not seeds and not ends:
            hint = f"For who could have heard from a node, write `reach({base.text}, seeds = {{ann}})`."
            self._context.report(error("wrong-arguments", "`reach` needs `seeds` or `ends`.", hint, call.span))
        require_times(self._context, [base], "reach", call.span)
        text = formatted_expression(call.written)
        return plan.ReachLayer(
            text, call.span, text, base.number, base.holds, base, seeds, ends, within, is_declared=False
        )

    def _adjusted(self, base: plan.Layer, written: Sequence[ast.Option]) -> plan.Layer:
        options = (
            input_options(self._context, written, "layer", DERIVED_OPTIONS, "A layer that is made of others") or {}
        )
        weight = None
        if "weight" in options:
            node = next(each.value for each in written if each.name.name.lower() == "weight" and each.value)
            name = self._context.text(node) or ""
            column = EdgeNames(self._context, base, self._nodes).attribute(name, node)
            if isinstance(column, plan.EdgeColumn):
                weight = replace(column, text=column.name, as_weight=True)
                zero = plan.Constant("0", node.span, "number", 0.0)
                has_weight = plan.Operation(weight.text, node.span, "condition", "!=", (weight, zero))
                base = _filtered(base.text, base, has_weight)
            elif not plan.is_mistaken(column):
                hint = "Name one of the layer's own columns."
                self._context.report(error("wrong-type", f"`{name}` is no column of the edges.", hint, node.span))
        flags = options.get("undirected") is True, options.get("unweighted") is True
        drops_loops = options.get("loops") == "drop"
        return plan.AdjustedLayer(
            base.text, base.span, base.name, base.number, base.holds, base, drops_loops, weight, *flags,
            is_declared=False,
        )  # fmt: skip


def unresolved(name: str, span: Span) -> plan.Layer:
    """A stand-in for a layer, after a mistake in it has been reported."""
    return plan.MistakenLayer(spelled(name), span, name, -1, plan.EdgeFields())


def _filtered(text: str, base: plan.Layer, condition: plan.Value) -> plan.Layer:
    return plan.FilteredLayer(text, condition.span, text, base.number, base.holds, base, condition, is_declared=False)


def _turned(layer: plan.Layer, span: Span) -> plan.Layer:
    return layer if plan.is_mistaken(layer) else plan.turned(layer, span)


def _turns(exponent: ast.Expression) -> int:
    """How many times the `T` or `T^T` after a `^` turns a layer. 0 for any other exponent."""
    if isinstance(exponent, ast.Binary) and exponent.operator == "^" and _turns(exponent.left) == 1:
        return (more := _turns(exponent.right)) and more + 1
    return int(isinstance(exponent, ast.Name) and exponent.name in ("T", "t"))


def _scaled(factor: float, terms: Terms) -> Terms:
    """Multiplies weights as decimals, so that 0.1 * 3 is 0.3."""
    return [(factor if weight == 1 else float(f"{factor * weight:.15g}"), layer) for weight, layer in terms]


def _mix(terms: Terms, span: Span) -> plan.LayerMix:
    return plan.LayerMix(canonical.sum_text(terms), span, tuple(terms))


def _summed(mix: plan.LayerMix) -> plan.Layer:
    """A sum, with the columns that all its layers have, and times if all have those."""
    layers, names = mix.layers, None
    if all(layer.columns is not None for layer in layers):
        names = tuple(name for name in layers[0].columns or () if all(name in (each.columns or ()) for each in layers))
    times = {layer.timed for layer in layers}
    timed = False if False in times else True if times == {True} else None
    holds = plan.EdgeFields(names, timed, any(layer.holds.time_is_named for layer in layers))
    return plan.SummedLayer(mix.text, mix.span, mix.text, layers[0].number, holds, mix, is_declared=False)


def _hint_for_no_layer(node: ast.Expression) -> str | None:
    match node:
        case ast.QualifiedName() | ast.Binary(operator="/"):
            return f"Read a file first, with `layer NAME from {node.written}`. A name with a dot in it needs quotes."
        case ast.Binary(operator="^"):
            return f"`^T` turns a layer round. For two steps, write `{node.left.written} * {node.left.written}`."
        case ast.Call(function=ast.Name(name=name), arguments=(first, *_)) if name in ("A", "P", "G"):
            return f"That is a matrix. Write the layer itself: `{one_line(first)}`."
        case ast.Call(function=ast.Name(name=name)) if name not in BUILTINS:
            return did_you_mean(name, [each.name for each in BUILTINS.values() if each.role == "layer"], "functions")
    return "Write a layer's name, or a sum of layers such as `0.7 * a + 0.3 * b`."
