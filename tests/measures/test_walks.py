import tracemalloc

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.sparse import csr_array, diags_array, kron, random_array

from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.measures import running
from tacmm_lang.measures.walks import blends, series, solving, supra
from tests.measures.graphs import (
    assert_within_error,
    by_node,
    codes,
    digraph,
    graphs,
    layer,
    measured,
    random_layer,
    values,
)

LAYERS = [random_layer(15, 0.15, seed) for seed in range(3)]
SEEDS = np.array([0, 3, 0, 0, 1, *[0] * 10], dtype=float)
COUPLINGS = {"categorical": [[0, 1, 1], [1, 0, 1], [1, 1, 0]], "ordered": [[0, 1, 0], [1, 0, 1], [0, 1, 0]]}
PEERS = {
    "pagerank": lambda graph: nx.pagerank(graph, tol=1e-15, max_iter=1000),
    "eigenvector": lambda graph: nx.eigenvector_centrality(graph, tol=1e-15, max_iter=10_000, weight="weight"),
    "hubs": lambda graph: nx.hits(graph, tol=1e-14, max_iter=10_000)[0],
    "authorities": lambda graph: nx.hits(graph, tol=1e-14, max_iter=10_000)[1],
    "katz": lambda graph: dense_katz(nx.to_numpy_array(graph), 0.5),
}


def shares(vector):
    return vector / vector.sum()


def dense_katz(dense, attenuation, seeds=None):
    has_cycle = not nx.is_directed_acyclic_graph(nx.DiGraph(dense))
    scale = np.abs(np.linalg.eigvals(dense)).max() if has_cycle else dense.max()
    start = np.ones(len(dense)) if seeds is None else seeds
    return shares(np.linalg.solve(np.eye(len(dense)) - attenuation / scale * dense.T, start))


def dense_pagerank(dense, damping, jumps):
    walk = np.array([shares(row) if row.any() else shares(jumps) for row in dense])
    return np.linalg.solve(np.eye(len(dense)) - damping * walk.T, (1 - damping) * shares(jumps))


def joined(omega, coupling="categorical"):
    return block_diag(*(each.toarray() for each in LAYERS)) + omega * np.kron(COUPLINGS[coupling], np.eye(15))


def chain(size):
    return csr_array(diags_array(np.ones(size - 1), offsets=1))


@pytest.fixture(params=["stored", "implicit"])
def either_supra(request, monkeypatch):
    monkeypatch.setattr(supra.Supra, "is_cheap_to_store", request.param == "stored")


KATZ_LAYERS = {
    "random": LAYERS[0],
    "two-mode": layer(15, *((a, b) for a in range(4) for b in range(4, 15) if (a + b) % 3), (9, 1), (4, 0), (5, 2)),
    "no cycle": csr_array(np.triu(LAYERS[1].toarray(), 1)),
    "cycle of three": layer(15, (1, 2, 2), (2, 4), (4, 1), (4, 7), (8, 9), (9, 8)),
}


@pytest.mark.parametrize("seeds", [None, SEEDS])
@pytest.mark.parametrize("attenuation", [0, 0.5, 0.99])
@pytest.mark.parametrize("name", KATZ_LAYERS)
def test_katz_agrees_with_a_dense_solve(name, attenuation, seeds):
    result = measured("katz", KATZ_LAYERS[name], attenuation=attenuation, seeds=seeds)
    assert_within_error(result, dense_katz(KATZ_LAYERS[name].toarray(), attenuation, seeds))
    assert codes(result) == []


@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**1000])
def test_katz_does_not_depend_on_the_unit_of_weight(scale):
    assert values("katz", LAYERS[0] * scale) == pytest.approx(values("katz", LAYERS[0]), rel=1e-10)


def test_katz_with_no_edge_is_even_and_with_weights_beyond_reach_is_refused():
    assert values("katz", layer(4)).tolist() == [0.25] * 4
    with pytest.raises(TacmmError, match="weights-too-unequal"):
        measured("katz", layer(3, (0, 0, 1e-200), (1, 2, 1e200)))


def test_katz_where_the_paths_outnumber_what_a_double_holds():
    # Each of 600 levels has eight nodes, all linked to the next eight: level k has (4^(k+1) - 1) / 3.
    matrix = csr_array(kron(chain(600), np.ones((8, 8)), format="csr"))
    scores = values("katz", matrix)[::8]
    assert scores[-5:] == pytest.approx(0.75 / 8 * 0.25 ** np.arange(4, -1, -1), rel=1e-10)
    assert scores.all()


def test_far_from_the_seeds_scores_stay_accurate_and_only_the_unreached_are_zero():
    seeds = np.zeros(1500)
    seeds[5] = 1
    scores = values("katz", chain(1500), seeds=seeds)
    assert scores[5:905] == pytest.approx(0.5 ** np.arange(1, 901), rel=1e-10, abs=0)
    assert not scores[:5].any()
    assert scores[5:].all()


