"""Writes a multiplex in each format, by hand or through another library. It shares no code with the readers."""

import csv
import gzip
import json
from dataclasses import dataclass

import networkx as nx
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io


@dataclass(frozen=True)
class Network:
    nodes: list[str]
    layers: dict[str, dict[tuple[str, str], float]]

    @property
    def rows(self):
        return [(u, v, weight, name) for name, edges in self.layers.items() for (u, v), weight in edges.items()]

    def number(self, node):
        return self.nodes.index(node) + 1

    def matrix(self, name):
        return [[self.layers[name].get((u, v), 0) for v in self.nodes] for u in self.nodes]

    def graph(self):
        graph = nx.MultiDiGraph()
        graph.add_edges_from((u, v, {"weight": weight, "kind": name}) for u, v, weight, name in self.rows)
        return graph


HEADER = ("source", "target", "weight", "kind")
BY_KIND = 'with layer = "kind"'


def _lines(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")


def _table(path, rows, **dialect):
    with (gzip.open if path.suffix == ".gz" else open)(path, "wt", encoding="utf-8", newline="") as file:
        csv.writer(file, **dialect).writerows(rows)


def delimited(name, **dialect):
    def write(network, folder):
        _table(folder / name, [HEADER, *network.rows], **dialect)
        return f"layers from {name} {BY_KIND}"

    return write


def workbook(network, folder):
    book = openpyxl.Workbook()
    for row in [HEADER, *network.rows]:
        book.active.append(row)
    book.save(folder / "n.xlsx")
    return f"layers from n.xlsx {BY_KIND}"


def parquet(network, folder):
    pq.write_table(
        pa.Table.from_pylist([dict(zip(HEADER, row, strict=True)) for row in network.rows]), folder / "n.parquet"
    )
    return f"layers from n.parquet {BY_KIND}"


def matrices(network, folder):
    for name in network.layers:
        rows = [
            [node, *(cell or "" for cell in row)] for node, row in zip(network.nodes, network.matrix(name), strict=True)
        ]
        _table(folder / f"{name}.csv", [["", *network.nodes], *rows])
    return "; ".join(f"layer {name} from {name}.csv" for name in network.layers)


def comune(network, folder):
    names = list(network.layers)
    rows = (f"{names.index(name) + 1} {network.number(u)} {network.number(v)} {w}" for u, v, w, name in network.rows)
    _lines(folder / "n_multiplex.edges", rows)
    _lines(folder / "n_layers.txt", ["layerID layerLabel", *(f"{k} {name}" for k, name in enumerate(names, 1))])
    _lines(folder / "n_nodes.txt", ["nodeID nodeLabel", *(f'{k} "{node}"' for k, node in enumerate(network.nodes, 1))])
    return "layers from n_multiplex.edges"


def muxviz(network, folder):
    for name, edges in network.layers.items():
        _lines(
            folder / f"{name}.edges", (f"{network.number(u)} {network.number(v)} {w}" for (u, v), w in edges.items())
        )
    _lines(folder / "layout.txt", ["nodeID nodeLabel", *(f'{k} "{node}"' for k, node in enumerate(network.nodes, 1))])
    _lines(folder / "config.txt", (f"/elsewhere/{name}.edges;{name};/elsewhere/layout.txt" for name in network.layers))
    return "layers from config.txt"


def mpx(network, folder):
    layers = [f"{name},DIRECTED" for name in network.layers]
    edges = [f"{u},{v},{name},{weight}" for u, v, weight, name in network.rows]
    _lines(folder / "n.mpx", ["#LAYERS", *layers, "#EDGE ATTRIBUTES", "size,NUMERIC", "#EDGES", *edges])
    return 'layers from n.mpx with weight = "size"'


def pajek(network, folder):
    lines = [f"*Vertices {len(network.nodes)}", *(f'{k} "{node}"' for k, node in enumerate(network.nodes, 1))]
    for k, (name, edges) in enumerate(network.layers.items(), 1):
        lines += [
            f'*Arcs :{k} "{name}"',
            *(f"{network.number(u)} {network.number(v)} {w}" for (u, v), w in edges.items()),
        ]
    _lines(folder / "n.net", lines)
    return "layers from n.net"


def ucinet(network, folder):
    head = [f"DL N={len(network.nodes)} NM={len(network.layers)}", "FORMAT = FULLMATRIX DIAGONAL PRESENT"]
    labels = ["LABELS:", *(f'"{node}"' for node in network.nodes), "LEVEL LABELS:", *network.layers]
    rows = (" ".join(map(str, row)) for name in network.layers for row in network.matrix(name))
    _lines(folder / "n.dl", [*head, *labels, "DATA:", *rows])
    return "layers from n.dl"


def through_networkx(suffix):
    def write(network, folder):
        getattr(nx, f"write_{suffix}")(network.graph(), folder / f"n.{suffix}")
        return f"layers from n.{suffix} {BY_KIND}"

    return write


def as_json(name, convert):
    def write(network, folder):
        (folder / name).write_text(json.dumps(convert(network.graph())), "utf-8")
        return f"layers from {name} {BY_KIND}"

    return write


def konect(network, folder):
    for name, edges in network.layers.items():
        rows = (f"{network.number(u)} {network.number(v)} {w}" for (u, v), w in edges.items())
        _lines(folder / f"out.{name}", ["% asym posweighted", *rows])
    _table(folder / "names.csv", [("id", "name"), *enumerate(network.nodes, 1)])
    layers = "; ".join(f"layer {name} from out.{name}" for name in network.layers)
    return f'{layers}; nodes from names.csv with label = "name"'


def sif(network, folder):
    _lines(folder / "n.sif", (f"{u}\t{name}\t{v}" for u, v, _, name in network.rows))
    return "layers from n.sif"


def gdf(network, folder):
    nodes = (f"{number},'{node}'" for number, node in enumerate(network.nodes, 1))
    edges = (f'{network.number(u)},{network.number(v)},true,{w},"{name}"' for u, v, w, name in network.rows)
    edge_head = "edgedef>node1 VARCHAR,node2 VARCHAR,directed BOOLEAN,weight DOUBLE,kind VARCHAR"
    _lines(folder / "n.gdf", ["nodedef>name VARCHAR,label VARCHAR", *nodes, edge_head, *edges])
    return f"layers from n.gdf {BY_KIND}"


def matrix_market(network, folder):
    for name in network.layers:
        scipy.io.mmwrite(folder / f"{name}.mtx", scipy.sparse.coo_array(np.array(network.matrix(name), dtype=float)))
    _table(folder / "names.csv", [("id", "name"), *enumerate(network.nodes, 1)])
    layers = "; ".join(f"layer {name} from {name}.mtx" for name in network.layers)
    return f'{layers}; nodes from names.csv with label = "name"'


WRITERS = {
    "csv": delimited("n.csv"),
    "quoted": delimited("n.csv", delimiter=";", quoting=csv.QUOTE_ALL),
    "tsv": delimited("n.tsv", delimiter="\t"),
    "spaces": delimited("n.txt", delimiter=" "),
    "gzip": delimited("n.csv.gz"),
    "xlsx": workbook,
    "parquet": parquet,
    "matrix": matrices,
    "comune": comune,
    "muxviz": muxviz,
    "mpx": mpx,
    "pajek": pajek,
    "dl": ucinet,
    **{suffix: through_networkx(suffix) for suffix in ("graphml", "gexf", "gml")},
    "mtx": matrix_market,
    "konect": konect,
    "sif": sif,
    "gdf": gdf,
    "cyjs": as_json("n.cyjs", nx.cytoscape_data),
    "nodelink": as_json("n.json", lambda graph: nx.node_link_data(graph, edges="edges")),
}
WITHOUT_WEIGHTS = {"sif"}
