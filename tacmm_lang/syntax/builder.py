"""Turns lark's parse tree into the syntax tree. Each public method is named after a rule of the grammar."""

import math
import unicodedata
from collections.abc import Callable, Container
from dataclasses import replace
from typing import Any, NamedTuple

from lark import Token, Tree

from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.tokens import unquoted

MOST_NESTING = 100
UNIT_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}

_LISTS = ("edges", "options", "arguments", "columns", "layer_references")
_PLAIN: dict[str, Callable[..., ast.Node]] = {
    "filtered": ast.Filtered,
    "param": ast.Param,
    "option": ast.Option,
    "negative_term": ast.Negated,
    "identity": ast.Identity,
    "score": ast.Score,
    "open_step": ast.OpenStep,
    "node_label": ast.NodeLabel,
    "argument": ast.Argument,
    "member": ast.Member,
}


class Place(NamedTuple):
    span: Span
    written: str


class _Clause(NamedTuple):
    keyword: str
    span: Span
    value: Any


Options = tuple[ast.Option, ...] | None
Steps = tuple[ast.Step, ...]


class Builder:
    """Builds one statement, which starts with `first_word`."""

    def __init__(self, source: Source, first_word: str) -> None:
        self._source = source
        self._first_word = first_word

    def build(self, tree: Tree[Token], depth: int = 0) -> Any:
        if tree.data in _LISTS and not tree.children:
            return ()
        at = self._place(tree.meta.start_pos, tree.meta.end_pos)
        if depth + (len(tree.children) // 2 - 1 if tree.data == "comparisons" else 0) > MOST_NESTING:
            message = f"This is nested more than {MOST_NESTING} levels deep."
            raise TacmmError(error("nested-too-deeply", message, "Give a part of it a name of its own.", at.span))
        parts: list[Any] = [
            self.build(child, depth + 1) if isinstance(child, Tree) else child for child in tree.children
        ]
        if tree.data in _LISTS:
            return tuple(parts)
        if tree.data.endswith("_clause"):
            return _Clause(tree.data.removesuffix("_clause"), at.span, parts[0])
        if tree.data in _PLAIN:
            return _PLAIN[tree.data](*at, *parts)
        return getattr(self, tree.data)(at, *parts)

    def _place(self, start: int | None, end: int | None) -> Place:
        assert start is not None and end is not None
        return Place(self._source.span(start, end), self._source.text[start:end])

    def _stretch(self, first: ast.Node, last: ast.Node) -> Place:
        return self._place(self._source.offsets(first.span)[0], self._source.offsets(last.span)[1])

    # Data

    def file_layer(self, at: Place, name: ast.Name, file: ast.FileName, options: Options) -> ast.FileData:
        return ast.FileData(*at, "layer", name, file, options or ())

    def layers(self, at: Place, file: ast.FileName, options: Options) -> ast.FileData:
        return ast.FileData(*at, "layers", None, file, options or ())

    def nodes(self, at: Place, file: ast.FileName, options: Options) -> ast.FileData:
        return ast.FileData(*at, "nodes", None, file, options or ())

    def inline_layer(self, at: Place, name: ast.Name, edges: tuple[ast.Edge, ...], options: Options) -> ast.InlineLayer:
        return ast.InlineLayer(*at, name, edges, options or ())

    def derived_layer(
        self, at: Place, name: ast.Name, base: ast.Expression, condition: ast.Expression | None, options: Options
    ) -> ast.DerivedLayer:
        return ast.DerivedLayer(*at, name, base, condition, options or ())

    def turned(self, at: Place, layer: ast.Expression, mark: Token) -> ast.Binary:
        return ast.Binary(*at, layer, "^", ast.Name(*self._place(mark.start_pos, mark.end_pos), "T"))

    def edge(
        self, at: Place, source: ast.Expression, link: Token, target: ast.Expression, weight: ast.Expression | None
    ) -> ast.Edge:
        return ast.Edge(*at, source, target, link == "--", weight)

    def path(self, at: Place, token: Token) -> ast.FileName:
        if token.type == "PARAMETER":
            return ast.FileName(*at, self.parameter(at, token), self._source.folder)
        spelling = unquoted(token) if token.type == "STRING" else str(token)
        return ast.FileName(*at, ast.Text(*at, spelling), self._source.folder)

    # Rings

    def unnamed_ring(self, at: Place, steps: Steps, options: Options) -> ast.RingDeclaration:
        return ast.RingDeclaration(*at, None, options or (), steps)

    def headed_ring(
        self, at: Place, name: ast.Name | None, options: Options, steps: Steps | None, later_options: Options
    ) -> ast.RingDeclaration:
        return ast.RingDeclaration(*at, name, (options or ()) + (later_options or ()), steps or ())

    def word_ring(self, at: Place, name: ast.Name, word: ast.Matrix, options: Options) -> ast.RingDeclaration:
        return ast.RingDeclaration(*at, name, options or (), word=word)

    def more_steps(self, at: Place, steps: Steps, options: Options) -> ast.MoreSteps:
        return ast.MoreSteps(*at, steps, options or ())

    def steps(self, at: Place, *chains: Steps) -> Steps:
        return tuple(step for chain in chains for step in chain)

    def chain(self, at: Place, *parts: Any) -> Steps:
        def step(target: ast.Name, matrix: ast.Matrix, origin: ast.Name) -> ast.Step:
            return ast.Step(*self._stretch(target, origin), target, matrix, origin)

        return tuple(map(step, parts[::2], parts[1::2], parts[2::2]))

    def matrices(self, at: Place, *terms: ast.Matrix) -> ast.Matrix:
        return ast.Sum(*at, terms) if len(terms) > 1 else terms[0]

    def term(self, at: Place, *factors: ast.Matrix) -> ast.Matrix:
        return ast.Product(*at, factors) if len(factors) > 1 else factors[0]

    def weighted(self, at: Place, *parts: Any) -> ast.Weighted:
        return ast.Weighted(*at, parts[0], parts[-1])

    def transposed(self, at: Place, matrix: ast.Matrix, _mark: Token) -> ast.Transposed:
        return ast.Transposed(*at, matrix)

    # Expressions

    def call(self, at: Place, name: Token, arguments: tuple[ast.Argument, ...]) -> ast.Call:
        return ast.Call(*at, self.name(self._place(name.start_pos, name.end_pos), name), arguments)

    function = call

    def bracketed(self, at: Place, inside: ast.Node) -> ast.Node:
        return replace(inside, span=at.span, written=at.written)

    def unary(self, at: Place, operator: Token, operand: ast.Expression) -> ast.Unary:
        return ast.Unary(*at, str(operator), operand)

    def binary(self, at: Place, left: ast.Expression, operator: Token, right: ast.Expression) -> ast.Binary:
        return ast.Binary(*at, left, str(operator), right)

    def comparisons(self, at: Place, *parts: Any) -> ast.Binary:
        """One comparison, or a chain such as `a <= x <= b`, which means all its links."""
        sides, operators = parts[::2], parts[1::2]
        if len(operators) == 1:
            return self.binary(at, *parts)
        if any(operator in ("==", "!=") for operator in operators):
            span = self._place(operators[1].start_pos, operators[1].end_pos).span
            message = "Only `<`, `<=`, `>` and `>=` can be chained, as in `1 <= grade <= 3`."
            raise TacmmError(error("syntax", message, "Join two comparisons with `and`.", span))
        earlier = self.comparisons(self._stretch(sides[0], sides[-2]), *parts[:-2])
        return ast.Binary(*at, earlier, "and", self.binary(self._stretch(*sides[-2:]), *parts[-3:]))

    def in_layer(self, at: Place, group: ast.Expression) -> ast.Membership:
        return ast.Membership(*at, None, group)

    def membership(
        self, at: Place, subject: ast.Expression, negation: Token | None, group: ast.Expression
    ) -> ast.Expression:
        test = ast.Membership(*at, subject, group)
        return ast.Unary(*at, "not", test) if negation else test

    def set(self, at: Place, *members: ast.Member) -> ast.Set:
        return ast.Set(*at, members)

    def qualified_name(self, at: Place, ring: Token, name: Token) -> ast.QualifiedName:
        return ast.QualifiedName(*at, str(ring), str(name))

    # Output

    def output(self, at: Place, *parts: Any) -> ast.OutputStatement:
        arguments: list[ast.Expression] = []
        clauses: dict[str, Any] = {}
        over: list[ast.Over] = []
        for part in parts:
            if isinstance(part, _Clause) and part.keyword == "over":
                over.append(part.value)
            elif isinstance(part, _Clause):
                _refuse_repeat(part, clauses)
                clauses[part.keyword] = part.value
            elif part is not None:
                arguments += part if isinstance(part, tuple) else [part]
        to, options, by = clauses.pop("to", None), clauses.pop("with", ()), clauses.pop("by", ())
        if self._first_word == "trace" and "where" in clauses:
            arguments = [self._sole_layer_where(arguments, clauses.pop("where"))]
        return ast.OutputStatement(*at, self._first_word, tuple(arguments), clauses, to, options, by, tuple(over))

    def _sole_layer_where(self, layers: list[ast.Expression], condition: ast.Expression) -> ast.Filtered:
        written = f"{layers[-1].written} where {condition.written}"
        if len(layers) > 1:
            hint = f"Put the layer and its condition in brackets: `({written})`."
            raise TacmmError(error("syntax", "This `where` could filter any of the layers.", hint, condition.span))
        return ast.Filtered(self._stretch(layers[0], condition).span, written, layers[0], condition)

    def swept(self, at: Place, parameter: ast.Name | ast.Parameter, values: ast.Set) -> ast.Over:
        return ast.Over(*at, ast.Name(parameter.span, parameter.written, parameter.name), values)

    # Words and values

    def name(self, at: Place, token: Token) -> ast.Name:
        return ast.Name(*at, self.text(at, token).value if token.type == "STRING" else str(token))

    layer_name = option_name = reserved_argument = name

    def text(self, at: Place, token: Token) -> ast.Text:
        return ast.Text(*at, unicodedata.normalize("NFC", unquoted(token)))

    def bare_label(self, at: Place, token: Token) -> ast.Text:
        return ast.Text(*at, unicodedata.normalize("NFC", str(token)))

    def number(self, at: Place, token: Token) -> ast.Number:
        value = ast.number_of(token)
        if math.isinf(value) or (value == 0 and token.lower().partition("e")[0].strip("0.")):
            hint = "Numbers run from about 1e-308 to 1e308."
            raise TacmmError(error("number-out-of-range", "This number cannot be held.", hint, at.span))
        return ast.Number(*at, value)

    def duration(self, at: Place, amount: ast.Number | ast.Parameter, unit_seconds: int) -> ast.Duration:
        return ast.Duration(*at, amount, unit_seconds)

    def unit(self, at: Place, word: Token) -> int:
        return UNIT_SECONDS[word.removesuffix("s")]

    def negative_number(self, at: Place, token: Token) -> ast.Number:
        return ast.Number(*at, -self.number(at, token).value)

    def boolean(self, at: Place, token: Token) -> ast.Boolean:
        return ast.Boolean(*at, token == "true")

    def parameter(self, at: Place, token: Token) -> ast.Parameter:
        return ast.Parameter(*at, token[1:])


def _refuse_repeat(clause: _Clause, earlier: Container[str]) -> None:
    if clause.keyword in earlier:
        hint = "Join the conditions with `and`." if clause.keyword == "where" else "Keep one of them."
        raise TacmmError(error("repeated-clause", f"This statement has `{clause.keyword}` twice.", hint, clause.span))
