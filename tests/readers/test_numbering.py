"""A large file's columns are numbered by a hash table, which must agree with Python's dictionaries."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.tables import delimited, numbering
from tests.readers.loading import doubts, edges_of, read_file


def random_text(chance, start, longest):
    return start + "".join(chance.choices("ab9 é\x7f", k=chance.randint(0, longest)))


@pytest.mark.parametrize("width", numbering.WIDTHS)
@pytest.mark.parametrize(("start", "longest"), [("", 4), ("user_", 5), ("a long shared start ", 4), ("", 40), ("x", 0)])
def test_threads_that_share_a_growing_table_keep_every_text_apart(monkeypatch, width, start, longest):
    monkeypatch.setattr(numbering, "FIRST_SLOTS", 4)
    chance, table = random.Random(19), numbering.Numbering(width)
    pieces = [[random_text(chance, start, longest) for _ in range(chance.choice([0, 1, 300]))] for _ in range(24)]
    with ThreadPoolExecutor(4) as pool:
        numbered = list(pool.map(lambda piece: table.numbered(numbering.Cells.of(Texts.of(piece))), pieces))
    columns = table.columns([numbered[:12], numbered[12:]])
    cells = [cell for piece in pieces for cell in piece]
    assert [cell for column in columns for cell in column.texts.take(column.codes)] == cells
    assert list(columns[0].texts) == sorted(set(cells))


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
