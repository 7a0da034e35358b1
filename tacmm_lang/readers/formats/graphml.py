"""GraphML, as igraph, networkx, Gephi and yEd write it."""

import re
from collections.abc import Sequence

from tacmm_lang.readers.collector import Collector, Edge, Node
from tacmm_lang.readers.formats.xml import Element, tree
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.reading import Reading

TITLE = "GraphML"

_GENERATED_ID = re.compile(r"(n\d+(::)?)+|\d+")


def read(reading: Reading) -> Listing:
    collector, root = Collector(reading), tree(reading)
    graphs = [graph for top in root.named("graphml") for graph in top.named("graph")]
    if not graphs:
        raise collector.fault(1, "This file holds no GraphML graph.", "Name its real format: `with format = ...`.")
    for hyperedge in root.within("hyperedge"):
        raise collector.fault(
            hyperedge.line, "An edge here joins two nodes, not more.", "Replace each hyperedge by edges."
        )
    keys = list(root.within("key"))
    node_keys, edge_keys = _Keys(keys, "node"), _Keys(keys, "edge")
    for number, graph in enumerate(graphs, start=1):
        layer = graph.get("id") if graph.get("id") not in ("", *collector.layers) else str(number)
        collector.layers |= {layer: None} if len(graphs) > 1 else {}
        collector.nodes += [Node(node.line, node.get("id"), node_keys.values(node)) for node in graph.within("node")]
        usually = "false" if graph.get("edgedefault").lower() == "undirected" else "true"
        for edge in graph.within("edge"):
            both_ways = edge.get("directed", usually).lower() in ("false", "0")
            ends = edge.get("source"), edge.get("target")
            collector.edges.append(Edge(edge.line, *ends, both_ways, "", layer, edge_keys.values(edge)))
    has_own_ids = not all(_GENERATED_ID.fullmatch(node.id) for node in collector.nodes)
    return collector.listing(("label",) if has_own_ids else ("label", "name", "id"))


class _Keys:
    def __init__(self, keys: Sequence[Element], domain: str) -> None:
        own = [key for key in keys if key.get("for", "all") in (domain, "all")]
        self._names = {key.get("id"): key.get("attr.name") or key.get("id") for key in own}
        self._defaults = {self._names[key.get("id")]: each.text for key in own for each in key.named("default")}

    def values(self, element: Element) -> dict[str, str]:
        values = dict(self._defaults)
        for data in element.named("data"):
            if not data.children:
                values[self._names.get(data.get("key"), data.get("key"))] = data.text
            elif drawn := next(data.within("NodeLabel"), None):
                values.setdefault("label", drawn.text)
        return values
