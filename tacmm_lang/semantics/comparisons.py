"""Checks that the two sides of a comparison can be compared."""

import re

from tacmm_lang.diagnostics import error, warning
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Context
from tacmm_lang.semantics.dates import date_range, not_a_date
from tacmm_lang.semantics.names import Names
from tacmm_lang.syntax import ast

ORDERINGS = ("<", "<=", ">", ">=")
COMPARISONS = ("==", "!=", *ORDERINGS)
_BARE_DATE = re.compile(r"[12]\d{3}-(0[1-9]|1[0-2])(-[0-3]\d)?")


def is_column(value: plan.Value) -> bool:
    """Whether a value is a column of a data file, which has its cells' text even where they are numbers or dates."""
    if isinstance(value, plan.AtEnd):
        return is_column(value.value)
    return isinstance(value, plan.Attribute | plan.EdgeColumn)


def text_of(value: plan.Value) -> str | None:
    """The text, if the value is the same text everywhere."""
    return value.value if isinstance(value, plan.Constant) and isinstance(value.value, str) else None


class Comparisons:
    """Reports comparisons that have no meaning, or the same answer everywhere."""

    def __init__(self, context: Context, names: Names) -> None:
        self._context = context
        self._names = names

    def check(self, left: plan.Value, right: plan.Value, node: ast.Node) -> None:
        """Reports two values of kinds that cannot be compared."""
        if plan.is_mistaken(left) or plan.is_mistaken(right):
            return
        checks = {"duration": self._check_duration, "date": self._check_date, "text": self._check_text}
        for kind, check in checks.items():
            if kind in (left.kind, right.kind):
                one, other = (left, right) if left.kind == kind else (right, left)
                check(one, other, node)
                return

    def check_quoted(self, subject: ast.Expression, others: list[ast.Expression], whole: ast.Node) -> None:
        """Reports a test of a text in quotes against nothing but fixed values, as in `"from" != "x"`.

        It has the same answer everywhere, so the quotes were most likely put round a column's name. A parameter
        against a text is a fair way to switch a condition on and off.
        """
        if not isinstance(subject, ast.Text) or not all(isinstance(each, ast.Text | ast.Parameter) for each in others):
            return
        texts = [each for each in (subject, *others) if isinstance(each, ast.Text)]
        has_parameter = len(texts) <= len(others)
        noun = "edge" if self._names.tested_layer else "node"
        for text in texts:
            if spelling := self._names.spelling_of(text.value):
                message = f"In quotes, `{text.written}` is a text and no column, so every {noun} gets the same answer."
                hint = f"For the column, write `{spelling}`."
                if has_parameter:
                    self._context.report(warning("fixed-condition", message, hint, text.span))
                else:
                    self._context.report(error("quoted-column", message, hint, text.span))
                return
        if not has_parameter:
            message = f"This tests only texts in quotes, so every {noun} gets the same answer."
            hint = 'Write a column without quotes, or as `attr("Job title")`.'
            self._context.report(warning("fixed-condition", message, hint, whole.span))

    def check_bare_date(self, node: ast.Expression) -> None:
        """Warns of a date without quotes, such as `2024-03-01`, which is a subtraction."""
        if isinstance(node, ast.Binary) and _BARE_DATE.fullmatch(node.written):
            message = f"Without quotes, `{node.written}` is a subtraction and no date."
            self._context.report(warning("unquoted-date", message, f'Write `"{node.written}"`.', node.span))

    def _check_duration(self, duration: plan.Value, other: plan.Value, node: ast.Node) -> None:
        if other.kind == "duration":
            return
        if isinstance(other, plan.Constant) and other.kind == "number":
            hint = f"Give it a unit, such as `{other.text} days` or `{other.text} hours`."
        else:
            hint = "Write a duration such as `2 days`. A number becomes one with its unit: `delay * 1 hour`."
        message = f"`{duration.text}` is a duration and `{other.text}` is not, so they cannot be compared."
        self._context.report(error("wrong-type", message, hint, node.span))

    def _check_date(self, date: plan.Value, other: plan.Value, node: ast.Node) -> None:
        if (text := text_of(other)) is not None:
            # `==` with another text compares the cell as it is written.
            if date_range(text) is None and isinstance(node, ast.Binary) and node.operator in ORDERINGS:
                self._context.report(not_a_date(date.text, text, other.span))
        elif other.kind != "date" and not is_column(other):
            message = f"`{date.text}` is a date and `{other.text}` is not, so they cannot be compared."
            hint = f'Put a date in quotes, as in "2024" or "2024-03-31". For a number, use `year({date.text})`.'
            self._context.report(error("wrong-type", message, hint, node.span))

    def _check_text(self, text: plan.Value, other: plan.Value, node: ast.Node) -> None:
        # A numeric column still has its text, so `zip == "01234"` is a fair question.
        if other.kind in ("text", "unknown") or is_column(other):
            return
        if spelling := self._names.spelling_of(text_of(text) or ""):
            hint = f"For the column, write `{spelling}`."
        elif isinstance(other, plan.Constant):
            hint = f'If it is meant as text, quote it: `"{other.text}"`.'
        else:
            hint = "Put text in quotes, and numbers in none."
        message = f"`{text.text}` is text and `{other.text}` is not, so they cannot be compared."
        self._context.report(error("wrong-type", message, self._names.why_text(text) or hint, node.span))
