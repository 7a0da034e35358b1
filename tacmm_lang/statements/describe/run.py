"""Counts the nodes, edges and parts of each layer, and what each pair of layers shares."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import combinations

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.distributed import extreme_weights, is_remote, loop_count
from tacmm_lang.measures.layer_shapes import components, overlaps
from tacmm_lang.network import Layer
from tacmm_lang.network.dataset import Ledger
from tacmm_lang.network.times import first_and_last, stray_times, to_the_minute
from tacmm_lang.runtime.table_columns import Columns, columns_of
from tacmm_lang.statements.base import Detected, Json, Output, Run, with_nulls
from tacmm_lang.statements.describe import Describe
from tacmm_lang.views import Facts, Gap, Grid, GridColumn, Line, Note, Phrase, Room, Shape, Title, numbers

_LEAST_PAIRS_SHOWN = 100


@dataclass(frozen=True)
class LayerFacts:
    layer: str
    nodes: int
    edges: int
    direction: str
    least_weight: float
    largest_weight: float
    components: int | None = None
    """These three are not known for a distributed layer."""
    strong_components: int | None = None
    largest_component: int | None = None
    loops: int = 0
    """How many of its `edges` go from a node to itself."""


@dataclass(frozen=True)
class Overlap:
    first: str
    second: str
    shared_nodes: int
    jaccard: float


@dataclass(frozen=True)
class TimeSpan:
    """The first and last time of a layer, strays apart, and the number of edges that are strays or have no time."""

    layer: str
    first: str
    last: str
    zone: str
    strays: int
    missing: int


@dataclass(frozen=True, eq=False)
class DescribeOutput(Output):
    node_count: int
    layers: tuple[LayerFacts, ...]
    overlaps: tuple[Overlap, ...]
    multi_jaccard: float | None
    attributes: Mapping[str, str]
    """Each node attribute, with `number` or `text`."""
    files: Detected
    times: tuple[TimeSpan, ...]
    ledgers: tuple[tuple[str, Ledger], ...] = ()

    def table(self) -> Columns:
        return columns_of(self.layers, LayerFacts)

    def entry(self) -> Json:
        return {
            "nodes": self.node_count,
            "layers": with_nulls(list(map(asdict, self.layers))),
            "overlaps": with_nulls(list(map(vars, self.overlaps))),
            "multi_jaccard": with_nulls(self.multi_jaccard),
            "attributes": dict(self.attributes),
            "files": [{"file": file, "detected": dict(detected)} for file, detected in self.files],
            "times": list(map(asdict, self.times)),
            "ledgers": [{"file": file, **asdict(ledger), "left_out": ledger.counts()} for file, ledger in self.ledgers],
        }

    def view(self, room: Room) -> Iterator[Shape]:
        yield Title(f"{counted(self.node_count, 'node')} in {counted(len(self.layers), 'layer')}")
        if self.layers:
            yield _layer_grid(self.layers)
            yield Note("Parts: groups that no link joins, and the nodes in the largest.")
            if any(layer.components is None for layer in self.layers):
                yield Note("Parts and shared edges are not counted for a distributed layer.")
        if self.times:
            yield Gap()
            yield from _time_view(self.times)
        if self.overlaps and self.multi_jaccard is not None:
            yield Gap()
            yield from _overlap_view(self.overlaps, max(room.usual, _LEAST_PAIRS_SHOWN))
            yield Note(f"MultiJaccard of all the layers: {numbers.coefficient(self.multi_jaccard)}")
        if self.attributes:
            attributes = ", ".join(f"{name} ({kind})" for name, kind in self.attributes.items())
            yield Gap()
            yield Line([Phrase("Node attributes: ", "strong"), Phrase(attributes)])
        for file, detected in self.files:
            yield Gap()
            yield Facts(f"How {file} was read", detected)


def describe(statement: Describe, run: Run) -> DescribeOutput:
    evaluator = run.evaluator
    layers = {each.name: evaluator.layer(each) for each in statement.layers}
    pairs, multi_jaccard = _overlaps(layers) if len(layers) > 1 else ((), None)
    return DescribeOutput(
        len(evaluator.labels),
        tuple(_facts(name, layer) for name, layer in layers.items()),
        pairs,
        multi_jaccard,
        {name: "text" if each.numbers is None else "number" for name, each in evaluator.multiplex.attributes.items()},
        run.files,
        tuple(span for name, layer in layers.items() if (span := _time_span(name, layer))),
        evaluator.multiplex.ledgers,
    )


def _overlaps(layers: Mapping[str, Layer]) -> tuple[tuple[Overlap, ...], float]:
    """What each pair of layers shares, and the mean of their Jaccard coefficients."""
    if any(map(is_remote, layers.values())):
        return tuple(
            Overlap(one, other, int(np.count_nonzero(layers[one].present & layers[other].present)), math.nan)
            for one, other in combinations(layers, 2)
        ), math.nan
    found = overlaps([layer.matrix for layer in layers.values()])
    shared, jaccard = found.shared_nodes.tolist(), found.jaccard.tolist()
    pairs = combinations(enumerate(layers), 2)
    return tuple(
        Overlap(one, other, shared[a][b], jaccard[a][b]) for (a, one), (b, other) in pairs
    ), found.multi_jaccard


def _time_span(name: str, layer: Layer) -> TimeSpan | None:
    times = None if is_remote(layer) else layer.times
    if times is None or times.fault or times.missing.all():
        return None
    is_stray = stray_times(times)
    first, last = first_and_last(times, ~times.missing & ~is_stray)
    # An undirected edge has a row for each way, and counts once.
    rows = layer.edges
    counts = slice(None) if layer.directed else rows.sources <= rows.targets
    return TimeSpan(name, first, last, times.zone, int(is_stray[counts].sum()), int(times.missing[counts].sum()))


def _time_view(spans: Sequence[TimeSpan]) -> Iterator[Shape]:
    columns = [
        GridColumn("layer", [span.layer for span in spans]),
        GridColumn("from", [to_the_minute(span.first) for span in spans]),
        GridColumn("to", [to_the_minute(span.last) for span in spans]),
        GridColumn("clock", [span.zone for span in spans]),
    ]
    if any(span.missing for span in spans):
        columns.append(GridColumn.of_numbers("no time", [span.missing for span in spans]))
    if has_strays := any(span.strays for span in spans):
        columns.append(GridColumn.of_numbers("strays", [span.strays for span in spans]))
    yield Grid(columns)
    if has_strays:
        yield Note(
            "Strays: edges dated far from all the others, which may be wrong. They count unless you filter them out."
        )


def _facts(name: str, layer: Layer) -> LayerFacts:
    if is_remote(layer):
        return _facts_without_parts(name, layer, *extreme_weights(layer))
    weights, parts = layer.matrix.data, components(layer.matrix)
    facts = _facts_without_parts(name, layer, weights.min(initial=math.inf), weights.max(initial=0))
    return replace(facts, components=parts.weak, strong_components=parts.strong, largest_component=parts.largest_weak)


def _facts_without_parts(name: str, layer: Layer, least: float, largest: float) -> LayerFacts:
    weights = (float(least), float(largest)) if layer.edge_count else (math.nan, math.nan)
    direction = "directed" if layer.directed else "undirected"
    return LayerFacts(name, int(layer.present.sum()), layer.edge_count, direction, *weights, loops=loop_count(layer))


def _layer_grid(layers: Sequence[LayerFacts]) -> Grid:
    def weights(layer: LayerFacts) -> str:
        ends = dict.fromkeys(f"{weight:.6g}" for weight in (layer.least_weight, layer.largest_weight))
        return " to ".join(ends) if layer.edges else numbers.MISSING

    def known(count: int | None) -> float:
        return math.nan if count is None else count

    columns = [
        GridColumn("layer", [layer.layer for layer in layers]),
        GridColumn.of_numbers("nodes", [layer.nodes for layer in layers]),
        GridColumn.of_numbers("pairs", [layer.edges for layer in layers]),
        GridColumn("direction", [layer.direction for layer in layers]),
        GridColumn("weights", list(map(weights, layers))),
        GridColumn.of_numbers("parts", [known(layer.components) for layer in layers]),
        GridColumn.of_numbers("largest", [known(layer.largest_component) for layer in layers]),
    ]
    if any(layer.loops for layer in layers):
        columns.insert(3, GridColumn.of_numbers("loops", [layer.loops for layer in layers]))
    return Grid(columns)


def _overlap_view(overlaps: Sequence[Overlap], most: int) -> Iterator[Shape]:
    """Every pair of layers, or if there are too many, those that are most alike."""
    pairs = overlaps
    if len(overlaps) > most:
        pairs = sorted(overlaps, key=lambda pair: -pair.jaccard if pair.jaccard > 0 else 0)[:most]
    columns = [
        GridColumn("layer", [pair.first for pair in pairs]),
        GridColumn("and", [pair.second for pair in pairs]),
        GridColumn.of_numbers("shared nodes", [pair.shared_nodes for pair in pairs]),
        GridColumn.of_coefficients("Jaccard of edges", [pair.jaccard for pair in pairs]),
    ]
    yield Grid(columns, keys=2)
    if len(overlaps) > most:
        yield Note(f"These are the most alike of {len(overlaps):,} pairs. `--format json` has them all.")
