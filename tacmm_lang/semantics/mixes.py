"""Resolves a weighted sum of layers, such as `0.7 * a + 0.3 * b`."""

from collections.abc import Callable

from tacmm_lang.diagnostics import error
from tacmm_lang.semantics import canonical, plan
from tacmm_lang.semantics.context import Context
from tacmm_lang.syntax import ast

LayerNamed = Callable[[ast.Expression], plan.Layer]


def layer_mix(context: Context, node: ast.Expression, layer_named: LayerNamed) -> plan.LayerMix:
    """The layers of a sum, each with its weight. One layer alone is a sum too."""
    terms = _terms(context, node, layer_named)
    return plan.LayerMix(canonical.sum_text(terms), node.span, tuple(terms))


def _terms(context: Context, node: ast.Expression, layer_named: LayerNamed) -> list[tuple[float, plan.Layer]]:
    match node:
        case ast.Binary(operator="+"):
            return _terms(context, node.left, layer_named) + _terms(context, node.right, layer_named)
        case ast.Binary(operator="-"):
            hint = f'If that is one name, quote it: `"{node.written}"`. Layers can only be added.'
            context.report(error("negative-weight", "A layer cannot be subtracted.", hint, node.span))
            return []
        case ast.Binary(operator="*"):
            weight_is_last = isinstance(node.right, ast.Number)
            weight, layers = (node.right, node.left) if weight_is_last else (node.left, node.right)
            factor = context.weight(weight)
            return [(_product(factor, each), layer) for each, layer in _terms(context, layers, layer_named)]
    return [(1.0, layer_named(node))]


def _product(factor: float, weight: float) -> float:
    """Multiplies two weights as decimals, so that 0.1 * 3 is 0.3."""
    return factor if weight == 1 else float(f"{factor * weight:.15g}")
