"""Lists the edges or the nodes of a table, as its schema says."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Fix, warning
from tacmm_lang.network.columns import Column
from tacmm_lang.readers.building import calls, doubts
from tacmm_lang.readers.building.damaged_ids import warn_of_damaged_ids
from tacmm_lang.readers.building.matrix import matrix_listing
from tacmm_lang.readers.building.recipients import among, edges_of_records
from tacmm_lang.readers.building.record_ids import edges_of_joinable_rows
from tacmm_lang.readers.files import options
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.side_files import extended_edges
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList, joined_cells, prefixed
from tacmm_lang.readers.schema import Schema, infer
from tacmm_lang.readers.tables.places import chosen_place
from tacmm_lang.readers.tables.table import InputTable
from tacmm_lang.values.missing import MISSING_WORD


def table_listing(reading: Reading, table: InputTable) -> Listing:
    """Lists the edges or the nodes of a table, as its shape and the statement ask."""
    if not table.columns:
        return _nothing(reading, table)
    schema = None
    if reading.request.purpose == "nodes" or table.layout.shape == "table":
        schema = infer(table.layout, reading.options, reading.request.purpose)
        reading.diagnostics += schema.doubts
        reading.detected |= schema.detected()
    if reading.sheet:
        ignored = {schema.weight} if schema and reading.options.get("unweighted") else set()
        table = without_failed_cells(reading, table, schema.used - ignored if schema else range(len(table.columns)))
    if schema and schema.id is not None:
        return Listing(None, _nodes(reading, table, schema, schema.id), table.usual_decimal)
    if schema:
        return replace(_edges(reading, table, schema), usual_decimal=table.usual_decimal)
    if table.layout.shape == "matrix":
        return matrix_listing(reading, table)
    reading.detected["format"] = "muxViz extended edge list"
    return Listing(extended_edges(table, {}), None, table.usual_decimal)


def without_failed_cells(reading: Reading, table: InputTable, used: Collection[int]) -> InputTable:
    """Refuses a workbook's failed formula in a column that has a part, and blanks the others."""
    from tacmm_lang.readers.formats import xlsx  # It loads the library for workbooks.

    return xlsx.without_failed_cells(reading, table, used)


def _nothing(reading: Reading, table: InputTable) -> Listing:
    """Lists an empty file. It has no header, so it lacks none of the columns that the options name."""
    reading.is_empty, nothing = True, Column.of(())
    if reading.request.purpose == "nodes":
        reading.diagnostics.append(warning("empty-node-file", "This file is empty.", None, reading.whole_file))
    return Listing(EdgeList(nothing, nothing, table.place, time=nothing if "time" in reading.options else None))


def _edges(reading: Reading, table: InputTable, schema: Schema) -> Listing:
    names, columns = table.layout.names, table.columns
    if schema.source is None:
        sources = calls.owner_column(reading, len(columns[0]))
    else:
        sources = columns[schema.source]
        doubts.warn_of_first_row(reading, table, schema)
    warn_of_damaged_ids(reading, table, schema)
    attributes = {names[index]: columns[index] for index in schema.attributes}
    weights, layers, ids = (None if at is None else columns[at] for at in (schema.weight, schema.layer, schema.record))
    rows = EdgeList(
        sources,
        columns[schema.targets[0]],
        table.place,
        weights,
        layers,
        both_ways=doubts.undirected_rows(reading, attributes),
        attributes=attributes,
        time_columns=tuple(names[index] for index in schema.time),
        may_be_undirected=table.layout.is_found and not schema.is_sent,
    )
    targets = {names[index]: columns[index] for index in schema.targets}
    if ids is not None:
        listing = edges_of_joinable_rows(reading, rows, targets, ids)
    elif options.names_recipients(reading):
        listing = edges_of_records(reading, rows, targets, options.adds_field(reading, attributes))
    else:
        listing = Listing(rows)
    listing = calls.with_phone_numbers(reading, listing)
    edges = listing.edges
    assert edges
    doubts.warn_of_lists(reading, edges)
    doubts.warn_of_placeholder_nodes(reading, edges)
    edges = replace(
        edges,
        sources=prefixed(edges.sources, reading.options.get("source_prefix", "")),
        targets=prefixed(edges.targets, reading.options.get("target_prefix", "")),
    )
    if schema.direction is None:
        calls.offer_direction(reading, table, schema)
    else:
        edges = calls.with_incoming_turned(edges, names[schema.direction])
    return replace(listing, edges=edges)


def _nodes(reading: Reading, table: InputTable, schema: Schema, id_column: int) -> NodeList:
    if missing := options.missing_markers(reading):
        table = _without_missing(table, id_column, missing)
    attributes = {table.layout.names[index]: table.columns[index] for index in schema.attributes}
    labels, merge_names = (joined_cells([table.columns[at] for at in each]) for each in (schema.label, schema.merge))
    if merge_names is not None and "missing" not in reading.options:
        merge_names = _without_missing_words(reading, table, merge_names)
    return NodeList(table.columns[id_column], table.place, labels, attributes, merge_names)


def _without_missing(table: InputTable, id_column: int, missing: frozenset[str]) -> InputTable:
    """Blanks the cells that mean no value, and drops the rows whose id is one of them."""
    ids = table.columns[id_column]
    kept = np.flatnonzero(~among(ids.texts, missing)[ids.codes])
    columns = [
        Column(each.codes[kept], each.texts.rewritten(among(each.texts, missing), lambda _cell: "")).compact()
        for each in table.columns
    ]
    return replace(table, columns=columns, place=chosen_place(table.place, kept))


def _without_missing_words(reading: Reading, table: InputTable, names: Column) -> Column:
    """Blanks names such as `N/A`, which would make one node of everyone whose name is not known."""
    is_word = names.texts.matching(f"{MISSING_WORD}( {MISSING_WORD})*")
    rows = np.flatnonzero(is_word[names.codes])
    if not len(rows):
        return names
    words = names.texts.take(np.unique(names.codes[rows]))
    no_one, real = Fix.of(missing=tuple(dict.fromkeys(" ".join(words).split()))), Fix.of(missing=("",))
    shown = listed([f"`{word}`" for word in words], "or", most=3)
    message = f"{shown} stands for a name in {counted(len(rows), 'row')}, and merged no one."
    doubt = warning(
        "nobody-merged", message, f"Confirm it: {no_one}. If it is a name, {real}.", table.place(int(rows[0]))
    )
    reading.diagnostics.append(doubt.offering(no_one, real))
    return Column(names.codes, names.texts.rewritten(is_word, lambda _word: ""))
