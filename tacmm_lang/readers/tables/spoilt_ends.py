"""Warns of ends that were never meant as nodes: what a spreadsheet made of an id, and the header of a second table."""

from collections.abc import Sequence

import numpy as np

from tacmm_lang.diagnostics import warning
from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import Integers
from tacmm_lang.readers.guesses import with_clause
from tacmm_lang.readers.logs.options import as_tuple
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.table import InputTable

_SPREADSHEET_ERROR = r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)"
_ROUNDED_ID = r"\d([.,]\d{1,5})?E\+\d\d"
_GENE_MONTHS = ("Mar", "Sep", "Oct", "Dec")
_GENE_AS_DATE = rf"\d\d?-({'|'.join(_GENE_MONTHS)})"
_DATE_CELL = r"\d{4}-\d\d-\d\d( 00:00:00)?"
_NODE_HEADINGS = ("id", "label", "name")


def doubt_spoilt_ends(reading: Reading, table: InputTable, source: int, target: int) -> None:
    """Looks through the two columns of ends."""
    ends = [table.columns[source], table.columns[target]]
    _doubt_error_texts(reading, table, ends)
    _doubt_rounded_ids(reading, table, ends)
    _doubt_names_as_dates(reading, table, ends)
    if header := table.layout.header:
        _doubt_second_header(reading, table, ends, [header[source], header[target], *_NODE_HEADINGS])


def _doubt_error_texts(reading: Reading, table: InputTable, ends: list[Column]) -> None:
    missing = as_tuple(reading.options.get("missing"))
    for column in (end.compact() for end in ends if b"#" in end.texts.block):
        found = column.texts.take(np.flatnonzero(column.texts.matching(_SPREADSHEET_ERROR)))
        if errors := [text for text in found if text not in missing]:
            row = int((column.codes == column.texts.find(errors[0])).argmax())
            message = f"`{errors[0]}` is how a spreadsheet shows a failed formula, and it was read as a node."
            hint = f"Mend the formula, or let such cells give no edge: {with_clause(missing=(*missing, *errors))}."
            reading.diagnostics.append(warning("error-cell", message, hint, table.place(row)))
            return


def _doubt_rounded_ids(reading: Reading, table: InputTable, ends: list[Column]) -> None:
    """Warns of ids such as `4.47911E+11`, which is what Excel leaves of a phone number when it saves a CSV file."""
    for column in ends:
        if len(rows := _rows_with_rounded_ids(reading, column)):
            message = (
                f"`{column[int(rows[0])]}` seems to be a long number that a spreadsheet has rounded. "
                "Different ids may have become one node."
            )
            hint = "Go back to the original export, or format the column as text before saving it."
            reading.diagnostics.append(warning("rounded-ids", message, hint, table.place(int(rows[0]))))
            return


def _rows_with_rounded_ids(reading: Reading, column: Column) -> Integers:
    """A workbook keeps a number to 15 digits. Longer ids that are stored as text have more, and are safe."""
    if "sheet" in reading.findings and (is_long := column.texts.matching(r"[1-9]\d{15,}")).any():
        long_ids = column.texts.take(np.flatnonzero(is_long))
        if all(len(each) < 22 and int(float(f"{int(each):.15g}")) == int(each) for each in long_ids):
            return np.flatnonzero(is_long[column.codes])
    has_exponent = b"+" in column.texts.block and b"E+" in column.texts.block
    return np.flatnonzero(column.matching(_ROUNDED_ID)) if has_exponent else np.zeros(0, dtype=np.intp)


def _doubt_names_as_dates(reading: Reading, table: InputTable, ends: list[Column]) -> None:
    """Warns of a few dates among names. A spreadsheet turns the genes SEPT2 and MARCH1 into `2-Sep` and `1-Mar`."""
    is_workbook = "sheet" in reading.findings
    for column in (end for end in ends if b"-" in end.texts.block):
        if not is_workbook and not any(f"-{month}".encode() in column.texts.block for month in _GENE_MONTHS):
            continue
        rows = np.flatnonzero(column.matching(f"{_GENE_AS_DATE}|{_DATE_CELL}" if is_workbook else _GENE_AS_DATE))
        if 0 < 2 * len(rows) <= len(column):
            message = f"`{column[int(rows[0])]}` seems to be a name that a spreadsheet has turned into a date."
            hint = "That happens to genes such as SEPT2. Format the column as text, and enter the name again."
            reading.diagnostics.append(warning("name-as-date", message, hint, table.place(int(rows[0]))))
            return


def _doubt_second_header(reading: Reading, table: InputTable, ends: list[Column], words: Sequence[str]) -> None:
    """Warns of the one row in which these words stand, at both ends: another table seems to start there."""
    spellings = {spell(word) for word in words if word.isalpha() for spell in (str, str.lower, str.upper, str.title)}
    rows = []
    for end in ends:
        codes = [code for each in spellings for code in end.texts.find_all(each)]
        rows.append(np.flatnonzero(np.isin(end.codes, codes)).tolist() if codes else [])
    if len(rows[0]) == 1 and rows[0] == rows[1] and len(ends[0]) > 1:
        (row,) = rows[0]
        message = f"This row looks like a header, but was read as an edge from `{ends[0][row]}` to `{ends[1][row]}`."
        hint = "If another table starts here, give it a file of its own. A path with `*` reads several as one."
        reading.diagnostics.append(warning("doubtful-header", message, hint, table.place(row)))
