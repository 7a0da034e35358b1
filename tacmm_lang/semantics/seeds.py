"""Resolves what follows `seeds =`: a list of nodes, or a score that weighs them."""

from collections.abc import Callable

from tacmm_lang.diagnostics import Span, error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Context, one_line
from tacmm_lang.semantics.names import Names
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.spacing import formatted_expression
from tacmm_lang.syntax.tokens import spelled


def resolve_seeds(
    context: Context, node: ast.Expression, names: Names, score_of: Callable[[ast.Expression], plan.Value]
) -> plan.Seeds:
    """Makes the plan for some seeds.

    Only the data can tell whether a bare name is a node or a score, so the plan keeps both meanings.
    """
    match node:
        case ast.Set():
            return _listed(context, node, node.members)
        case ast.Name():
            as_label = ((node.name, 1.0),)
            if score := names.seed_score(node):
                return plan.Seeds(node.name, node.span, as_label, score)
            return plan.Seeds(f"{{{node.name}}}", node.span, as_label, similar_score=names.similar_name(node.name))
    if _is_label(node):
        return _listed(context, node, (ast.Member(node.span, node.written, node, None),))
    return plan.Seeds(formatted_expression(one_line(node)), node.span, (), score_of(node))


def _is_label(node: ast.Expression) -> bool:
    if isinstance(node, ast.Unary):
        return node.operator == "-" and isinstance(node.operand, ast.Number)
    return isinstance(node, ast.Text | ast.Number | ast.Boolean | ast.Parameter)


def _listed(context: Context, node: ast.Node, members: tuple[ast.Member, ...]) -> plan.Seeds:
    weights: dict[str, float] = {}
    places: dict[str, Span] = {}
    for member in members:
        label = context.text(member.label)
        if label is not None and context.claim(places, ast.Name(member.span, label, label.strip()), "seed"):
            weights[label.strip()] = context.weight(member.weight)
    if len(weights) == len(members) and not any(weights.values()):
        hint = "Name at least one node with a weight above 0, or leave `seeds` out."
        context.report(error("no-seeds", "These seeds leave the jumps nowhere to land.", hint, node.span))
    in_order = tuple(sorted(weights.items()))
    shown = (spelled(label) + (f": {plan.number_text(weight)}" if weight != 1 else "") for label, weight in in_order)
    return plan.Seeds("{" + ", ".join(shown) + "}", node.span, in_order)
