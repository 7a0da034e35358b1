import math
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import weightedtau

from tacmm_lang.measures.agreement import top_overlap, weighted_tau


def tau_by_definition(a, b):
    def ranked_by(first, second):
        order = sorted(range(len(a)), key=lambda node: (-first[node], -second[node]))
        weight = {node: 1 / (place + 1) for place, node in enumerate(order)}

        def product(x, y):
            pairs = combinations(order, 2)
            return sum(np.sign(x[i] - x[j]) * np.sign(y[i] - y[j]) * (weight[i] + weight[j]) for i, j in pairs)

        return product(a, b) / math.sqrt(product(a, a) * product(b, b))

    return (ranked_by(a, b) + ranked_by(b, a)) / 2


@pytest.mark.parametrize("seed", range(5))
def test_weighted_tau_meets_its_definition_with_ties(seed):
    a, b = np.random.default_rng(seed).integers(0, 8, (2, 25)).astype(float)
    assert weighted_tau(a, b) == pytest.approx(tau_by_definition(a, b))
    assert weighted_tau(a, 3 * a) == 1
    assert weighted_tau(a, -a) == pytest.approx(-1)


@pytest.mark.parametrize(("size", "levels"), [(2, 10**9), (64, 3), (65, 10**9), (3000, 200)])
def test_weighted_tau_agrees_with_scipy(size, levels):
    a, noise = np.random.default_rng(size).integers(0, levels, (2, size)).astype(float)
    assert weighted_tau(a, a + noise) == pytest.approx(weightedtau(a, a + noise).statistic, abs=1e-12)


def test_weighted_tau_leaves_out_missing_values():
    a, b = np.array([1, np.nan, 3, 2, 5, np.inf]), np.array([2, 9, 1, np.nan, 4, 3.0])
    assert weighted_tau(a, b) == pytest.approx(tau_by_definition([1, 3, 5, 6], [2, 1, 4, 3]))


@pytest.mark.parametrize("values", [[], [1], [2, 2, 2], [np.nan, 1, np.nan]])
def test_weighted_tau_without_an_order_is_undefined(values):
    assert math.isnan(weighted_tau(np.array(values, dtype=float), np.arange(len(values), dtype=float)))


@pytest.mark.parametrize(
    ("a", "b", "share"),
    [
        ([5, 4, 3, 2, 1], [5, 1, 4, 2, 3], 1 / 2),
        ([5, 4, 3, 2, 1], [1, 2, 3, 4, 5], 0),
        ([5, 1, 1, 1, 1], [5, 4, 3, 2, 1], (1 + 1 / 4) / 2),
        ([1, 1, 1], [7, 7, 7], 1),
        ([np.nan, np.nan, 1], [3, 1, 2], 1 / 2),
        ([3], [4], 1),
    ],
)
def test_top_overlap(a, b, share):
    a, b = np.array(a, dtype=float), np.array(b, dtype=float)
    assert top_overlap(a, b, 2) == top_overlap(b[::-1], a[::-1], 2) == share


def test_top_overlap_of_nothing_is_undefined():
    assert math.isnan(top_overlap(np.array([np.nan]), np.array([np.nan])))
