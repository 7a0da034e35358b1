"""A table's cells, before it is known which column plays which part."""

import importlib
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from tacmm_lang.common.escapes import printable
from tacmm_lang.data_requests import DataRequest, Purpose
from tacmm_lang.network.columns import Column
from tacmm_lang.readers.detection import format_of
from tacmm_lang.readers.mail.finding import is_mail
from tacmm_lang.readers.reading import Reading
from tacmm_lang.semantics.context import shown
from tacmm_lang.syntax.tokens import quoted
from tacmm_lang.values.dates import are_dates

_TABLE_MODULES = {"csv": "text", "tsv": "text", "xlsx": "xlsx", "parquet": "parquet"}
_SAMPLE_SIZE = 2000
_MOST_OF = 0.9


@dataclass(frozen=True, eq=False)
class TableColumn:
    title: str
    number: int
    """From 1."""
    is_named: bool
    cells: Column

    @property
    def spelled(self) -> str:
        """How an option names it."""
        return quoted(self.title) if self.is_named and printable(self.title) == self.title else str(self.number)

    @property
    def mention(self) -> str:
        """How a comment names it."""
        return f"`{self.title}`" if self.is_named else f"column {self.number}"

    @cached_property
    def words(self) -> tuple[str, ...]:
        """Its header in lower case: `SenderAddress` and `sender_address` both give two words."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.title)
        return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.lower())) if self.is_named else ()

    @cached_property
    def values(self) -> frozenset[str]:
        """The different texts of the cells that are not blank."""
        return frozenset(self.cells.compact().texts) - {""}

    @cached_property
    def filled(self) -> int:
        return int(np.count_nonzero(~self.cells.empty()))

    @cached_property
    def sample(self) -> list[str]:
        """Cells that are not blank, spread evenly over the rows."""
        rows = np.flatnonzero(~self.cells.empty())
        return self.cells.texts.take(self.cells.codes[rows[:: len(rows) // _SAMPLE_SIZE + 1]])

    @property
    def is_unique(self) -> bool:
        return len(self.values) == self.filled > 0

    @cached_property
    def holds_dates(self) -> bool:
        return are_dates(self.sample)

    def mostly(self, pattern: str, share: float = _MOST_OF) -> bool:
        """Whether at least this share of the sample matches a pattern as a whole."""
        compiled = re.compile(pattern, re.IGNORECASE | re.DOTALL)
        return bool(self.sample) and sum(map(bool, map(compiled.fullmatch, self.sample))) >= share * len(self.sample)


@dataclass(frozen=True)
class RawTable:
    columns: tuple[TableColumn, ...]
    has_header: bool
    sheet: str | None

    @property
    def titles(self) -> list[str]:
        return [each.title for each in self.columns]

    @property
    def row_count(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0


def raw_table(path: Path, purpose: Purpose) -> RawTable | None:
    """Reads a file as a plain table. Returns None for a matrix, for mail and for a network format.

    Raises TacmmError if the file is faulty.
    """
    reading = Reading(DataRequest(purpose, path, (), shown(path)))
    if path.is_dir() or is_mail(reading):
        return None
    module = _TABLE_MODULES.get(format_of(reading))
    if module is None:
        return None
    table = importlib.import_module(f"tacmm_lang.readers.formats.{module}").table(reading)
    if table.layout.shape != "table":
        return None
    header = table.layout.header
    columns = [
        TableColumn(title, index + 1, bool(header and header.count(title) == 1), cells)
        for index, (title, cells) in enumerate(zip(table.layout.names, table.columns, strict=True))
    ]
    return RawTable(tuple(columns), header is not None, reading.findings.get("sheet"))
