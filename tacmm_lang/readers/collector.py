"""Gathers nodes and edges one by one, for the formats that are not tables."""

import unicodedata
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from tacmm_lang.diagnostics import Span, TacmmError, error, note
from tacmm_lang.network import Attribute
from tacmm_lang.network.columns import Column
from tacmm_lang.network.merging import Rule
from tacmm_lang.network.multiplex import relabelled
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.cleaning import cleaned
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList, Place
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables import names
from tacmm_lang.readers.tables.headings import chosen_column
from tacmm_lang.wording import listed

_NONE: Mapping[str, str] = MappingProxyType({})


class Node(NamedTuple):
    line: int
    id: str
    attributes: Mapping[str, str] = _NONE


class Edge(NamedTuple):
    line: int
    source: str
    target: str
    both_ways: bool = False
    weight: str = ""
    layer: str = ""
    attributes: Mapping[str, str] = _NONE


class Collector:
    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.layers: dict[str, None] = {}
        """The layers that the file declares, in its order."""

    def span(self, line: int) -> Span:
        return self.reading.document.span(line) if line else self.reading.whole_file

    def fault(self, line: int, message: str, hint: str) -> TacmmError:
        return TacmmError(error("bad-format", message, hint, self.span(line)))

    def listing(self, label_names: Sequence[str] = (), duplicates: Rule = "sum") -> Listing:
        """The first node attribute among `label_names` gives the labels."""
        return Listing(self._edge_list(duplicates), self._node_list(label_names))

    def _place(self, rows: Sequence[Node] | Sequence[Edge]) -> Place:
        return lambda row: self.span(rows[row].line)

    def _node_list(self, label_names: Sequence[str]) -> NodeList:
        attributes = _attribute_columns(self.nodes)
        label = self._chosen("label", attributes, label_names)
        ids = cleaned(Column.of(node.id for node in self.nodes))
        return NodeList(ids, self._place(self.nodes), attributes[label] if label else None, attributes)

    def _edge_list(self, duplicates: Rule) -> EdgeList:
        edges, options = self.edges, self.reading.options
        attributes = _attribute_columns(edges)
        wants_layers = self.reading.request.purpose == "layers" or "name" in options
        by_layer = self._chosen("layer", attributes, names.LAYERS if wants_layers and len(self.layers) < 2 else ())
        layers = cleaned(Column.of(edge.layer for edge in edges)) if self.layers else None
        order = [unicodedata.normalize("NFC", name) for name in self.layers]
        if by_layer:
            layers, order = attributes.pop(by_layer), []
        weights = Column.of(edge.weight or "1" for edge in edges)
        if by_weight := self._chosen("weight", attributes, () if any(edge.weight for edge in edges) else names.WEIGHTS):
            weights = self._with_defaults(by_weight, attributes.pop(by_weight), layers)
        sources, targets = Column.of(edge.source for edge in edges), Column.of(edge.target for edge in edges)
        both_ways = np.fromiter((edge.both_ways for edge in edges), np.bool_, len(edges))
        ends = cleaned(sources), cleaned(targets)
        return EdgeList(*ends, self._place(edges), cleaned(weights), layers, order, both_ways, attributes, duplicates)

    def _chosen(self, option: str, attributes: Mapping[str, Column], usual: Sequence[str]) -> str | None:
        choices = list(attributes)
        name = next((each for key in usual for each in choices if names.key(each) == key), None)
        if option in self.reading.options:
            name = choices[chosen_column(option, self.reading.options[option], choices, "attribute")]
        if name:
            self.reading.findings[option] = f"the attribute {name}"
        return name

    def _with_defaults(self, name: str, weights: Column, layers: Column | None) -> Column:
        """These formats leave out a weight of 1. An attribute that was asked for may be absent only by whole layers."""
        absent = np.fromiter((name not in edge.attributes for edge in self.edges), np.bool_, len(self.edges))
        if "weight" in self.reading.options:
            absent &= layers is not None and ~np.isin(layers.codes, layers.codes[~absent])
            bare = layers.texts.take(np.unique(layers.codes[absent])) if layers else []
            if bare := [f"`{each}`" for each in bare if self.reading.options.get("name", each) == each]:
                message = f"The edges of {listed(bare)} have no `{name}`, so each has weight 1."
                self.reading.diagnostics.append(note("no-weight-column", message, None, self.reading.whole_file))
        codes = np.where(absent, np.int32(len(weights.texts)), weights.codes)
        return Column(codes, Texts.joined([weights.texts, Texts.of(["1"])]))


def distinct_labels(reading: Reading, ids: Sequence[str], labels: Sequence[str]) -> list[str]:
    """For nodes with these distinct ids. One with no label keeps its id, and namesakes stay apart."""
    column = cleaned(Column.of(labels))
    given = Attribute(np.where(column.empty(), np.int32(-1), column.codes), column.texts, None)
    texts, places, said = relabelled(Texts.of(ids), given, reading.whole_file)
    reading.diagnostics += said
    return texts.take(places)


def _attribute_columns(rows: Sequence[Node] | Sequence[Edge]) -> dict[str, Column]:
    present = dict.fromkeys(name for row in rows for name in row.attributes)
    return {name: cleaned(Column.of(row.attributes.get(name, "") for row in rows)) for name in present}
