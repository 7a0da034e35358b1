"""What every output statement and its output must provide. A class that leaves something out cannot be made."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from tacmm_lang.diagnostics import Span
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import Setting
from tacmm_lang.statements.checker import TABLE_SUFFIXES, Checker, Destination
from tacmm_lang.syntax import ast

if TYPE_CHECKING:
    from tacmm_lang.runtime.evaluation import Evaluator
    from tacmm_lang.runtime.table_columns import Columns
    from tacmm_lang.views import Finding, Room, Shape

_ROWS_AT_ONCE = 5_000

Json = dict[str, Any]
Detected = tuple[tuple[str, tuple[tuple[str, str], ...]], ...]
"""Each data file, with what was detected in it by topic."""


@dataclass(frozen=True)
class Run:
    """What a statement runs on."""

    evaluator: "Evaluator"
    files: Detected
    earlier: Sequence["Output"]
    """The outputs of the statements before it."""


@dataclass(frozen=True, eq=False)
class Output(ABC):
    """What one statement gave. `kind` and `to` are filled in from the statement."""

    kind: str = field(default="", kw_only=True)
    to: Destination | None = field(default=None, kw_only=True)
    scores: Mapping[str, plan.Value] = field(default_factory=dict, kw_only=True)
    """The scores that it ranks nodes by, under their spelling. Their rings are introduced before it."""

    @abstractmethod
    def table(self) -> "Columns":
        """Every row, for exports and the Python API."""

    @abstractmethod
    def view(self, room: "Room") -> "Iterable[Shape]":
        """How it is shown, in a terminal and in the report alike."""

    def entry(self) -> Json:
        """Its keys in the JSON output, beside `kind`. A long list may be an iterator."""
        return {"rows": json_rows(self.table())}

    def require_every_row(self) -> None:  # noqa: B027 (few outputs can have too many rows)
        """Raises TacmmError if `table` and `entry` would, since there are too many rows to list."""

    def advice_for_more(self, room: "Room", top: int | None) -> str:
        """How to get the rows that are not shown, for one who has not said how many and can run the scenario again."""
        return "" if top or self.to or room.usual >= room.most else " Add `top N` or `to FILE` for them."

    def findings(self) -> "Iterable[Finding]":
        """What it says in plain sentences, for the opening of a report."""
        return ()


@dataclass(frozen=True)
class Statement(ABC):
    """An output statement with its names resolved. The `to` clause is handled for all statements alike."""

    word: ClassVar[str]
    summary: ClassVar[str]
    examples: ClassVar[tuple[str, ...]]
    """Help shows them, and a test runs them after the examples of the declarations."""
    takes_layers: ClassVar[bool] = False
    """Whether its arguments are layers, and not scores."""
    options: ClassVar[tuple[Setting, ...]] = ()
    """What its `with` clause takes."""
    suffixes: ClassVar[tuple[str, ...]] = TABLE_SUFFIXES
    """The kinds of file that `to` can write."""

    span: Span
    to: Destination | None = field(default=None, kw_only=True)

    @property
    def plans(self) -> Sequence[plan.Plan]:
        """What its findings rest on, with its main score or its layers first."""
        return ()

    @classmethod
    @abstractmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> "Statement":
        """Resolves the statement as it was written, and reports its mistakes to the checker."""

    @abstractmethod
    def run(self, run: Run) -> Output:
        """Computes the output. It imports its folder's `run.py` only when called, since that loads numerics."""


def json_rows(table: "Columns") -> Iterator[Json]:
    """One object for each row, with null for a missing number. They are made as they are asked for."""
    for first in range(0, len(next(iter(table.values()), ())), _ROWS_AT_ONCE):
        pieces = (cells[first : first + _ROWS_AT_ONCE] for cells in table.values())
        columns = [
            [None if cell != cell else cell for cell in cells.tolist()] if hasattr(cells, "tolist") else cells
            for cells in pieces
        ]
        yield from (dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True))


def with_nulls(value: Any) -> Any:
    """A copy of nested dicts and lists, with null for each number that JSON cannot spell."""
    if isinstance(value, dict):
        return {key: with_nulls(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(with_nulls, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def rings_behind(values: Iterable[plan.Value]) -> Sequence[str]:
    """The names of the rings whose rankings go into these values."""
    names: dict[str, None] = {}
    seen: set[int] = set()
    waiting = list(values)
    for value in waiting:
        if isinstance(value, plan.Ranking):
            names[value.ring.name] = None
        elif isinstance(value, plan.Operation):
            waiting += value.operands
        elif isinstance(value, plan.Step):
            waiting.append(value.origin)
        elif isinstance(value, plan.Score) and id(value.definition) not in seen:
            seen.add(id(value.definition))
            waiting.append(value.definition)
    return tuple(names)
