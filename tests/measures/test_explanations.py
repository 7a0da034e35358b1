import networkx as nx
import numpy as np
import pytest

from tacmm_lang.measures import running
from tacmm_lang.measures.catalog import MEASURES
from tacmm_lang.measures.signature import Graph, Question
from tests.measures.graphs import digraph, explained, layer, random_layer, values

LAYERS = [random_layer(14, 0.08, seed) for seed in range(3)]
SEEDS = np.eye(14)[int(np.argmax(LAYERS[0].sum(axis=1)))]
COMPUTED = [measure for measure in MEASURES.values() if measure.function]
VARIATIONS = [
    (measure, settings)
    for measure in COMPUTED
    for settings in (
        {},
        *({each.name: choice} for each in measure.settings for choice in each.choices[1:]),
        *({"seeds": SEEDS} for each in measure.settings if each.name == "seeds"),
    )
]


def shares(answer):
    return {(share.node, share.layer or share.via): share.share for share in answer.shares}


@pytest.mark.parametrize(("measure", "settings"), VARIATIONS, ids=lambda each: getattr(each, "name", None))
def test_every_measure_explains_every_node(measure, settings):
    matrices = [csr.copy() for csr in LAYERS[: 3 if measure.several_layers else measure.least_layers]]
    for matrix in matrices:
        matrix.resize((15, 15))
    settings = {key: np.append(value, 0) if key == "seeds" else value for key, value in settings.items()}
    layers = [Graph(name, matrix, True) for name, matrix in zip("abc", matrices, strict=False)]
    result = running.compute(measure.name, layers, settings)
    for node in range(15):
        answer = running.explain(measure.name, Question(layers, settings, result, node, 2, str))
        assert answer.shares or answer.reason not in (None, measure.summary)
        assert len(answer.shares) <= 3
        assert not answer.shares or sum(share.share for share in answer.shares) == pytest.approx(1)


def test_a_degree_of_a_sum_is_split_by_neighbour_and_layer():
    a, b = Graph("a", layer(3, (1, 0, 2), (2, 0)), True), Graph("b", layer(3, (1, 0, 3)), True)
    both = [Graph("a + 2 * b", a.matrix + 2 * b.matrix, True, ((1, a), (2, b)))]
    for name, expected in (("instrength", [2 / 9, 6 / 9, 1 / 9]), ("indegree", [1 / 8, 3 / 8, 1 / 2])):
        answer = running.explain(name, Question(both, {}, running.compute(name, both, {}), 0, 5, str))
        assert shares(answer) == pytest.approx(dict(zip([("1", "a"), ("1", "b"), ("2", "a")], expected, strict=True)))


def test_katz_by_hand():
    # Before scaling, 0 and 1 score 1, and 2 scores 1 + 0.5 × (1 + 1 / 4).
    answer = explained("katz", layer(3, (0, 2, 4), (1, 2, 1)), node=2)
    own = None, "the start that every node has"
    assert shares(answer) == pytest.approx({own: 8 / 13, ("0", "a"): 4 / 13, ("1", "a"): 1 / 13})
    assert "4, the largest weight of a" in answer.reason


@pytest.mark.parametrize("distance", ["hops", "weight"])
def test_betweenness_is_split_by_the_neighbour_that_paths_come_from(distance):
    matrix = random_layer(12, 0.25, 4)
    graph, node, expected = digraph(matrix), int(np.argmax(values("betweenness", matrix))), np.zeros(12)
    for source, targets in nx.all_pairs_shortest_path_length(graph):
        for target in targets:
            paths = list(nx.all_shortest_paths(graph, source, target, "weight" if distance == "weight" else None))
            for path in paths:
                if node in path[1:-1]:
                    expected[path[path.index(node) - 1]] += 1 / len(paths)
    found = shares(explained("betweenness", matrix, node=node, top=12, distance=distance))
    assert found == pytest.approx({(str(n), "a"): part / expected.sum() for n, part in enumerate(expected) if part})


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("closeness", {}, "3 of the 4 other nodes can reach it in a: 2 in 1 hop and 1 in 2 hops. The mean is 1.33."),
        ("lin", {"distance": "weight"}, "mean distance of 4. Nearest: 1 (2), 2 (3) and 3 (7)."),
        ("coreness", {}, "2 neighbours in a, 2 of them with a coreness of 2 or more: 1 and 2."),
        ("component", {}, "holds 4 of the 5 nodes: itself, 1, 2 and 3."),
        ("salsa_authorities", {}, "35.7% of the in-strength in its component, which holds 2 of the 2 authorities."),
    ],
)
def test_reasons_by_hand(name, settings, words):
    matrix = layer(5, (1, 0, 2), (2, 0, 3), (3, 1, 5), (2, 1, 4))
    assert words in explained(name, matrix, node=0, **settings).reason


def test_layers_shares_by_hand():
    a, b = layer(3, (0, 2), (1, 2)), layer(3, (0, 2, 4))
    assert shares(explained("participation", a, b, node=2)) == pytest.approx({(None, "a"): 2 / 3, (None, "b"): 1 / 3})
    # Nodes 0 and 1 have only jumps, and pass all that they can on to node 2.
    for name, settings, from_a in (("functional_pagerank", {}, 1.5), ("multirank", {"gamma": 0, "a": 0}, 1.2)):
        parts = {(None, "a"): from_a / 4, (None, "b"): (2 - from_a) / 4, (None, "random jumps"): 1 / 2}
        assert shares(explained(name, a, b, node=2, damping=0.5, **settings)) == pytest.approx(parts)


def test_multiplex_pagerank_follows_the_jumps_back_through_the_layers():
    # After a the scores are 0.4 and 0.6. In b node 1 passes half of its score to node 0, whose own is all jumps.
    answer = explained("multiplex_pagerank", layer(2, (0, 1)), layer(2, (1, 0)), node=0, damping=0.5)
    assert shares(answer) == pytest.approx({(None, "b"): 3 / 7, (None, "random jumps"): 4 / 7})
    answer = explained("multiplex_pagerank", layer(2, (0, 1)), layer(2, (1, 0)), node=1, damping=0.5)
    assert shares(answer) == pytest.approx({(None, "a"): 1 / 3, (None, "random jumps"): 2 / 3})


def test_versatility_gives_each_copy_its_share():
    a, b = layer(3, (0, 2), (1, 2, 5)), layer(3, (2, 0))
    joined = nx.DiGraph(np.block([[a.toarray(), np.eye(3)], [np.eye(3), b.toarray()]]))
    scores = nx.pagerank(joined, tol=1e-14, max_iter=1000)
    answer, total = explained("versatility", a, b, node=2), scores[2] + scores[5]
    assert shares(answer) == pytest.approx({(None, "a"): scores[2] / total, (None, "b"): scores[5] / total})
    assert answer.reason == "Of its neighbours, it gains most from 0 in a and 1 in a."
