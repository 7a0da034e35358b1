"""Draws the shapes of a view, rings and diagnostics as HTML, for the report and for a notebook."""

from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import assert_never
from xml.etree.ElementTree import Element

from tacmm_lang import views
from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.interpreter.results import SolvedRing
from tacmm_lang.output.report import pictures
from tacmm_lang.output.report.markup import Child, prose, tag
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.tables import opens_further, table
from tacmm_lang.semantics.read_aloud import passages
from tacmm_lang.views import numbers

_TAGS: dict[views.Tone, str] = {
    "plain": "span", "strong": "b", "faint": "span.aside", "remark": "span.aside", "code": "code", "good": "b.met",
    "bad": "b.missed",
}  # fmt: skip
_Plain = views.Title | views.Line | views.Note | views.Gap | views.Facts | views.Tree | views.Picture


def drawn_view(shapes: Sequence[views.Shape], medium: Medium, scores: Container[str] = ()) -> list[Child]:
    """Draws a view, with the pictures under each title before the tables: people would rather look at those first.

    `scores` are the names of the scenario's scores that it ranks by.
    """

    titles_so_far = accumulate(isinstance(shape, views.Title) for shape in shapes)
    places = [
        (part, not isinstance(shape, views.Title), not isinstance(shape, views.Picture | views.Timeline))
        for part, shape in zip(titles_so_far, shapes, strict=True)
    ]
    drawn: list[Child] = []
    opens_rest = False
    chain_count = next((shape.count for shape in shapes if isinstance(shape, views.Chains)), 0)
    for shape in (shapes[index] for index in sorted(range(len(shapes)), key=places.__getitem__)):
        if isinstance(shape, views.Grid):
            element, whole = table(shape, medium, is_score=bool(shape.ranking and shape.ranking.score in scores))
            opens_rest = opens_further(shape, medium)
            drawn.append(element)
            if whole and shape.entry_rows > 1 and whole < chain_count:
                once = f"A {medium.nouns.record} stands once for all its recipients"
                drawn.append(tag("p.aside", f"{once}, so the {chain_count:,} chains take {whole:,} entries."))
        elif isinstance(shape, views.Timeline):
            drawn.append(pictures.ranks_over_periods(shape, _ranked_nodes(shapes), medium))
        elif not (opens_rest and isinstance(shape, views.Note) and shape.tells_of_cut):
            drawn.append(_drawn(shape, medium))
    return drawn


def _ranked_nodes(shapes: Sequence[views.Shape]) -> list[str]:
    grids = (shape for shape in shapes if isinstance(shape, views.Grid))
    return list(dict.fromkeys(label for grid in grids if grid.ranking for label in grid.columns[grid.keys - 1].cells))


def ring_figure(solved: SolvedRing, comments: Mapping[str, str], medium: Medium) -> Element:
    """Draws a ring as a loop of its steps as they were written, each with its reading."""
    ring = solved.ring
    stations = []
    for step in passages(ring):
        comment = tag("span.aside", f" {comments[step.target]}") if step.target in comments else None
        reading = tag("p", f"A{medium.about_node(step.reading)[1:]}.")
        stations.append(tag("li", tag("code", step.written), comment, reading))
    facts = f", shift {ring.shift}; {solved.accuracy}."
    return tag(
        "div.ring",
        tag("h4", f"The ring {ring.name}"),
        tag("p.aside", "Each score rests on the next, and the last on the first. They are found together."),
        tag("ol.loop", *stations),
        tag("p.aside.quiet", "Canonical form ", tag("code", ring.cycle.text), facts),
    )


def warnings(diagnostics: Sequence[Diagnostic], medium: Medium) -> Element | None:
    """Draws the warnings that bear on a finding. Their hints are for the scenario's author, so they are folded away."""
    lines = []
    for place, each in enumerate(diagnostics):
        if any(each.message.endswith(earlier.message) for earlier in diagnostics[:place]):
            continue
        message = [*prose(medium.message(each.message)), tag("span.aside", _place(each, medium))]
        hint = tag("p.aside", *prose(medium.file(each.hint or "")))
        lines.append(tag("li", tag("details", tag("summary", *message), hint)) if each.hint else tag("li", *message))
    title = tag("p", tag("b", "Warning" if len(lines) == 1 else "Warnings"))
    return tag("div.remark.warning", title, tag("ul", *lines)) if lines else None


def _place(diagnostic: Diagnostic, medium: Medium) -> str | None:
    span = diagnostic.span
    return f" ({medium.file(span.file)}{f', line {span.line}' if span.line else ''})" if span else None


def remark(diagnostic: Diagnostic, medium: Medium) -> Element:
    """Draws a diagnostic with its hint and its place."""
    place = _place(diagnostic, medium)
    hint = tag("p.aside", *prose(medium.file(diagnostic.hint or "")), place) if diagnostic.hint or place else None
    message = tag("p", tag("b", f"{diagnostic.severity.capitalize()}: "), *prose(medium.message(diagnostic.message)))
    return tag(f"div.remark.{diagnostic.severity}", message, hint)


def _drawn(shape: _Plain, medium: Medium) -> Child:
    match shape:
        case views.Title():
            return tag("h3", shape.text)
        case views.Line():
            return tag("p", *(_phrase(phrase, medium) for phrase in shape.phrases))
        case views.Note():
            return tag("p.aside", *prose(medium.message(shape.text)))
        case views.Gap():
            return None
        case views.Facts():
            lines = (tag("li", tag("span.aside", f"{topic}: "), text) for topic, text in shape.entries)
            return tag("details.facts", tag("summary", medium.file(shape.title)), tag("ul", *lines))
        case views.Tree():
            return tag("div.together", *_tree(shape, medium))
        case views.Picture():
            return _picture(shape, medium)
    assert_never(shape)


def _picture(shape: views.Picture, medium: Medium) -> Child:
    match shape:
        case views.Ranges():
            return pictures.ranges(shape, medium)
        case views.KnownRanks():
            return pictures.known_ranks(shape)
        case views.Chains():
            return tag("div", pictures.chain_flow(shape, medium), pictures.chain_times(shape, medium))
    raise TypeError(f"The report cannot draw a {type(shape).__name__}.")


def _phrase(phrase: views.Phrase, medium: Medium) -> Element:
    if phrase.tone == "node":
        return medium.node(phrase.text)
    is_about_node = phrase.tone in ("faint", "remark")
    return tag(_TAGS[phrase.tone], medium.file(medium.about_node(phrase.text) if is_about_node else phrase.text))


def _tree(tree: views.Tree, medium: Medium) -> Iterator[Element]:
    yield from (tag("p", _phrase(each, medium)) for each in tree.remarks)
    if tree.branches:
        yield tag("ul.tree", *(_branch(branch, medium) for branch in tree.branches))


def _branch(branch: views.Branch, medium: Medium) -> Element:
    size: list[Child] = []
    if branch.share is not None:
        size = [tag("span.share.bar", numbers.percent(branch.share), style=f"--bar: {100 * branch.share:.0f}%"), " "]
    return tag(
        "li.shared" if size else "li",
        *size,
        *(_phrase(phrase, medium) for phrase in branch.label),
        *_tree(branch.below, medium),
    )
