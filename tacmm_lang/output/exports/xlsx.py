"""A workbook in which every text is a text cell."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter

from tacmm_lang import progress
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.runtime.results import Table

_MOST_ROWS = 1_048_575
_MOST_CHARACTERS = 32_767


def write_workbook(table: Table, title: str, path: Path) -> None:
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
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take the whole for its own markup, and not escape it.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _too_large(message: str) -> TacmmError:
    hint = "Write a `.csv` or `.parquet` file, or keep fewer rows with `top` or `where`."
    return TacmmError(error("cannot-export", message, hint))
