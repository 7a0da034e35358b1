"""CSV, TSV and space-separated tables."""

from dataclasses import replace
from functools import partial

from tacmm_lang.common.escapes import unguarded
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.network.columns import Column, sorted_column
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.logs import options
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.conventions import with_row_conventions
from tacmm_lang.readers.tables.delimited import Foresight, delimited_table
from tacmm_lang.readers.tables.headings import edge_roles
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.meaning import table_listing
from tacmm_lang.readers.tables.table import InputTable

TITLE = "delimited text"


def read(reading: Reading) -> Listing:
    return table_listing(reading, table(reading))


def table(reading: Reading) -> InputTable:
    """Reads the cells, before it is known which column is which."""
    cells = with_row_conventions(reading, delimited_table(reading, partial(_foreseen, reading)))
    if list(cells.layout.names[:2]) == ["rank", "node"]:
        return replace(cells, columns=list(map(_as_before_export, cells.columns)))
    return cells


def _foreseen(reading: Reading, layout: Layout) -> Foresight | None:
    if reading.request.purpose == "nodes" or layout.shape != "table":
        return None
    try:
        roles = edge_roles(Reading(replace(reading.request, options=tuple(reading.options.items()))), layout)
    except TacmmError:
        return None  # It is raised again when the columns are given their parts in earnest.
    if options.allows_blank_targets(reading):
        return Foresight((), roles.targets, roles.attributes)
    return Foresight(() if "missing" in reading.options else (roles.source, roles.target), (), roles.attributes)


def _as_before_export(column: Column) -> Column:
    """Removes the apostrophe that our own exports put before a cell that a spreadsheet would run."""
    texts = sorted_column(column.texts.rewritten(column.texts.matching("'.*"), unguarded))
    return Column(texts.codes[column.codes], texts.texts)
