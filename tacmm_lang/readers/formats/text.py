"""CSV, TSV and space-separated tables."""

from dataclasses import replace
from functools import partial

from tacmm_lang.common.escapes import unguarded
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.network.columns import Column, sorted_column
from tacmm_lang.readers.files import options
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.schema import infer
from tacmm_lang.readers.tables.conventions import with_row_conventions
from tacmm_lang.readers.tables.delimited import Foresight, delimited_table
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.table import InputTable

TITLE = "delimited text"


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
        schema = infer(layout, reading.options, reading.request.purpose)
    except TacmmError:
        return None  # It is raised again when the columns are given their parts in earnest.
    attributes = [index for index in schema.attributes if index not in (schema.record, schema.direction)]
    if options.allows_blank_targets(reading):
        return Foresight((), schema.targets, attributes)
    are_labels = len(schema.ends) == 2 and "missing" not in reading.options
    return Foresight(schema.ends if are_labels else (), (), attributes)


def _as_before_export(column: Column) -> Column:
    """Removes the apostrophe that our own exports put before a cell that a spreadsheet would run."""
    texts = sorted_column(column.texts.rewritten(column.texts.matching("'.*"), unguarded))
    return Column(texts.codes[column.codes], texts.texts)
