"""Matrix Market files."""

import re
from dataclasses import replace

import numpy as np

from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import Integers
from tacmm_lang.readers.files.limits import require_nodes_fit
from tacmm_lang.readers.files.options import asked_direction
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList, Listing, NodeList
from tacmm_lang.readers.tables.delimited import body_table
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.numbers import numbers_of
from tacmm_lang.readers.tables.places import chosen_place
from tacmm_lang.readers.tables.rows import BLANKS, TextRow
from tacmm_lang.readers.tables.table import InputTable

TITLE = "Matrix Market"

_BANNER = re.compile(
    rb"\s*%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|(?:unsigned-)?integer|pattern)"
    rb"\s+(general|symmetric)\b",
    re.IGNORECASE,
)
_SIZES = re.compile(
    rb".*\n(?:[ \t]*(?:%.*)?\n)*+[ \t]*(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+(\d{1,30}))?[ \t]*$", re.MULTILINE
)


def read(reading: Reading) -> Listing:
    """Reads the entries as edges from row to column."""
    document = reading.document
    if not (banner := _BANNER.match(document.utf8)):
        hint = "It must start like `%%MatrixMarket matrix coordinate real general`, and may be `symmetric`."
        raise _fault("This is not a Matrix Market matrix of real numbers.", hint, document.span(1))
    storage, field, symmetry = (word.decode().lower() for word in banner.groups())
    sizes = _SIZES.match(document.utf8, banner.end())
    if not sizes or (sizes[3] is None) != (storage == "array") or (symmetry == "symmetric" and sizes[1] != sizes[2]):
        hint = "The first line after the comments is `rows columns entries`."
        raise _fault("The size of this matrix is missing or wrong.", hint, document.span(1))
    height, width, span = int(sizes[1]), int(sizes[2]), document.span_at(sizes.end())
    require_nodes_fit(height if height == width else height + width, span)
    assert span.line
    names = ("value",) if storage == "array" else ("row", "column", "value")[: 2 if field == "pattern" else 3]
    table = body_table(reading, Layout(names, None, [TextRow(span.line + 1, [])], span), BLANKS)
    expected = int(sizes[3] or (height * (height + 1) // 2 if symmetry == "symmetric" else height * width))
    if len(table.columns[0]) != expected:
        message = f"This line announces {expected:,} entries, and the file has {len(table.columns[0]):,}."
        raise _fault(message, "The file may be cut short. If it is whole, mend the count.", span)

    rows: Integers
    columns: Integers
    if storage == "coordinate":
        rows, columns = _indices(table, 0, height), _indices(table, 1, width)
    elif symmetry == "symmetric":
        columns, rows = np.triu_indices(height)
    else:
        columns, rows = np.divmod(np.arange(expected), height or 1)  # An array is stored column by column.
    if height == width:
        nodes = Column.of(map(str, range(1, height + 1)))
    else:
        sides = (("row", height), ("column", width))
        nodes = Column.of(f"{side} {number}" for side, count in sides for number in range(1, count + 1))
        columns = columns + height
    weights = None if field == "pattern" else table.columns[-1]
    edges = EdgeList(nodes.rows(rows), nodes.rows(columns), table.place, weights)
    return Listing(_symmetric(reading, edges) if symmetry == "symmetric" else edges, NodeList(nodes, lambda _row: span))


def _fault(message: str, hint: str, span: Span) -> TacmmError:
    return TacmmError(error("bad-format", message, hint, span))


def _indices(table: InputTable, index: int, count: int) -> Integers:
    """Reads a column of numbers from 1 to `count`, and counts them from 0."""
    column = table.columns[index]
    numbers = numbers_of(column.texts, ".")[column.codes]
    if not (is_valid := (numbers >= 1) & (numbers <= count) & (numbers == np.floor(numbers))).all():
        row = int(is_valid.argmin())
        message = f"`{column[row]}` is not a {table.layout.names[index]} from 1 to {count:,}."
        raise _fault(message, "Matrix Market counts from 1. Check the size line.", table.place(row))
    return numbers.astype(np.int64) - 1


def _symmetric(reading: Reading, edges: EdgeList) -> EdgeList:
    """Makes the edges go both ways. Only one half is stored, so even a directed reading needs the other."""
    if not asked_direction(reading):
        return replace(edges, both_ways=np.ones(len(edges.sources), dtype=np.bool_))
    sources, targets = edges.sources.codes, edges.targets.codes
    back = np.flatnonzero(sources != targets)
    rows = np.concatenate([np.arange(len(sources)), back])
    return EdgeList(
        replace(edges.sources, codes=np.concatenate([sources, targets[back]])),
        replace(edges.targets, codes=np.concatenate([targets, sources[back]])),
        chosen_place(edges.place, rows),
        edges.weights.rows(rows) if isinstance(edges.weights, Column) else None,
    )
