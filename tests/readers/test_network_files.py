"""What public files in the network formats hold, beyond what our own writers produce."""

import json
import tracemalloc

import networkx as nx
import pytest

from tests.readers.loading import added, doubts, edges, edges_of, offered, read_file, said
from tests.scenarios import rows

NESTED = """<graphml><graph edgedefault="directed"><node id="a"/><node id="g"><graph edgedefault="undirected">
<node id="b"/><node id="c"/><edge source="b" target="c"/><edge source="c" target="a" directed="true"/></graph></node>
<edge source="a" target="b"/></graph></graphml>"""
CHANGING = """<gexf><graph defaultedgetype="directed"><nodes><node id="a"/><node id="b"/></nodes><edges>
<edge source="a" target="b"><attvalues><attvalue for="weight" value="3"/><attvalue for="weight" value="0.0"/>
<attvalue for="size" value="7"/></attvalues></edge></edges></graph></gexf>"""
PAJEK = '*Vertices 2\n1 "a"\n2 "b"\n*Arcs\n1 2\n'
CYTOSCAPE = {
    "nodes": [{"data": {"id": "61", "name": "a"}}, {"data": {"id": "62", "name": "b"}, "position": {"x": 1}}],
    "edges": [{"data": {"id": "70", "source": "61", "target": "62", "interaction": "pp", "tags": [1]}}],
}
ELEMENTS = [{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"source": "a", "target": "b", "weight": 2}}]
D3 = {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 4}]}
GRAPHOLOGY = {
    "options": {"type": "undirected"},
    "nodes": [{"key": "a"}, {"key": "b"}],
    "edges": [{"source": "a", "target": "b", "attributes": {"weight": 2}}],
}


@pytest.mark.parametrize(
    ("name", "content", "options", "wanted"),
    [
        ("out.x", "% sym unweighted\n% 2 3 3\n1 2\n2\t3 \n", "", "1-2, 2-3"),
        ("out.x", "% sym unweighted\n1 2\n", "directed", "1>2"),
        ("out.x.tsv", "% asym posweighted\n1 2 5 1082040961\n1 2 1 1082155839\n", "", "1>2=6"),
        ("out.x", "% bip unweighted\n1 1\n2 1\n", "", "row 1-column 1, row 2-column 1"),
        ("out.x", "% bip unweighted\n1 1\n", 'directed, source_prefix = "p", target_prefix = "q"', "p1>q1"),
        ("x.sif", "a pp b c\nd\na  pp b\n", "", "a>b, a>c"),
        ("x.sif", "a b\tbinds to\tc\t\n", "undirected", "a b-c"),
        ("x.sif", "a pp b\nb pd c\n", 'name = "pd"', "b>c"),
        ("x.sif", "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\na\tpp\tb\n", "", "a>b"),
        ("x.txt", "a pp b c\n", "format = sif", "a>b, a>c"),
        ("x.cyjs", json.dumps({"elements": CYTOSCAPE}), "", "a>b"),
        ("x.json", json.dumps({"elements": CYTOSCAPE}), 'name = "pp"', "a>b"),
        ("x.json", json.dumps(CYTOSCAPE), "", "a>b"),
        ("x.json", json.dumps({"elements": ELEMENTS}), "", "a>b=2"),
        ("x.json", json.dumps(ELEMENTS), "unweighted", "a>b"),
        ("x.json", json.dumps(nx.cytoscape_data(nx.path_graph(2))), "", "0-1"),
        ("x.json", json.dumps(nx.node_link_data(nx.path_graph(2), edges="links")), "", "0-1"),
        (
            "x.json",
            json.dumps(nx.node_link_data(nx.DiGraph([((0, 1), 1.5)]), edges="edges")),
            "",
            {("(0, 1)", "1.5"): 1},
        ),
        ("x.json", json.dumps(D3), "", "b>a=4"),
        ("x.json", json.dumps(GRAPHOLOGY), "", "a-b=2"),
        ("x.json", json.dumps(D3).replace("4", '"friend"'), "", "b>a"),
        ("x.txt", "nodedef> name\na\nb\nedgedef> node1,node2,weight DOUBLE default 2,color\na,b,,'1,2,3'", "", "a-b=2"),
        ("x.graphml", NESTED, "", "a>b, b-c, c>a"),
        ("x.gexf", CHANGING, "unweighted", "a>b"),
        ("x.gexf", CHANGING, 'weight = "size"', "a>b=7"),
        ("x.txt", "My class\n" + PAJEK, "", "a>b"),
        ("x.paj", f'{PAJEK}*Description\n5" of text\n', "", "a>b"),
        ("x.dl", "dl n=2\nlabels embedded\ndata:\nann bob\nANN 0 1\nBob 0 0", "", "ann>bob"),
        ("x.dl", "dl n=2 format=edgelist1\nlabels:\nAnn,Bob\nlabels embedded\ndata:\nann BOB", "", "Ann>Bob"),
        ("x.dl", "dl n=2\nrow labels:\nAnn,Bob\ncolumn labels:\nANN,BOB\ndata:\n0 1 0 0", "", "Ann>Bob"),
        ("x.mtx", "%%MatrixMarket matrix coordinate unsigned-integer general\n2 2 1\n1 2 3", "", "1>2=3"),
    ],
)
def test_a_file_as_its_program_writes_it(tmp_path, name, content, options, wanted):
    results = read_file(tmp_path, name, content, options)
    assert edges_of(results) == {"x": edges(wanted) if isinstance(wanted, str) else wanted}
    assert not doubts(results)


