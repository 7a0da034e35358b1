"""What a scenario asks of a data file, and the little that validation needs to know about the answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Literal, TypedDict, TypeVar, cast, get_args, get_origin

from tacmm_lang.diagnostics import OptionValue as OptionValue
from tacmm_lang.diagnostics import Span

Purpose = Literal["layer", "layers", "nodes"]
AttributeKind = Literal["number", "text", "unknown"]
LeftOut = Literal["copies", "drafts", "damaged", "no_recipient", "skipped", "other_layers", "weight_0", "loops"]
"""Why a record gave no edge."""
ColumnName = str | int
"""A column's header, or its number from 1."""
ColumnNames = ColumnName | tuple[ColumnName, ...]
Feature = Literal["attributes", "ids", "columns", "node table", "header", "separator", "sheets", "mail"]
"""What some formats have and others lack."""

FormatName = Literal["csv", "tsv", "xlsx", "parquet", "matrix", "comune", "muxviz", "mpx", "pajek", "dl", "graphml",
                     "gexf", "gml", "mtx", "sif", "konect", "cyjs", "nodelink", "gdf", "mail",
                     "concordance"]  # fmt: skip
DateReading = Literal["day-first", "month-first", "spreadsheet", "apple", "unix"]
Duplicates = Literal["sum", "max", "mean", "once", "min"]


@dataclass(frozen=True)
class InputOption:
    """One `with` option. A `flag` may be written without `= true`."""

    kind: Literal["column", "flag", "text", "choice", "zone"]
    summary: str
    purposes: tuple[Purpose, ...] = ("layer", "layers")
    needs: Feature | None = None
    """What a format must have for the option to mean anything."""
    distributable: bool = True
    """Workers can apply it to each piece of a file by itself."""
    choices: tuple[str, ...] = ()
    """This and the next two follow from the option's type."""
    takes_set: bool = False
    takes_false: bool = False


_ANY: tuple[Purpose, ...] = ("layer", "layers", "nodes")
_NODES: tuple[Purpose, ...] = ("nodes",)


class Options(TypedDict, total=False):
    """The options of a data statement. Validation, help, completion and the manual all read this declaration."""

    source: Annotated[ColumnName, InputOption("column", "the column where an edge starts", needs="columns")]
    target: Annotated[
        ColumnNames, InputOption("column", "the column where an edge ends, or several in braces", needs="columns")
    ]
    split: Annotated[str, InputOption("text", "what parts the targets in a cell that lists several", needs="ids")]
    addresses: Annotated[
        bool, InputOption("flag", "the ends are mail addresses, and a target cell may list several", needs="ids")
    ]
    phones: Annotated[
        str,
        InputOption("text", 'the ends are telephone numbers, dialled from this country, such as "GB"', needs="columns"),
    ]
    missing: Annotated[
        str | tuple[str, ...], InputOption("text", "the cells that mean no one, or no value", _ANY, needs="ids")
    ]
    record: Annotated[
        ColumnName | Literal[False],
        InputOption(
            "column",
            "the column whose value makes one record of several rows, or false",
            needs="columns",
            distributable=False,
        ),
    ]
    direction: Annotated[
        ColumnName | Literal[False],
        InputOption("column", "the column that says whether a row is incoming or outgoing, or false", needs="columns"),
    ]
    owner: Annotated[
        str,
        InputOption("text", "whose phone or account this is, if the log names only the other party", needs="columns"),
    ]
    drafts: Annotated[bool, InputOption("flag", "keep the drafts of a mailbox", needs="mail")]
    replies: Annotated[bool, InputOption("flag", "a message goes to the sender of the one it answers", needs="mail")]
    time: Annotated[
        ColumnNames, InputOption("column", "the column of times, or a date and a time in braces", needs="attributes")
    ]
    dates: Annotated[
        DateReading, InputOption("choice", "which comes first in a date like 3/4/2024, or what a number counts", _ANY)
    ]
    timezone: Annotated[str, InputOption("zone", "the clock of the times, such as America/Chicago", _ANY)]
    source_prefix: Annotated[
        str, InputOption("text", "what to put before each source, to keep two kinds of node apart", needs="columns")
    ]
    target_prefix: Annotated[
        str, InputOption("text", "what to put before each target, to keep two kinds of node apart", needs="columns")
    ]
    weight: Annotated[
        ColumnName, InputOption("column", "the column or attribute that holds the weight", needs="attributes")
    ]
    layer: Annotated[
        ColumnName,
        InputOption("column", "the column or attribute that says which layer an edge is in", needs="attributes"),
    ]
    name: Annotated[str, InputOption("text", "which layer of a many-layer file to take", ("layer",))]
    directed: Annotated[bool, InputOption("flag", "edges go one way, whatever the file says")]
    undirected: Annotated[bool, InputOption("flag", "every edge goes both ways")]
    unweighted: Annotated[bool, InputOption("flag", "every edge has weight 1")]
    header: Annotated[bool, InputOption("flag", "whether the first row names the columns", _ANY, needs="header")]
    separator: Annotated[str, InputOption("text", "the character between columns", _ANY, needs="separator")]
    decimal: Annotated[Literal[".", ","], InputOption("choice", "the decimal mark of numbers", _ANY)]
    encoding: Annotated[str, InputOption("text", "the text encoding of the file", _ANY)]
    sheet: Annotated[
        ColumnName, InputOption("column", "the sheet of a workbook, by name or number", _ANY, needs="sheets")
    ]
    format: Annotated[FormatName, InputOption("choice", "the file's format", _ANY)]
    duplicates: Annotated[Duplicates, InputOption("choice", "how repeated rows merge")]
    loops: Annotated[Literal["keep", "drop"], InputOption("choice", "what to do with an edge from a node to itself")]
    negative: Annotated[
        Literal["error", "drop", "abs", "only"], InputOption("choice", "what to do with a negative weight")
    ]
    distributed: Annotated[
        bool, InputOption("flag", "keep the layer on Dask workers, for data larger than memory", ("layer",))
    ]
    id: Annotated[
        ColumnName,
        InputOption("column", "the column that holds the ids used in the edge files", _NODES, needs="node table"),
    ]
    label: Annotated[
        ColumnNames,
        InputOption(
            "column", "the column of names to show in place of the ids, or several", _NODES, needs="attributes"
        ),
    ]
    merge: Annotated[
        ColumnNames,
        InputOption(
            "column", "the column whose value makes one node of several ids, or several", _NODES, needs="node table"
        ),
    ]


def _declared(annotation: object) -> InputOption:
    """Completes an option's declaration with what its type says."""
    kind, option = get_args(annotation)
    members = get_args(kind)
    return replace(
        cast(InputOption, option),
        choices=members if get_origin(kind) is Literal else (),
        takes_set=any(get_origin(each) is tuple for each in members),
        takes_false=Literal[False] in members,
    )


INPUT_OPTIONS: Mapping[str, InputOption] = {name: _declared(each) for name, each in Options.__annotations__.items()}
COLUMN_OPTIONS = [name for name, each in INPUT_OPTIONS.items() if each.kind == "column" and each.needs != "sheets"]
"""The options that name columns of a table."""

T = TypeVar("T", int, str, str | int)


def as_tuple(value: T | tuple[T, ...] | None) -> tuple[T, ...]:
    """The values of an option that takes one or several."""
    return value if isinstance(value, tuple) else () if value is None else (value,)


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

    @property
    def given(self) -> Options:
        """The options by name, in a new dictionary."""
        return cast(Options, dict(self.options))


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
