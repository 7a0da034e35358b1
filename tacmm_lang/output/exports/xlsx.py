"""Writes a workbook in which every text is a text cell."""

import io
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from tacmm_lang.common import progress
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.runtime.table_columns import Columns, row_count
from tacmm_lang.statements.base import json_rows

MOST_CELLS_IN_MEMORY = 500_000
_ROWS_OF_A_STEP = 1_000
_MOST_ROWS = 1_048_575
_MOST_CHARACTERS = 32_767
_CONTROL = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]"
# In a workbook `_x0041_` means `A`. XlsxWriter escapes such a code, but not where it shares an underscore with the
# next, as in `_x005F_x0041_`. Some of its versions also take a text in `<r>` tags for their own markup.
_MISWRITTEN = re.compile(rf"_x[0-9a-fA-F]{{4}}(_x|{_CONTROL})|\A<r>.*</r>\Z", re.DOTALL)
_INSIDE_CODE = re.compile("(?<=_x[0-9a-fA-F]{4})(?=_)")


def write_workbook(table: Columns, title: str, path: Path) -> None:
    count = row_count(table)
    if count > _MOST_ROWS:
        raise _too_large(f"This table has {count:,} rows, and a sheet holds {_MOST_ROWS:,}.")
    packed = io.BytesIO()
    with _workbook(packed, count * len(table)) as book, progress.task("Writing a workbook", count) as advance:
        sheet = book.add_worksheet(title)
        heading, as_text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for place, (name, cells) in enumerate(table.items()):
            widest = max(len(each) if isinstance(each, str) else 11 for each in (name, *cells[:200]))
            sheet.set_column(place, place, min(widest, 60) + 3)
            _write_text(sheet, 0, place, name, heading)
        for row, values in enumerate(json_rows(table), start=1):
            for place, cell in enumerate(values.values()):
                if isinstance(cell, str):
                    _write_text(sheet, row, place, cell, as_text)
                elif cell is not None:
                    sheet.write_number(row, place, cell)
            if row % _ROWS_OF_A_STEP == 0:
                advance(_ROWS_OF_A_STEP)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, count, len(table) - 1)
    path.write_bytes(packed.getvalue())


@contextmanager
def _workbook(packed: io.BytesIO, cell_count: int) -> Iterator[Any]:
    """A workbook that is packed when the block ends. A large one sends its rows to a temporary file as they come."""
    if cell_count <= MOST_CELLS_IN_MEMORY:
        book = xlsxwriter.Workbook(packed, {"in_memory": True})
        yield book
        book.close()
        return
    with tempfile.TemporaryDirectory() as folder:
        book = xlsxwriter.Workbook(packed, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        try:
            yield book
            book.close()
        except FileCreateError as problem:
            raise problem.args[0] from None
        finally:
            for sheet in book.worksheets():
                with suppress(OSError):
                    sheet.row_data_fh.close()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _MOST_CHARACTERS:
        raise _too_large(f"The text `{text[:20]}...` is longer than the {_MOST_CHARACTERS:,} characters of a cell.")
    if not (("_x" in text or text.startswith("<r>")) and _MISWRITTEN.search(text)):
        sheet.write_string(row, column, text, style)
    elif re.search(_CONTROL, text):
        message = f"The text `{text[:40]}` holds a control character, and a workbook would alter it."
        raise TacmmError(error("cannot-export", message, "Mend it in the data, or write another format."))
    else:
        # As several runs, of which XlsxWriter wants at least three, so that no run holds a whole code.
        first, *others = _INSIDE_CODE.split(text)
        sheet.write_rich_string(row, column, first[0], first[1], first[2:], *others, style)


def _too_large(message: str) -> TacmmError:
    hint = "Write a `.csv` or `.parquet` file, or keep fewer rows with `top` or `where`."
    return TacmmError(error("cannot-export", message, hint))
