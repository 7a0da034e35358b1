"""Draws one exhibit: what it shows in words, how sure that is, and then its pictures and tables."""

from xml.etree.ElementTree import Element

from tacmm_lang import views
from tacmm_lang.output.report.basis import terms
from tacmm_lang.output.report.case import Case, Exhibit
from tacmm_lang.output.report.headline import both_ranks
from tacmm_lang.output.report.markup import tag
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.sections import drawn_view, warnings


def drawn_exhibit(case: Case, exhibit: Exhibit, medium: Medium) -> Element:
    in_words: list[Element | None] = []
    if not any(exhibit is each for each, _ in case.main):
        for finding in filter(None, [*exhibit.findings, both_ranks(case, exhibit)]):
            certainty = tag("span.aside", " ", *medium.sentences(finding.certainty, ())) if finding.certainty else None
            in_words.append(tag("p", *medium.sentences(finding.claim, finding.nodes), certainty))
    elif rank := both_ranks(case, exhibit):
        in_words.append(tag("p", *medium.sentences(rank.claim, ())))
    if exhibit.is_evidence:
        known = case.meanings(case.grounds.plans)
        meanings = case.meanings(case.grounds_of(exhibit).plans)
        in_words.append(terms({name: meaning for name, meaning in meanings.items() if name not in known}))
        in_words.append(warnings(case.own_warnings(exhibit), medium))
    has_title = bool(exhibit.shapes) and isinstance(exhibit.shapes[0], views.Title)
    drawn = drawn_view(exhibit.shapes[1:] if has_title else exhibit.shapes, medium)
    heading = tag("div.heading", tag("p.eyebrow", exhibit.name), tag("h3", exhibit.title) if has_title else None)
    heading.extend(each for each in in_words if each is not None)
    return tag("section.exhibit", heading, *drawn, id=exhibit.anchor, data_name=exhibit.name, tabindex=-1)
