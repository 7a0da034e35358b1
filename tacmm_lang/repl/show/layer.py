"""What `:show` says about a layer."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.distributed import is_remote
from tacmm_lang.interpreter.results import Results
from tacmm_lang.interpreter.session import Session
from tacmm_lang.network import Labels, Layer
from tacmm_lang.network.merging import sources_of
from tacmm_lang.network.times import stray_times, time_span
from tacmm_lang.repl.show.records import latest_records
from tacmm_lang.syntax import ast
from tacmm_lang.views import Facts, Gap, Grid, GridColumn, Shape, Title

_MOST_ROWS = 5
_LONGEST_DEFINITION = 300


def layer_view(name: str, session: Session, results: Results) -> Iterator[Shape]:
    """Shows a layer's size and definition, its busiest nodes, its heaviest edges and its latest records."""
    layer, labels = results.layers[name], results.labels
    assert labels is not None
    yield Facts(f"Layer {name}", list(_facts(name, layer, labels, session)))
    if layer.edge_count and not is_remote(layer):
        yield from (Gap(), Title("Heaviest edges"), _heaviest_edges(layer, labels))
        yield from latest_records({name: layer}, labels)


def _facts(name: str, layer: Layer, labels: Labels, session: Session) -> Iterator[tuple[str, str]]:
    for each in session.state.declarations:
        if isinstance(each, ast.FileData | ast.DerivedLayer) and each.name and each.name.name == name:
            yield "declared", " ".join(each.written.split())[:_LONGEST_DEFINITION]
    edges = counted(layer.edge_count, "directed edge" if layer.directed else "undirected edge")
    yield "size", f"{counted(int(layer.present.sum()), 'node')}, {edges}"
    if layer.attribute_names:
        yield "columns", listed(layer.attribute_names, most=20)
    if not layer.edge_count or is_remote(layer):
        return
    if (times := layer.times) and not times.missing.all():
        yield "time", times.fault.message if times.fault else time_span(times, ~times.missing & ~stray_times(times))
    ways = {"most weight out": 1, "most weight in": 0} if layer.directed else {"most weight": 1}
    for topic, axis in ways.items():
        totals = np.asarray(layer.matrix.sum(axis=axis))
        busiest = _largest(totals)
        pairs = zip(labels.take(busiest), totals[busiest], strict=True)
        yield topic, ", ".join(f"{label} ({total:,.6g})" for label, total in pairs if total)


def _heaviest_edges(layer: Layer, labels: Labels) -> Grid:
    sources, targets, weights = sources_of(layer.matrix), layer.matrix.indices, layer.matrix.data
    # An undirected edge is stored both ways, and listed once.
    listed_once = np.arange(len(weights)) if layer.directed else np.flatnonzero(sources <= targets)
    rows = listed_once[_largest(weights[listed_once])]
    first, second = ("from", "to") if layer.directed else ("between", "and")
    ends = [GridColumn(first, labels.take(sources[rows])), GridColumn(second, labels.take(targets[rows]))]
    return Grid([*ends, GridColumn.of_numbers("weight", weights[rows].tolist())], keys=2)


def _largest(values: NDArray[np.float64]) -> NDArray[np.intp]:
    """Returns the indices of the few largest values, the earlier first among equals, without sorting them all."""
    count = min(_MOST_ROWS, len(values))
    candidates = np.flatnonzero(values >= np.partition(values, -count)[-count])
    return candidates[np.argsort(-values[candidates], kind="stable")[:count]]
