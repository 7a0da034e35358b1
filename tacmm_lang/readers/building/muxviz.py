"""muxViz: a config with `edges;label;layout` for each layer, or an extended edge list."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.network.columns import Column, stacked_with_gaps
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.building.tables import table_listing
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import distinct_labels
from tacmm_lang.readers.formats.side_files import extended_edges, layer_names, node_list, report_unlisted
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList
from tacmm_lang.readers.tables.cleaning import cleaned
from tacmm_lang.readers.tables.delimited import delimited_table
from tacmm_lang.readers.tables.places import joined_place
from tacmm_lang.readers.tables.rows import trimmed

TITLE = "muxViz"


def read(reading: Reading) -> Listing:
    """Reads the files that a config names, or else the file itself as an extended list."""
    if b";" not in reading.document.utf8[:4096]:
        return Listing(_edges(reading, {}))
    parts = []
    for number, line in reading.document.lines():
        if trimmed(line) and not line.startswith("#"):
            parts.append(_part(reading, [trimmed(each).strip('"') for each in line.split(";")], number))
    edge_lists = [edges for edges, _ in parts]
    names = [name for each in edge_lists for name in each.layer_names]
    if not parts or len(set(names)) < len(names):
        message = "Each line of a muxViz config is `edges;label;layout`, with a label of its own."
        raise TacmmError(error("bad-format", message, "List each layer once.", reading.whole_file))
    node_lists = [nodes for _, nodes in parts if nodes]
    return Listing(_joined_edges(edge_lists), _joined_nodes(node_lists) if node_lists else None)


def _part(reading: Reading, fields: Sequence[str], line: int) -> tuple[EdgeList, NodeList | None]:
    """Reads the edges and the layout that one line of the config names."""
    edge_path, label, layout_path, *_ = *fields, "", ""
    span = reading.document.span(line)
    is_extended = label.lower().endswith((".txt", ".csv"))
    edges = _edges(_file(reading, edge_path, span), layer_names(_file(reading, label, span)) if is_extended else None)
    if edges.layers is None:
        layers = cleaned(Column(np.zeros(len(edges.sources), dtype=np.int32), Texts.of([label or str(line)])))
        edges = replace(edges, layers=layers, layer_names=list(layers.texts))
    nodes = node_list(_file(reading, layout_path, span)) if layout_path else None
    if nodes is None:
        return edges, None
    ids = list(nodes.ids.texts)
    given = {nodes.ids[row]: nodes.labels[row] for row in range(len(nodes.ids))} if nodes.labels else {}
    labels = dict(zip(ids, distinct_labels(reading, ids, [given.get(each, "") for each in ids]), strict=True))
    ends = {*edges.sources.texts, *edges.targets.texts}
    # muxViz lets an edge list use the labels in place of the ids.
    if ends <= labels.keys() or not ends <= set(labels.values()):
        report_unlisted(reading, edges, nodes)
        edges = replace(edges, sources=_translated(edges.sources, labels), targets=_translated(edges.targets, labels))
    return edges, replace(nodes, ids=_translated(nodes.ids, labels), labels=None)


def _file(reading: Reading, written: str, span: Span) -> Reading:
    """Finds a file that the config names. The path is usually another machine's, so it may lie beside the config."""
    folder, name = reading.request.path.parent, re.split(r"[\\/]", written)[-1]
    options = {name: value for name, value in reading.options.items() if name in ("header", "separator", "unweighted")}
    path = Path(re.sub(r"[\\/]+", "/", written))
    if found := reading.companion(folder / path, folder / name, folder / f"{name}.gz", **options):
        return found
    hint = f"Put `{name}` in the same folder as the config."
    raise TacmmError(error("file-not-found", f"There is no file `{written}`.", hint, span))


def _edges(reading: Reading, extended_names: dict[str, str] | None) -> EdgeList:
    table = delimited_table(reading)
    if extended_names is not None and len(table.columns) in (4, 5):
        return extended_edges(table, extended_names)
    edges = table_listing(reading, table).edges
    if edges is None:
        hint = "Name the muxViz config, or read the layout file itself with `nodes from`."
        raise TacmmError(error("bad-format", "This muxViz file lists no nodes.", hint, reading.whole_file))
    return edges


def _translated(column: Column, labels: dict[str, str]) -> Column:
    return Column(column.codes, Texts.of(labels.get(text, text) for text in column.texts))


def _stacked(columns: Sequence[Column | None], lengths: Sequence[int], default: str = "") -> Column:
    return stacked_with_gaps(columns, lengths, default).compact()


def _joined_edges(lists: Sequence[EdgeList]) -> EdgeList:
    lengths = [len(each.sources) for each in lists]
    return EdgeList(
        _stacked([each.sources for each in lists], lengths),
        _stacked([each.targets for each in lists], lengths),
        joined_place([each.place for each in lists], lengths),
        _stacked([each.weights if isinstance(each.weights, Column) else None for each in lists], lengths, "1"),
        _stacked([each.layers for each in lists], lengths),
        [name for each in lists for name in each.layer_names],
    )


def _joined_nodes(lists: Sequence[NodeList]) -> NodeList:
    """Joins the layouts. Attributes such as positions may differ between them, so only the first one's are kept."""
    lengths = [len(each.ids) for each in lists]
    attributes = {
        name: _stacked([column, *[None] * (len(lists) - 1)], lengths) for name, column in lists[0].attributes.items()
    }
    place = joined_place([each.place for each in lists], lengths)
    return NodeList(_stacked([each.ids for each in lists], lengths), place, None, attributes)
