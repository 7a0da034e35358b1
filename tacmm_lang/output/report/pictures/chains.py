"""The pictures of chains of records: who passes to whom, and when."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import compress, pairwise
from xml.etree.ElementTree import Element

import numpy as np

from tacmm_lang import views
from tacmm_lang.common.wording import counted
from tacmm_lang.network.times import SECOND, Times, stray_times
from tacmm_lang.output.report.markup import Child, tag
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.pictures.axes import Axis, seconds_of, time_axis
from tacmm_lang.output.report.pictures.strips import Strip, band, dot, figure, strips

_MOST_NAMES_IN_A_COLUMN = 8
_MOST_ROUTES = 12
_THICKEST_LINE = 16


def chain_flow(shape: views.Chains, medium: Medium) -> Element | None:
    """Draws a column of names for each stop of the chains, and between two columns the lines of one layer."""
    if not shape.nodes:
        return None
    stops = [_Stop(labels) for labels in zip(*shape.nodes, strict=True)]
    links = [Counter(zip(before.rows, after.rows, strict=True)) for before, after in pairwise(stops)]
    busiest = max(count for each in links for count in each.values())
    drawing = tag("div.flow", stops[0].drawn(medium), style=f"--layers: {len(shape.layers)}")
    for layer, counts, (before, after) in zip(shape.layers, links, pairwise(stops), strict=True):
        lines = (
            tag(
                "path",
                tag("title", counted(count, _noun(shape))),
                d=f"M0 {before.level(start)}C50 {before.level(start)} 50 {after.level(end)} 100 {after.level(end)}",
                stroke_width=max(_THICKEST_LINE * count / max(busiest, 4), 1),
            )
            for (start, end), count in counts.items()
        )
        curves = tag("svg", *lines, viewBox="0 0 100 100", preserveAspectRatio="none", aria_hidden="true")
        drawing.extend([tag("div.layer", layer), tag("div.lines", curves), after.drawn(medium)])
    caption = f"{_coverage(shape)} A number counts the {_noun(shape)}s at that name."
    return figure(
        "From layer to layer", drawing, (), caption, tag("span.about-lines", " A thicker line is more of them.")
    )


def chain_times(shape: views.Chains, medium: Medium) -> Element | None:
    """Draws a row for each route, with a mark at the time of each record."""
    routes: dict[tuple[str, ...], list[list[float]]] = {}
    every = [[seconds_of(datetime.fromisoformat(time)) for time in times if time] for times in shape.times]
    dated = [(nodes, seconds) for nodes, seconds in zip(shape.nodes, every, strict=True) if seconds]
    if not dated:
        return None
    # One wrong clock would squeeze all other marks into a corner.
    is_stray = stray_times(Times(np.array([seconds[0] * SECOND for _, seconds in dated], dtype=np.int64)))
    for nodes, seconds in compress(dated, ~is_stray):
        routes.setdefault(tuple(nodes), []).append(seconds)
    busiest = sorted(routes, key=lambda route: -len(routes[route]))[:_MOST_ROUTES]
    chains = [chain for route in routes.values() for chain in route]
    every_time = [time for chain in chains for time in chain]
    axis = time_axis(min(every_time), max(every_time))
    noun = _noun(shape)
    rows = [
        Strip(_route(route, medium), list(_marks(routes[route], axis)), counted(len(routes[route]), noun))
        for route in sorted(busiest, key=lambda route: min(routes[route]))
    ]
    if len(routes) > len(busiest):
        rows.insert(0, Strip([tag("b", "All routes")], list(_marks(chains, axis)), counted(len(chains), noun)))
    timed = [layer for place, layer in enumerate(shape.layers) if any(times[place] for times in shape.times)]
    keys = (
        [("dot", timed[0])]
        if len(timed) == 1
        else [("ring", f"starts, in {timed[0]}"), ("end", f"ends, in {timed[-1]}")]
    )
    caption = _coverage(shape)
    if strays := int(is_stray.sum()):
        caption += f" It leaves out {strays:,} dated far from the rest."
    if len(routes) > len(busiest):
        caption += f" Of the {len(routes):,} routes, the {len(busiest)} busiest have a row of their own."
    return figure("When it happened", strips(rows, axis, "routes"), keys, caption)


class _Stop:
    """One column of the flow: the names that stand at one place of the chains. The rarest share the last row."""

    def __init__(self, labels: Sequence[str]) -> None:
        counts = Counter(labels)
        fits = len(counts) <= _MOST_NAMES_IN_A_COLUMN
        self._named = counts.most_common(None if fits else _MOST_NAMES_IN_A_COLUMN - 1)
        self._others = len(counts) - len(self._named)
        places = {label: row for row, (label, _) in enumerate(self._named)}
        self.rows = [places.get(label, len(places)) for label in labels]
        """The row of each chain."""

    def level(self, row: int) -> str:
        """The middle of a row, from 0 at the top to 100. The style sheet makes all rows equally high."""
        return f"{100 * (row + 0.5) / (len(self._named) + bool(self._others)):.2f}"

    def drawn(self, medium: Medium) -> Element:
        boxes = [tag("div", medium.node(label), tag("span.aside", f"{count:,}")) for label, count in self._named]
        if self._others:
            chains = tag("span.aside", f"{self.rows.count(len(self._named)):,}")
            boxes.append(tag("div.others", tag("span", counted(self._others, "other")), chains))
        return tag("div.stop", *boxes)


def _noun(shape: views.Chains) -> str:
    return "chain" if len(shape.layers) > 1 else "link"


def _coverage(shape: views.Chains) -> str:
    if len(shape.nodes) == shape.count:
        return f"Drawn from every {_noun(shape)} that was found."
    return f"Drawn from the first {len(shape.nodes):,} of {counted(shape.count, _noun(shape))}."


def _route(labels: Sequence[str], medium: Medium) -> list[Child]:
    parts: list[Child] = [medium.node(labels[0])]
    for label in labels[1:]:
        parts += ["\xa0→ ", medium.node(label)]
    return parts


def _marks(chains: Sequence[Sequence[float]], axis: Axis) -> Iterator[Element]:
    """A ring where each chain starts and a dot where it ends, so that both show when they fall together."""
    for times in chains:
        if len(times) == 1:
            yield dot(axis, times[0], radius=3.5)
        else:
            yield from (band(axis, times[0], times[-1], "wait"), dot(axis, times[0], "ring"))
            yield dot(axis, times[-1], "end", radius=2.8)
