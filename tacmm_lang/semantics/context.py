"""What every part of validation shares: the list of mistakes, and the values of parameters."""

import math
import operator
import os
import sys
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from tacmm_lang.common.wording import did_you_mean
from tacmm_lang.diagnostics import Diagnostic, Span, error
from tacmm_lang.semantics.plan import number_text
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.tokens import is_name, quoted

Constant = float | str | bool

_ARITHMETIC: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


class Context:
    """Collects diagnostics, and reads the plain values of a scenario.

    A method that returns None has reported a mistake, or was given nothing to read.
    """

    def __init__(self, program: ast.Program, overrides: Mapping[str, Constant]) -> None:
        self._reports = [(diagnostic.span, diagnostic) for diagnostic in program.diagnostics]
        self.doubtful_words = program.doubtful_words
        self.being_resolved: list[tuple[object, str]] = []
        """The definitions that wait for one another right now, outermost first: each a namespace and a name."""
        self.parameters: dict[str, Constant | None] = {}
        self.used_parameters: set[str] = set()
        declared: dict[str, Span] = {}
        for statement in program.statements:
            if isinstance(statement, ast.Param) and self.claim(declared, statement.name, "parameter"):
                self.parameters[statement.name.name] = self._default(statement.value)
        for name, value in overrides.items():
            self.override(name, value)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """All that was reported, each once and in source order."""
        in_order = sorted(
            self._reports, key=lambda each: (each[0].line or 0, each[0].column or 0) if each[0] else (0, 0)
        )
        return tuple(dict.fromkeys(diagnostic for _, diagnostic in in_order))

    def report(self, diagnostic: Diagnostic, cause: Span | None = None) -> None:
        """Adds a diagnostic. One about a data file is sorted by its `cause`, the statement that reads the file."""
        self._reports.append((cause or diagnostic.span, diagnostic))

    def report_at(self, diagnostic: Diagnostic, statement: Span) -> None:
        """Adds a diagnostic that was made elsewhere, and gives it a place if it has none."""
        self.report(replace(diagnostic, span=diagnostic.span or statement), statement)

    def report_unknown(self, name: str, diagnostic: Diagnostic) -> None:
        """Reports an unknown name, unless a statement that could not be parsed may have been meant to declare it."""
        if name not in self.doubtful_words:
            self.report(diagnostic)

    def claim(self, taken: dict[str, Span], name: ast.Name, noun: str) -> bool:
        """Adds a name to those `taken`, unless it is there already, which is a mistake."""
        if earlier := taken.get(name.name):
            hint = f"The first is on line {earlier.line}. Rename one of them, or remove it."
            self.report(error("defined-twice", f"The {noun} `{name.name}` is defined twice.", hint, name.span))
            return False
        taken[name.name] = name.span
        return True

    def constant(self, node: ast.Expression) -> Constant | None:
        """The value of a literal or a parameter. A bare word counts as text."""
        match node:
            case ast.Number() | ast.Text() | ast.Boolean():
                return node.value
            case ast.Name():
                return node.name
            case ast.Unary(operator="-", operand=ast.Number() as number):
                return -number.value
            case ast.Parameter():
                if node.name not in self.parameters:
                    self._unknown_parameter(node.name, node.span)
                self.used_parameters.add(node.name)
                return self.parameters.get(node.name)
        hint = "Write the value itself, or a parameter such as `$cutoff`."
        self.report(error("not-a-constant", f"A plain value is needed here, not `{node.written}`.", hint, node.span))
        return None

    def number(self, node: ast.Expression, purpose: str) -> float | None:
        """A constant that must be a number. `purpose` names it in the message."""
        value = self.constant(node)
        if value is None or isinstance(value, float):
            return value
        is_parameter = isinstance(node, ast.Name) and node.name in self.parameters
        hint = f"Did you mean `${node.written}`?" if is_parameter else "Write a number, with no quotes."
        self.report(error("wrong-type", f"{purpose} must be a number, not `{node.written}`.", hint, node.span))
        return None

    def is_arithmetic(self, node: ast.Expression) -> bool:
        """Whether a node is made of numbers, and of parameters that do not hold anything else."""
        match node:
            case ast.Binary():
                return node.operator in _ARITHMETIC and self.is_arithmetic(node.left) and self.is_arithmetic(node.right)
            case ast.Unary(operator="-"):
                return self.is_arithmetic(node.operand)
            case ast.Parameter():
                return isinstance(self.parameters.get(node.name), float | None)
        return isinstance(node, ast.Number)

    def worked_out(self, node: ast.Expression, purpose: str) -> Fraction | None:
        """A number, or arithmetic on numbers such as `1 / ($layers - 1)`. It is exact, so `1 - 0.9` is 0.1."""
        if not isinstance(node, ast.Binary) or node.operator not in _ARITHMETIC:
            value = self.number(node, purpose)
            return None if value is None else Fraction(repr(value))
        left, right = (self.worked_out(side, purpose) for side in (node.left, node.right))
        if left is None or right is None:
            return None
        result = _ARITHMETIC[node.operator](left, right) if right or node.operator != "/" else None
        if result is not None and abs(result) <= sys.float_info.max:
            return result
        hint = "It divides by 0, or is beyond 1e308."
        self.report(
            error("out-of-range", f"{purpose} must be a number, and `{node.written}` is none.", hint, node.span)
        )
        return None

    def count(self, node: ast.Expression | None, keyword: str) -> int | None:
        """A whole number from 1 up, such as the one after `top`."""
        value = self.number(node, f"The `{keyword}`") if node else None
        if node and value is not None and (value < 1 or not value.is_integer()):
            message = f"The `{keyword}` must be a whole number from 1 up, not {number_text(value)}."
            self.report(error("out-of-range", message, f"For example: `{keyword} 4`.", node.span))
            return None
        return None if value is None else int(value)

    def seconds(self, node: ast.Duration) -> float | None:
        """The length of a duration. It is rounded to microseconds, so that `1.1 hours` is exactly 3960 seconds."""
        amount = self.number(node.amount, "A duration's amount")
        if amount is not None and math.isinf(amount * node.unit_seconds):
            hint = "Durations run up to about 1e308 seconds."
            self.report(error("number-out-of-range", "This duration cannot be held.", hint, node.span))
            return None
        return None if amount is None else round(amount * node.unit_seconds, 6)

    def weight(self, node: ast.Expression | None) -> float:
        """A number from 0 up. It is 1 where none is written, and also after a mistake."""
        if isinstance(node, ast.Number) and node.value >= 0:
            return abs(node.value)
        value = self.worked_out(node, "A weight") if node else None
        if isinstance(node, ast.Binary) and value is not None and value < 0:
            message = f"A weight cannot be negative, and `{node.written}` is {number_text(float(value))}."
            self.report(error("negative-weight", message, "Choose values that keep it at 0 or above.", node.span))
        elif node and value is not None and value < 0:
            self.report_negative_weight(node.span)
        return 1.0 if value is None else float(abs(value))

    def report_negative_weight(self, span: Span) -> None:
        hint = "A ranking only gains from its links. To take one score from another, use a `score`."
        self.report(error("negative-weight", "A weight cannot be negative.", hint, span))

    def refuse_weight(self, member: ast.Member) -> None:
        """Reports a weight in a list that is not one of seeds."""
        if member.weight:
            self.report(error("wrong-type", "Only seeds have weights.", "Remove the `:` and the number.", member.span))

    def text(self, node: ast.Expression) -> str | None:
        """A label or a name. A number keeps its spelling, so `007` is not `7`."""
        if isinstance(node, ast.Number):
            return node.written
        value = self.constant(node)
        if isinstance(value, float):
            return number_text(value)
        return str(value).lower() if isinstance(value, bool) else value

    def path(self, file: ast.FileName) -> Path | None:
        """The absolute path of a file, or `-` for standard input."""
        written = self.text(file.path)
        if written is None:
            return None
        if not written.strip() or "\0" in written:
            self.report(error("bad-path", "This is not a file name.", "Write one such as `wayne.csv`.", file.span))
            return None
        if written == "-":
            return Path(written)
        return file.folder.absolute() / os.path.expanduser(written.replace("\\", "/"))  # noqa: PTH111 (never raises)

    def _default(self, node: ast.Expression) -> Constant | None:
        if isinstance(node, ast.Parameter):
            message = "A parameter cannot be defined by another."
            self.report(error("not-a-constant", message, "Write the value itself.", node.span))
            return None
        return self.constant(node)

    def _unknown_parameter(self, name: str, span: Span | None) -> None:
        hint = did_you_mean(name, self.parameters, "parameters") or f"Declare it with `param {name} = ...`."
        self.report_unknown(name, error("unknown-parameter", f"There is no parameter `{name}`.", hint, span))

    def override(self, name: str, given: Constant, span: Span | None = None) -> None:
        """Gives a parameter another value, in the type of its default."""
        if name not in self.parameters:
            self._unknown_parameter(name, span)
            return
        default = self.parameters[name]
        value = _converted(given, default)
        if value is None:
            wanted = "`true` or `false`" if isinstance(default, bool) else "a number"
            hint = "The value in its `param` statement decides its type."
            self.report(error("wrong-type", f"The parameter `{name}` must be {wanted}, not `{given}`.", hint, span))
        self.parameters[name] = value


def _converted(given: Constant, default: Constant | None) -> Constant | None:
    """A value from outside, in the type of the parameter's default. None if it does not fit."""
    if isinstance(default, bool):
        return {"true": True, "false": False}.get(str(given).lower())
    if not isinstance(default, float):
        return unicodedata.normalize("NFC", str(given))
    try:
        number = float(given) if isinstance(given, bool) else ast.number_of(str(given))
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def constant_text(value: Constant) -> str:
    """Spells a value as a scenario would write it."""
    if isinstance(value, bool):
        return str(value).lower()
    return quoted(value) if isinstance(value, str) else number_text(value)


def shown(path: Path) -> str:
    """Spells a path for a message: from the working directory if it lies within that, and else in full."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def one_line(node: ast.Node) -> str:
    """The source text of a node, with its line breaks turned into spaces."""
    return " ".join(line.strip() for line in node.written.split("\n"))


def name_spelling(column: str) -> str:
    """Spells a column as an expression would: bare if it can be, and else with `attr`."""
    return column if is_name(column) else f"attr({quoted(column)})"
