"""Stores a dataset as JSON and plain arrays, each with a checksum that reveals any damage. Nothing is pickled.

A file holds the length and the checksum of the JSON, the JSON, and then the arrays in the order in which it names them.
"""

import importlib
import json
import struct
import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from io import BufferedIOBase
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.network import Dataset
from tacmm_lang.network.layer import LazyRecords
from tacmm_lang.network.texts import LazyTexts, RowTexts, SortedTexts, Texts

Parts = list[memoryview]
Digests = dict[str, str | None]
"""The SHA-256 of each file that the dataset was read from. None for one that was looked for in vain."""

_HEAD = struct.Struct("<II")
_HOMES = ("tacmm_lang.network.", "tacmm_lang.values.", "tacmm_lang.readers.", "tacmm_lang.diagnostics")
"""The modules whose dataclasses and named tuples a dataset is made of. No other class is ever built from a file."""
_COLLECTIONS: dict[str, Any] = {each.__name__: each for each in (tuple, list, set, frozenset)}
_TEXTS = {each.__name__: each for each in (Texts, SortedTexts, RowTexts)}


def packed(dataset: Dataset, digests: Digests) -> Parts:
    """Turns a dataset into the parts of its file."""
    packer = _Packer()
    index = json.dumps({"digests": digests, "dataset": packer.pack(dataset)}).encode()
    return [memoryview(_HEAD.pack(len(index), zlib.crc32(index)) + index), *packer.parts]


def write(file: BufferedIOBase, parts: Parts) -> None:
    file.writelines(parts)


class _Packer:
    """Turns each value into JSON: a plain value, or a list of its kind and its contents."""

    def __init__(self) -> None:
        self.parts: Parts = []
        self._numbers: dict[int, int] = {}
        """Of the objects packed so far, by their `id`. Layers share texts and places, which are stored once."""

    def pack(self, value: Any) -> Any:
        if value is None or isinstance(value, str | int | float | LazyRecords):
            return None if isinstance(value, LazyRecords) else value
        if isinstance(value, Path):
            return ["path", str(value)]
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, np.generic):
            return value.item()
        if type(value) in _COLLECTIONS.values():
            return [type(value).__name__, *map(self.pack, value)]
        if isinstance(value, Mapping):
            kind = "counter" if isinstance(value, Counter) else "mapping"
            return [kind, *([self.pack(name), self.pack(each)] for name, each in value.items())]
        if isinstance(value, csr_array):
            return ["matrix", *map(self.pack, (value.data, value.indices, value.indptr))]
        if id(value) in self._numbers:
            return ["same", self._numbers[id(value)]]
        if isinstance(value, Texts) and not isinstance(value, LazyTexts):
            block = ["bytes", *self._stored(value.block)]
            contents = [type(value).__name__, block, self._array(value.offsets)]
        else:
            names = value._fields if isinstance(value, tuple) else [each.name for each in fields(value) if each.init]  # type: ignore[attr-defined]
            stored = {name: getattr(value, name) for name in names if not name.startswith("_")}
            contents = ["object", type(value).__module__, type(value).__name__, self.pack(stored)]
        self._numbers[id(value)] = len(self._numbers)
        return contents

    def _array(self, array: NDArray[Any]) -> list[Any]:
        kind = "array"
        # Most weights are small counts, and take a quarter of the room as such.
        is_small = array.dtype == np.float64 and 0 <= array.min(initial=0) <= array.max(initial=0) < 2**16
        if is_small and np.array_equal(counts := array.astype(np.uint16), array):
            array, kind = counts, "counts"
        return [kind, *self._stored(array.ravel().view(np.uint8).data), array.dtype.str, *array.shape]

    def _stored(self, content: bytes | memoryview) -> tuple[int, int]:
        self.parts.append(memoryview(content))
        return len(content), zlib.crc32(content)


class Restorer:
    """Reads a stored dataset. Any damage raises."""

    def __init__(self, file: BufferedIOBase) -> None:
        self._file = file
        self._objects: list[Any] = []
        self._index = json.loads(self._bytes(*_HEAD.unpack(file.read(_HEAD.size))))
        self.digests: Digests = self._index["digests"]

    def dataset(self) -> Dataset:
        dataset: Dataset = self._restore(self._index["dataset"])
        return dataset

    def _bytes(self, size: int, checksum: int) -> bytes:
        content = self._file.read(size)
        _require_whole(len(content) == size and zlib.crc32(content) == checksum)
        return content

    def _array(self, size: int, checksum: int, kind: str, *shape: int) -> NDArray[Any]:
        content = np.empty(size, dtype=np.uint8).data
        _require_whole(self._file.readinto(content) == size and zlib.crc32(content) == checksum)
        return np.frombuffer(content, kind).reshape(shape)

    def _restore(self, stored: Any) -> Any:
        if not isinstance(stored, list):
            return stored
        kind, *contents = stored
        if kind in ("mapping", "counter"):
            mapping = {self._restore(name): self._restore(each) for name, each in contents}
            return Counter(mapping) if kind == "counter" else mapping
        parts = list(map(self._restore, contents))
        match kind:
            case "path":
                return Path(parts[0])
            case "bytes":
                return self._bytes(*parts)
            case "array":
                return self._array(*parts)
            case "counts":
                return self._array(*parts).astype(np.float64)
            case _ if kind in _COLLECTIONS:
                return _COLLECTIONS[kind](parts)
            case "matrix":
                matrix = csr_array((parts[0], parts[1], parts[2]), shape=(len(parts[2]) - 1,) * 2)
                matrix.has_canonical_format = True
                return matrix
            case "same":
                return self._objects[parts[0]]
            case "object":
                self._objects.append(_class_named(parts[0], parts[1])(**parts[2]))
            case _:
                self._objects.append(_TEXTS[kind](*parts))
        return self._objects[-1]


def _require_whole(is_whole: bool) -> None:
    if not is_whole:
        raise ValueError("The stored dataset is damaged.")


def _class_named(module: str, name: str) -> Any:
    found: Any = getattr(importlib.import_module(module), name) if module.startswith(_HOMES) else object
    if found.__module__ != module or not (is_dataclass(found) or hasattr(found, "_fields")):
        raise ValueError(f"A dataset holds no {name}.")
    return found
