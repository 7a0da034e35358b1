"""Gephi's GEXF."""

import re
from collections.abc import Collection
from dataclasses import replace

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import note, warning
from tacmm_lang.network.date_columns import looks_like_dates
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector, Edge, Node
from tacmm_lang.readers.formats.xml import Element, tree
from tacmm_lang.readers.listing import EdgeList, Listing
from tacmm_lang.readers.tables import names
from tacmm_lang.values.numbers import looks_numeric

TITLE = "GEXF"

_BOUNDS = ("timestamp", "start", "end")
_ITEM = re.compile(r"[^\s<>\[\](),;]+(?: [^\s<>\[\](),;]+)*")
_ENDLESS = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE)


def read(reading: Reading) -> Listing:
    """Reads the nodes and edges of all times as one network."""
    collector = Collector(reading)
    graph = next((graph for top in tree(reading).named("gexf") for graph in top.named("graph")), None)
    if graph is None:
        raise collector.fault(1, "This file holds no GEXF graph.", "Name its real format: `with format = ...`.")
    of_nodes, of_edges = _Attributes(graph, "node"), _Attributes(graph, "edge")
    collector.nodes += [Node(node.line, node.get("id"), of_nodes.values(node)) for node in graph.within("node")]
    repeated = []
    for edge in graph.within("edge"):
        both_ways = edge.get("type", graph.get("defaultedgetype", "undirected")).lower() != "directed"
        ends = edge.get("source"), edge.get("target")
        spells = _spells(edge)
        if len(spells) > 1:
            repeated.append(edge.line)
        attributes = (spells[0] if spells else {}) | of_edges.values(edge)
        collector.edges.append(Edge(edge.line, *ends, both_ways, attributes=attributes))
    collector.report_undeclared()
    listing = collector.listing(("label",))
    _report_changes(collector, of_nodes.changing, of_edges.changing)
    if repeated:
        message = f"{counted(len(repeated), 'edge')} came and went more than once. Each counts once, at its first time."
        hint = "To follow chains or periods through all of them, export a table with a row for each time."
        reading.diagnostics.append(warning("several-spells", message, hint, collector.span(repeated[0])))
    assert listing.edges
    return replace(listing, edges=_timed(reading, listing.edges, of_edges.titles))


def _spells(edge: Element) -> list[dict[str, str]]:
    """Lists when an edge exists, in the order of the file: each as its `timestamp`, or its `start` and `end`."""
    holders = [edge, *(each for tag in ("spells", "slices") for group in edge.named(tag) for each in group.children)]
    spells = [{name: each.get(name) or each.get(f"{name}open") for name in _BOUNDS} for each in holders]
    spells += [{"timestamp": each} for each in _ITEM.findall(edge.get("timestamps"))]
    for interval in edge.get("intervals").split(";"):
        spells.append(dict(zip(("start", "end"), _ITEM.findall(interval), strict=False)))
    known = [{name: time for name, time in each.items() if time and not _ENDLESS.fullmatch(time)} for each in spells]
    return [dict(each) for each in dict.fromkeys(tuple(each.items()) for each in known if each)]


def _timed(reading: Reading, edges: EdgeList, declared: Collection[str]) -> EdgeList:
    """Makes the time of an edge the moment when it appears, unless an option or an attribute of dates gives one."""
    own = [name for name in _BOUNDS if name in edges.attributes and name not in declared]
    if "time" in reading.options or not own:
        return edges
    if own == ["end"]:  # As the only dates, they would be taken for the times.
        return replace(edges, attributes={name: each for name, each in edges.attributes.items() if name != "end"})
    dated = [name for name, each in edges.attributes.items() if name in declared and looks_like_dates(each.texts)]
    if len(dated) == 1:
        return replace(edges, time_columns=(dated[0],))
    if all(looks_numeric(each) or not each for each in edges.attributes[own[0]].texts):
        reading.options["time"] = own[0]  # Only a column that is named is read as numbers.
    return replace(edges, time_columns=(own[0],))


class _Attributes:
    """The attributes that the file declares for nodes, or for edges."""

    def __init__(self, graph: Element, domain: str) -> None:
        own = [each for group in graph.named("attributes") if group.get("class") == domain for each in group.children]
        self._titles = {each.get("id"): each.get("title") or each.get("id") for each in own}
        self.titles = set(self._titles.values())
        self._defaults = {self._titles[each.get("id")]: value.text for each in own for value in each.named("default")}
        self.changing: dict[str, int] = {}
        """Those that were seen to change with time, each with the first line where it does."""

    def values(self, element: Element) -> dict[str, str]:
        """Returns the element's attributes by title. Of values that change, the last is kept."""
        values: dict[str, str] = {}
        for each in (value for group in element.named("attvalues") for value in group.children):
            column, value = each.get("for") or each.get("id"), each.get("value")
            title = self._titles.get(column, column)
            if values.get(title, value) != value:
                self.changing.setdefault(title, each.line)
                if names.key(title) in names.WEIGHTS and not value.strip("0."):
                    continue  # An edge whose weight falls to 0 was still an edge.
            values[title] = value
        titles = set(map(names.key, values))
        built_in = {
            name: element.get(name)
            for name in ("label", "weight", "kind")
            if name in element.attributes and not (name == "weight" and name in titles and name in self.changing)
        }
        return self._defaults | built_in | values


def _report_changes(collector: Collector, of_nodes: dict[str, int], of_edges: dict[str, int]) -> None:
    """Refuses a weight or a layer that changes with time. Any other attribute that does gets a note."""
    reading, export = collector.reading, "Export one time slice, or the edge table as CSV"
    for title, line in of_edges.items():
        if collector.chosen.get("layer") == title:
            raise collector.fault(line, "This edge is in different layers at different times.", f"{export}.")
        is_weight = collector.chosen.get("weight") == title
        is_weight |= names.key(title) == "weight" and "weight" not in reading.options
        if is_weight and not reading.options.get("unweighted"):
            hint = f"{export}, or ignore the weights: `with unweighted`."
            raise collector.fault(line, "This edge has different weights at different times.", hint)
    if others := {title: line for title, line in (of_nodes | of_edges).items() if names.key(title) != "weight"}:
        message = f"The values of {listed([f'`{title}`' for title in others])} change with time. The last was kept."
        reading.diagnostics.append(note("attribute-changes", message, None, collector.span(min(others.values()))))
