import io
import zipfile

import openpyxl
import pytest

from tacmm_lang.readers.formats import sheet_xml
from tests.readers.loading import added, doubts, edges, edges_of, offered, read_file, said
from tests.scenarios import rows

EDGES = [["source", "target"], ["a", "b"]]


def workbook(hidden=(), cells=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in content:
            sheet.append(row)
    for place, value in cells:
        sheet[place] = value
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("row", [["#REF!", "#REF!", 1], ["b", "=A2", 1], ["b", "c", "#DIV/0!"], ["=A2", "=B2", "=C2"]])
def test_a_failed_cell_is_an_error_with_its_line(tmp_path, row):
    results = read_file(tmp_path, "x.xlsx", workbook(S=[["source", "target", "weight"], ["a", "b", 1], row]))
    assert results.failed and said(results) == [("error-cell", 3)]


def test_a_failed_cell_in_the_first_row_of_data_is_no_comment(tmp_path):
    assert said(read_file(tmp_path, "x.xlsx", workbook(S=[["#REF!", "#REF!"], [1, 2]]))) == [("error-cell", 1)]


def test_a_failed_cell_in_a_matrix_is_not_zero(tmp_path):
    results = read_file(tmp_path, "x.xlsx", workbook(S=[[None, "a", "b"], ["a", 0, "#N/A"], ["b", 1, 0]]))
    assert results.failed and said(results) == [("error-cell", 2)]


def test_a_failed_cell_that_is_not_used_stops_nothing(tmp_path):
    content = workbook(S=[["source", "target", "weight"], ["a", "b", "#N/A"]])
    results = read_file(tmp_path, "x.xlsx", content, "unweighted")
    assert edges_of(results) == {"x": edges("a>b")} and said(results) == [("error-cell", 2)]
    (tmp_path / "n.xlsx").write_bytes(workbook(S=[["id", "pay"], ["a", "#N/A"], ["b", 2]]))
    assert [row["pay"] for row in rows("nodes from n.xlsx; rank pay", tmp_path)] == [2, None]


def test_a_formula_is_read_by_its_stored_value(tmp_path):
    stored = io.BytesIO()
    content = workbook(S=[["source", "target", "weight"], ["a", "b", "=1+2"]])
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stored, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, old.read(name).replace(b"</f>", b"</f><v>3</v>").replace(b"<v />", b"").replace(b"<v></v>", b"")
            )
    assert edges_of(read_file(tmp_path, "x.xlsx", stored.getvalue())) == {"x": edges("a>b=3")}


@pytest.mark.parametrize(
    ("options", "wanted", "is_said"),
    [("", "c>d", False), ('sheet = "Old"', "a>b", False), ("sheet = 1", "c>d", True), ("sheet = 2", "c>d", True)],
)
def test_a_hidden_sheet_is_read_only_by_name(tmp_path, options, wanted, is_said):
    results = read_file(tmp_path, "x.xlsx", workbook(["Old"], Old=EDGES, New=[["from", "to"], ["c", "d"]]), options)
    assert edges_of(results) == {"x": edges(wanted)} and bool(doubts(results)) == is_said


def test_the_sheet_is_found_by_the_columns_that_are_asked_for(tmp_path):
    content = workbook(Mail=EDGES, Training=[["Mentor", "Pupil"], ["c", "d"]])
    results = read_file(tmp_path, "x.xlsx", content, 'source = "Mentor", target = "Pupil"')
    assert edges_of(results) == {"x": edges("c>d")} and not results.diagnostics


@pytest.mark.parametrize(
    ("content", "followed"),
    [
        (workbook(One=EDGES, **{'The "other"': [["from", "to"], ["c", "d"]]}), ["a>b", "c>d"]),
        (workbook(["Old"], Empty=[], Old=EDGES), ["a>b"]),
    ],
    ids=["several", "hidden"],
)
def test_each_sheet_that_a_hint_offers_can_be_read(tmp_path, content, followed):
    (doubt,) = doubts(read_file(tmp_path, "x.xlsx", content))
    for offer, wanted in zip(offered(doubt), followed, strict=True):
        again = read_file(tmp_path, "x.xlsx", None, added("", offer))
        assert edges_of(again) == {"x": edges(wanted)} and not again.diagnostics


def test_a_nodexl_workbook(tmp_path):
    links = [
        [None, None, "Looks"],
        ["Vertex 1", "Vertex 2", "Color", "Visibility"],
        ["a", "b"],
        ["b", "a", None, "Skip"],
    ]
    people = [[None, "Looks", None], ["Vertex", "ID", "Visibility"], ["a", 1], ["b", 2], ["c", 3, "Skip"]]
    results = read_file(tmp_path, "x.xlsx", workbook(Edges=links, Vertices=people))
    assert edges_of(results) == {"x": edges("a>b")} and said(results) == [("rows-skipped", 4)]
    assert list(read_file(tmp_path, "x.xlsx", None, statement="nodes").labels) == ["a", "b"]


@pytest.mark.parametrize("small", [0, 10**6], ids=["gaps taken out", "whole rectangle"])
def test_far_cells_keep_their_lines(tmp_path, monkeypatch, small):
    monkeypatch.setattr(sheet_xml, "SMALL_RECTANGLE", small)
    far = [("A500", "b"), ("B500", "c"), ("AZ900", " ")]
    assert edges_of(read_file(tmp_path, "x.xlsx", workbook(cells=far, S=EDGES))) == {"x": edges("a>b, b>c")}
    assert said(read_file(tmp_path, "x.xlsx", workbook(cells=[*far, ("AA700", "x")], S=EDGES))) == [("ragged-row", 700)]


def test_a_space_in_the_last_cell_of_a_sheet_needs_no_room(tmp_path):
    content = workbook(cells=[("XFD1048576", " ")], S=EDGES)
    assert edges_of(read_file(tmp_path, "x.xlsx", content)) == {"x": edges("a>b")}


@pytest.mark.parametrize(
    ("cell", "is_said"),
    [(4111111111111110.0, True), (1.23456789012345e18, True), ("4111111111111111", False), (411111111111111, False)],
)
def test_an_id_that_was_stored_as_a_number_of_over_15_digits_is_doubted(tmp_path, cell, is_said):
    results = read_file(tmp_path, "x.xlsx", workbook(ties=[["from", "to"], ["Ann", cell]]))
    assert (("rounded-ids", 2) in said(results)) == is_said
