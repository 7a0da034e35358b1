"""Writes Parquet, with labels as strings and missing numbers as nulls."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tacmm_lang.runtime.table_columns import Columns


def write_parquet(table: Columns, path: Path) -> None:
    columns = {
        name: pa.array(cells, from_pandas=True) if isinstance(cells, np.ndarray) else pa.array(cells, pa.string())
        for name, cells in table.items()
    }
    with path.open("wb") as file:
        pq.write_table(pa.table(columns), file)
