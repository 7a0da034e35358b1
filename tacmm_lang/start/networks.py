"""Decides which files are layers of one network, and what to say of them once their nodes are joined."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.data_requests import FormatName
from tacmm_lang.interpreter.results import Results
from tacmm_lang.network import Layer
from tacmm_lang.network.times import first_and_last, stray_times, time_span
from tacmm_lang.start.declaration import Declaration, layer_name
from tacmm_lang.syntax.tokens import spelled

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
    format: FormatName
    is_table: bool
    is_sent: bool
    """Its records are messages, calls or payments."""

    @property
    def side_files(self) -> set[Path]:
        """The files that were read along with its own, such as a list of its layers."""
        return {file.resolve() for file in self.files} - {self.declaration.path.resolve()}

    @property
    def has_addresses(self) -> bool:
        return "addresses" in self.declaration.options or self.format == "mail"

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


def drop_loops(network: Network, loaded: Results) -> bool:
    """Adds `loops = drop` for a log of messages that has loops, perhaps only once its people's addresses are merged."""
    layers = _loaded_layers(network, loaded).values()
    people = np.count_nonzero(sum(layer.matrix.diagonal() for layer in layers))
    if not people or not (network.is_sent or any(layer.times for layer in layers)):
        return False
    network.declaration.options["loops"] = "drop"
    network.declaration.remarks.append(
        f"{counted(int(people), 'sender is', 'senders are')} among their own recipients. `loops = drop` leaves those "
        "edges out, since a copy to oneself passes nothing on but would raise one's own rank."
    )
    return True


def ask_about_stray_dates(network: Network, loaded: Results) -> None:
    for name, layer in _loaded_layers(network, loaded).items():
        times = layer.times
        if times is None or times.fault or times.missing.all() or not (is_stray := stray_times(times)).any():
            continue
        first, last = (iso[:10] for iso in first_and_last(times, ~times.missing & ~is_stray))
        count = int(np.count_nonzero(is_stray)) // (1 if layer.directed else 2) or 1
        kept = f'layer {layer_name(f"{name} dated")} = {spelled(name)} where time >= "{first}" and time <= "{last}"'
        network.declaration.remarks.append(
            f"CHECK: {counted(count, 'edge is', 'edges are')} dated {time_span(times, is_stray)}, far from the rest "
            f"({first} to {last}). A clock may have been wrong. To leave them out, add this line and use its layer: "
            f"`{kept}`"
        )


def _loaded_layers(network: Network, loaded: Results) -> dict[str, Layer]:
    """Finds a file's layers among those of the whole scenario."""
    names = [network.declaration.name] if network.declaration.purpose == "layer" else network.layers
    return {name: loaded.layers[name] for name in names if name in loaded.layers}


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
