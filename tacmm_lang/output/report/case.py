"""A run as the report sees it: a question, claims, and the exhibits that they come from."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

from tacmm_lang import views
from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.distributed import is_remote
from tacmm_lang.interpreter.results import Results
from tacmm_lang.output.report import privacy
from tacmm_lang.output.report.comments import comments_of
from tacmm_lang.output.report.grounds import Dependencies, Grounds
from tacmm_lang.output.report.layer_records import LayerRecords
from tacmm_lang.output.report.medium import Medium, in_words
from tacmm_lang.output.report.shares import Links
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import BUILTINS
from tacmm_lang.statements.base import Output, Statement
from tacmm_lang.statements.explain.output import ExplainOutput, Explanation

_MOST_SUPPORTING = 4
_MOST_TERMS = 10


@dataclass(frozen=True, eq=False)
class Exhibit:
    """One output of the scenario."""

    number: int
    statement: Statement
    output: Output
    shapes: Sequence[views.Shape]
    findings: Sequence[views.Finding]
    was_evidence: bool = False
    """It named nodes or had a finding, before a copy without records left those out."""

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
    def subject(self) -> plan.Value | None:
        """The score of nodes that it ranks by or explains."""
        explained = self.statement.plans[:1] if isinstance(self.output, ExplainOutput) else ()
        first = next(iter(explained or self.output.scores.values()), None)
        return first if isinstance(first, plan.Value) else None

    @property
    def is_evidence(self) -> bool:
        """Whether it is about the case. The others check the data or the method."""
        return bool(self.findings) or self.names_nodes or self.was_evidence


@dataclass(frozen=True, eq=False)
class Claim:
    """A finding that the report states once, however many exhibits make it."""

    exhibit: Exhibit
    finding: views.Finding
    certainties: dict[str, Exhibit] = field(default_factory=dict)
    """What each of those exhibits says of how sure it is."""

    @property
    def text(self) -> str:
        return f"{self.finding.claim} {self.finding.example}".strip()


def _claims(exhibits: Sequence[Exhibit]) -> list[Claim]:
    """Of the findings that make one claim, the first that was tested stands for all."""
    alike: dict[str, list[tuple[Exhibit, views.Finding]]] = {}
    for exhibit in exhibits:
        for finding in exhibit.findings:
            alike.setdefault(finding.about or finding.claim, []).append((exhibit, finding))
    claims = []
    for found in alike.values():
        tested = [each for each in found if each[1].certainty]
        claims.append(claim := Claim(*(tested or found)[0]))
        for exhibit, finding in tested:
            claim.certainties.setdefault(finding.certainty, exhibit)
    return claims


def _names_nodes(shape: views.Shape) -> bool:
    if isinstance(shape, views.Grid):
        return any(column.holds_nodes or column.node_lists for column in shape.columns)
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
        self.nouns = views.Nouns.of(ran.labels)
        self.room = room
        asked = plan.built_on(*(each for statement in self.scenario.statements for each in statement.plans))
        self._layers = {each.name: each for each in asked if isinstance(each, plan.Layer)}
        self._records: dict[str, LayerRecords | None] = {}
        self.links = Links(ran.labels, self.records_named, self.nouns)
        self.diagnostics = list(dict.fromkeys(map(self.discreet, results.diagnostics)))
        self._dependencies = Dependencies(self.scenario, self.diagnostics)
        unnumbered = [self._exhibit(*each) for each in zip(self.scenario.statements, results.outputs, strict=True)]
        evidence_first = sorted(unnumbered, key=lambda exhibit: not exhibit.is_evidence)
        self.exhibits = [replace(exhibit, number=number) for number, exhibit in enumerate(evidence_first, start=1)]
        self.claims = _claims(self.exhibits)

    def _exhibit(self, statement: Statement, output: Output) -> Exhibit:
        if isinstance(output, ExplainOutput):
            output = replace(output, explanation=self.discreet_explanation(output.explanation))
        whole = Exhibit(0, statement, output, list(output.view(self.room)), list(output.findings()))
        if self.room.records:
            return whole
        drops_all = privacy.tells_of_single_records(statement)
        shapes = list(privacy.discreet_shapes(whole.shapes, self.nouns, drops_all=drops_all))
        findings = [] if drops_all else list(privacy.discreet_findings(whole.findings))
        return replace(whole, shapes=shapes, findings=findings, was_evidence=whole.is_evidence)

    @property
    def question(self) -> str:
        """The scenario's first comment; or else what the first finding answers, or the scenario's name."""
        asked = next((claim.finding.question for claim in self.claims if claim.finding.question), "")
        return self.comments.question or asked.replace("`", "") or Path(self.results.source.name).stem.strip("<>")

    @cached_property
    def main(self) -> list[Claim]:
        """The claims that the report opens with: the first, and a few more that are about the same node."""
        subject = list(self.claims[0].finding.nodes[:1]) if self.claims else []
        supporting = [each for each in self.claims[1:] if subject and list(each.finding.nodes[:1]) == subject]
        supporting = [each for each in supporting if not each.finding.tests_everyone]
        return [*self.claims[:1], *supporting[:_MOST_SUPPORTING]]

    @cached_property
    def other_tests(self) -> list[Claim]:
        """The claims on whether anyone stands out at all, beside the main ones. They say how sure to be."""
        tests = [each for each in self.claims if each.finding.tests_everyone and each not in self.main]
        return tests[:_MOST_SUPPORTING]

    @cached_property
    def grounds(self) -> Grounds:
        """What the main claims rest on; or with none, what all exhibits do."""
        exhibits = [
            each for claim in (*self.main, *self.other_tests) for each in (claim.exhibit, *claim.certainties.values())
        ]
        return self._dependencies.grounds_of([exhibit.statement for exhibit in exhibits or self.exhibits])

    @property
    def links_are_sent(self) -> bool:
        """Whether each link of each layer runs from a sender to a recipient, as those of `x^T` and `a * b` do not."""
        return all(each.keeps_records and not isinstance(each, plan.TurnedLayer) for each in self._layers.values())

    def records_of(self, declared: plan.Layer) -> LayerRecords | None:
        """None for a layer that has no records, or has them on a cluster."""
        if declared.key not in self._records:
            layer = self.evaluator.layer(declared)
            has_records = declared.keeps_records and not is_remote(layer)
            self._records[declared.key] = LayerRecords(layer) if has_records else None
        return self._records[declared.key]

    def records_named(self, name: str) -> LayerRecords | None:
        return self.records_of(self._layers[name]) if name in self._layers else None

    def discreet(self, diagnostic: Diagnostic) -> Diagnostic:
        """The diagnostic as this report may show it."""
        return diagnostic if self.room.records else privacy.without_cells(diagnostic, self.results.source.text)

    def discreet_explanation(self, whole: Explanation) -> Explanation:
        return whole if self.room.records else self.links.without_rare_pairs(whole)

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

    def meanings(self, plans: Iterable[plan.Plan], medium: Medium) -> dict[str, str]:
        """What the first few scores among these plans mean: each one's comment, or else what its measure is."""
        scores = [each for each in plans if isinstance(each, plan.Score | plan.Ranking | plan.Measure)]
        named = {each.definition.text for each in scores if isinstance(each, plan.Score)}
        meanings = {each.text: self._meaning(each, medium) for each in scores if each.text not in named}
        found = {name: meaning for name, meaning in meanings.items() if meaning}
        return dict(islice(found.items(), _MOST_TERMS))

    def _meaning(self, score: plan.Value, medium: Medium) -> str | None:
        if comment := self.comments.meanings.get(score.text):
            return comment
        definition = score.definition if isinstance(score, plan.Score) else score
        if isinstance(definition, plan.Measure) and (counted := self._count_of_messages(definition)):
            return counted
        call = re.fullmatch(r"(\w+)\([^()]*\)", definition.text)
        builtin = BUILTINS.get(call[1]) if call else None
        return medium.about_node(builtin.summary) if builtin and builtin.role == "measure" else None

    def _count_of_messages(self, measure: plan.Measure) -> str | None:
        """What a strength means, where it just counts messages."""
        verb = {"outstrength": "sent", "instrength": "received"}.get(measure.name)
        layer = measure.mixes[0].sole_layer if verb and self.nouns.are_people else None
        records = self.records_of(layer) if layer else None
        if not layer or not records or records.rows.is_turned is not None or records.layer.rule != "sum":
            return None
        if not records.layer.directed or (records.rows.weights != 1).any():
            return None
        each = ", each counted once for each recipient" * (verb == "sent" and records.edge_count > records.count)
        return f"How many messages they {verb} in {layer.name}{each}."
