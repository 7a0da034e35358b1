import csv
import io
import json
from pathlib import Path

import networkx as nx
import openpyxl
import pyarrow.parquet as pq
import pytest
from python_calamine import CalamineWorkbook

from tacmm_lang.output.exports import xlsx
from tests.scenarios import HOSTILE, TWO_LAYERS, hostile_layer, rows

SUFFIXES = ["csv", "tsv", "json", "parquet", "xlsx", "graphml"]


def read_back(path):
    match path.suffix:
        case ".csv" | ".tsv":
            with path.open(encoding="utf-8-sig", newline="") as file:
                return list(csv.DictReader(file, delimiter="," if path.suffix == ".csv" else "\t"))
        case ".json":
            return json.loads(path.read_text())["rows"]
        case ".parquet":
            return pq.read_table(path).to_pylist()
        case ".xlsx":
            head, *body = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
            return [dict(zip(head, row, strict=True)) for row in body]
    return [{"node": node, **data} for node, data in nx.read_graphml(path).nodes(data=True)]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_format_reads_back_with_every_digit(call, suffix):
    text = f"{TWO_LAYERS}score p = pagerank(a); score gap = log(indegree(b) - 1); rank p, gap"
    status, out, _ = call("-e", f"{text} to out.{suffix}")
    assert status == 0 and f"Written to out.{suffix}" in out
    for found, wanted in zip(read_back(Path(f"out.{suffix}")), rows(text), strict=True):
        assert (found["node"], int(found["rank"])) == (wanted["node"], wanted["rank"])
        assert float(found["p"]) == pytest.approx(wanted["p"], rel=1e-15)
        assert (found.get("gap") in (None, "")) == (wanted["gap"] is None)


@pytest.mark.parametrize("suffix", ["json", "parquet", "xlsx", "graphml"])
def test_labels_stay_exactly_as_they_are(call, suffix):
    assert call("-e", f"{hostile_layer()}rank indegree(h) to out.{suffix}")[0] == 0
    assert [row["node"] for row in read_back(Path(f"out.{suffix}"))] == sorted(HOSTILE)


def test_a_workbook_holds_no_formula_and_no_link(call):
    call("-e", f"{hostile_layer()}rank indegree(h) to out.xlsx")
    cells = [row[1] for row in openpyxl.load_workbook("out.xlsx").active.iter_rows(min_row=2)]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


@pytest.mark.parametrize("to", ["out.csv", "out.tsv", None])
def test_delimited_text_guards_formulas_and_says_so(call, to):
    text = f"{hostile_layer([*HOSTILE, '-5'])}rank indegree(h)"
    _, out, err = call("-e", f"{text} to {to}") if to else call("-e", text, "--format", "csv")
    labels = {row["node"] for row in (read_back(Path(to)) if to else csv.DictReader(io.StringIO(out)))}
    guarded = {"=1+1", "@SUM(A1)", "+cmd", "-2+3", "'=x"}
    assert labels == {"'" * (label in guarded) + label for label in [*HOSTILE, "-5"]}
    assert "formula-guarded" in err and "xlsx" in err


@pytest.mark.parametrize("suffix", ["csv", "tsv", "parquet", "xlsx", "graphml"])
def test_an_export_can_be_read_as_data_again(call, suffix):
    call("-e", f"{hostile_layer()}score s = indegree(h); rank s to out.{suffix}")
    data = "layer again from" if suffix == "graphml" else "nodes from"
    assert {row["node"]: row["s"] for row in rows(f"{hostile_layer()}{data} out.{suffix}; rank s")} == dict.fromkeys(
        HOSTILE, 1
    )


def test_graphml_has_the_edges_among_the_ranked_nodes(call):
    call("-e", 'layer a = {p -> q: 2, q -> z}; layer b = {p -- q}; rank indegree(a) where node != "z" to g.graphml')
    edges = sorted(
        (u, v, data["layer"], data["weight"]) for u, v, data in nx.read_graphml("g.graphml").edges(data=True)
    )
    assert edges == [("p", "q", "a", 2), ("p", "q", "b", 1), ("q", "p", "b", 1)]


@pytest.mark.parametrize("statement", ["explain pagerank(a)", "compare hubs(a), hubs(b)", "sweep a against hubs(a)"])
@pytest.mark.parametrize("suffix", SUFFIXES[:-1])
def test_the_other_statements_export_too(call, statement, suffix):
    assert call("-e", f"{TWO_LAYERS}{statement} to out.{suffix}")[0] == 0
    assert json.loads(Path("out.json").read_text())["kind"] if suffix == "json" else read_back(Path(f"out.{suffix}"))


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_an_input_is_never_written_over(call, link):
    Path("in.csv").write_text("source,target\na,b\n")
    link(Path("alias.csv"), "in.csv")
    status, _, err = call("-e", "layer x from in.csv; rank indegree(x) to alias.csv")
    assert status == 1 and "overwrites-input" in err
    assert Path("in.csv").read_text() == "source,target\na,b\n"


@pytest.mark.parametrize("second", ["nowhere/b.csv", "b.xlsx"])
def test_one_failed_export_leaves_every_old_file(call, monkeypatch, second):
    monkeypatch.setattr(xlsx, "_MOST_ROWS", 2)
    Path("a.csv").write_text("old")
    status, out, _ = call("-e", f"{TWO_LAYERS}rank hubs(a) to a.csv; rank hubs(b) to {second}")
    assert status == 1 and "Written" not in out
    assert [(each.name, each.read_text()) for each in Path().iterdir()] == [("a.csv", "old")]


def test_graphml_refuses_what_xml_cannot_hold(call):
    status, _, err = call("-e", 'layer x = {"a\x1bb" -> c}; rank indegree(x) to g.graphml')
    assert status == 1 and "a\\x1bb" in err and not Path("g.graphml").exists()


def test_labels_that_look_like_a_workbooks_escapes(call):
    labels = ["_x005F_x0041_", "_x0041_x0042_x0043_", "a_x005f_", "a\x01b", "_x000D_ & <b>", "<r>_x0041_</r>", "_x41_"]
    assert call("-e", f"{hostile_layer(labels)}rank indegree(h) to out.xlsx")[0] == 0
    assert [row["node"] for row in read_back(Path("out.xlsx"))] == sorted(labels)
    label = "_x0041\x01"
    status, _, err = call("-e", f"{hostile_layer([label, 'b'])}rank indegree(h) to other.xlsx")
    assert status == 1 and "cannot-export" in err
