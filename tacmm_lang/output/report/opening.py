"""The report's opening: the question, the finding, how sure it is, what it rests on, and how to take it."""

from collections.abc import Iterator
from datetime import date
from xml.etree.ElementTree import Element

from tacmm_lang.output.report.basis import data_behind, layer_table, terms
from tacmm_lang.output.report.case import Case, Exhibit
from tacmm_lang.output.report.headline import both_ranks, who_makes_it_up
from tacmm_lang.output.report.markup import Child, tag
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.sections import warnings

_MOST_OTHER_FINDINGS = 4
_OUR_WORDS = "A node is whoever or whatever stands at one end of a record. A layer is a set of records."
_LEAD_NOT_PROOF = (
    " It says where to look first, given these records and this way of scoring them. It does not show what anyone "
    "meant or did, and it cannot see what the data leave out. Read the records before acting on it."
)


def opening(case: Case, medium: Medium) -> Iterator[Element]:
    today, introduction = date.today(), case.comments.introduction
    yield tag(
        "header",
        tag("p.eyebrow", f"Report of {today.day} {today:%B %Y}"),
        tag("h1", case.question),
        tag("p.introduction", introduction) if introduction else None,
    )
    yield topic("Finding", *_claims(case, medium))
    if case.main or case.grounds.warnings:
        yield topic("How sure", *_certainties(case, medium), warnings(case.grounds.warnings, medium))
    yield topic("Rests on", data_behind(case, medium))
    yield topic("Caution", tag("p", tag("b", "A rank is a lead, not proof."), _LEAD_NOT_PROOF))


def other_findings(case: Case, medium: Medium) -> Element | None:
    """The first finding of each exhibit that the opening has not used."""
    used = {exhibit.number for exhibit, _ in case.main}
    others = [exhibit for exhibit in case.exhibits if exhibit.findings and exhibit.number not in used]
    lines = []
    for exhibit in others[:_MOST_OTHER_FINDINGS]:
        finding = exhibit.findings[0]
        certainty = tag("span.aside", " ", *medium.sentences(finding.certainty, ())) if finding.certainty else None
        pointer = _pointer(exhibit, ", with a warning" if case.own_warnings(exhibit) else "")
        lines.append(tag("p", *medium.sentences(finding.claim, finding.nodes), certainty, pointer))
    if len(others) > len(lines):
        lines.append(tag("p.aside", f"The exhibits have {len(others) - len(lines):,} more."))
    return topic("Also found", *lines) if lines else None


def glossary(case: Case, medium: Medium) -> Element | None:
    """What the scores and the layers of the main findings stand for."""
    if not case.grounds.layers:
        return None
    meanings = terms(case.meanings(case.grounds.plans))
    return topic("Terms", meanings, layer_table(case, case.grounds.layers, medium), tag("p.aside", _OUR_WORDS))


def topic(title: str, *content: Child) -> Element:
    return tag("section.topic", tag("h2", title), tag("div", *content))


def _pointer(exhibit: Exhibit, remark: str = "") -> Element:
    return tag(
        "span.aside", " ", tag("span.pointer", "(", tag("a", exhibit.name, href=f"#{exhibit.anchor}"), remark, ")")
    )


def _claims(case: Case, medium: Medium) -> Iterator[Element]:
    if not case.main:
        yield tag("p", "This report singles no one out. Its tables follow.")
        return
    (first_exhibit, first), *supporting = case.main
    yield tag("p.claim", *medium.sentences(first.claim, first.nodes))
    for score, meaning in case.meanings(first_exhibit.statement.plans[:1]).items():
        yield tag("p.aside.meaning", tag("i", score), f": {meaning}")
    if added := list(filter(None, [both_ranks(case, first_exhibit), *who_makes_it_up(case)])):
        yield tag("p", *(part for each in added for part in (*medium.sentences(each.claim, each.nodes[1:]), " ")))
    for exhibit, finding in supporting:
        yield tag("p", *medium.sentences(finding.claim, finding.nodes[1:]), _pointer(exhibit))
    if first.nodes:
        behind = "who and which records make up" if medium.room.records else "who makes up"
        yield tag("p.aside.on-screen", f"Click any name to see {behind} its score.")


def _certainties(case: Case, medium: Medium) -> Iterator[Element]:
    said: set[str] = set()
    for exhibit, finding in case.main:
        if finding.certainty and finding.certainty not in said:
            said.add(finding.certainty)
            yield tag("p", *medium.sentences(finding.certainty, ()), _pointer(exhibit))
    if case.main and not case.main[0][1].certainty:
        yield tag("p", "It was not tested how firm the main finding is.")
