"""Gathers nodes and edges one by one, for the formats that are not tables."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.data_requests import ColumnName, as_tuple
from tacmm_lang.diagnostics import Span, TacmmError, error, note, warning
from tacmm_lang.network import Attribute
from tacmm_lang.network.columns import Column
from tacmm_lang.network.labels import relabelled
from tacmm_lang.network.merging import Rule
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.files.limits import require_memory
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList, Place, joined_cells
from tacmm_lang.readers.tables import names
from tacmm_lang.readers.tables.cleaning import cleaned
from tacmm_lang.readers.tables.places import on_lines
from tacmm_lang.values.numbers import looks_numeric

_NONE: Mapping[str, str] = MappingProxyType({})
_GENERATED_ID = re.compile(r"(n\d+(::)?)+|\d+")
_BYTES_PER_ATTRIBUTE_CELL = 12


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
    """A format's reader appends to `nodes` and `edges`, and then asks for the `listing`."""

    def __init__(self, reading: Reading, true_line: Callable[[int], int] = int) -> None:
        """A format in which lines are costly to find may store another number, which `true_line` turns into one."""
        self.reading = reading
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.layers: dict[str, None] = {}
        """The layers that the file declares, in its order."""
        self.chosen: dict[str, str] = {}
        """The attribute that `listing` took for the `label`, the `layer` and the `weight`."""
        self._true_line = true_line

    def span(self, line: int) -> Span:
        """Returns the place of a line. Line 0 stands for the whole file."""
        return self.reading.document.span(self._true_line(line)) if line else self.reading.whole_file

    def fault(self, line: int, message: str, hint: str) -> TacmmError:
        """Makes the error for a line that breaks the format's rules."""
        return TacmmError(error("bad-format", message, hint, self.span(line)))

    def has_generated_ids(self) -> bool:
        """Whether the ids are just `0`, `1` or `n0`, `n1`, so that the names must be in an attribute."""
        return all(_GENERATED_ID.fullmatch(node.id) for node in self.nodes)

    def report_undeclared(self) -> None:
        """Warns of ends that are no declared node, for the formats that must declare each."""
        declared = {node.id.strip() for node in self.nodes} | {""}
        strays: dict[str, int] = {}
        for edge in self.edges:
            for end in (edge.source.strip(), edge.target.strip()):
                if end not in declared:
                    strays.setdefault(end, edge.line)
        if strays:
            shown = listed([f"`{end}`" for end in strays], most=4)
            message = f"The edges use {counted(len(strays), 'id')} that no node has: {shown}. Each became a node."
            hint = "Check the ids for slips, and that the file is whole."
            self.reading.diagnostics.append(warning("unlisted-node", message, hint, self.span(min(strays.values()))))

    def listing(
        self, label_names: Sequence[str] = (), duplicates: Rule = "sum", layer_names: Sequence[str] = names.LAYERS
    ) -> Listing:
        """Turns what was gathered into columns.

        Unless an option says otherwise, the labels are the first node attribute among `label_names`, and the layers
        the first edge attribute among `layer_names`.
        """
        return Listing(self._edge_list(duplicates, layer_names), self._node_list(label_names))

    def _place(self, rows: Sequence[Node] | Sequence[Edge]) -> Place:
        def lines() -> list[int]:
            return [row.line and self._true_line(row.line) for row in rows]

        return on_lines(self.reading.name, lines, lambda row: self.span(rows[row].line))

    def _node_list(self, label_names: Sequence[str]) -> NodeList:
        attributes = self._attribute_columns([node.attributes for node in self.nodes])
        asked = as_tuple(self.reading.options.get("label")) or (None,)
        label = [name for each in asked if (name := self._chosen("label", each, attributes, label_names))]
        ids = cleaned(Column.of(node.id for node in self.nodes))
        return NodeList(ids, self._place(self.nodes), joined_cells([attributes[name] for name in label]), attributes)

    def _edge_list(self, duplicates: Rule, layer_names: Sequence[str]) -> EdgeList:
        edges, options = self.edges, self.reading.options
        attributes = self._attribute_columns([edge.attributes for edge in edges])
        wants_layers = self.reading.request.purpose == "layers" or "name" in options
        by_layer = self._chosen(
            "layer", options.get("layer"), attributes, layer_names if wants_layers and len(self.layers) < 2 else ()
        )
        layers = cleaned(Column.of(edge.layer for edge in edges)) if self.layers else None
        order = [unicodedata.normalize("NFC", name) for name in self.layers]
        if by_layer:
            layers, order = attributes.pop(by_layer), []
        elif layers is None:
            self._say_if_layers_merged(attributes, layer_names)
        weights = Column.of(edge.weight or "1" for edge in edges)
        usual = () if any(edge.weight for edge in edges) else _usual_weights(attributes)
        if by_weight := self._chosen("weight", options.get("weight"), attributes, usual):
            weights = self._with_defaults(by_weight, attributes.pop(by_weight), layers)
        sources, targets = Column.of(edge.source for edge in edges), Column.of(edge.target for edge in edges)
        both_ways = np.fromiter((edge.both_ways for edge in edges), np.bool_, len(edges))
        ends = cleaned(sources), cleaned(targets)
        return EdgeList(*ends, self._place(edges), cleaned(weights), layers, order, both_ways, attributes, duplicates)

    def _say_if_layers_merged(self, attributes: Mapping[str, Column], layer_names: Sequence[str]) -> None:
        """An export holds a filtered layer beside its parent, so that read as one layer they share edges."""
        for name, column in attributes.items():
            if names.key(name) in layer_names and len(filled := [text for text in column.texts if text]) > 1:
                self.reading.diagnostics.append(names.layers_merged(name, filled[0], self.reading.whole_file))

    def _chosen(
        self, option: str, written: ColumnName | None, attributes: Mapping[str, Column], usual: Sequence[str]
    ) -> str | None:
        """Finds the attribute that the option names, or else the first that has one of the usual names."""
        choices = list(attributes)
        name = next((each for key in usual for each in choices if names.key(each) == key), None)
        if written is not None:
            name = choices[names.chosen_column(option, written, choices, "attribute")]
        if name:
            self.chosen[option] = name
            self.reading.detected[option] = f"the attribute {name}"
        return name

    def _with_defaults(self, name: str, weights: Column, layers: Column | None) -> Column:
        """Gives weight 1 to the edges that lack the attribute, as these formats leave out a weight of 1.

        An attribute that the `weight` option names may be absent only from whole layers.
        """
        options = self.reading.options
        absent = np.fromiter((name not in edge.attributes for edge in self.edges), np.bool_, len(self.edges))
        if "weight" in options:
            if layers is None:
                return weights
            absent &= ~np.isin(layers.codes, layers.codes[~absent])
            without = layers.texts.take(np.unique(layers.codes[absent]))
            if wanted := [f"`{layer}`" for layer in without if options.get("name", layer) == layer]:
                message = f"The edges of {listed(wanted)} have no `{name}`, so each has weight 1."
                self.reading.diagnostics.append(note("no-weight-column", message, None, self.reading.whole_file))
        codes = np.where(absent, np.int32(len(weights.texts)), weights.codes)
        return Column(codes, Texts.joined([weights.texts, Texts.of(["1"])]))

    def _attribute_columns(self, rows: Sequence[Mapping[str, str]]) -> dict[str, Column]:
        """Makes a column of each attribute, visiting only the values that are given."""
        places: defaultdict[str, list[int]] = defaultdict(list)
        for place, row in enumerate(rows):
            for name in row:
                places[name].append(place)
        subject = f"The {len(places):,} attributes of this file"
        require_memory(len(rows) * len(places) * _BYTES_PER_ATTRIBUTE_CELL, subject, self.reading.whole_file)
        columns = {}
        for name, filled in places.items():
            given = Column.of(["", *(rows[place][name] for place in filled)])
            codes = np.zeros(len(rows), dtype=np.int32)
            codes[filled] = given.codes[1:]
            columns[name] = cleaned(Column(codes, given.texts).compact())
        return columns


def _usual_weights(attributes: Mapping[str, Column]) -> list[str]:
    """Lists the names that make an attribute the weight. A `count` or `value` with no number in it is not."""
    numeric = {names.key(name) for name, column in attributes.items() if any(map(looks_numeric, column.texts[:100]))}
    return [key for key in names.WEIGHTS if key.startswith("weight") or key in numeric]


def distinct_labels(reading: Reading, ids: Sequence[str], labels: Sequence[str]) -> list[str]:
    """Gives each id a label of its own. An id with no label stays as it is, and namesakes get their id added."""
    column = cleaned(Column.of(labels))
    given = Attribute(np.where(column.empty(), np.int32(-1), column.codes), column.texts, None)
    texts, places, said = relabelled(Texts.of(ids), given, reading.whole_file)
    reading.diagnostics += said
    return texts.take(places)
