"""Reads a table as edges, as an adjacency matrix or as nodes."""

from collections.abc import Sequence

import numpy as np

from tacmm_lang.diagnostics import Span, TacmmError, error, note, warning
from tacmm_lang.network.columns import Column, united
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.readers.cleaning import cleaned
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables import headings, names
from tacmm_lang.readers.tables.records import looks_numeric
from tacmm_lang.readers.tables.table import Table


def table_listing(reading: Reading, table: Table) -> Listing:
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
        return _matrix(reading, table)
    if table.layout.shape == "extended":
        reading.findings["format"] = "muxViz extended edge list"
        return Listing(extended_edges(table, {}), None, table.usual_decimal)
    return Listing(table_edges(reading, table), None, table.usual_decimal)


def table_edges(reading: Reading, table: Table) -> EdgeList:
    roles = headings.edge_roles(reading, table.layout)
    sources, targets = table.columns[roles.source], table.columns[roles.target]
    attributes = {table.layout.names[index]: table.columns[index] for index in roles.attributes}
    if table.layout.header is None and "header" not in reading.options and len(sources):
        _doubt_first_row(reading, table, sources, targets)
    weights, layers = (None if index is None else table.columns[index] for index in (roles.weight, roles.layer))
    return EdgeList(
        sources, targets, table.place, weights, layers, (), _gephi_direction(reading, attributes), attributes
    )


def extended_edges(table: Table, layer_names: dict[str, str]) -> EdgeList:
    """muxViz's `node layer node layer weight`."""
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
    """Each row's layer by its name, and the names in order: those that are listed, and then by number."""
    unlisted = sorted(set(numbers.texts) - known.keys(), key=lambda number: (len(number), number))
    taken = list(known.values()) + unlisted
    spelt = {number: name if taken.count(name) == 1 else f"{name} ({number})" for number, name in known.items()}
    renamed = Texts.of(spelt.get(number, number) for number in numbers.texts)
    return Column(numbers.codes, renamed), [*spelt.values(), *unlisted]


def _gephi_direction(reading: Reading, attributes: dict[str, Column]) -> Mask | None:
    for name, column in attributes.items():
        if names.key(name) == "type" and column.texts.matching("(?i:directed|undirected|mutual|)").all():
            reading.findings["direction"] = f"from the column {name}"
            return column.matching("(?i:undirected|mutual)")
    return None


def _doubt_first_row(reading: Reading, table: Table, sources: Column, targets: Column) -> None:
    def recurs(label: str) -> bool:
        codes = [(column, column.texts.find(label)) for column in (sources, targets)]
        return any(code is not None and (column.codes[1:] == code).any() for column, code in codes)

    if not any(looks_numeric(column[0]) for column in table.columns) and not all(map(recurs, (sources[0], targets[0]))):
        message = f"The first row could be a header. It was kept as an edge, from `{sources[0]}` to `{targets[0]}`."
        hint = "Say which it is: `with header = true` or `with header = false`."
        reading.diagnostics.append(warning("doubtful-header", message, hint, table.place(0)))


def _nodes(reading: Reading, table: Table) -> NodeList:
    roles = headings.node_roles(reading, table.layout)
    attributes = {table.layout.names[index]: table.columns[index] for index in roles.attributes}
    labels = None if roles.label is None else table.columns[roles.label]
    return NodeList(table.columns[roles.id], table.place, labels, attributes)


def _matrix(reading: Reading, table: Table) -> Listing:
    header = table.layout.header
    if header is None:
        row_labels, body = Column.of(map(str, range(1, len(table.columns[0]) + 1))), table.columns
        column_labels = Column.of(map(str, range(1, len(body) + 1)))
    else:
        row_labels, *body = table.columns
        column_labels = cleaned(Column.of(header[1:]))
    _require_distinct_labels(table, row_labels, column_labels, body)
    filled = [np.flatnonzero(~column.matching("0?")) for column in body]
    rows = np.concatenate([np.zeros(0, dtype=np.intp), *filled])
    columns = np.repeat(np.arange(len(body)), list(map(len, filled)))
    texts, places = united([column.texts for column in body])
    codes = np.concatenate([rows[:0], *(to[each.codes[at]] for to, each, at in zip(places, body, filled, strict=True))])
    order = np.argsort(rows, kind="stable")
    rows, columns, weights = rows[order], columns[order], Column(codes[order].astype(np.int32), texts)
    reading.findings["matrix"] = f"{len(row_labels):,} rows by {len(body):,} columns; an edge goes from row to column"
    if not set(row_labels.texts) & set(column_labels.texts) and "format" not in reading.options:
        message = "This table was read as a matrix, from each row to each column."
        hint = "If it lists edges, name their columns: `with source = 2, target = 3`."
        reading.diagnostics.append(note("read-as-matrix", message, hint, table.layout.span))
    edges = EdgeList(row_labels.rows(rows), column_labels.rows(columns), lambda i: table.place(int(rows[i])), weights)
    nodes = Column.of(label for label in (*row_labels.texts, *column_labels.texts) if label)
    return Listing(edges, NodeList(nodes, lambda _row: table.layout.span), table.usual_decimal)


def _require_distinct_labels(table: Table, rows: Column, columns: Column, body: Sequence[Column]) -> None:
    def fault(subject: str, label: str, span: Span) -> TacmmError:
        message = f"{subject} of the matrix " + (f"repeats the label `{label}`." if label else "has no label.")
        hint = "Give each row and column a label of its own. If this is no matrix, add `with source = 1, target = 2`."
        return TacmmError(error("bad-matrix", message, hint, span))

    for index in _empty_or_repeated(rows):
        raise fault("This row", rows[index], table.place(index))
    for index in _empty_or_repeated(columns):
        if columns[index] or body[index].texts.block:
            raise fault(f"Column {index + 2}", columns[index], table.layout.span)


def _empty_or_repeated(labels: Column) -> list[int]:
    _, firsts = np.unique(labels.codes, return_index=True)
    return [*np.flatnonzero(labels.empty()).tolist(), *np.setdiff1d(np.arange(len(labels)), firsts).tolist()]
