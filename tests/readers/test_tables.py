import gzip
import random

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tacmm_lang.readers.files import limits
from tacmm_lang.readers.tables import delimited
from tests.readers.loading import edges_of, load, said
from tests.scenarios import rows, tacmm

CLEAN = "source,target,weight\nZoë,007,1.5\n007,NA,2\nNA,Zoë,3\n"
EDGES = {("Zoë", "007"): 1.5, ("007", "NA"): 2, ("NA", "Zoë"): 3}


@pytest.fixture(params=["python", "pyarrow"])
def read(request, tmp_path, monkeypatch):
    """Small and large files take different paths, which must agree."""
    if request.param == "pyarrow":
        monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
        monkeypatch.setattr(delimited, "PIECE_BYTES", 16)

    def read(content, options=""):
        (tmp_path / "x.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(f"layer x from x.csv {'with' * bool(options)} {options}", tmp_path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n", "\n,,\n")),
        *(CLEAN.replace(",", separator) for separator in ("\t", " ", "|", " , ", "   ")),
        *(top + CLEAN for top in ("sep=,\n", "Mail in March\n\n", "# remark\n% another\n", "Export,,\n")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("source,target,weight", "FROM,To,Count"),
        CLEAN.replace("Zoë", "Zoe\u0308", 1),
        CLEAN.partition("\n")[2],
        CLEAN.replace("NA,Zoë,3", "NA,Zoë,1\nNA,Zoë,2\nNA,007,0"),
        'value,recipient,sender\n"1.5","007","Zoë"\n2,NA,007\n3,Zoë,NA',
        ",007,NA,Zoë\nZoë,1.5,,\n007,,2,\nNA,0,0,3\n",
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
    ids=repr,
)
def test_ordinary_ways_of_saving_give_the_same_edges(read, content):
    assert edges_of(read(content)) == {"x": EDGES}


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("a,b,-1", "negative-weight"),
        ("a,b,", "empty-weight"),
        ("a,b,many", "bad-weight"),
        ("a,b,1e999", "infinite-weight"),
        ("a,,1", "empty-cell"),
        ("a,b", "ragged-row"),
        ("a,b,1,c", "ragged-row"),
        ('"a,b,1', "unclosed-quote"),
    ],
)
def test_a_bad_row_is_an_error_with_its_true_line(read, row, code):
    results = read(f'# title\n{CLEAN}\n"two\nlines",b,1\n{row}\nc,d,1\n')
    assert results.failed and said(results) == [(code, 9)]
    assert results.diagnostics[0].hint and results.diagnostics[0].span.excerpt == row


REPEATS = "p,q,w,weight\na,b,1,1\na,b,3,3\nb,b,-2,2\n"


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ("", {"ab": 4, "bb": 2}),
        ("duplicates = max", {"ab": 3, "bb": 2}),
        ("duplicates = mean, loops = drop", {"ab": 2}),
        ("unweighted", {"ab": 1, "bb": 1}),
        ("undirected", {"ab": 4, "ba": 4, "bb": 2}),
        ("weight = 3, negative = drop", {"ab": 4}),
        ('weight = "W", negative = abs', {"ab": 4, "bb": 2}),
    ],
)
def test_options(read, options, wanted):
    found = edges_of(read(REPEATS, f'source = "p", target = 2{"," * bool(options)} {options}'))["x"]
    assert {u + v: weight for (u, v), weight in found.items()} == wanted


@pytest.mark.parametrize(
    ("content", "options", "code", "wanted"),
    [
        ("who,whom\na,b\n", "", "doubtful-header", {("who", "whom"): 1, ("a", "b"): 1}),
        ("who,whom\na,b\n", "header = true", "columns-guessed", {("a", "b"): 1}),
        ("source,target\nann,Ann\n", "", "labels-differ-in-case", {("ann", "Ann"): 1}),
        ("source,target,year\na,b,2024\n#tag,b,2025\n", "", None, {("a", "b"): 1, ("#tag", "b"): 1}),
        ("source,target\na,b\nb,a\n", "undirected", "listed-both-ways", {("a", "b"): 1, ("b", "a"): 1}),
        ("Source,Target,Type\na,b,Undirected\n", "", None, {("a", "b"): 1, ("b", "a"): 1}),
        ("1 2 1700000000\n", "", "weights-look-like-times", {("1", "2"): 1.7e9}),
        ("source,target\n", "", "empty-layer", {}),
        ("source:target:weight\na:b:1,234\n", 'separator = ":", decimal = ","', None, {("a", "b"): 1.234}),
        ("source,target\nя,b\n".encode("cp1251"), 'encoding = "cp1251"', None, {("я", "b"): 1}),
    ],
)
def test_doubts_are_said_and_options_settle_them(read, content, options, code, wanted):
    results = read(content, options)
    assert edges_of(results) == {"x": wanted}
    assert [each.code for each in results.diagnostics] == [code] * bool(code)


