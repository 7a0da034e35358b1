"""Decides which of the files with edges are layers of one network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from tacmm_lang.interpreter.results import Results
from tacmm_lang.network import Layer
from tacmm_lang.start.declaration import Declaration

_LEAST_SHARED_NAMES = 0.2
_LEAST_SHARED_NUMBERS = 0.5
_FEWEST_EDGES_OF_A_COPY = 10


@dataclass(frozen=True, eq=False)
class Network:
    """What one file with edges gave."""

    declaration: Declaration
    labels: frozenset[str]
    layers: Mapping[str, Layer]
    files: tuple[Path, ...]
    format: str
    is_table: bool

    @staticmethod
    def of(declaration: Declaration, results: Results, is_table: bool) -> "Network":
        """Makes one from the results of the declaration and `describe`."""
        detected = results.outputs[0].entry()["files"][0]["detected"]
        labels = frozenset(results.labels or ())
        return Network(declaration, labels, results.layers, results.files, detected.get("format", ""), is_table)

    @property
    def side_files(self) -> set[Path]:
        """The files that were read along with its own, such as a list of its layers."""
        return {file.resolve() for file in self.files} - {self.declaration.path.resolve()}

    @property
    def has_addresses(self) -> bool:
        return "addresses" in self.declaration.options or "mail" in self.format.lower()

    @property
    def depends_on_direction(self) -> bool:
        """False if its edges are known to be undirected, or are all listed both ways."""
        layers = self.layers.values()
        is_lopsided = any((each.matrix - each.matrix.T).count_nonzero() for each in layers)
        return is_lopsided and all(each.directed for each in layers)

    @property
    def richness(self) -> tuple[int, int, int]:
        """What makes one of several editions the best: its side files, its layers and its edges."""
        edges = sum(each.edge_count for each in self.layers.values())
        return sum(map(Path.exists, self.files)), len(self.layers), edges


def grouped(networks: Sequence[Network]) -> tuple[list[Network], list[tuple[Network, str]]]:
    """Returns the richest network with those that go with it, and then the others, each with why it does not."""
    first, *others = sorted(networks, key=lambda each: each.richness, reverse=True)
    together, apart = [first], []
    for network in others:
        if reason := _why_apart(network, together):
            apart.append((network, reason))
        else:
            together.append(network)
    return [each for each in networks if each in together], apart


def _why_apart(network: Network, together: Sequence[Network]) -> str | None:
    for other in together:
        name = other.declaration.path.name
        pairs = product(network.layers.values(), other.layers.values())
        if any(_look_alike(mine, theirs, network.format == other.format) for mine, theirs in pairs):
            return f"It seems to repeat edges of {name}, which would then count twice."
        both_name_layers = network.declaration.purpose == other.declaration.purpose == "layers"
        if both_name_layers and network.layers.keys() & other.layers.keys():
            return f"It has a layer of the same name as one in {name}."
    # Tables that are handed over together are meant together, even if few nodes are in both.
    if any((network.is_table and other.is_table) or _share_nodes(network, other) for other in together):
        return None
    return "It shares few nodes with the data above, so it seems to be another network."


def _look_alike(first: Layer, second: Layer, same_format: bool) -> bool:
    """Whether two layers have the same degrees, as copies do even under other labels.

    A copy in another format may have lost its weights or its direction. One in the same format must have kept both.
    """
    if first.edge_count < _FEWEST_EDGES_OF_A_COPY or first.present.sum() != second.present.sum():
        return False
    if same_format and not np.array_equal(np.sort(first.matrix.data), np.sort(second.matrix.data)):
        return False
    matrices = [each.matrix if same_format else each.matrix + each.matrix.T for each in (first, second)]
    mine, theirs = (np.sort(np.diff(matrix.indptr)) for matrix in matrices)
    return np.array_equal(mine[mine > 0], theirs[theirs > 0])


def _share_nodes(first: Network, second: Network) -> bool:
    shared = first.labels & second.labels
    sizes = len(first.labels), len(second.labels)
    # Any two networks that number their nodes from 1 share labels, so that counts only if they are of a like size.
    if all(map(str.isdecimal, shared)):
        return len(shared) >= _LEAST_SHARED_NUMBERS * max(sizes)
    return len(shared) >= _LEAST_SHARED_NAMES * min(sizes)
