"""What a run gives: plain records, which the front ends show, export or hand to a program."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.diagnostics import Diagnostic, has_errors
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Constant
from tacmm_lang.statements.base import Output
from tacmm_lang.syntax.source import Source

if TYPE_CHECKING:
    from tacmm_lang.interpreter.scenario import Scenario
    from tacmm_lang.network import Labels, Layer
    from tacmm_lang.runtime.evaluation import Evaluator
    from tacmm_lang.solver import Solution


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