def test_a_series_that_runs_out_of_effort_says_so_and_states_its_error(monkeypatch):
    monkeypatch.setattr(series, "MOST_WORK", 0)
    monkeypatch.setattr(series, "LEAST_STEPS", 100)
    matrix = KATZ_LAYERS["cycle of three"]
    result = measured("katz", matrix, attenuation=0.9)
    assert codes(result) == ["tolerance-missed"]
    assert_within_error(result, dense_katz(matrix.toarray(), 0.9), tolerance=1e-3)


@pytest.mark.usefixtures("either_supra")
@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("measure", PEERS)
def test_versatility_agrees_with_networkx_on_the_joined_layers(measure, coupling):
    copies = by_node(PEERS[measure](digraph(csr_array(joined(2.5, coupling))))).reshape(3, 15)
    for combine, expected in (("sum", copies.sum(axis=0)), ("geomean", np.cbrt(copies.prod(axis=0)))):
        result = measured("versatility", *LAYERS, measure=measure, omega=2.5, coupling=coupling, combine=combine)
        assert result.values == pytest.approx(shares(expected), abs=1e-9)
        assert codes(result) == []


@pytest.mark.usefixtures("either_supra")
@pytest.mark.parametrize("damping", [0, 0.3, solving.MOST_SERIES_DAMPING, 0.995])
@pytest.mark.parametrize("omega", [0, 0.5])
def test_seeded_versatility_agrees_with_a_dense_solve(damping, omega):
    copies = dense_pagerank(joined(omega), damping, np.tile(SEEDS, 3)).reshape(3, 15)
    result = measured("versatility", *LAYERS, damping=damping, omega=omega, seeds=SEEDS)
    assert_within_error(result, copies.sum(axis=0))


def test_seeded_katz_across_layers_by_geometric_mean():
    copies = dense_katz(joined(1), 0.7, np.tile(SEEDS, 3)).reshape(3, 15)
    result = measured("versatility", *LAYERS, measure="katz", attenuation=0.7, seeds=SEEDS, combine="geomean")
    assert_within_error(result, shares(np.cbrt(copies.prod(axis=0))))


@pytest.mark.usefixtures("either_supra")
def test_a_tie_across_layers_is_shared_and_reported():
    pairs = layer(4, (0, 1), (1, 0), (2, 3), (3, 2))
    result = measured("versatility", pairs, pairs, pairs, measure="eigenvector")
    assert result.values == pytest.approx([0.25] * 4)
    assert codes(result) == ["undecided-measure"]


def test_a_geometric_mean_that_is_zero_everywhere_is_refused():
    with pytest.raises(TacmmError, match="no-common-node"):
        measured("versatility", layer(2, (0, 0, 2)), layer(2, (1, 1)), measure="hubs", omega=0, combine="geomean")


@pytest.mark.parametrize("count", [1, 2])
def test_uncoupled_copies_of_a_layer_have_its_pagerank(count):
    expected = by_node(PEERS["pagerank"](digraph(LAYERS[0])))
    assert values("versatility", *[LAYERS[0]] * count, omega=0) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("measure", ["pagerank", "eigenvector", "katz"])
def test_a_hundred_layers_hold_no_block_for_each_pair(measure):
    # With equal layers all copies of a node score alike, so the coupling acts as a loop of weight 99 omega.
    size, omega = 150, 0.01
    matrix = csr_array(random_array((size, size), density=0.02, random_state=1) + chain(size) + chain(size).T)
    expected = by_node(PEERS[measure](digraph(csr_array(matrix + 99 * omega * diags_array(np.ones(size))))))
    assert not supra.Supra([matrix] * 100, omega).is_cheap_to_store
    tracemalloc.start()
    scores = values("versatility", *[matrix] * 100, measure=measure, omega=omega)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert scores == pytest.approx(shares(expected), abs=1e-9)
    assert peak < 12 * 99 * 100 * size


@pytest.mark.parametrize("seeds", [None, SEEDS])
@pytest.mark.parametrize("scale", [1, 2.0**-1070, 2.0**1020])
@pytest.mark.parametrize(
    ("variant", "beta", "gamma"), [("neutral", 0, 0), ("additive", 0, 1), ("multiplicative", 1, 0), ("combined", 1, 1)]
)
def test_multiplex_pagerank_agrees_with_a_dense_solve(variant, beta, gamma, scale, seeds):
    layers = [LAYERS[0], layer(15), *LAYERS[1:]]
    scores = dense_pagerank(layers[0].toarray(), 0.7, np.ones(15) if seeds is None else seeds)
    for matrix in layers[1:]:
        scores[scores < 1e-15] = 0
        scores = dense_pagerank(matrix.toarray() * scores**beta, 0.7, scores**gamma)
    scaled = [matrix * scale for matrix in layers]
    result = measured("multiplex_pagerank", *scaled, variant=variant, damping=0.7, seeds=seeds)
    assert_within_error(result, scores)
    assert codes(result) == ["unused-seeds"] * (variant == "neutral" and seeds is not None)


