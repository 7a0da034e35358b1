"""GDF, as Gephi and GUESS write it: a table of nodes after `nodedef>`, and one of edges after `edgedef>`."""

import re

from tacmm_lang.common.wording import counted
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector, Edge, Node
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.tables.rows import trimmed

TITLE = "GDF"

_HEADING = re.compile(r"(node|edge)def>(.*)", re.IGNORECASE)
_CELL = re.compile(r"""\s*(?:"((?:[^"]|"")*+)"\s*|'((?:[^']|'(?!\s*,))*+)'\s*|([^,]*+)),""")
_DECLARATION = re.compile(
    r"(.*?)(?:\s+(?:varchar|boolean|tinyint|integer|int|bigint|float|double)\b(?:\(\d+\))?)?(?:\s+default\s+(.*))?",
    re.IGNORECASE,
)


def read(reading: Reading) -> Listing:
    """Reads both tables. An edge is undirected unless its column `directed` is true."""
    collector, kind = Collector(reading), ""
    defaults: dict[str, str] = {}
    for number, raw in reading.document.lines():
        line = trimmed(raw)
        if heading := _HEADING.fullmatch(line):
            kind, defaults = heading[1].lower(), dict(map(_name_and_default, _cells(heading[2])))
        elif line and not kind:
            hint = "A GDF file starts with `nodedef>name`. For a plain table, add `with format = csv`."
            raise collector.fault(number, "This line belongs to no table.", hint)
        elif line:
            _add_row(collector, number, kind, defaults, _cells(line))
    collector.report_undeclared()
    return collector.listing(("label",))


def _cells(line: str) -> list[str]:
    return [(double.replace('""', '"') or single or bare).strip() for double, single, bare in _CELL.findall(line + ",")]


def _name_and_default(declaration: str) -> tuple[str, str]:
    parts = _DECLARATION.fullmatch(declaration)
    assert parts
    return parts[1].strip("'\""), (parts[2] or "").strip("'\"")


def _add_row(collector: Collector, line: int, kind: str, defaults: dict[str, str], cells: list[str]) -> None:
    """The first cell is a node's id, and the first two are an edge's ends. Cells may be left off at the end."""
    id_count = 1 if kind == "node" else 2
    if len(cells) < id_count or any(cells[len(defaults) :]):
        message = f"This row has {counted(len(cells), 'cell')}, but its table has {counted(len(defaults), 'column')}."
        raise collector.fault(line, message, "Put quotes round a text that holds a comma.")
    given = dict(zip(defaults, cells, strict=False))
    values = {name: text for name in list(defaults)[id_count:] if (text := given.get(name) or defaults[name])}
    if kind == "node":
        collector.nodes.append(Node(line, cells[0], values))
    else:
        is_directed = any(name.lower() == "directed" and text.lower() in ("true", "1") for name, text in values.items())
        collector.edges.append(Edge(line, cells[0], cells[1], not is_directed, attributes=values))
