"""Workbooks: xlsx, and also xls and ods."""

import io
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Fix, Span, TacmmError, error, warning
from tacmm_lang.network.columns import Column
from tacmm_lang.readers.files.contents import damaged
from tacmm_lang.readers.files.options import missing_markers
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.sheet_xml import FAILED, prepared
from tacmm_lang.readers.tables import names
from tacmm_lang.readers.tables.conventions import with_row_conventions
from tacmm_lang.readers.tables.dialect import SAMPLE_ROWS, Sample
from tacmm_lang.readers.tables.guesses import Certain, Decision, Guess, either, settled
from tacmm_lang.readers.tables.header import asked_names
from tacmm_lang.readers.tables.layout import find_layout
from tacmm_lang.readers.tables.places import on_lines
from tacmm_lang.readers.tables.rows import MOST_REPORTED, TextRow, cell_text, too_many, trimmed
from tacmm_lang.readers.tables.table import InputTable, ragged_row, tidy_table

TITLE = "workbook"

_TOP_ROWS = 30


def table(reading: Reading) -> InputTable:
    """Reads the cells. Those of failed formulas are still marked, for `without_failed_cells`."""
    content, true_rows = prepared(reading)
    try:
        workbook = _Workbook(reading, CalamineWorkbook.from_filelike(io.BytesIO(content)), true_rows)
        sheet = reading.sheet = reading.detected["sheet"] = settled(reading, workbook.chosen_sheet())
        rows = workbook.rows(sheet)
    except (TacmmError, KeyboardInterrupt, MemoryError, SystemExit):
        raise
    except BaseException as problem:  # A panic in the Rust library is no Exception.
        raise damaged("workbook", problem, reading.whole_file) from None
    return with_row_conventions(reading, _table_of_rows(reading, rows))


class _Workbook:
    def __init__(self, reading: Reading, book: Any, true_rows: Sequence[int] | None) -> None:
        self._reading, self._book, self._true_rows = reading, book, true_rows
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        self._all: list[str] = book.sheet_names
        self._visible: list[str] = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        self._hidden: list[str] = [each.name for each in sheets if each.visible != SheetVisibleEnum.Visible]

    def rows(self, sheet: str, most: int | None = None) -> list[TextRow]:
        """Returns the rows of a sheet that are not empty, as text."""
        values = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False, nrows=most)
        lines = self._true_rows or range(1, len(values) + 1)
        rows = (TextRow(line, list(map(self._text, row))) for line, row in zip(lines, values, strict=False))
        return [row for row in rows if any(row.cells)]

    def chosen_sheet(self) -> Decision[str]:
        """Decides on the sheet that the option names, or else the visible one that holds what is wanted."""
        if "sheet" in self._reading.options:
            return self._asked_sheet(self._reading.options["sheet"])
        if len(self._all) == len(self._visible) == 1:
            return Certain(self._visible[0])
        tops = {sheet: self.rows(sheet, SAMPLE_ROWS)[:_TOP_ROWS] for sheet in self._visible}
        filled = [sheet for sheet in self._visible if tops[sheet]]
        if not filled and (self._hidden or not self._visible):
            hint = f"A hidden sheet is read only by name: {self._options(self._hidden)}." if self._hidden else None
            message = "This workbook has no visible sheet with anything on it."
            raise TacmmError(
                error("no-visible-sheet", message, hint, self._reading.whole_file).offering(*_naming(self._hidden))
            )
        candidates = filled or self._visible[:1]
        for fits in self._tests_of_fit():
            candidates = [sheet for sheet in candidates if fits(tops[sheet])] or candidates
        first, *others = candidates
        if not others:
            return Certain(first)
        message = f"Only the sheet `{first}` was read, and not {listed([f'`{each}`' for each in others], 'or')}."
        hint = f"Say which you mean: {self._options(candidates)}."
        doubt = warning("several-sheets", message, hint, self._reading.whole_file)
        return Guess(first, doubt.offering(*_naming(candidates)))

    def _tests_of_fit(self) -> list[Callable[[list[TextRow]], bool]]:
        """Lists what the top rows of the wanted sheet should show, the most telling first."""
        asked, wants_edges = asked_names(self._reading, _TOP_ROWS), self._reading.request.purpose != "nodes"
        return [
            lambda top: any(asked <= set(map(names.key, row.cells)) for row in top),
            lambda top: any(names.names_ends(row.cells) for row in top) == wants_edges,
        ]

    def _asked_sheet(self, written: str | int) -> Decision[str]:
        """A number counts the tabs that a user sees, so it never reaches a hidden sheet."""
        index = names.chosen_column("sheet", written, self._all, "sheet")
        is_name = isinstance(written, str) and names.key(written) == names.key(self._all[index])
        if is_name or set(self._hidden).isdisjoint(self._all[: index + 1]):
            return Certain(self._all[index])
        tabs = [sheet for sheet in self._all if sheet not in self._hidden]
        if index >= len(tabs) and self._all[index] in self._hidden:
            hint = f"A hidden sheet is read only by name: {self._options([self._all[index]])}."
            raise TacmmError(error("no-visible-sheet", f"Sheet {written} is hidden.", hint))
        sheet = tabs[index] if index < len(tabs) else self._all[index]
        message = f"This workbook has hidden sheets, which confuse the count. Sheet {written} was taken for `{sheet}`."
        hint = f"Name the sheet: {self._options([sheet])}."
        return Guess(
            sheet, warning("several-sheets", message, hint, self._reading.whole_file).offering(*_naming([sheet]))
        )

    def _options(self, sheets: Sequence[str]) -> str:
        return either(*_naming(sheets))

    def _text(self, cell: object) -> str:
        if cell == "":
            return ""
        if isinstance(cell, float) and self._reading.options.get("decimal") == ",":
            return cell_text(cell).replace(".", ",")
        return str(cell).upper() if isinstance(cell, bool) else trimmed(cell_text(cell))


