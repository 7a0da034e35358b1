"""A validated scenario: what to load, what to compute and what to show."""

from collections.abc import Mapping
from dataclasses import dataclass

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.context import Constant
from tacmm_lang.semantics.layer_names import Origin
from tacmm_lang.semantics.read_aloud import Passage, read_open_step
from tacmm_lang.statements.base import Statement


@dataclass(frozen=True)
class Scenario:
    """The plans of a whole scenario. After an error it holds what could be understood, and must not be run."""

    data: tuple[tuple[Origin, tuple[str, ...]], ...]
    layers: tuple[plan.Layer, ...]
    attributes: tuple[str, ...]
    parameters: Mapping[str, Constant | None]
    rings: tuple[plan.Ring, ...]
    scores: tuple[plan.Score, ...]
    statements: tuple[Statement, ...]
    diagnostics: tuple[Diagnostic, ...]

    def open_steps(self) -> list[Passage]:
        """The scores that are steps without a ring, each with its reading."""
        scores = self.scores
        return [read_open_step(each.name, each.definition) for each in scores if isinstance(each.definition, plan.Step)]
