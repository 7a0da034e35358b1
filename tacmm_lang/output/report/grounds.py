"""Works out what the findings rest on: which layers and scores, and so which warnings bear on them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.inputs import DataRequest
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.scenario import Scenario
from tacmm_lang.statements.base import Statement

_NOTES_ON_CERTAINTY = ("few-known-cases",)
"""Other notes say how the files were read, or give a tip."""


@dataclass(frozen=True)
class Grounds:
    plans: Sequence[plan.Plan]
    """Everything that the findings are computed from."""
    layers: Sequence[plan.Layer]
    """The declared layers among them, in order of declaration."""
    warnings: Sequence[Diagnostic]
    """The diagnostics that bear on the findings."""


def grounds_of(scenario: Scenario, statements: Sequence[Statement], diagnostics: Iterable[Diagnostic]) -> Grounds:
    """The grounds of these statements. A warning bears on them unless it is plainly about something else."""
    plans = plan.built_on(*(each for statement in statements for each in statement.plans))
    keys = {each.key for each in plans}
    layers = [layer for layer in scenario.layers if layer.key in keys]

    roots = [*scenario.layers, *scenario.scores, *(each for asked in scenario.statements for each in asked.plans)]
    # One root at a time, since a plan that several of them spell has a place in each.
    spelt = [each for root in [*roots, *(ring.cycle for ring in scenario.rings)] for each in plan.built_on(root)]
    used_spans = {each.span for each in spelt if each.key in keys}
    used_lines = _lines(
        [
            *(statement.span for statement in statements),
            *(each.span for each in plans),
            *(each.span for each in [*layers, *scenario.scores] if each.key in keys),
            *(ring.span for ring in scenario.rings if ring.cycle.key in keys),
        ]
    )
    every_span = [each.span for group in (spelt, scenario.statements, scenario.rings) for each in group]
    other_lines = _lines(every_span) - used_lines
    other_files = _unused_files(scenario, {layer.name for layer in layers})

    def bears(diagnostic: Diagnostic) -> bool:
        span = diagnostic.span
        if diagnostic.severity == "note" and diagnostic.code not in _NOTES_ON_CERTAINTY:
            return False
        if diagnostic.severity == "error" or span is None or span in used_spans:
            return True
        return span.file not in other_files and (span.file, span.line) not in other_lines

    return Grounds(plans, layers, list(filter(bears, diagnostics)))


def _lines(spans: Iterable[Span]) -> set[tuple[str, int]]:
    return {
        (span.file, line) for span in spans if span.line for line in range(span.line, (span.end_line or span.line) + 1)
    }


def _unused_files(scenario: Scenario, used_layers: set[str]) -> set[str]:
    """The edge files none of whose layers is used. A node file is always taken to matter."""
    requests = [(origin, names) for origin, names in scenario.data if isinstance(origin, DataRequest)]
    needed = {origin.shown_path for origin, names in requests if not names or used_layers.intersection(names)}
    return {origin.shown_path for origin, _ in requests} - needed
