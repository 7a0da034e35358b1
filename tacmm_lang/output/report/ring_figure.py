"""A ring as a drawing, beside its plain reading."""

import cmath
import math
from xml.etree.ElementTree import Element

from tacmm_lang.output.report.markup import shortened, tag
from tacmm_lang.runtime.results import SolvedRing
from tacmm_lang.semantics.reading import Passage, passages

_RADIUS = 105
_LETTER_WIDTH = 7.6
_MOST_NAMED = 8


def ring_figure(solved: SolvedRing) -> Element:
    ring, steps = solved.ring, passages(solved.ring)
    reading = (tag("li", step.reading[0].upper() + step.reading[1:] + ".", tag("code", step.written)) for step in steps)
    facts = f", shift {ring.shift}; {solved.accuracy}."
    return tag(
        "section.ring",
        tag("h2", f"The ring {ring.name}"),
        tag("div.beside", _drawing(ring.name, steps), tag("ol.steps", *reading)),
        tag("p.aside", "Arrows show where score flows. Canonical form ", tag("code", ring.cycle.text), facts),
    )


def _drawing(name: str, steps: tuple[Passage, ...]) -> Element:
    turn = 2 * math.pi / len(steps)
    drawing = tag("svg", tag("circle.track", r=_RADIUS), viewBox="-175 -130 350 260", role="img", aria_label=name)
    for place, step in enumerate(steps):
        angle = -math.pi / 2 + place * turn
        at = cmath.rect(_RADIUS, angle)
        if len(steps) > _MOST_NAMED:
            drawing.append(tag("circle.badge", tag("title", step.written), cx=at.real, cy=at.imag, r=4))
            continue
        text = shortened(step.target, 16 if len(steps) <= 6 else 8)
        width = 22 + _LETTER_WIDTH * len(text)
        middle = angle + turn / 2
        arrow, number = cmath.rect(_RADIUS, middle), cmath.rect(_RADIUS - 26, middle)
        placed = f"translate({arrow.real:.1f} {arrow.imag:.1f}) rotate({math.degrees(middle) - 90:.1f})"
        drawing.extend(
            [
                tag("path.arrow", d="M8 0L-7 7L-7 -7Z", transform=placed),
                tag("circle.badge", tag("title", step.written), cx=number.real, cy=number.imag, r=10),
                tag("text.numeral", str(place + 1), x=number.real, y=number.imag),
                tag("rect.ranking", x=at.real - width / 2, y=at.imag - 14, width=width, height=28, rx=14),
                tag("text.ranking", text, x=at.real, y=at.imag),
            ]
        )
    return drawing
