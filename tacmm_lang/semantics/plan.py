"""What is to be computed, with every name and parameter resolved.

Two plans with the same `key` give the same numbers, however they were spelt. That is what lets a session solve
equivalent rings once, and recompute only what a new definition touches. The name of a layer or a score is part of its
key, because a trial can alter one of two that are otherwise alike.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import ClassVar, Literal, get_args

from tacmm_lang.diagnostics import Span
from tacmm_lang.semantics.builtins import BUILTINS
from tacmm_lang.semantics.builtins import Kind as Kind
from tacmm_lang.syntax.ast import LongNumber

Letter = Literal["A", "P", "G"]
End = Literal["source", "target"]
PeriodUnit = Literal["day", "week", "month", "quarter", "year"]
PERIOD_UNITS: tuple[PeriodUnit, ...] = get_args(PeriodUnit)


@dataclass(frozen=True, eq=False)
class Plan:
    """One thing to compute. Its `key` is a hash of its class and of the fields that are not marked `compare=False`."""

    text: str = field(compare=False)
    """How it is shown."""
    span: Span = field(compare=False, repr=False)
    key: str = field(init=False, compare=False, repr=False)
    parts: tuple[Plan, ...] = field(init=False, compare=False, repr=False)
    """The plans that it is directly computed from."""
    depth: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        items = list(_flattened(tuple(getattr(self, each.name) for each in fields(self) if each.compare)))
        identity = repr([type(self).__name__, *(item.key if isinstance(item, Plan) else item for item in items)])
        object.__setattr__(self, "key", hashlib.blake2b(identity.encode(), digest_size=16).hexdigest())
        object.__setattr__(self, "parts", tuple(item for item in items if isinstance(item, Plan)))
        object.__setattr__(self, "depth", 1 + max((part.depth for part in self.parts), default=0))


def _flattened(value: object) -> Iterator[object]:
    """The items of nested tuples. Each tuple starts with its length, so that different nestings stay different."""
    if isinstance(value, tuple):
        yield len(value)
        for item in value:
            yield from _flattened(item)
    else:
        yield value


# Layers


@dataclass(frozen=True)
class EdgeFields:
    """What a layer's edges hold beside their ends and weights, as far as validation knows."""

    names: tuple[str, ...] | None = None
    """None while the file is unread."""
    timed: bool | None = None
    """Whether the edges have times. None where only the whole file can tell."""
    time_is_named: bool = False
    """The `time` option was given, so the word `time` means the layer's time even if a column has that name."""


@dataclass(frozen=True, eq=False)
class _Layer(Plan):
    """What every layer has, and says about itself. `Layer` lists the kinds.

    One that is written in place, as `mail^T` is, has that spelling as its name.
    """

    name: str
    number: int = field(compare=False)
    """Its place among the declarations. One that is written in place has that of its first input."""
    holds: EdgeFields = field(compare=False)
    is_declared: bool = field(default=True, compare=False, kw_only=True)

    picks_edges: ClassVar[bool] = False
    """Whether it keeps some of its input's edges as they are, chosen with the whole log in view."""
    needs_memory_for: ClassVar[str | None] = None
    """Its word in a scenario, if it cannot be made from a distributed layer."""

    @property
    def columns(self) -> tuple[str, ...] | None:
        return self.holds.names

    @property
    def timed(self) -> bool | None:
        return self.holds.timed

    @property
    def inputs(self) -> tuple[Layer, ...]:
        """The layers whose edges it is made of. Those that a condition only looks up are not among them."""
        return ()

    @property
    def keeps_records(self) -> bool:
        """Whether each of its edges belongs to a record that was read."""
        return all(each.keeps_records for each in self.inputs)

    @property
    def needs_whole_log(self) -> bool:
        """Whether what becomes of one of its input's edges can depend on that input's other edges."""
        return False

    @property
    def description(self) -> str:
        """What it is, in words that follow "This layer is"."""
        return "read from data"


