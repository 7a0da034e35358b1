"""multinet's .mpx files."""

from collections import defaultdict

from tacmm_lang.common.wording import counted, did_you_mean
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector, Edge, Node
from tacmm_lang.readers.formats.side_files import edge_between_layers
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.tables.rows import TextRow, split_rows, trimmed, unclosed_quote

TITLE = "multinet"

_SECTIONS = ("TYPE", "VERSION", "LAYERS", "ACTOR ATTRIBUTES", "VERTEX ATTRIBUTES", "EDGE ATTRIBUTES", "ACTORS",
             "VERTICES", "EDGES")  # fmt: skip
_OTHER_NAMES = {
    "NODE ATTRIBUTES": "VERTEX ATTRIBUTES",
    "NODES": "VERTICES",
    "VERTEXES": "VERTICES",
    "INTRALAYER EDGES": "EDGES",
}

Sections = defaultdict[str, list[TextRow]]


def read(reading: Reading) -> Listing:
    """Reads the layers, actors and edges. A repeated edge counts once."""
    collector = Collector(reading)
    sections = _sections(collector)
    _read_nodes(collector, sections)
    _read_edges(collector, sections)
    return collector.listing(duplicates="once")


def _sections(collector: Collector) -> Sections:
    """Groups the rows by section. Rows above any heading are edges."""
    sections: Sections = defaultdict(list)
    current = "EDGES"
    for number, raw in collector.reading.document.lines():
        line = trimmed(raw)
        if line.startswith("#") and "," not in line.rstrip(","):
            heading = " ".join(line[1:].rstrip(",").upper().split())
            # These two may have their value on the heading's own line.
            current, *rest = heading.split(" ", 1) if heading.startswith(("TYPE ", "VERSION ")) else [heading]
            current = _OTHER_NAMES.get(current, current)
            if current not in _SECTIONS:
                hint = did_you_mean(f"#{current}", [f"#{each}" for each in _SECTIONS], "sections")
                raise collector.fault(number, f"There is no section `{line}`.", f"{hint} A comment starts with `--`.")
            sections[current] += [TextRow(number, rest)] if rest else []
        elif line and not line.startswith("--"):
            record = next(split_rows([line], number, ","))
            if record.is_unclosed:
                raise TacmmError(unclosed_quote(collector.span(number)))
            sections[current].append(record._replace(cells=list(map(trimmed, record.cells))))
    return sections


def _fields(collector: Collector, record: TextRow, form: list[str], least: int | None = None) -> list[str]:
    """Returns the cells of a row, having checked them against `form`, of which the first `least` are required."""
    if not (len(form) if least is None else least) <= len(record.cells) or record.width > len(form):
        message = f"This row has {counted(len(record.cells), 'field')}, where `{','.join(form)}` is expected."
        raise collector.fault(record.line, message, "Mend the row, or declare its attributes in their section.")
    return record.cells


def _cell(record: TextRow, index: int) -> str:
    return record.cells[index] if index < len(record.cells) else ""


def _read_nodes(collector: Collector, sections: Sections) -> None:
    general = [_fields(collector, each, ["name", "type"])[0] for each in sections["ACTOR ATTRIBUTES"]]
    for record in sections["ACTORS"]:
        actor, *values = _fields(collector, record, ["actor", *general], least=1)
        collector.nodes.append(Node(record.line, actor, dict(zip(general, values, strict=False))))

    declared = [_fields(collector, each, ["layer", "name", "type"])[:2] for each in sections["VERTEX ATTRIBUTES"]]
    taken = general + [name for _, name in declared]
    for record in sections["VERTICES"]:
        layer = _cell(record, 1)
        # An attribute that several layers declare gets the layer's name in front.
        own = [name if taken.count(name) == 1 else f"{layer}_{name}" for owner, name in declared if owner == layer]
        actor, _, *values = _fields(collector, record, ["actor", "layer", *own], least=2)
        collector.nodes.append(Node(record.line, actor, dict(zip(own, values, strict=False))))


def _read_edges(collector: Collector, sections: Sections) -> None:
    directed = set()
    for record in sections["LAYERS"]:
        layer, *flags = record.cells
        if len(flags) > 1 and flags[1].upper() in ("DIRECTED", "UNDIRECTED"):
            continue  # It declares edges between two layers, which are refused where they stand.
        if unknown := {flag.upper() for flag in flags} - {"DIRECTED", "UNDIRECTED", "LOOPS", "NO LOOPS", ""}:
            message = f"A layer cannot be `{min(unknown)}`."
            raise collector.fault(record.line, message, f"Write `{layer},DIRECTED` or `{layer},UNDIRECTED`.")
        collector.layers[layer] = None
        if "DIRECTED" in map(str.upper, flags):
            directed.add(layer)

    own: defaultdict[str | None, list[str]] = defaultdict(list)  # The attributes of each layer; None is for all.
    for record in sections["EDGE ATTRIBUTES"]:
        *owner, name, _ = _fields(collector, record, ["layer", "name", "type"], least=2)[:3]
        own[owner[0] if owner else None].append(name)
    is_multilayer = any(record.cells[0].upper() == "MULTILAYER" for record in sections["TYPE"])
    form = ["from", "layer", "to", "layer"] if is_multilayer else ["from", "to", "layer"]
    for record in sections["EDGES"]:
        layer = _cell(record, form.index("layer"))
        names = own[layer] + own[None]
        cells = _fields(collector, record, form + names)
        if is_multilayer and cells[3] != layer:
            raise edge_between_layers(layer, cells[3], collector.span(record.line))
        collector.layers[layer] = None
        values = dict(zip(names, cells[len(form) :], strict=False))
        collector.edges.append(
            Edge(record.line, cells[0], cells[form.index("to")], layer not in directed, "", layer, values)
        )
    collector.layers |= dict.fromkeys(record.cells[1] for record in sections["VERTICES"])
