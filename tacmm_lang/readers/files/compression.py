"""Recognises and opens files that are compressed with gzip, bzip2, xz or Zstandard."""

import importlib
import lzma
import re
import zlib
from typing import IO, Any, cast

SUFFIXES = (".gz", ".bz2", ".xz", ".zst")
FAULTS = (OSError, EOFError, zlib.error, lzma.LZMAError)
"""What reading a damaged compressed file raises."""

_STARTS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "Zstandard": rb"\x28\xb5\x2f\xfd",
}
_ANY_START = re.compile(b"|".join(b"(?P<%b>%b)" % (name.encode(), start) for name, start in _STARTS.items()))


def compression_of(start: bytes) -> str | None:
    """Names the compression of a file that starts with these bytes, if it has any."""
    found = _ANY_START.match(start)
    return found.lastgroup if found else None


def decompressing(file: Any, compression: str | None) -> IO[bytes]:
    """Wraps a file, which need not be seekable, so that reading gives the original bytes."""
    if compression is None:
        return cast(IO[bytes], file)
    if compression == "Zstandard":
        import pyarrow as pa

        return cast(IO[bytes], pa.CompressedInputStream(pa.PythonFile(file, "r"), "zstd"))
    module: Any = importlib.import_module({"gzip": "gzip", "bzip2": "bz2", "xz": "lzma"}[compression])
    return cast(IO[bytes], module.open(file, "rb"))


def without_compression_suffix(name: str) -> str:
    """Turns `mail.csv.gz` into `mail.csv`."""
    return name.rpartition(".")[0] if name.lower().endswith(SUFFIXES) else name
