"""The pictures of how sure a ranking is: under resampling, against chance, and on known cases."""

import math
import statistics
from collections import Counter
from xml.etree.ElementTree import Element

from tacmm_lang import views
from tacmm_lang.output.report.markup import tag
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.pictures.axes import number_axis, rank_axis
from tacmm_lang.output.report.pictures.strips import Strip, band, dot, figure, notch, strips
from tacmm_lang.views import numbers

_BAND_DEVIATIONS = 2
_LARGEST_RADIUS = 12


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


def rank_intervals(shape: views.RankIntervals, medium: Medium) -> Element:
    axis = rank_axis(max([*shape.highs, *shape.ranks], default=1))
    rows = []
    for node, rank, low, high in zip(shape.nodes, shape.ranks, shape.lows, shape.highs, strict=True):
        spread = f"stays at {low:,}" if low == high else f"{low:,} to {high:,}"
        rows.append(Strip([medium.node(node)], [band(axis, low, high), dot(axis, rank)], f"rank {rank:,} ({spread})"))
    keys = [("dot", "rank in the data"), ("band", "its range in 9 of 10 resamples")]
    caption = (
        "A resample draws the records anew at random, as if luck had gone a little differently. "
        "Where two ranges overlap, the order of those two is in doubt."
    )
    return figure("How firm each rank is", strips(rows, axis), keys, caption)


def against_chance(shape: views.AgainstChance, medium: Medium) -> Element | None:
    known = zip(shape.nodes, shape.observed, shape.means, shape.deviations, strict=True)
    cases = [case for case in known if all(map(math.isfinite, case[1:]))]
    if not cases:
        return None
    # A band stops at 0 unless some score is negative: nobody can send fewer than no messages.
    floor = 0 if all(min(observed, mean) >= 0 for _, observed, mean, _ in cases) else -math.inf
    bands = [
        (max(mean - _BAND_DEVIATIONS * deviation, floor), mean + _BAND_DEVIATIONS * deviation)
        for _, _, mean, deviation in cases
    ]
    axis = number_axis([*(end for ends in bands for end in ends), *(observed for _, observed, _, _ in cases)])
    rows = [
        Strip(
            [medium.node(node)],
            [band(axis, *ends, "chance"), notch(axis, mean), dot(axis, observed)],
            f"{numbers.number(observed, 3)} against {numbers.number(mean, 2)}",
        )
        for (node, observed, mean, _), ends in zip(cases, bands, strict=True)
    ]
    keys = [("dot", "observed"), ("notch", "average by chance"), ("chance", "usual range by chance")]
    caption = (
        f"The axis is “{shape.subject}”. Chance is what the same records give when they are shuffled, and its usual "
        "range is two standard deviations either way. A dot within its range is nothing out of the ordinary."
    )
    return figure("Observed against chance", strips(rows, axis), keys, caption)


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
