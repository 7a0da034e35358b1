"""CSV, TSV and space-separated tables."""

from dataclasses import replace

from tacmm_lang.escapes import unguarded
from tacmm_lang.network.columns import Column, sorted_column
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.delimited import delimited_table
from tacmm_lang.readers.tables.meaning import table_listing

TITLE = "delimited text"


def read(reading: Reading) -> Listing:
    table = delimited_table(reading)
    if list(table.layout.names[:2]) == ["rank", "node"]:
        table = replace(table, columns=list(map(_as_before_export, table.columns)))
    return table_listing(reading, table)


def _as_before_export(column: Column) -> Column:
    """Our own exports put an apostrophe before what a spreadsheet would run."""
    texts = sorted_column(column.texts.rewritten(column.texts.matching("'.*"), unguarded))
    return Column(texts.codes[column.codes], texts.texts)