@dataclass(frozen=True, eq=False)
class StoredLayer(_Layer):
    """A layer that is read from a file, written in the scenario or handed over by a program."""

    stamp: str
    """Changes whenever its data does."""
    position_in_file: int


@dataclass(frozen=True, eq=False)
class _FromOneLayer(_Layer):
    base: Layer

    @property
    def inputs(self) -> tuple[Layer, ...]:
        return (self.base,)


@dataclass(frozen=True, eq=False)
class FilteredLayer(_FromOneLayer):
    """The edges of `base` that meet a condition."""

    condition: Value

    picks_edges = True

    @property
    def needs_whole_log(self) -> bool:
        parts = row_parts(self.condition)
        return any(isinstance(each, EdgeWeight) or (isinstance(each, Operation) and spans_rows(each)) for each in parts)

    @property
    def description(self) -> str:
        return f"{self.base.text} where {self.condition.text}"


@dataclass(frozen=True, eq=False)
class ReachLayer(_FromOneLayer):
    """The edges of `base` that lie on a chain in time order, from `seeds` or to `ends`."""

    seeds: Seeds | None
    ends: Seeds | None
    within: Duration | None

    picks_edges = True
    needs_memory_for = "reach"

    @property
    def needs_whole_log(self) -> bool:
        return True

    @property
    def description(self) -> str:
        limits = (("from", self.seeds), ("to", self.ends), ("with waits of at most", self.within))
        chains = " ".join(f"{words} {limit.text}" for words, limit in limits if limit)
        return f"the edges of {self.base.text} on chains in time order {chains}"


@dataclass(frozen=True, eq=False)
class TurnedLayer(_FromOneLayer):
    """`base^T`"""

    @property
    def description(self) -> str:
        return f"{self.base.text}, with every edge turned round"


@dataclass(frozen=True, eq=False)
class AdjustedLayer(_FromOneLayer):
    """`base` under the options of a derived layer, which act in the order of these fields."""

    drops_loops: bool
    weight: EdgeColumn | None
    undirected: bool
    unweighted: bool

    @property
    def description(self) -> str:
        changes = {
            "without loops": self.drops_loops,
            f"weighted by {self.weight and self.weight.text}": self.weight,
            "with the two directions of each pair added up": self.undirected,
            "with weight 1 for each pair": self.unweighted,
        }
        # The edges that have no weight are left out by a filter that the scenario does not spell.
        base = self.base.inputs[0] if self.weight else self.base
        return ", ".join(
            [
                base.text if base.is_declared else base.description,
                *(words for words, is_made in changes.items() if is_made),
            ]
        )


@dataclass(frozen=True, eq=False)
class SummedLayer(_Layer):
    """The records of several layers together, each with its weight scaled."""

    mix: LayerMix

    @property
    def inputs(self) -> tuple[Layer, ...]:
        return self.mix.layers

    @property
    def description(self) -> str:
        return self.mix.text


@dataclass(frozen=True, eq=False)
class ProductLayer(_Layer):
    """`first * second`: an edge for each two steps, with no regard to time."""

    first: Layer
    second: Layer

    needs_memory_for = "*"

    @property
    def inputs(self) -> tuple[Layer, ...]:
        return self.first, self.second

    @property
    def keeps_records(self) -> bool:
        return False

    @property
    def description(self) -> str:
        return f"a step in {self.first.text} and then one in {self.second.text}, with no regard to time"


@dataclass(frozen=True, eq=False)
class MistakenLayer(_Layer):
    """Takes the place of a layer that could not be resolved, so that validation can go on."""


Layer = (
    StoredLayer | FilteredLayer | ReachLayer | TurnedLayer | AdjustedLayer | SummedLayer | ProductLayer | MistakenLayer
)


