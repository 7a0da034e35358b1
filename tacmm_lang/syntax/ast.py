"""The syntax tree: immutable, typed, and with the place of everything in the source."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from tacmm_lang.data_requests import Purpose
from tacmm_lang.diagnostics import Diagnostic, Span


@dataclass(frozen=True)
class Node:
    """A part of a scenario. Two are equal if they mean the same, wherever and however they are written."""

    span: Span = field(compare=False, repr=False)
    written: str = field(compare=False, repr=False)
    """The source text."""


class LongNumber(float):
    """A whole number with more digits than a float is sure to hold, such as an id. It remembers them."""

    def __init__(self, digits: str | int) -> None:
        self.exact = int(digits)

    def __repr__(self) -> str:
        return str(self.exact)

    def __neg__(self) -> "LongNumber":
        return LongNumber(-self.exact)

    def __reduce__(self) -> tuple[type, tuple[int]]:
        return LongNumber, (self.exact,)


def number_of(text: str) -> float:
    """The number that a text spells. It raises ValueError if there is none."""
    number = float(text)
    return LongNumber(text) if 2**53 <= abs(number) < 1e40 and text.lstrip("+-").isdigit() else number


@dataclass(frozen=True)
class Number(Node):
    """A number, as in `0.85`."""

    value: float


@dataclass(frozen=True)
class Text(Node):
    """A text in quotes, or a bare label."""

    value: str


@dataclass(frozen=True)
class Boolean(Node):
    """`true` or `false`."""

    value: bool


@dataclass(frozen=True)
class Parameter(Node):
    """A parameter's use, as in `$cutoff`."""

    name: str


@dataclass(frozen=True)
class Name(Node):
    """The name of a layer, ranking, score or attribute."""

    name: str


@dataclass(frozen=True)
class QualifiedName(Node):
    """Two names with a dot, as in `leak.collects` or `source.grade`."""

    ring: str
    name: str


@dataclass(frozen=True)
class NodeLabel(Node):
    """The word `node`."""


@dataclass(frozen=True)
class Unary(Node):
    """`-x` or `not x`."""

    operator: str
    operand: "Expression"


@dataclass(frozen=True)
class Binary(Node):
    """An operator between two values. `x^T` is one too: it turns a layer round, and is a power of a score."""

    left: "Expression"
    operator: str
    right: "Expression"


@dataclass(frozen=True)
class Argument(Node):
    """One argument of a call, with or without `name =`."""

    keyword: Name | None
    value: "Expression"


@dataclass(frozen=True)
class Call(Node):
    """A function or a matrix with its arguments, as in `pagerank(mail)`."""

    function: Name
    arguments: tuple[Argument, ...]


@dataclass(frozen=True)
class Member(Node):
    """One label between braces, with or without a weight."""

    label: "Expression"
    weight: "Expression | None"


@dataclass(frozen=True)
class Set(Node):
    """Labels between braces."""

    members: tuple[Member, ...]


@dataclass(frozen=True)
class Membership(Node):
    """`x in {...}`, or `in LAYER`, which has no subject."""

    subject: "Expression | None"
    group: "Expression"


@dataclass(frozen=True)
class Duration(Node):
    """A length of time, such as `2 days` or `$n hours`."""

    amount: Number | Parameter
    unit_seconds: int


@dataclass(frozen=True)
class OpenStep(Node):
    """Matrices applied once to a score: the right side of `score heard <- A(mail)^T senior`."""

    matrix: "Matrix"
    origin: Name | QualifiedName


@dataclass(frozen=True)
class Filtered(Node):
    """`(mail where size > 100)`: a layer that is filtered in place."""

    layer: "Expression"
    condition: "Expression"


Expression = (
    Number | Text | Boolean | Parameter | Name | QualifiedName | NodeLabel | Unary | Binary | Call | Set | Membership
    | Duration | OpenStep | Filtered
)  # fmt: skip


@dataclass(frozen=True)
class Identity(Node):
    """The matrix `I`."""


@dataclass(frozen=True)
class Transposed(Node):
    """A matrix with `^T`."""

    matrix: "Matrix"


@dataclass(frozen=True)
class Weighted(Node):
    """A matrix times a number, as in `0.5 * A(mail)`."""

    weight: Expression
    matrix: "Matrix"


