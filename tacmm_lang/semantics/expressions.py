"""Resolves and type-checks scores and conditions. Calls are left to `calls`, and steps to `matrices`."""

from tacmm_lang.diagnostics import error
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.calls import Calls
from tacmm_lang.semantics.comparisons import COMPARISONS, Comparisons, is_column, text_of
from tacmm_lang.semantics.context import Context, one_line
from tacmm_lang.semantics.dates import date_range
from tacmm_lang.semantics.matrices import Matrices
from tacmm_lang.semantics.names import Names
from tacmm_lang.syntax import ast

_DURATION_ARITHMETIC: dict[tuple[bool, str, bool], plan.Kind] = {
    (True, "+", True): "duration",
    (True, "-", True): "duration",
    (True, "*", False): "duration",
    (False, "*", True): "duration",
    (True, "/", False): "duration",
    (True, "/", True): "number",
}
"""The kind of a result, by the operator and by which of its sides are durations."""


class Expressions:
    """Turns expressions into plans. A mistake is reported, and a stand-in takes its place."""

    def __init__(self, context: Context, names: Names) -> None:
        self._context = context
        self.names = names
        self.comparisons = Comparisons(context, names)
        self.calls = Calls(context, self)
        self.matrices = Matrices(context, self)

    def value(self, node: ast.Expression) -> plan.Value:
        """An expression of any kind."""
        match node:
            case ast.Name() | ast.QualifiedName() | ast.NodeLabel():
                return self.names.value(node)
            case ast.Unary(operator="not"):
                return plan.Operation(one_line(node), node.span, "condition", "not", (self.condition(node.operand),))
            case ast.Unary():
                operand = self.value(node.operand)
                if operand.kind == "date":
                    hint = f'For the earliest first, take it from a later date: `"2030-01-01" - {operand.text}`.'
                    self._context.report(
                        error("wrong-type", f"`{operand.text}` is a date, not a number.", hint, node.span)
                    )
                    return plan.mistaken(one_line(node), node.span)
                operand = self.as_quantity(operand, node.operand)
                kind: plan.Kind = "duration" if operand.kind == "duration" else "number"
                return plan.Operation(one_line(node), node.span, kind, "negate", (operand,))
            case ast.Binary():
                return self._binary(node)
            case ast.Call():
                return self.calls.value(node)
            case ast.Membership():
                return self._membership(node)
            case ast.Duration():
                return self._duration(node)
            case ast.OpenStep():
                return self.matrices.step(node)
            case ast.Filtered():
                hint = "A `where` in brackets filters a layer. For scores, it stands after the columns of `rank`."
                self._context.report(error("wrong-type", f"`{one_line(node)}` is not a score.", hint, node.span))
                return plan.mistaken(node.written, node.span)
            case ast.Set():
                hint = 'It belongs after `in` or `seeds =`: `company in {"E-Corp", "LexCorp"}`.'
                self._context.report(error("wrong-type", "A list in braces is not a score.", hint, node.span))
                return plan.mistaken(node.written, node.span)
            case ast.Number() | ast.Text() | ast.Boolean() | ast.Parameter():
                return self._constant(node, self._context.constant(node))

    def quantity(self, node: ast.Expression) -> plan.Value:
        """A number or a duration. A condition counts as 1 where it holds and 0 where it does not."""
        return self.as_quantity(self.value(node), node)

    def as_quantity(self, value: plan.Value, node: ast.Node) -> plan.Value:
        """The same check, of a value that has been resolved."""
        if isinstance(node, ast.Text) and (spelling := self.names.spelling_of(node.value)):
            hint = f"For the column, write `{spelling}`."
        elif value.kind == "text":
            hint = self.names.why_text(value) or "Text can be compared with `==`, or be a later column of `rank`."
        elif value.kind == "date":
            hint = f'Compare it with a date such as "2024-03", or take `year({value.text})` or `hour({value.text})`.'
        else:
            return value
        noun = "a date" if value.kind == "date" else "text"
        self._context.report(error("wrong-type", f"`{value.text}` is {noun}, not a number.", hint, node.span))
        return plan.mistaken(value.text, node.span)

    def number(self, node: ast.Expression) -> plan.Value:
        """A quantity that is no duration."""
        value = self.quantity(node)
        if value.kind != "duration":
            return value
        hint = f"Divide it by a unit to get one: `{value.text} / 1 hour`."
        self._context.report(error("wrong-type", f"`{value.text}` is a duration, not a number.", hint, node.span))
        return plan.mistaken(value.text, node.span)

    def condition(self, node: ast.Expression) -> plan.Value:
        """Something that is true or false."""
        value = self.value(node)
        if value.kind not in ("condition", "unknown") or is_column(value):
            examples = {"text": '== "..."', "date": '>= "2024-03"', "duration": "<= 2 days"}
            message = f"A condition is needed here, and `{value.text}` is none."
            hint = f"Compare it with something: `{value.text} {examples.get(value.kind, '> 0')}`."
            self._context.report(error("wrong-type", message, hint, node.span))
        return value

    def mix(self, node: ast.Expression) -> plan.LayerMix:
        """A layer, or a weighted sum of layers."""
        return self.names.mix(node)

    def _constant(self, node: ast.Node, value: float | str | bool | None) -> plan.Value:
        if value is None:
            return plan.mistaken(node.written, node.span)
        kind: plan.Kind = "text" if isinstance(value, str) else "condition" if isinstance(value, bool) else "number"
        return plan.Constant(node.written, node.span, kind, value)

    def _duration(self, node: ast.Duration) -> plan.Value:
        seconds = self._context.seconds(node)
        if seconds is None:
            return plan.mistaken(node.written, node.span)
        return plan.Duration(node.written, node.span, "duration", seconds)

    def _binary(self, node: ast.Binary) -> plan.Value:
        if node.operator in COMPARISONS:
            operands = self.value(node.left), self.value(node.right)
            self.comparisons.check(*operands, node)
            self.comparisons.check_quoted(node.left, [node.right], node)
            for side, other in ((node.left, operands[1]), (node.right, operands[0])):
                if other.kind != "date":
                    self.comparisons.check_bare_date(side)
        elif node.operator in ("and", "or"):
            operands = self.condition(node.left), self.condition(node.right)
        else:
            return self._arithmetic(node)
        return plan.Operation(one_line(node), node.span, "condition", node.operator, operands)

    def _arithmetic(self, node: ast.Binary) -> plan.Value:
        first = self.value(node.left)
        if plan.is_mistaken(first) and node.operator == "^":
            # It may be a layer, and then the `T` of `^T` is no second mistake.
            return plan.mistaken(one_line(node), node.span)
        sides = first, self.value(node.right)
        if node.operator == "-" and _are_dates(*sides):
            return plan.Operation(one_line(node), node.span, "duration", "time between", sides)
        left, right = self.as_quantity(sides[0], node.left), self.as_quantity(sides[1], node.right)
        if "duration" not in (left.kind, right.kind):
            is_known = not plan.is_mistaken(left) and not plan.is_mistaken(right)
            number = plan.Operation(one_line(node), node.span, "number", node.operator, (left, right))
            return number if is_known else plan.mistaken(number.text, node.span)
        if kind := _DURATION_ARITHMETIC.get((left.kind == "duration", node.operator, right.kind == "duration")):
            return plan.Operation(one_line(node), node.span, kind, node.operator, (left, right))
        if not plan.is_mistaken(left) and not plan.is_mistaken(right):
            message = f"`{one_line(node)}` is neither a number nor a duration."
            hint = "Add a duration to a duration, or multiply or divide it by a number. Give each its unit: `2 days`."
            self._context.report(error("wrong-type", message, hint, node.span))
        return plan.mistaken(one_line(node), node.span)

    def _membership(self, node: ast.Membership) -> plan.Value:
        text = one_line(node)
        if isinstance(node.group, ast.Set):
            if node.subject:
                subject = self.value(node.subject)
                self.comparisons.check_quoted(node.subject, [], node)
                members = tuple(filter(None, (self._member(subject, member) for member in node.group.members)))
                return plan.OneOf(text, node.span, "condition", subject, members)
        elif node.subject is None:
            return plan.InLayer(text, node.span, "condition", self.names.layer(node.group))
        elif isinstance(subject := self.value(node.subject), plan.Label):
            has_edge = plan.InLayer(text, node.span, "condition", self.names.layer(node.group))
            return has_edge if subject.of == "node" else plan.AtEnd(text, node.span, "condition", subject.of, has_edge)
        hint = 'Write `in wayne` for a layer, or `company in {"E-Corp", "LexCorp"}` for a list.'
        self._context.report(error("wrong-type", "This `in` is neither of its two forms.", hint, node.span))
        return plan.mistaken(node.written, node.span)

    def _member(self, subject: plan.Value, member: ast.Member) -> plan.Constant | None:
        """One value of a list. Without quotes it is a number if it looks like one and the subject may be one."""
        self._context.refuse_weight(member)
        text = self._context.text(member.label)
        if text is None:
            return None
        is_quoted = isinstance(member.label, ast.Text) and member.label.written != text
        if subject.kind not in ("text", "date") and not is_quoted and (number := _as_number(text)) is not None:
            constant = plan.Constant(text, member.span, "number", number)
        else:
            constant = plan.Constant(text, member.span, "text", text)
        self.comparisons.check(subject, constant, member)
        return constant


def _are_dates(left: plan.Value, right: plan.Value) -> bool:
    """Whether one value is a date and the other can be one. Only the data can tell that of a column."""
    written = [date_range(text) is not None for each in (left, right) if (text := text_of(each)) is not None]
    others = [each for each in (left, right) if text_of(each) is None]
    can_be = all(each.kind in ("date", "unknown") and not plan.is_mistaken(each) for each in others)
    return bool(others) and can_be and all(written) and (bool(written) or "date" in (left.kind, right.kind))


def _as_number(text: str) -> float | None:
    try:
        return ast.number_of(text) if text[-1:].isdigit() else None
    except ValueError:
        return None
