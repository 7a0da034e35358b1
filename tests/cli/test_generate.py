import csv

import pytest
from click.testing import CliRunner

from tacmm_lang.cli import generate as module
from tacmm_lang.cli.generate import generate


def run(folder, options=""):
    return CliRunner().invoke(generate, [str(folder), *options.split()])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def table(path):
    header, *rows = csv.reader(path.read_text().splitlines())
    return header, [tuple(map(int, row)) for row in rows]


def test_the_seed_alone_decides_the_files(tmp_path):
    for name, seed in [("a", 1), ("b", 1), ("c", 2)]:
        assert run(tmp_path / name, f"--nodes 30 --seed {seed}").exit_code == 0
    assert contents(tmp_path / "a") == contents(tmp_path / "b") != contents(tmp_path / "c")
    assert set(contents(tmp_path / "a")) == {"layer0.csv", "layer1.csv", "nodes.csv", "scenario.tacmm"}


def test_exclusive_layers_of_two_closed_communities(tmp_path):
    options = "--model sbm --communities 2 --nodes 5 --density 1 --between 0 --exclusive --layers 3 --undirected"
    assert "5 nodes and 4 edges in 3 layers" in run(tmp_path, options).output
    edges = [edge for index in range(3) for edge in table(tmp_path / f"layer{index}.csv")[1]]
    assert sorted(edges) == [(0, 1), (0, 2), (1, 2), (3, 4)]
    assert table(tmp_path / "nodes.csv") == (["id", "community"], list(enumerate([0, 0, 0, 1, 1])))


def test_degree_and_a_probability_for_each_layer(tmp_path):
    run(tmp_path, "--nodes 20000 --degree 3 --probability 1,0.5,0")
    counts = [len(table(tmp_path / f"layer{index}.csv")[1]) for index in range(3)]
    assert counts == pytest.approx([60_000, 30_000, 0], rel=0.02)


def test_files_are_overwritten_only_on_request(tmp_path):
    (tmp_path / "nodes.csv").write_text("mine")
    assert "already holds `nodes.csv`" in str(run(tmp_path).exception)
    assert contents(tmp_path) == {"nodes.csv": b"mine"}
    assert run(tmp_path, "--force").exit_code == 0
    assert len(table(tmp_path / "nodes.csv")[1]) == 256


def test_an_interrupt_leaves_the_old_files(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    run(tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(module, "_scenario", interrupt)
    assert run(tmp_path, "--force --seed 1").exit_code != 0
    assert contents(tmp_path) == before


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    assert "cannot-write" in str(run(tmp_path / "file" / "below").exception)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--density nan", "not a probability"),
        ("--probability 0.5,half", "`half` is not a probability"),
        ("--probability 0.5,0.2 --layers 3", "has 2 values"),
        ("--probability 0.5,0.2 --exclusive", "they make 0.7"),
        ("--between 0", "need `--model sbm`"),
        ("--model sbm --nodes 3", "cannot fill 4 communities"),
        ("--nodes 10 --degree 9.5", "at most 9."),
        ("--degree nan", "must be above 0"),
        ("--density 0 --degree 1", "at most 0."),
        ("--nodes 1000000", "--degree 10"),
    ],
)
def test_wrong_usage_is_refused_before_anything_is_made(tmp_path, options, words):
    result = run(tmp_path / "new", options)
    assert result.exit_code == 2
    assert words in result.output
    assert not (tmp_path / "new").exists()
