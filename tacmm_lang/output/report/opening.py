"""The report's opening: the question, the finding, how sure it is, what it rests on, and how to take it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import groupby
from xml.etree.ElementTree import Element

from tacmm_lang.output.report.case import Case, Claim, Exhibit
from tacmm_lang.output.report.data_used import layer_table, rests_on
from tacmm_lang.output.report.markup import Child, tag
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.shapes import warnings
from tacmm_lang.output.report.shares import both_counts, parts_of
from tacmm_lang.semantics import plan
from tacmm_lang.statements.explain.output import ExplainOutput, Explanation
from tacmm_lang.statements.explain.run import Explainer
from tacmm_lang.views import Finding, Grid, Ranking

_SHARES_LOOKED_AT = 8
_MOST_OTHER_FINDINGS = 4
_MOST_PARTS = 3
_UNTESTED = "It was not tested whether the main finding is stable, or more than luck."
_LEAD_NOT_PROOF = (
    " It says where to look first, given these {records} and this way of scoring them. It does not show what anyone "
    "meant or did, and it cannot see what the data leave out. Read the {records} before acting on it."
)


def opening(case: Case, medium: Medium) -> Element:
    """On a narrow screen, the style sheet moves the introduction and the details to below "How sure"."""
    today, introduction = date.today(), case.comments.introduction
    caution = _LEAD_NOT_PROOF.format(records=case.nouns.records)
    finding = topic("Finding", *_first_claim(case, medium), style=".finding")
    details = list(_details(case, medium))
    certainty = [*_certainties(case, medium), warnings(case.grounds.warnings, medium)]
    return tag(
        "div.opening",
        tag("header", tag("p.eyebrow", f"Report of {today.day} {today:%B %Y}"), tag("h1", case.question)),
        tag("p.introduction", introduction) if introduction else None,
        finding,
        topic("In detail", *details, style=".details") if details else None,
        topic("How sure", *certainty, style=".certainty") if case.main or case.grounds.warnings else None,
        topic("Rests on", *rests_on(case, medium)),
        topic("Caution", tag("p", tag("b", "A rank is a lead, not proof."), caution)),
    )


def other_claims(case: Case) -> list[Claim]:
    """The first claim of each of a few more exhibits. The rest are stated in their exhibits."""
    firsts: dict[int, Claim] = {}
    for claim in case.claims:
        firsts.setdefault(claim.exhibit.number, claim)
    return [claim for claim in firsts.values() if claim not in (*case.main, *case.other_tests)][:_MOST_OTHER_FINDINGS]


def also_found(case: Case, medium: Medium) -> Element | None:
    others = other_claims(case)
    lines = []
    for claim in others:
        remark = ", with a warning" if case.own_warnings(claim.exhibit) else ""
        lines.append(tag("p", *stated(case, claim, medium), _pointer([claim.exhibit], remark)))
    if left := len(case.claims) - len(case.main) - len(case.other_tests) - len(others):
        lines.append(tag("p.aside", f"The exhibits have {left:,} more."))
    return topic("Also found", *lines) if others else None


def stated(case: Case, claim: Claim, medium: Medium) -> list[Child]:
    """A claim that does not open the report, with how sure it is."""
    certainty = " ".join(claim.certainties) or claim.finding.untested
    text = " ".join([claim.text, *_qualifications(case, claim)])
    aside = tag("span.aside", " ", *medium.sentences(certainty, ())) if certainty else None
    return [*medium.sentences(text, claim.finding.nodes), aside]


def glossary(case: Case, medium: Medium) -> Element | None:
    """What the scores and the layers of the main findings stand for."""
    if not case.grounds.layers:
        return None
    words = f"A layer is a set of {case.nouns.records}."
    if not case.nouns.are_people:
        words += " A node is whoever or whatever stands at one end of a record."
    under_the_claim = case.meanings(filter(None, [claim.exhibit.subject for claim in case.main[:1]]), medium)
    found = case.meanings(case.grounds.plans, medium)
    meanings = terms({name: meaning for name, meaning in found.items() if name not in under_the_claim})
    return topic("Terms", meanings, tag("p.aside", words), layer_table(case, case.grounds.layers, medium))


def terms(meanings: Mapping[str, str]) -> Element | None:
    rows = [row for name, meaning in meanings.items() for row in (tag("dt", name), tag("dd", meaning))]
    return tag("dl.terms", *rows) if rows else None


def topic(title: str, *content: Child, style: str = "") -> Element:
    return tag(f"section.topic{style}", tag("h2", title), tag("div", *content))


def _pointer(exhibits: Iterable[Exhibit], remark: str = "") -> Element:
    links = [part for each in exhibits for part in (", ", tag("a", each.name, href=f"#{each.anchor}"))]
    return tag("span.aside", " ", tag("span.pointer", "(", *links[1:], remark, ")"))


def _first_claim(case: Case, medium: Medium) -> Iterator[Element]:
    if not case.main:
        yield tag("p", "This report singles no one out. Its tables follow.")
        return
    first = case.main[0]
    yield tag("p.claim", *medium.sentences(first.finding.claim, first.finding.nodes))
    for score, meaning in case.meanings(filter(None, [first.exhibit.subject]), medium).items():
        yield tag("p.aside.meaning", tag("i", score), f": {meaning}")


def _details(case: Case, medium: Medium) -> Iterator[Element]:
    if not case.main:
        return
    first, *supporting = case.main
    givers = _contributors(case, first)
    sentences = [first.finding.example, *_qualifications(case, first), *(each.claim for each in givers)]
    if text := " ".join(filter(None, sentences)):
        named = [label for each in (first.finding, *givers) for label in each.nodes[1:]]
        yield tag("p", *medium.sentences(text, named))
    for exhibit, claims in groupby(supporting, key=lambda claim: claim.exhibit):
        said: list[Child] = []
        for claim in claims:
            text = " ".join([claim.text, *_qualifications(case, claim)])
            said += [" ", *medium.sentences(text, claim.finding.nodes[1:])]
            if claim.finding.untested and not claim.certainties:
                said.append(tag("span.aside", " ", *medium.sentences(claim.finding.untested, ())))
        yield tag("p", *said[1:], _pointer([exhibit]))
    if first.finding.nodes:
        behind = f"the {case.nouns.records} behind them" if medium.room.records else "contacts"
        yield tag("p.aside.on-screen", f"Click any name for a page with ranks and {behind}.")


def _certainties(case: Case, medium: Medium) -> Iterator[Element]:
    said: dict[str, list[Exhibit]] = {}
    for test in case.other_tests:
        yield tag("p", *stated(case, test, medium), _pointer([test.exhibit]))
    is_tested = any(
        [*test.finding.nodes[:1]] == [*claim.finding.nodes[:1]] for test in case.other_tests for claim in case.main
    )
    if case.main and not (first := case.main[0]).certainties and not is_tested:
        said[first.finding.untested or _UNTESTED] = [first.exhibit]
    for claim in case.main:
        for text, exhibit in claim.certainties.items():
            said.setdefault(text, []).append(exhibit)
    for text, exhibits in said.items():
        yield tag("p", *medium.sentences(text, ()), _pointer(exhibits))


def _first_node(case: Case, claim: Claim) -> tuple[int, plan.Value, Ranking] | None:
    """The node that a claim puts first, with the score and its table, unless each period or group is ranked apart."""
    grid = next((shape for shape in claim.exhibit.shapes if isinstance(shape, Grid)), None)
    node = case.links.node(claim.finding.nodes[0]) if claim.finding.nodes else None
    if node is None or grid is None or grid.ranking is None or grid.keys > 2:
        return None
    score = claim.exhibit.output.scores.get(grid.ranking.score)
    return None if score is None else (node, score, grid.ranking)


def _explanation(case: Case, score: plan.Value, node: int) -> Explanation:
    return Explainer(case.evaluator, _SHARES_LOOKED_AT).explain(score, node, rounds=False)


def _qualifications(case: Case, claim: Claim) -> Iterator[str]:
    """What a reader would misjudge in a first place: that others rank higher outside the table, and what is counted."""
    if not (first := _first_node(case, claim)):
        return
    node, score, ranking = first
    label, positions = claim.finding.nodes[0], case.evaluator.nodes.numbers(score).positions()
    if positions[node] > 1:
        overall = f"{positions[node]:,.0f} of all {len(positions):,}"
        yield f"{label} has rank 1 of the {ranking.among:,} ranked here, and rank {overall}."
    layers = filter(None, map(case.records_of, plan.used_layers(score)))
    is_said = claim in case.main and _is_explained(case, score)
    if not is_said and any(each.edge_count > each.count for each in layers):
        for part in {each.subject: each for each in parts_of(_explanation(case, score, node))}.values():
            if counts := both_counts(part, case.nouns):
                yield f"In `{part.subject}`, {counts}"


def _is_explained(case: Case, score: plan.Value) -> bool:
    """Whether one of the main findings comes from an `explain` of this score, which says what it is made of."""
    exhibits = (claim.exhibit for claim in case.main)
    return any(
        isinstance(each.output, ExplainOutput) and each.subject and each.subject.key == score.key for each in exhibits
    )


def _contributors(case: Case, claim: Claim) -> list[Finding]:
    """Names the neighbours behind the first node's score, unless the scenario has that score explained already."""
    if not (first := _first_node(case, claim)):
        return []
    node, score, _ = first
    if _is_explained(case, score):
        return []
    explanation = case.discreet_explanation(_explanation(case, score, node))
    # `_qualifications` has given the counts of records.
    parts = tuple(replace(part, record_count=None) for part in explanation.parts)
    explanation = replace(explanation, record_count=None, parts=parts)
    return list(ExplainOutput(explanation, len(case.evaluator.labels), None, case.nouns).findings())[:_MOST_PARTS]