@dataclass(frozen=True, eq=False)
class LayerMix(Plan):
    """One layer, or several flattened into one, each with its weight."""

    terms: tuple[tuple[float, Layer], ...]

    @property
    def layers(self) -> tuple[Layer, ...]:
        return tuple(layer for _, layer in self.terms)

    @property
    def sole_layer(self) -> Layer | None:
        """The layer, if the mix is just one layer with weight 1."""
        return self.terms[0][1] if [weight for weight, _ in self.terms] == [1] else None


# Matrices and rings


@dataclass(frozen=True, eq=False)
class Seeds(Plan):
    """Where jumps land: on the nodes that `weights` lists by label, or in proportion to the score `source`.

    A bare name that is a score has both. It means the node if the data has one with that label.
    """

    weights: tuple[tuple[str, float], ...]
    source: Value | None = None
    similar_score: str | None = field(default=None, compare=False)
    """For a bare name that is no score: the score that may have been meant, in case it is no node either."""


@dataclass(frozen=True, eq=False)
class LayerMatrix(Plan):
    """`A(x)`, `P(x)` or `G(x)`."""

    letter: Letter
    mix: LayerMix
    transposed: bool
    damping: float | None
    seeds: Seeds | None


@dataclass(frozen=True, eq=False)
class MatrixSum(Plan):
    """Matrices added up, each with its weight."""

    terms: tuple[tuple[float, Matrix], ...]
    transposed: bool


@dataclass(frozen=True, eq=False)
class Filter(Plan):
    """`D(values)`."""

    values: Value


@dataclass(frozen=True, eq=False)
class Identity(Plan):
    """`I`."""


Matrix = LayerMatrix | MatrixSum | Filter | Identity


@dataclass(frozen=True, eq=False)
class Cycle(Plan):
    """A ring in canonical form, with no names: what the solver is given."""

    word: tuple[Matrix, ...]
    tau: float | None
    tolerance: float
    method: Literal["auto", "ladder"]


@dataclass(frozen=True)
class RingStep:
    """`target <- matrix origin`"""

    target: str
    matrix: Matrix
    origin: str


@dataclass(frozen=True, eq=False)
class Ring:
    """A ring as it was written: a canonical cycle, how far it is rotated, and the names of its rankings."""

    name: str
    span: Span
    cycle: Cycle
    shift: int
    rankings: tuple[str | None, ...]
    """One for each factor, in written order; None between the factors of a product."""

    @property
    def steps(self) -> tuple[RingStep, ...]:
        """One step for each factor, in written order."""
        names = [name or f"step {place}" for place, name in enumerate(self.rankings, start=1)]
        word = self.cycle.word[self.shift :] + self.cycle.word[: self.shift]
        return tuple(map(RingStep, names, word, names[1:] + names[:1]))

    def slot(self, place: int) -> int:
        """Which ranking of the canonical form stands at this place of the written one."""
        return (self.shift + place) % self._period

    @cached_property
    def _period(self) -> int:
        """After how many steps the rankings repeat: when the word does, unless a filter makes the scores go round."""
        keys = [matrix.key for matrix in self.cycle.word]
        if any(isinstance(matrix, Filter) for matrix in self.cycle.word):
            return len(keys)
        return next(turn for turn in range(1, len(keys) + 1) if keys[turn:] + keys[:turn] == keys)

    def ranking(self, place: int, text: str, span: Span) -> Ranking:
        """The ranking at this place of the written ring, as a value."""
        return Ranking(text, span, "number", self.cycle, self.slot(place), self, place)


# Values


@dataclass(frozen=True, eq=False)
class _Value(Plan):
    """Something with a value for each node, or in a layer's `where` for each edge. `Value` lists the kinds."""

    kind: Kind = field(compare=False)


@dataclass(frozen=True, eq=False)
class Mistaken(_Value):
    """Takes the place of a value that could not be resolved, so that validation can go on."""


@dataclass(frozen=True, eq=False)
class Constant(_Value):
    """The same number, text or truth value everywhere."""

    value: float | str | bool


@dataclass(frozen=True, eq=False)
class Duration(Constant):
    """A length of time such as `2 days`. Its value is in seconds."""


