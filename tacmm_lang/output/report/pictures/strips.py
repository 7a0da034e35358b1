"""The pictures that are rows of marks over one axis: ranges, known cases, and ranks from period to period."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from tacmm_lang import views
from tacmm_lang.common.wording import listed
from tacmm_lang.output.report.markup import Child, tag
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.pictures.axes import Axis, number_axis, rank_axis
from tacmm_lang.views import numbers

_LARGEST_RADIUS = 12
_SHADES = (("first", 1, "rank 1"), ("near", 3, "2 or 3"), ("high", 10, "4 to 10"), ("low", math.inf, "lower"))
"""Each shade's style, the last rank that it stands for, and its key."""
_MOST_SHARING = 5
_DIGITS_ACROSS = 48
_LETTERS_ACROSS = 60
_MOST_CELLS_SET_APART = 120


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


def ranges(shape: views.Ranges, medium: Medium) -> Element | None:
    if not shape.nodes:
        return None
    notches = shape.notches or [math.nan] * len(shape.nodes)
    threshold = shape.threshold[0] if shape.threshold else math.nan
    drawn = list(filter(math.isfinite, [*shape.values, *shape.lows, *shape.highs, *notches, threshold]))
    axis = rank_axis(max(drawn, default=1)) if shape.axis == "rank" else number_axis(drawn)
    rows = []
    cases = zip(shape.nodes, shape.values, shape.lows, shape.highs, notches, shape.readings, strict=True)
    for node, value, low, high, second, reading in cases:
        marks = [band(axis, low, high)] if math.isfinite(low) and math.isfinite(high) else []
        lines = {"notch": second, "guess": threshold}
        marks += [notch(axis, at, style) for style, at in lines.items() if math.isfinite(at)]
        marks += [dot(axis, value)] if math.isfinite(value) else []
        rows.append(Strip([medium.node(node)], marks, reading))
    keys = [key for key in zip(("dot", "band", "notch"), shape.legend, strict=False) if key[1]]
    if shape.threshold and math.isfinite(threshold):
        keys.append(("guess", shape.threshold[1]))
    return figure(shape.title, strips(rows, axis), keys, shape.caption)


def known_ranks(shape: views.KnownRanks) -> Element:
    axis, guess = rank_axis(shape.places), (shape.places + 1) / 2
    rows = []
    for score, ranks in shape.ranks.items():
        # Cases that would hide each other make one larger dot.
        spots = Counter(round(axis.at(rank)) for rank in ranks)
        scale = min(4, _LARGEST_RADIUS / math.sqrt(max(spots.values())))
        dots = [
            tag("circle.case", cx=f"{spot}%", cy="50%", r=max(scale * math.sqrt(count), 1.5))
            for spot, count in sorted(spots.items())
        ]
        median = statistics.median(ranks)
        marks = [notch(axis, guess, "guess"), *dots, notch(axis, median)]
        rows.append(Strip([score], marks, f"half at {median:,g} or better"))
    keys = [("case", "known cases"), ("notch", "their middle rank"), ("guess", "what guessing gives")]
    caption = (
        f"The axis is the rank that a score gives each known case, out of {shape.places:,}. "
        "Further left is better, and a larger dot is more cases."
    )
    return figure("Where the known cases rank", strips(rows, axis, "tall"), keys, caption)


def ranks_over_periods(shape: views.Timeline, ranked: Sequence[str], medium: Medium) -> Element:
    """`ranked` are the nodes in the table beside it, and none if it ranks groups."""
    count = len(shape.periods)
    step = math.ceil(count * (max(map(len, shape.periods)) + 2) / _LETTERS_ACROSS)
    axis = Axis(0, count, [(place + 0.5, shape.periods[place]) for place in range(0, count, step)])
    rows = []
    sharing = shape.sharing or [[1] * count] * len(shape.nodes)
    for node, scores, ranks, holders in zip(shape.nodes, shape.scores, shape.ranks, sharing, strict=True):
        # In a quiet period, all who did nothing share a rank that would look high.
        earned = [
            rank if score and held <= _MOST_SHARING else math.nan
            for score, rank, held in zip(scores, ranks, holders, strict=True)
        ]
        wins = sum(rank == held == 1 for rank, held in zip(earned, holders, strict=True))
        reading = f"first in {wins:,} of {count:,}" if wins else _best(earned)
        if wins and (ties := earned.count(1) - wins):
            reading += f", level in {ties:,}"
        rows.append(
            Strip([medium.node(node) if ranked else node], list(_cells(shape.periods, scores, earned, axis)), reading)
        )
    caption = (
        f"Ranks by {shape.subject}, worked out anew for each period from {shape.periods[0]} to {shape.periods[-1]}. "
        f"A blank is a score of 0, a rank that more than {_MOST_SHARING} share, or one far down. "
        f"Periods without {medium.nouns.records} are left out."
    )
    if missing := [label for label in ranked if label not in shape.nodes]:
        others = f"{medium.nouns.count_nodes(len(missing))} with no row here"
        caption += f" The table also ranks {others}: {listed(missing)}."
    elif shape.left_out and not ranked:
        caption += f" The table also ranks {shape.left_out:,} with no row here."
    keys = [(style, meaning) for style, _, meaning in _SHADES]
    return figure("Ranks from period to period", strips(rows, axis, "periods", ruled=False), keys, caption)


def _best(ranks: Sequence[float]) -> str:
    held = [rank for rank in ranks if not math.isnan(rank)]
    return f"at best {min(held):,.0f}" if held else ""


def _cells(periods: Sequence[str], scores: Sequence[float], ranks: Sequence[float], axis: Axis) -> Iterator[Element]:
    margin = 0.04 if len(periods) <= _MOST_CELLS_SET_APART else 0
    for place, (period, score, rank) in enumerate(zip(periods, scores, ranks, strict=True)):
        if math.isnan(rank):
            continue
        style = next(style for style, last, _ in _SHADES if rank <= last)
        tip = tag("title", f"{period}: rank {rank:,.0f}, with {numbers.number(score)}")
        width = f"{axis.at(1 - 2 * margin):.3f}%"
        yield tag(f"rect.{style}", tip, x=axis.percent(place + margin), width=width, y="6%", height="88%")
        if len(text := f"{rank:.0f}") * len(periods) <= _DIGITS_ACROSS:
            yield tag(f"text.on-{style}", text, x=axis.percent(place + 0.5), y="50%")
