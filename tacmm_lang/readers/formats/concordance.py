"""Concordance's `.dat` load files of legal discovery: `þ` round each cell, and character 20 between."""

import re
from dataclasses import replace

from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables.conventions import with_row_conventions
from tacmm_lang.readers.tables.delimited import delimited_table
from tacmm_lang.readers.tables.table import InputTable

TITLE = "Concordance"

_SEPARATOR, _QUOTE = b"\x14", "þ".encode()
# A `þ` inside a cell is a letter, as in Icelandic.
_OPENING = re.compile(rb"(?m)%b(?<![^\n%b]%b)" % (_QUOTE, _SEPARATOR, _QUOTE))
_CLOSING = re.compile(rb"(?m)%b(?=%b|$)" % (_QUOTE, _SEPARATOR))


def table(reading: Reading) -> InputTable:
    """Gives the text ordinary quotes, which leaves each row on its line, and reads it as delimited."""
    text = _CLOSING.sub(b'"', _OPENING.sub(b'"', reading.document.utf8.replace(b'"', b'""')))
    reading.document = replace(reading.document, utf8=text)
    reading.options["separator"] = _SEPARATOR.decode()
    cells = with_row_conventions(reading, delimited_table(reading))
    del reading.detected["separator"]
    return cells