@dataclass(frozen=True, eq=False)
class Operation(_Value):
    """An operator, or a function such as `sqrt`."""

    operator: str
    operands: tuple[Value, ...]


@dataclass(frozen=True, eq=False)
class OneOf(_Value):
    """`subject in {...}`"""

    subject: Value
    members: tuple[Constant, ...]


@dataclass(frozen=True, eq=False)
class Label(_Value):
    """The label of a node, or of one end of an edge."""

    of: Literal["node", "source", "target"]


@dataclass(frozen=True, eq=False)
class InLayer(_Value):
    """Whether a node has an edge in the layer; for an edge, whether the same pair has one."""

    layer: Layer


# Values of nodes


@dataclass(frozen=True, eq=False)
class Ranking(_Value):
    """One of a ring's rankings. `slot` counts in the canonical cycle, and `place` in the ring as written."""

    cycle: Cycle
    slot: int
    ring: Ring = field(compare=False, repr=False)
    place: int = field(compare=False)


@dataclass(frozen=True, eq=False)
class Score(_Value):
    """A value that a `score` statement has named."""

    name: str
    definition: Value


@dataclass(frozen=True, eq=False)
class Attribute(_Value):
    """A column of the node files."""

    name: str
    stamp: str
    """Changes whenever those files do."""


@dataclass(frozen=True, eq=False)
class Step(_Value):
    """Matrices applied once to a score, with no scaling: `score heard <- A(mail)^T senior`."""

    word: tuple[Matrix, ...]
    origin: Value

    @cached_property
    def inner(self) -> Value:
        """What the first matrix is applied to: the origin, or the result of the other matrices."""
        if len(self.word) == 1:
            return self.origin
        text = " ".join(each.text for each in (*self.word[1:], self.origin))
        return Step(text, self.span, "number", self.word[1:], self.origin)


@dataclass(frozen=True, eq=False)
class Measure(_Value):
    """A ready-made measure that is not a plain ring."""

    name: str
    mixes: tuple[LayerMix, ...]
    settings: tuple[tuple[str, SettingValue], ...]


@dataclass(frozen=True, eq=False)
class ShuffleTest(Plan):
    """A score, computed anew on many shuffles of a layer. `surprise` and `chance` share one."""

    score: Value
    layer: Layer
    by: Literal["time", "links"]
    draws: int
    seed: int


@dataclass(frozen=True, eq=False)
class Significance(_Value):
    """How far a score stands out from its values on shuffled data."""

    statistic: Literal["surprise", "chance"]
    test: ShuffleTest


# Values of edges


@dataclass(frozen=True, eq=False)
class EdgeWeight(_Value):
    """The total weight of an edge's pair."""


@dataclass(frozen=True, eq=False)
class EdgeColumn(_Value):
    """A column of the edge file."""

    name: str
    as_weight: bool = False
    """A length of time, such as `00:01:40`, then counts as its seconds."""


@dataclass(frozen=True, eq=False)
class EdgeTime(_Value):
    """The layer's time."""


@dataclass(frozen=True, eq=False)
class AtEnd(_Value):
    """A value of nodes, taken at one end of each edge: `source.grade`."""

    end: End
    value: Value


@dataclass(frozen=True, eq=False)
class EdgeFunction(_Value):
    """A function that only an edge has, such as `recipients()`. `BUILTINS` has its declaration under `name`."""

    name: str
    settings: tuple[tuple[str, SettingValue], ...]


@dataclass(frozen=True, eq=False)
class TimeGap(EdgeFunction):
    """A function that looks up the times of other layers, as `since(x)` and `until(x)` do."""

    mix: LayerMix


SettingValue = float | str | Seeds | Duration | None

Formula = Constant | Operation | OneOf | Score
"""Worked out from other values, in the same way for nodes and for edges."""
NodeValue = Label | InLayer | Ranking | Attribute | Step | Measure | Significance
EdgeValue = Label | InLayer | EdgeWeight | EdgeColumn | EdgeTime | AtEnd | EdgeFunction
Value = Formula | NodeValue | EdgeValue | Mistaken


