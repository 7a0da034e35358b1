"""The shortcuts for large networks, forced onto small ones."""

import numpy as np
import pytest

from tacmm_lang.solver import Google, Transposed, products, simple, solve
from tests.solver.rings import FAMILIES, held_against_reference, in_links, layer, out_links


@pytest.fixture(autouse=True)
def _everything_is_large(monkeypatch):
    monkeypatch.setattr(simple, "LARGE", 1)
    monkeypatch.setattr(products, "ENTRIES_PER_BLOCK", 100)
    monkeypatch.setattr(products, "STRIPE_BITS", 3)


def random_layer(n, seed=0):
    return layer(n, np.random.default_rng(seed).integers(0, n, (6 * n, 2)).tolist())


@pytest.mark.parametrize("family", ["small", "close", "every kind", "twins"])
@pytest.mark.parametrize("seed", range(100, 112))
def test_random_rings(family, seed):
    _, stated, true = held_against_reference(FAMILIES[family](seed), family)
    assert true <= stated + 1e-15 and stated <= 1e-9


@pytest.mark.parametrize("transposed", [False, True])
def test_striped_blocks_give_the_plain_product(transposed):
    matrix, vector = random_layer(200), np.arange(200.0)
    multiply, dense = products.product(matrix, transposed), matrix.toarray()
    assert all(np.array_equal(multiply(vector), (dense.T if transposed else dense) @ vector) for _ in range(5))


def test_pagerank_and_hits_against_dense_algebra():
    matrix = random_layer(300)
    dense, out = matrix.toarray(), matrix.sum(axis=1)[:, None]
    walk = np.where(out > 0, dense / np.maximum(out, 1), 1 / 300)
    wanted = np.linalg.solve(np.eye(300) - 0.85 * walk.T, np.ones(300)), np.linalg.eigh(dense.T @ dense)[1][:, -1]
    for word, vector in zip(([Transposed(Google(matrix))], [in_links(matrix), out_links(matrix)]), wanted, strict=True):
        solution = solve(word)
        assert np.abs(solution.rankings[0] - vector / vector.sum()).sum() <= solution.error <= 1e-9


@pytest.mark.parametrize(("excess", "regime", "share"), [(0, "tied", 1 / 401), (1e-7, "simple", 1)])
def test_one_node_that_rivals_a_whole_network_is_not_overlooked(excess, regime, share):
    regular = [(node, (node * 7 + step) % 400) for node in range(400) for step in (1, 50, 123, 301)]
    solution = solve([out_links(layer(401, [*regular, (400, 400, 4 + excess)]))])
    assert solution.regime == regime and solution.rankings[0][400] == pytest.approx(share, abs=1e-9)
