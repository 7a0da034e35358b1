"""Files that are read in pieces give what they give in memory."""

import bz2
import gzip
import subprocess
import sys

import numpy as np
import pytest

from tacmm_lang.distributed.cluster import Sizes
from tacmm_lang.distributed.grid import BlockGrid
from tests.distributed.logs import (
    assert_as_in_memory,
    assert_close,
    errors,
    in_memory,
    log,
    run,
    write_csv,
    write_parquet,
)

pytestmark = pytest.mark.usefixtures("inline")

COUNTS = "\nrank outstrength(calls), instrength(calls), outdegree(calls), indegree(calls)"


def reading(path, options=""):
    return f'layer calls from "{path}" with distributed{options}{COUNTS}'


def lines(count, start=0, pattern="p{0},p{1},{2}\n"):
    return "".join(pattern.format(row % 23, row * 7 % 19, row % 5 + 1) for row in range(start, start + count))


@pytest.mark.parametrize(
    "options",
    [
        "",
        ", undirected",
        ", unweighted",
        ", duplicates = mean, loops = drop",
        ", duplicates = once, undirected",
        ', duplicates = max, source = "target", target = "source"',
    ],
)
def test_the_usual_rules(tmp_path, options):
    write_csv(tmp_path / "calls.csv", log())
    assert_as_in_memory(reading("calls.csv", options), tmp_path)


@pytest.mark.parametrize("group", [7, 100, None])
def test_parquet_row_groups_of_any_size(tmp_path, group):
    write_parquet(tmp_path / "calls.parquet", log(), group)
    assert_as_in_memory(reading("calls.parquet"), tmp_path)


@pytest.mark.parametrize("path", ["calls/*", "calls"])
def test_files_of_several_kinds_are_one_layer(tmp_path, path):
    parts = [log(100, seed=seed) for seed in range(2)]
    write_parquet(tmp_path / "calls/a.parquet", parts[0])
    write_parquet(tmp_path / "calls/empty.parquet", {name: cells[:0] for name, cells in parts[0].items()})
    write_csv(tmp_path / "calls/b.csv", {name: parts[1][name] for name in ("weight", "target", "source")})
    write_csv(tmp_path / "all.csv", {name: parts[0][name] + parts[1][name] for name in parts[0]})
    assert_close(run(reading(path), tmp_path)["outputs"], in_memory(reading("all.csv"), tmp_path)["outputs"])


SAVED = {
    "no header": lines(200).encode(),
    "titles and CRLF": ("\ufeffCalls\n# of 2024\n\nfrom,to,count\n" + lines(200)).replace("\n", "\r\n").encode(),
    "bare CR": ("from,to,count\n" + lines(200)).replace("\n", "\r").encode(),
    "spaces and no last line end": lines(200, pattern="{0} {1}\t{2}\n").strip().encode(),
    "UTF-16": ("from,to,count\n" + lines(200)).encode("utf-16"),
    "gzip": gzip.compress(("from,to,count\n" + lines(200)).encode()),
    "bzip2": bz2.compress(("from,to,count\n" + "".join(f"{each**3},p1,1\n" for each in range(300))).encode()),
    "late Windows-1252": ("from,to,count\n" + lines(200) + "Zoë,p1,1\n").encode("cp1252"),
    "late decimal comma": ("from;to;count\n" + lines(200, pattern="p{0};p{1};{2}.000\n") + "a;b;0,5\n").encode(),
    "stray quote": ('from,to,count\n5" disk,p1,1\n' + lines(200)).encode(),
    "joined files": (("from,to,count\n" + lines(100)) * 2).encode(),
    "directions by row": (
        "from,to,count,Type\n" + lines(99, 0, "p{0},p{1},{2},Directed\np{1},q{0},1,Undirected\n")
    ).encode(),
    "only a header": b"from,to,count\na,b,0\n",
}


@pytest.mark.parametrize("kind", SAVED)
def test_text_as_people_save_it(tmp_path, kind):
    (tmp_path / "calls.csv").write_bytes(SAVED[kind])
    assert_as_in_memory(reading("calls.csv"), tmp_path)


@pytest.mark.parametrize(("last", "is_noted"), [("", True), ("p1,p2,9\n", False)])
def test_pairs_listed_both_ways_are_judged_over_all_blocks(tmp_path, last, is_noted):
    (tmp_path / "calls.csv").write_text("from,to,count\n" + lines(150) + lines(150, 0, "p{1},p{0},{2}\n") + last)
    result = assert_as_in_memory(reading("calls.csv", ", undirected"), tmp_path)
    assert ("listed-both-ways" in [each["code"] for each in result["diagnostics"]]) == is_noted


