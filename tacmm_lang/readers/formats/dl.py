"""UCINET's DL files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import PurePath

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import warning
from tacmm_lang.readers.files.limits import require_nodes_fit
from tacmm_lang.readers.files.options import asked_direction
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector, Edge, Node, distinct_labels
from tacmm_lang.readers.listing import MOST_LAYERS, Listing
from tacmm_lang.readers.tables.rows import TextRow

TITLE = "UCINET DL"

_MISSING_VALUE = re.compile(r"\.|1(\.0*)?[eE]\+?0*38")


_SECTION = re.compile(
    r"(?:\b(?P<owner>row|col|column|level|matrix)\s+)?\blabels(?:\s+(?P<embedded>embedded)\b:?|\s*:)|\b(?P<data>data)\s*:",
    re.IGNORECASE,
)
_SETTING = re.compile(r"\b(n[rcm]?|format|diagonal|diag)\b[\s=]+(\w+)", re.IGNORECASE)
_SETTING_LINE = re.compile(r"^[ \t]*(n[rcm]?|format|diagonal)[ \t]*=.*", re.IGNORECASE | re.MULTILINE)
_TOKEN = re.compile(r'"([^"]*)"|([^\s,]+)')
_FORMATS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el1": "edgelist1", "el2": "edgelist2",
            "nl1": "nodelist1", "nl2": "nodelist2"}  # fmt: skip
_OWNERS = {"": ("row", "column"), "row": ("row",), "col": ("column",), "column": ("column",), "level": ("layer",),
           "matrix": ("layer",)}  # fmt: skip


@dataclass
class DlHeader:
    format: str = "fullmatrix"
    has_diagonal: bool = True
    is_two_mode: bool = False
    counts: dict[str, int] = field(default_factory=dict)
    """How many there are of each owner: `row`, `column` and `layer`."""
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)
    data_start: int = 0


def tokens(text: str) -> list[str]:
    """Splits at spaces and commas that are not in quotes."""
    return [quoted or bare for quoted, bare in _TOKEN.findall(text)]


def _read_header(collector: Collector, text: str) -> DlHeader:
    """Reads the settings and the lists of labels, which may come in any order."""
    header, marks = DlHeader(), []
    for mark in _SECTION.finditer(text):
        marks.append(mark)
        if mark["data"]:
            break
    else:
        raise collector.fault(1, "This DL file has no `DATA:` line.", "Put `DATA:` between the header and the data.")
    header.data_start = marks[-1].end()
    settings = text[: marks[0].start()]
    lists: dict[str, tuple[str, int]] = {}
    for mark, following in pairwise(marks):
        owners, body = _OWNERS[(mark["owner"] or "").lower()], text[mark.end() : following.start()]
        if mark["embedded"]:
            header.embedded.update(owners)
            settings += "\n" + body
        else:
            settings += "".join("\n" + each[0] for each in _SETTING_LINE.finditer(body))
            lists |= dict.fromkeys(owners, (_SETTING_LINE.sub("", body), text.count("\n", 0, mark.start()) + 1))
    _apply(collector, header, {name.lower(): value.lower() for name, value in _SETTING.findall(settings)})
    header.labels = {
        owner: _declared_labels(collector, body, line, header.counts[owner]) for owner, (body, line) in lists.items()
    }
    return header


def _apply(collector: Collector, header: DlHeader, settings: dict[str, str]) -> None:
    written = settings.get("format", header.format)
    header.format = _FORMATS.get(written, written)
    if header.format not in _FORMATS.values():
        hint = f"Export it as one of {', '.join(_FORMATS.values())}."
        raise collector.fault(1, f"The DL format `{written}` is not supported.", hint)
    header.has_diagonal = settings.get("diagonal", settings.get("diag")) not in ("absent", "no")
    header.is_two_mode = "n" not in settings or header.format.endswith("2")
    sizes = {"row": settings.get("nr", settings.get("n", "")), "column": settings.get("nc", settings.get("n", ""))}
    for owner, size in (sizes | {"layer": settings.get("nm", "1")}).items():
        if not re.fullmatch(r"[0-9]{1,30}", size):
            raise collector.fault(1, f"The header does not say how many {owner}s there are.", "Write `DL N=16 NM=2`.")
        header.counts[owner] = int(size)


def _declared_labels(collector: Collector, body: str, line: int, count: int) -> list[str]:
    """Splits a list into `count` labels. They may hold spaces if each has a line of its own, or a comma after it."""
    spellings = [tokens(body), body.split("\n"), re.split("[,\n]", body)]
    for spelling in spellings:
        if len(labels := [each.strip().strip('"') for each in spelling if each.strip()]) == count:
            return labels
    message = f"There are {len(spellings[0]):,} labels here, and the header announces {count:,}."
    raise collector.fault(line, message, "Mend the count, or put quotes round each label that holds a space.")


class _EmbeddedLabels:
    """The labels that stand in the data. UCINET ignores their case, so each is spelt as it was first met."""

    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self._known = {node.id for node in collector.nodes}
        self._spellings = {node.id.casefold(): node.id for node in reversed(collector.nodes)}

    def node(self, line: int, cell: str) -> str:
        """Returns the label that a cell stands for, and declares the node if it is new."""
        label = cell if cell in self._known else self._spellings.setdefault(cell.casefold(), cell)
        if label not in self._known:
            self._known.add(label)
            self._collector.nodes.append(Node(line, label))
        return label

    def report_surplus(self, header: DlHeader) -> None:
        """Warns if there are more labels than the header announces, which is likely a slip in one of them."""
        announced = header.counts["row"] + (header.counts["column"] if header.is_two_mode else 0)
        if header.embedded and len(self._known) > announced:
            message = f"The header announces {counted(announced, 'node')}, and there are {len(self._known):,} labels."
            span = self._collector.span(self._collector.nodes[-1].line)
            hint = "Check the labels for slips, or mend the count."
            self._collector.reading.diagnostics.append(warning("unlisted-node", message, hint, span))


def read(reading: Reading) -> Listing:
    """Reads each matrix or list as a layer."""
    collector, text = Collector(reading), reading.document.utf8.decode()
    header = _read_header(collector, text)
    require_nodes_fit(max(header.counts.values()), collector.span(1))
    if not 1 <= header.counts["layer"] <= MOST_LAYERS:
        raise collector.fault(1, f"NM must be from 1 to {MOST_LAYERS:,}.", "Give the number of matrices in the file.")
    reading.detected["layout"] = header.format
    labels = {owner: _labels(reading, header, owner) for owner in header.counts}
    collector.layers = dict.fromkeys(labels["layer"])
    for owner in ("row", "column"):
        if owner in header.labels or owner not in header.embedded:
            collector.nodes += [Node(1, label) for label in labels[owner]]
    lines = enumerate(text[header.data_start :].split("\n"), start=text.count("\n", 0, header.data_start) + 1)
    rows = [TextRow(number, cells) for number, line in lines if (cells := tokens(line))]
    read_edges = _listed if "list" in header.format else _matrices
    embedded = _EmbeddedLabels(collector)
    edges = list(read_edges(collector, header, labels, embedded, rows))
    embedded.report_surplus(header)

    collector.edges += [edge for edge in edges if not _MISSING_VALUE.fullmatch(edge.weight)]
    if missing := [edge.line for edge in edges if _MISSING_VALUE.fullmatch(edge.weight)]:
        message = f"UCINET's mark for a missing value stands in {counted(len(missing), 'cell')}. Those are no edges."
        reading.diagnostics.append(warning("missing-cells", message, None, collector.span(missing[0])))
    return collector.listing()


def _labels(reading: Reading, header: DlHeader, owner: str) -> list[str]:
    """Returns the labels of the rows, the columns or the layers: those of the header, or else numbers."""
    numbers = list(map(str, range(1, header.counts[owner] + 1)))
    if owner == "layer" and numbers == ["1"] and owner not in header.labels:
        return [PurePath(reading.file_name).stem]
    if owner == "layer" or header.is_two_mode:
        given = header.labels.get(owner)
    else:
        given = header.labels.get(owner) or header.labels.get("row") or header.labels.get("column")
        if given and (row_labels := header.labels.get("row")):
            exact, folded = set(row_labels), {label.casefold(): label for label in row_labels}
            given = [label if label in exact else folded.get(label.casefold(), label) for label in given]
    if given:
        return distinct_labels(reading, numbers, given)
    return [f"{owner} {number}" for number in numbers] if header.is_two_mode and owner != "layer" else numbers


def _listed(
    collector: Collector,
    header: DlHeader,
    labels: dict[str, list[str]],
    embedded: _EmbeddedLabels,
    rows: Sequence[TextRow],
) -> Iterator[Edge]:
    """Reads edge lists and node lists. A line with `!` starts the next layer."""

    def label(owner: str, cell: str, line: int) -> str:
        if owner in header.embedded:
            return embedded.node(line, cell)
        if not re.fullmatch("[0-9]{1,30}", cell) or not 1 <= int(cell) <= len(labels[owner]):
            message = f"`{cell}` is not a node's number, from 1 to {len(labels[owner]):,}."
            raise collector.fault(line, message, "If the data uses labels, add `LABELS EMBEDDED` to the header.")
        return labels[owner][int(cell) - 1]

    layer = 0
    for line, cells, _ in rows:
        if cells in (["!"], ["|"]):
            layer += 1
            continue
        if layer >= len(labels["layer"]):
            raise collector.fault(line, "There are more lists than NM says.", "Mend NM in the header.")
        if header.format.startswith("edge") and len(cells) > 3:
            hint = "Check it against the header. Put quotes round a label with a space."
            raise collector.fault(line, "This row is not `from to weight`.", hint)
        source = label("row", cells[0], line)
        targets, weight = (cells[1:2], "".join(cells[2:])) if header.format.startswith("edge") else (cells[1:], "")
        for target in targets:
            yield Edge(line, source, label("column", target, line), False, weight, labels["layer"][layer])


def _matrices(
    collector: Collector,
    header: DlHeader,
    labels: dict[str, list[str]],
    embedded: _EmbeddedLabels,
    rows: Sequence[TextRow],
) -> Iterator[Edge]:
    """Reads full and half matrices, cell by cell: their line breaks mean nothing."""
    cells = ((row.line, cell) for row in rows for cell in row.cells)
    is_half = header.format.endswith("half")

    def following() -> tuple[int, str]:
        if (found := next(cells, None)) is None:
            hint = "Check N, NM, FORMAT and DIAGONAL in the header. The file may be cut short."
            raise collector.fault(rows[-1].line if rows else 1, "The data ends before the matrix is full.", hint)
        return found

    for layer in labels["layer"]:
        targets = labels["column"]
        if "column" in header.embedded:
            targets = [embedded.node(*following()) for _ in targets]
        for row, source in enumerate(labels["row"]):
            source = embedded.node(*following()) if "row" in header.embedded else source
            first = row if header.format == "upperhalf" else 0
            end = row + 1 if header.format == "lowerhalf" else None
            for column in range(len(targets))[first:end]:
                line, weight = following() if header.has_diagonal or column != row else (0, "0")
                if weight != "0":
                    yield Edge(line, source, targets[column], is_half, weight, layer)
                    if is_half and column != row and asked_direction(collector.reading):
                        yield Edge(line, targets[column], source, is_half, weight, layer)
    if extra := next(cells, None):
        raise collector.fault(
            extra[0], "The data goes on after the matrix is full.", "Check N, NM and FORMAT in the header."
        )
