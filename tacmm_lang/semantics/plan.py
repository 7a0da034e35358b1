"""What is to be computed, with every name and parameter resolved.

Two plans with the same `key` give the same numbers, whatever they are called. That is what lets a session solve
equivalent rings once, and recompute only what a new definition touches.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Literal

from tacmm_lang.diagnostics import Span

Letter = Literal["A", "P", "G"]
Kind = Literal["number", "text", "condition", "unknown"]


@dataclass(frozen=True, eq=False)
class Plan:
    text: str = field(compare=False)
    """How it is shown."""
    span: Span = field(compare=False, repr=False)
    key: str = field(init=False, compare=False, repr=False)
    depth: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        parts = list(_flattened(tuple(getattr(self, each.name) for each in fields(self) if each.compare)))
        identity = repr([type(self).__name__, *(part.key if isinstance(part, Plan) else part for part in parts)])
        object.__setattr__(self, "key", hashlib.blake2b(identity.encode(), digest_size=16).hexdigest())
        object.__setattr__(self, "depth", 1 + max((part.depth for part in parts if isinstance(part, Plan)), default=0))


def _flattened(value: object) -> Iterator[object]:
    if isinstance(value, tuple):
        yield len(value)
        for item in value:
            yield from _flattened(item)
    else:
        yield value


@dataclass(frozen=True, eq=False)
class Layer(Plan):
    name: str = field(compare=False)
    number: int = field(compare=False)
    columns: tuple[str, ...] | None = field(compare=False)
    """Its edge attributes; None while its file is unread."""


@dataclass(frozen=True, eq=False)
class StoredLayer(Layer):
    stamp: str
    position_in_file: int


@dataclass(frozen=True, eq=False)
class FilteredLayer(Layer):
    base: Layer
    condition: "Value"


@dataclass(frozen=True, eq=False)
class LayerMix(Plan):
    """One layer, or several flattened into one."""

    terms: tuple[tuple[float, Layer], ...]

    @property
    def layers(self) -> tuple[Layer, ...]:
        return tuple(layer for _, layer in self.terms)

    @property
    def sole_layer(self) -> Layer | None:
        return self.terms[0][1] if [weight for weight, _ in self.terms] == [1] else None


@dataclass(frozen=True, eq=False)
class Seeds(Plan):
    weights: tuple[tuple[str, float], ...]


@dataclass(frozen=True, eq=False)
class LayerMatrix(Plan):
    letter: Letter
    mix: LayerMix
    transposed: bool
    damping: float | None
    seeds: Seeds | None


@dataclass(frozen=True, eq=False)
class MatrixSum(Plan):
    terms: tuple[tuple[float, "Matrix"], ...]
    transposed: bool


@dataclass(frozen=True, eq=False)
class Filter(Plan):
    values: "Value"


@dataclass(frozen=True, eq=False)
class Identity(Plan):
    pass


Matrix = LayerMatrix | MatrixSum | Filter | Identity


def layers_of(*matrices: Matrix) -> list[Layer]:
    """Each layer once, in order of number."""
    found: dict[int, Layer] = {}
    for matrix in matrices:
        if isinstance(matrix, LayerMatrix):
            found |= {layer.number: layer for layer in matrix.mix.layers}
        elif isinstance(matrix, MatrixSum):
            found |= {layer.number: layer for layer in layers_of(*(term for _, term in matrix.terms))}
    return [found[number] for number in sorted(found)]


@dataclass(frozen=True, eq=False)
class Cycle(Plan):
    """A ring in canonical form, with no names: what the solver is given."""

    word: tuple[Matrix, ...]
    tau: float | None
    tolerance: float
    method: Literal["auto", "ladder"]


@dataclass(frozen=True)
class RingStep:
    target: str
    matrix: Matrix
    origin: str


@dataclass(frozen=True, eq=False)
class Ring:
    name: str
    span: Span
    cycle: Cycle
    shift: int
    rankings: tuple[str | None, ...]
    """One for each factor, in written order; None between the factors of a product."""

    @property
    def steps(self) -> tuple[RingStep, ...]:
        """In written order."""
        names = [name or f"step {place}" for place, name in enumerate(self.rankings, start=1)]
        word = self.cycle.word[self.shift :] + self.cycle.word[: self.shift]
        return tuple(map(RingStep, names, word, names[1:] + names[:1]))

    def slot(self, place: int) -> int:
        """Which ranking of the canonical form stands at this place of the written one."""
        return (self.shift + place) % self._period

    @cached_property
    def _period(self) -> int:
        """A word that repeats itself has equal rankings, unless a filter makes the scores go round."""
        keys = [matrix.key for matrix in self.cycle.word]
        if any(isinstance(matrix, Filter) for matrix in self.cycle.word):
            return len(keys)
        return next(turn for turn in range(1, len(keys) + 1) if keys[turn:] + keys[:turn] == keys)

    def ranking(self, place: int, text: str, span: Span) -> "Ranking":
        return Ranking(text, span, "number", self.cycle, self.slot(place), self, place)


@dataclass(frozen=True, eq=False)
class Value(Plan):
    """Something with a value for each node, or in a layer's filter for each edge. Bare, it stands for a mistake."""

    kind: Kind = field(compare=False)


@dataclass(frozen=True, eq=False)
class Constant(Value):
    value: float | str | bool


@dataclass(frozen=True, eq=False)
class Ranking(Value):
    cycle: Cycle
    slot: int
    ring: Ring = field(compare=False, repr=False)
    place: int = field(compare=False)


@dataclass(frozen=True, eq=False)
class Score(Value):
    definition: Value


@dataclass(frozen=True, eq=False)
class Attribute(Value):
    name: str
    stamp: str


@dataclass(frozen=True, eq=False)
class Label(Value):
    of: Literal["node", "source", "target"]


@dataclass(frozen=True, eq=False)
class EdgeWeight(Value):
    pass


@dataclass(frozen=True, eq=False)
class Operation(Value):
    """An operator or a function such as `sqrt`."""

    operator: str
    operands: tuple[Value, ...]


@dataclass(frozen=True, eq=False)
class InLayer(Value):
    layer: Layer


@dataclass(frozen=True, eq=False)
class OneOf(Value):
    subject: Value
    members: tuple[Constant, ...]


@dataclass(frozen=True, eq=False)
class Measure(Value):
    """A ready-made measure that is not a plain ring."""

    name: str
    mixes: tuple[LayerMix, ...]
    settings: tuple[tuple[str, float | str], ...]


def mistaken(text: str, span: Span) -> Value:
    """Takes the place of what could not be resolved, so that validation can go on."""
    return Value(text, span, "unknown")


def number_text(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
