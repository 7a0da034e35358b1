"""CSV, TSV and space-separated tables."""

from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.delimited import delimited_table
from tacmm_lang.readers.tables.meaning import table_listing

TITLE = "delimited text"


def read(reading: Reading) -> Listing:
    return table_listing(reading, delimited_table(reading))