@dataclass(frozen=True)
class Negated(Node):
    """A matrix with a minus, which is parsed only to be refused with a good message."""

    matrix: "Matrix"


@dataclass(frozen=True)
class Product(Node):
    """Matrices side by side."""

    factors: tuple["Matrix", ...]


@dataclass(frozen=True)
class Sum(Node):
    """Matrices with `+` between them."""

    terms: tuple["Matrix", ...]


Matrix = Call | Identity | Transposed | Weighted | Negated | Product | Sum


@dataclass(frozen=True)
class Step(Node):
    """`target <- matrix origin`"""

    target: Name
    matrix: Matrix
    origin: Name


@dataclass(frozen=True)
class Option(Node):
    """One entry after `with`. A flag has no value."""

    name: Name
    value: Expression | None


@dataclass(frozen=True)
class FileName(Node):
    """The path after `from` or `to`."""

    path: Text | Parameter
    folder: Path
    """Where a relative path starts."""


@dataclass(frozen=True)
class Edge(Node):
    """One edge of a layer that is written out."""

    source: Expression
    target: Expression
    both_ways: bool
    weight: Expression | None


@dataclass(frozen=True)
class FileData(Node):
    """`layer NAME from`, `layers from` or `nodes from`."""

    purpose: Purpose
    name: Name | None
    file: FileName
    options: tuple[Option, ...]


@dataclass(frozen=True)
class SuppliedData(Node):
    """Data that a Python program handed over. It has no spelling in the language."""

    purpose: Purpose
    name: Name | None
    stamp: str


@dataclass(frozen=True)
class InlineLayer(Node):
    """`layer toy = { a -> b }`"""

    name: Name
    edges: tuple[Edge, ...]
    options: tuple[Option, ...]


@dataclass(frozen=True)
class DerivedLayer(Node):
    """A layer made of others: `condition` picks among the edges of `base`, and then the options act."""

    name: Name
    base: Expression
    condition: Expression | None
    options: tuple[Option, ...] = ()


@dataclass(frozen=True)
class Param(Node):
    """`param cutoff = 5`"""

    name: Name
    value: Expression


@dataclass(frozen=True)
class RingDeclaration(Node):
    """Has `steps`, with the bare steps below it already joined on, or else a `word` in the paper's notation."""

    name: Name | None
    options: tuple[Option, ...]
    steps: tuple[Step, ...] = ()
    word: Matrix | None = None
    damaged: bool = False
    """A line of it could not be parsed, so it may look open when it is not."""


@dataclass(frozen=True)
class MoreSteps(Node):
    """A line of steps that continues the ring above it."""

    steps: tuple[Step, ...]
    options: tuple[Option, ...]


@dataclass(frozen=True)
class Score(Node):
    """`score both = a * h`"""

    name: Name
    value: Expression


@dataclass(frozen=True)
class Over(Node):
    """`over w in {0, 0.5, 1}`"""

    parameter: Name
    values: Set


@dataclass(frozen=True)
class OutputStatement(Node):
    """Any statement that shows something, such as `rank`. The grammar says which arguments and clauses each takes."""

    word: str
    arguments: tuple[Expression, ...]
    clauses: Mapping[str, Expression] = field(default_factory=dict, hash=False)
    """By their keyword, except `to`, `with`, `by` and `over`."""
    to: FileName | None = None
    options: tuple[Option, ...] = ()
    by: tuple[Expression, ...] = ()
    over: tuple[Over, ...] = ()


Declaration = FileData | SuppliedData | InlineLayer | DerivedLayer | Param | RingDeclaration | Score
Statement = Declaration | OutputStatement


@dataclass(frozen=True)
class Program:
    """A whole scenario, with the mistakes that parsing found."""

    statements: tuple[Statement, ...]
    diagnostics: tuple[Diagnostic, ...] = ()
    doubtful_words: frozenset[str] = frozenset()
    """The words of declarations that could not be parsed. Calling them unknown would only repeat that mistake."""
    unfinished: bool = False
    """The text stops after a comma or `<-`, or inside brackets."""

    @property
    def declarations(self) -> tuple[Declaration, ...]:
        return tuple(each for each in self.statements if isinstance(each, Declaration))

    @property
    def outputs(self) -> tuple[OutputStatement, ...]:
        return tuple(each for each in self.statements if isinstance(each, OutputStatement))
