"""Warns of ends that were never meant as nodes: what a spreadsheet made of an id, and the header of a second table."""

from collections.abc import Sequence

import numpy as np

from tacmm_lang.data_requests import as_tuple
from tacmm_lang.diagnostics import Fix, warning
from tacmm_lang.network.columns import Column
from tacmm_lang.network.texts import Integers
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.schema import Schema
from tacmm_lang.readers.tables.table import InputTable

_SPREADSHEET_ERROR = r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)"
_ROUNDED_ID = r"\d([.,]\d{1,5})?E\+\d\d"
_GENE_MONTHS = ("Mar", "Sep", "Oct", "Dec")
_GENE_AS_DATE = rf"\d\d?-({'|'.join(_GENE_MONTHS)})"
_DATE_CELL = r"\d{4}-\d\d-\d\d( 00:00:00)?"
_NODE_HEADINGS = ("id", "label", "name")


def warn_of_damaged_ids(reading: Reading, table: InputTable, schema: Schema) -> None:
    """Looks through the two columns of ends."""
    ends = [table.columns[column] for column in schema.ends[:2]]
    _warn_of_error_texts(reading, table, ends)
    _warn_of_rounded_ids(reading, table, ends)
    _warn_of_names_as_dates(reading, table, ends)
    if (header := table.layout.header) and schema.source is not None:
        _warn_of_second_header(
            reading, table, ends, [header[schema.source], header[schema.targets[0]], *_NODE_HEADINGS]
        )


def _warn_of_error_texts(reading: Reading, table: InputTable, ends: list[Column]) -> None:
    missing = as_tuple(reading.options.get("missing"))
    for column in (end.compact() for end in ends if end.texts.has(b"#")):
        found = column.texts.take(np.flatnonzero(column.texts.matching(_SPREADSHEET_ERROR)))
        if errors := [text for text in found if text not in missing]:
            row = int((column.codes == column.texts.find(errors[0])).argmax())
            message = f"`{errors[0]}` is how a spreadsheet shows a failed formula, and it was read as a node."
            fix = Fix.of(missing=(*missing, *errors))
            hint = f"Mend the formula, or let such cells give no edge: {fix}."
            reading.diagnostics.append(warning("error-cell", message, hint, table.place(row)).offering(fix))
            return


def _warn_of_rounded_ids(reading: Reading, table: InputTable, ends: list[Column]) -> None:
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
    if reading.sheet and (is_long := column.texts.matching(r"[1-9]\d{15,}")).any():
        long_ids = column.texts.take(np.flatnonzero(is_long))
        if all(len(each) < 22 and int(float(f"{int(each):.15g}")) == int(each) for each in long_ids):
            return np.flatnonzero(is_long[column.codes])
    has_exponent = column.texts.has(b"E+")
    return np.flatnonzero(column.matching(_ROUNDED_ID)) if has_exponent else np.zeros(0, dtype=np.intp)


def _warn_of_names_as_dates(reading: Reading, table: InputTable, ends: list[Column]) -> None:
    """Warns of a few dates among names. A spreadsheet turns the genes SEPT2 and MARCH1 into `2-Sep` and `1-Mar`."""
    is_workbook = bool(reading.sheet)
    for column in (end for end in ends if end.texts.has(b"-")):
        if not is_workbook and not any(column.texts.has(f"-{month}".encode()) for month in _GENE_MONTHS):
            continue
        rows = np.flatnonzero(column.matching(f"{_GENE_AS_DATE}|{_DATE_CELL}" if is_workbook else _GENE_AS_DATE))
        if 0 < 2 * len(rows) <= len(column):
            message = f"`{column[int(rows[0])]}` seems to be a name that a spreadsheet has turned into a date."
            hint = "That happens to genes such as SEPT2. Format the column as text, and enter the name again."
            reading.diagnostics.append(warning("name-as-date", message, hint, table.place(int(rows[0]))))
            return


def _warn_of_second_header(reading: Reading, table: InputTable, ends: list[Column], words: Sequence[str]) -> None:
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
