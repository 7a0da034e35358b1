"""Puts the report's page together: the opening first, then the evidence, and the method last."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

from tacmm_lang import views
from tacmm_lang.interpreter.results import Results
from tacmm_lang.output.report.appendix import left_out, method
from tacmm_lang.output.report.case import Case, Exhibit
from tacmm_lang.output.report.exhibits import drawn_exhibit
from tacmm_lang.output.report.markup import Child, asset, data_block, html, tag, verbatim
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.nodes import node_pages
from tacmm_lang.output.report.opening import glossary, opening, other_findings, topic
from tacmm_lang.output.report.privacy import privacy_notice
from tacmm_lang.semantics.context import shown

MOST_ROWS = 250_000
_STYLES = ("page.css", "pictures.css", "nodes.css")
_SCRIPTS = ("elements.js", "tables.js", "records.js", "nodes.js", "page.js")
_WITHOUT_SCRIPTS = "This viewer runs no scripts, so names do not open and tables show only their first rows."


def page(results: Results, records: bool) -> str:
    folders = [Path(shown(results.source.folder)), Path(results.source.name).parent]
    medium = Medium(views.Room(MOST_ROWS, MOST_ROWS, records), is_report=True, folders=folders)
    case = Case(results, medium.room)
    evidence = [exhibit for exhibit in case.exhibits if exhibit.is_evidence]
    checks = [exhibit for exhibit in case.exhibits if not exhibit.is_evidence]

    # The nodes' pages come after all that can name a node, since only named nodes get one.
    first_page: list[Child] = list(opening(case, medium))
    also_found = other_findings(case, medium)
    drawn_evidence, drawn_checks = (
        [drawn_exhibit(case, each, medium) for each in group] for group in (evidence, checks)
    )
    pages = node_pages(case, medium)
    has_chains = any(isinstance(shape, views.Chains) and shape.count for each in evidence for shape in each.shapes)
    has_records = bool(pages.pool.count) or has_chains
    privacy = privacy_notice(list(pages.pool.columns), allows_records=records, has_records=has_records)
    first_page += [topic("Privacy", privacy), also_found, glossary(case, medium)]

    parts: dict[str, tuple[str, Sequence[Child], Sequence[Exhibit]]] = {
        "evidence": ("The evidence", drawn_evidence, evidence),
        "checks": ("Checks on the data and the method", drawn_checks, checks),
        "left-out": ("What this report leaves out", list(left_out(case, pages, medium)), []),
        "method": ("How it was made", list(method(case, medium)), []),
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
