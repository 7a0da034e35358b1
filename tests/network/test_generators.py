import math

import numpy as np
import pytest

from tacmm_lang.measures.layer_shapes import multi_jaccard
from tacmm_lang.network.generators import BlockModel, even_sizes, exclusive_layers, independent_layers


def draw(model, seed=0):
    return model.draw(np.random.default_rng(seed))


def binomial(trials, probability):
    return pytest.approx(trials * probability, abs=4 * math.sqrt(trials * probability * (1 - probability)))


@pytest.mark.parametrize("density", [0, 1e-300, 0.01, 0.5, 1])
def test_erdos_renyi_has_its_density_and_no_loops_or_repeats(density):
    matrix = draw(BlockModel((300,), density)).matrix()
    assert matrix.nnz == binomial(300 * 299, density)
    assert matrix.has_canonical_format
    assert not matrix.diagonal().any()


def test_each_pair_is_as_likely_as_the_model_says():
    model = BlockModel((2, 1, 3), 0.5, 0.2)
    counts = sum(draw(model, seed).matrix().toarray() for seed in range(1000))
    community = [0, 0, 1, 2, 2, 2]
    assert model.communities().tolist() == community
    for (i, j), count in np.ndenumerate(counts):
        assert count == binomial(1000, 0 if i == j else 0.5 if community[i] == community[j] else 0.2)


def test_an_undirected_edge_stands_once():
    edges = draw(BlockModel((200,), 0.3, directed=False))
    assert (edges.sources < edges.targets).all()
    assert len(edges.sources) == binomial(math.comb(200, 2), 0.3)


def test_a_large_sparse_model_has_the_degree_asked_for():
    model = BlockModel(even_sizes(3_000_001, 3), 0.5, 0.2).with_mean_degree(0.01)
    assert model.sizes == (1_000_001, 1_000_000, 1_000_000)
    assert model.inside / model.between == pytest.approx(2.5)
    assert len(draw(model).sources) == binomial(3_000_001, 0.01)


@pytest.mark.parametrize("probability", [0.1, 0.5, 1])
def test_independent_layers_overlap_by_chance(probability):
    edges = draw(BlockModel((400,), 0.5))
    layers = [each.matrix() for each in independent_layers(edges, [probability] * 3, np.random.default_rng(1))]
    assert [each.nnz for each in layers] == [binomial(len(edges.sources), probability)] * 3
    assert multi_jaccard(layers) == pytest.approx(probability / (2 - probability), abs=0.005)


def test_exclusive_layers_share_out_every_edge():
    edges = draw(BlockModel((200,), 0.5))
    layers = [each.matrix() for each in exclusive_layers(edges, [0.7, 0, 0.3], np.random.default_rng(1))]
    assert [each.nnz for each in layers] == [binomial(len(edges.sources), share) for share in (0.7, 0, 0.3)]
    assert (sum(layers) != edges.matrix()).nnz == 0
