"""Data that cannot fit is refused, and memory that runs out all the same is called that."""

import errno
import sys
from types import SimpleNamespace

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tacmm_lang.readers import cache
from tacmm_lang.readers.files import limits
from tacmm_lang.resources import memory
from tests.scenarios import diagnostics, rows

MB = 10**6


@pytest.fixture
def with_free(monkeypatch):
    monkeypatch.setattr(limits, "_ALWAYS_FITS", 0)
    return lambda size: monkeypatch.setattr(limits, "free_memory", lambda: size)


def errors(text, folder):
    return [each["code"] for each in diagnostics(text, folder) if each["severity"] == "error"]


PAIRS = [(each % 100 + 1, each // 100 + 1) for each in range(10_000)]
TEXTS = {
    "n.csv": "source,target\n" + "".join(f"{u},{v}\n" for u, v in PAIRS),
    "n.net": "*Vertices 100\n*Arcs\n" + "".join(f"{u} {v} 1\n" for u, v in PAIRS),
    "n.dl": "dl n=100 format=edgelist1\ndata:\n" + "".join(f"{u} {v} 1\n" for u, v in PAIRS),
    "n.mpx": "#EDGES\n" + "".join(f"{u},{v},work\n" for u, v in PAIRS),
    "n.gml": "graph [ "
    + "".join(f"node [ id {each} ] " for each in range(1, 101))
    + "".join(f"edge [ source {u} target {v} ] " for u, v in PAIRS)
    + "]",
}


@pytest.mark.parametrize("name", TEXTS)
def test_rows_that_fit_as_csv_may_not_fit_in_another_format(tmp_path, with_free, name):
    (tmp_path / name).write_text(TEXTS[name])
    with_free(3 * MB)
    assert errors(f"layer a from {name}", tmp_path) == ([] if name == "n.csv" else ["too-large"])
    with_free(30 * MB)
    assert errors(f"layer a from {name}", tmp_path) == []


def long_labels(path, **options):
    """20,000 rows that would take 40 MB if each were spelt out."""
    labels = np.array([f"{'x' * 1000}{each}" for each in range(5)])
    ends = np.arange(20_000)
    pq.write_table(pa.table({"source": labels[ends % 5], "target": labels[ends % 3]}), path, **options)
    assert path.stat().st_size < MB


def test_parquet_labels_that_repeat_are_never_spelt_out(tmp_path, with_free):
    long_labels(tmp_path / "n.parquet")
    with_free(10 * MB)
    pool, usual = pa.proxy_memory_pool(pa.default_memory_pool()), pa.default_memory_pool()
    POOLS.append(pool)
    pa.set_memory_pool(pool)
    try:
        found = rows("layer a from n.parquet; rank indegree(a)", tmp_path)
    finally:
        pa.set_memory_pool(usual)
    assert [row["indegree(a)"] for row in found] == [5, 5, 5, 0, 0]
    assert 0 < pool.max_memory() < 10 * MB


POOLS = []
"""A pool must outlive whatever was allocated from it."""


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY"])
def test_a_small_parquet_file_that_unpacks_to_much(tmp_path, with_free, encoding):
    long_labels(tmp_path / "n.parquet", use_dictionary=False, column_encoding=encoding, compression="zstd")
    with_free(30 * MB)
    assert errors("layer a from n.parquet", tmp_path) == ["too-large"]


def test_data_that_loads_but_leaves_no_room_to_rank(tmp_path, with_free, monkeypatch):
    from tacmm_lang.readers import dispatch

    (tmp_path / "n.csv").write_text(TEXTS["n.csv"])
    dataset = dispatch.dataset
    monkeypatch.setattr(dispatch, "dataset", lambda reading: [dataset(reading), with_free(50_000)][0])
    [found] = diagnostics("layer a from n.csv; rank pagerank(a)", tmp_path)
    assert found["code"] == "too-large" and "100 nodes and 10,000 edges" in found["message"]


def test_a_cached_file_is_checked_too(call, tmp_path, with_free, monkeypatch):
    monkeypatch.setattr(cache, "LEAST_BYTES", 0)
    monkeypatch.setenv("TACMM_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "n.csv").write_text(TEXTS["n.csv"])
    assert call("-e", "layer a from n.csv; rank pagerank(a)")[0] == 0
    [entry] = (tmp_path / "cache").rglob("*.dataset")
    with_free(entry.stat().st_size)
    status, _, err = call("-e", "layer a from n.csv; rank pagerank(a)")
    assert status == 1 and "too-large" in err


@pytest.mark.parametrize(
    "fault",
    [
        pa.ArrowMemoryError("malloc of size 64 failed"),
        OSError("Couldn't deserialize thrift: std::bad_alloc"),
        OSError(errno.ENOMEM, "no room"),
    ],
    ids=repr,
)
def test_memory_that_runs_out_in_a_library_is_no_damaged_file(tmp_path, monkeypatch, fault):
    def fail(*_, **__):
        raise fault

    pq.write_table(pa.table({"source": ["a"], "target": ["b"]}), tmp_path / "n.parquet")
    monkeypatch.setattr(pq.ParquetFile, "read", fail)
    assert errors("layer a from n.parquet", tmp_path) == ["out-of-memory"]


def test_a_users_words_are_not_taken_for_lack_of_memory(tmp_path):
    (tmp_path / "n.csv").write_text("source,target,weight\na,b,1\nb,c,out of memory\n")
    assert errors('layer a from n.csv; layer b from "out of memory.csv"', tmp_path) == ["bad-weight", "file-not-found"]


GROUPS = {
    "version 2": (
        "0::/jobs/mine/step\n",
        {
            "jobs/mine/step/memory.max": "max",
            "jobs/mine/step/memory.current": "100",
            "jobs/mine/memory.max": "5000",
            "jobs/mine/memory.current": "100",
            "jobs/memory.max": "9000",
            "jobs/memory.current": "8000",
            "jobs/memory.stat": "anon 7000\nfile 900\ninactive_file 200\nactive_file 34\n",
        },
    ),
    "version 1": (
        "5:cpu,cpuacct:/other\n4:memory:/jobs/mine\n",
        {
            "memory/jobs/mine/memory.limit_in_bytes": "9223372036854771712",
            "memory/jobs/mine/memory.usage_in_bytes": "100",
            "memory/jobs/memory.limit_in_bytes": "9000",
            "memory/jobs/memory.usage_in_bytes": "8000",
            "memory/jobs/memory.stat": "inactive_file 7\ntotal_inactive_file 234\n",
        },
    ),
    "a container that sees only itself": ("0::/docker/abc\n", {"memory.max": "2000", "memory.current": "766"}),
}


@pytest.mark.parametrize("kind", GROUPS)
def test_the_tightest_control_group_counts(tmp_path, monkeypatch, kind):
    own, files = GROUPS[kind]
    for name, text in {"own": own, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(memory, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(memory, "OWN_GROUPS", tmp_path / "own")
    assert memory.free_memory() == 1234


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_other_systems_count_what_is_available(tmp_path, monkeypatch, platform):
    monkeypatch.setattr(memory, "OWN_GROUPS", tmp_path / "absent")
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=8000, available=1234))
    monkeypatch.setattr(sys, "platform", platform)
    assert memory.free_memory() == 1234
