"""Turns the listing of any format into a dataset: labels, attributes, and then each layer."""

from dataclasses import replace

import numpy as np

from tacmm_lang.data_requests import as_tuple
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.network import Attribute, Dataset, Labels
from tacmm_lang.network.columns import Codes, Column, compacted, united
from tacmm_lang.network.labels import relabelled
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.building.calls import offer_phones
from tacmm_lang.readers.building.layers import dated_attribute, layers_of
from tacmm_lang.readers.building.record_ids import joined_records, offer_record
from tacmm_lang.readers.files.limits import return_freed_memory
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats import takes
from tacmm_lang.readers.listing import Listing, NodeList, require_filled
from tacmm_lang.readers.tables.numbers import text_attribute


def normalised(reading: Reading, listing: Listing) -> Dataset:
    """Numbers the nodes of a listing, and makes its attributes and layers."""
    listing = joined_records(reading, listing)
    return_freed_memory(len(listing.edges.sources) if listing.edges else 0)
    edges, nodes = listing.edges, listing.nodes
    columns: dict[str, Column] = {}
    if edges:
        columns |= zip(("source", "target"), compacted([edges.sources, edges.targets]), strict=True)
        require_filled(reading, columns | ({"layer": edges.layers} if edges.layers else {}), edges.place)
    if nodes:
        columns["id"] = nodes.ids.compact()
        require_filled(reading, {"id": nodes.ids}, nodes.place)
    ids, places = united([column.texts for column in columns.values()])

    dataset = Dataset(
        Labels(ids, (), listing.has_addresses, as_tuple(reading.options.get("phones"))), place=reading.whole_file
    )
    if nodes:
        dataset = _with_node_list(reading, dataset, nodes, places[-1][columns["id"].codes], listing.usual_decimal)
    if edges and dataset.shown_labels:
        dataset, moved = _relabelled(reading, dataset, dataset.shown_labels)
        places = [moved[each] for each in places]
    if edges and reading.request.purpose != "nodes":
        ids = dataset.labels.texts
        ends = _renumbered(columns["source"], places[0], ids), _renumbered(columns["target"], places[1], ids)
        edges = replace(edges, sources=ends[0], targets=ends[1])
        if takes(reading.format, "record"):
            offer_record(reading, edges)
            offer_phones(reading, ids)
        layers, ledger = layers_of(reading, edges, listing.usual_decimal)
        dataset = replace(dataset, layers=layers, ledger=ledger)
    return replace(
        dataset,
        detected=tuple(reading.detected.items()),
        diagnostics=tuple(dict.fromkeys(reading.diagnostics)),
        digests={path: digest for path, digest in reading.files.items() if digest},
        folders=tuple(reading.folders),
    )


def _with_node_list(reading: Reading, dataset: Dataset, nodes: NodeList, listed: Codes, usual_decimal: str) -> Dataset:
    """Adds what a list of nodes says about them. `listed` has the node of each of its rows."""

    def by_node(name: str, attribute: Attribute) -> Attribute:
        _require_one_value(nodes, name, attribute)
        return attribute.spread(listed, len(dataset.labels))

    return replace(
        dataset,
        attributes={
            name: by_node(name, dated_attribute(reading, name, column, usual_decimal))
            for name, column in nodes.attributes.items()
        },
        shown_labels=by_node("label", text_attribute(nodes.labels)) if nodes.labels else None,
        merge_names=by_node("name", text_attribute(nodes.merge_names)) if nodes.merge_names else None,
        listed_order=listed,
    )


def _relabelled(reading: Reading, dataset: Dataset, names: Attribute) -> tuple[Dataset, Codes]:
    """Applies the labels that a network file gives its own nodes. Also returns where each node went."""
    ids = dataset.labels.texts
    labels, moved, said = relabelled(ids, names, reading.whole_file)
    reading.diagnostics += said
    return replace(
        dataset,
        labels=Labels(labels, ((ids, moved),) if "label" in reading.options else ()),
        attributes={name: each.spread(moved, len(labels)) for name, each in dataset.attributes.items()},
        shown_labels=None,
        listed_order=None if dataset.listed_order is None else moved[dataset.listed_order],
    ), moved


def _renumbered(column: Column, places: Codes, ids: Texts) -> Column:
    return column if column.texts is ids else Column(places[column.codes], ids)


def _require_one_value(nodes: NodeList, name: str, attribute: Attribute) -> None:
    """Refuses a node that is listed again with another value."""
    given = np.flatnonzero(attribute.has_value)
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
