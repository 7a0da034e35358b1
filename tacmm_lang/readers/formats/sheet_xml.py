"""Prepares the sheets of an xlsx file for calamine, which hides failed formulas and reads a sheet as one rectangle.

A failed cell becomes a text that starts with `FAILED`. Where a few cells lie far from the rest, the empty rows and
columns between them are taken out.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from typing import NamedTuple

from tacmm_lang.readers.files.contents import damaged
from tacmm_lang.readers.files.limits import require_memory, require_unpackable
from tacmm_lang.readers.files.reading import Reading

FAILED = "\U000f0000"
"""A character for private use, which no label holds. Alone, it stands for a formula with no stored value."""
SMALL_RECTANGLE = 200_000

_BYTES_PER_CELL = 100
_WIDEST_GAP = 20
_CELL = re.compile(rb"<((?:\w+:)?)c\b([^<>]*)(?<!/)>(.*?)</\1c>", re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^<>]*(?<!/)>([^<]*)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c [^<>]*?\br=["']([A-Z]{1,6})(\d{1,10})["'][^<>]*(?<!/)>""")
_REFERENCE = re.compile(rb"""(\sr=["'])([A-Z]{0,6})(\d{1,10})(?=["'])""")
_FAR_REFERENCE = re.compile(rb""" r=["'](?:[A-Z]{2}|[A-Z]\d{5})""")


class Prepared(NamedTuple):
    content: bytes
    true_rows: list[int] | None = None
    """If empty rows were taken out of the sheets, the number that each remaining row had."""


def prepared(reading: Reading) -> Prepared:
    """Returns the workbook as calamine should see it. Most workbooks need no change."""
    if not reading.content.startswith(b"PK"):
        return Prepared(reading.content)
    try:
        with zipfile.ZipFile(io.BytesIO(reading.content)) as archive:
            size = sum(part.file_size for part in archive.infolist())
            require_unpackable(len(reading.content), size, reading.whole_file)
            names = [name for name in archive.namelist() if "worksheets/" in name and name.endswith(".xml")]
            original = {name: archive.read(name) for name in names}
            sheets, true_rows = _without_gaps(reading, {name: _failures_marked(xml) for name, xml in original.items()})
            return Prepared(reading.content if sheets == original else _zipped(archive, sheets), true_rows)
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError) as problem:
        raise damaged("workbook", problem, reading.whole_file) from None


def _zipped(archive: zipfile.ZipFile, sheets: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, sheets[name] if name in sheets else archive.read(name))
    return content.getvalue()


def _failures_marked(xml: bytes) -> bytes:
    if b't="e"' not in xml and b"t='e'" not in xml and not _FORMULA.search(xml):
        return xml
    return _CELL.sub(_marked_if_failed, xml)


def _marked_if_failed(cell: re.Match[bytes]) -> bytes:
    prefix, attributes, inside = cell.groups()
    kind, value = _TYPE.search(attributes), _VALUE.search(inside)
    text = value[1] if value else b""
    is_error = kind is not None and kind[1] == b"e"
    is_text = kind is not None and kind[1] in (b"str", b"inlineStr")
    is_stored = bool(text) or (is_text and re.search(rb"<(?:\w+:)?(v|is)\b", inside) is not None)
    if not is_error and (is_stored or not _FORMULA.search(inside)):
        return cell[0]
    marked = FAILED.encode() + text
    return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (prefix, _TYPE.sub(b"", attributes), prefix, marked, prefix, prefix)


def _without_gaps(reading: Reading, sheets: dict[str, bytes]) -> tuple[dict[str, bytes], list[int] | None]:
    """Takes wide gaps out of the sheets that are mostly empty, and refuses a sheet that still cannot fit."""
    if not any(map(_could_be_sparse, sheets.values())):
        return sheets, None
    filled = {name: _FILLED_CELL.findall(xml) for name, xml in sheets.items()}
    # Every sheet loses the same rows, as calamine does not tell which part of the file a sheet came from.
    new_rows = _renumbered({int(row) for cells in filled.values() for _, row in cells})
    squeezed = {}
    for name, cells in filled.items():
        new_columns = _renumbered({_column_number(letters) for letters in {letters for letters, _ in cells}})
        height, width = max((new_rows[int(row)] for _, row in cells), default=0), max(new_columns.values(), default=0)
        subject = f"A sheet of {height:,} rows by {width:,} columns"
        require_memory(height * width * _BYTES_PER_CELL, subject, reading.whole_file)
        squeezed[name] = _moved(sheets[name], new_rows, new_columns)
    true_rows = list(range(1, max(new_rows.values(), default=0) + 1))
    for old, new in new_rows.items():
        true_rows[new - 1] = old
    return squeezed, true_rows


def _could_be_sparse(xml: bytes) -> bool:
    """Whether the rectangle round the cells is large and mostly empty. The lowest row is written last."""
    if not _FAR_REFERENCE.search(xml):
        return False
    columns = set(re.findall(rb""" r=["']([A-Z]{1,6})\d""", xml))
    tail = xml[max(0, xml.rfind(b"sheetData>") - 2**20) :]
    height = max((int(row) for _, _, row in _REFERENCE.findall(tail)), default=0)
    area = height * max(map(_column_number, columns), default=0)
    return area > max(SMALL_RECTANGLE, 4 * xml.count(b"c>"))


def _renumbered(used: Iterable[int]) -> dict[int, int]:
    """Gives the used rows or columns new numbers, in which no gap is wider than `_WIDEST_GAP`."""
    numbers, last_old, last_new = {}, 0, 0
    for old in sorted(used):
        numbers[old] = last_new = last_new + max(1, min(old - last_old, _WIDEST_GAP))
        last_old = old
    return numbers


def _moved(xml: bytes, new_rows: dict[int, int], new_columns: dict[int, int]) -> bytes:
    """Rewrites the reference of each row and cell. One that holds nothing may land anywhere."""

    def moved(reference: re.Match[bytes]) -> bytes:
        start, letters, row = reference.groups()
        column = _column_letters(new_columns.get(_column_number(letters), 1)) if letters else b""
        return b"%b%b%d" % (start, column, new_rows.get(int(row), 1))

    return _REFERENCE.sub(moved, re.sub(rb"<(\w+:)?dimension\b[^<>]*/>", b"", xml, count=1))


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _column_letters(number: int) -> bytes:
    letters = b""
    while number:
        number, last = divmod(number - 1, 26)
        letters = bytes([ord("A") + last]) + letters
    return letters
