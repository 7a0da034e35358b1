"""What a scenario asks of a data file, and the little that validation needs to know about the answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from tacmm_lang.diagnostics import Span

OptionValue = str | int | bool | tuple[str | int, ...]
Purpose = Literal["layer", "layers", "nodes"]
AttributeKind = Literal["number", "text", "unknown"]


@dataclass(frozen=True)
class InputOption:
    """One `with` option. A `column` is a name or a 1-based number; a `flag` may be written without `= true`."""

    kind: Literal["column", "flag", "text", "choice", "zone"]
    summary: str
    purposes: tuple[Purpose, ...] = ("layer", "layers")
    choices: tuple[str, ...] = ()
    takes_set: bool = False
    """It may be several values in braces, which become a tuple."""


_ANY: tuple[Purpose, ...] = ("layer", "layers", "nodes")
_FORMATS = ("csv", "tsv", "xlsx", "parquet", "matrix", "comune", "muxviz", "mpx", "pajek", "dl", "graphml", "gexf",
            "gml", "mtx", "sif", "konect", "cyjs", "nodelink", "gdf", "mail")  # fmt: skip

INPUT_OPTIONS: Mapping[str, InputOption] = {
    "source": InputOption("column", "the column where an edge starts"),
    "target": InputOption("column", "the column where an edge ends, or several in braces", takes_set=True),
    "split": InputOption("text", "what parts the targets in a cell that lists several"),
    "addresses": InputOption("flag", "the ends are mail addresses, and a target cell may list several"),
    "missing": InputOption("text", "the cells that mean no one, or no value", _ANY, takes_set=True),
    "time": InputOption("column", "the column of times, or a date and a time in braces", takes_set=True),
    "dates": InputOption("choice", "which comes first in a date like 3/4/2024", _ANY, ("day-first", "month-first")),
    "timezone": InputOption("zone", "the clock of the times, such as America/Chicago", _ANY),
    "source_prefix": InputOption("text", "what to put before each source, to keep two kinds of node apart"),
    "target_prefix": InputOption("text", "what to put before each target, to keep two kinds of node apart"),
    "weight": InputOption("column", "the column or attribute that holds the weight"),
    "layer": InputOption("column", "the column or attribute that says which layer an edge is in"),
    "name": InputOption("text", "which layer of a many-layer file to take", ("layer",)),
    "directed": InputOption("flag", "edges go one way, whatever the file says"),
    "undirected": InputOption("flag", "every edge goes both ways"),
    "unweighted": InputOption("flag", "every edge has weight 1"),
    "header": InputOption("flag", "whether the first row names the columns", _ANY),
    "separator": InputOption("text", "the character between columns", _ANY),
    "decimal": InputOption("choice", "the decimal mark of numbers", _ANY, (".", ",")),
    "encoding": InputOption("text", "the text encoding of the file", _ANY),
    "sheet": InputOption("column", "the sheet of a workbook, by name or number", _ANY),
    "format": InputOption("choice", "the file's format", _ANY, _FORMATS),
    "duplicates": InputOption("choice", "how repeated rows merge", choices=("sum", "max", "mean", "once")),
    "loops": InputOption("choice", "what to do with an edge from a node to itself", choices=("keep", "drop")),
    "negative": InputOption("choice", "what to do with a negative weight", choices=("error", "drop", "abs", "only")),
    "distributed": InputOption("flag", "keep the layer on Dask workers, for data larger than memory", ("layer",)),
    "id": InputOption("column", "the column that holds the ids used in the edge files", ("nodes",)),
    "label": InputOption("column", "the column of names to show in place of the ids", ("nodes",)),
    "merge": InputOption("column", "the column whose value makes one node of several ids", ("nodes",)),
}


@dataclass(frozen=True)
class DataRequest:
    """One `layer`, `layers` or `nodes ... from` statement, with its options already checked against INPUT_OPTIONS."""

    purpose: Purpose
    path: Path
    """Absolute, or `-` for standard input."""
    options: tuple[tuple[str, OptionValue], ...] = ()
    shown_path: str = field(default="", compare=False)
    """How messages spell the path."""
    span: Span | None = field(default=None, compare=False)
    """The path in the scenario, for messages that concern the statement and not a line of the file."""


@dataclass(frozen=True)
class Outline:
    """The names in a file."""

    layers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Each layer in the file's order, with its edge attributes. A `layer` request has exactly one."""
    node_attributes: Mapping[str, AttributeKind] = field(default_factory=dict)
    timed: bool | None = None
    """Whether the edges have times. None where only the whole file can tell."""
    time_is_named: bool = False
    """The `time` option chose them."""
