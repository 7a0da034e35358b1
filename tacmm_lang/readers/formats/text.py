"""CSV, TSV and space-separated tables."""

from dataclasses import replace

from tacmm_lang.common.escapes import unguarded
from tacmm_lang.network.columns import Column, sorted_column
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.conventions import with_row_conventions
from tacmm_lang.readers.tables.delimited import delimited_table
from tacmm_lang.readers.tables.meaning import table_listing
from tacmm_lang.readers.tables.table import InputTable

TITLE = "delimited text"


def read(reading: Reading) -> Listing:
    return table_listing(reading, table(reading))


def table(reading: Reading) -> InputTable:
    """Reads the cells, before it is known which column is which."""
    cells = with_row_conventions(reading, delimited_table(reading, has_usual_roles=True))
    if list(cells.layout.names[:2]) == ["rank", "node"]:
        return replace(cells, columns=list(map(_as_before_export, cells.columns)))
    return cells


def _as_before_export(column: Column) -> Column:
    """Removes the apostrophe that our own exports put before a cell that a spreadsheet would run."""
    texts = sorted_column(column.texts.rewritten(column.texts.matching("'.*"), unguarded))
    return Column(texts.codes[column.codes], texts.texts)
