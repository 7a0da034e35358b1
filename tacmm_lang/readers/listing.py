"""What every format is read into: the file's own cells, before any rule is applied."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from tacmm_lang.diagnostics import Span
from tacmm_lang.network.columns import Column
from tacmm_lang.network.merging import Rule, Weights
from tacmm_lang.network.texts import Mask

Place = Callable[[int], Span]
"""Where a row is in its file. It may be slow: it is called only for a message."""


@dataclass(frozen=True)
class EdgeList:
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


@dataclass(frozen=True)
class NodeList:
    ids: Column
    place: Place
    labels: Column | None = None
    attributes: Mapping[str, Column] = field(default_factory=dict)


@dataclass(frozen=True)
class Listing:
    edges: EdgeList | None = None
    nodes: NodeList | None = None
    usual_decimal: str = "."
    """The decimal mark that goes with the file's separator, for numbers that could have either."""
