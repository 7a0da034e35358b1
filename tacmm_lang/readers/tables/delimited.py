"""Reads delimited text into columns.

In a large file, numpy or pyarrow splits each piece that is regular. Python splits the others, and splits a piece again
to find the line of a row, so all give the same rows and there is one set of rules.
"""

from collections.abc import Sequence
from dataclasses import replace

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import TacmmError, note
from tacmm_lang.network.columns import Column
from tacmm_lang.readers.logs import options
from tacmm_lang.readers.places import Place
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.body import Body
from tacmm_lang.readers.tables.bulk import Builders, builders_for, built_columns, read_pieces
from tacmm_lang.readers.tables.dialect import sampled
from tacmm_lang.readers.tables.headings import EdgeRoles, edge_roles
from tacmm_lang.readers.tables.layout import Layout, find_layout
from tacmm_lang.readers.tables.row_places import row_places
from tacmm_lang.readers.tables.table import InputTable, tidy_table

LARGE_BYTES = 2**19
PIECE_BYTES = 2**22


def delimited_table(reading: Reading, has_usual_roles: bool = False) -> InputTable:
    """Reads a table whose separator and layout are yet to be found.

    `has_usual_roles` says that `edge_roles` will give the columns their parts. Knowing those speeds up a large file.
    """
    layout, separator = _layout_and_separator(reading)
    roles = _foreseen_roles(reading, layout) if has_usual_roles and _is_large(reading) else None
    if roles is None:
        return body_table(reading, layout, separator)
    are_labels = not options.allows_blank_targets(reading) and "missing" not in reading.options
    ends = (roles.source, roles.target) if are_labels else ()
    return body_table(reading, layout, separator, ends, roles.attributes)


def _layout_and_separator(reading: Reading) -> tuple[Layout, str]:
    sample = sampled(reading)
    assert sample.separator
    return find_layout(reading, sample), sample.separator


def _foreseen_roles(reading: Reading, layout: Layout) -> EdgeRoles | None:
    if reading.request.purpose == "nodes" or layout.shape != "table":
        return None
    try:
        return edge_roles(Reading(replace(reading.request, options=tuple(reading.options.items()))), layout)
    except TacmmError:
        return None  # It is raised again when the columns are given their parts in earnest.


def _is_large(reading: Reading) -> bool:
    return len(reading.document.utf8) >= LARGE_BYTES


def body_table(
    reading: Reading, layout: Layout, separator: str, ends: Sequence[int] = (), attributes: Sequence[int] = ()
) -> InputTable:
    """Reads the rows of a table whose layout is known. `builders_for` says what `ends` and `attributes` allow."""
    has_rows = layout.rows and reading.document.offset_of(layout.rows[0].line) < len(reading.document.utf8)
    if _is_large(reading) and has_rows:
        builders = builders_for(layout, ends, attributes)
        place = _split_in_bulk(reading, layout, separator, builders)
        columns = built_columns(builders)
    else:
        body = Body(reading.document, layout, separator)
        pieces = body.pieces(PIECE_BYTES) if has_rows else []
        parts = [[record.cells for record in body.rows(body.text(piece), piece.first_line)] for piece in pieces]
        columns = [Column.of(row[index] for part in parts for row in part) for index in range(len(layout.names))]
        place = row_places(body, pieces, list(map(len, parts)), body.document.span)
        _note_comments(reading, body)
    # Where files were joined, a commented header is repeated with its mark.
    written = layout.commented_header or ()
    as_written = replace(layout, header=written) if written and len(written) == len(columns) else layout
    return replace(tidy_table(reading, as_written, columns, place, "," if separator == ";" else "."), layout=layout)


def _split_in_bulk(reading: Reading, layout: Layout, separator: str, builders: Builders) -> Place:
    """Hands the cells to the builders. The text is freed on return, before the columns take up their room."""
    body = Body(reading.document, layout, separator)
    span = reading.let_go_of_text()
    pieces = body.pieces(PIECE_BYTES)
    counts = read_pieces(body, pieces, builders)
    _note_comments(reading, body)
    return row_places(body, pieces, counts, span)


def _note_comments(reading: Reading, body: Body) -> None:
    if body.comment_lines:
        message = f"{counted(len(body.comment_lines), 'comment line')} among the rows gave no row."
        reading.diagnostics.append(note("comments-skipped", message, None, body.document.span(min(body.comment_lines))))
