"""Columns of any type, in Parquet files and data frames, are read as a person would spell them."""

import datetime as dt
import subprocess
import sys
import uuid
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest

from tacmm_lang import readers
from tacmm_lang.readers.tables.arrow import arrow_column
from tests.readers.loading import doubts, edges, edges_of, read_file

IDS = [uuid.UUID(int=1), uuid.UUID(int=2**127)]
TYPED = [
    (pd.period_range("2024-01", periods=2, freq="M"), ["2024-01", "2024-02"]),
    (pd.interval_range(0, 2), ["(0, 1]", "(1, 2]"]),
    (IDS, list(map(str, IDS))),
    ([b"ann", b"bob"], ["ann", "bob"]),
    ([b"\xff\x00", b"ab"], ["ff00", "6162"]),
    ([Decimal("1.50"), Decimal("2.25")], ["1.50", "2.25"]),
    ([dt.date(2024, 3, 14), dt.date(2024, 3, 15)], ["2024-03-14", "2024-03-15"]),
    (pd.Categorical(["b", "a"], categories=["unused", "a", "b"]), ["b", "a"]),
    (pd.Categorical([7, 8]), ["7", "8"]),
    (np.array([1, 2.5], dtype=np.float16), ["1", "2.5"]),
    ([True, False], ["true", "false"]),
]


@pytest.mark.parametrize(("values", "wanted"), TYPED, ids=lambda value: str(value[0]))
def test_a_typed_column_as_an_end(tmp_path, values, wanted):
    frame = pd.DataFrame({"source": values, "target": ["z", "z"]})
    assert list(readers.from_object(frame, {}).labels) == sorted([*wanted, "z"])
    frame.to_parquet(tmp_path / "x.parquet")
    assert edges_of(read_file(tmp_path, "x.parquet", None)) == {"x": {(label, "z"): 1 for label in wanted}}


def test_periods_in_a_process_that_has_not_imported_pandas(tmp_path):
    pd.DataFrame({"source": TYPED[0][0], "target": ["z", "z"]}).to_parquet(tmp_path / "x.parquet")
    command = [sys.executable, "-m", "tacmm_lang", "-e", "layer x from x.parquet; rank outdegree(x)"]
    assert "2024-02" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(
    ("chunks", "kind", "wanted"),
    [
        ([[["a", "b"], None], [[], ["c", None]]], pa.list_(pa.string()), ["a; b", "", "", "c; "]),
        ([[[1.0, 2.5]]], pa.list_(pa.float64(), 2), ["1; 2.5"]),
        ([[None, []]], pa.large_list(pa.null()), ["", ""]),
        ([["a", None, "b"], [], ["b", "", "c"]], pa.dictionary(pa.int8(), pa.string()), ["a", "", "b", "b", "", "c"]),
        ([["a", None]], pa.string_view(), ["a", ""]),
        ([[b"a", None]], pa.binary(1), ["a", ""]),
        ([[(1, 2, 3), None]], pa.month_day_nano_interval(), ["MonthDayNano(months=1, days=2, nanoseconds=3)", ""]),
    ],
)
def test_nulls_chunks_and_lists(chunks, kind, wanted):
    column = arrow_column(pa.chunked_array([pa.array(chunk, kind) for chunk in chunks]))
    assert column.texts.take(column.codes) == wanted
    assert sorted(column.texts) == sorted(set(wanted))


def test_a_column_of_records_is_left_out_with_a_note(tmp_path):
    pa.parquet.write_table(pa.table({"source": ["a"], "more": [{"x": 1}], "target": ["b"]}), tmp_path / "x.parquet")
    results = read_file(tmp_path, "x.parquet", None)
    assert edges_of(results) == {"x": edges("a>b")}
    assert [each.code for each in results.diagnostics] == ["column-skipped"]


@pytest.mark.parametrize("encoding", [{}, {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}])
def test_texts_in_several_row_groups(tmp_path, encoding):
    cells = pa.table({"source": list("abcab") * 100, "target": list("bcabc") * 100})
    pa.parquet.write_table(cells, tmp_path / "x.parquet", row_group_size=249, **encoding)
    assert edges_of(read_file(tmp_path, "x.parquet", None)) == {"x": edges("a>b=200, b>c=200, c>a=100")}


@pytest.mark.parametrize("options", ["", "format = matrix"])
@pytest.mark.parametrize("index_name", [None, "gene"])
def test_a_matrix_that_pandas_saved(tmp_path, index_name, options):
    frame = pd.DataFrame([[0, 2, 0], [0, 0, 1], [0, 3, 0]], pd.Index(list("abc"), name=index_name), list("abc"))
    frame.to_parquet(tmp_path / "x.parquet")
    results = read_file(tmp_path, "x.parquet", None, options)
    assert edges_of(results) == {"x": edges("a>b=2, b>c, c>b=3")} and not doubts(results)


def test_an_unnamed_index_is_the_ids_of_nodes_and_nothing_to_edges(tmp_path):
    pd.DataFrame({"source": ["a", "b"], "target": ["c", "c"]}, index=["p", "q"]).to_parquet(tmp_path / "x.parquet")
    assert edges_of(read_file(tmp_path, "x.parquet", None)) == {"x": edges("a>c, b>c")}
    assert list(read_file(tmp_path, "x.parquet", None, statement="nodes").labels) == ["p", "q"]
