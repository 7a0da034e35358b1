"""What a run gives: plain records, which the front ends show, export or hand to a program."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.diagnostics import Diagnostic, has_errors
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Constant
from tacmm_lang.statements.base import Output
from tacmm_lang.syntax.source import Source

if TYPE_CHECKING:
    from tacmm_lang.network import Labels, Layer
    from tacmm_lang.runtime.evaluation import Evaluator
    from tacmm_lang.semantics.scenario import Scenario
    from tacmm_lang.solver import Solution

Column = NDArray[Any] | Sequence[str | None]
"""Numbers, with NaN for a missing one, or texts."""
Columns = Mapping[str, Column]
"""A table, as its columns by name."""
Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class TextColumn:
    """Texts that are spelt out only for the rows that are shown. A code of -1 is a missing text."""

    codes: NDArray[np.integer[Any]]
    texts: "Sequence[str] | Labels"

    @staticmethod
    def of(cells: Sequence[str | None]) -> "TextColumn":
        places: dict[str, int] = {}
        codes = [-1 if cell is None else places.setdefault(cell, len(places)) for cell in cells]
        return TextColumn(np.array(codes, dtype=np.intp), list(places))

    def compact(self) -> "TextColumn":
        """The same cells, without the texts that none of them holds."""
        return TextColumn.of(self.spelt(slice(None)))

    def spelt(self, rows: slice | Indices) -> list[str | None]:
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

    @property
    def accuracy(self) -> str:
        """Its regime and its error in a few words: `simple; accurate to 1e-9`."""
        cycle, error = self.ring.cycle, self.solution.error
        bound = f"accurate to {cycle.tolerance:.2g}" if error <= cycle.tolerance else f"may be off by {error:.2g}"
        tau = [f"tau = {cycle.tau:g}"] if cycle.tau else []
        return "; ".join([self.solution.regime, *tau, bound.replace("e-0", "e-")])


@dataclass(frozen=True, eq=False)
class Results:
    """Everything that a run gave.

    After a mistake there are only diagnostics. An unmet `expect` is the exception: everything else is kept.
    """

    source: Source
    diagnostics: tuple[Diagnostic, ...]
    files: tuple[Path, ...] = ()
    """Every data file that was read, or that would have been."""
    digests: Mapping[Path, str] = field(default_factory=dict)
    """The SHA-256 of the bytes that were read from each data file. It is empty for a file read on a cluster."""
    parameters: Mapping[str, Constant] = field(default_factory=dict)
    labels: "Labels | None" = None
    layers: "Mapping[str, Layer]" = field(default_factory=dict)
    rings: tuple[SolvedRing, ...] = ()
    outputs: tuple[Output, ...] = ()
    scores: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    """Every numeric score and named ranking, over all nodes, under each name that it answers to."""
    scenario: "Scenario | None" = None
    """What was run. Its statements go with `outputs`, one by one."""
    evaluator: "Evaluator | None" = None
    """For further questions about the same data, as the report's page for a node asks."""

    @property
    def failed(self) -> bool:
        return has_errors(self.diagnostics)


def columns_of(records: Sequence[Any], record_type: type) -> Columns:
    """A table with a column for each field of a dataclass."""
    types = record_type.__annotations__
    texts = [name for name, kind in types.items() if kind is str]
    return columns_from_rows(tuple(types), [tuple(vars(record).values()) for record in records], texts)


def columns_from_rows(names: Sequence[str], rows: Sequence[tuple[Any, ...]], texts: Collection[str]) -> Columns:
    """A table whose columns hold numbers, except those named in `texts`. None is a missing cell."""
    columns = {name: [row[index] for row in rows] for index, name in enumerate(names)}
    return {
        name: cells if name in texts else np.array([np.nan if cell is None else cell for cell in cells])
        for name, cells in columns.items()
    }
