"""Draws the view of each output as HTML. A notebook shows these too."""

from collections.abc import Callable, Iterator, Sequence
from typing import assert_never
from xml.etree.ElementTree import Element

from tacmm_lang import views
from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.output.report.markup import Child, prose, tag
from tacmm_lang.statements.base import Output
from tacmm_lang.views import numbers

TableMaker = Callable[[views.Grid], Element]

_TAGS: dict[views.Tone, str] = {
    "plain": "span", "strong": "b", "faint": "span.aside", "remark": "span.aside", "code": "code", "good": "b.met",
    "bad": "b.missed", "node": "bdi",
}  # fmt: skip


def section(output: Output, make_table: TableMaker, room: views.Room) -> Element:
    return tag(f"section.{output.kind}", *(_drawn(shape, make_table) for shape in output.view(room)))


def remarks(diagnostics: Sequence[Diagnostic]) -> Iterator[Element]:
    for each in diagnostics:
        span = each.span
        place = f" ({span.file}{f', line {span.line}' if span.line else ''})" if span else None
        hint = tag("p.aside", *prose(each.hint or ""), place) if each.hint or place else None
        yield tag(f"div.remark.{each.severity}", tag("p", tag("b", f"{each.severity}: "), *prose(each.message)), hint)


def _drawn(shape: views.Shape, make_table: TableMaker) -> Child:
    match shape:
        case views.Title():
            return tag("h2", shape.text)
        case views.Line():
            return tag("p", *map(_phrase, shape.phrases))
        case views.Note():
            return tag("p.aside", *prose(shape.text))
        case views.Facts():
            lines = (tag("li", tag("span.aside", f"{topic}: "), text) for topic, text in shape.entries)
            return tag("details", tag("summary", shape.title), tag("ul", *lines))
        case views.Grid():
            return make_table(shape)
        case views.Tree():
            return tag("div", *_tree(shape))
        case views.Gap() | views.Timeline() | views.RankIntervals() | views.AgainstChance():
            return None
        case views.KnownRanks() | views.Chains():
            return None
    assert_never(shape)


def _phrase(phrase: views.Phrase) -> Element:
    return tag(_TAGS[phrase.tone], phrase.text)


def _tree(tree: views.Tree) -> Iterator[Element]:
    yield from (tag("p", _phrase(remark)) for remark in tree.remarks)
    if tree.branches:
        yield tag("ul.tree", *map(_branch, tree.branches))


def _branch(branch: views.Branch) -> Element:
    size: list[Child] = []
    if branch.share is not None:
        size = [tag("span.share.bar", numbers.percent(branch.share), style=f"--bar: {100 * branch.share:.0f}%"), " "]
    return tag("li", *size, *map(_phrase, branch.label), *_tree(branch.below))
