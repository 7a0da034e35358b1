"""Writes Parquet, with labels as strings and missing numbers as nulls."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tacmm_lang.runtime.table_columns import Columns, in_pieces


def write_parquet(table: Columns, path: Path) -> None:
    schema = _as_arrow({name: cells[:0] for name, cells in table.items()}).schema
    with path.open("wb") as file, pq.ParquetWriter(file, schema) as writer:
        for piece in in_pieces(table):
            writer.write_table(_as_arrow(piece))


def _as_arrow(table: Columns) -> pa.Table:
    columns = {
        name: pa.array(cells, from_pandas=True) if isinstance(cells, np.ndarray) else pa.array(cells, pa.string())
        for name, cells in table.items()
    }
    return pa.table(columns)
