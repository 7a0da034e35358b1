from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tacmm_lang.measures.ties import merge_ties


def groups(values, error):
    return np.unique(merge_ties(np.array(values, dtype=float), error), return_inverse=True)[1].tolist()


@pytest.mark.parametrize(
    ("values", "error", "expected"),
    [
        ([0.1 + 0.2, 0.3, 0.4], 0, [0, 0, 1]),
        ([1, 1 + 1e-12, 1 + 1e-10], 1e-12, [0, 0, 1]),
        ([1, 1 + 1e-8], 0.5, [0, 1]),
        ([0, 1e-30, 2e-30, 1, -1e-30], 1e-12, [1, 2, 2, 3, 0]),
        ([1e-30, 2e-30, 1], np.array([1e-40, 1e-40, 1e-10]), [0, 1, 2]),
        ([1, 1 + 1e-13, 1 + 20e-13, 1 + 21e-13], 1e-12, [0, 0, 1, 1]),
        ([1, 1, 1 + 1e-12], np.array([0, 1e-10, 0]), [0, 0, 1]),
        ([-1.7e308, 1.7e308, 1.79e308], np.inf, [0, 1, 2]),
        ([], 0, []),
    ],
)
def test_groups(values, error, expected):
    assert groups(values, error) == expected


def test_missing_and_infinite_values_stay():
    values = np.array([np.nan, np.inf, 1, -np.inf, 2])
    np.testing.assert_array_equal(merge_ties(values, np.array([np.nan, 0, np.nan, 0, 1])), values)


def test_a_long_chain_does_not_become_one_tie():
    values = 1 + np.cumsum(np.random.default_rng(0).random(100_000)) * 1e-13
    assert np.abs(merge_ties(values, 1e-12) - values).max() < 2.01e-12


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 60), st.integers(0, 8)), min_size=1, max_size=20))
def test_a_group_is_within_its_errors_whatever_the_order(nodes):
    steps, slack = np.array(nodes).T
    values, error = 1 + steps * 2.0**-40, slack * 2.0**-40
    merged = merge_ties(values, error)
    assert merge_ties(values[::-1], error[::-1]).tolist() == merged[::-1].tolist()
    assert set(merged) <= set(values)
    for i, j in combinations(np.argsort(values), 2):
        assert merged[i] <= merged[j]
        assert merged[i] == merged[j] or values[i] != values[j]
        assert merged[i] != merged[j] or steps[j] - steps[i] <= slack[i] + slack[j]
