"""Parquet tables."""

from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet
from numpy.typing import NDArray

from tacmm_lang.readers.files.contents import damaged
from tacmm_lang.readers.files.limits import require_parquet_fits
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables.arrow import arrow_table
from tacmm_lang.readers.tables.table import InputTable

TITLE = "Parquet"


def table(reading: Reading) -> InputTable:
    """Reads the cells, before it is known which column is which."""
    try:
        metadata = pyarrow.parquet.read_metadata(pa.BufferReader(reading.content))
        if _has_pandas_types(metadata):
            _teach_pandas_types()
        as_dictionaries = _repetitive_texts(metadata)
        file = parquet_file(pa.BufferReader(reading.content), read_dictionary=as_dictionaries)
        require_parquet_fits(file, as_dictionaries, reading.whole_file)
        cells = _with_nanoseconds(file.read(), metadata, reading.content)
        cells.validate(full=True)
        return arrow_table(reading, cells)
    except (pa.ArrowException, OSError, UnicodeError) as problem:
        raise damaged("Parquet file", problem, reading.whole_file) from None


def parquet_file(source: Any, **settings: Any) -> Any:
    """Opens a file. Its INT96 times are read in microseconds, as nanoseconds wrap round outside 1677 to 2262."""
    return pyarrow.parquet.ParquetFile(source, coerce_int96_timestamp_unit="us", **settings)


def _with_nanoseconds(cells: Any, metadata: Any, content: bytes) -> Any:
    """Reads each INT96 column again with all its digits, and takes that if no time has wrapped round."""
    for name in (each.path for each in metadata.schema if each.physical_type == "INT96"):
        if (index := cells.schema.get_field_index(name)) >= 0:
            exact, safe = pyarrow.parquet.ParquetFile(pa.BufferReader(content)).read([name])[0], cells[index]
            if np.abs(_counts(exact) // 1000 - _counts(safe)).max(initial=0) <= 1:
                cells = cells.set_column(index, name, exact)
    return cells


def _counts(times: Any) -> NDArray[np.int64]:
    known = times.drop_null().combine_chunks()
    return np.frombuffer(known.buffers()[1] or b"", np.int64, len(known), 8 * known.offset)


def _repetitive_texts(metadata: Any) -> list[str]:
    """Lists the columns of text that the file stores with each value once. Spelt out, they could be far larger."""
    groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
    return [
        column.path
        for index, column in enumerate(metadata.schema)
        if column.physical_type == "BYTE_ARRAY"
        and column.logical_type.type in ("STRING", "NONE")
        and column.path == column.name
        and all(_is_mostly_codes(group.column(index)) for group in groups)
    ]


def _is_mostly_codes(chunk: Any) -> bool:
    """Where most texts are distinct, reading them as a dictionary only costs time."""
    is_coded = chunk.has_dictionary_page and not any(each.startswith("DELTA") for each in chunk.encodings)
    return bool(is_coded and chunk.total_uncompressed_size <= 4 * chunk.num_values)


def _has_pandas_types(metadata: Any) -> bool:
    fields = metadata.schema.to_arrow_schema()
    return any((each.metadata or {}).get(b"ARROW:extension:name", b"").startswith(b"pandas.") for each in fields)


def _teach_pandas_types() -> None:
    """Has pandas, if it is installed, tell pyarrow about periods and intervals. It does so when it first meets one."""
    with suppress(ImportError):
        import pandas as pd

        pa.array(pd.period_range("2000", periods=1, freq="Y").array)
