"""Draws a ring as a loop of steps, each with its plain reading."""

from xml.etree.ElementTree import Element

from tacmm_lang.interpreter.results import SolvedRing
from tacmm_lang.output.report.markup import tag
from tacmm_lang.semantics.read_aloud import passages


def ring_figure(solved: SolvedRing) -> Element:
    ring, steps = solved.ring, passages(solved.ring)
    stations = (
        tag("li", tag("b", step.target), tag("p", f"A{step.reading[1:]}."), tag("code", step.written)) for step in steps
    )
    facts = f", shift {ring.shift}; {solved.accuracy}."
    return tag(
        "div.ring",
        tag("h3", f"The ring {ring.name}"),
        tag("p.aside", "Each score rests on the next, and the last on the first. They are found together."),
        tag("ol.loop", *stations),
        tag("p.aside", "Canonical form ", tag("code", ring.cycle.text), facts),
    )
