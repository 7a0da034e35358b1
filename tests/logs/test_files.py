"""Many files as one layer, and the file and line of each record."""

import gzip
import hashlib
import pickle

import pytest

from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.interpreter.checking import check
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.readers import cache
from tacmm_lang.readers.building import layers
from tacmm_lang.readers.tables import delimited
from tacmm_lang.syntax.source import Source
from tests.readers.loading import edges, edges_of, load, read_file, said


def records_of(results, name="x"):
    """Each edge, with the name of its file and its line."""
    rows, labels = results.layers[name].records, results.labels
    found = []
    for row, (source, target) in enumerate(zip(rows.sources, rows.targets, strict=True)):
        file, line = rows.place(row)
        found.append((labels[source], labels[target], file.rpartition("/")[2], line))
    return sorted(found)


@pytest.fixture
def logs(tmp_path):
    folder = tmp_path / "logs"
    (folder / "old").mkdir(parents=True)
    (folder / "jan.csv").write_text("From,To,Sent,weight\na,b,01/02/2024,1.5\n")
    (folder / "feb.csv").write_bytes("weight;sent;to;from\n\n2,5;13/02/2024;Zoë;b\n".encode("utf-16"))
    (folder / "old" / "dec.csv.gz").write_bytes(gzip.compress(b"from,to,weight,Date\na,b,1,2023-12-01\n"))
    (folder / "README.txt").write_text("Exported on Monday.")
    (folder / "~$jan.csv").write_text("locked")
    return folder


def test_each_file_has_its_own_header_and_encoding_and_all_settle_the_dates(logs):
    results = load('layer x from "logs/*.csv"; layer y = x where time == "2024-02-01"', logs.parent)
    assert edges_of(results) == {"x": edges("a>b=1.5, b>Zoë=2.5"), "y": edges("a>b=1.5")}
    assert records_of(results) == [("a", "b", "jan.csv", 2), ("b", "Zoë", "feb.csv", 3)]


def test_a_folder_is_its_tables_at_any_depth_and_says_what_it_left_out(logs):
    results = load('layer x from logs; layer y = x where time < "2024"', logs.parent)
    assert edges_of(results) == {"x": edges("a>b=2.5, b>Zoë=2.5"), "y": edges("a>b")}
    assert said(results) == [("files-left-out", None)]


def test_layers_from_many_files_are_named_after_them(logs):
    assert list(load('layers from "logs/*.csv"', logs.parent).layers) == ["feb", "jan"]


def test_a_file_with_a_star_in_its_name_wins_and_brackets_are_no_pattern(tmp_path):
    for name, row in (("a*.csv", "a,b"), ("ab.csv", "c,d"), ("[x]1.csv", "e,f")):
        (tmp_path / name).write_text(f"from,to\n{row}\n")
    results = load('layer x from "a*.csv"; layer y from "[x]*.csv"', tmp_path)
    assert edges_of(results) == {"x": edges("a>b"), "y": edges("e>f")}


def test_a_fault_names_its_own_file_and_check_knows_the_columns(logs):
    (logs / "mar.csv").write_text("from,to,weight\na,b,1\na,b,lots\n")
    (fault,) = load('layer x from "logs/*.csv"', logs.parent).diagnostics
    assert (fault.code, fault.span.file.rpartition("/")[2], fault.span.line) == ("bad-weight", "mar.csv", 3)
    scenario = check(Source("test", 'layer x from "logs/*.csv"; layer y = x where snet > "2024"', logs.parent))
    assert [each.code for each in scenario.diagnostics] == ["unknown-attribute"]


@pytest.mark.parametrize("cached", [False, True])
def test_a_new_file_is_seen_by_a_session_and_by_the_cache(logs, monkeypatch, cached):
    monkeypatch.setattr(cache, "LEAST_BYTES", 0)
    session, source = Interpreter(cache=cached), Source("test", 'layer x from "logs/*.csv"', logs.parent)
    assert len(edges_of(session.run(source))["x"]) == 2
    (logs / "mar.csv").write_text("from,to,weight,sent\nc,d,1,14/03/2024\n")
    assert len(edges_of(session.run(source))["x"]) == 3


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("kept", [0, 1000])
@pytest.mark.parametrize("cached", [False, True])
def test_a_plain_list_has_the_same_records_by_every_route(tmp_path, monkeypatch, large, kept, cached):
    monkeypatch.setattr(layers, "MOST_PLAIN_ROWS_KEPT", kept)
    monkeypatch.setattr(cache, "LEAST_BYTES", 0)
    if large:
        monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
        monkeypatch.setattr(delimited, "PIECE_BYTES", 9)
    (tmp_path / "x.csv").write_text('A title\nfrom,to\na,b\na,b\n\n# later\nb,"c\nd"\nfrom,to\nb,a\nb,e\n')
    text = "layer x from x.csv; layer other = { aa -> z }; layer heavy = x where weight > 1"
    for _ in range(1 + cached):
        results = load(text, tmp_path, cache=cached)
    twice = [("a", "b", "x.csv", 3), ("a", "b", "x.csv", 4)]
    assert records_of(results) == [*twice, ("b", "a", "x.csv", 10), ("b", "c\nd", "x.csv", 7), ("b", "e", "x.csv", 11)]
    assert records_of(results, "heavy") == twice
    assert len(pickle.loads(pickle.dumps(results.layers["x"])).records.sources) == 5


