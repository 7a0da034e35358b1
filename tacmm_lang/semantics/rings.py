"""Resolves a ring statement: its matrices, its options and its canonical form."""

from typing import cast

from tacmm_lang.diagnostics import error
from tacmm_lang.semantics import canonical, plan
from tacmm_lang.semantics.builtins import RING_OPTIONS
from tacmm_lang.semantics.closure import closure_mistakes, in_cycle_order
from tacmm_lang.semantics.context import Context
from tacmm_lang.semantics.expressions import Expressions, walk_settings
from tacmm_lang.semantics.settings import named_arguments, positional, settings
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.spacing import formatted_expression

MOST_FACTORS = 200


def ranking_names(ring: ast.Ring) -> list[str]:
    """In written order."""
    if ring.word:
        return [f"r{place}" for place in range(_factor_count(ring.word))]
    return list(dict.fromkeys(step.target.name for step in ring.steps))


def _factor_count(matrix: ast.Matrix) -> int:
    match matrix:
        case ast.Product():
            return sum(map(_factor_count, matrix.factors))
        case ast.Transposed() | ast.Weighted() | ast.Negated():
            return _factor_count(matrix.matrix)
    return 1


class Rings:
    def __init__(self, context: Context, expressions: Expressions) -> None:
        self._context = context
        self._expressions = expressions

    def ring(self, name: str, statement: ast.Ring) -> plan.Ring | None:
        """None if it is not one closed cycle."""
        span = statement.name.span if statement.name else statement.span
        given = [(option.name, option.value) for option in statement.options]
        options = settings(self._context, given, RING_OPTIONS, "A ring")
        matrices = [statement.word] if statement.word else [step.matrix for step in statement.steps]
        if (length := sum(map(_factor_count, matrices))) > MOST_FACTORS:
            message = f"This ring has {length:,} matrices, and the limit is {MOST_FACTORS}."
            self._context.report(error("ring-too-long", message, "Split it, or remove repeats.", span))
            return None
        words = {id(matrix): self._word(matrix) for matrix in matrices}
        if statement.word:
            word = words[id(statement.word)]
            rankings: list[str | None] = [*ranking_names(statement)]
        elif self._is_closed(statement):
            word, rankings = [], []
            for step in in_cycle_order(statement.steps):
                word += words[id(step.matrix)]
                rankings += [step.target.name, *[None] * (len(word) - len(rankings) - 1)]
        else:
            return None
        tau, tolerance = options["tau"], options["tolerance"]
        assert isinstance(tau, float | None) and isinstance(tolerance, float)
        ladder = options["method"] == "ladder"
        return canonical.ring(name, span, word, rankings, tau, tolerance, "ladder" if ladder else "auto")

    def _is_closed(self, statement: ast.Ring) -> bool:
        if statement.damaged:
            return False
        if not statement.steps:
            hint = "Write them below it, such as `a <- A(wayne)^T a`."
            self._context.report(error("ring-without-steps", "This ring has no steps.", hint, statement.span))
            return False
        mistakes = list(closure_mistakes(statement.steps))
        for mistake in mistakes:
            self._context.report(mistake)
        return not mistakes

    def _word(self, node: ast.Matrix) -> list[plan.Matrix]:
        match node:
            case ast.Call():
                return [self._call(node)]
            case ast.Identity():
                return [plan.Identity("I", node.span)]
            case ast.Product():
                return [matrix for factor in node.factors for matrix in self._word(factor)]
            case ast.Transposed():
                return [canonical.transpose(matrix) for matrix in reversed(self._word(node.matrix))]
            case ast.Negated():
                self._context.report_negative_weight(node.span)
                return self._word(node.matrix)
            case ast.Weighted():
                first, *rest = self._word(node.matrix)
                return [_weighted(self._context.weight(node.weight), first), *rest]
            case ast.Sum():
                return [canonical.matrix_sum(node.span, [self._term(term) for term in node.terms])]

    def _term(self, node: ast.Matrix) -> tuple[float, plan.Matrix]:
        weight, matrix = (node.weight, node.matrix) if isinstance(node, ast.Weighted) else (None, node)
        word = self._word(matrix)
        if len(word) > 1:
            hint = "Bracket the sum to make it one factor: `(A(a) + A(b)) A(c)`."
            self._context.report(error("product-in-sum", "A sum cannot hold a product of matrices.", hint, node.span))
        return self._context.weight(weight), word[0]

    def _call(self, call: ast.Call) -> plan.Matrix:
        builtin = self._expressions.builtin(call, matrix=True)
        if builtin is None:
            return plan.Identity(call.written, call.span)
        arguments = positional(self._context, call, builtin)
        damping, seeds = walk_settings(named_arguments(self._context, call, builtin))
        if not arguments:
            return plan.Identity(call.written, call.span)
        if builtin.name == "D":
            values = self._expressions.number(arguments[0])
            return plan.Filter(f"D({formatted_expression(arguments[0].written)})", call.span, values)
        letter = cast(plan.Letter, builtin.name)
        return canonical.layer_matrix(call.span, letter, self._expressions.mix(arguments[0]), False, damping, seeds)


def _weighted(weight: float, matrix: plan.Matrix) -> plan.Matrix:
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
