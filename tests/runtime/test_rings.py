import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tacmm_lang import solver
from tests.scenarios import TWO_LAYERS, diagnostics, document, only, outputs, rows, scores

NODES = ["ann", "bob", "cy", "dee", "eve"]
A = np.array([[0, 2, 1, 0, 0], [0, 0, 1, 1, 0], [1, 0, 0, 0, 0], [3, 0, 0, 0, 1], [1, 0, 0, 0, 0]], float)
B = np.array([[0, 1, 0, 1, 0], [1, 0, 0, 0, 0], [0, 2, 0, 0, 1], [0, 0, 1, 0, 0], [0, 0, 1, 0, 0]], float)
EYE = np.eye(5)


def walk(matrix):
    return matrix / matrix.sum(axis=1, keepdims=True)


def perron(matrix):
    roots, vectors = np.linalg.eig(matrix)
    vector = vectors[:, np.argmax(roots.real)].real
    return dict(zip(NODES, vector / vector.sum(), strict=True))


@pytest.mark.parametrize(
    ("ring", "product"),
    [
        ("A(a)^T A(a) A(b)^T A(b)", A.T @ A @ B.T @ B),
        ("(A(a) A(b))^T", B.T @ A.T),
        ("P(b)^T A(a)", walk(B).T @ A),
        ("(0.7 * A(a) + 0.3 * A(b)^T)^T", (0.7 * A + 0.3 * B.T).T),
        ("A(a) + 2 * I", A + 2 * EYE),
        ("A(0.5 * a + b)", 0.5 * A + B),
        ("G(a, damping = 0.5, seeds = {ann: 3, cy})^T", (0.5 * walk(A) + 0.5 * np.array([0.75, 0, 0.25, 0, 0])).T),
        ('D(node != "bob") A(a)^T A(a)', np.diag([1, 0, 1, 1, 1]) @ A.T @ A),
        ('2 * D(node != "bob") A(a) with tau = 0.5', np.diag([1, 0, 1, 1, 1]) @ (A + 0.5 * EYE)),
        ("D(outstrength(b)) A(a)", np.diag(B.sum(axis=1)) @ A),
        ("A(a)^T A(b) with tau = 0.25", (A.T + 0.25 * EYE) @ (B + 0.25 * EYE)),
    ],
)
def test_rings_agree_with_a_dense_eigensolver(ring, product):
    assert scores(f"{TWO_LAYERS} ring m = {ring}; rank r0") == pytest.approx(perron(product), abs=1e-9)


def test_a_product_in_a_step_has_unnamed_rankings_between():
    (table,) = outputs(f"{TWO_LAYERS} ring y <- A(b)^T A(a) x, x <- A(a)^T y")
    assert list(table["rows"][0]) == ["rank", "node", "y", "x"]
    assert {row["node"]: row["x"] for row in table["rows"]} == pytest.approx(perron(A.T @ B.T @ A), abs=1e-9)


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    graph = nx.relabel_nodes(nx.gnm_random_graph(60, 200, seed=1, directed=True), str)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    for index, edge in enumerate(graph.edges):
        graph.edges[edge]["weight"] = 1 + index % 4
    graph.graph["folder"] = tmp_path_factory.mktemp("graph")
    lines = [f"{a},{b},{weight}" for a, b, weight in graph.edges.data("weight")]
    (graph.graph["folder"] / "x.csv").write_text("\n".join(["source,target,weight", *lines]))
    return graph


@pytest.mark.parametrize(
    ("statement", "peer"),
    [
        ("ring r <- G(x)^T r", lambda g: nx.pagerank(g, tol=1e-15, max_iter=1000)),
        (
            'rank pagerank(x, damping = 0.6, seeds = {"1": 2, 7})',
            lambda g: nx.pagerank(g, 0.6, {"1": 2, "7": 1}, tol=1e-15),
        ),
        ("ring a <- A(x)^T h, h <- A(x) a", lambda g: nx.hits(g, tol=1e-14, max_iter=10_000)[1]),
        ("rank authorities(x)", lambda g: nx.hits(g, tol=1e-14, max_iter=10_000)[1]),
        ("rank hubs(x)", lambda g: nx.hits(g, tol=1e-14, max_iter=10_000)[0]),
        ("rank betweenness(x)", nx.betweenness_centrality),
        ("rank closeness(x)", nx.closeness_centrality),
        ("rank instrength(x)", lambda g: dict(g.in_degree(weight="weight"))),
    ],
)
def test_agreement_with_networkx(graph, statement, peer):
    assert scores(f"layer x from x.csv; {statement}", graph.graph["folder"]) == pytest.approx(peer(graph), abs=1e-9)


