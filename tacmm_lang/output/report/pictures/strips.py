"""The frame that most pictures share: rows of marks over one axis, each with a name and a few words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from tacmm_lang.output.report.markup import Child, tag
from tacmm_lang.output.report.pictures.axes import Axis


@dataclass(frozen=True)
class Strip:
    name: Sequence[Child]
    marks: Sequence[Element]
    reading: str
    """What the marks say, in words. A screen reader has only this."""


def figure(title: str, drawing: Element, keys: Iterable[tuple[str, str]], *caption: Child) -> Element:
    """Frames a drawing. Each of `keys` is the style of a mark, and what that mark means."""
    legend = (tag("span.key", tag(f"i.{style}"), meaning) for style, meaning in keys)
    return tag("figure", tag("figcaption", tag("b", title), *legend), drawing, tag("p.aside", *caption))


def strips(rows: Sequence[Strip], axis: Axis, style: str = "", *, ruled: bool = True) -> Element:
    drawing = tag(f"div.strips.{style}".rstrip("."))
    places = [axis.percent(value) for value, _ in axis.ticks]
    for row in rows:
        rules = [tag("line.rule", x1=x, x2=x, y2="100%") for x in places] if ruled else []
        track = tag("div.track", tag("svg", *rules, *row.marks, aria_hidden="true"))
        drawing.extend([tag("div.name", *row.name), track, tag("div.reading", row.reading)])
    ticks = (tag("span", text, style=f"left: {x}") for x, (_, text) in zip(places, axis.ticks, strict=True))
    drawing.append(tag("div.ticks", *ticks, aria_hidden="true"))
    return drawing


def dot(axis: Axis, value: float, style: str = "dot", radius: float = 5) -> Element:
    return tag(f"circle.{style}", cx=axis.percent(value), cy="50%", r=radius)


def band(axis: Axis, low: float, high: float, style: str = "band") -> Element:
    return tag(f"line.{style}", x1=axis.percent(low), x2=axis.percent(high), y1="50%", y2="50%")


def notch(axis: Axis, value: float, style: str = "notch") -> Element:
    return tag(f"line.{style}", x1=axis.percent(value), x2=axis.percent(value), y1="15%", y2="85%")
