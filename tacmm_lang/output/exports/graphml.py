"""Writes the ranked nodes with their scores, and the edges among them, for Gephi, Cytoscape or networkx."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.distributed import edges_near
from tacmm_lang.network import Layer
from tacmm_lang.runtime.table_columns import Columns
from tacmm_lang.statements.rank.output import RankOutput

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_EDGES_AT_ONCE = 100_000


def write_graphml(output: RankOutput, layers: Mapping[str, Layer], path: Path) -> None:
    table = dict(output.table())
    ids = [quoteattr(_checked(str(label))) for label in table.pop("node")]
    ranked = output.nodes.codes
    # Most programs refuse a mix, so beside a directed layer an undirected edge is written both ways.
    directed = any(layer.directed for layer in layers.values())
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        file.writelines(_keys(table))
        file.write(f'<graph edgedefault="{"directed" if directed else "undirected"}">\n')
        file.writelines(_nodes(ids, table))
        for name, layer in layers.items():
            among = edges_near(layer, ranked, both_ends=True)[ranked][:, ranked].tocoo()
            kept = np.flatnonzero(directed | (among.row <= among.col))
            in_layer = _data("layer", name)
            for part in np.array_split(kept, len(kept) // _EDGES_AT_ONCE + 1):
                edges = zip(among.row[part].tolist(), among.col[part].tolist(), among.data[part].tolist(), strict=True)
                file.writelines(
                    f"<edge source={ids[source]} target={ids[target]}>{in_layer}{_data('weight', weight)}</edge>\n"
                    for source, target, weight in edges
                )
        file.write("</graph>\n</graphml>\n")


def _keys(table: Columns) -> Iterator[str]:
    for place, (name, cells) in enumerate(table.items()):
        kind = "string" if not isinstance(cells, np.ndarray) else "double" if cells.dtype.kind == "f" else "long"
        yield f'<key id="n{place}" for="node" attr.name={quoteattr(_checked(name))} attr.type="{kind}"/>\n'
    yield '<key id="layer" for="edge" attr.name="layer" attr.type="string"/>\n'
    yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n'


def _nodes(ids: list[str], table: Columns) -> Iterator[str]:
    columns = [cells.tolist() if isinstance(cells, np.ndarray) else cells for cells in table.values()]
    for node, *row in zip(ids, *columns, strict=True):
        data = (_data(f"n{place}", cell) for place, cell in enumerate(row) if cell is not None and cell == cell)
        yield f"<node id={node}>{''.join(data)}</node>\n"


def _data(key: str, value: str | float) -> str:
    text = escape(_checked(value), {"\r": "&#13;"}) if isinstance(value, str) else value
    return f'<data key="{key}">{text}</data>'


def _checked(text: str) -> str:
    if _NOT_IN_XML.search(text):
        message = f"`{text}` holds a control character, which GraphML cannot hold."
        raise TacmmError(error("cannot-export", message, "Mend it in the data, or write another format."))
    return text
