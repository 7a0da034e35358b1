"""The picture of ranks from period to period: a row of cells for each node, darker where it ranks higher."""

import math
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from tacmm_lang import views
from tacmm_lang.common.wording import listed
from tacmm_lang.output.report.markup import tag
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.pictures.axes import Axis
from tacmm_lang.output.report.pictures.strips import Strip, figure, strips
from tacmm_lang.views import numbers

_SHADES = (("first", 1, "rank 1"), ("near", 3, "2 or 3"), ("high", 10, "4 to 10"), ("low", math.inf, "lower"))
"""Each shade's style, the last rank that it stands for, and its key."""
_MOST_SHARING = 5
_DIGITS_ACROSS = 48
_LETTERS_ACROSS = 60
_MOST_CELLS_SET_APART = 120


def ranks_over_periods(shape: views.Timeline, ranked: Sequence[str], medium: Medium) -> Element:
    """`ranked` are the nodes in the table beside it. The caption names those that have no row."""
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
        rows.append(Strip([medium.node(node)], list(_cells(shape.periods, scores, earned, axis)), reading))
    caption = (
        f"Ranks by {shape.subject}, worked out anew for each period from {shape.periods[0]} to {shape.periods[-1]}. "
        f"A blank is a score of 0, a rank that more than {_MOST_SHARING} share, or one far down. "
        f"Periods without {medium.nouns.records} are left out."
    )
    if missing := [label for label in ranked if label not in shape.nodes]:
        others = f"{medium.nouns.count_nodes(len(missing))} with no row here"
        caption += f" The table also ranks {others}: {listed(missing)}."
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
