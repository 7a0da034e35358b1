"""The CoMuNe lab's multiplex files: `X_multiplex.edges`, with `X_layers.txt` and `X_nodes.txt` beside it."""

import re

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.network.columns import Column
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.side_files import layer_names, named_layers, node_list, report_unlisted
from tacmm_lang.readers.listing import EdgeList, Listing
from tacmm_lang.readers.tables.delimited import delimited_table

TITLE = "CoMuNe multiplex"


def read(reading: Reading) -> Listing:
    """Reads the edges, and the names of layers and nodes from the files beside them if those exist."""
    table = delimited_table(reading)
    if not table.columns:
        reading.is_empty, nothing = True, Column.of(())
        return Listing(EdgeList(nothing, nothing, table.place))
    if len(table.columns) not in (3, 4):
        message = f"A CoMuNe row is `layer from to weight`, and this file has {counted(len(table.columns), 'column')}."
        hint = "If it is a plain table of edges, read it `with format = csv`."
        if len(table.columns) == 5:
            hint = "If its rows are `node layer node layer weight`, read it `with format = muxviz`."
        raise TacmmError(error("bad-format", message, hint, table.layout.span))
    numbers, sources, targets, *weights = table.columns
    stem = re.sub(r"(?i)([_-](multiplex|edges))?\.[^.]*$", "", reading.file_name)
    layer_file, node_file = (
        reading.companion(*(reading.request.path.parent / f"{stem}_{kind}.txt{packed}" for packed in ("", ".gz")))
        for kind in ("layers", "nodes")
    )
    reading.detected["layer names"] = layer_file.name if layer_file else "their numbers"
    reading.detected["node labels"] = node_file.name if node_file else "their ids"
    layers, order = named_layers(numbers, layer_names(layer_file) if layer_file else {})
    edges = EdgeList(
        sources, targets, table.place, weights[0] if weights else None, layers, order, may_be_undirected=True
    )
    nodes = node_list(node_file) if node_file else None
    if nodes:
        report_unlisted(reading, edges, nodes)
    return Listing(edges, nodes, table.usual_decimal)
