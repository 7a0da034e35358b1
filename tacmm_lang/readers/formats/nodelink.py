"""Node-link JSON, as networkx, D3 and graphology write it: a list of `nodes`, and a list of `edges` or `links`."""

from typing import Any

from tacmm_lang.diagnostics import warning
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector, Edge, Node
from tacmm_lang.readers.formats.json_objects import JsonObject, as_text, objects, parsed, plain_values
from tacmm_lang.readers.listing import Listing

TITLE = "node-link JSON"

_ID_KEYS = ("id", "key", "name")


def read(reading: Reading) -> Listing:
    """Reads the nodes and the edges, with their plain values as attributes."""
    top, collector = parsed(reading)
    lists = [key for key in ("edges", "links") if isinstance(top, JsonObject) and key in top]
    if not lists or sum(bool(top[key]) for key in lists) > 1:
        hint = "Write it with networkx's `node_link_data`, or export the network as GraphML or CSV."
        raise collector.fault(0, "A network in JSON has one list of `edges` or `links`.", hint)
    nodes = objects(collector, top, "nodes")
    id_key = next((key for key in _ID_KEYS if any(key in node for node in nodes)), None)
    for position, node in enumerate(nodes):
        own_id = as_text(node.get(id_key)) if id_key else str(position)
        collector.nodes.append(Node(node.number, own_id, _attributes(node, id_key or "")))
    is_undirected = _is_undirected(top)
    for edge in (edge for key in lists for edge in objects(collector, top, key)):
        source, target = ("from", "to") if "from" in edge and "source" not in edge else ("source", "target")
        both_ways = is_undirected or edge.get("undirected") is True
        values = _attributes(edge, source, target)
        collector.edges.append(Edge(edge.number, _end(edge, source), _end(edge, target), both_ways, attributes=values))
    _resolve_positions(collector, has_ids=id_key in ("id", "key"))
    collector.report_undeclared()
    return collector.listing(("label", "name") if collector.has_generated_ids() else ("label",))


def _is_undirected(top: JsonObject) -> bool:
    options = top.get("options")
    return top.get("directed") is False or (isinstance(options, dict) and options.get("type") == "undirected")


def _attributes(item: JsonObject, *taken: str) -> dict[str, str]:
    """Returns the item's other values, and those that graphology keeps under `attributes`."""
    values: dict[str, Any] = {key: value for key, value in item.items() if key not in taken}
    inner = item.get("attributes")
    return plain_values(values | inner if isinstance(inner, dict) else values)


def _end(edge: JsonObject, key: str) -> str:
    """Returns the id at one end. After a layout, D3 has put the whole node there."""
    end = edge.get(key)
    return as_text(next((end[each] for each in _ID_KEYS if each in end), None) if isinstance(end, dict) else end)


def _resolve_positions(collector: Collector, has_ids: bool) -> None:
    """Turns the ends into ids where they are positions in the list of nodes, as in older D3 and networkx."""
    by_position = {str(position): node.id for position, node in enumerate(collector.nodes)}
    ends = {end for edge in collector.edges for end in (edge.source, edge.target)}
    if not ends <= by_position.keys() or ends <= set(by_position.values()):
        return
    collector.edges = [
        edge._replace(source=by_position[edge.source], target=by_position[edge.target]) for edge in collector.edges
    ]
    collector.reading.detected["ends"] = "positions in the list of nodes, from 0"
    if has_ids and not ends.isdisjoint(by_position.values()):
        message = "Some ends are no node's id, so all were read as positions in the list of nodes, counted from 0."
        hint = "If they are ids, add the missing nodes to the list."
        collector.reading.diagnostics.append(warning("unlisted-node", message, hint, collector.reading.whole_file))
