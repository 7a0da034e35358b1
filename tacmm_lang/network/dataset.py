"""What one data statement gives, over nodes of its own."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tacmm_lang.diagnostics import Diagnostic, Span, warning
from tacmm_lang.inputs import Outline
from tacmm_lang.network.attributes import Attribute
from tacmm_lang.network.columns import sorted_column
from tacmm_lang.network.labels import Labels
from tacmm_lang.network.layer import EdgeRows, Layer
from tacmm_lang.network.texts import Texts


@dataclass(frozen=True, eq=False)
class Dataset:
    labels: Labels
    layers: Mapping[str, Layer] = field(default_factory=dict)
    attributes: Mapping[str, Attribute] = field(default_factory=dict)
    shown_labels: Attribute | None = None
    """What to call these nodes in place of their ids, in every layer."""
    findings: tuple[tuple[str, str], ...] = ()
    """What was detected in the file, by topic."""
    diagnostics: tuple[Diagnostic, ...] = ()
    files: tuple[Path, ...] = ()
    place: Span | None = None
    """The file, for messages about all of it."""

    @property
    def outline(self) -> Outline:
        return Outline(
            {name: layer.attribute_names for name, layer in self.layers.items()},
            {name: "text" if each.values is None else "number" for name, each in self.attributes.items()},
            any(layer.times for layer in self.layers.values()),
            any(layer.time_is_named for layer in self.layers.values()),
        )


def inline_dataset(edges: Sequence[tuple[str, str, float, bool]]) -> Dataset:
    """Each edge is a source, a target, a weight, and whether it goes both ways."""
    ends = sorted_column(Texts.of(unicodedata.normalize("NFC", end) for edge in edges for end in edge[:2]))
    weights = np.array([edge[2] for edge in edges], dtype=np.float64)
    both_ways = np.array([edge[3] for edge in edges], dtype=np.bool_)
    rows = EdgeRows(ends.codes[0::2], ends.codes[1::2], weights).mirrored(both_ways)
    layer = Layer.of(rows.chosen(rows.weights > 0), len(ends.texts), directed=not (edges and both_ways.all()))
    said = () if layer.edge_count else (no_edges("This layer", None),)
    return Dataset(Labels(ends.texts), {"": layer}, diagnostics=said)


def no_edges(subject: str, span: Span | None) -> Diagnostic:
    hint = "Check that it lists some edges with a weight above 0. `describe` shows what was read."
    return warning("empty-layer", f"{subject} has no edges.", hint, span)
