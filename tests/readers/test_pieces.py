"""Delimited text gives the same cells, lines and messages whether it is read whole, in pieces, or from its file."""

import csv
import io
import os
import pickle
import random
from multiprocessing.reduction import ForkingPickler

import pytest

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.network.texts import LazyTexts
from tacmm_lang.readers import cache
from tacmm_lang.readers.detection import format_of
from tacmm_lang.readers.files import large_files
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables import builders, delimited, dialect
from tests.readers.loading import edges_of, load

COUNT = int(os.environ.get("TACMM_EXAMPLES", "60"))
WORDS = ["a", "bé", " ", ",", ";", '"', "\n", "\r\n", "#", "x" * 70, "\t", "\xa0", "e\u0301"]
SLIPS = ['"', '"', "\n", "\n\n", ",", "\r", " ", "\n# remark\n", "\nfrom,to,text\n", "\n,,\n", '5" disk']


def random_table(chance):
    text, separator = io.StringIO(), chance.choice(",,;\t")
    style = {"lineterminator": chance.choice(["\n", "\r\n"]), "quoting": chance.choice([0, 0, csv.QUOTE_ALL])}
    writer, words = csv.writer(text, delimiter=separator, **style), chance.sample(WORDS, chance.randint(2, 8))
    writer.writerows([["from", "to", "text"], *[["ann", "bob", chance.choice(["hello", "voilà"])]] * 12])
    start = len(text.getvalue())
    for _ in range(chance.randint(1, 25)):
        writer.writerow("".join(chance.choices(words, k=chance.randint(0, 4))) for _ in range(3))
    content = text.getvalue()
    for _ in range(chance.choice([0, 0, 1, 2, 4])):
        place = chance.randint(start, len(content))
        content = content[:place] + chance.choice(SLIPS).replace(",", separator) + content[place:]
    return content[: chance.choice([None, -1])].encode(chance.choice(["utf-8", "utf-8-sig", "cp1252"]), "replace")


def outcome(path, foreseen=None):
    reading = Reading(DataRequest("layer", path, (("addresses", True),), path.name))
    large_files.read_start_only(reading, format_of)
    try:
        table = delimited.delimited_table(reading, lambda _layout: foreseen)
    except TacmmError as fault:
        return fault.diagnostics
    cells = [column.texts.take(column.codes) for column in table.columns]
    assert [list(column.empty()) for column in table.columns] == [[not cell for cell in each] for each in cells]
    return cells, list(map(table.place, range(len(cells[0])))), reading.diagnostics, reading.files


def stream(patch, piece_bytes=400, start_bytes=200):
    patch.setattr(large_files, "START_BYTES", start_bytes)
    patch.setattr(delimited, "PIECE_BYTES", piece_bytes)


def test_any_table_is_read_alike_on_every_route(tmp_path):
    path = tmp_path / "x.csv"
    for seed in range(COUNT):
        chance = random.Random(seed)
        path.write_bytes(random_table(chance))
        wanted = outcome(path)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(delimited, "LARGE_BYTES", 0)
            patch.setattr(delimited, "PIECE_BYTES", chance.choice([10, 60, 300, 10**4]))
            patch.setattr(builders, "MOST_SEPARATE_COLUMNS", chance.choice([0, 100]))
            assert outcome(path, chance.choice([None, delimited.Foresight((0, 1))])) == wanted, seed
        with pytest.MonkeyPatch.context() as patch:
            stream(patch, chance.choice([10, 60, 300, 10**4]))
            patch.setattr(builders, "LEAST_STORED_LENGTH", 0)
            assert outcome(path, delimited.Foresight((), (1,), (2,))) == wanted, seed


