"""Workbooks: xlsx, and also xls and ods."""

import io
import re
import zipfile
import zlib
from itertools import islice
from typing import Any

from python_calamine import CalamineWorkbook

from tacmm_lang.diagnostics import Span, TacmmError, warning
from tacmm_lang.network.columns import Column
from tacmm_lang.readers.contents import damaged
from tacmm_lang.readers.limits import require_memory, require_unpackable
from tacmm_lang.readers.listing import Listing
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables import names
from tacmm_lang.readers.tables.dialect import SAMPLE_ROWS, Sample
from tacmm_lang.readers.tables.headings import chosen_column
from tacmm_lang.readers.tables.layout import find_layout
from tacmm_lang.readers.tables.meaning import table_listing
from tacmm_lang.readers.tables.records import MOST_REPORTED, Record, cell_text, trimmed
from tacmm_lang.readers.tables.table import ragged_row, tidy_table
from tacmm_lang.wording import listed

TITLE = "workbook"

_BYTES_PER_CELL = 100
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')


def read(reading: Reading) -> Listing:
    if reading.content.startswith(b"PK"):
        _require_room(reading)
    try:
        rows = _rows_of_sheet(reading, CalamineWorkbook.from_filelike(io.BytesIO(reading.content)))
    except (TacmmError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as problem:  # A panic in the Rust library is no Exception.
        raise damaged("workbook", problem, reading.whole_file) from None

    def span(line: int) -> Span:
        return Span(reading.name, line, excerpt=" | ".join(rows[line - 1].cells[: rows[line - 1].width][:20]))

    layout = find_layout(reading, Sample(list(islice((row for row in rows if any(row.cells)), SAMPLE_ROWS)), span))
    body, width = rows[layout.rows[0].line - 1 :] if layout.rows else [], len(layout.names)
    if ragged := [row for row in body if any(row.cells[width:])]:
        raise TacmmError(*(ragged_row(row, layout, span(row.line)) for row in ragged[:MOST_REPORTED]))
    columns = [Column.of("".join(row.cells[index : index + 1]) for row in body) for index in range(width)]
    return table_listing(reading, tidy_table(reading, layout, columns, lambda row: span(body[row].line)))


def _rows_of_sheet(reading: Reading, workbook: Any) -> list[Record]:
    def rows(name: str, most: int | None = None) -> list[Record]:
        values = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=most)
        return [Record(line, [_text(reading, cell) for cell in row]) for line, row in enumerate(values, start=1)]

    sheets: list[str] = workbook.sheet_names
    if "sheet" in reading.options:
        sheets = [sheets[chosen_column("sheet", reading.options["sheet"], sheets, "sheet")]]
    elif len(sheets) > 1:
        starts = {name: rows(name, SAMPLE_ROWS) for name in sheets}
        filled = [name for name, start in starts.items() if any(any(row.cells) for row in start)] or sheets[:1]
        has_edges = {name: any(names.names_ends(row.cells) for row in starts[name]) for name in filled}
        sheets = [name for name in filled if has_edges[name] != (reading.request.purpose == "nodes")] or filled
    if len(sheets) > 1:
        message = (
            f"Only the sheet `{sheets[0]}` was read, and not {listed([f'`{each}`' for each in sheets[1:]], 'or')}."
        )
        hint = f'Say which you mean: `with sheet = "{sheets[0]}"`.'
        reading.diagnostics.append(warning("several-sheets", message, hint, reading.whole_file))
    reading.findings["sheet"] = sheets[0]
    return rows(sheets[0])


def _text(reading: Reading, cell: object) -> str:
    if isinstance(cell, float) and reading.options.get("decimal") == ",":
        return cell_text(cell).replace(".", ",")
    return str(cell).upper() if isinstance(cell, bool) else trimmed(cell_text(cell))


def _require_room(reading: Reading) -> None:
    """A sheet is read as one rectangle, so a single far cell can ask for terabytes."""
    try:
        with zipfile.ZipFile(io.BytesIO(reading.content)) as archive:
            require_unpackable(
                len(reading.content), sum(part.file_size for part in archive.infolist()), reading.whole_file
            )
            for part in archive.namelist():
                sheet = archive.read(part) if "worksheets/" in part else b""
                if re.search(rb'\br="([A-Z]{2}|[A-Z]\d{8})', sheet) and (cells := _FILLED_CELL.findall(sheet)):
                    height = max(int(row[:20]) for _, row in cells)
                    column = max((column for column, _ in cells), key=lambda letters: (len(letters), letters)).decode()
                    width = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(column[:6][::-1]))
                    subject = f"A sheet that reaches to column {column} and row {height:,}"
                    require_memory(height * width * _BYTES_PER_CELL, subject, reading.whole_file)
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError) as problem:
        raise damaged("workbook", problem, reading.whole_file) from None
