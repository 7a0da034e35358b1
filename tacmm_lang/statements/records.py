"""Spells out single edges of a layer, each with the time, place and attributes of its record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tacmm_lang.network import Attribute, EdgeRows, Labels
from tacmm_lang.network.texts import Integers
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.semantics import plan

_TELLING_NAMES = ("subject", "title", "topic", "message", "text", "description")


@dataclass(frozen=True)
class Record:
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
class Records:
    """Every edge of every record of one layer."""

    layer: str
    rows: EdgeRows
    labels: Labels
    time_columns: tuple[str, ...]

    @staticmethod
    def of(evaluator: Evaluator, layer: plan.Layer) -> "Records":
        found = evaluator.layer(layer)
        return Records(layer.name, found.record_rows(), evaluator.labels, found.time_columns)

    @property
    def topic(self) -> str | None:
        """The attribute that best says what a record is about: its subject, or else its first column."""
        names = [name for name in self.rows.attributes if name not in (*self.time_columns, "field", "message_id")]
        telling = [name for wanted in _TELLING_NAMES for name in names if name.lower() == wanted]
        return next(iter(telling or names), None)

    def at(self, which: Integers) -> list[Record]:
        rows = self.rows.chosen(which)
        count = len(which)
        times = [rows.times.iso(row) if rows.times and not rows.times.fault else None for row in range(count)]
        columns = {name: _cells(each) for name, each in rows.attributes.items()}
        attributes = [{name: cells[row] for name, cells in columns.items()} for row in range(count)]
        ends = self.labels.take(rows.sources), self.labels.take(rows.targets)
        fields = zip(*ends, times, rows.weights.tolist(), *_places(rows), attributes, strict=True)
        return [Record(self.layer, *each) for each in fields]


def _places(rows: EdgeRows) -> tuple[list[str | None], list[int | None]]:
    if rows.places is None:
        return [None] * len(rows.sources), [None] * len(rows.sources)
    files, lines = rows.places.locate(rows.record_numbers())
    return [file or None for file in rows.places.files.take(files)], [line or None for line in lines.tolist()]


def _cells(attribute: Attribute) -> Sequence[str | float | None]:
    """Numbers, unless they would lose something of how they are written, as `007` would."""
    cells = Cells(attribute.numbers, texts=TextColumn(attribute.codes, attribute.texts).compact())
    if cells.texts and cells.reads_as_text:
        return cells.texts.spelt(slice(None))
    return [None if math.isnan(value) else value for value in cells.values.tolist()]
