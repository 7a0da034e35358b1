"""Resolves and type-checks scores and conditions."""

from typing import Protocol

from tacmm_lang.diagnostics import error
from tacmm_lang.semantics import canonical, plan
from tacmm_lang.semantics.builtins import BUILTINS, Builtin
from tacmm_lang.semantics.context import Context
from tacmm_lang.semantics.settings import SettingValue, named_arguments, positional
from tacmm_lang.syntax import ast
from tacmm_lang.wording import did_you_mean

ORDERINGS = ("<", "<=", ">", ">=")
COMPARISONS = ("==", "!=", *ORDERINGS)


class Names(Protocol):
    """What the names in an expression mean: nodes' scores, or the columns of an edge file."""

    def value(self, node: ast.Name | ast.QualifiedName | ast.NodeLabel) -> plan.Value: ...
    def attribute(self, name: str, node: ast.Node) -> plan.Value: ...
    def layer(self, node: ast.Expression) -> plan.Layer: ...
    def why_text(self, value: plan.Value) -> str | None: ...


def one_line(node: ast.Node) -> str:
    return " ".join(line.strip() for line in node.written.split("\n"))


class Expressions:
    def __init__(self, context: Context, names: Names) -> None:
        self._context = context
        self._names = names

    def value(self, node: ast.Expression) -> plan.Value:
        match node:
            case ast.Name() | ast.QualifiedName() | ast.NodeLabel():
                return self._names.value(node)
            case ast.Unary(operator="not"):
                return plan.Operation(one_line(node), node.span, "condition", "not", (self.condition(node.operand),))
            case ast.Unary():
                return plan.Operation(one_line(node), node.span, "number", "negate", (self.number(node.operand),))
            case ast.Binary():
                return self._binary(node)
            case ast.Call():
                return self._call(node)
            case ast.Membership():
                return self._membership(node)
            case ast.Set():
                hint = 'It belongs after `in` or `seeds =`: `company in {"E-Corp", "LexCorp"}`.'
                self._context.report(error("wrong-type", "A list in braces is not a score.", hint, node.span))
                return plan.mistaken(node.written, node.span)
        return self._constant(node, self._context.constant(node))

    def number(self, node: ast.Expression) -> plan.Value:
        """A condition counts as 1 where it holds and 0 where it does not."""
        value = self.value(node)
        if value.kind == "text":
            hint = self._names.why_text(value) or "Text can be compared with `==`, or be a later column of `rank`."
            self._context.report(error("wrong-type", f"`{value.text}` is text, not a number.", hint, node.span))
            return plan.mistaken(value.text, node.span)
        return value

    def condition(self, node: ast.Expression) -> plan.Value:
        value = self.value(node)
        if value.kind in ("number", "text") or isinstance(value, plan.Attribute):
            example = f'{value.text} == "..."' if value.kind == "text" else f"{value.text} > 0"
            message = f"A condition is needed here, and `{value.text}` is none."
            self._context.report(error("wrong-type", message, f"Compare it with something: `{example}`.", node.span))
        return value

    def mix(self, node: ast.Expression) -> plan.LayerMix:
        terms = self._terms(node)
        return plan.LayerMix(canonical.sum_text(terms), node.span, tuple(terms))

    def builtin(self, call: ast.Call, *, matrix: bool) -> Builtin | None:
        name = call.function.name
        fitting = [each.name for each in BUILTINS.values() if (each.role == "matrix") == matrix]
        if name in fitting:
            return BUILTINS[name]
        if name not in BUILTINS:
            noun, plural = ("matrix", "matrices") if matrix else ("function", "functions")
            hint = did_you_mean(name, fitting, plural)
            self._context.report(error("unknown-function", f"There is no {noun} `{name}`.", hint, call.function.span))
        elif matrix:
            hint = f"To weigh the nodes by it, write `D({one_line(call)})`."
            self._context.report(error("wrong-type", f"`{name}` gives a score, not a matrix.", hint, call.span))
        else:
            hint = f"Matrices belong in a ring: `ring r <- {one_line(call)} r`."
            self._context.report(error("wrong-type", f"`{name}` gives a matrix, not a score.", hint, call.span))
        return None

    def _terms(self, node: ast.Expression) -> list[tuple[float, plan.Layer]]:
        match node:
            case ast.Binary(operator="+" | "-"):
                if node.operator == "-":
                    hint = f'If that is one name, quote it: `"{node.written}"`. Layers can only be added.'
                    self._context.report(error("negative-weight", "A layer cannot be subtracted.", hint, node.span))
                    return []
                return self._terms(node.left) + self._terms(node.right)
            case ast.Binary(operator="*"):
                weight_is_last = isinstance(node.right, ast.Number)
                weight, layers = (node.right, node.left) if weight_is_last else (node.left, node.right)
                factor = self._context.weight(weight)
                return [
                    (float(f"{factor * each:.15g}") if each != 1 else factor, layer)
                    for each, layer in self._terms(layers)
                ]
        return [(1.0, self._names.layer(node))]

    def _constant(self, node: ast.Node, value: float | str | bool | None) -> plan.Value:
        if value is None:
            return plan.mistaken(node.written, node.span)
        kind: plan.Kind = "text" if isinstance(value, str) else "condition" if isinstance(value, bool) else "number"
        return plan.Constant(node.written, node.span, kind, value)

    def _binary(self, node: ast.Binary) -> plan.Value:
        if node.operator in COMPARISONS:
            operands = self._comparable(self.value(node.left), self.value(node.right), node)
            return plan.Operation(one_line(node), node.span, "condition", node.operator, operands)
        logical = node.operator in ("and", "or")
        resolve = self.condition if logical else self.number
        operands = resolve(node.left), resolve(node.right)
        return plan.Operation(one_line(node), node.span, "condition" if logical else "number", node.operator, operands)

    def _comparable(self, left: plan.Value, right: plan.Value, node: ast.Node) -> tuple[plan.Value, plan.Value]:
        for text, other in ((left, right), (right, left)):
            # A numeric attribute still has its text, so `zip == "01234"` is a fair question.
            if text.kind != "text" or other.kind in ("text", "unknown") or isinstance(other, plan.Attribute):
                continue
            quote = isinstance(other, plan.Constant) and f'If it is meant as text, quote it: `"{other.text}"`.'
            hint = self._names.why_text(text) or quote or "Put text in quotes, and numbers in none."
            message = f"`{text.text}` is text and `{other.text}` is not, so they cannot be compared."
            self._context.report(error("wrong-type", message, hint, node.span))
        return left, right

    def _membership(self, node: ast.Membership) -> plan.Value:
        if node.subject and isinstance(node.group, ast.Set):
            subject = self.value(node.subject)
            members = tuple(filter(None, (self._member(subject, member) for member in node.group.members)))
            return plan.OneOf(one_line(node), node.span, "condition", subject, members)
        if isinstance(node.subject, ast.NodeLabel | None) and not isinstance(node.group, ast.Set):
            return plan.InLayer(one_line(node), node.span, "condition", self._names.layer(node.group))
        hint = 'Write `in wayne` for a layer, or `company in {"E-Corp", "LexCorp"}` for a list.'
        self._context.report(error("wrong-type", "This `in` is neither of its two forms.", hint, node.span))
        return plan.mistaken(node.written, node.span)

    def _member(self, subject: plan.Value, member: ast.Member) -> plan.Constant | None:
        if member.weight:
            message = "Only seeds have weights."
            self._context.report(error("wrong-type", message, "Remove the `:` and the number.", member.span))
        text = self._context.text(member.label)
        if text is None:
            return None
        is_quoted = isinstance(member.label, ast.Text) and member.label.written != text
        if subject.kind != "text" and not is_quoted and (number := _as_number(text)) is not None:
            return plan.Constant(text, member.span, "number", number)
        constant = plan.Constant(text, member.span, "text", text)
        self._comparable(subject, constant, member)
        return constant

    def _call(self, call: ast.Call) -> plan.Value:
        text = one_line(call)
        builtin = self.builtin(call, matrix=False)
        if builtin is None:
            return plan.mistaken(text, call.span)
        arguments = positional(self._context, call, builtin)
        settings = named_arguments(self._context, call, builtin)
        if not arguments:
            return plan.mistaken(text, call.span)
        if builtin.role == "measure":
            return _measure(call, builtin, tuple(map(self.mix, arguments)), settings)
        if builtin.takes == "column":
            name = self._context.text(arguments[0])
            return plan.mistaken(text, call.span) if name is None else self._names.attribute(name, call)
        return plan.Operation(text, call.span, "number", builtin.name, tuple(map(self.number, arguments)))