def test_one_note_names_all_the_layers_that_are_listed_both_ways(tmp_path):
    (tmp_path / "x.csv").write_text("source,target,layer\na,b,p\nb,a,p\na,b,q\na,b,r\nb,a,r\n")
    results = load("layers from x.csv with undirected", tmp_path)
    (note,) = results.diagnostics
    assert "pair of `p` and `r` both ways" in note.message
    assert edges_of(results) == {name: {("a", "b"): 1, ("b", "a"): 1} for name in "pqr"}


@given(
    st.lists(
        st.sampled_from(["a", "b", "1", ",", ",", '"', "\n", "\n", " ", "#", "a,b,1\n", '"a","b",2\n']), max_size=25
    )
)
def test_any_text_is_read_alike_in_bulk_and_row_by_row(tmp_path, pieces):
    (tmp_path / "x.csv").write_text(CLEAN + "".join(pieces), "utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "PIECE_BYTES", 2**21 if '"' in pieces else 8)
        small = load("layer x from x.csv", tmp_path)
        patch.setattr(delimited, "LARGE_BYTES", 0)
        large = load("layer x from x.csv", tmp_path)
    assert said(large) == said(small)
    assert small.failed or edges_of(large) == edges_of(small)


def test_a_large_file_gives_what_a_dictionary_does(tmp_path):
    chance, wanted, lines = random.Random(1), {}, ["source,target,weight"]
    for _ in range(60_000):
        pair = tuple(chance.choice(["", "é", "a-rather-long-prefix-"]) + str(chance.randrange(15_000)) for _ in "uv")
        wanted[pair] = wanted.get(pair, 0) + (weight := chance.randint(1, 9))
        lines.append(f"{pair[0]}, {pair[1]},{weight}")
    (tmp_path / "x.csv").write_text("\n".join(lines), "utf-8")
    results = load("layer x from x.csv", tmp_path)
    assert edges_of(results) == {"x": wanted} and list(results.labels) == sorted(results.labels)


def test_a_workbook_with_a_title_and_two_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    for row in [["Mail"], [], ["From", "To"], [7, "007"], [7.5, None]]:
        (book["mail"] if "mail" in book else book.create_sheet("mail")).append(row)
    book.save(tmp_path / "x.xlsx")
    assert said(load('layer x from x.xlsx with sheet = "mail"', tmp_path)) == [("empty-cell", 5)]
    book["mail"].delete_rows(5)
    book.save(tmp_path / "x.xlsx")
    assert edges_of(load("layer x from x.xlsx with sheet = 2", tmp_path)) == {"x": {("7", "007"): 1}}


def test_a_node_file_gives_labels_attributes_and_isolated_nodes(tmp_path):
    (tmp_path / "p.csv").write_text("Staff\nNo;Name;Pay\n1;Ann;2,5\n2;Bob;\n3;Cy;1\n")
    text = 'layer x = {1 -> 2}; nodes from p.csv with id = "No", label = "Name"; rank Pay, indegree(x)'
    assert [list(row.values())[1:] for row in rows(text, tmp_path)] == [["Ann", 2.5, 0], ["Cy", 1, 0], ["Bob", None, 1]]


def test_a_pipe():
    ended = tacmm("-e", "layer x from -; rank instrength(x) top 1", "--format", "csv", input=CLEAN)
    assert ended.stdout.splitlines()[1] == "1,Zoë,3"


def test_a_missing_column_points_at_the_statement(read):
    assert said(read(CLEAN, 'weight = "size"')) == [("no-such-column", 1)]


def test_a_file_that_cannot_fit_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(limits, "free_memory", lambda: 10)
    assert said(read(CLEAN)) == [("too-large", None)]


def test_a_scenario_outlives_a_change_of_case_in_the_headers(tmp_path):
    (tmp_path / "x.csv").write_text("FROM,TO,YEAR\na,b,2024\nb,a,2025\n")
    (tmp_path / "p.csv").write_text("ID,GRADE\na,1\nb,2\n")
    text = "layer x from x.csv; layer y = x where year > 2024; nodes from p.csv; rank grade where indegree(y) > 0"
    assert rows(text, tmp_path) == [{"rank": 1, "node": "a", "grade": 1}]


def test_a_stray_byte_in_utf8_is_an_error_and_garbles_nothing(read):
    assert said(read(b"source,target\nb\xe9,c\n" + "Zoë,Tünâ\n".encode())) == [("wrong-encoding", 2)]
