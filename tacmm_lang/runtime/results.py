"""What a run gives: plain records, which the front ends show, export or hand to a program."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.diagnostics import Diagnostic, has_errors
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Constant
from tacmm_lang.semantics.scenario import Destination
from tacmm_lang.syntax.source import Source

if TYPE_CHECKING:
    from tacmm_lang.network import Labels, Layer
    from tacmm_lang.solver import Solution

Column = NDArray[Any] | Sequence[str | None]
"""Numbers, with NaN for a missing one, or texts."""
Table = Mapping[str, Column]
Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class TextColumn:
    """Texts that are spelt out only for the rows that are shown. A code of -1 is a missing text."""

    codes: NDArray[np.integer[Any]]
    texts: "Sequence[str] | Labels"

    def spelt(self, rows: slice) -> list[str | None]:
        codes = self.codes[rows]
        if isinstance(self.texts, Sequence):
            return [self.texts[code] if code >= 0 else None for code in codes.tolist()]
        return [*self.texts.take(codes)]


@dataclass(frozen=True, eq=False)
class SolvedRing:
    ring: plan.Ring
    solution: "Solution"
    solved_now: bool
    """False if an earlier input of the session had solved it."""


@dataclass(frozen=True, eq=False)
class RankOutput:
    kind: ClassVar[Literal["rank"]] = "rank"
    ranks: NDArray[np.int64]
    nodes: TextColumn
    columns: Mapping[str, NDArray[np.float64] | TextColumn]
    where: str | None
    top: int | None
    matching: int
    """How many nodes meet `where`, before `top` cuts them."""
    tied_with_last: int
    """How many of those that `top` cut share the last row's rank."""
    rings: tuple[str, ...]
    """The declared rings that its columns come from."""
    to: Destination | None

    def table(self, limit: int | None = None) -> Table:
        rows = slice(limit)
        columns = {"rank": self.ranks, "node": self.nodes, **self.columns}
        return {
            name: each.spelt(rows) if isinstance(each, TextColumn) else each[rows] for name, each in columns.items()
        }


@dataclass(frozen=True)
class Share:
    """One contribution to a node's score in a ring. The shares of one score sum to 1."""

    share: float
    node: str | None
    """None for what comes from no one neighbour: the jumps, or all the rest."""
    via: str
    """The link, or else what this share is, in words."""
    layer: str | None = None
    explanation: "Explanation | None" = None
    """How that neighbour came by its own score."""


@dataclass(frozen=True)
class Explanation:
    subject: str
    node: str
    value: float | str | None
    position: int | None
    formula: str | None = None
    shares: tuple[Share, ...] = ()
    parts: tuple["Explanation", ...] = ()
    """What a combined score is made of."""
    reason: str | None = None
    """In place of shares: why the score is 0 or missing, or what the measure means."""


@dataclass(frozen=True, eq=False)
class ExplainOutput:
    kind: ClassVar[Literal["explain"]] = "explain"
    explanation: Explanation
    node_count: int
    to: Destination | None

    def table(self) -> Table:
        """The tree, depth first."""
        names = ("level", "score", "node", "value", "position", "share", "from", "layer", "note")
        return _table(names, _explanation_rows(self.explanation, 0), texts={"score", "node", "from", "layer", "note"})


def _explanation_rows(tree: Explanation, level: int) -> list[tuple[Any, ...]]:
    value, note = (None, tree.value) if isinstance(tree.value, str) else (tree.value, tree.reason or tree.formula)
    rows: list[tuple[Any, ...]] = [(level, tree.subject, tree.node, value, tree.position, None, None, None, note)]
    for each in tree.shares:
        rows.append((level + 1, tree.subject, tree.node, None, None, each.share, each.node, each.layer, each.via))
        rows += _explanation_rows(each.explanation, level + 2) if each.explanation else []
    return rows + [row for part in tree.parts for row in _explanation_rows(part, level + 1)]


@dataclass(frozen=True)
class Agreement:
    first: str
    second: str
    weighted_tau: float
    top10_overlap: float


@dataclass(frozen=True, eq=False)
class CompareOutput:
    kind: ClassVar[Literal["compare"]] = "compare"
    pairs: tuple[Agreement, ...]
    to: Destination | None

    def table(self) -> Table:
        return _records(self.pairs, Agreement)


@dataclass(frozen=True)
class SweptRing:
    rank: int
    ring: str
    """The word whose r0 was compared: the canonical one, rotated left by `shift`."""
    canonical: str
    shift: int
    weighted_tau: float
    regime: str
    error: float


@dataclass(frozen=True, eq=False)
class SweepOutput:
    kind: ClassVar[Literal["sweep"]] = "sweep"
    against: str
    rows: tuple[SweptRing, ...]
    top: int | None
    matching: int
    to: Destination | None

    def table(self, limit: int | None = None) -> Table:
        return _records(self.rows[:limit], SweptRing)


@dataclass(frozen=True)
class LayerFacts:
    layer: str
    nodes: int
    edges: int
    direction: str
    least_weight: float
    largest_weight: float
    components: int
    strong_components: int
    largest_component: int


@dataclass(frozen=True)
class Overlap:
    first: str
    second: str
    shared_nodes: int
    jaccard: float


@dataclass(frozen=True, eq=False)
class DescribeOutput:
    kind: ClassVar[Literal["describe"]] = "describe"
    node_count: int
    layers: tuple[LayerFacts, ...]
    overlaps: tuple[Overlap, ...]
    multi_jaccard: float | None
    attributes: Mapping[str, str]
    """Each node attribute, with `number` or `text`."""
    files: tuple[tuple[str, tuple[tuple[str, str], ...]], ...]
    """Each data file, with what was detected in it."""
    to: None = None

    def table(self) -> Table:
        return _records(self.layers, LayerFacts)

    def overlap_table(self) -> Table:
        return _records(self.overlaps, Overlap)


@dataclass(frozen=True, eq=False)
class ExpectOutput:
    kind: ClassVar[Literal["expect"]] = "expect"
    expectation: str
    met: bool
    to: None = None

    def table(self) -> Table:
        return {"expectation": [self.expectation], "met": np.array([self.met])}


Output = RankOutput | ExplainOutput | CompareOutput | SweepOutput | DescribeOutput | ExpectOutput


@dataclass(frozen=True, eq=False)
class Results:
    """After a mistake there are only diagnostics. An unmet `expect` is the exception: everything else is kept."""

    source: Source
    diagnostics: tuple[Diagnostic, ...]
    files: tuple[Path, ...] = ()
    """Every data file that was read, or that would have been."""
    parameters: Mapping[str, Constant] = field(default_factory=dict)
    labels: "Labels | None" = None
    layers: "Mapping[str, Layer]" = field(default_factory=dict)
    rings: tuple[SolvedRing, ...] = ()
    outputs: tuple[Output, ...] = ()
    scores: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    """Every numeric score and named ranking, over all nodes, under each name that it answers to."""

    @property
    def failed(self) -> bool:
        return has_errors(self.diagnostics)


def _records(records: Sequence[Any], record_type: type) -> Table:
    types = record_type.__annotations__
    texts = {name for name, kind in types.items() if kind is str}
    return _table(tuple(types), [tuple(vars(record).values()) for record in records], texts)


def _table(names: Sequence[str], rows: Sequence[tuple[Any, ...]], texts: set[str]) -> Table:
    columns = {name: [row[index] for row in rows] for index, name in enumerate(names)}
    return {
        name: cells if name in texts else np.array([np.nan if cell is None else cell for cell in cells])
        for name, cells in columns.items()
    }