def test_a_regular_file_gives_the_cells_and_lines_of_the_csv_module(tmp_path, monkeypatch):
    stream(monkeypatch)
    monkeypatch.setattr(delimited.Splitter, "rows", None)
    chance = random.Random(1)
    rows = [[f"p{row}", '"Lee, Ann" <a@x>', "Hi,\n" * chance.randint(0, 3) + 'say "no"'] for row in range(300)]
    with (tmp_path / "x.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["from", "to", "text"], *rows])
    cells, places, *_ = outcome(tmp_path / "x.csv")
    assert cells == list(map(list, zip(*rows, strict=True)))
    lines = (tmp_path / "x.csv").read_text().split("\n")
    assert all(lines[place.line - 1].startswith(f"p{row},") for row, place in enumerate(places))


@pytest.mark.parametrize("start", [b"hello", b"voil\xe0"])
@pytest.mark.parametrize("odd", [b"Zo\xeb", b"a\0b", b"\xcf\xf0\xe8\xe2\xe5\xf2", b"Zo\xc3\xab \xff", b"\x85\x94"])
def test_a_late_byte_that_needs_decoding_is_met_as_in_a_small_file(tmp_path, monkeypatch, start, odd):
    (tmp_path / "x.csv").write_bytes(b"from,to,text\nann,bob,%b\n%bann,bob,%b" % (start, b"ann,bob,hi\n" * 200, odd))
    wanted = outcome(tmp_path / "x.csv")
    stream(monkeypatch)
    assert outcome(tmp_path / "x.csv") == wanted


EXPORT = 'layer x from "mail*.csv" with target = {"To", "Cc"}, addresses, time = "Sent"'
RANKING = f'{EXPORT}; layer y = x where contains(Subject, "merger"); rank outstrength(y)'
SEARCH = f'{EXPORT}; layer y = x where contains(Body, "code 7.")'


@pytest.fixture(params=[1, 2])
def export(request, tmp_path, monkeypatch):
    """The paths of a mail export with long bodies, in one file or in two."""
    stream(monkeypatch, 5000, 5000)
    monkeypatch.setattr(dialect, "SAMPLE_ROWS", 20)
    paths = [tmp_path / f"mail{number}.csv" for number in range(request.param)]
    for path in paths:
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["Sent", "From", "To", "Cc", "Subject", "Body"])
            for row in range(60):
                body = f"Dear all,\n{'It is so. ' * 20}code {row}." * (row % 9 != 8)
                to = f'"Lee, Ann" <ann@x.org>; p{row % 7}@x.org'
                writer.writerow([f"2024-03-14 10:{row:02}", f"s{row}@x.org", to, "", f"Merger {row % 3}", body])
    return paths


def test_a_ranking_spells_out_neither_bodies_nor_lists(export, tmp_path, monkeypatch):
    monkeypatch.setattr(LazyTexts, "block", None)
    monkeypatch.setattr(LazyTexts, "offsets", None)
    results = load(f"{RANKING}; trace y top 3", tmp_path)
    assert not results.failed and len(edges_of(results)["y"]) == 120
    assert isinstance(results.layers["x"].records.attributes["Body"].texts, LazyTexts)


def test_bodies_are_found_in_their_file_also_after_the_cache(export, tmp_path, monkeypatch):
    monkeypatch.setenv("TACMM_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "LEAST_BYTES", 0)
    wanted = {("s7@x.org", each): len(export) for each in ("ann@x.org", "p0@x.org")}
    assert edges_of(load(SEARCH, tmp_path, cache=True))["y"] == wanted
    export[0].write_bytes(export[0].read_bytes())
    monkeypatch.setattr(delimited, "sampled", None)
    assert edges_of(load(SEARCH, tmp_path, cache=True))["y"] == wanted


def test_bodies_are_never_taken_from_a_changed_file(export, tmp_path):
    bodies = load(EXPORT, tmp_path).layers["x"].records.attributes["Body"].texts
    near, far = pickle.loads(ForkingPickler.dumps(bodies)), pickle.loads(pickle.dumps(bodies))
    assert list(near) == list(far) == list(bodies) and isinstance(near, LazyTexts)
    bodies = load(EXPORT, tmp_path).layers["x"].records.attributes["Body"].texts
    export[0].write_bytes(export[0].read_bytes().replace(b"Dear", b"Hi"))
    with pytest.raises(TacmmError) as raised:
        bodies.take([0])
    assert raised.value.diagnostics[0].code == "file-changed"
