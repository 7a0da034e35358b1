"""Reads a table as edges, as an adjacency matrix or as nodes."""

from dataclasses import replace

import numpy as np

from tacmm_lang.diagnostics import Span, TacmmError, error, warning
from tacmm_lang.network.columns import Column, united
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList
from tacmm_lang.readers.logs import options
from tacmm_lang.readers.logs.doubts import doubt_lists, doubt_nobody
from tacmm_lang.readers.logs.recipients import among, edges_of_records
from tacmm_lang.readers.places import chosen_place
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables import conventions, headings
from tacmm_lang.readers.tables.matrix import matrix_listing, prefixed
from tacmm_lang.readers.tables.table import InputTable


def table_listing(reading: Reading, table: InputTable) -> Listing:
    """Lists the edges or the nodes of a table, as its shape and the statement ask."""
    if not table.columns:
        nothing = Column.of(())
        if reading.request.purpose == "nodes":
            reading.diagnostics.append(
                warning("empty-node-file", "This file lists no nodes.", None, reading.whole_file)
            )
        return Listing(EdgeList(nothing, nothing, table.place))
    if reading.request.purpose == "nodes":
        return Listing(None, _nodes(reading, table), table.usual_decimal)
    if table.layout.shape == "matrix":
        return matrix_listing(reading, table)
    if table.layout.shape == "extended":
        reading.findings["format"] = "muxViz extended edge list"
        return Listing(extended_edges(table, {}), None, table.usual_decimal)
    return _edge_listing(reading, table)


def _edge_listing(reading: Reading, table: InputTable) -> Listing:
    roles, names = headings.edge_roles(reading, table.layout), table.layout.names
    conventions.doubt_first_row(reading, table, roles)
    attributes = {names[index]: table.columns[index] for index in roles.attributes}
    weights, layers = (None if index is None else table.columns[index] for index in (roles.weight, roles.layer))
    records = EdgeList(
        table.columns[roles.source],
        table.columns[roles.target],
        table.place,
        weights,
        layers,
        both_ways=conventions.both_ways(reading, attributes),
        attributes=attributes,
        time_columns=tuple(names[index] for index in roles.time),
    )
    listing = Listing(records)
    if options.allows_blank_targets(reading) or "missing" in reading.options:
        targets = {names[index]: table.columns[index] for index in roles.targets}
        listing = edges_of_records(reading, records, targets, options.adds_field(reading, attributes))
    edges = listing.edges
    assert edges
    doubt_lists(reading, edges)
    doubt_nobody(reading, edges)
    sources = prefixed(edges.sources, reading.options.get("source_prefix", ""))
    targets_named = prefixed(edges.targets, reading.options.get("target_prefix", ""))
    edges = replace(edges, sources=sources, targets=targets_named)
    return replace(listing, edges=edges, usual_decimal=table.usual_decimal)


def extended_edges(table: InputTable, layer_names: dict[str, str]) -> EdgeList:
    """Reads muxViz's rows of `node layer node layer weight`."""
    sources, here, targets, there, *weights = table.columns
    _, places = united([here.texts, there.texts])
    if len(between := np.flatnonzero(places[0][here.codes] != places[1][there.codes])):
        row = int(between[0])
        first, second = (layer_names.get(side[row], side[row]) for side in (here, there))
        raise edge_between_layers(first, second, table.place(row))
    layers, order = named_layers(here, layer_names)
    return EdgeList(sources, targets, table.place, weights[0] if weights else None, layers, order)


def edge_between_layers(first: str, second: str, span: Span) -> TacmmError:
    message = f"This edge goes between layers, from `{first}` to `{second}`."
    hint = "Inter-layer edges have no place in a multiplex: delete those rows. `versatility` couples layers itself."
    return TacmmError(error("edge-between-layers", message, hint, span))


def named_layers(numbers: Column, known: dict[str, str]) -> tuple[Column, list[str]]:
    """Names each row's layer. Also returns the names in order: those that are listed, and then by number."""
    unlisted = sorted(set(numbers.texts) - known.keys(), key=lambda number: (len(number), number))
    taken = list(known.values()) + unlisted
    spelt = {number: name if taken.count(name) == 1 else f"{name} ({number})" for number, name in known.items()}
    renamed = Texts.of(spelt.get(number, number) for number in numbers.texts)
    return Column(numbers.codes, renamed), [*spelt.values(), *unlisted]


def _nodes(reading: Reading, table: InputTable) -> NodeList:
    roles = headings.node_roles(reading, table.layout)
    if missing := options.missing_markers(reading):
        table = _without_missing(table, roles.id, missing)
    attributes = {table.layout.names[index]: table.columns[index] for index in roles.attributes}
    labels, merge_names = (None if index is None else table.columns[index] for index in (roles.label, roles.merge))
    return NodeList(table.columns[roles.id], table.place, labels, attributes, merge_names)


def _without_missing(table: InputTable, id_column: int, missing: frozenset[str]) -> InputTable:
    """Blanks the cells that mean no value, and drops the rows whose id is one of them."""
    ids = table.columns[id_column]
    kept = np.flatnonzero(~among(ids.texts, missing)[ids.codes])
    columns = [
        Column(each.codes[kept], each.texts.rewritten(among(each.texts, missing), lambda _cell: "")).compact()
        for each in table.columns
    ]
    return replace(table, columns=columns, place=chosen_place(table.place, kept))
