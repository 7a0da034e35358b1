"""Puts the report together: the opening first, then the evidence, and the method last. A notebook gets a fragment."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

from tacmm_lang import views
from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.interpreter.results import Results, SolvedRing
from tacmm_lang.output.report.appendix import left_out, method
from tacmm_lang.output.report.case import Case, Exhibit
from tacmm_lang.output.report.markup import Child, asset, data_block, html, tag, verbatim
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.nodes import explained_scores, node_pages
from tacmm_lang.output.report.opening import also_found, glossary, opening, other_claims, stated, terms, topic
from tacmm_lang.output.report.privacy import privacy_notice
from tacmm_lang.output.report.shapes import drawn_view, remark, ring_figure, warnings
from tacmm_lang.output.report.tables import FIRST_ROWS
from tacmm_lang.semantics.context import shown
from tacmm_lang.statements.base import Output, rings_behind

MOST_ROWS = 250_000
_MOST_ROWS_IN_A_NOTEBOOK = 500
_STYLES = ("page.css", "pictures.css", "nodes.css")
_SCRIPTS = ("elements.js", "workbook.js", "tables.js", "records.js", "activity.js", "nodes.js", "page.js")
_WITHOUT_SCRIPTS = "This viewer runs no scripts, so names do not open and tables show only their first rows."


def page(results: Results, records: bool) -> str:
    folders = [Path(shown(results.source.folder)), Path(results.source.name).parent]
    case = Case(results, views.Room(MOST_ROWS, MOST_ROWS, records))
    declared = [*case.scenario.layers, *case.scenario.scores]
    names = [
        *(each.text for each in declared),
        *(name for each in results.rings for name in each.ring.rankings if name),
    ]
    medium = Medium(
        case.room, is_report=True, folders=folders, nouns=case.nouns, names=names, links_are_sent=case.links_are_sent
    )
    evidence = [exhibit for exhibit in case.exhibits if exhibit.is_evidence]
    checks = [exhibit for exhibit in case.exhibits if not exhibit.is_evidence]
    undrawn_rings = {solved.ring.name: solved for solved in results.rings}

    # The nodes' pages come after all that can name a node, since only named nodes get one.
    first, others = opening(case, medium), also_found(case, medium)
    drawn_evidence, drawn_checks = (
        [_exhibit(case, each, undrawn_rings, medium) for each in group] for group in (evidence, checks)
    )
    pages = node_pages(case, medium)
    columns = list(medium.record_columns) if pages.record_count or medium.record_columns else None
    privacy = topic("Privacy", *privacy_notice(columns, case.nouns, allows_records=records))
    first_page = [first, privacy, others, glossary(case, medium)]

    parts: dict[str, tuple[str, Sequence[Child], Sequence[Exhibit]]] = {
        "evidence": ("The evidence", drawn_evidence, evidence),
        "checks": ("Checks on the data and the method", drawn_checks, checks),
        "left-out": ("What this report leaves out", list(left_out(case, pages, medium)), []),
        "method": ("How it was made", list(method(case, undrawn_rings.values(), medium)), []),
    }
    contents = tag("ul.contents", tag("li.major", tag("a", "Summary", href="#case")))
    whole = tag("div", tag("noscript", tag("p.remark", _WITHOUT_SCRIPTS)), *first_page, id="case", tabindex=-1)
    for anchor, (title, content, exhibits) in parts.items():
        if content:
            contents.extend(_entries(anchor, title, exhibits))
            whole.append(tag("section.part", tag("h2", title), *content, id=anchor, tabindex=-1))
        if anchor == "evidence":
            whole.append(tag("div", id="printed-pages"))
    main = tag("main", whole, tag("div", id="open-page"))
    frame = tag("div.frame", tag("nav", contents, aria_label="Contents"), main)
    skip = tag("a.skip", "Skip the contents", href="#case")
    return _document(case.question, skip, frame, data_block(pages.data, id="node-data"))


def fragment(diagnostics: Sequence[Diagnostic], outputs: Sequence[Output]) -> str:
    """Draws results for a notebook, which brings its own styles and runs no script of ours."""
    medium = Medium(views.Room(FIRST_ROWS, _MOST_ROWS_IN_A_NOTEBOOK), is_report=False)
    sections = [tag("section", *drawn_view(list(output.view(medium.room)), medium)) for output in outputs]
    remarks = [remark(each, medium) for each in diagnostics]
    has_pictures = any(section.find(".//figure") is not None for section in sections)
    style = verbatim("style", asset("notebook.css", "pictures.css") if has_pictures else asset("notebook.css"))
    # The last two classes keep a notebook from reading `$...$` in a label as mathematics.
    return html(tag("div.tacmm.tex2jax_ignore.mathjax_ignore", style, *remarks, *sections))


def _exhibit(case: Case, exhibit: Exhibit, undrawn_rings: dict[str, SolvedRing], medium: Medium) -> Element:
    """Draws what the opening has not said of an exhibit, any ring that it is the first to use, and then its view."""
    in_opening = [*case.main, *case.other_tests, *other_claims(case)]
    own = [claim for claim in case.claims if claim.exhibit is exhibit and claim not in in_opening]
    words: list[Child] = [tag("p", *stated(case, claim, medium)) for claim in own]
    if exhibit.is_evidence:
        known = case.meanings(case.grounds.plans, medium)
        meanings = case.meanings(case.grounds_of(exhibit).plans, medium)
        words.append(terms({name: meaning for name, meaning in meanings.items() if name not in known}))
        words.append(warnings(case.own_warnings(exhibit), medium))
    used = rings_behind(filter(None, [exhibit.subject, *exhibit.output.scores.values()]))
    rings = [
        ring_figure(undrawn_rings.pop(name), case.comments.meanings, medium)
        for name in list(undrawn_rings)
        if name in used
    ]
    has_title = bool(exhibit.shapes) and isinstance(exhibit.shapes[0], views.Title)
    shapes = [shape for shape in exhibit.shapes[has_title:] if not _repeats_a_finding(shape, exhibit)]
    drawn = drawn_view(shapes, medium, exhibit.output.scores)
    is_tree = any(isinstance(shape, views.Tree) for shape in exhibit.shapes)
    named = [label for finding in exhibit.findings for label in finding.nodes[:1]]
    if (
        is_tree
        and named
        and case.room.records
        and exhibit.subject
        and exhibit.subject.text in {each.text for each in explained_scores(case)}
    ):
        behind = f" opens the other shares too, and the {case.nouns.records} behind each."
        drawn.append(tag("p.aside.on-screen", "The page of ", medium.node(named[0]), behind))
    heading = tag(
        "div.heading", tag("p.eyebrow", exhibit.name), tag("h3", exhibit.title) if has_title else None, *words
    )
    return tag("section.exhibit", heading, *rings, *drawn, id=exhibit.anchor, data_name=exhibit.name, tabindex=-1)


def _repeats_a_finding(shape: views.Shape, exhibit: Exhibit) -> bool:
    """A terminal shows no findings, so a view may have a verdict as a line of its own."""
    if not isinstance(shape, views.Line | views.Note):
        return False
    text = shape.text if isinstance(shape, views.Note) else "".join(phrase.text for phrase in shape.phrases)
    said = (f"{each.claim} {each.example} {each.certainty}".replace("`", "") for each in exhibit.findings)
    return any(text.replace("`", "").strip() in " ".join(each.split()) for each in said)


def _entries(anchor: str, title: str, exhibits: Sequence[Exhibit]) -> Iterator[Element]:
    """The lines of one part in the table of contents."""
    yield tag("li.major", tag("a", title, href=f"#{anchor}"))
    for each in exhibits:
        yield tag("li", tag("a", tag("span.ordinal", str(each.number)), each.title, href=f"#{each.anchor}"))


def _document(title: str, *content: Child) -> str:
    script = asset(*_SCRIPTS)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # Even if some text did get through as markup, it could neither run nor fetch anything.
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        verbatim("style", asset(*_STYLES)),
    )
    body = tag("body.tacmm", *content, verbatim("script", script))
    return f"<!doctype html>\n{html(tag('html', head, body, lang='en'))}\n"
