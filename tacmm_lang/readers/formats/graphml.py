"""GraphML, as igraph, networkx, Gephi and yEd write it."""

from collections.abc import Sequence

from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector, Edge, Node
from tacmm_lang.readers.formats.xml import Element, tree
from tacmm_lang.readers.listing import Listing

TITLE = "GraphML"


def read(reading: Reading) -> Listing:
    """Reads each graph at the top as a layer, together with the graphs that are nested in it."""
    collector, root = Collector(reading), tree(reading)
    graphs = [graph for top in root.named("graphml") for graph in top.named("graph")]
    if not graphs:
        raise collector.fault(1, "This file holds no GraphML graph.", "Name its real format: `with format = ...`.")
    if hyperedge := next(root.within("hyperedge"), None):
        message = "A hyperedge joins any number of nodes, and an edge here joins two."
        raise collector.fault(hyperedge.line, message, "Replace each hyperedge by edges.")
    keys = list(root.within("key"))
    node_keys, edge_keys = _Keys(keys, "node"), _Keys(keys, "edge")
    for number, graph in enumerate(graphs, start=1):
        layer = graph.get("id") if graph.get("id") not in ("", *collector.layers) else str(number)
        if len(graphs) > 1:
            collector.layers[layer] = None
        collector.nodes += [Node(node.line, node.get("id"), node_keys.values(node)) for node in graph.within("node")]
        for edge, both_ways in _edges(graph):
            ends = edge.get("source"), edge.get("target")
            collector.edges.append(Edge(edge.line, *ends, both_ways, "", layer, edge_keys.values(edge)))
    collector.report_undeclared()
    return collector.listing(("label", "name", "id") if collector.has_generated_ids() else ("label",))


def _edges(graph: Element) -> list[tuple[Element, bool]]:
    """Lists the edges at any depth, each with whether it is undirected: by its own word, or by its nearest graph's."""
    edges = []
    waiting = [(graph, False)]
    while waiting:
        element, both_ways = waiting.pop()
        if element.tag == "graph" and element.get("edgedefault"):
            both_ways = element.get("edgedefault").lower() == "undirected"
        elif element.tag == "edge":
            own = element.get("directed").lower()
            edges.append((element, own in ("false", "0") if own else both_ways))
        waiting += [(child, both_ways) for child in reversed(element.children)]
    return edges


class _Keys:
    """The attributes that the file declares for nodes, or for edges."""

    def __init__(self, keys: Sequence[Element], domain: str) -> None:
        own = [key for key in keys if key.get("for", "all") in (domain, "all")]
        self._names = {key.get("id"): key.get("attr.name") or key.get("id") for key in own}
        self._defaults = {self._names[key.get("id")]: each.text for key in own for each in key.named("default")}

    def values(self, element: Element) -> dict[str, str]:
        """Returns the element's attributes by name. The text that yEd draws on a node is its label."""
        values = dict(self._defaults)
        for data in element.named("data"):
            if not data.children:
                values[self._names.get(data.get("key"), data.get("key"))] = data.text
            elif drawn := next(data.within("NodeLabel"), None):
                values.setdefault("label", drawn.text)
        return values
