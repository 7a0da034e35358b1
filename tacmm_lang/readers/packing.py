"""Stores a dataset as plain arrays and JSON in an .npz file, whose checksums reveal any damage. Nothing is pickled."""

import json
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.network import Attribute, Dataset, EdgeRows, Labels, Layer
from tacmm_lang.network.date_columns import DateStyle
from tacmm_lang.network.layer import LazyRows
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.network.texts import Texts
from tacmm_lang.network.times import Times

Arrays = dict[str, NDArray[Any]]
Digests = dict[str, str | None]
"""The SHA-256 of each file that the dataset was read from. None for one that was looked for in vain."""

_CLASSES: dict[str, Any] = {
    each.__name__: each
    for each in (Dataset, Labels, Layer, EdgeRows, Attribute, DateStyle, Times, RecordPlaces, Diagnostic, Span)
}
"""The dataclasses that a dataset is made of. No other is ever built from a file."""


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
        if value is None or isinstance(value, str | int | float | LazyRows):
            return None if isinstance(value, LazyRows) else value
        if isinstance(value, Path):
            return ["path", str(value)]
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, tuple):
            return ["tuple", *map(self.pack, value)]
        if isinstance(value, Mapping):
            return ["mapping", *([self.pack(name), self.pack(each)] for name, each in value.items())]
        if isinstance(value, csr_array):
            return ["matrix", *map(self.pack, (value.data, value.indices, value.indptr))]
        if id(value) in self._numbers:
            return ["same", self._numbers[id(value)]]
        if isinstance(value, Texts):
            contents = ["texts", self._array(np.frombuffer(value.block, np.uint8)), self._array(value.offsets)]
        else:
            stored = [each.name for each in fields(value) if not each.name.startswith("_")]
            contents = [type(value).__name__, *(self.pack(getattr(value, name)) for name in stored)]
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
        if kind == "mapping":
            return {self.restore(name): self.restore(each) for name, each in contents}
        parts = list(map(self.restore, contents))
        match kind:
            case "path":
                return Path(parts[0])
            case "array":
                return _checked_array(self._archive, parts[0])
            case "counts":
                return _checked_array(self._archive, parts[0]).astype(np.float64)
            case "tuple":
                return tuple(parts)
            case "matrix":
                matrix = csr_array((parts[0], parts[1], parts[2]), shape=(len(parts[2]) - 1,) * 2)
                matrix.has_canonical_format = True
                return matrix
            case "same":
                return self._objects[parts[0]]
        self._objects.append(Texts(parts[0].tobytes(), parts[1]) if kind == "texts" else _CLASSES[kind](*parts))
        return self._objects[-1]
