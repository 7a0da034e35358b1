"""A dataset as plain arrays and JSON in an .npz file, whose checksums reveal any damage. Nothing is pickled."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.network import Attribute, Dataset, EdgeRows, Labels, Layer
from tacmm_lang.network.texts import Texts

Arrays = dict[str, NDArray[Any]]


def packed(dataset: Dataset, sources: object) -> Arrays:
    """`sources` is any JSON, to be shown to `unpacked`'s test."""
    arrays: Arrays = {}

    def keep(*values: NDArray[Any]) -> list[str]:
        names = [str(len(arrays) + index) for index in range(len(values))]
        arrays.update(zip(names, values, strict=True))
        return names

    def texts(each: Texts) -> list[str]:
        return keep(np.frombuffer(each.block, np.uint8), each.offsets)

    def attribute(each: Attribute) -> list[list[str]]:
        return [keep(each.codes), texts(each.texts), [] if each.values is None else keep(each.values)]

    def attributes(named: Mapping[str, Attribute]) -> dict[str, object]:
        return {name: attribute(each) for name, each in named.items()}

    def layer(each: Layer) -> list[object]:
        rows = each.listed
        listed = rows and [keep(rows.sources, rows.targets, _narrow(rows.weights)), attributes(rows.attributes)]
        return [
            keep(_narrow(each.matrix.data), each.matrix.indices, each.matrix.indptr),
            each.directed,
            listed,
            each.rule,
        ]

    index = {
        "sources": sources,
        "labels": texts(dataset.labels.texts),
        "layers": {name: layer(each) for name, each in dataset.layers.items()},
        "attributes": attributes(dataset.attributes),
        "shown_labels": dataset.shown_labels and attribute(dataset.shown_labels),
        "findings": dataset.findings,
        "diagnostics": list(map(asdict, dataset.diagnostics)),
        "files": list(map(str, dataset.files)),
        "place": dataset.place and asdict(dataset.place),
    }
    return arrays | {"index": np.frombuffer(json.dumps(index).encode(), np.uint8)}


def write(file: BinaryIO, arrays: Arrays) -> None:
    np.savez(file, **arrays)  # type: ignore[arg-type]


def unpacked(file: BinaryIO, is_current: Callable[[Any], bool]) -> Dataset | None:
    arrays = np.load(file, allow_pickle=False)
    index = json.loads(arrays["index"].tobytes())
    if not is_current(index["sources"]):
        return None

    def texts(block: str, offsets: str) -> Texts:
        return Texts(arrays[block].tobytes(), arrays[offsets])

    def attribute(codes: list[str], spelt: list[str], values: list[str]) -> Attribute:
        return Attribute(arrays[codes[0]], texts(*spelt), arrays[values[0]] if values else None)

    def attributes(named: dict[str, Any]) -> dict[str, Attribute]:
        return {name: attribute(*each) for name, each in named.items()}

    def layer(parts: list[str], directed: bool, listed: Any, rule: Any) -> Layer:
        weights, targets, starts = (arrays[name] for name in parts)
        matrix = csr_array((np.asarray(weights, np.float64), targets, starts), shape=(len(starts) - 1,) * 2)
        matrix.has_canonical_format = True
        if listed:
            sources, targets, weights = (arrays[name] for name in listed[0])
            listed = EdgeRows(sources, targets, np.asarray(weights, np.float64), attributes(listed[1]))
        return Layer(matrix, directed, listed, rule)

    return Dataset(
        Labels(texts(*index["labels"])),
        {name: layer(*each) for name, each in index["layers"].items()},
        attributes(index["attributes"]),
        index["shown_labels"] and attribute(*index["shown_labels"]),
        tuple(map(tuple, index["findings"])),
        tuple(Diagnostic(**each | {"span": each["span"] and Span(**each["span"])}) for each in index["diagnostics"]),
        tuple(map(Path, index["files"])),
        index["place"] and Span(**index["place"]),
    )


def _narrow(weights: NDArray[np.float64]) -> NDArray[Any]:
    """Most weights are small counts, and take a quarter of the room as such."""
    if weights.max(initial=0) < 2**16 and np.array_equal(counts := weights.astype(np.uint16), weights):
        return counts
    return weights
