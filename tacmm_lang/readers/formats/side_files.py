"""What CoMuNe and muxViz share: numbered layers, and the lists of layers and of nodes beside their edges."""

import re
import unicodedata

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Span, TacmmError, error, warning
from tacmm_lang.network.columns import Column, united
from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList, NodeList
from tacmm_lang.readers.tables.cleaning import cleaned
from tacmm_lang.readers.tables.rows import COMMENT_MARKS, trimmed
from tacmm_lang.readers.tables.table import InputTable

_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')


def layer_names(reading: Reading) -> dict[str, str]:
    """Reads the name of each layer, by its number. A name is the rest of its line."""
    names: dict[str, str] = {}
    for _, line in _lines(reading):
        number, *rest = line.split(maxsplit=1)
        if names or not number.strip('"').casefold().startswith("layer"):
            names[number] = unicodedata.normalize("NFC", "".join(rest).strip('"')) or number
    return names


def node_list(reading: Reading) -> NodeList | None:
    """Reads the ids, labels and attributes of the nodes. A label may hold spaces without being quoted."""
    lines = _lines(reading)
    if not lines:
        return None
    header = _words(lines[0][1])
    if header[0].isdecimal():
        header = ["nodeID", "nodeLabel"][: len(header)]
    else:
        del lines[0]
    keys = [name.casefold() for name in header]
    label = next((index for index, key in enumerate(keys) if key in ("nodelabel", "label")), None)
    rows = []
    for number, line in lines:
        cells = _words(line)
        if label is not None and len(cells) > len(header):
            end = label + 1 + len(cells) - len(header)
            cells[label:end] = [" ".join(cells[label:end])]
        if len(cells) != len(header):
            message = f"This row has {counted(len(cells), 'cell')}, but the header has {len(header)}."
            hint = "Give each node a value in every column. `NA` stands for a missing number."
            raise TacmmError(error("ragged-row", message, hint, reading.document.span(number)))
        rows.append(cells)
    columns = [cleaned(Column.of(row[index] for row in rows)) for index in range(len(header))]
    own_id = keys.index("nodeid") if "nodeid" in keys else 0
    return NodeList(
        columns[own_id],
        lambda row: reading.document.span(lines[row][0]),
        None if label is None else columns[label],
        {name: columns[index] for index, name in enumerate(header) if index not in (own_id, label)},
    )


def report_unlisted(reading: Reading, edges: EdgeList, nodes: NodeList) -> None:
    """Warns of ids that the edges use and the node file lacks."""
    ids, (listed, *ends) = united([nodes.ids.texts, edges.sources.texts, edges.targets.texts])
    is_unlisted = np.ones(len(ids), dtype=np.bool_)
    is_unlisted[listed] = False
    if count := int(is_unlisted.sum()):
        row = int((is_unlisted[ends[0]][edges.sources.codes] | is_unlisted[ends[1]][edges.targets.codes]).argmax())
        message = f"The node file lacks {counted(count, 'id')} that the edges use. Those nodes are known by their id."
        hint = "Check that both files count from the same number, 0 or 1, and belong together."
        reading.diagnostics.append(warning("unlisted-node", message, hint, edges.place(row)))


def extended_edges(table: InputTable, layer_names: dict[str, str]) -> EdgeList:
    """Reads muxViz's rows of `node layer node layer weight`."""
    sources, here, targets, there, *weights = table.columns
    _, places = united([here.texts, there.texts])
    if len(between := np.flatnonzero(places[0][here.codes] != places[1][there.codes])):
        row = int(between[0])
        first, second = (layer_names.get(side[row], side[row]) for side in (here, there))
        raise edge_between_layers(first, second, table.place(row))
    layers, order = named_layers(here, layer_names)
    return EdgeList(
        sources, targets, table.place, weights[0] if weights else None, layers, order, may_be_undirected=True
    )


def edge_between_layers(first: str, second: str, span: Span) -> TacmmError:
    message = f"This edge goes between layers, from `{first}` to `{second}`."
    hint = "Inter-layer edges have no place in a multiplex: delete those rows. `versatility` couples layers itself."
    return TacmmError(error("edge-between-layers", message, hint, span))


def named_layers(numbers: Column, known: dict[str, str]) -> tuple[Column, list[str]]:
    """Names each row's layer. Also returns the names in order: those that are listed, and then by number."""
    unlisted = sorted(set(numbers.texts) - known.keys(), key=lambda number: (len(number), number))
    taken = list(known.values()) + unlisted
    spelt = {number: name if taken.count(name) == 1 else f"{name} ({number})" for number, name in known.items()}
    renamed = Texts.of(spelt.get(number, number) for number in numbers.texts)
    return Column(numbers.codes, renamed), [*spelt.values(), *unlisted]


def _lines(reading: Reading) -> list[tuple[int, str]]:
    lines = ((number, trimmed(line)) for number, line in reading.document.lines())
    return [(number, line) for number, line in lines if line and not line.startswith(COMMENT_MARKS)]


def _words(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()
