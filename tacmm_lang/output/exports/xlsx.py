"""Writes a workbook in which every text is a text cell."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter

from tacmm_lang.common import progress
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.runtime.table_columns import Columns

_MOST_ROWS = 1_048_575
_MOST_CHARACTERS = 32_767
_CONTROL = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]"
# In a workbook `_x0041_` means `A`. XlsxWriter escapes such a code, but not where it shares an underscore with the
# next, as in `_x005F_x0041_`. Some of its versions also take a text in `<r>` tags for their own markup.
_MISWRITTEN = re.compile(rf"_x[0-9a-fA-F]{{4}}(_x|{_CONTROL})|\A<r>.*</r>\Z", re.DOTALL)
_INSIDE_CODE = re.compile("(?<=_x[0-9a-fA-F]{4})(?=_)")


def write_workbook(table: Columns, title: str, path: Path) -> None:
    count = len(next(iter(table.values())))
    if count > _MOST_ROWS:
        raise _too_large(f"This table has {count:,} rows, and a sheet holds {_MOST_ROWS:,}.")
    packed = io.BytesIO()
    book = xlsxwriter.Workbook(packed, {"in_memory": True})
    sheet = book.add_worksheet(title)
    heading, as_text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
    with progress.task("Writing a workbook", len(table) + 1) as advance:
        for place, (name, cells) in enumerate(table.items()):
            _write_text(sheet, 0, place, name, heading)
            for row, cell in enumerate(cells.tolist() if isinstance(cells, np.ndarray) else cells, start=1):
                if isinstance(cell, str):
                    _write_text(sheet, row, place, cell, as_text)
                elif cell is not None and cell == cell:
                    sheet.write_number(row, place, cell)
            widest = max(len(each) if isinstance(each, str) else 11 for each in (name, *cells[:200]))
            sheet.set_column(place, place, min(widest, 60) + 3)
            advance(1)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, count, len(table) - 1)
        book.close()
    path.write_bytes(packed.getvalue())


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _MOST_CHARACTERS:
        raise _too_large(f"The text `{text[:20]}...` is longer than the {_MOST_CHARACTERS:,} characters of a cell.")
    if not _MISWRITTEN.search(text):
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
