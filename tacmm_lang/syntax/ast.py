"""The syntax tree: immutable, typed, and with the place of everything in the source."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.inputs import Purpose


@dataclass(frozen=True)
class Node:
    span: Span = field(compare=False, repr=False)
    written: str = field(compare=False, repr=False)
    """The source text."""


@dataclass(frozen=True)
class Number(Node):
    value: float


@dataclass(frozen=True)
class Text(Node):
    value: str


@dataclass(frozen=True)
class Boolean(Node):
    value: bool


@dataclass(frozen=True)
class Parameter(Node):
    name: str


@dataclass(frozen=True)
class Name(Node):
    name: str


@dataclass(frozen=True)
class QualifiedName(Node):
    ring: str
    name: str


@dataclass(frozen=True)
class NodeLabel(Node):
    """The word `node`."""


@dataclass(frozen=True)
class Unary(Node):
    operator: str
    operand: "Expression"


@dataclass(frozen=True)
class Binary(Node):
    left: "Expression"
    operator: str
    right: "Expression"


@dataclass(frozen=True)
class Argument(Node):
    keyword: Name | None
    value: "Expression"


@dataclass(frozen=True)
class Call(Node):
    function: Name
    arguments: tuple[Argument, ...]


@dataclass(frozen=True)
class Member(Node):
    label: "Expression"
    weight: "Expression | None"


@dataclass(frozen=True)
class Set(Node):
    members: tuple[Member, ...]


@dataclass(frozen=True)
class Membership(Node):
    """`in LAYER` has no subject."""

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


Expression = (
    Number | Text | Boolean | Parameter | Name | QualifiedName | NodeLabel | Unary | Binary | Call | Set | Membership
    | Duration | OpenStep
)  # fmt: skip


@dataclass(frozen=True)
class Identity(Node):
    pass


@dataclass(frozen=True)
class Transposed(Node):
    matrix: "Matrix"


@dataclass(frozen=True)
class Weighted(Node):
    weight: Expression
    matrix: "Matrix"


@dataclass(frozen=True)
class Negated(Node):
    matrix: "Matrix"


@dataclass(frozen=True)
class Product(Node):
    factors: tuple["Matrix", ...]


@dataclass(frozen=True)
class Sum(Node):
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
    name: Name
    value: Expression | None


@dataclass(frozen=True)
class FileName(Node):
    path: Text | Parameter
    folder: Path
    """Where a relative path starts."""


@dataclass(frozen=True)
class Edge(Node):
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
    name: Name
    edges: tuple[Edge, ...]
    options: tuple[Option, ...]


@dataclass(frozen=True)
class FilteredLayer(Node):
    """A layer made of others: `base` is a layer or a sum of layers, and `condition` picks among its edges."""

    name: Name
    base: Expression
    condition: Expression | None


@dataclass(frozen=True)
class Param(Node):
    name: Name
    value: Expression


@dataclass(frozen=True)
class Ring(Node):
    """Has `steps`, with the bare steps below it already joined on, or else a `word` in the paper's notation."""

    name: Name | None
    options: tuple[Option, ...]
    steps: tuple[Step, ...] = ()
    word: Matrix | None = None
    damaged: bool = False
    """A line of it could not be parsed, so it may look open when it is not."""


@dataclass(frozen=True)
class MoreSteps(Node):
    steps: tuple[Step, ...]
    options: tuple[Option, ...]


@dataclass(frozen=True)
class Score(Node):
    name: Name
    value: Expression


@dataclass(frozen=True)
class OutputStatement(Node):
    """Any statement that shows something, such as `rank`. The grammar says which arguments and clauses each takes."""

    word: str
    arguments: tuple[Expression, ...]
    clauses: Mapping[str, Expression] = field(default_factory=dict, hash=False)
    """By their keyword, except `to` and `with`."""
    to: FileName | None = None
    options: tuple[Option, ...] = ()


Declaration = FileData | SuppliedData | InlineLayer | FilteredLayer | Param | Ring | Score
Statement = Declaration | OutputStatement


@dataclass(frozen=True)
class Program:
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
