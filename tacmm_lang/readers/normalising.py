"""The one path from any format's listing to a dataset: labels, attributes, and then each layer."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.network import Attribute, Dataset, Labels
from tacmm_lang.network.columns import Codes, Column, united
from tacmm_lang.network.multiplex import relabelled
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.layers import layers_of
from tacmm_lang.readers.listing import Listing, NodeList, Place
from tacmm_lang.readers.numbers import attribute_of
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.records import MOST_REPORTED, too_many


def normalised(reading: Reading, listing: Listing) -> Dataset:
    edges, nodes = listing.edges, listing.nodes
    columns: dict[str, Column] = {}
    if edges:
        columns |= {"source": edges.sources.compact(), "target": edges.targets.compact()}
        require_filled(reading, columns | ({"layer": edges.layers} if edges.layers else {}), edges.place)
    if nodes:
        columns["id"] = nodes.ids.compact()
        require_filled(reading, {"id": nodes.ids}, nodes.place)
    ids, places = united([column.texts for column in columns.values()])

    attributes: dict[str, Attribute] = {}
    shown_labels = None
    if nodes:
        listed = places[-1][columns["id"].codes]
        attributes = {
            name: _by_node(nodes, name, attribute_of(column, reading.options.get("decimal"), listing.usual_decimal))
            for name, column in nodes.attributes.items()
        }
        shown_labels = nodes.labels and _by_node(nodes, "label", _as_text(nodes.labels)).spread(listed, len(ids))
        if shown_labels and edges:
            ids, moved, said = relabelled(ids, shown_labels, reading.whole_file)
            places, listed, shown_labels = [moved[each] for each in places], moved[listed], None
            reading.diagnostics += said
        attributes = {name: each.spread(listed, len(ids)) for name, each in attributes.items()}

    dataset = Dataset(Labels(ids), {}, attributes, shown_labels or None, place=reading.whole_file)
    if edges and reading.request.purpose != "nodes":
        ends = _renumbered(columns["source"], places[0], ids), _renumbered(columns["target"], places[1], ids)
        edges = replace(edges, sources=ends[0], targets=ends[1])
        dataset = replace(dataset, layers=layers_of(reading, edges, listing.usual_decimal))
    said_once = tuple(dict.fromkeys(reading.diagnostics))
    files = tuple(path for path, digest in reading.files.items() if digest)
    return replace(dataset, findings=tuple(reading.findings.items()), diagnostics=said_once, files=files)


def require_filled(reading: Reading, columns: Mapping[str, Column], place: Place) -> None:
    empty = {role: column.empty() for role, column in columns.items()}
    rows = np.flatnonzero(np.logical_or.reduce(list(empty.values())))
    faults = []
    for row in rows[:MOST_REPORTED].tolist():
        role = next(role for role in columns if empty[role][row])
        hint = "Fill it in, or delete the row."
        if role == "target":
            hint += " A node with no edges belongs in a node file: `nodes from FILE`."
        faults.append(error("empty-cell", f"The {role} of this row is empty.", hint, place(row)))
    if faults:
        raise TacmmError(*faults, *too_many(len(rows), reading.whole_file))


def _renumbered(column: Column, places: Codes, ids: Texts) -> Column:
    return Column(places[column.codes], ids)


def _as_text(column: Column) -> Attribute:
    return Attribute(np.where(column.empty(), np.int32(-1), column.codes), column.texts, None)


def _by_node(nodes: NodeList, name: str, attribute: Attribute) -> Attribute:
    """The same attribute, once it is sure that no node is listed again with another value."""
    given = np.flatnonzero(attribute.codes >= 0)
    values = attribute.codes if attribute.numbers is None else attribute.numbers
    first_rows = np.empty(len(nodes.ids.texts), dtype=np.intp)
    first_rows[nodes.ids.codes[given[::-1]]] = given[::-1]
    earlier = first_rows[nodes.ids.codes[given]]
    if len(clashes := np.flatnonzero(values[given] != values[earlier])):
        row, first = int(given[clashes[0]]), int(earlier[clashes[0]])
        here, there = attribute.texts.take(attribute.codes[[row, first]])
        message = (
            f"`{nodes.ids[row]}` has `{here}` as its {name} here, and `{there}` on line {nodes.place(first).line}."
        )
        hint = 'Keep one row for each node. If the ids are in another column, name it: `with id = "COLUMN"`.'
        raise TacmmError(error("node-listed-twice", message, hint, nodes.place(row)))
    return attribute
