"""What `:show` says about a node."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.distributed import edges_near
from tacmm_lang.network import Labels, Layer
from tacmm_lang.repl.show.records import latest_records
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.semantics import plan
from tacmm_lang.views import Facts, Gap, Grid, GridColumn, Note, Shape, numbers

_MOST_NEIGHBOURS = 5


def node_view(
    node: int, scores: Mapping[str, plan.Value], layers: Mapping[str, Layer], evaluator: Evaluator
) -> Iterator[Shape]:
    """Shows a node's attributes, its ranks, its neighbours in each layer and its latest records."""
    labels, attributes = evaluator.labels, evaluator.multiplex.attributes
    values = [(name, each.texts[int(each.codes[node])]) for name, each in attributes.items() if each.codes[node] >= 0]
    yield Facts(f"Node {labels[node]}", values)
    if missing := [name for name, each in attributes.items() if each.codes[node] < 0]:
        yield Note(f"It has no value for {listed(missing)}.")
    if scores:
        yield from (Gap(), _ranks(node, scores, evaluator))
    present = {name: layer for name, layer in layers.items() if layer.present[node]}
    if present:
        entries = [entry for name, layer in present.items() for entry in _neighbours(node, name, layer, labels)]
        yield from (Gap(), Facts("Neighbours, by weight", entries))
    if absent := [name for name in layers if name not in present]:
        yield Note(f"It has no edge in {listed(absent, 'or')}.")
    yield from latest_records(present, labels, node)


def _ranks(node: int, scores: Mapping[str, plan.Value], evaluator: Evaluator) -> Grid:
    values, texts, ranks = [], [], []
    for score in scores.values():
        cells = evaluator.nodes.numbers(score)
        value, positions = float(cells.values[node]), cells.positions()
        values.append(value)
        texts.append(numbers.number(value))
        if np.isnan(value):
            ranks.append(numbers.MISSING)
            continue
        rank = f"{positions[node]:,.0f} of {np.count_nonzero(~np.isnan(positions)):,}"
        tied = int(np.count_nonzero(positions == positions[node])) - 1
        ranks.append(f"{rank}, tied with {counted(tied, 'other')}" if tied else rank)
    return Grid([GridColumn("score", list(scores)), GridColumn("value", texts, values), GridColumn("rank", ranks)])


def _neighbours(node: int, name: str, layer: Layer, labels: Labels) -> Iterator[tuple[str, str]]:
    """Lists the heaviest edges of a node in one layer, for each direction."""
    matrix = edges_near(layer, [node])
    ways = {"with": matrix[[node], :]}
    if layer.directed:
        ways = {"to": matrix[[node], :], "from": csr_array(matrix[:, [node]].T)}
    for way, edges in ways.items():
        heaviest = np.lexsort((edges.indices, -edges.data))[:_MOST_NEIGHBOURS]
        pairs = zip(labels.take(edges.indices[heaviest]), edges.data[heaviest], strict=True)
        if edges.nnz:
            yield f"{name}, {way}", listed([f"{label} ({weight:,.6g})" for label, weight in pairs], total=edges.nnz)
