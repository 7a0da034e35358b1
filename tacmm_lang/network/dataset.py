"""What one data statement gives, over nodes of its own."""

import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.data_requests import LeftOut, Outline
from tacmm_lang.diagnostics import Diagnostic, Span, warning
from tacmm_lang.network.attributes import Attribute
from tacmm_lang.network.columns import Codes, sorted_column
from tacmm_lang.network.labels import Labels
from tacmm_lang.network.layer import Layer, LazyRecords
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.network.records import Records
from tacmm_lang.network.texts import Texts

_LEFT_OUT_AS: Mapping[LeftOut, tuple[str, str]] = {
    "copies": ("copy", "copies"),
    "drafts": ("draft", "drafts"),
    "damaged": ("damaged", "damaged"),
    "no_recipient": ("with no recipient or no sender",) * 2,
    "skipped": ("marked Skip",) * 2,
    "other_layers": ("of another layer", "of other layers"),
    "weight_0": ("of weight 0, or left out by `negative`",) * 2,
    "loops": ("dropped as a loop", "dropped as loops"),
}


@dataclass(frozen=True)
class Ledger:
    """What became of the records of a file: `read` is `gave_edges` and all that were `left_out`."""

    read: int = 0
    gave_edges: int = 0
    edges: int = 0
    """One for each recipient of those records, before the edges of one pair are merged."""
    loops: int = 0
    """How many of those edges go from a node to itself."""
    left_out: Mapping[LeftOut, int] = field(default_factory=dict)

    def __add__(self, other: "Ledger") -> "Ledger":
        return Ledger(
            self.read + other.read,
            self.gave_edges + other.gave_edges,
            self.edges + other.edges,
            self.loops + other.loops,
            dict(Counter(self.left_out) + Counter(other.left_out)),
        )

    def counts(self) -> dict[str, int]:
        """The number that were left out for every reason, also where it is 0."""
        return {reason: self.left_out.get(reason, 0) for reason in _LEFT_OUT_AS}

    def detected(self) -> dict[str, str]:
        """The ledger in words, for `describe`."""
        edges = counted(self.edges, "edge")
        parts = [counted(self.left_out[why], *words) for why, words in _LEFT_OUT_AS.items() if why in self.left_out]
        total = " + ".join([f"{self.read:,} read = {self.gave_edges:,} that gave {edges}", *parts])
        found = {"records": total if parts else f"{self.read:,}, which gave {edges}"}
        return found | ({"loops": f"{counted(self.loops, 'edge')} from a node to itself"} if self.loops else {})


@dataclass(frozen=True, eq=False)
class Dataset:
    labels: Labels
    layers: Mapping[str, Layer] = field(default_factory=dict)
    attributes: Mapping[str, Attribute] = field(default_factory=dict)
    shown_labels: Attribute | None = None
    """What to call these nodes in place of their ids, in every layer."""
    detected: tuple[tuple[str, str], ...] = ()
    """What was detected in the file, by topic."""
    diagnostics: tuple[Diagnostic, ...] = ()
    digests: Mapping[Path, str] = field(default_factory=dict)
    """Each file that was read, with the SHA-256 of the bytes that it then had."""
    place: Span | None = None
    """The file, for messages about all of it."""
    merge_names: Attribute | None = None
    """The ids that share one of these are one node, in every layer."""
    listed_order: Codes | None = None
    """The nodes in the order of the file's rows, which decides whose value a merged node takes."""
    folders: tuple[Path, ...] = ()
    """The folders whose files were listed."""
    ledger: Ledger | None = None

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(self.digests)

    def spread(self, attribute: Attribute, nodes: Codes, size: int) -> Attribute:
        """Moves the value of this dataset's node i to `nodes[i]`. Where several meet, the first in the file counts."""
        order = slice(None) if self.listed_order is None else self.listed_order
        return attribute.rows(order).spread(nodes[order], size)

    @property
    def outline(self) -> Outline:
        return Outline(
            {name: layer.attribute_names for name, layer in self.layers.items()},
            {name: "text" if each.values is None else "number" for name, each in self.attributes.items()},
            any(layer.times for layer in self.layers.values()),
            any(layer.time_is_named for layer in self.layers.values()),
        )


def inline_dataset(edges: Sequence[tuple[str, str, float, bool]], span: Span | None = None) -> Dataset:
    """Makes the layer that is written out at `span`.

    Each edge is a source, a target, a weight, and whether it goes both ways.
    """
    ends = sorted_column(Texts.of(unicodedata.normalize("NFC", end) for edge in edges for end in edge[:2]))
    weights = np.array([edge[2] for edge in edges], dtype=np.float64)
    both_ways = np.array([edge[3] for edge in edges], dtype=np.bool_)
    places = RecordPlaces.in_file(span.file, [span.line or 0] * len(edges)) if span else None
    rows = Records(ends.codes[0::2], ends.codes[1::2], weights, places=places).mirrored(both_ways)
    rows = rows.chosen(rows.weights > 0)
    layer = Layer.of(rows, len(ends.texts), directed=not (edges and both_ways.all()))
    layer = replace(layer, zero_rows=int(np.count_nonzero(weights == 0)), adds_rows=rows.row_count > layer.matrix.nnz)
    said = () if layer.edge_count else (no_edges("This layer", span),)
    return Dataset(Labels(ends.texts), {"": layer.with_lazy_records(LazyRecords(rows))}, diagnostics=said)


def no_edges(subject: str, span: Span | None) -> Diagnostic:
    hint = "Check that it lists some edges with a weight above 0. `describe` shows what was read."
    return warning("empty-layer", f"{subject} has no edges.", hint, span)
