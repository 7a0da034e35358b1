"""Gephi's GEXF."""

from tacmm_lang.readers.collector import Collector, Edge, Node
from tacmm_lang.readers.formats.xml import Element, tree
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.reading import Reading

TITLE = "GEXF"


def read(reading: Reading) -> Listing:
    collector = Collector(reading)
    graph = next((graph for top in tree(reading).named("gexf") for graph in top.named("graph")), None)
    if graph is None:
        raise collector.fault(1, "This file holds no GEXF graph.", "Name its real format: `with format = ...`.")
    node_columns, edge_columns = _Columns(collector, graph, "node"), _Columns(collector, graph, "edge")
    collector.nodes += [Node(node.line, node.get("id"), node_columns.values(node)) for node in graph.within("node")]
    for edge in graph.within("edge"):
        both_ways = edge.get("type", graph.get("defaultedgetype", "undirected")).lower() != "directed"
        ends = edge.get("source"), edge.get("target")
        collector.edges.append(Edge(edge.line, *ends, both_ways, attributes=edge_columns.values(edge)))
    return collector.listing(("label",))


class _Columns:
    def __init__(self, collector: Collector, graph: Element, domain: str) -> None:
        self._collector = collector
        own = [each for group in graph.named("attributes") if group.get("class") == domain for each in group.children]
        self._titles = {each.get("id"): each.get("title") or each.get("id") for each in own}
        self._defaults = {self._titles[each.get("id")]: value.text for each in own for value in each.named("default")}

    def values(self, element: Element) -> dict[str, str]:
        values: dict[str, str] = {}
        for each in (value for group in element.named("attvalues") for value in group.children):
            column = each.get("for") or each.get("id")
            title = self._titles.get(column, column)
            if title.lower() == "weight" and values.get(title, each.get("value")) != each.get("value"):
                message = "This edge has different weights at different times."
                raise self._collector.fault(each.line, message, "Export one time slice, or the edge table as CSV.")
            values[title] = each.get("value")
        built_in = {name: element.get(name) for name in ("label", "weight", "kind") if name in element.attributes}
        return self._defaults | built_in | values
