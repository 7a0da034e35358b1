"""Numbers the labels of all pieces in one order, although no worker sees them all.

The labels are cut into ranges. Each piece sends each range its labels in that range, the range sorts what it gets, and
the numbers go back to the pieces.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.distributed.cluster import Cluster, Task
from tacmm_lang.distributed.rows import Rows
from tacmm_lang.network.columns import Codes, united
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.files.limits import require_memory

_SAMPLE_SIZE = 200
_MOST_NODES = 2**31 - 1
_CLIENT_BYTES_PER_NODE = 200
"""Beside its label: about 25 vectors, for the solver and the results."""


@dataclass(frozen=True)
class Labelled:
    """Rows whose ends are places among sorted labels of their own."""

    labels: Texts
    rows: Rows


@dataclass(frozen=True)
class LabelSample:
    """A few labels that stand for all those of a piece."""

    labels: list[str]
    count: int

    @staticmethod
    def of(labels: Texts) -> "LabelSample":
        # Pieces are alike, so evenly spaced samples would all pick nearly the same labels.
        chosen = np.random.default_rng(len(labels)).choice(len(labels), min(len(labels), _SAMPLE_SIZE), replace=False)
        return LabelSample(labels.take(chosen), len(labels))


@dataclass(frozen=True)
class _Range:
    labels: Texts
    places: Mapping[int, Codes]
    """For each piece, where its labels are among these."""


def numbered(
    cluster: Cluster, pieces: Sequence[Task], samples: Sequence[LabelSample], subject: str
) -> tuple[Texts, list[Task]]:
    """All labels in order, and each piece's rows with their ends numbered so."""
    bounds = _bounds(samples, 2 * cluster.sizes.piece)
    ranges = cluster.exchange([(_send_labels, piece, bounds) for piece in pieces], [(_unite,)] * (len(bounds) + 1))
    sizes = cluster.collect(_size, ranges, f"Numbering the nodes of {subject}")
    counts = [count for count, _ in sizes]
    _require_room(sum(counts), sum(size for _, size in sizes), subject)
    labels = Texts.joined(cluster.collect(_labels, ranges, f"Fetching the labels of {subject}"))
    senders = [(_send_numbers, each, first) for each, first in zip(ranges, accumulate(counts, initial=0), strict=False)]
    return labels, cluster.exchange(senders, [(_renumber, piece) for piece in pieces])


def _bounds(samples: Sequence[LabelSample], most: int) -> list[str]:
    """The labels at which ranges start, so that each range is sent about `most` labels."""
    weighed = sorted((label, sample.count / len(sample.labels)) for sample in samples for label in sample.labels)
    bounds, filled = [], 0.0
    for label, weight in weighed:
        if filled >= most:
            bounds.append(label)
            filled = 0.0
        filled += weight
    return list(dict.fromkeys(bounds))


def _require_room(count: int, label_bytes: int, subject: str) -> None:
    if count > _MOST_NODES:
        message = f"There are {count:,} nodes in {subject}, and the most is {_MOST_NODES:,}."
        raise TacmmError(error("too-large", message, "Check that `source` and `target` name the right columns."))
    needed = 2 * label_bytes + count * _CLIENT_BYTES_PER_NODE
    require_memory(needed, f"The labels and scores of the {count:,} nodes of {subject}, which stay here,", None)


def _send_labels(piece: Labelled, bounds: Sequence[str]) -> Iterator[tuple[int, Texts]]:
    labels = piece.labels
    cuts = [0, *(bisect_left(labels, bound) for bound in bounds), len(labels)]
    for number, (start, end) in enumerate(pairwise(cuts)):
        if end > start:
            yield number, labels.between(start, end)


def _unite(parcels: Mapping[int, Texts]) -> _Range:
    labels, places = united(list(parcels.values()))
    return _Range(labels, dict(zip(parcels, places, strict=True)))


def _size(labels: _Range) -> tuple[int, int]:
    return len(labels.labels), len(labels.labels.block)


def _labels(labels: _Range) -> Texts:
    return labels.labels


def _send_numbers(labels: _Range, first: int) -> Iterator[tuple[int, Codes]]:
    return ((piece, places + np.int32(first)) for piece, places in labels.places.items())


def _renumber(parcels: Mapping[int, Codes], piece: Labelled) -> Rows:
    rows = piece.rows
    numbers = np.concatenate([np.zeros(0, dtype=np.int32), *parcels.values()])
    return replace(rows, sources=numbers[rows.sources], targets=numbers[rows.targets])
