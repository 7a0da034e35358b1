"""A table as a load with no options reads it, with what all its cells show about each column."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from tacmm_lang.common.escapes import printable
from tacmm_lang.data_requests import ColumnName, DataRequest, FormatName, Options, Purpose
from tacmm_lang.diagnostics import Diagnostic, TacmmError
from tacmm_lang.network.columns import Column
from tacmm_lang.readers.building.tables import without_failed_cells
from tacmm_lang.readers.dispatch import table_of
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.schema import Schema, infer
from tacmm_lang.readers.tables import names
from tacmm_lang.readers.tables.looks import Kind, kind_of
from tacmm_lang.semantics.context import shown

_LEAST_SHARED = 0.3


@dataclass(frozen=True, eq=False)
class TableColumn:
    title: str
    number: int
    """From 1."""
    is_named: bool
    cells: Column
    kind: Kind

    @property
    def reference(self) -> ColumnName:
        """How an option names it."""
        return self.title if self.is_named and printable(self.title) == self.title else self.number

    @property
    def mention(self) -> str:
        """How a comment names it."""
        return f"`{self.title}`" if self.is_named else f"column {self.number}"

    @property
    def words(self) -> list[str]:
        return names.words(self.title) if self.is_named else []

    @cached_property
    def values(self) -> frozenset[str]:
        """The different texts of the cells that are not blank."""
        return frozenset(self.cells.compact().texts) - {""}

    @cached_property
    def filled(self) -> int:
        return int(np.count_nonzero(~self.cells.empty()))

    @property
    def is_unique(self) -> bool:
        return len(self.values) == self.filled > 0


@dataclass(frozen=True)
class PlainTable:
    columns: tuple[TableColumn, ...]
    has_header: bool
    sheet: str | None
    schema: Schema | None
    """How it would be read as edges. None if it cannot be, or not until an option says how."""
    doubts: tuple[Diagnostic, ...]
    """What a load would say of its layout and its schema."""

    @property
    def titles(self) -> list[str]:
        return [each.title for each in self.columns]

    @property
    def row_count(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    @property
    def ends(self) -> list[TableColumn]:
        """The source, and then all the columns of recipients."""
        return [self.columns[each] for each in (*self.schema.ends, *self.schema.copies)] if self.schema else []

    @property
    def names_its_ends(self) -> bool:
        return self.has_header and bool(names.end_names(self.titles))

    @property
    def ends_share_nodes(self) -> bool:
        """Whether the same names turn up at both ends. Under a header, numbers that overlap may be measurements."""
        if not self.ends:
            return False
        source, target = self.ends[:2]
        if source.kind == target.kind == "addresses" and not source.is_unique:
            return True
        are_named_alike = not set(source.words).isdisjoint(target.words)
        if self.has_header and len(self.columns) > 3 and source.kind == "numbers" and not are_named_alike:
            return False
        shared = len(source.values & target.values)
        return shared > 0 and shared >= _LEAST_SHARED * min(len(source.values), len(target.values)) * self.has_header

    @property
    def has_addresses(self) -> bool:
        return any(each.kind == "addresses" for each in self.ends[:2])

    @property
    def is_sent(self) -> bool:
        """Whether the rows are messages, calls or payments, which leaves no doubt about their direction."""
        is_from_someone = self.schema and self.schema.is_sent and {"from", "origin"}.isdisjoint(self.ends[0].words)
        return self.has_addresses or len(self.ends) > 2 or bool(is_from_someone)


def plain_table(path: Path, purpose: Purpose) -> tuple[PlainTable | None, FormatName]:
    """Reads a file as a list, and tells its format. There is no table for a matrix, mail or a network format.

    Raises TacmmError if the file is faulty.
    """
    reading = Reading(DataRequest(purpose, path, (), shown(path)))
    table = table_of(reading)
    if table is None or table.layout.shape != "table":
        return None, "muxviz" if table and table.layout.shape == "extended" else reading.format or "mail"
    if reading.sheet:
        table = without_failed_cells(reading, table, ())
    layout, schema = table.layout, None
    # With several columns that could be the weight, the ends are still known.
    for options in (Options(), Options(unweighted=True)) if purpose != "nodes" else ():
        with suppress(TacmmError):
            schema = schema or infer(layout, options, purpose)
    header = layout.header or ()
    columns = tuple(
        TableColumn(title, index + 1, header.count(title) == 1, cells, kind_of(layout.sample_of(index)))
        for index, (title, cells) in enumerate(zip(layout.names, table.columns, strict=True))
    )
    doubts = (*reading.diagnostics, *(schema.doubts if schema else ()))
    return PlainTable(columns, layout.header is not None, reading.sheet, schema, doubts), reading.format or "csv"