def walk_settings(settings: dict[str, SettingValue]) -> tuple[float | None, plan.Seeds | None]:
    damping, seeds = settings.get("damping"), settings.get("seeds")
    assert isinstance(damping, float | None) and isinstance(seeds, plan.Seeds | None)
    return damping, seeds


def _measure(
    call: ast.Call, builtin: Builtin, mixes: tuple[plan.LayerMix, ...], settings: dict[str, SettingValue]
) -> plan.Value:
    text = one_line(call)
    if not builtin.ring:
        plain = tuple((name, value) for name, value in settings.items() if isinstance(value, float | str))
        return plan.Measure(text, call.span, "number", builtin.name, mixes, plain)
    word = [
        canonical.layer_matrix(call.span, letter, mixes[0], transposed, *walk_settings(settings))
        for letter, transposed in builtin.ring
    ]
    measure_of = {each.ring: each.name for each in BUILTINS.values()}
    others = (measure_of[canonical.rotated(builtin.ring, place)] for place in range(1, len(word)))
    rankings = [text, *(f"{name}({mixes[0].text})" for name in others)]
    return canonical.ring(text, call.span, word, rankings).ranking(0, text, call.span)


def _as_number(text: str) -> float | None:
    try:
        return float(text) if text[-1:].isdigit() else None
    except ValueError:
        return None
