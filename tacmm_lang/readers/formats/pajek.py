"""Pajek's .net and .paj files."""

import re
from dataclasses import dataclass, field
from pathlib import PurePath

from tacmm_lang.readers.collector import Collector, Edge, Node, distinct_labels
from tacmm_lang.readers.limits import require_nodes_fit
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.records import Record, trimmed
from tacmm_lang.wording import did_you_mean

TITLE = "Pajek"

_TOKEN = re.compile(r'"([^"]*)"|\[[^\]]*\]|(\S+)')
_HEADING = re.compile(r"\*\s*([a-z]*)(.*)", re.IGNORECASE)
_RELATION = re.compile(r":\s*(\d+)(.*)")
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_VALUES = ("partition", "vector")
_IGNORED = ("permutation", "cluster", "hierarchy", "description")
_DRAWING_WORDS = {"w", "c", "p", "s", "a", "ap", "l", "lp", "lr", "lphi", "lc", "la", "fos", "font",
                  "h1", "h2", "k1", "k2", "a1", "a2"}  # fmt: skip


@dataclass
class _Section:
    line: int
    keyword: str
    rest: str
    rows: list[Record] = field(default_factory=list)


@dataclass
class _Network:
    name: str
    labels: list[str] = field(default_factory=list)
    first_mode: int = 0
    """In a two-mode network, how many nodes are of the first kind."""
    layers: dict[str, str] = field(default_factory=dict)
    """By the relation's number; the empty text is for links with none."""


def read(reading: Reading) -> Listing:
    collector = Collector(reading)
    networks: list[_Network] = []
    owner = None
    for section in _sections(collector):
        if section.keyword in _VALUES + _IGNORED:
            owner = section
        elif section.keyword == "vertices" and owner and owner.keyword != "description":
            if owner.keyword in _VALUES:
                _read_values(collector, networks, owner, section)
            owner = None
        elif section.keyword == "network":
            networks.append(_Network(section.rest.strip('"')))
            owner = None
        elif section.keyword == "vertices":
            if not networks or networks[-1].labels:
                networks.append(_Network(""))
            _read_vertices(collector, networks[-1], section)
        elif not networks:
            raise collector.fault(section.line, "These links come before any nodes.", "Put `*Vertices N` above them.")
        else:
            _read_links(collector, networks[-1], section)
    return collector.listing()


def _sections(collector: Collector) -> list[_Section]:
    sections: list[_Section] = []
    for number, raw in collector.reading.document.lines():
        line = trimmed(raw)
        if heading := _HEADING.fullmatch(line):
            sections.append(_Section(number, heading[1].lower(), heading[2].strip()))
            if sections[-1].keyword not in (known := ("network", "vertices", *_LINKS, *_VALUES, *_IGNORED)):
                hint = did_you_mean(f"*{heading[1]}", [f"*{each.title()}" for each in known], "sections")
                raise collector.fault(number, f"Pajek has no section `*{heading[1]}`.", hint or "")
        elif line and not line.startswith("%"):
            if not sections or sections[-1].keyword == "network":
                hint = "A Pajek network starts with `*Vertices N`. For a plain table, add `with format = csv`."
                raise collector.fault(number, "This line belongs to no section.", hint)
            if line.count('"') % 2:
                raise collector.fault(number, "This line opens a quote and does not close it.", "Close the quote.")
            tokens = [found[1] or found[2] or "" for found in _TOKEN.finditer(line) if found.lastindex]
            sections[-1].rows += [Record(number, tokens)] if tokens else []
    return sections


def _number(collector: Collector, text: str, line: int, most: int | None = None) -> int:
    if not re.fullmatch(r"[0-9]{1,30}", text) or (most is not None and not 1 <= int(text) <= most):
        expected = "a count of nodes" if most is None else f"a node's number, from 1 to {most:,}"
        raise collector.fault(line, f"`{text}` is not {expected}.", "Check this line against `*Vertices N`.")
    return int(text)


def _read_vertices(collector: Collector, network: _Network, section: _Section) -> None:
    total, first_mode, *_ = *section.rest.split("%")[0].split(), "0", "0"
    count = _number(collector, total, section.line)
    require_nodes_fit(count, collector.span(section.line))
    labels = [""] * count
    for line, (number, *rest), _ in section.rows:
        index = _number(collector, number, line, count) - 1
        if labels[index]:
            hint = "List each node once. Links go under `*Arcs` or `*Edges`."
            raise collector.fault(line, f"Node {number} is listed a second time.", hint)
        labels[index] = "".join(rest[:1])
    network.labels = distinct_labels(collector.reading, list(map(str, range(1, count + 1))), labels)
    network.first_mode = min(count, _number(collector, first_mode, section.line))
    collector.nodes += [Node(section.line, label) for label in network.labels]


def _read_values(collector: Collector, networks: list[_Network], owner: _Section, section: _Section) -> None:
    """They belong to the latest network of their size."""
    values = [(row.line, cell) for row in section.rows for cell in row.cells]
    network = next((each for each in reversed(networks) if len(each.labels) == len(values)), None)
    if network is None:
        message = f"This {owner.keyword} has {len(values):,} values, and no network above it has that many nodes."
        raise collector.fault(owner.line, message, "Give it one value for each node, or delete it.")
    name = re.sub(r"(?i)\.(clu|vec)$", "", owner.rest.strip('"')) or owner.keyword
    collector.nodes += [
        Node(line, label, {name: cell}) for label, (line, cell) in zip(network.labels, values, strict=True)
    ]


def _layer(collector: Collector, network: _Network, relation: str, name: str = "") -> str:
    if relation not in network.layers:
        name = name or relation or network.name or PurePath(collector.reading.file_name).stem
        network.layers[relation] = f"{name} ({len(collector.layers) + 1})" if name in collector.layers else name
        collector.layers[network.layers[relation]] = None
    return network.layers[relation]


def _read_links(collector: Collector, network: _Network, section: _Section) -> None:
    relation = ""
    if named := _RELATION.match(section.rest):
        relation = named[1]
        _layer(collector, network, relation, named[2].strip().strip('"').strip())
    if section.keyword == "matrix":
        _read_matrix(collector, network, section, _layer(collector, network, relation))
        return
    both_ways = section.keyword.startswith("edges")
    for line, cells, _ in section.rows:
        own, has_own, first = cells[0].rpartition(":")
        cells = [first, *cells[1:]] if first else cells[1:]
        layer = _layer(collector, network, own if has_own else relation)
        ends, weight = cells, ""
        if not section.keyword.endswith("list"):
            ends, weight = [*cells, "", ""][:2], "".join(cells[2:3])
        labels = [network.labels[_number(collector, end, line, len(network.labels)) - 1] for end in ends]
        weight = "" if weight.lower() in _DRAWING_WORDS else weight
        collector.edges += [Edge(line, labels[0], target, both_ways, weight, layer) for target in labels[1:]]


def _read_matrix(collector: Collector, network: _Network, section: _Section, layer: str) -> None:
    rows, columns = network.labels[: network.first_mode or None], network.labels[network.first_mode :]
    cells = [(row.line, cell) for row in section.rows for cell in row.cells]
    if len(cells) != len(rows) * len(columns):
        message = f"This matrix has {len(cells):,} cells, and should have {len(rows):,} by {len(columns):,}."
        raise collector.fault(section.line, message, "Check it against `*Vertices N`. The file may be cut short.")
    collector.edges += [
        Edge(line, rows[index // len(columns)], columns[index % len(columns)], False, cell, layer)
        for index, (line, cell) in enumerate(cells)
        if cell != "0"
    ]
