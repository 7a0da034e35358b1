"""Cytoscape's JSON (`.cyjs`), as Cytoscape, Cytoscape.js and networkx write it."""

from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector, Edge, Node
from tacmm_lang.readers.formats.json_objects import JsonObject, as_text, objects, parsed, plain_values
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.tables import names

TITLE = "Cytoscape JSON"


def read(reading: Reading) -> Listing:
    """Reads the `data` of each element. One that has a source or a target is an edge, and any other a node."""
    top, collector = parsed(reading)
    both_ways = isinstance(top, JsonObject) and top.get("directed") is False
    for element in _elements(collector, top):
        data = element.get("data")
        if not isinstance(data, JsonObject):
            hint = 'Each element is written `{"data": {"id": ...}}`.'
            raise collector.fault(element.number, "This element has no `data`.", hint)
        values = {key: text for key, text in plain_values(data).items() if key not in ("id", "source", "target")}
        if element.get("group") == "edges" or (element.get("group") != "nodes" and {"source", "target"} & data.keys()):
            ends = as_text(data.get("source")), as_text(data.get("target"))
            collector.edges.append(Edge(element.number, *ends, both_ways, attributes=values))
        else:
            collector.nodes.append(Node(element.number, as_text(data.get("id")), values))
    collector.report_undeclared()
    label_names = ("name", "label", "sharedname") if collector.has_generated_ids() else ("label",)
    return collector.listing(label_names, layer_names=(*names.LAYERS, "interaction"))


def _elements(collector: Collector, top: object) -> list[JsonObject]:
    """Lists the elements, which stand in one list or in two that are called `nodes` and `edges`."""
    if isinstance(top, list) and all(isinstance(each, JsonObject) for each in top):
        return top
    if isinstance(top, JsonObject) and isinstance(top.get("elements"), list):
        return objects(collector, top, "elements")
    groups = top.get("elements", top) if isinstance(top, JsonObject) else None
    if not isinstance(groups, JsonObject) or not {"nodes", "edges"} & groups.keys():
        hint = "Export one network as Cytoscape.js JSON, or name the file's real format: `with format = ...`."
        raise collector.fault(0, "This JSON holds no `elements` of a network.", hint)
    elements = []
    for group in ("nodes", "edges"):
        for element in objects(collector, groups, group):
            element["group"] = group
            elements.append(element)
    return elements