MATRICES = st.sampled_from(["A(a)", "A(a)^T", "A(b)", "A(b)^T", "G(a)^T", "P(b)"])


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(MATRICES, min_size=2, max_size=5), st.integers(1, 4))
def test_rotating_a_ring_changes_nothing(word, turn):
    steps = [f"s{place} <- {matrix} s{(place + 1) % len(word)}" for place, matrix in enumerate(word)]
    turn %= len(word)
    first, second = (
        rows(f"{TWO_LAYERS} ring {', '.join(each)}; rank s0, s1") for each in (steps, steps[turn:] + steps[:turn])
    )
    assert first == second


@pytest.mark.parametrize("seed", range(8))
def test_shuffling_a_files_rows_changes_nothing(tmp_path, seed):
    rng = random.Random(seed)
    lines = [
        f"n{rng.randrange(12)},n{rng.randrange(12)},{rng.choice([0.1, 0.2, 0.3, 7])}" for _ in range(10 + 8 * seed)
    ]
    tables = []
    for _ in range(2):
        rng.shuffle(lines)
        (tmp_path / "x.csv").write_text("\n".join(["source,target,weight", *lines]))
        tables.append(outputs("layer x from x.csv; ring m = A(x)^T A(x) A(x)", tmp_path))
    assert tables[0] == tables[1]


def test_equivalent_rings_are_solved_once(monkeypatch):
    calls, solve = [], solver.solve
    monkeypatch.setattr(solver, "solve", lambda *arguments, **options: calls.append(1) or solve(*arguments, **options))
    table = rows(f"{TWO_LAYERS} ring m = A(a) A(a)^T; ring x <- A(a)^T y <- A(a) x; rank x, m.r1, authorities(a)")
    assert len(calls) == 1
    assert all(
        row["x"] == pytest.approx(row["m.r1"], rel=1e-12) and row["m.r1"] == row["authorities(a)"] for row in table
    )


def test_the_ladder_leaves_a_trace():
    (ring,) = document(f"{TWO_LAYERS} ring m = A(a)^T A(b) with method = ladder")["rings"]
    taus = [rung["tau"] for rung in ring["trace"]]
    assert len(taus) > 10
    assert taus[1:] == pytest.approx([tau / 2 for tau in taus[:-1]])


def test_a_ring_with_no_cycle_says_so_and_what_to_try():
    found = only("nilpotent-ring", "layer chain = {a -> b, b -> c}; ring r <- A(chain) r")
    assert "`chain`" in found["message"] and "`G`" in found["hint"] and "tau" in found["hint"]


def test_a_tie_names_the_tied_nodes():
    found = only("tied-ring", "layer x = {a -- b, p -- q}; ring r <- A(x) r")
    assert "(`a` and `b`) and (`p` and `q`)" in found["message"]
    assert "declared first" in found["message"]


def test_a_fixed_tau_needs_no_warning():
    assert not diagnostics("layer chain = {a -> b, b -> c}; ring with tau = 0.1: r <- A(chain) r")


def test_many_zeros_are_counted_with_their_causes():
    chain = ", ".join(f"n{i} -> n{i + 1}" for i in range(20))
    found = only("many-zeros", f"layer x = {{a -- b, {chain}}}; ring r <- A(x)^T r")
    assert found["message"].startswith("21 of 23 nodes score exactly 0 in `r`: 1 ")
    assert "20 are cut off" in found["message"]


def test_layers_that_spell_their_ids_differently_get_a_warning():
    found = only("layers-share-no-nodes", "layer a = {1 -- 2}; layer b = {id1 -- id2}; ring m = G(a) G(b)")
    assert "`1`" in found["hint"] and "`id1`" in found["hint"]


def test_every_unknown_seed_is_named_with_its_nearest_match():
    found = diagnostics(f"{TWO_LAYERS} ring r <- G(a, seeds = {{anne, bob, de}})^T r; rank r")
    assert [(each["code"], each["hint"]) for each in found] == [
        ("unknown-node", "Did you mean `ann`?"),
        ("unknown-node", "Did you mean `dee`?"),
    ]


@pytest.mark.parametrize(("filter_", "code"), [("false", "empty-ring"), ("1 - indegree(a)", "negative-weight")])
def test_unusable_filters_are_errors(filter_, code):
    result = document(f"{TWO_LAYERS} ring r <- D({filter_}) A(a) r")
    assert [each["code"] for each in result["diagnostics"]] == [code]
    assert not result["outputs"]
