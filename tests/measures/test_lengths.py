"""Weights as lengths: what reading a layer did to them is said."""

import pytest

from tests.scenarios import diagnostics, scores

ROADS = {
    "plain.csv": "source,target,weight\na,b,2\nb,c,1\na,c,4\n",
    "twice.csv": "source,target,weight,kind\na,b,2,x\na,b,3,y\nb,c,1,x\na,c,4,x\n",
    "zero.csv": "source,target,weight\na,b,0\nb,c,1\n",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in ROADS.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize(
    ("layers", "codes"),
    [
        ("layer x from plain.csv with undirected", []),
        ("layer x from twice.csv", ["lengths-added"]),
        ("layer x from twice.csv with duplicates = min", []),
        ("layer x from twice.csv with duplicates = sum", []),
        ('layer y from twice.csv; layer x = y where kind == "x"', []),
        ("layer y from twice.csv; layer x = y^T", ["lengths-added"]),
        ("layer y from plain.csv; layer x = y + y", ["lengths-added"]),
        ("layer y = {a -> b: 2, b -> a: 2}; layer x = y with undirected", ["lengths-added"]),
        ("layer x from zero.csv", ["zero-lengths"]),
        ("layer x = {a -> b: 0, b -> c: 2, b -> c: 2}", ["lengths-added", "zero-lengths"]),
        ('layer x from "*.csv"', ["lengths-added", "zero-lengths"]),
    ],
)
def test_lost_and_added_lengths_get_a_warning(folder, layers, codes):
    found = diagnostics(f"{layers}\nrank closeness(x, distance = weight), lin(x, distance = inverse)", folder)
    assert sorted(each["code"] for each in found if "length" in each["code"]) == codes


def test_the_shortest_of_a_pairs_rows(folder):
    text = "layer x from twice.csv with duplicates = min\nrank betweenness(x, distance = weight)"
    assert scores(text, folder)["b"] == 0.5
