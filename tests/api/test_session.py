import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import tacmm_lang
from tacmm_lang import Session, TacmmError
from tacmm_lang.common.shipped import EXAMPLES

PAGERANK = "ring pr <- G(x)^T pr"


@pytest.fixture
def graph():
    graph = nx.gnp_random_graph(14, 0.3, seed=1, directed=True)
    nx.set_edge_attributes(graph, {(u, v): 1 + (u * v) % 4 for u, v in graph.edges}, "weight")
    return graph


@pytest.mark.parametrize(
    "convert",
    [lambda g: g, nx.to_scipy_sparse_array, nx.to_numpy_array, lambda g: sparse.csc_matrix(nx.to_numpy_array(g))],
)
def test_arrays_line_up_with_the_matrix_or_graph_that_was_given(graph, convert):
    result = tacmm_lang.run_source(PAGERANK, layers={"x": convert(graph)})
    assert result.nodes == tuple(map(str, graph))
    assert result["pr"] == pytest.approx(list(nx.pagerank(graph, tol=1e-14, max_iter=999).values()), abs=1e-10)


def test_data_frames_in_and_out(graph):
    session = Session()
    session.add_layer("x", nx.to_pandas_edgelist(graph, "a", "b"), source="a", target="b")
    session.add_nodes(pd.DataFrame({"id": list(graph), "odd": [node % 2 for node in graph]}))
    result = session.run(f"{PAGERANK}; score twice = 2 * pr; rank pr top 3 where odd == 1")
    wanted = pd.Series(nx.pagerank(graph, tol=1e-14, max_iter=999))
    assert result.tables[0].to_pandas()["node"].tolist() == list(map(str, wanted[1::2].nlargest(3).index))
    assert list(result.to_pandas()) == ["pr", "twice"]
    assert result.to_pandas().loc["11", "twice"] == pytest.approx(2 * wanted[11])


def test_many_layers_from_one_frame_and_labels_for_a_matrix():
    session = Session()
    session.add_layer("m", np.array([[0, 2], [0, 0]]), labels=["z", "007"])
    session.add_layers(pd.DataFrame({"from": ["a", "z"], "to": ["z", "a"], "kind": ["p", "q"]}), layer="kind")
    result = session.run("score s = instrength(m + p)")
    assert dict(zip(result.nodes, result["s"], strict=True)) == {"z": 1, "007": 2, "a": 0}
    assert result.nodes == ("z", "007", "a")


def test_a_file_with_a_report_and_json(tmp_path):
    result = tacmm_lang.run(EXAMPLES / "leak_ring" / "leak_ring.tacmm")
    assert result.nodes[result["suspicion"].argmax()] == result.tables[0]["node"][0] == "Elliot"
    assert np.array_equal(result["leak.collects"], result["collects"])
    assert [table.kind for table in result.tables] == [each["kind"] for each in result.to_dict()["outputs"]]
    assert "Elliot" in repr(result)
    result.save_report(tmp_path / "r.html")
    assert "Elliot" in (tmp_path / "r.html").read_text("utf-8")
    with pytest.raises(KeyError, match="Did you mean `suspicion`"):
        result["suspicon"]


def test_changing_an_array_changes_no_later_result():
    session, matrix = Session(), sparse.csr_array(np.array([[0, 1.0], [3, 1]]))
    session.add_layer("x", matrix)
    first = session.run(PAGERANK)["pr"]
    kept = first.copy()
    first[:], matrix.data[:] = 0, 7
    assert np.array_equal(session.run("score again = pagerank(x, damping = 0.85)")["pr"], kept)
    assert session.run("instrength(x)").tables[0]["instrength(x)"].tolist() == [3, 2]


def test_parameters_keep_their_type_and_every_digit():
    text = 'param k = 1; param who = ""; layer x = {12345678901234567891 -> b}; score s = $k * (node == $who)'
    result = tacmm_lang.run_source(text, parameters={"k": np.int64(3), "who": 12345678901234567891})
    assert result["s"].tolist() == [3, 0]


@pytest.mark.parametrize(
    ("mistake", "code"),
    [
        (lambda s: s.run("ring r <- A(y) r"), "unknown-layer"),
        (lambda s: s.run("layer x = {a -> b}; expect indegree(x) > 0"), "expectation-missed"),
        (lambda s: s.load("none.tacmm"), "scenario-unreadable"),
        (lambda s: s.add_layer("x", np.ones((2, 3))), "unusable-data"),
        (lambda s: s.add_layer("x", -np.ones((2, 2))), "negative-weight"),
        (lambda s: s.add_layer("x", np.eye(2), labels=[1, "1"]), "unusable-data"),
        (lambda s: s.add_layer("x", "mail.csv"), "unusable-data"),
        (lambda s: s.add_layer("x", np.eye(2), undirectd=True), "unknown-option"),
        (lambda s: s.add_layer("x", pd.DataFrame({"source": ["a", None], "target": ["b", "c"]})), "empty-cell"),
        (lambda _: tacmm_lang.run_source("layer x = {a -> b}", layers={"x": np.eye(2)}), "defined-twice"),
    ],
)
def test_mistakes_raise_one_type_and_change_nothing(mistake, code):
    session = Session()
    session.run("layer x = {p -> q}")
    with pytest.raises(TacmmError) as raised:
        mistake(session)
    assert {each.code for each in raised.value.diagnostics} == {code}
    assert session.run("describe").nodes == ("p", "q")


def test_warnings_reach_the_program():
    with pytest.warns(UserWarning, match="no cycle") as caught:
        result = tacmm_lang.run_source("layer x = {a -> b}; ring r <- A(x) r")
    assert [each.code for each in result.diagnostics] == ["nilpotent-ring"]
    assert caught[0].filename == __file__


def test_importing_the_package_loads_no_numerics():
    code = "import sys, tacmm_lang; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
