"""What every format is read into: the file's own cells, before any rule is applied."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from tacmm_lang.network.columns import Codes, Column
from tacmm_lang.network.merging import Rule, Weights
from tacmm_lang.network.texts import Mask
from tacmm_lang.readers.places import Place as Place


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
