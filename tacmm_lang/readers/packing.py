"""Stores a dataset as plain arrays and JSON in an .npz file, whose checksums reveal any damage. Nothing is pickled."""

import importlib
import json
import zipfile
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.network import Dataset
from tacmm_lang.network.layer import LazyRecords
from tacmm_lang.network.texts import LazyTexts, RowTexts, SortedTexts, Texts

Arrays = dict[str, NDArray[Any]]
Digests = dict[str, str | None]
"""The SHA-256 of each file that the dataset was read from. None for one that was looked for in vain."""

_HOMES = ("tacmm_lang.network.", "tacmm_lang.values.", "tacmm_lang.readers.", "tacmm_lang.diagnostics")
"""The modules whose dataclasses and named tuples a dataset is made of. No other class is ever built from a file."""
_COLLECTIONS: dict[str, Any] = {each.__name__: each for each in (tuple, list, set, frozenset)}
_TEXTS = {each.__name__: each for each in (Texts, SortedTexts, RowTexts)}


def packed(dataset: Dataset, digests: Digests) -> Arrays:
    """Turns a dataset into named arrays. One of them, `index`, is JSON that says what the others are."""
    packer = _Packer()
    index = {"digests": digests, "dataset": packer.pack(dataset)}
    return packer.arrays | {"index": np.frombuffer(json.dumps(index).encode(), np.uint8)}


def write(file: BinaryIO, arrays: Arrays) -> None:
    np.savez(file, **arrays)  # type: ignore[arg-type]


def restored(file: BinaryIO, is_current: Callable[[Digests], bool]) -> Dataset | None:
    """Reads a dataset back, unless `is_current` rejects the files that it came from. Any damage raises."""
    with zipfile.ZipFile(file) as archive:
        index = json.loads(_checked_array(archive, "index").tobytes())
        if not is_current(index["digests"]):
            return None
        dataset: Dataset = _Restorer(archive).restore(index["dataset"])
        return dataset


def _checked_array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with archive.open(f"{name}.npy") as member:
        array: NDArray[Any] = np.lib.format.read_array(member, allow_pickle=False)
        # The checksum is tested only at the end, which a damaged header could keep us from reaching.
        if member.read(1):
            raise ValueError(f"The array {name} is longer than its header says.")
    return array


class _Packer:
    """Turns each value into JSON: a plain value, or a list of its kind and its contents."""

    def __init__(self) -> None:
        self.arrays: Arrays = {}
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
            block = self._array(np.frombuffer(value.block, np.uint8))
            contents = [type(value).__name__, block, self._array(value.offsets)]
        else:
            names = value._fields if isinstance(value, tuple) else [each.name for each in fields(value) if each.init]  # type: ignore[attr-defined]
            stored = {name: getattr(value, name) for name in names if not name.startswith("_")}
            contents = ["object", type(value).__module__, type(value).__name__, self.pack(stored)]
        self._numbers[id(value)] = len(self._numbers)
        return contents

    def _array(self, array: NDArray[Any]) -> list[str]:
        name, kind = str(len(self.arrays)), "array"
        # Most weights are small counts, and take a quarter of the room as such.
        is_small = array.dtype == np.float64 and 0 <= array.min(initial=0) <= array.max(initial=0) < 2**16
        if is_small and np.array_equal(counts := array.astype(np.uint16), array):
            array, kind = counts, "counts"
        self.arrays[name] = array
        return [kind, name]


class _Restorer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._objects: list[Any] = []

    def restore(self, stored: Any) -> Any:
        if not isinstance(stored, list):
            return stored
        kind, *contents = stored
        if kind in ("mapping", "counter"):
            mapping = {self.restore(name): self.restore(each) for name, each in contents}
            return Counter(mapping) if kind == "counter" else mapping
        parts = list(map(self.restore, contents))
        match kind:
            case "path":
                return Path(parts[0])
            case "array":
                return _checked_array(self._archive, parts[0])
            case "counts":
                return _checked_array(self._archive, parts[0]).astype(np.float64)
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
                self._objects.append(_TEXTS[kind](parts[0].tobytes(), parts[1]))
        return self._objects[-1]


def _class_named(module: str, name: str) -> Any:
    found: Any = getattr(importlib.import_module(module), name) if module.startswith(_HOMES) else object
    if found.__module__ != module or not (is_dataclass(found) or hasattr(found, "_fields")):
        raise ValueError(f"A dataset holds no {name}.")
    return found