@pytest.mark.parametrize(
    ("name", "content", "followed"),
    [
        ("x.gexf", CHANGING, ["a>b"]),
        ("x.sif", "a pp b 0.5\nb pp c 2\n", ["a>b=0.5, b>c=2"]),
        ("x.sif", "a b\nb a\n", ["a-b"]),
        ("x.sif", "a pp b\nb pd c\n", ["a>b"]),
        ("x.net", "1 2\n", ["1>2"]),
        ("x_multiplex.edges", "1 2\n", ["1>2"]),
    ],
)
def test_a_hint_about_a_format_works(tmp_path, name, content, followed):
    (doubt,) = doubts(read_file(tmp_path, name, content))
    for offer, wanted in zip(offered(doubt), followed, strict=True):
        again = read_file(tmp_path, name, None, added("", offer))
        assert edges_of(again) == {"x": edges(wanted)} and not doubts(again)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("x.graphml", '<graphml><graph><node id="a"/>\n<edge source="a" target="b"/></graph></graphml>'),
        ("x.gexf", '<gexf><graph><node id="a"/>\n<edge source="a" target="b"/></graph></gexf>'),
        ("x.gml", 'graph [ node [ id "a" ]\nedge [ source "a" target "b" ] ]'),
        ("x.json", '{"nodes": [{"id": "a", "note": "}{"}], "links": [\n{"source": "a",\n"target": "b"}]}'),
        ("x.cyjs", '{"elements": [{"data": {"id": "a"}},\n{"data": {"source": "a", "target": "b"}}]}'),
        ("x.dl", "dl n=1 format=edgelist1 labels embedded data:\na b"),
    ],
)
def test_an_edge_to_an_undeclared_node_is_said_with_its_line(tmp_path, name, content):
    results = read_file(tmp_path, name, content)
    assert ("a", "b") in edges_of(results)["x"] and said(results) == [("unlisted-node", 2)]


@pytest.mark.parametrize(
    ("content", "code", "line"),
    [
        ('{"nodes": [],\n"links": [{"source": 1,, "target": 2}]}', "damaged-file", 2),
        ('{"links": [' + "[" * 200_000, "damaged-file", None),
        ('{"nodes": [], "links": [[1, 2]]}', "bad-format", 1),
        ('{"nodes": [{"id": 1}], "links": [\n{"source": 1}]}', "empty-cell", 2),
        ('{"nodes": [{"id": 1}], "links": [\n\n{"source": 1, "target": 1, "weight": null}]}', "empty-weight", 3),
        ('// by hand\n{"nodes": [], "links": []}', "damaged-file", 1),
        ('{"people": []}', "unknown-format", None),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faulty_json(tmp_path, content, code, line):
    results = read_file(tmp_path, "x.json", content)
    assert results.failed and said(results) == [(code, line)]


def test_gml_entities_stand_for_just_the_character_that_they_name(tmp_path):
    labels = ["R&D", "a\x96b", "x\x01y", "&notes;", "&amp;", "é𝔸"]
    nx.write_gml(nx.empty_graph(labels), tmp_path / "x.gml")
    assert list(read_file(tmp_path, "x.gml", None).labels) == sorted(labels)
    by_hand = 'graph [ node [ id 1 label "&notes; &eacute; &#x41; &#9999999;" ] ]'
    assert list(read_file(tmp_path, "x.gml", by_hand).labels) == ["&notes; é A &#9999999;"]


def test_a_text_that_the_xml_parser_delivers_in_parts_is_whole(tmp_path):
    label = "a &amp; b " * 3000 + "c"
    content = f'<graphml><graph><node id="n0"><data key="name">{label}</data></node></graph></graphml>'
    assert list(read_file(tmp_path, "x.graphml", content).labels) == [label.replace("&amp;", "&")]


def test_sif_has_a_layer_for_each_type_and_keeps_lone_nodes(tmp_path):
    results = read_file(tmp_path, "x.sif", "a pp b\nb pd a c\nd\n", statement="layers")
    assert edges_of(results) == {"pp": edges("a>b"), "pd": edges("b>a, b>c")} and list(results.labels) == list("abcd")


def test_the_fourth_column_of_konect_is_the_time(tmp_path):
    (tmp_path / "out.x").write_text("% asym positive\n1 2 1 1082040961\n1 3 1 1182040961\n")
    text = 'layer x from out.x; layer late = x where time >= "2005"; rank indegree(late) top 1'
    assert [row["node"] for row in rows(text, tmp_path)] == ["3"]


def test_pajek_vectors_of_one_name_are_both_kept_and_one_that_fits_nothing_is_left_out(tmp_path):
    vectors = "".join(f"*Vector size\n*Vertices 2\n{values}\n" for values in ("1\n2", "6\n5", "1\n2\n3"))
    results = read_file(tmp_path, "x.paj", PAJEK + vectors)
    assert said(results) == [("attribute-renamed", 10), ("attribute-skipped", 14)]
    found = rows('layer x from x.paj; rank size, "size (2)"', tmp_path)
    assert [list(row.values())[1:] for row in found] == [["b", 2, 5], ["a", 1, 6]]


def test_many_pajek_vectors_need_room_for_their_values_only(tmp_path):
    vectors = "".join(f"*Vector v{number}\n*Vertices 50\n" + "1\n" * 50 for number in range(200))
    read_file(tmp_path, "x.paj", PAJEK)
    tracemalloc.start()
    results = read_file(tmp_path, "x.paj", "*Vertices 50\n*Arcs\n1 2\n" + vectors)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert not results.failed and peak < 6e6  # A row for each value would take 8 MB for the codes alone.
