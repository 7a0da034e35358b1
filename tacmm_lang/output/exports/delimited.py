"""Writes CSV and TSV that a spreadsheet can open safely."""

import codecs
import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Final

import numpy as np

from tacmm_lang.common.escapes import looks_like_formula, printable
from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, note, warning
from tacmm_lang.interpreter.results import Results
from tacmm_lang.runtime.table_columns import Column, Columns, in_pieces

_ALTERED_NUMBER = re.compile(r"0\d+|\d{16,}|\d+\.\d*0|\d+[eE]\d+")
_LONGEST_EXAMPLE = 60
_HINT = "Write `to FILE.xlsx` for a spreadsheet: there every label stays exactly as it is."


def write_delimited(table: Columns, path: Path, separator: str) -> list[Diagnostic]:
    """Writes a table, and returns remarks on the texts that a spreadsheet would misread."""
    survey = _TextSurvey([table])
    with path.open("wb") as file:
        # Without the mark Excel takes the file for the local code page.
        file.write(b"" if survey.is_ascii else codecs.BOM_UTF8)
        file.writelines(piece.encode() for piece in _pieces(table, separator))
    return [*survey.formula_warning(), *survey.number_note()]


def print_csv(results: Results, stream: IO[bytes]) -> list[Diagnostic]:
    """Prints each table, with an empty line between two. An `expect` shows only in the exit status."""
    tables = [output.table() for output in results.outputs if output.kind != "expect"]
    on_screen = stream.isatty()
    for number, table in enumerate(tables):
        if number:
            stream.write(b"\n")
        for piece in _pieces(table, ","):
            if on_screen:
                piece = "\n".join(map(printable, piece.split("\n")))
            stream.write(piece.encode())
    return list(_TextSurvey(tables).formula_warning())


def _pieces(table: Columns, separator: str) -> Iterator[str]:
    yield _lines([_cells(list(table))], separator)
    for piece in in_pieces(table):
        yield _lines(list(zip(*map(_cells, piece.values()), strict=True)), separator)


def _lines(rows: Sequence[Sequence[object]], separator: str, quote_texts: bool = False) -> str:
    written = io.StringIO()
    quoting: Final = csv.QUOTE_NONNUMERIC if quote_texts else csv.QUOTE_MINIMAL
    csv.writer(written, delimiter=separator, lineterminator="\n", quoting=quoting).writerows(rows)
    text = written.getvalue()
    # A spreadsheet also starts a cell after these, where the label could go on with a formula.
    if not quote_texts and any(mark in text for mark in {"\r", ";", "\t"} - {separator}):
        return _lines(rows, separator, quote_texts=True)
    return text


def _cells(column: Column) -> Sequence[object]:
    """Prepares a column: formulas are guarded, missing numbers are empty, and whole numbers lose their `.0`."""
    if not isinstance(column, np.ndarray):
        return [f"'{text}" if text and looks_like_formula(text) else text for text in column]
    if column.dtype.kind != "f":
        return list(column.tolist())
    return list(map(_number_cell, column.tolist()))


def _number_cell(number: float) -> float | None:
    if math.isnan(number):
        return None
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


class _TextSurvey:
    """Looks through the texts of some tables for those that a spreadsheet would misread."""

    def __init__(self, tables: Iterable[Columns]) -> None:
        self.is_ascii = True
        self._formula_count = 0
        self._formula: str | None = None
        self._number: str | None = None
        for table in tables:
            self._look_at(table)
            for piece in in_pieces(table):
                for cells in piece.values():
                    if not isinstance(cells, np.ndarray):
                        self._look_at(cells)

    def _look_at(self, cells: Iterable[str | None]) -> None:
        counts = Counter(filter(None, cells))
        formulas = list(filter(looks_like_formula, counts))
        self.is_ascii &= all(map(str.isascii, counts))
        self._formula_count += sum(counts[text] for text in formulas)
        self._formula = self._formula or next(iter(formulas), None)
        self._number = self._number or next(filter(_ALTERED_NUMBER.fullmatch, counts), None)

    def formula_warning(self) -> Iterator[Diagnostic]:
        if self._formula:
            example = (
                self._formula if len(self._formula) <= _LONGEST_EXAMPLE else f"{self._formula[:_LONGEST_EXAMPLE]}..."
            )
            message = (
                f"A spreadsheet would run {counted(self._formula_count, 'cell')} as a formula, such as `{example}`. "
                "Each was written with an apostrophe in front."
            )
            yield warning("formula-guarded", message, _HINT)

    def number_note(self) -> Iterator[Diagnostic]:
        if self._number:
            message = (
                f"This file holds the text `{self._number}`, which a spreadsheet would take for a number and alter."
            )
            yield note("text-like-number", message, _HINT)
