import math

import pytest

from tacmm_lang.experiments.summary import summarise


def test_the_interval_is_students_over_the_defined_repeats():
    rows = [{"size": 8, "x": value} for value in (1, 2, math.nan, 3, 4, 5)] + [{"size": 9, "x": 7}, {"size": 10}]
    five, one, none = summarise(rows, ["size"], ["x"])
    margin = 2.776445 * math.sqrt(2.5 / 5)  # From a table of t, with four degrees of freedom.
    assert five == pytest.approx({"size": 8, "x": 3, "x_low": 3 - margin, "x_high": 3 + margin, "x_count": 5})
    assert (one["x"], none["x_count"]) == (7, 0)
    assert math.isnan(one["x_low"])
    assert math.isnan(none["x"])
