"""GML, the Graph Modelling Language."""

import html
import re
from typing import NamedTuple

from tacmm_lang.readers.collector import Collector, Edge, Node
from tacmm_lang.readers.contents import damaged
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.reading import Reading

TITLE = "GML"

_TOKEN = re.compile(r'\n|#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")


class _Entry(NamedTuple):
    line: int
    key: str
    value: "str | list[_Entry]"


def read(reading: Reading) -> Listing:
    collector = Collector(reading)
    graphs = [
        each.value for each in _entries(collector) if each.key.lower() == "graph" and isinstance(each.value, list)
    ]
    if len(graphs) != 1:
        hint = "Keep one `graph [ ... ]` in each file, or name its real format: `with format = ...`."
        raise collector.fault(1, f"This file holds {len(graphs)} GML graphs, and not one.", hint)
    both_ways = _plain_values(graphs[0]).get("directed", "0") == "0"
    for line, key, entries in graphs[0]:
        values = _plain_values(entries) if isinstance(entries, list) else {}
        if key.lower() == "node":
            collector.nodes.append(Node(line, values.pop("id", ""), values))
        elif key.lower() == "edge":
            collector.edges.append(
                Edge(line, values.pop("source", ""), values.pop("target", ""), both_ways, attributes=values)
            )
    return collector.listing(("label", "name"))


def _plain_values(entries: list[_Entry]) -> dict[str, str]:
    return {key: value for _, key, value in entries if isinstance(value, str)}


def _entries(collector: Collector) -> list[_Entry]:
    open_lists: list[list[_Entry]] = [[]]
    line, key = 1, None
    for token in _TOKEN.findall(collector.reading.document.utf8.decode()):
        if token == "\n" or token.startswith("#"):
            pass
        elif key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = _Entry(line, token, "")
        elif key is None or token in ("]", '"'):
            raise damaged("GML file", f"`{token[:20]}` is out of place", collector.span(line))
        else:
            value: str | list[_Entry] = (
                [] if token == "[" else _ENTITY.sub(lambda each: html.unescape(each[0]), token.strip('"'))
            )
            open_lists[-1].append(key._replace(value=value))
            open_lists += [value] if isinstance(value, list) else []
            key = None
        line += token.count("\n")
    if key or len(open_lists) > 1:
        raise damaged("GML file", "a `[` is not closed", collector.span(max(1, line - 1)))
    return open_lists[0]
