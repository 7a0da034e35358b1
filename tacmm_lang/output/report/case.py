"""A run as the report sees it: a question, findings, and the exhibits that they come from."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

from tacmm_lang import views
from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.interpreter.results import Results
from tacmm_lang.output.report.comments import comments_of
from tacmm_lang.output.report.grounds import Dependencies, Grounds
from tacmm_lang.output.report.ledgers import Ledgers
from tacmm_lang.output.report.medium import in_words
from tacmm_lang.output.report.privacy import without_cells
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import BUILTINS
from tacmm_lang.statements.base import Output, Statement

_MOST_SUPPORTING = 4
_MOST_TERMS = 10


@dataclass(frozen=True)
class Exhibit:
    """One output of the scenario."""

    number: int
    statement: Statement
    output: Output
    shapes: Sequence[views.Shape]
    findings: Sequence[views.Finding]

    @property
    def name(self) -> str:
        return f"Exhibit {self.number}"

    @property
    def anchor(self) -> str:
        return f"exhibit-{self.number}"

    @property
    def title(self) -> str:
        first = self.shapes[0] if self.shapes else None
        if isinstance(first, views.Line):
            return "".join(phrase.text for phrase in first.phrases)
        if not isinstance(first, views.Title):
            return self.name
        # The title of a ranked table has formulas but no labels, which would have to stay as they are.
        is_ranking = any(isinstance(shape, views.Grid) and shape.ranking for shape in self.shapes)
        return in_words(first.text) if is_ranking else first.text

    @property
    def names_nodes(self) -> bool:
        return any(map(_names_nodes, self.shapes))

    @property
    def is_evidence(self) -> bool:
        """Whether it is about the case. The others check the data or the method."""
        return bool(self.findings) or self.names_nodes


Found = tuple[Exhibit, views.Finding]


def _names_nodes(shape: views.Shape) -> bool:
    if isinstance(shape, views.Grid):
        return any(column.holds_nodes for column in shape.columns)
    return isinstance(shape, views.Tree | views.Chains)


class Case:
    def __init__(self, results: Results, room: views.Room) -> None:
        assert results.scenario and results.evaluator
        self.results = results
        self.scenario = results.scenario
        self.later_diagnostics: list[Diagnostic] = []
        """What came up while the report worked out more than the run had, such as a score over all periods."""
        ran = results.evaluator
        memory = ran.memory.copy_for(ran.labels)
        self.evaluator = type(ran)(ran.multiplex, memory, self.later_diagnostics.append, ran.executor)
        self.comments = comments_of(results.source.text)
        self.ledgers = Ledgers(self.evaluator)
        self._shows_records = room.records
        self.diagnostics = list(dict.fromkeys(map(self.discreet, results.diagnostics)))
        self._dependencies = Dependencies(self.scenario, self.diagnostics)
        unnumbered = [
            Exhibit(0, statement, output, list(output.view(room)), list(output.findings()))
            for statement, output in zip(self.scenario.statements, results.outputs, strict=True)
        ]
        evidence_first = sorted(unnumbered, key=lambda exhibit: not exhibit.is_evidence)
        self.exhibits = [replace(exhibit, number=number) for number, exhibit in enumerate(evidence_first, start=1)]
        self.findings = [(exhibit, finding) for exhibit in self.exhibits for finding in exhibit.findings]

    @property
    def question(self) -> str:
        """The scenario's first comment; or else what the first finding answers, or the scenario's name."""
        asked = next((finding.question for _, finding in self.findings if finding.question), "")
        return self.comments.question or asked.replace("`", "") or Path(self.results.source.name).stem.strip("<>")

    @cached_property
    def main(self) -> list[Found]:
        """The findings that the report opens with: the first, and a few more that are about the same node."""
        subject = list(self.findings[0][1].nodes[:1]) if self.findings else []
        supporting = [each for each in self.findings[1:] if subject and list(each[1].nodes[:1]) == subject]
        return [*self.findings[:1], *supporting[:_MOST_SUPPORTING]]

    @cached_property
    def grounds(self) -> Grounds:
        """What the main findings rest on; or with none, what all exhibits do."""
        exhibits = [exhibit for exhibit, _ in self.main] or self.exhibits
        return self._dependencies.grounds_of([exhibit.statement for exhibit in exhibits])

    def discreet(self, diagnostic: Diagnostic) -> Diagnostic:
        """The diagnostic as this report may show it."""
        return diagnostic if self._shows_records else without_cells(diagnostic, self.results)

    def grounds_of(self, exhibit: Exhibit) -> Grounds:
        return self._dependencies.grounds_of([exhibit.statement])

    def own_warnings(self, exhibit: Exhibit) -> list[Diagnostic]:
        """The warnings that bear on an exhibit, and not on the main findings."""
        return [each for each in self.grounds_of(exhibit).warnings if each not in self.grounds.warnings]

    @cached_property
    def files_of_layers(self) -> dict[str, str]:
        """The file that each layer was read from, as the report spells it."""
        requests = [(origin, names) for origin, names in self.scenario.data if isinstance(origin, DataRequest)]
        return {name: origin.shown_path for origin, names in requests for name in names}

    def meanings(self, plans: Iterable[plan.Plan]) -> dict[str, str]:
        """What the first few scores among these plans mean: each one's comment, or else what its measure is."""
        scores = [each for each in plans if isinstance(each, plan.Score | plan.Ranking | plan.Measure)]
        named = {each.definition.text for each in scores if isinstance(each, plan.Score)}
        found = {each.text: meaning for each in scores if each.text not in named and (meaning := self._meaning(each))}
        return dict(islice(found.items(), _MOST_TERMS))

    def _meaning(self, score: plan.Value) -> str | None:
        if comment := self.comments.meanings.get(score.text):
            return comment
        definition = score.definition if isinstance(score, plan.Score) else score
        call = re.fullmatch(r"(\w+)\([^()]*\)", definition.text)
        builtin = BUILTINS.get(call[1]) if call else None
        return builtin.summary if builtin and builtin.role == "measure" else None
