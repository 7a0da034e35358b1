import math
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tacmm_lang import views
from tacmm_lang.output.report import pictures
from tacmm_lang.output.report.layer_records import DateSpan
from tacmm_lang.output.report.medium import Medium, in_words
from tacmm_lang.output.report.nodes.full_pages import Calendar
from tacmm_lang.output.report.pictures.axes import number_axis, rank_axis, seconds_of, time_axis

MEDIUM = Medium(views.Room(20, 20), is_report=True)
MOMENTS = st.datetimes(datetime(1, 2, 1), datetime(9999, 11, 30))


def marks(figure, style):
    return figure.findall(f".//svg/*[@class='{style}']")


def percent(mark, name):
    return float(mark.get(name).removesuffix("%"))


def ranges(axis, values, lows, highs, **more):
    shape = views.Ranges("T", "C", axis, ["a", "b"], values, lows, highs, ["", ""], ("dot", "band", "notch"), **more)
    return pictures.ranges(shape, MEDIUM)


def test_a_rank_stands_within_its_range():
    figure = ranges("rank", [1, 3], [1, 2], [1, 5])
    assert [percent(dot, "cx") for dot in marks(figure, "dot")] == [0, 50]
    assert [(percent(band, "x1"), percent(band, "x2")) for band in marks(figure, "band")] == [(0, 0), (25, 100)]


def test_a_threshold_runs_through_every_row_and_what_is_missing_is_not_drawn():
    figure = ranges("number", [10, math.nan], [0, math.nan], [5, 5], notches=[1, 2], threshold=(8, "line"))
    assert [percent(line, "x1") for line in marks(figure, "guess")] == [80, 80]
    assert [percent(line, "x1") for line in marks(figure, "notch")] == [10, 20]
    assert len(marks(figure, "dot")) == len(marks(figure, "band")) == 1


def test_a_rank_with_a_score_of_zero_is_left_blank():
    timeline = views.Timeline("s", ["2021", "2022", "2023"], ["a"], [[4, 0, math.nan]], [[1, 1, math.nan]])
    figure = pictures.ranks_over_periods(timeline, ["a", "b", "c"], MEDIUM)
    assert "also ranks 2 nodes with no row here: b and c." in "".join(figure.itertext())
    assert len(figure.findall(".//rect")) == 1 and "first in 1 of 3" in "".join(figure.itertext())


def test_known_cases_at_one_rank_make_one_dot_of_their_area():
    one, four = marks(pictures.known_ranks(views.KnownRanks({"s": [1, 5, 5, 5, 5]}, 5)), "case")
    assert (percent(one, "cx"), percent(four, "cx"), float(four.get("r")) / float(one.get("r"))) == (0, 100, 2)


def test_a_flow_counts_every_listed_chain_and_says_how_many_it_lacks():
    chains = [(f"s{number}", "hub", "end") for number in [0, *range(12)]]
    figure = pictures.chain_flow(views.Chains(["x", "y"], chains, [[None, None]] * 13, 99), MEDIUM)
    stops = [[list(box.itertext()) for box in stop] for stop in figure.findall(".//div[@class='stop']")]
    assert stops[0][0] == ["s0", "2"] and stops[0][-1] == ["5 others", "5"] and stops[1] == [["hub", "13"]]
    assert "first 13 of 99 chains" in "".join(figure.itertext())


def test_a_wrong_clock_is_left_out_of_the_picture_of_times():
    times = [["1970-01-01T00:00:00"], *([f"2024-03-{day % 28 + 1:02}T09:00:00"] for day in range(200))]
    figure = pictures.chain_times(views.Chains(["x"], [["a", "b"]] * 201, times, 201), MEDIUM)
    assert min(percent(dot, "cx") for dot in marks(figure, "dot")) < 5 and len(marks(figure, "dot")) == 200
    assert "leaves out 1 dated far" in "".join(figure.itertext())


@settings(max_examples=60)
@given(st.lists(st.floats(), max_size=3), st.integers(1, 10**9), MOMENTS, MOMENTS)
def test_every_axis_has_a_few_ticks_and_all_lie_on_it(values, rank, one, other):
    for axis in (number_axis(values), rank_axis(rank), time_axis(*sorted(map(seconds_of, (one, other))))):
        assert 1 <= len(axis.ticks) <= 12 and all(-1e-6 <= axis.at(value) <= 100 + 1e-6 for value, _ in axis.ticks)


@pytest.mark.parametrize(
    ("last", "unit", "first_period"),
    [
        ("2024-03-07T18:00", "hour", "6 Mar 2024, 00:00"),
        ("2024-04-01", "day", "6 Mar 2024"),
        ("2025-03-01", "week", "the week of 4 Mar 2024"),
        ("2030-01-01", "month", "March 2024"),
        ("2050-12-31", "year", "2024"),
    ],
)
def test_a_calendar_takes_the_shortest_unit_that_fits(last, unit, first_period):
    ends = np.array(["2024-03-06T09:00", last], dtype="datetime64[us]").astype(np.int64)
    calendar = Calendar([DateSpan(*ends.tolist(), *ends.tolist(), 0, 0, 2)])
    spelt, (bars, strays) = calendar.to_json(), calendar.counts(np.append(ends, 0))
    assert (spelt["unit"], spelt["periods"][0], strays) == (unit, first_period, 1)
    assert sum(count for _, count in bars) == 2 and bars[-1][0] < len(spelt["periods"])


def test_a_condition_is_put_in_words_but_its_texts_are_not():
    assert in_words('a=="x == y" and b >= 2') == 'a is "x == y" and b ≥ 2'
