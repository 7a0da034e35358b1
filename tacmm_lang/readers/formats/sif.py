"""Cytoscape's simple interaction format: rows of `source type target target ...`, where each type is a layer."""

from tacmm_lang.diagnostics import Fix, TacmmError, warning
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector, Edge, Node
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.tables import looks, names
from tacmm_lang.readers.tables.rows import BLANKS, TextRow, column_of, split_rows, trimmed, unclosed_quote

TITLE = "SIF"

_TYPE_HEADINGS = ("interaction", "interactiontype", "type", "relation", "relationship", "edgetype")


def read(reading: Reading) -> Listing:
    """Reads each row as edges from its first cell. A row of one cell is a node, and repeats count once."""
    collector, rows = Collector(reading), _rows(reading)
    if rows and len(rows[0].cells) >= 3 and _is_header(rows[0], rows[1:]):
        reading.detected["header"] = f"line {rows.pop(0).line}"
    _doubt_numeric_targets(reading, rows)
    for line, (source, *rest), _ in rows:
        if not rest:
            collector.nodes.append(Node(line, source))
            continue
        layer, *targets = rest
        if not targets:
            hint = f"Write `source type target`, or the node alone. For a plain table, add {Fix.of(format='csv')}."
            raise collector.fault(line, "This row has a source and an interaction type, but no target.", hint)
        collector.layers[layer] = None
        collector.edges += [Edge(line, source, target, layer=layer) for target in targets if target]
    return collector.listing(duplicates="once")


def _rows(reading: Reading) -> list[TextRow]:
    """Splits at tabs if the file has any, so that names may hold spaces, and else at spaces."""
    text = reading.document.utf8.decode()
    separator = "\t" if "\t" in text else BLANKS
    reading.detected["separator"] = "space" if separator == BLANKS else "tab"
    rows = []
    for row in split_rows(text.split("\n"), 1, separator):
        if not row.width or row.cells[0].partition(" ")[0] == "#":
            continue
        if row.is_unclosed:
            raise TacmmError(unclosed_quote(reading.document.span(row.line)))
        rows.append(TextRow(row.line, list(map(trimmed, row.cells[: row.width]))))
    return rows


def _is_header(row: TextRow, below: list[TextRow]) -> bool:
    """The format has no header, but many programs write one."""
    is_type_heading = names.key(row.cells[1]) in _TYPE_HEADINGS and row.cells[1] not in column_of(below, 1)
    return is_type_heading or names.names_ends(row.cells)


def _doubt_numeric_targets(reading: Reading, rows: list[TextRow]) -> None:
    """Warns where every row ends in one number after a named target: that is likely a score, not a node."""
    links = [row for row in rows if len(row.cells) > 1]
    is_regular = all(len(row.cells) == 4 for row in links)
    if is_regular and looks.numbers(column_of(links, 3)) and looks.like_words(column_of(links, 2)):
        message = "The number at the end of each row was read as one more target."
        fix = Fix.of(source=1, layer=2, target=3, weight=4)
        hint = f"If it is the weight, read the file as a table: {fix}."
        reading.diagnostics.append(
            warning("columns-guessed", message, hint, reading.document.span(links[0].line)).offering(fix)
        )