def mistaken(text: str, span: Span) -> Value:
    """A stand-in for a value, after a mistake in it has been reported."""
    return Mistaken(text, span, "unknown")


def is_mistaken(plan: Plan) -> bool:
    """Whether this stands for a value or a layer that could not be resolved."""
    return isinstance(plan, Mistaken | MistakenLayer)


def spans_rows(operation: Operation) -> bool:
    """Whether an operation looks at all nodes or edges at once, as `scale(x)` and `mean(x)` do."""
    builtin = BUILTINS.get(operation.operator)
    return builtin is not None and builtin.scope == "all rows" and len(operation.operands) < 2


def row_parts(value: Value) -> Iterator[Value]:
    """A value, and all the values of the same rows that it is worked out from."""
    yield value
    if isinstance(value, Operation | OneOf):
        for part in value.parts:
            assert isinstance(part, Value)
            yield from row_parts(part)


def record_functions(value: Value) -> Iterator[Value]:
    """The calls in a value of edges that ask for a record as it was read."""
    for part in row_parts(value):
        name = part.operator if isinstance(part, Operation) else part.name if isinstance(part, EdgeFunction) else ""
        if name in BUILTINS and BUILTINS[name].scope == "record":
            yield part


def number_text(value: float) -> str:
    """Spells a number as a scenario would write it."""
    return repr(value if isinstance(value, LongNumber) else float(value)).removesuffix(".0")


# What plans depend on


def built_on(*plans: Plan, within_layers: bool = True) -> list[Plan]:
    """The plans and everything that they are computed from, each once.

    Without `within_layers`, the search stops at a layer, and does not list what that layer is made of.
    """
    found: dict[str, Plan] = {}
    waiting = list(reversed(plans))
    while waiting:
        plan = waiting.pop()
        if plan.key not in found:
            found[plan.key] = plan
            if within_layers or not isinstance(plan, Layer):
                waiting += reversed(plan.parts)
    return list(found.values())


def depends_on(plan: Plan, other: Plan) -> bool:
    """Whether `plan` is `other`, or is computed from it in any number of steps."""
    return any(each.key == other.key for each in built_on(plan))


def used_layers(*plans: Plan) -> list[Layer]:
    """The layers that the plans read, in order of declaration. The layers behind those are not listed."""
    layers = [each for each in built_on(*plans, within_layers=False) if isinstance(each, Layer)]
    return sorted(layers, key=lambda layer: layer.number)


def layers_of(*matrices: Matrix) -> list[Layer]:
    """The layers whose links the matrices follow, each once and in order of declaration."""
    found: dict[str, Layer] = {}
    for matrix in matrices:
        if isinstance(matrix, LayerMatrix):
            found |= {layer.key: layer for layer in matrix.mix.layers}
        elif isinstance(matrix, MatrixSum):
            found |= {layer.key: layer for layer in layers_of(*(term for _, term in matrix.terms))}
    return sorted(found.values(), key=lambda layer: (layer.number, not layer.is_declared, layer.name))


def stored_layers(layer: Layer) -> list[StoredLayer]:
    """The layers that were read and that a layer's edges come from, each once."""
    if isinstance(layer, StoredLayer):
        return [layer]
    return list({each.key: each for part in layer.inputs for each in stored_layers(part)}.values())


def turned(layer: Layer, span: Span) -> Layer:
    """`layer^T`, written in place."""
    if isinstance(layer, TurnedLayer) and not layer.is_declared:
        return layer.base
    text = f"{factor_text(layer)}^T"
    return TurnedLayer(text, span, text, layer.number, layer.holds, layer, is_declared=False)


def factor_text(layer: Layer) -> str:
    """Spells a layer so that `^T` or `*` can follow."""
    return f"({layer.text})" if isinstance(layer, SummedLayer | ProductLayer) and not layer.is_declared else layer.text
