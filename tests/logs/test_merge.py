"""One person under several ids, held against plain loops."""

import random
from collections import defaultdict
from statistics import fmean

import pytest

from tacmm_lang.readers.building import layers
from tests.readers.loading import edges, edges_of, load, said
from tests.scenarios import rows

RULES = {"sum": sum, "max": max, "mean": fmean}


def write(folder, **files):
    for name, content in files.items():
        (folder / f"{name}.csv").write_text(content)


@pytest.mark.parametrize("seed", range(48))
def test_merged_edges_are_those_of_records_that_named_the_people(tmp_path, monkeypatch, seed):
    chance = random.Random(seed)
    rule, undirected, drops_loops = chance.choice(list(RULES)), seed % 2, seed // 2 % 2
    has_lists, has_attribute = seed // 4 % 2, seed // 8 % 2
    monkeypatch.setattr(layers, "MOST_PLAIN_ROWS_KEPT", chance.choice([0, 1000]))
    ids = [f"id{number}" for number in range(10)]
    names = {each: chance.choice(["Ann", "Bob", "Cy", ""]) for each in ids[:8]}
    records = [(chance.choice(ids), chance.sample(ids, chance.randint(1, 3) if has_lists else 1), chance.randint(1, 9))
               for _ in range(40)]  # fmt: skip
    weights = defaultdict(list)
    for sender, recipients, weight in records:
        source = names.get(sender) or sender
        for target in {names.get(each) or each for each in recipients} - {source if drops_loops else None}:
            for pair in {(source, target), (target, source)} if undirected else {(source, target)}:
                weights[pair].append(weight)
    lines = [f"{sender},{';'.join(to)},{weight}{',x' * has_attribute}\n" for sender, to, weight in records]
    write(
        tmp_path,
        log=f"from,to,weight{',topic' * has_attribute}\n" + "".join(lines),
        staff="id,name\n" + "".join(f"{each},{name}\n" for each, name in names.items()),
    )
    options = f"duplicates = {rule}" + ", undirected" * undirected + ", loops = drop" * drops_loops
    options += ', split = ";"' * has_lists
    results = load(f'layer x from log.csv with {options}; nodes from staff.csv with merge = "name"', tmp_path)
    assert edges_of(results)["x"] == pytest.approx({pair: RULES[rule](each) for pair, each in weights.items()})


def test_the_first_value_in_the_file_counts_and_a_different_one_is_said(tmp_path):
    write(tmp_path, staff="id,name,grade,room\nz,Ann,,1\ny,Ann,3,1.0\nx,Ann,2,\n", pay="id,pay\ny,7\nx,5\n")
    text = 'layer m = { x -> b, z -> b }; nodes from staff.csv with merge = "name"; nodes from pay.csv'
    assert [code for code, _ in said(load(text, tmp_path))] == ["merged-values-differ"] * 2
    assert rows(f"{text}; rank grade, pay, outstrength(m) top 1", tmp_path) == [
        {"rank": 1, "node": "Ann", "grade": 3, "pay": 7, "outstrength(m)": 2}
    ]


def test_a_log_of_names_meets_a_log_of_addresses(tmp_path):
    write(
        tmp_path,
        mail="from,to\nAnn@X.org,bob@x.org\n",
        chat="from,to\nAnn Lee,Bob Roy\n",
        staff="email,name\nANN@x.org,Ann Lee\nBob@X.org,Bob Roy\n",
    )
    text = 'layer m from mail.csv with addresses; layer c from chat.csv; nodes from staff.csv with merge = "name"'
    results = load(text, tmp_path)
    assert edges_of(results) == dict.fromkeys("mc", edges("Ann Lee>Bob Roy"))
    assert [results.labels.find(name) for name in ("aNN@x.ORG", "Bob Roy", "bob roy")] == [0, 1, None]


def test_an_id_finds_its_node_after_label_and_a_label_wins_over_an_id(tmp_path):
    write(tmp_path, staff="id,name\n1,2\n2,Bob\n")
    labels = load('layer m = { 1 -> 2 }; nodes from staff.csv with label = "name"', tmp_path).labels
    assert [labels[labels.find(name)] for name in ("1", "2", "Bob")] == ["2", "2", "Bob"]


def test_missing_markers_in_a_node_file_merge_no_one(tmp_path):
    write(tmp_path, staff="id,name,title\na,NA,NA\nb,NA,CEO\nNA,Cy,CEO\n")
    text = 'layer m = { a -> b }; nodes from staff.csv with merge = "name", missing = {"NA"}'
    assert list(load(text, tmp_path).labels) == ["a", "b"]
    assert [row["node"] for row in rows(f"{text}; rank indegree(m) where missing(title)", tmp_path)] == ["a"]
