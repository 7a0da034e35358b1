"""Lists, addresses and missing markers."""

import csv
import io
import random
from collections import Counter

import pandas as pd
import pytest

import tacmm_lang
from tacmm_lang.network.texts import MANY, Texts
from tacmm_lang.readers.building.address_lists import ListReader
from tests.readers.loading import added, doubts, edges, edges_of, offered, read_file, said

CELLS = {
    '"Lee, Ann" <Ann@X.org>': ["ann@x.org"],
    '"Lee, Ann" <ann@x.org>, Bob <BOB@x.org>': ["ann@x.org", "bob@x.org"],
    "Lee, Ann <ann@x.org>; Roy, Bob <bob@x.org>;": ["ann@x.org", "bob@x.org"],
    '"Lee; Ann" <ann@x.org>, bob@x.org': ["ann@x.org", "bob@x.org"],
    '"ann@old.org" <ann@x.org>': ["ann@x.org"],
    '"Ann \\"A\\", Lee" <ann@x.org>, bob@x.org': ["ann@x.org", "bob@x.org"],
    "ann@x.org (Lee, Ann), 'Bob@x.org'": ["ann@x.org", "bob@x.org"],
    "Ann Lee [mailto:ann@x.org]; SMTP:bob@x.org": ["ann@x.org", "bob@x.org"],
    "ann@x.org, bob@x.org; cy@x.org": ["ann@x.org", "bob@x.org", "cy@x.org"],
    "Team: ann@x.org, bob@x.org;": ["ann@x.org", "bob@x.org"],
    "ann@x.org bob@x.org": ["ann@x.org", "bob@x.org"],
    "ann@x.org, ANN@X.ORG": ["ann@x.org"],
    "O'Neil@x.org; ZOË@x.org": ["o'neil@x.org", "zoë@x.org"],
    "Lee, Ann; Board": ["Lee, Ann", "Board"],
    '"Lee, Ann", "Bob" <bob@x.org>': ["Lee, Ann", "bob@x.org"],
    '"Mark" <"D@mark"@x.org>, legal."a b"@x.org': ['"d@mark"@x.org', 'legal."a b"@x.org'],
    "undisclosed-recipients:;": [],
    "": [],
}


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("padding", [0, MANY])
def test_each_spelling_of_addresses_gives_its_people_in_short_and_long_columns(tmp_path, padding):
    rows = [(f"s{number}@x.org", cell) for number, cell in enumerate(CELLS)]
    rows += [("pad@x.org", f'"P, {number}" <P{number}@x.org>') for number in range(padding)]
    results = read_file(tmp_path, "log.csv", as_csv([("From", "To"), *rows]), "addresses")
    wanted = {(f"s{number}@x.org", each): 1 for number, people in enumerate(CELLS.values()) for each in people}
    assert edges_of(results)["x"] == wanted | {("pad@x.org", f"p{number}@x.org"): 1 for number in range(padding)}
    assert f"s{len(CELLS) - 1}@x.org" in list(results.labels)
    assert [code for code, _ in said(results)] == ["records-without-edge"]


def test_a_chosen_mark_parts_addresses_only_outside_quotes():
    for count in (1, MANY):
        lists = ListReader().people_in_each(Texts.of(['"A|B" <a@x>|Roy, Bob'] * count), "|").names
        assert (lists.counts == 2).all()
        assert lists.items[1] == "Roy, Bob"