def test_one_layer_of_a_file_by_name(tmp_path):
    (tmp_path / "calls.csv").write_text(
        "from,to,layer\n" + lines(200, 0, "p{0},p{1},x\n") + lines(50, 0, "q{0},p{1},y\n")
    )
    assert_as_in_memory(reading("calls.csv", ', name = "y"'), tmp_path)
    assert errors(run(reading("calls.csv", ', name = "z"'), tmp_path))[0]["code"] == "no-such-layer"
    assert errors(run(reading("calls.csv", ', layer = "layer"'), tmp_path))[0]["code"] == "several-layers"


@pytest.mark.parametrize("bad", ["a,b,-1", "a,b,x", "a,,1", "a,b,1,2", 'a,"b,1'])
@pytest.mark.parametrize("before", [3, 333])
def test_a_bad_row_names_its_file_and_line(tmp_path, bad, before):
    (tmp_path / "calls").mkdir()
    (tmp_path / "calls/a.csv").write_text("from,to,count\n" + lines(100))
    (tmp_path / "calls/b.csv").write_text(f"# calls\nfrom,to,count\n{lines(before)}{bad}\n{lines(100)}")
    (fault,) = errors(run(reading("calls/*.csv"), tmp_path))
    assert fault["file"].endswith("calls/b.csv") and fault["line"] == before + 3
    assert fault == errors(in_memory(reading("calls/b.csv"), tmp_path))[0]


def test_a_bad_row_of_parquet_names_its_number(tmp_path):
    columns = log()
    columns["weight"][250] = -1
    write_parquet(tmp_path / "calls.parquet", columns, 100)
    (fault,) = errors(run(reading("calls.parquet"), tmp_path))
    assert (fault["code"], fault["line"]) == ("negative-weight", 251)


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("calls.net", b"*Vertices 2\n*Arcs\n1 2\n", "not-distributable"),
        ("calls.csv", b",a,b,c\na,0,1,1\nb,1,0,0\nc,0,1,0\n", "not-distributable"),
        ("calls.parquet", b"PAR1 and no more", "damaged-file"),
    ],
)
def test_files_that_are_no_list_of_edges(tmp_path, name, content, code):
    (tmp_path / name).write_bytes(content)
    assert [each["code"] for each in errors(run(reading(name), tmp_path))] == [code]


def test_no_such_file(tmp_path):
    assert [each["code"] for each in errors(run(reading("calls/*.csv"), tmp_path))] == ["file-not-found"]


@pytest.mark.parametrize("stripes", [1, 2, 5])
def test_a_grid_keeps_both_ways_of_a_pair_in_one_block(stripes):
    grid = BlockGrid(13, stripes)
    sources, targets = np.divmod(np.arange(169, dtype=np.int32), 13)
    blocks, starts, ends = grid.locate(sources, targets)
    assert np.array_equal(blocks, grid.locate(targets, sources)[0])
    found = [grid.nodes_of(block)[[start, end]] for block, start, end in zip(blocks, starts, ends, strict=True)]
    assert np.array_equal(found, np.column_stack([sources, targets]))


def test_edges_never_pass_through_the_client(tmp_path, inline, monkeypatch):
    """Twenty times the rows among the same people, in as many pieces and blocks, send the client no more."""
    fetch, received = inline.results, []

    def counting(wanted, description):
        received[-1] += sum(task.size for task in wanted)
        return fetch(wanted, description)

    monkeypatch.setattr(inline, "results", counting)
    for rows in (2_000, 40_000):
        ends = np.random.default_rng(0).integers(0, 150, (3, rows))
        write_parquet(tmp_path / "calls.parquet", dict(zip(("from", "to", "minutes"), ends, strict=True)))
        inline.sizes = Sizes(piece=rows // 2, block=rows // 2, threads=1)
        received.append(0)
        assert not errors(run(reading("calls.parquet") + ", pagerank(calls)", tmp_path))
    assert received[1] < 1.2 * received[0] < 8 * rows


def test_a_scenario_without_the_option_does_not_import_dask(tmp_path):
    (tmp_path / "calls.csv").write_text("from,to,count\n" + lines(20))
    (tmp_path / "test.tacmm").write_text(
        "layer calls from calls.csv\nrank pagerank(calls)\nexplain hubs(calls)\ndescribe"
    )
    command = [sys.executable, "-X", "importtime", "-m", "tacmm_lang", "run", "--no-cache", tmp_path / "test.tacmm"]
    imported = set(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split())
    assert "numpy" in imported and not imported & {"dask", "distributed", "pandas", "tacmm_lang.distributed.cluster"}
