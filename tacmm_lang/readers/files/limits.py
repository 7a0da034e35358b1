"""Refuses data that cannot fit, before the system would end the process."""

import re
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.resources.memory import free_memory, is_lack_of_memory, out_of_memory, size_in_words

BYTES_PER_NODE = 400
BYTES_PER_ROW = 80
BYTES_PER_TEXT_BYTE = 2.2

BYTES_PER_WORD = {"gml": 150, "mpx": 200, "pajek": 200, "dl": 200, "sif": 200, "gdf": 200}
"""What reading takes for each word or number, in the formats that are parsed word by word. The others count their
rows, tags or objects as they are read."""

_BYTES_PER_PARQUET_CELL = 20
_PARQUET_SAMPLE_ROWS = 64
_WORKING_BYTES_PER_NODE = 160
_WORKING_BYTES_PER_EDGE = 12
_BYTES_PER_CACHED_BYTE = 2.5
_ALWAYS_FITS = 64 * 2**20
_ALWAYS_UNPACKED = 256 * 2**20
_MOST_PACKING = 200
_MANY_ROWS = 100_000
_SAMPLES, _SAMPLE_BYTES = 32, 4096
_WORD = re.compile(rb"[^\s,;]+")


def require_memory(needed: float, subject: str, span: Span | None) -> None:
    """Raises TacmmError if fewer than `needed` bytes are free. `subject` begins the message."""
    if needed > _ALWAYS_FITS and needed > (free := free_memory()):
        message = f"{subject} would need about {size_in_words(needed)} of memory, and {size_in_words(free)} is free."
        hint = "Check that the size is right. If it is, use a part of the data or a machine with more memory."
        if span and span.file.lower().endswith((".csv", ".tsv", ".parquet")):
            hint += " A list of edges can stay on disk: `layer NAME from FILE with distributed`."
        raise TacmmError(error("too-large", message, hint, span))


def require_nodes_fit(count: int, span: Span) -> None:
    """Refuses a file that declares more nodes than fit."""
    require_memory(min(count, 10**18) * BYTES_PER_NODE, f"The {count:,} nodes that this file declares", span)


def require_format_fits(format_name: str, content: bytes, span: Span) -> None:
    """Refuses a text whose words would not fit once they are parsed. They are counted in samples from all over it."""
    if format_name not in BYTES_PER_WORD or not content:
        return
    step = max(len(content) // _SAMPLES, _SAMPLE_BYTES)
    sample = b" ".join(content[start : start + _SAMPLE_BYTES] for start in range(0, len(content), step))
    # The zeros of a matrix are not kept.
    words = sum(bool(word.strip(b"0.")) for word in _WORD.findall(sample.replace(b"\0", b"")))
    needed = words * len(content) / len(sample) * BYTES_PER_WORD[format_name]
    require_memory(needed, "In this format, which takes more than CSV does, this file", span)


def require_parquet_fits(file: Any, as_dictionaries: Collection[str], span: Span) -> None:
    """Refuses a Parquet file whose metadata shows that it would not fit. Its own size says little about that.

    The columns in `as_dictionaries` are to be read with each distinct text held once.
    """
    metadata = file.metadata
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    needed = metadata.num_rows * BYTES_PER_ROW + sum(
        chunk.num_values * _BYTES_PER_PARQUET_CELL + chunk.total_uncompressed_size * BYTES_PER_TEXT_BYTE
        for chunk in chunks
    )
    subject = f"The {metadata.num_rows:,} rows of this file"
    require_memory(needed, subject, span)
    # In the other columns a long text may be stored once and spelt out in every row, which only a sample shows.
    texts = {chunk.path_in_schema for chunk in chunks if chunk.physical_type.endswith("BYTE_ARRAY")}
    if spelt_out := sorted(texts.difference(as_dictionaries)):
        for sample in islice(file.iter_batches(_PARQUET_SAMPLE_ROWS, columns=spelt_out, use_threads=False), 1):
            needed += sample.nbytes / max(sample.num_rows, 1) * metadata.num_rows * BYTES_PER_TEXT_BYTE
        require_memory(needed, subject, span)


def require_cached_fits(size: int, span: Span) -> None:
    """Refuses a cache entry of `size` bytes, whose numbers are widened as they are loaded."""
    require_memory(size * _BYTES_PER_CACHED_BYTE, "This file", span)


def require_room_to_rank(nodes: int, edges: int, span: Span | None) -> None:
    """Refuses data that was loaded, but leaves no room for a copy of its largest layer and some columns of scores."""
    needed = nodes * _WORKING_BYTES_PER_NODE + edges * _WORKING_BYTES_PER_EDGE
    require_memory(needed, f"Ranking the {nodes:,} nodes and {edges:,} edges of this file", span)


def return_freed_memory(row_count: int) -> None:
    """Has glibc give back what the work on many rows has freed. It would keep that in gaps too small to use."""
    import ctypes

    if row_count > _MANY_ROWS and sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


@contextmanager
def naming_lack_of_memory(span: Span) -> Iterator[None]:
    """Reports a failure to read as `out-of-memory` where that is its cause, and not as a damaged file."""
    try:
        yield
    except Exception as problem:
        if is_lack_of_memory(problem):
            raise TacmmError(out_of_memory(span)) from None
        raise


def require_unpackable(packed: int, unpacked: int, span: Span) -> None:
    """Refuses an archive that unpacks to far more than honest data does, or to more than fits."""
    most = max(_ALWAYS_UNPACKED, _MOST_PACKING * packed)
    if unpacked > most:
        message = f"This file unpacks to more than {size_in_words(most)}, over {_MOST_PACKING} times its own size."
        hint = "If it really is that large, unpack it or save it as CSV, and name that file."
        raise TacmmError(error("archive-too-large", message, hint, span))
    require_memory(unpacked * BYTES_PER_TEXT_BYTE, "Unpacked, this file", span)