def test_records_are_not_looked_up_in_a_file_that_has_changed(tmp_path, monkeypatch):
    monkeypatch.setattr(layers, "MOST_PLAIN_ROWS_KEPT", 0)
    results = read_file(tmp_path, "x.csv", "from,to\na,b\n")
    (tmp_path / "x.csv").write_text("from,to\nb,a\n")
    with pytest.raises(TacmmError, match="has changed"):
        assert results.layers["x"].records


def test_the_cache_keeps_times_records_addresses_and_the_digest(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "LEAST_BYTES", 0)
    content = b"from,to,sent\nA@x,b@x;c@x,01/02/2024\n\nb@x,a@x,03/04/2024\n"
    (tmp_path / "x.csv").write_bytes(content)
    text = 'layer x from x.csv with addresses, timezone = "Asia/Tokyo"'
    first = load(text, tmp_path, cache=True)
    monkeypatch.setattr("tacmm_lang.readers.dispatch.normalised", None)
    session = Interpreter(cache=True)
    again = session.run(Source("test", text, tmp_path))
    assert records_of(again) == records_of(first)
    assert again.labels.find("A@X") == 0
    assert (again.layers["x"].times.zone, again.layers["x"].times.fault.code) == ("Asia/Tokyo", "ambiguous-date")
    (loaded,) = session._loader._loaded.values()
    assert list(loaded.dataset.digests.values()) == [hashlib.sha256(content).hexdigest()]


@pytest.mark.parametrize(
    ("name", "content", "line"),
    [
        ("x.net", '*Vertices 2\n1 "a"\n2 "b"\n*Arcs\n1 2\n', 5),
        ("x.graphml", '<graphml><graph edgedefault="directed">\n<node id="a"/><node id="b"/>\n'
         '<edge source="a" target="b"/></graph></graphml>', 3),
        ("x.json", '{"directed": true, "nodes": [{"id": "a"},\n{"id": "b"}],\n\n'
         '"edges": [{"source": "a", "target": "b"}]}', 4),
        ("x.csv", ",a,b\nb,0,0\na,0,1\n", 3),
        ("x.mbox", "From a Mon Jan  1 00:00:00 2024\nFrom: a\nTo: b\nDate: 1 Jan 2024 00:00 +0000\n\nHello\n", 1),
    ],
)  # fmt: skip
def test_other_formats_know_their_lines(tmp_path, name, content, line):
    assert records_of(read_file(tmp_path, name, content)) == [("a", "b", name, line)]


def test_calls_there_and_back_at_different_times_are_two_records(tmp_path):
    content = "from,to,when\na,b,2024-01-01\nb,a,2024-01-0{}\n"
    assert edges_of(read_file(tmp_path, "x.csv", content.format(2), "undirected"))["x"] == edges("a-b=2")
    assert edges_of(read_file(tmp_path, "x.csv", content.format(1), "undirected"))["x"] == edges("a-b")


def test_a_filter_of_a_sum_merges_each_part_by_its_own_rule(tmp_path):
    (tmp_path / "x.csv").write_text("from,to,topic\na,b,law\na,b,law\na,b,art\n")
    text = """layer once from x.csv with unweighted; layer each from x.csv with undirected
              layer both = once + 0.5 * each; layer law = both where topic == "law" and source == "a" """
    found = edges_of(load(text, tmp_path))
    assert (found["both"], found["law"]) == (edges("a>b=2.5, b>a=1.5"), edges("a>b=2"))


def test_a_file_may_lack_a_column_of_targets_but_not_all_may(tmp_path):
    (tmp_path / "a.csv").write_text("From,To,Bcc\na,b,c\n")
    (tmp_path / "b.csv").write_text("From,To\nb,a\n")
    text = 'layer x from "*.csv" with target = {"To", "Bcc"}; layer y = x where field == "To"'
    results = load(text, tmp_path)
    assert edges_of(results) == {"x": edges("a>b, a>c, b>a"), "y": edges("a>b, b>a")}
    assert said(results) == [("files-differ", None)]
    assert not check(Source("test", text, tmp_path)).diagnostics
    assert said(load(text.replace("Bcc", "Bc"), tmp_path)) == [("no-such-column", 1)]
