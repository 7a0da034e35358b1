import errno
import os
import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np
import pytest

from tacmm_lang.data_requests import DataRequest
from tacmm_lang.readers import cache, dispatch, packing
from tacmm_lang.readers.files.reading import Reading
from tests.readers.loading import edges_of, load

TEXT = "layer x from x.csv; layer late = x where year > 2020"


@pytest.fixture
def reads(tmp_path, monkeypatch):
    """One entry for each time that a file is really parsed."""
    monkeypatch.setenv("TACMM_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "LEAST_BYTES", 0)
    (tmp_path / "x.csv").write_text("source,target,weight,year\na,b,1.5,2020\nb,c,2,2021\nsource,target,weight,year\n")
    reads, parse = [], dispatch.dataset
    monkeypatch.setattr(dispatch, "dataset", lambda reading: reads.append(reading) or parse(reading))
    return reads


def entries(tmp_path):
    return list((tmp_path / "cache" / "layers").iterdir())


def test_a_second_run_parses_nothing_and_says_the_same(tmp_path, reads):
    first, second = (load(f"{TEXT}; describe", tmp_path, cache=True) for _ in range(2))
    assert len(reads) == 1 and first.diagnostics
    assert (edges_of(first), first.diagnostics, first.files) == (edges_of(second), second.diagnostics, second.files)
    assert first.outputs[0].files == second.outputs[0].files
    assert all(each.stat().st_mode & 0o077 == 0 for each in [*entries(tmp_path), entries(tmp_path)[0].parent])


def test_a_change_that_keeps_size_and_time_is_seen(tmp_path, reads):
    file = tmp_path / "x.csv"
    load(TEXT, tmp_path, cache=True)
    before = file.stat()
    file.write_text(file.read_text().replace("1.5", "2.5"))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert edges_of(load(TEXT, tmp_path, cache=True))["x"]["a", "b"] == 2.5
    assert len(entries(tmp_path)) == 1


def test_other_options_another_version_and_a_new_side_file_are_seen(tmp_path, reads, monkeypatch):
    (tmp_path / "n_multiplex.edges").write_text("1 1 2 1\n")
    (tmp_path / "n_layers.txt").write_text("layerID layerLabel\n1 w\n")
    text = "layers from n_multiplex.edges"
    assert list(load(text, tmp_path, cache=True).labels) == ["1", "2"]
    (tmp_path / "n_nodes.txt").write_text("nodeID nodeLabel\n1 p\n2 q\n")
    assert list(load(text, tmp_path, cache=True).labels) == ["p", "q"]
    assert len(edges_of(load(f"{text} with undirected", tmp_path, cache=True))["w"]) == 2
    monkeypatch.setattr(cache, "_code_digest", lambda: "newer")
    load(text, tmp_path, cache=True)
    assert len(reads) == 4


def test_no_damage_to_an_entry_changes_a_result(tmp_path, reads):
    wanted = edges_of(load(TEXT, tmp_path, cache=True))
    [entry] = entries(tmp_path)
    whole = entry.read_bytes()
    for at in range(0, len(whole), 97):
        entry.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] * (at % 5 > 0))
        assert edges_of(load(TEXT, tmp_path, cache=True)) == wanted


def test_all_that_a_dataset_holds_comes_back(tmp_path, reads):
    rows = ["2024-03-14,ann@x.org,bob@x.org; ann@x.org,1", "2024-03-15 10:00,bob@x.org,,2", ",cy@x.org,bob@x.org,3"]
    (tmp_path / "x.csv").write_text("\n".join(["Sent,From,To,size", *rows]))
    request = DataRequest("layer", tmp_path / "x.csv", (("addresses", True), ("time", "Sent")))
    first, second = (cache.cached(Reading(request), dispatch.dataset) for _ in range(2))
    assert len(reads) == 1 and first.ledger and contents(second) == contents(first)


def contents(value):
    """Spells out every field, with its type."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.tolist()
    if is_dataclass(value):
        return type(value), [contents(getattr(value, each.name)) for each in fields(value) if each.name[0] != "_"]
    if isinstance(value, Mapping):
        return type(value), contents(list(value.items()))
    if isinstance(value, Sequence) and not isinstance(value, str):
        return type(value), list(map(contents, value))
    return contents(value.toarray()) if hasattr(value, "toarray") else value


def test_a_full_disk_does_no_harm(tmp_path, reads, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(packing, "write", fail)
    assert not load(TEXT, tmp_path, cache=True).failed and not entries(tmp_path)


def test_runs_at_once_agree(tmp_path, reads):
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: edges_of(load(TEXT, tmp_path, cache=True)), range(12)))
    assert all(each == found[0] for each in found) and len(entries(tmp_path)) == 1


def test_the_cache_is_bounded(tmp_path, reads, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 10_000)
    for number in range(12):
        (tmp_path / f"{number}.csv").write_text("source,target\na,b\n")
        load(f"layer x from {number}.csv", tmp_path, cache=True)
    assert 0 < len(entries(tmp_path)) < 8


def test_no_cache(call, tmp_path, reads):
    assert call("-e", f"{TEXT}; describe", "--no-cache")[0] == 0
    assert not (tmp_path / "cache").exists()


def test_with_no_home_folder_the_file_is_simply_read(tmp_path, reads, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: None)
    first, second = (load(TEXT, tmp_path, cache=True) for _ in range(2))
    assert len(reads) == 2 and edges_of(first) == edges_of(second) and not (tmp_path / "cache").exists()


def test_all_code_that_reading_uses_is_in_the_digest():
    package = Path(cache.__file__).parents[1]
    sources = [each.read_text("utf-8") for name in cache._READING_CODE for each in (package / name).rglob("*.py")]
    used = {name for text in sources for name in re.findall(r"from tacmm_lang\.(\w+)", text)}
    # Threads and free memory change no result.
    assert {name for name in used if (package / name).is_dir()} - {"workers", "resources"} == set(cache._READING_CODE)
