"""Writes CSV and TSV that a spreadsheet can open safely."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Final

import numpy as np

from tacmm_lang.common.escapes import looks_like_formula, printable
from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, note, warning
from tacmm_lang.interpreter.results import Results
from tacmm_lang.runtime.table_columns import Column, Columns

_ROWS_AT_ONCE = 50_000
_ALTERED_NUMBER = re.compile(r"0\d+|\d{16,}|\d+\.\d*0|\d+[eE]\d+")
_HINT = "Write `to FILE.xlsx` for a spreadsheet: there every label stays exactly as it is."


def write_delimited(table: Columns, path: Path, separator: str) -> list[Diagnostic]:
    """Writes a table, and returns remarks on the texts that a spreadsheet would misread."""
    texts = _texts(table)
    with path.open("wb") as file:
        # Without the mark Excel takes the file for the local code page.
        file.write(b"" if all(map(str.isascii, texts)) else codecs.BOM_UTF8)
        file.writelines(piece.encode() for piece in _pieces(table, separator))
    return [*_formula_warning(texts), *_number_note(texts)]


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
    return list(_formula_warning([text for table in tables for text in _texts(table)]))


def _pieces(table: Columns, separator: str) -> Iterator[str]:
    yield _lines([_cells(list(table))], separator)
    for start in range(0, len(next(iter(table.values()))), _ROWS_AT_ONCE):
        columns = [_cells(column[start : start + _ROWS_AT_ONCE]) for column in table.values()]
        yield _lines(list(zip(*columns, strict=True)), separator)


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


def _texts(table: Columns) -> list[str]:
    columns = [column for column in table.values() if not isinstance(column, np.ndarray)]
    return [*table, *(text for column in columns for text in column if text)]


def _formula_warning(texts: Sequence[str]) -> Iterator[Diagnostic]:
    if guarded := list(filter(looks_like_formula, texts)):
        message = (
            f"A spreadsheet would run {counted(len(guarded), 'cell')} as a formula, such as `{guarded[0]}`. "
            "Each was written with an apostrophe in front."
        )
        yield warning("formula-guarded", message, _HINT)


def _number_note(texts: Sequence[str]) -> Iterator[Diagnostic]:
    if example := next(filter(_ALTERED_NUMBER.fullmatch, texts), None):
        message = f"This file holds the text `{example}`, which a spreadsheet would take for a number and alter."
        yield note("text-like-number", message, _HINT)
