"""Finds the layers and scores that some statements use, and the warnings that bear on them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.semantics import plan
from tacmm_lang.statements.base import Statement

_NOTES_ON_CERTAINTY = ("few-known-cases",)
"""Other notes say how the files were read, or give a tip."""


@dataclass(frozen=True)
class Grounds:
    asked: Sequence[plan.Plan]
    """What the statements name themselves."""
    plans: Sequence[plan.Plan]
    """Everything that the statements are computed from."""
    layers: Sequence[plan.Layer]
    """The layers among them, in order of declaration."""
    warnings: Sequence[Diagnostic]
    """The diagnostics that bear on the statements."""


class Dependencies:
    """Knows where in a scenario each plan is spelt, and so what each diagnostic is about."""

    def __init__(self, scenario: Scenario, diagnostics: Iterable[Diagnostic]) -> None:
        self._scenario = scenario
        self._warnings = [each for each in diagnostics if each.severity != "note" or each.code in _NOTES_ON_CERTAINTY]
        asked = [each for statement in scenario.statements for each in statement.plans]
        roots = [*scenario.layers, *scenario.scores, *(ring.cycle for ring in scenario.rings), *asked]
        # One root at a time, since a plan that several of them spell has a place in each.
        self._keys_at: dict[Span, set[str]] = {}
        for root in roots if self._warnings else ():
            for each in plan.built_on(root):
                self._keys_at.setdefault(each.span, set()).add(each.key)
        declared = [*(each.span for each in scenario.statements), *(ring.span for ring in scenario.rings)]
        self._known_lines = _lines([*self._keys_at, *declared])

    def grounds_of(self, statements: Sequence[Statement]) -> Grounds:
        """A warning bears on these statements unless it is plainly about something that they do not use."""
        scenario = self._scenario
        asked = [each for statement in statements for each in statement.plans]
        plans = plan.built_on(*asked)
        keys = {each.key for each in plans}
        layers = [layer for layer in scenario.layers if layer.key in keys]
        used_spans = [
            *(statement.span for statement in statements),
            *(each.span for each in plans),
            *(each.span for each in [*layers, *scenario.scores] if each.key in keys),
            *(ring.span for ring in scenario.rings if ring.cycle.key in keys),
        ]
        other_lines = self._known_lines - _lines(used_spans)
        other_files = _unused_files(scenario, {layer.name for layer in layers})
        computed = {each.key for each in plans if not isinstance(each, plan.Attribute)}

        def bears(span: Span | None) -> bool:
            if span is None:
                return True
            if (span.file, span.line) not in other_lines:
                return span.file not in other_files
            # A computed score warns only once, at whichever place spells it first. A mere column warns at each.
            return not computed.isdisjoint(self._keys_at.get(span, ()))

        in_place = [each for each in plan.used_layers(*asked) if not each.is_declared]
        warnings = [each for each in self._warnings if each.severity == "error" or bears(each.span)]
        return Grounds(asked, plans, [*layers, *in_place], warnings)


def _lines(spans: Iterable[Span]) -> set[tuple[str, int]]:
    return {
        (span.file, line) for span in spans if span.line for line in range(span.line, (span.end_line or span.line) + 1)
    }


def _unused_files(scenario: Scenario, used_layers: set[str]) -> set[str]:
    """The edge files none of whose layers is used. A node file is always taken to matter."""
    requests = [(origin, names) for origin, names in scenario.data if isinstance(origin, DataRequest)]
    needed = {origin.shown_path for origin, names in requests if not names or used_layers.intersection(names)}
    return {origin.shown_path for origin, _ in requests} - needed
