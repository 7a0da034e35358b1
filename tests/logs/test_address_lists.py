"""Long columns of lists are read by their parts, and must give what the parser gives for each whole cell."""

import os
import random

import numpy as np
import pytest

from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.building.address_lists import ListReader
from tacmm_lang.readers.tables import lists
from tacmm_lang.readers.tables.cleaning import clean_texts
from tacmm_lang.values.addresses import people_in
from tests.readers.loading import edges, edges_of, read_file

COUNT = 3 * int(os.environ.get("TACMM_EXAMPLES", "500"))
ENTRIES = [
    *["a@x.org", "B@X.org", '"Lee, Ann" <Ann@x.org>', "Bob Roy <bob@x.org>", '"c@old.org" <c@x.org>', "<d@x.org>"] * 3,
    *[
        "Lee, Ann",
        "Lee",
        "Day, Cy <c@x.org>",
        "O'Neil,Zoë A. <z@x.org>",
        "Van Dam, Jo <j@x.org>",
        "Lee, Ann at x.org <a@x.org>",
        "e@x.org (Eve, HR)",
        '"Lee; Ann" <f@x.org>',
        "Al.Reed Jr.@x.org",
        "",
    ],
    *["/O=FIRM/OU=A (B), C/CN=ANN", '"Ann" </O=FIRM/CN=ANN>', "b@x.org##Receive, Fail", "b@x.org##Receive, Deliver"],
    *["ann at x.org (Ann)", "Team: a@x.org", "=?utf-8?q?Zo=C3=AB?= <z@x.org>", "Zoe\u0308", "a@b@c", '"a b"@x.org'],
]
NOISE = [*'""<>()[]{},,;;::@@ \\\'#=/.|\n\t\xa0\u200e\u037e', "a", "Lee", "x.org", "##", "=?", "?="]


def random_cell(chance):
    mark = chance.choice(["; ", ";", ", ", ",", " ; ", None])
    entries = chance.choices(ENTRIES, k=chance.randint(0, 4))
    cell = "".join(each + (mark or chance.choice(";,")) for each in entries[:-1]) + "".join(entries[-1:])
    for _ in range(chance.choice([0, 0, 1, 2, 5])):
        place = chance.randint(0, len(cell))
        cell = cell[:place] + chance.choice(NOISE) + cell[place:]
    return cell


@pytest.mark.parametrize("mark", [None, "", ";", ","])
@pytest.mark.parametrize("cut_at", [None, ";"])
def test_parts_give_what_the_parser_gives(monkeypatch, mark, cut_at):
    monkeypatch.setattr(lists, "LEAST_CUT", 0)
    chance = random.Random(5)
    written = Texts.of(random_cell(chance) for _ in range(COUNT))
    # A large file is cut before its cells are trimmed.
    found = ListReader().people_in_each(lists.ListTexts.of_cells(written, cut_at), mark)
    names = np.split(np.array(found.names.items.texts.take(found.names.items.codes), object), found.names.starts[1:])
    for cell, own, *doubts in zip(clean_texts(written), names, *found[1:], strict=True):
        assert (tuple(dict.fromkeys(own)), *doubts) == people_in(cell, mark), cell


@pytest.mark.parametrize("mark", lists.CUT_MARKS)
def test_cells_that_are_held_as_parts_answer_as_plain_texts_do(mark):
    chance = random.Random(6)
    written = Texts.of(random_cell(chance) for _ in range(500))
    held, plain = lists.ListTexts.of_cells(written, mark), clean_texts(written)
    assert list(held) == list(plain) and list(held.is_empty) == list(plain.is_empty)
    assert list(held.subset(np.array([7, 3, 7]))) == plain.take([7, 3, 7])
    for text in ("", "Lee", "a@x.org", "Zoë", "Lee, Ann", "nobody"):
        assert list(held.find_all(text)) == list(plain.find_all(text))


@pytest.mark.parametrize("mark", [";", "|", "; ", " ", " and "])
def test_long_columns_are_split_as_short_ones_are(monkeypatch, mark):
    monkeypatch.setattr(lists, "LEAST_CUT", 0)
    chance = random.Random(7)
    cells = [mark.join(chance.choices(["a", "b c", "", "é,"], k=chance.randint(0, 4))) for _ in range(300)]
    found = lists.split_cells(Texts.of(cells), mark)
    items = np.split(np.array(found.items.texts.take(found.items.codes), object), found.starts[1:])
    assert [list(filter(None, each)) for each in items] == [list(filter(None, cell.split(mark))) for cell in cells]


def test_failed_and_unread_recipients_are_counted_over_all_rows(tmp_path):
    rows = ["b@x.org", *['"b@x.org##Receive, Deliver;c@x.org##Receive, Fail"'] * 2, "d@@x.org"]
    results = read_file(tmp_path, "x.csv", "From,To\n" + "".join(f"a@x.org,{row}\n" for row in rows), "addresses")
    said = {each.code: (each.message.split()[0], each.span.line) for each in results.diagnostics}
    assert said == {"undelivered": ("2", 3), "address-unread": ("1", 5)}
    assert edges_of(results)["x"]["a@x.org", "b@x.org"] == 3


def test_an_address_that_means_no_one_does_so_in_any_spelling(tmp_path):
    text = "From,To\na@x.org,Robot <NoReply@x.org>; b@x.org\n"
    results = read_file(tmp_path, "x.csv", text, 'addresses, missing = {"Robot <NoReply@x.org>"}')
    assert edges_of(results)["x"] == edges("a@x.org>b@x.org")
