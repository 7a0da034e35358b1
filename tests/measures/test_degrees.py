import numpy as np
import pytest

from tests.measures.graphs import layer, random_layer, values

ONE_LAYER = ["indegree", "outdegree", "instrength", "outstrength", "salsa_authorities", "salsa_hubs", "closeness"]


def test_degrees_count_and_strengths_weigh():
    matrix = layer(4, (0, 1, 2.5), (0, 2, 1), (2, 1, 4), (2, 2, 3))
    assert values("outdegree", matrix).tolist() == [2, 0, 2, 0]
    assert values("indegree", matrix).tolist() == [0, 2, 2, 0]
    assert values("outstrength", matrix).tolist() == [3.5, 0, 7, 0]
    assert values("instrength", matrix).tolist() == [0, 6.5, 4, 0]


@pytest.mark.parametrize("name", ONE_LAYER)
@pytest.mark.parametrize("size", [0, 1, 3])
def test_a_layer_with_no_edge_scores_zero(name, size):
    assert values(name, layer(size)).tolist() == [0] * size


@pytest.mark.parametrize(("heavy", "light"), [(1, 1), (1e308, 1e-320)])
def test_salsa_shares_by_component(heavy, light):
    matrix = layer(6, (0, 3, heavy), (0, 4, heavy), (1, 4, heavy), (2, 5, light))
    assert values("salsa_authorities", matrix) == pytest.approx([0, 0, 0, 2 / 9, 4 / 9, 1 / 3])
    assert values("salsa_hubs", matrix) == pytest.approx([4 / 9, 2 / 9, 1 / 3, 0, 0, 0])


@pytest.mark.parametrize("seed", range(4))
def test_salsa_is_where_the_back_and_forth_walk_settles(seed):
    dense = random_layer(25, 0.05, seed).toarray()
    back, forth = (rows / np.maximum(rows.sum(axis=1, keepdims=True), 1) for rows in (dense.T, dense))
    start = dense.any(axis=0) / dense.any(axis=0).sum()
    settled = start @ np.linalg.matrix_power(back @ forth, 1 << 16)
    assert values("salsa_authorities", random_layer(25, 0.05, seed)) == pytest.approx(settled, abs=1e-9)
