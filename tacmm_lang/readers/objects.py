"""Data that a program already holds: a matrix, a data frame or a networkx graph."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.sparse import coo_array, issparse

from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.network.columns import Column
from tacmm_lang.readers.building.tables import table_listing
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector, Edge, Node
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList
from tacmm_lang.readers.tables.cleaning import cleaned
from tacmm_lang.readers.tables.rows import cell_text


def listing_of(reading: Reading, value: Any, labels: Sequence[object] | None) -> Listing:
    if is_matrix(value):
        return _matrix(reading, value, labels)
    if labels is not None:
        raise _unusable(reading, "`labels` goes only with a matrix.", "A table or a graph has labels of its own.")
    if hasattr(value, "is_directed") and hasattr(value, "edges"):
        return _graph(reading, value)
    if hasattr(value, "iloc") and hasattr(value, "columns"):
        return _frame(reading, value)
    if hasattr(value, "__arrow_c_stream__"):
        import pyarrow as pa

        from tacmm_lang.readers.tables.arrow import arrow_table

        return table_listing(reading, arrow_table(reading, pa.table(value)))
    hint = "Give a scipy or numpy matrix, a data frame with a row for each edge, or a networkx graph."
    raise _unusable(reading, f"A value of type {type(value).__name__} cannot be read as data.", hint)


def own_order(value: Any, labels: Sequence[object] | None) -> list[str]:
    """The labels of a matrix's rows or of a graph's nodes. A table gives its nodes no order."""
    if is_matrix(value):
        labels = range(value.shape[0]) if labels is None else labels
    elif hasattr(value, "is_directed"):
        labels = value.nodes
    else:
        return []
    column = cleaned(Column.of(map(cell_text, labels if labels is not None else ())))
    return column.texts.take(column.codes)


def is_matrix(value: object) -> bool:
    return issparse(value) or isinstance(value, np.ndarray)


def _unusable(reading: Reading, message: str, hint: str) -> TacmmError:
    return TacmmError(error("unusable-data", message, hint, reading.whole_file))


def _distinct(reading: Reading, labels: Sequence[object]) -> Column:
    column = cleaned(Column.of(map(cell_text, labels)))
    if len(column.texts) < len(column):
        repeated = column.texts[int(np.bincount(column.codes).argmax())]
        raise _unusable(reading, f"Two nodes have the label `{repeated}`.", "Give each node a label of its own.")
    return column


def _matrix(reading: Reading, value: Any, labels: Sequence[object] | None) -> Listing:
    if value.ndim != 2 or value.shape[0] != value.shape[1] or value.dtype.kind not in "biuf":
        message = f"A layer's matrix is square and holds real numbers. This one is {value.shape}, of {value.dtype}."
        raise _unusable(reading, message, "For a list of edges, give a data frame.")
    nodes = _distinct(reading, range(value.shape[0]) if labels is None else list(labels))
    if len(nodes) != value.shape[0]:
        message = f"The matrix has {value.shape[0]:,} rows, and there are {len(nodes):,} labels."
        raise _unusable(reading, message, "Give one label for each row, in order.")
    entries = coo_array(value.astype(np.float64))
    sources, targets = (nodes.rows(ends) for ends in entries.coords)

    def place(entry: int) -> Span:
        return Span(f"{reading.name}[{entries.coords[0][entry]}, {entries.coords[1][entry]}]")

    return Listing(EdgeList(sources, targets, place, entries.data), NodeList(nodes, lambda _row: reading.whole_file))


def _graph(reading: Reading, graph: Any) -> Listing:
    def texts(attributes: Mapping[object, object]) -> dict[str, str]:
        return {str(name): cell_text(value) for name, value in attributes.items()}

    _distinct(reading, list(graph.nodes))
    collector = Collector(reading)
    collector.nodes += [Node(0, cell_text(node), texts(data)) for node, data in graph.nodes(data=True)]
    collector.edges += [
        Edge(0, cell_text(source), cell_text(target), not graph.is_directed(), attributes=texts(data))
        for source, target, data in graph.edges(data=True)
    ]
    return collector.listing()


def _frame(reading: Reading, frame: Any) -> Listing:
    import pyarrow as pa

    from tacmm_lang.readers.tables.arrow import arrow_table

    if len(frame.columns) > 1 and set(frame.index) == set(frame.columns) and reading.request.purpose != "nodes":
        is_numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
        if is_numeric and not {"source", "target"} & reading.options.keys():
            if frame.index.dtype.kind in "iu" and reading.options.get("format") != "matrix":
                hint = 'Name its columns `source` and `target`, or give the option `format="matrix"`.'
                raise _unusable(reading, "This frame could be a matrix or a list of edges.", hint)
            return _matrix(reading, frame[list(frame.index)].fillna(0).to_numpy(float), list(frame.index))
    if any(frame.index.names) or (reading.request.purpose == "nodes" and frame.index.dtype.kind not in "iu"):
        frame = frame.rename_axis([name or "node" for name in frame.index.names]).reset_index(allow_duplicates=True)
    arrays = []
    for _, cells in frame.items():
        try:
            arrays.append(pa.array(cells, from_pandas=True))
        except (pa.ArrowException, OverflowError):
            arrays.append(pa.array([cell_text(cell) for cell in cells.astype(object).where(cells.notna(), None)]))
    return table_listing(reading, arrow_table(reading, pa.table(arrays, names=list(map(str, frame.columns)))))