def _naming(sheets: Sequence[str]) -> list[Fix]:
    return [Fix.of(sheet=sheet) for sheet in sheets[:4]]


def _table_of_rows(reading: Reading, rows: list[TextRow]) -> InputTable:
    by_line = {row.line: row for row in rows}

    def span(line: int) -> Span:
        cells = by_line[line].cells[: by_line[line].width][:20]
        return Span(reading.name, line, excerpt=" | ".join(cells).replace(FAILED, ""))

    # To the search for a header, a failed cell is an empty one.
    first = [_with_failed_blank(row) for row in rows[:SAMPLE_ROWS]]
    later = [_with_failed_blank(row) for row in rows[SAMPLE_ROWS :: len(rows) // SAMPLE_ROWS + 1]]
    layout = find_layout(reading, Sample([row for row in first if row.width], span, None, not later, later))
    start = (layout.types_line or layout.span.line or 0) + (layout.header is not None)
    if layout.header is None:
        for row in rows[:SAMPLE_ROWS]:
            if (failed := [cell for cell in row.cells if cell.startswith(FAILED)]) and (not start or row.line < start):
                raise TacmmError(error("error-cell", *_failure(failed[0], "A cell"), span(row.line)))
    body, width = [row for row in rows if row.line >= start] if layout.names else [], len(layout.names)
    if ragged := [row for row in body if any(row.cells[width:])]:
        raise TacmmError(*(ragged_row(row, layout, span(row.line)) for row in ragged[:MOST_REPORTED]))
    columns = [Column.of(row.cells[at] if at < len(row.cells) else "" for row in body) for at in range(width)]
    place = on_lines(reading.name, lambda: [row.line for row in body], lambda row: span(body[row].line))
    return tidy_table(reading, layout, columns, place)


def _with_failed_blank(row: TextRow) -> TextRow:
    return row._replace(cells=list(map(_blank_if_failed, row.cells)))


def _blank_if_failed(cell: str) -> str:
    return "" if cell.startswith(FAILED) else cell


def without_failed_cells(reading: Reading, table: InputTable, used: Collection[int]) -> InputTable:
    """Refuses a failed cell in a column that is used. In an attribute, it is a missing value."""
    failed = [index for index, column in enumerate(table.columns) if FAILED.encode() in column.texts.block]
    if not failed:
        return table
    columns, allowed = list(table.columns), missing_markers(reading)
    faults: dict[int, tuple[str, str]] = {}
    for index in failed:
        column, name = columns[index], table.layout.names[index]
        cells = column.texts.take(column.codes)
        rows = [row for row, cell in enumerate(cells) if cell.startswith(FAILED) and cell[1:] not in allowed]
        if index in used:
            faults = {row: _failure(cells[row], f"The `{name}`") for row in rows} | faults
        elif rows:
            message = f"The column `{name}` has {counted(len(rows), 'failed formula')}, read as missing."
            reading.diagnostics.append(warning("error-cell", message, _remedy(cells[rows[0]]), table.place(rows[0])))
        columns[index] = Column.of(
            cell[1:] if cell[:1] == FAILED and cell[1:] in allowed else _blank_if_failed(cell) for cell in cells
        )
    if faults:
        shown = [error("error-cell", *faults[row], table.place(row)) for row in sorted(faults)[:MOST_REPORTED]]
        raise TacmmError(*shown, *too_many(len(faults), reading.whole_file))
    return replace(table, columns=columns)


def _failure(cell: str, subject: str) -> tuple[str, str]:
    """Returns the message and the hint for a failed cell."""
    what = f"the error `{cell[1:]}`" if cell[1:] else "a formula with no stored value"
    return f"{subject} of this row is {what}.", _remedy(cell)


def _remedy(cell: str) -> str:
    if cell[1:]:
        return "Mend the formula, or type the value in its place."
    return "Open the workbook in a spreadsheet program and save it again, which stores the values."
