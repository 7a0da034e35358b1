"""GML, the Graph Modelling Language."""

import re
import sys
from html.entities import html5
from typing import NamedTuple

from tacmm_lang.readers.files.contents import damaged
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector, Edge, Node
from tacmm_lang.readers.listing import Listing

TITLE = "GML"

_TOKEN = re.compile(r'\n|#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w{1,32}));")
_SURROGATES = range(0xD800, 0xE000)


class _Entry(NamedTuple):
    line: int
    key: str
    value: "str | list[_Entry]"


def read(reading: Reading) -> Listing:
    """Reads the file's one graph, which is undirected unless it says `directed 1`."""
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
            ends = values.pop("source", ""), values.pop("target", "")
            collector.edges.append(Edge(line, *ends, both_ways, attributes=values))
    collector.report_undeclared()
    return collector.listing(("label", "name"))


def _plain_values(entries: list[_Entry]) -> dict[str, str]:
    return {key: value for _, key, value in entries if isinstance(value, str)}


def _entries(collector: Collector) -> list[_Entry]:
    """Parses the file into keys and values, where a value in `[ ]` is again a list of them."""
    open_lists: list[list[_Entry]] = [[]]
    line, key_line, key = 1, 1, ""
    for found in _TOKEN.finditer(collector.reading.document.utf8.decode()):
        token = found[0]
        if token == "\n" or token.startswith("#"):
            pass
        elif not key and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif not key and (token[0].isalpha() or token[0] == "_"):
            key_line, key = line, sys.intern(token)
        elif not key or token in ("]", '"'):
            raise damaged("GML file", f"`{token[:20]}` is out of place", collector.span(line))
        elif token == "[":
            inner: list[_Entry] = []
            open_lists[-1].append(_Entry(key_line, key, inner))
            open_lists.append(inner)
            key = ""
        else:
            open_lists[-1].append(_Entry(key_line, key, _ENTITY.sub(_character, token.strip('"'))))
            key = ""
        line += token.count("\n")
    if key or len(open_lists) > 1:
        raise damaged("GML file", "a `[` is not closed", collector.span(max(1, line - 1)))
    return open_lists[0]


def _character(entity: re.Match[str]) -> str:
    """Returns just the character that an entity names. A browser would also mend and guess, which alters labels."""
    decimal, hexadecimal, name = entity.groups()
    if name:
        return html5.get(f"{name};", entity[0])
    code = int(decimal) if decimal else int(hexadecimal, 16)
    return chr(code) if 0 < code <= sys.maxunicode and code not in _SURROGATES else entity[0]