@pytest.mark.parametrize("count", [60, MANY + 5000])
def test_random_records_give_the_edges_of_a_plain_loop(tmp_path, count):
    chance = random.Random(count)
    people = [f"p{number}" for number in range(count // 10)] + ["NA", ""]

    def cell():
        return " ; ".join(chance.choices(people[-8:] if chance.random() < 0.1 else people, k=chance.randint(0, 3)))

    rows = [(chance.choice(people[:-1]), cell(), cell(), chance.randint(1, 3)) for _ in range(count)]
    wanted, nodes = Counter(), set()
    for line, (sender, to, cc, weight) in enumerate(rows, start=2):
        first_field = {name.strip(): field for field, names in (("Cc", cc), ("To", to)) for name in names.split(";")}
        named = {name: field for name, field in first_field.items() if name not in ("", "NA")}
        nodes |= {sender, *named} - {"NA"}
        wanted.update((sender, name, field, weight, line) for name, field in named.items() if sender != "NA")
    options = 'target = {"To", "Cc"}, split = ";", missing = {"NA"}'
    results = read_file(tmp_path, "log.csv", as_csv([("From", "To", "Cc", "weight"), *rows]), options)
    found, labels = results.layers["x"].records, list(results.labels)
    fields, lines = found.attributes["field"], found.places.locate(found.record_numbers())[1]
    columns = zip(found.sources, found.targets, fields.texts.take(fields.codes), found.weights, lines, strict=True)
    assert Counter((labels[source], labels[target], *rest) for source, target, *rest in columns) == wanted
    assert set(labels) == nodes


def test_a_files_own_field_is_kept(tmp_path):
    results = read_file(tmp_path, "log.csv", "from,to,cc,Field\na,b,c,law\n", 'target = {"to", "cc"}')
    assert results.layers["x"].attribute_names == ("Field",)


def test_prefixes_go_before_each_item_and_before_a_lone_sender(tmp_path):
    options = 'split = "|", source_prefix = "person ", target_prefix = "board "'
    results = read_file(tmp_path, "seats.csv", "from,to\n1,1|2\n2,\n", options)
    assert list(results.labels) == ["board 1", "board 2", "person 1", "person 2"]


@pytest.mark.parametrize(
    ("content", "options", "code", "followed"),
    [
        ("from,to\na,b;c\nb,a\n", "", "list-as-node", ["a>b, a>c, b>a", "a>b;c, b>a"]),
        ('from,to\na@x,"b@x, c@x"\n', "", "list-as-node", ["a@x>b@x, a@x>c@x", {("a@x", "b@x, c@x"): 1}]),
        ("from,to\n1,2\n2,NA\n", "", "nobody-as-node", ["1>2", "1>2, 2>NA"]),
        ("from,to\na,NULL\nb,NULL\na,b\n", "", "nobody-as-node", ["a>b", "a>NULL, b>NULL, a>b"]),
        ('from,to\na@x,"Lee, Ann"\n', "addresses", "name-split", [{("a@x", "Lee, Ann"): 1}, "a@x>Lee, a@x>Ann"]),
        ("from,to\na,b\n,b\n", 'missing = {"NA"}', "empty-cell", ["a>b"]),
    ],
)
def test_each_offer_of_a_hint_settles_its_doubt(tmp_path, content, options, code, followed):
    (doubt,) = doubts(read_file(tmp_path, "log.csv", content, options))
    assert doubt.code == code
    for offer, wanted in zip(offered(doubt), followed, strict=True):
        results = read_file(tmp_path, "log.csv", content, added(options, offer))
        assert edges_of(results)["x"] == (edges(wanted) if isinstance(wanted, str) else wanted)
        assert not doubts(results)


def test_names_with_commas_and_a_country_called_na_get_no_warning(tmp_path):
    content = 'from,to\n"Lee, Ann","Roy, Bob"\n"Roy, Bob","Day, Cy"\n"Lee, Ann",NA\n'
    assert not doubts(read_file(tmp_path, "log.csv", content))


def test_a_list_with_no_pair_both_ways_may_be_undirected(tmp_path):
    pairs = "".join(f"P{number} P{number + 1} {number % 3 + 1}\n" for number in range(12))
    assert "may-be-undirected" in dict(said(read_file(tmp_path, "x.txt", "protein1 protein2 weight\n" + pairs)))
    for content, options in [(pairs, "directed"), (pairs + "P1 P0 1\n", ""), ("from to weight\n" + pairs, "")]:
        assert "may-be-undirected" not in dict(said(read_file(tmp_path, "x.txt", content, options)))


def test_a_frame_with_times_and_lists_follows_the_same_rules():
    sent = pd.to_datetime(["2024-03-10 01:30", "2024-03-10 03:30", None]).tz_localize("America/Chicago")
    frame = pd.DataFrame({"from": ["a", "b", "c"], "to": [["b", "c"], ["c"], []], "cc": [None, "a", "a"], "sent": sent})
    session = tacmm_lang.Session()
    session.add_layer("mail", frame, target=["to", "cc"], split=";", timezone="America/Chicago")
    query = (
        "layer x = mail where not missing(time) and since(mail) <= 1 hour and hour(time) == 3; score s = instrength(x)"
    )
    with pytest.warns(UserWarning, match="missing"):
        result = session.run(query)
    assert dict(zip(result.nodes, result["s"], strict=True)) == {"a": 1, "b": 0, "c": 1}
