"""The heaviest links of a table's first nodes, one drawing for each layer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import fmean
from xml.etree.ElementTree import Element

import numpy as np

from tacmm_lang.network import Labels, Layer
from tacmm_lang.output.report.markup import shortened, tag

TOP_NODES = 5
_LINKS_EACH = 4
_MOST_LAYERS = 12
_LINE = 17
_WIDTH = 520
_MIDDLE, _HALF_PILL, _REACH = _WIDTH / 2, 56, 150


@dataclass(frozen=True)
class _Side:
    """The links that come in, or those that go out."""

    title: str
    sign: int
    links: list[tuple[int, int, float]]
    """The place of a top node, its neighbour, and the weight."""
    counts: list[int]


def neighbourhood(top: Sequence[int], layers: Mapping[str, Layer], labels: Labels) -> Element | None:
    linked = {name: layer for name, layer in layers.items() if layer.present[list(top)].any()}
    if not linked:
        return None
    figures = (_figure(name, layer, top, labels) for name, layer in islice(linked.items(), _MOST_LAYERS))
    caption = f"The {_LINKS_EACH} heaviest links each way of the first nodes above. A thicker line is a heavier link."
    if len(linked) > _MOST_LAYERS:
        caption += f" Only {_MOST_LAYERS} of their {len(linked):,} layers are drawn."
    return tag("div", tag("h3", "Their links, layer by layer"), tag("p.aside", caption), tag("div.layers", *figures))


def _side(layer: Layer, top: Sequence[int], title: str, sign: int) -> _Side:
    rows = (layer.matrix[:, list(top)].T if sign < 0 else layer.matrix[list(top)]).tocoo()
    links, counts = [], []
    for place in range(len(top)):
        own = np.flatnonzero(rows.row == place)
        heaviest = own[np.lexsort((rows.col[own], -rows.data[own]))[:_LINKS_EACH]]
        links += [(place, int(rows.col[each]), float(rows.data[each])) for each in heaviest]
        counts.append(len(own))
    return _Side(title, sign, links, counts)


def _figure(name: str, layer: Layer, top: Sequence[int], labels: Labels) -> Element:
    ways = [("in", -1), ("out", 1)] if layer.directed else [("linked", 1)]
    sides = [_side(layer, top, *way) for way in ways]
    height = max(42 * len(top), *(_LINE * len({link[1] for link in side.links}) for side in sides))
    levels = [(place + 0.5) * height / len(top) for place in range(len(top))]
    heaviest = max(link[2] for side in sides for link in side.links)
    drawing = tag("svg", viewBox=f"0 0 {_WIDTH} {height}", role="img", aria_label=f"Links in {name}")
    for side in sides:
        drawing.extend(_drawn_side(side, levels, height, heaviest, labels, layer.directed))
    for place, (label, level) in enumerate(zip(labels.take(top), levels, strict=True)):
        counts = ", ".join(f"{side.counts[place]:,} {side.title}" for side in sides)
        drawing.extend(
            [
                tag("rect.ranking", x=_MIDDLE - _HALF_PILL, y=level - 17, width=2 * _HALF_PILL, height=34, rx=8),
                tag("text.ranking", shortened(label, 14), tag("title", label), x=_MIDDLE, y=level - 6),
                tag("text.counts", counts, x=_MIDDLE, y=level + 9),
            ]
        )
    return tag("figure", tag("figcaption", name), drawing)


def _drawn_side(
    side: _Side, levels: Sequence[float], height: float, heaviest: float, labels: Labels, directed: bool
) -> Iterator[Element]:
    pulls: dict[int, list[int]] = {}
    for place, neighbour, _ in side.links:
        pulls.setdefault(neighbour, []).append(place)
    # Each neighbour sits near those it is linked to, so that few lines cross.
    order = sorted(pulls, key=lambda neighbour: fmean(pulls[neighbour]))
    own_levels = {neighbour: (row + 0.5) * height / len(order) for row, neighbour in enumerate(order)}
    near, far = _MIDDLE + side.sign * _HALF_PILL, _MIDDLE + side.sign * _REACH
    for place, neighbour, weight in side.links:
        bend, start, end = (near + far) / 2, levels[place], own_levels[neighbour]
        curve = f"M{near} {start:.1f}C{bend} {start:.1f} {bend} {end:.1f} {far} {end:.1f}"
        yield tag("path.link", tag("title", f"weight {weight:g}"), d=curve, stroke_width=0.8 + 3 * (weight / heaviest))
    for neighbour, level in own_levels.items():
        label, anchor = labels[neighbour], "end" if side.sign < 0 else "start"
        if directed:
            yield tag("path.arrow", d="M4 0L-4 4L-4 -4Z", transform=f"translate({far} {level:.1f})")
        yield tag("text", shortened(label, 16), tag("title", label), x=far + 8 * side.sign, y=level, text_anchor=anchor)
