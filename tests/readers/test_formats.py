import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.loading import edges_of, load, said
from tests.readers.writers import WITHOUT_WEIGHTS, WRITERS, Network
from tests.scenarios import rows

LABELS = ["ann", "Bob Lee", "007", "7", "1.1", "1.10", "NA", "null", "C#", "Zoë", "李", "O'Hara", "a&b<c>", "9" * 20]
FEWER = settings(max_examples=max(settings().max_examples // 12, 1))


@st.composite
def networks(draw):
    nodes = draw(st.lists(st.sampled_from(LABELS), min_size=2, max_size=6, unique=True))
    pairs = st.tuples(st.sampled_from(nodes), st.sampled_from(nodes))
    edges = st.dictionaries(pairs, st.sampled_from([1.0, 2.0, 0.1, 1234.5, 1e-250, 3e200]), min_size=1, max_size=7)
    return Network(nodes, {name: draw(edges) for name in ["work", "lunch", "mail"][: draw(st.integers(1, 3))]})


@pytest.mark.parametrize("form", WRITERS)
@FEWER
@given(networks())
def test_a_random_multiplex_reads_back_equal(form, network):
    with tempfile.TemporaryDirectory() as folder:
        found = edges_of(load(WRITERS[form](network, Path(folder)), Path(folder)))
    unweighted = {name: dict.fromkeys(edges, 1) for name, edges in network.layers.items()}
    assert found == (unweighted if form in WITHOUT_WEIGHTS else network.layers)
    # networkx writes its edges node by node.
    assert list(found) == list(network.layers) or form in ("graphml", "gexf", "gml", "cyjs", "nodelink")


@pytest.mark.parametrize("form", WRITERS)
@FEWER
@given(
    networks(),
    st.randoms(use_true_random=True),
    st.sampled_from([b"", b'"', b"\0", b"\n", b"-1", b"9" * 25, b"\xff", b"<"]),
)
def test_a_cut_or_damaged_file_gives_a_result_or_a_diagnostic(form, network, random, stray):
    with tempfile.TemporaryDirectory() as folder:
        text = WRITERS[form](network, Path(folder))
        file = random.choice(sorted(Path(folder).iterdir()))
        content = file.read_bytes()
        at = random.randrange(len(content))
        file.write_bytes(content[:at] + stray + content[at + random.choice([0, 1, 5, len(content)]) :])
        results = load(f"{text}; describe", Path(folder))
    assert results.outputs or results.failed
    assert all(each.message and each.span for each in results.diagnostics)


PAJEK = """% two relations
*Vertices 3
1 "a" 0.1 0.2 [1-*]
2 "b b"
*EDGESLIST :1 "knows"
1 2 3
*Arcs :2 "owes"
1 2 2.5 [1-*]
2: 3 1
*Partition rank.clu
*Vertices 3
1
1
2
"""
MPX = """#layers
w,undirected
-- a remark
#EDGE ATTRIBUTES
since,NUMERIC
w,rank,NUMERIC
#Edges
a,b,w,3,1999
b,a,w,3,1999
"""
GRAPHML = """<graphml><graph edgedefault="undirected">
<node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>"""
BOTH = {("a", "b"): 1, ("b", "a"): 1}


@pytest.mark.parametrize(
    ("name", "content", "options", "wanted"),
    [
        ("n.paj", PAJEK, 'name = "knows"', {("a", "b b"): 1, ("b b", "a"): 1, ("a", "3"): 1, ("3", "a"): 1}),
        ("n.paj", PAJEK, 'name = "owes"', {("a", "b b"): 2.5, ("3", "a"): 1}),
        ("n.net", "*Vertices 2\n*Matrix\n0 4\n0 0", "", {("1", "2"): 4}),
        ("n.mpx", MPX, 'weight = "rank"', {("a", "b"): 3, ("b", "a"): 3}),
        ("n.DAT", "dl n=2 format=lowerhalf diagonal absent\nlabels:\na,b\ndata:\n1", "", BOTH),
        ("n.dl", "DL n=3 format=nodelist1\nlabels embedded\ndata:\na b c", "", {("a", "b"): 1, ("a", "c"): 1}),
        ("n.dl", "DL n=2 format=edgelist1\ndata:\n1 2 5", "", {("1", "2"): 5}),
        ("n.dl", "DL n=2\ndata:\n0\n3 0\n0", "", {("1", "2"): 3}),
        ("n.graphml", GRAPHML, "", BOTH),
        ("n.graphml", GRAPHML, "directed", {("a", "b"): 1}),
        ("n.gml", 'graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] edge [ source 1 target 2 ] ]', "", BOTH),
        ("n.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1", "", {("1", "2"): 1, ("2", "1"): 1}),
        ("n.txt", "7 0 1 2\n", 'format = comune, name = "7"', {("0", "1"): 2}),
    ],
)
def test_the_quirks_of_each_format(tmp_path, name, content, options, wanted):
    (tmp_path / name).write_text(content)
    assert edges_of(load(f"layer x from {name} {'with' * bool(options)} {options}", tmp_path)) == {"x": wanted}


def test_a_pajek_partition_is_an_attribute(tmp_path):
    (tmp_path / "n.paj").write_text(PAJEK.replace("rank.clu", "group"))
    assert rows("layers from n.paj; rank group top 1", tmp_path) == [{"rank": 1, "node": "3", "group": 2}]


@pytest.mark.parametrize(
    ("name", "content", "options", "line"),
    [
        ("n.net", "*Vertices 2\n*Arcs\n1 2\n1 5", "", 4),
        ("n.net", "*Vertices 99999999999\n*Arcs\n1 2", "", 1),
        ("n.mtx", "%%MatrixMarket matrix coordinate real general\n99999999999 99999999999 1\n1 1 1", "", 2),
        ("n.edges", "1 1 2 1 1\n1 1 1 2 1", "with format = muxviz", 2),
        ("n.graphml", '<!DOCTYPE g [<!ENTITY e SYSTEM "secret.txt">]>\n' + GRAPHML.replace('"a"', '"&e;"'), "", 1),
    ],
)
def test_what_is_refused_with_its_line(tmp_path, name, content, options, line):
    (tmp_path / name).write_text(content)
    results = load(f"layer x from {name} {options}", tmp_path)
    assert results.failed and [place for _, place in said(results)] == [line]
