"""Spells out chosen edges of a layer, each with the time, place and columns of its record."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network import Labels, Records
from tacmm_lang.network.texts import Integers
from tacmm_lang.network.times import Times
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import SpeltOnDemand, TextColumn
from tacmm_lang.semantics import plan

_TELLING_NAMES = ("subject", "title", "topic", "message", "text", "description")
_TECHNICAL_NAMES = ("field", "message_id", "folder")
_ROWS_SAMPLED = 40


@dataclass(frozen=True)
class SpeltEdge:
    """One edge of a record. Its fields are the keys of the JSON output."""

    layer: str
    source: str
    target: str
    time: str | None
    """In ISO form, on the layer's clock."""
    weight: float
    file: str | None
    line: int | None
    attributes: dict[str, str | float | None]

    @property
    def place(self) -> str:
        """Its file and line, as `mail.csv:12`. Empty for an edge that came from no file."""
        return f"{self.file}:{self.line}" if self.line else self.file or ""


@dataclass(frozen=True, eq=False)
class LayerEdges:
    """The records of one layer, with the names that it takes to spell them."""

    layer: str
    rows: Records
    labels: Labels
    time_columns: tuple[str, ...]

    @staticmethod
    def of(evaluator: Evaluator, layer: plan.Layer) -> "LayerEdges":
        found = evaluator.layer(layer)
        return LayerEdges(layer.name, found.records, evaluator.labels, found.time_columns)

    @property
    def times(self) -> Times | None:
        """The times, if there are any that may be shown."""
        return self.rows.times if self.rows.times and not self.rows.times.fault else None

    @cached_property
    def telling_columns(self) -> list[str]:
        """The columns that say more than the time and the ends do."""
        count = len(self.rows.sources)
        sample = self.rows.chosen(np.unique(np.linspace(0, count - 1, min(count, _ROWS_SAMPLED)).astype(np.intp)))
        shown_as_time = self.time_columns if self.times else ()
        names = (name for name in self.rows.attributes if name not in shown_as_time)
        return [name for name in names if not _repeats_an_end(sample, name, self.labels)]

    @property
    def topic(self) -> str | None:
        """The column that best says what a record is about: its subject, or else the first that tells something."""
        names = [name for name in self.telling_columns if name not in _TECHNICAL_NAMES]
        telling = [name for wanted in _TELLING_NAMES for name in names if name.lower() == wanted]
        return next(iter(telling or names), None)

    @cached_property
    def records_with_loops(self) -> Integers:
        """The records that their sender also got."""
        return np.unique(self.record_numbers(np.flatnonzero(self.rows.sources == self.rows.targets)))

    def record_numbers(self, which: Integers) -> Integers:
        return which if self.rows.records is None else self.rows.records[which]

    def own_columns(self, which: Integers) -> dict[str, NDArray[Any] | TextColumn]:
        """The source, target, time, weight, file and line of some rows."""
        rows = self.rows
        return {
            "source": TextColumn(rows.sources[which], self.labels),
            "target": TextColumn(rows.targets[which], self.labels),
            "time": iso_column(self.times.rows(which)) if self.times else TextColumn(np.full(len(which), -1), []),
            "weight": rows.weights[which],
            **self.places(which),
        }

    def places(self, which: Integers) -> dict[str, NDArray[Any] | TextColumn]:
        """The file and the line of some rows."""
        if self.rows.places is None:
            return {"file": TextColumn(np.full(len(which), -1), []), "line": np.full(len(which), np.nan)}
        names = self.rows.places.files
        files, lines = self.rows.places.locate(self.record_numbers(which))
        return {
            "file": TextColumn(np.where(names.lengths[files] > 0, files, -1), names),
            "line": lines if lines.all() else np.where(lines > 0, lines, np.nan),
        }

    def attribute(self, name: str, which: Integers) -> NDArray[Any] | TextColumn:
        """A column in some rows: numbers, unless they would lose something of how they are written, as `007` would."""
        if name not in self.rows.attributes:
            return np.full(len(which), np.nan)
        column = self.rows.attributes[name].rows(which)
        texts = TextColumn(column.codes, column.texts)
        if column.numbers is None or Cells(column.numbers, texts=texts.compact()).reads_as_text:
            return texts
        return column.numbers

    def at(self, which: Integers) -> list[SpeltEdge]:
        own = {name: plain_cells(each) for name, each in self.own_columns(which).items()}
        own["line"] = [line and int(line) for line in own["line"]]
        columns = {name: plain_cells(self.attribute(name, which)) for name in self.rows.attributes}
        attributes = [{name: cells[row] for name, cells in columns.items()} for row in range(len(which))]
        return [SpeltEdge(self.layer, *fields) for fields in zip(*own.values(), attributes, strict=True)]


def iso_column(times: Times) -> TextColumn:
    """Times in ISO form, on their own clock."""
    _, firsts, codes = np.unique(times.instants, return_index=True, return_inverse=True)
    texts = SpeltOnDemand(len(firsts), lambda which: [times.iso(row) or "" for row in firsts[which].tolist()])
    return TextColumn(np.where(times.missing, -1, codes), texts)


def plain_cells(column: NDArray[Any] | TextColumn) -> list[Any]:
    """A column as texts or numbers, with None for a missing one."""
    if isinstance(column, TextColumn):
        return column.spelt(slice(None))
    return [None if math.isnan(cell) else cell for cell in column.tolist()]


def free_name(name: str, taken: Sequence[str]) -> str:
    """What to call a record's column in a table that has these columns of its own."""
    return free_name(f"{name} (attribute)", taken) if name in taken else name


def _repeats_an_end(sample: Records, name: str, labels: Labels) -> bool:
    """Whether a column of text names each row's source, or each row's target, as a list of all recipients does."""
    column = sample.attributes[name]
    filled = np.flatnonzero(column.codes >= 0)
    if column.values is not None or not len(filled) or name.lower() in _TELLING_NAMES:
        return False
    cells = [cell.casefold() for cell in column.texts.take(column.codes[filled])]

    def spellings(end: int) -> Iterator[list[str]]:
        yield labels.take((sample.sources, sample.targets)[end][filled])
        if sample.ids:
            yield [sample.ids[end].text(row) or "" for row in filled.tolist()]

    return any(all(map(_names, cells, ends)) for end in (0, 1) for ends in spellings(end))


def _names(cell: str, label: str) -> bool:
    return re.search(rf"(?:^|[,;|<\[\"'])\s*{re.escape(label.casefold())}\s*(?:$|[,;|>\]\"'])", cell) is not None