def has_an_edge(dense):
    return 1.0 * (dense.any(axis=0) | dense.any(axis=1))


@pytest.mark.parametrize("q", [0, 0.5, 1, 3])
def test_functional_pagerank_agrees_with_networkx(q):
    layers = [random_layer(30, 0.02, 1), *(random_layer(30, 0.01, seed) for seed in (1, 2))]
    counts = sum(matrix.toarray() > 0 for matrix in layers)
    weights = np.where(counts > 0, float(q) ** np.maximum(counts - 1, 0), 0)
    jumps = dict(enumerate(has_an_edge(weights)))
    expected = by_node(nx.pagerank(digraph(csr_array(weights)), personalization=jumps, tol=1e-15, max_iter=1000))
    assert values("functional_pagerank", *layers, q=q) == pytest.approx(expected, abs=1e-11)
    assert 0 in jumps.values()


@pytest.mark.parametrize(("q", "winner"), [(1e200, 1), (1e-200, 2)])
def test_functional_pagerank_with_powers_beyond_a_double(q, winner):
    both, one = layer(3, (0, 1), (0, 2)), layer(3, (0, 1))
    expected = dense_pagerank(layer(3, (0, winner)).toarray(), 0.85, np.ones(3))
    assert_within_error(measured("functional_pagerank", both, both, both, one, one, q=q), expected)


def dense_multirank(layers, gamma, s, a):
    dense, influence = np.array([matrix.toarray() for matrix in layers]), np.ones(len(layers))
    totals, jumps = dense.sum(axis=(1, 2)), has_an_edge(dense.sum(axis=0))
    for _ in range(100):
        scores = dense_pagerank(np.tensordot(influence, dense, 1), 0.85, jumps)
        influence = shares(totals**a * (dense.sum(axis=1) @ scores ** (s * gamma) / totals) ** s)
    return scores, influence


@pytest.mark.parametrize(("gamma", "s", "a"), [(1, 1, 1), (0.5, -1, 0), (2, 1, 0), (0, 1, 1), (0, 1, 0)])
def test_multirank_agrees_with_plain_iteration_and_reports_the_layers(gamma, s, a):
    scores, influence = dense_multirank(LAYERS, gamma, s, a)
    result = measured("multirank", *LAYERS, gamma=gamma, s=s, a=a)
    assert_within_error(result, scores)
    (remark,) = result.diagnostics("m", "abc", None)
    assert all(f"`{name}` {share:.3g}" in remark.message for name, share in zip("abc", influence, strict=True))


def test_multirank_gives_an_empty_layer_no_influence_and_refuses_only_empty_ones():
    assert values("multirank", *LAYERS, layer(15), a=0) == pytest.approx(values("multirank", *LAYERS, a=0), rel=1e-9)
    for name in ("multirank", "functional_pagerank"):
        with pytest.raises(TacmmError, match="nothing-to-walk"):
            measured(name, layer(3), layer(3))


def test_multirank_that_swings_between_two_layers_says_so():
    layers = layer(4, (0, 0), (0, 1), (1, 2), (3, 0)), layer(4, (1, 3), (2, 1))
    assert codes(measured("multirank", *layers, gamma=10, a=0)) == ["layer-influence", "unsettled-measure"]


def test_multirank_that_runs_out_of_rounds_says_so(monkeypatch):
    monkeypatch.setattr(blends, "MOST_ROUNDS", 3)
    result = measured("multirank", *LAYERS)
    assert codes(result) == ["layer-influence", "unsettled-measure"]
    assert_within_error(result, dense_multirank(LAYERS, 1, 1, 1)[0], tolerance=0.1)


@pytest.mark.parametrize("name", ["katz", "versatility"])
def test_many_seed_sets_give_the_bits_of_each_alone_on_any_threads(name, monkeypatch):
    layers = LAYERS[:1] if name == "katz" else LAYERS
    seed_sets = [np.roll(SEEDS, shift) + (shift > 14) for shift in range(solving.MOST_BLOCK_WIDTH + 3)]
    alone = [values(name, *layers, seeds=seeds).tobytes() for seeds in seed_sets]
    for threads in (1, 3):
        monkeypatch.setattr("tacmm_lang.workers.threads.core_count", lambda threads=threads: threads)
        assert [each.values.tobytes() for each in running.compute_each(name, graphs(layers), {}, seed_sets)] == alone


@pytest.mark.parametrize("damping", [0.85, 0.999])
def test_pagerank_for_many_seed_sets_agrees_with_a_dense_solve(damping):
    results = running.compute_each("versatility", graphs(LAYERS[:1]), {"damping": damping}, np.eye(15))
    for seeds, result in zip(np.eye(15), results, strict=True):
        assert result.values == pytest.approx(dense_pagerank(LAYERS[0].toarray(), damping, seeds), abs=1e-9)


def test_an_empty_seed_set_is_refused():
    with pytest.raises(TacmmError, match="no-seeds"):
        list(running.compute_each("katz", graphs(LAYERS[:1]), {}, [np.zeros(15)]))
