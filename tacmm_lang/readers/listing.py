"""What every format is read into: the file's own cells, before any rule is applied."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tacmm_lang.data_requests import as_tuple
from tacmm_lang.diagnostics import Fix, TacmmError, error
from tacmm_lang.network.columns import Codes, Column
from tacmm_lang.network.merging import Rule, Weights
from tacmm_lang.network.texts import Integers, Mask, Texts
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.tables.places import Place as Place
from tacmm_lang.readers.tables.places import chosen_place
from tacmm_lang.readers.tables.rows import MOST_REPORTED, too_many

MOST_LAYERS = 1000
PREFIX_OPTIONS = ("source_prefix", "target_prefix")


@dataclass(frozen=True)
class EdgeList:
    """The edges of a file. Each column has a cell for each edge."""

    sources: Column
    targets: Column
    place: Place
    weights: Column | Weights | None = None
    layers: Column | None = None
    layer_names: Sequence[str] = ()
    """The order of the layers, also of those with no row. Others follow as they first appear."""
    both_ways: Mask | None = None
    attributes: Mapping[str, Column] = field(default_factory=dict)
    duplicates: Rule = "sum"
    time: Column | None = None
    time_columns: tuple[str, ...] = ()
    """The attributes that `time` was taken from."""
    records: Codes | None = None
    """The record of each edge, if a record may give several edges or none."""
    record_place: Place | None = None
    """Where each of those records is."""
    weights_are_checked: bool = False
    """The rules for weights have been applied, as they are to each of several files."""
    record_count: int | None = None
    """How many records `records` counts from, those that gave no edge among them."""
    record_ids: Column | None = None
    """What the `record` option joins by. With it, a blank target only stands for a row that has no recipient."""
    may_be_undirected: bool = False
    """They are rows of text, and nothing in them says that an edge goes one way."""

    def count_records(self) -> int:
        return len(self.sources) if self.record_count is None else self.record_count

    def rows(self, which: Integers) -> "EdgeList":
        """Keeps some of the edges. Their records stay as they are numbered."""
        weights = self.weights
        return replace(
            self,
            sources=self.sources.rows(which),
            targets=self.targets.rows(which),
            place=chosen_place(self.place, which),
            weights=weights.rows(which) if isinstance(weights, Column) else None if weights is None else weights[which],
            layers=None if self.layers is None else self.layers.rows(which),
            both_ways=None if self.both_ways is None else self.both_ways[which],
            attributes={name: column.rows(which) for name, column in self.attributes.items()},
            time=None if self.time is None else self.time.rows(which),
            records=which.astype(np.int32, copy=False) if self.records is None else self.records[which],
            record_place=self.record_place or self.place,
            record_count=self.count_records(),
            record_ids=None if self.record_ids is None else self.record_ids.rows(which),
        )


@dataclass(frozen=True)
class NodeList:
    ids: Column
    place: Place
    labels: Column | None = None
    attributes: Mapping[str, Column] = field(default_factory=dict)
    merge_names: Column | None = None
    """Ids that share one of these are one node."""


@dataclass(frozen=True)
class Listing:
    edges: EdgeList | None = None
    nodes: NodeList | None = None
    usual_decimal: str = "."
    """The decimal mark that goes with the file's separator, for numbers that could have either."""
    has_addresses: bool = False
    """The ends are mail addresses, in lower case."""


def prefixed(labels: Column, prefix: str) -> Column:
    """Puts the prefix before each label that is not empty."""
    if not prefix:
        return labels
    return Column(labels.codes, Texts.of(label and prefix + label for label in labels.texts))


def joined_cells(columns: Sequence[Column]) -> Column | None:
    """Joins the filled cells of each row with a space, as for a first and a last name. None if there is no column."""
    if len(columns) < 2:
        return columns[0] if columns else None
    rows = zip(*(column.texts.take(column.codes) for column in columns), strict=True)
    return Column.of(" ".join(filter(None, cells)) for cells in rows)


def require_filled(reading: Reading, columns: Mapping[str, Column], place: Place) -> None:
    """Refuses the rows that have an empty cell in one of these columns, which are named by their roles."""
    empty = {role: column.empty() for role, column in columns.items()}
    rows = np.flatnonzero(np.logical_or.reduce(list(empty.values())))
    faults = []
    for row in rows[:MOST_REPORTED].tolist():
        role = next(role for role in columns if empty[role][row])
        hint, fixes = "Fill it in, or delete the row.", []
        if role in ("source", "target") and reading.format in ("csv", "tsv", "xlsx", "parquet", "concordance"):
            fixes = [Fix.of(missing=tuple(dict.fromkeys(["", *as_tuple(reading.options.get("missing"))])))]
            hint += f" If it means no one, add {fixes[0]}."
        if role == "target":
            hint += " A node with no edges belongs in a node file: `nodes from FILE`."
        faults.append(error("empty-cell", f"The {role} of this row is empty.", hint, place(row)).offering(*fixes))
    if faults:
        raise TacmmError(*faults, *too_many(len(rows), reading.whole_file))
