"""Pajek's .net and .paj files."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import PurePath

from tacmm_lang.common.wording import counted, did_you_mean
from tacmm_lang.diagnostics import note, warning
from tacmm_lang.readers.files.limits import require_nodes_fit
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector, Edge, Node, distinct_labels
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.tables.rows import TextRow, trimmed
from tacmm_lang.values.numbers import looks_numeric

TITLE = "Pajek"

_TOKEN = re.compile(r'"([^"]*)"|\[[^\]]*\]|(\S+)')
_HEADING = re.compile(r"\*\s*([a-z]*)(.*)", re.IGNORECASE)
_RELATION = re.compile(r":\s*(\d+)(.*)")
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_VALUES = ("partition", "vector")
_IGNORED = ("permutation", "cluster", "hierarchy", "description")
_KEYWORDS = ("network", "vertices", *_LINKS, *_VALUES, *_IGNORED)
_MOST_TITLE_LINES = 30
_DRAWING_WORDS = {"w", "c", "p", "s", "a", "ap", "l", "lp", "lr", "lphi", "lc", "la", "fos", "font",
                  "h1", "h2", "k1", "k2", "a1", "a2"}  # fmt: skip

_ByLabel = defaultdict[str, dict[str, str]]


@dataclass
class _Section:
    line: int
    keyword: str
    rest: str
    """What follows the keyword on its line."""
    rows: list[TextRow] = field(default_factory=list)


@dataclass
class _Network:
    name: str
    line: int = 0
    labels: list[str] = field(default_factory=list)
    first_mode: int = 0
    """In a two-mode network, how many nodes are of the first kind."""
    layers: dict[str, str] = field(default_factory=dict)
    """The name of each relation, by its number. Links with no number are under the empty text."""


def read(reading: Reading) -> Listing:
    """Reads every network in the file. Partitions and vectors become attributes of the nodes."""
    collector = Collector(reading)
    networks: list[_Network] = []
    attributes: _ByLabel = defaultdict(dict)
    owner = None  # A partition or the like, which has a `*Vertices` line of its own.
    for section in _sections(collector):
        if section.keyword in _VALUES + _IGNORED:
            owner = section
        elif section.keyword == "vertices" and owner and owner.keyword != "description":
            if owner.keyword in _VALUES:
                _read_values(collector, networks, attributes, owner, section)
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
    collector.nodes += [Node(each.line, label, attributes.get(label, {})) for each in networks for label in each.labels]
    return collector.listing()


def _sections(collector: Collector) -> list[_Section]:
    """Splits the file at its `*` lines. Words above the first are a title."""
    sections: list[_Section] = []
    titles: list[int] = []
    for number, raw in collector.reading.document.lines():
        line = trimmed(raw)
        if heading := _HEADING.fullmatch(line):
            sections.append(_Section(number, heading[1].lower(), heading[2].strip()))
            if sections[-1].keyword not in _KEYWORDS:
                hint = did_you_mean(f"*{heading[1]}", [f"*{each.title()}" for each in _KEYWORDS], "sections")
                raise collector.fault(number, f"Pajek has no section `*{heading[1]}`.", hint or "")
        elif not line or line.startswith("%") or (sections and sections[-1].keyword == "description"):
            continue
        elif not sections or sections[-1].keyword == "network":
            titles.append(number)
            if all(map(looks_numeric, line.split()[:2])) or len(titles) > _MOST_TITLE_LINES:
                raise _outside_sections(collector, number)
        elif line.count('"') % 2:
            raise collector.fault(number, "This line opens a quote and does not close it.", "Close the quote.")
        elif tokens := [found[1] or found[2] or "" for found in _TOKEN.finditer(line) if found.lastindex]:
            sections[-1].rows.append(TextRow(number, tokens))
    if titles:
        if not any(section.keyword == "vertices" and section.line > titles[-1] for section in sections):
            raise _outside_sections(collector, titles[0])
        collector.reading.detected["skipped"] = counted(len(titles), "title line")
    return sections


def _outside_sections(collector: Collector, line: int) -> Exception:
    hint = "A Pajek network starts with `*Vertices N`. For a plain table, add `with format = csv`."
    return collector.fault(line, "This line belongs to no section.", hint)


def _number(collector: Collector, text: str, line: int, most: int | None = None) -> int:
    """Reads a node's number, from 1 to `most`, or else a count."""
    if not re.fullmatch(r"[0-9]{1,30}", text) or (most is not None and not 1 <= int(text) <= most):
        expected = "a count of nodes" if most is None else f"a node's number, from 1 to {most:,}"
        raise collector.fault(line, f"`{text}` is not {expected}.", "Check this line against `*Vertices N`.")
    return int(text)


