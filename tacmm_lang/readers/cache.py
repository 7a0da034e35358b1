"""Keeps the datasets of large files between runs.

An entry is used only if every file that went into it still has the same SHA-256, and the code that read them is the
same. Whatever goes wrong with the cache, the file is simply read.
"""

import hashlib
import os
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from tacmm_lang import __version__
from tacmm_lang.common.folders import cache_folder
from tacmm_lang.network import Dataset
from tacmm_lang.readers import packing
from tacmm_lang.readers.files.limits import require_cached_fits
from tacmm_lang.readers.files.many_files import files_named
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.mail.finding import is_mail_folder
from tacmm_lang.workers.threads import thread_pool

LEAST_BYTES = 2_000_000
MOST_BYTES = 4_000_000_000

_ABANDONED_SECONDS = 3600
_READING_CODE = ("readers", "network", "values", "common")
"""The folders whose code decides what a file is read as. The modules at the top of the package count too."""


def cached(reading: Reading, read: Callable[[Reading], Dataset]) -> Dataset:
    """Takes the dataset from the cache, or else calls `read` and stores what it gives."""
    entry = _entry(reading)
    if entry is None:
        return read(reading)
    with suppress(Exception):
        # If the entry does not fit, reading the file says so.
        require_cached_fits(entry.stat().st_size, reading.whole_file)
        if dataset := _restored(entry):
            os.utime(entry)
            return dataset
    dataset = read(reading)
    if not dataset.folders:  # Those of mail: only the reader knows which of their files count.
        with suppress(Exception):
            _store(entry, dataset, {str(path): digest for path, digest in reading.files.items()})
    return dataset


def _restored(entry: Path) -> Dataset | None:
    """Loads an entry while another thread takes the digests of its files. None if one of them has changed."""
    with entry.open("rb") as file, thread_pool(1) as pool:
        restorer = packing.Restorer(file)
        digests = restorer.digests
        is_current = pool.submit(lambda: all(_digest(Path(path)) == digests[path] for path in digests))
        dataset = restorer.dataset()
        return dataset if is_current.result() else None


def _entry(reading: Reading) -> Path | None:
    """Names the entry for a path and its options, so a changed file replaces its own. None if it is not worth one."""
    request = reading.request
    try:
        if is_mail_folder(request):
            return None
        files = files_named(request.path)
        if not request.path.is_absolute() or sum(each.stat().st_size for each in files if each.is_file()) < LEAST_BYTES:
            return None
        if (home := cache_folder()) is None:
            return None
        folder = home / "layers"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
        if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o077):
            return None
        key = repr((_code_digest(), request.purpose, str(request.path), request.options, reading.name, files))
    except (OSError, ValueError):
        return None
    return folder / f"{hashlib.sha256(key.encode()).hexdigest()[:40]}.dataset"


@cache
def _code_digest() -> str:
    package, digest = Path(__file__).parents[1], hashlib.sha256(__version__.encode())
    sources = [*package.glob("*.py"), *(each for name in _READING_CODE for each in (package / name).rglob("*.py"))]
    for source in sorted(sources):
        digest.update(source.read_bytes())
    return digest.hexdigest()


def _digest(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _store(entry: Path, dataset: Dataset, digests: packing.Digests) -> None:
    parts = packing.packed(dataset, digests)
    size = sum(map(len, parts))
    if size > MOST_BYTES:
        return
    _make_room(entry.parent, MOST_BYTES - size)
    handle, name = tempfile.mkstemp(".part", dir=entry.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            packing.write(file, parts)
        Path(name).replace(entry)
    finally:
        Path(name).unlink(missing_ok=True)


def _make_room(folder: Path, room: int) -> None:
    """Drops the entries that were used longest ago."""
    for status, path in sorted(((path.stat(), path) for path in folder.iterdir()), key=lambda each: -each[0].st_mtime):
        room -= status.st_size
        is_abandoned = path.suffix == ".part" and time.time() - status.st_mtime > _ABANDONED_SECONDS
        if is_abandoned or (room < 0 and path.suffix != ".part"):
            path.unlink(missing_ok=True)
