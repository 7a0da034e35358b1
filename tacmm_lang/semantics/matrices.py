"""Resolves the matrices of a ring, or of a step without one."""

from typing import TYPE_CHECKING, assert_never, cast

from tacmm_lang.diagnostics import Span, error
from tacmm_lang.semantics import canonical, plan
from tacmm_lang.semantics.calls import walk_settings
from tacmm_lang.semantics.context import Context
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.spacing import formatted_expression

if TYPE_CHECKING:
    from tacmm_lang.semantics.expressions import Expressions

MOST_FACTORS = 200


def factor_count(matrix: ast.Matrix) -> int:
    """How many matrices are multiplied. A sum counts as one."""
    match matrix:
        case ast.Product():
            return sum(map(factor_count, matrix.factors))
        case ast.Transposed() | ast.Weighted() | ast.Negated():
            return factor_count(matrix.matrix)
    return 1


class Matrices:
    """Turns written matrices into plans."""

    def __init__(self, context: Context, expressions: "Expressions") -> None:
        self._context = context
        self._expressions = expressions

    def step(self, node: ast.OpenStep) -> plan.Value:
        """The right side of `score heard <- A(mail)^T senior`."""
        if not self.are_few_enough([node.matrix], "step", node.span):
            return plan.mistaken(node.written, node.span)
        word, origin = tuple(self.word(node.matrix)), self._expressions.number(node.origin)
        return plan.Step(" ".join(each.text for each in (*word, origin)), node.span, "number", word, origin)

    def are_few_enough(self, products: list[ast.Matrix], owner: str, span: Span) -> bool:
        """Whether the products together keep to the limit on factors. If not, that is reported."""
        if (length := sum(map(factor_count, products))) > MOST_FACTORS:
            message = f"This {owner} has {length:,} matrices, and the limit is {MOST_FACTORS}."
            self._context.report(error("ring-too-long", message, "Split it, or remove repeats.", span))
        return length <= MOST_FACTORS

    def word(self, node: ast.Matrix) -> list[plan.Matrix]:
        """The factors of a product, with transposes and weights moved onto them."""
        match node:
            case ast.Call():
                return [self._call(node)]
            case ast.Identity():
                return [plan.Identity("I", node.span)]
            case ast.Product():
                return [matrix for factor in node.factors for matrix in self.word(factor)]
            case ast.Transposed():
                return [canonical.transpose(matrix) for matrix in reversed(self.word(node.matrix))]
            case ast.Negated():
                self._context.report_negative_weight(node.span)
                return self.word(node.matrix)
            case ast.Weighted():
                first, *rest = self.word(node.matrix)
                return [_weighted(self._context.weight(node.weight), first), *rest]
            case ast.Sum():
                return [canonical.matrix_sum(node.span, [self._term(term) for term in node.terms])]
        assert_never(node)

    def _term(self, node: ast.Matrix) -> tuple[float, plan.Matrix]:
        weight, matrix = (node.weight, node.matrix) if isinstance(node, ast.Weighted) else (None, node)
        word = self.word(matrix)
        if len(word) > 1:
            hint = "Bracket the sum to make it one factor: `(A(a) + A(b)) A(c)`."
            self._context.report(error("product-in-sum", "A sum cannot hold a product of matrices.", hint, node.span))
        return self._context.weight(weight), word[0]

    def _call(self, call: ast.Call) -> plan.Matrix:
        calls = self._expressions.calls
        builtin = calls.builtin(call, matrix=True)
        if builtin is None:
            return plan.Identity(call.written, call.span)
        arguments = calls.positional(call, builtin)
        damping, seeds = walk_settings(calls.named(call, builtin))
        if not arguments:
            return plan.Identity(call.written, call.span)
        if builtin.name == "D":
            values = self._expressions.number(arguments[0])
            return plan.Filter(f"D({formatted_expression(arguments[0].written)})", call.span, values)
        letter = cast(plan.Letter, builtin.name)
        return canonical.layer_matrix(call.span, letter, self._expressions.mix(arguments[0]), False, damping, seeds)


def _weighted(weight: float, matrix: plan.Matrix) -> plan.Matrix:
    """The matrix times a weight."""
    if weight == 1:
        return matrix
    if not isinstance(matrix, plan.Filter):
        return canonical.matrix_sum(matrix.span, [(weight, matrix)])
    # As a sum it would get τI, and the nodes that it excludes would leak back in.
    factor = plan.Constant(plan.number_text(weight), matrix.span, "number", weight)
    text = f"{factor.text} * {matrix.text[1:]}"
    return plan.Filter(
        f"D({text})", matrix.span, plan.Operation(text, matrix.span, "number", "*", (factor, matrix.values))
    )