def _read_vertices(collector: Collector, network: _Network, section: _Section) -> None:
    counts = [_number(collector, word, section.line) for word in section.rest.partition("%")[0].split()[:2]]
    count = counts[0] if counts else 0
    require_nodes_fit(count, collector.span(section.line))
    labels = [""] * count
    for line, (number, *rest), _ in section.rows:
        index = _number(collector, number, line, count) - 1
        if labels[index]:
            hint = "List each node once. Links go under `*Arcs` or `*Edges`."
            raise collector.fault(line, f"Node {number} is listed a second time.", hint)
        labels[index] = rest[0] if rest else ""
    network.line = section.line
    network.labels = distinct_labels(collector.reading, list(map(str, range(1, count + 1))), labels)
    network.first_mode = min(counts) if len(counts) == 2 else 0


def _read_values(
    collector: Collector, networks: list[_Network], attributes: _ByLabel, owner: _Section, section: _Section
) -> None:
    """Gives the values of a partition or vector to the latest network of their size."""
    values = [cell for row in section.rows for cell in row.cells]
    network = next((each for each in reversed(networks) if len(each.labels) == len(values)), None)
    if network is None:
        message = f"This {owner.keyword} was left out: no network above it has {counted(len(values), 'node')}."
        hint = "Give it one value for each node, or delete it. The file may be cut short."
        collector.reading.diagnostics.append(warning("attribute-skipped", message, hint, collector.span(owner.line)))
        return
    pairs = list(zip(network.labels, values, strict=True))
    name = title = re.sub(r"(?i)\.(clu|vec)$", "", owner.rest.strip('"')) or owner.keyword
    copy = 1
    while any(attributes[label].get(name, value) != value for label, value in pairs):
        copy += 1
        name = f"{title} ({copy})"
    if copy == 2:
        message = f"An earlier attribute is also called `{title}`, so this one is `{name}`."
        collector.reading.diagnostics.append(note("attribute-renamed", message, None, collector.span(owner.line)))
    for label, value in pairs:
        attributes[label][name] = value


def _layer(collector: Collector, network: _Network, relation: str, name: str = "") -> str:
    """Returns the name of a relation's layer, which is declared when it is first met."""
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
    for line, (first, *rest), _ in section.rows:
        # A row may start with its own relation, as in `2: 3 1` or `2:3 1`.
        own_relation, colon, first = first.rpartition(":")
        ends = [first, *rest] if first else rest
        layer = _layer(collector, network, own_relation if colon else relation)
        weight = ""
        if not section.keyword.endswith("list"):
            if len(ends) > 2 and ends[2].lower() not in _DRAWING_WORDS:
                weight = ends[2]
            ends = [*ends, "", ""][:2]
        labels = [network.labels[_number(collector, end, line, len(network.labels)) - 1] for end in ends]
        collector.edges += [Edge(line, labels[0], target, both_ways, weight, layer) for target in labels[1:]]


def _read_matrix(collector: Collector, network: _Network, section: _Section, layer: str) -> None:
    rows, columns = network.labels[: network.first_mode or None], network.labels[network.first_mode :]
    count = sum(len(row.cells) for row in section.rows)
    if count != len(rows) * len(columns):
        message = f"This matrix has {count:,} cells, and should have {len(rows):,} by {len(columns):,}."
        raise collector.fault(section.line, message, "Check it against `*Vertices N`. The file may be cut short.")
    cells = ((row.line, cell) for row in section.rows for cell in row.cells)
    collector.edges += [
        Edge(line, rows[index // len(columns)], columns[index % len(columns)], False, cell, layer)
        for index, (line, cell) in enumerate(cells)
        if cell != "0"
    ]
