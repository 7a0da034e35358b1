"""Parquet tables."""

import pyarrow as pa
import pyarrow.parquet

from tacmm_lang.readers.contents import damaged
from tacmm_lang.readers.limits import BYTES_PER_ROW, require_memory
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.arrow import arrow_table
from tacmm_lang.readers.tables.meaning import table_listing

TITLE = "Parquet"

_BYTES_PER_CELL = 20


def read(reading: Reading) -> Listing:
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(reading.content))
        rows, columns = file.metadata.num_rows, file.metadata.num_columns
        needed = rows * (BYTES_PER_ROW + columns * _BYTES_PER_CELL)
        require_memory(needed, f"The {rows:,} rows of this file", reading.whole_file)
        cells = file.read()
        cells.validate(full=True)
        table = arrow_table(reading, cells)
    except (pa.ArrowException, OSError, UnicodeError) as problem:
        raise damaged("Parquet file", problem, reading.whole_file) from None
    return table_listing(reading, table)
