"""Large files take faster paths than small ones, and must give the same."""

import gzip
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from tacmm_lang.interpreter import loading
from tacmm_lang.network import numbering
from tacmm_lang.network.texts import RowTexts, SortedTexts, Texts
from tacmm_lang.readers.tables import arrow, delimited
from tests.readers.loading import doubts, edges, edges_of, load, read_file


def gzipped(text):
    return gzip.compress(text.encode("utf-8-sig"))


def random_text(chance, start, longest):
    return start + "".join(chance.choices("ab9 é\x7f", k=chance.randint(0, longest)))


@pytest.mark.parametrize("width", numbering.WIDTHS)
@pytest.mark.parametrize(
    ("start", "longest"), [("", 4), ("user_", 5), ("a long shared start ", 4), ("", 40), ("", 300), ("x", 0)]
)
def test_threads_that_share_a_growing_table_keep_every_text_apart(monkeypatch, width, start, longest):
    monkeypatch.setattr(numbering, "FIRST_SLOTS", 4)
    chance, table = random.Random(19), numbering.Numbering(["x" * width])
    pieces = [[random_text(chance, start, longest) for _ in range(chance.choice([0, 1, 300]))] for _ in range(24)]
    with ThreadPoolExecutor(4) as pool:
        numbered = list(pool.map(lambda piece: table.numbered(numbering.CellSpans.of(Texts.of(piece))), pieces))
    texts, columns = table.in_order([numbered[:12], numbered[12:]])
    cells = [cell for piece in pieces for cell in piece]
    assert [cell for codes in columns for cell in texts.take(codes)] == cells
    assert list(texts) == (sorted(set(cells)) if isinstance(texts, SortedTexts) else list(dict.fromkeys(cells)))


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize("label_length", [3, 12, 20, 40])
def test_a_file_in_pieces_of_every_kind(tmp_path, monkeypatch, separator, label_length):
    monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
    monkeypatch.setattr(delimited, "PIECE_BYTES", 700)
    chance, wanted, lines = random.Random(label_length), Counter(), [separator.join(["weight", "to", "from"])]
    for row in range(900):
        source, target = (f"é{chance.randrange(60)}".ljust(label_length, "x") for _ in "st")
        source += "-a rare long label".replace(" ", "_") * 2 * (row % 301 == 300)
        weight = chance.randint(1, 9)
        wanted[source, target] += weight
        cells = [str(weight), f'"{target}"' if row % 170 == 0 else target, source + " " * (row % 110 == 0)]
        lines += [separator.join(cells), *[""] * (row % 230 == 0), *["# remark"] * (row == 500)]
    results = read_file(tmp_path, "x.txt", "\n".join(lines))
    assert edges_of(results) == {"x": wanted} and not doubts(results)


@pytest.mark.parametrize(
    ("last", "code"),
    [("n1,n2;n3", "list-as-node"), ("n1,#REF!", "error-cell"), ("n1,", "empty-cell"), ("n1", "ragged-row")],
)
def test_ends_that_share_their_texts_are_doubted_at_the_right_line(tmp_path, monkeypatch, last, code):
    monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
    results = read_file(tmp_path, "x.csv", f"from,to\nn1,n2\nn2,n3\n{last}\n")
    assert [(each.code, each.span.line) for each in doubts(results)] == [(code, 4)]


@pytest.mark.parametrize("resave", [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-16"), gzipped])
def test_a_fault_shows_its_line_after_the_text_was_let_go(tmp_path, monkeypatch, resave):
    monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
    monkeypatch.setattr(delimited, "PIECE_BYTES", 12)
    results = read_file(tmp_path, "x.csv", resave("from,to,weight\na,b,1\n\nb,é,x\nc,d,1\nd,e,1\ne,f,y\n"))
    assert [(each.span.line, each.span.excerpt) for each in results.diagnostics] == [(4, "b,é,x"), (7, "e,f,y")]


@pytest.mark.parametrize("path", ["log1.csv", "log*.csv", "log1.parquet"])
def test_times_that_get_no_dictionary_filter_as_others_do(tmp_path, monkeypatch, path):
    monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
    monkeypatch.setattr(arrow, "MANY", 50)
    minutes = [*range(100), 70, 70, None]
    sent = pd.Timestamp("2024-03-14") + pd.to_timedelta(minutes, "min")
    log = pd.DataFrame({"sent": sent, "from": [f"p{row % 7}" for row in range(103)], "to": "z"})
    log.to_parquet(tmp_path / "log1.parquet")
    for name in ("log1.csv", "log2.csv"):
        log.to_csv(tmp_path / name, index=False)
    results = load(f'layer x from "{path}"; layer y = x where time == "2024-03-14 01:10"; rank indegree(y)', tmp_path)
    copies = 2 if "*" in path else 1
    assert edges_of(results)["y"] == {("p0", "z"): copies, ("p2", "z"): copies, ("p3", "z"): copies}
    assert isinstance(results.layers["x"].records.attributes["sent"].texts, RowTexts)


def test_files_that_are_read_together_give_their_edges_and_their_faults(tmp_path, monkeypatch):
    monkeypatch.setattr(loading, "LEAST_BYTES_AHEAD", 1)
    for name, rows in {"a": "p,q", "b": "q,r", "c": "r,p", "bad": "r,"}.items():
        (tmp_path / f"{name}.csv").write_text(f"from,to\n{rows}\n")
    results = load("layer a from a.csv; layer b from b.csv; layer c from c.csv", tmp_path)
    assert edges_of(results) == {"a": edges("p>q"), "b": edges("q>r"), "c": edges("r>p")}
    for first, second in (("a", "bad"), ("bad", "a")):
        (fault,) = load(f"layer x from {first}.csv; layer y from {second}.csv", tmp_path).diagnostics
        assert (fault.code, fault.span.line) == ("empty-cell", 2)
