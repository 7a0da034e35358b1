"""PageRank on one blend of all the layers: functional PageRank, and MultiRank, which also weighs the layers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.common.progress import task
from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, note, warning
from tacmm_lang.measures.layer_shapes import has_an_edge
from tacmm_lang.measures.shares import Inflow, edges_at, largest_shares, main_neighbours
from tacmm_lang.measures.signature import Answer, Graph, Measured, Question
from tacmm_lang.measures.walks.solving import TOLERANCE, Scores, pagerank
from tacmm_lang.measures.walks.supra import Supra, row_maxima, with_weights
from tacmm_lang.solver.factors import Vector
from tacmm_lang.solver.solution import NO_IDEA

MOST_ROUNDS = 500
_SETTLED = 1e-12
"""MultiRank stops when no layer's influence changes by more than this share."""
_ROUNDS_COMPARED = 12
_LAYERS_NAMED = 8


class _Pairs:
    """The pairs that any of the layers links, and which pair each of the layers' edges is."""

    def __init__(self, layers: Sequence[Graph]) -> None:
        size = layers[0].matrix.shape[0]
        edges = [layer.matrix.tocoo() for layer in layers]
        keys = np.concatenate([each.row.astype(np.int64) * size + each.col for each in edges])
        distinct, self._pair_of_edge = np.unique(keys, return_inverse=True)
        starts = np.searchsorted(distinct, np.arange(size + 1) * size)
        self.layer_counts = csr_array(
            (np.bincount(self._pair_of_edge).astype(np.float64), distinct % size, starts), shape=(size, size)
        )
        """For each pair, how many layers link it."""
        self._edge_counts = [each.nnz for each in edges]
        # Only ratios within a row count, so each row is scaled by its heaviest edge and no sum can overflow.
        heaviest = np.maximum.reduce([row_maxima(layer.matrix) for layer in layers])
        self._weights = np.concatenate([each.data / heaviest[each.row] for each in edges])

    def blend(self, influence: Vector) -> csr_array:
        """The sum of the layers, each times its influence, up to a factor for each row."""
        weights = np.repeat(influence, self._edge_counts) * self._weights
        return with_weights(self.layer_counts, np.bincount(self._pair_of_edge, weights).astype(np.float64))


def functional_pagerank(layers: Sequence[Graph], q: float, damping: float) -> Measured:
    """PageRank where a pair that k layers link has the weight q ^ (k - 1) (Iacovacci et al. 2016)."""
    blend = _by_layer_count(layers, q)
    return pagerank(Supra([blend]), damping, _jumps(layers, blend)).measured()


def _by_layer_count(layers: Sequence[Graph], q: float) -> csr_array:
    """The weights q ^ (k - 1), up to a factor for each row that keeps them from overflowing."""
    counts = _Pairs(layers).layer_counts
    if not q:
        counts.data[counts.data > 1] = 0
        counts.eliminate_zeros()
        return counts
    # The heaviest pair of a row is in the most layers if q is above 1, and else in the fewest.
    direction = 1 if q > 1 else -1
    signed = csr_array((direction * counts.data, counts.indices, counts.indptr), shape=counts.shape)
    heaviest = direction * np.repeat(row_maxima(signed), np.diff(counts.indptr))
    return with_weights(counts, np.asarray(float(q) ** (counts.data - heaviest), dtype=np.float64))


def _jumps(layers: Sequence[Graph], blend: csr_array) -> Vector:
    """1 for each node that has an edge in the blend."""
    linked = has_an_edge(blend)
    if not linked.any():
        names = listed([f"`{layer.name}`" for layer in layers])
        hint = "Check the layers' conditions. With `q = 0`, only pairs that are in exactly one layer count."
        raise TacmmError(error("nothing-to-walk", f"No edge of {names} is left to walk along.", hint))
    return linked.astype(np.float64)


def multirank(layers: Sequence[Graph], gamma: float, s: float, a: float, damping: float) -> Measured:
    """PageRank on a blend of the layers, each of which weighs by the scores of its nodes (Rahmede et al. 2017)."""
    pairs = _Pairs(layers)
    jumps = _jumps(layers, pairs.layer_counts)
    weighing = _LayerWeighing(layers, gamma, s, a)
    history = [np.full(len(layers), 1 / len(layers))]
    with task("Weighing the layers") as advance:
        while True:
            scores = pagerank(Supra([pairs.blend(history[-1])]), damping, jumps)
            history.append(weighing.influence(scores.values))
            advance(1)
            if len(history) > MOST_ROUNDS or _repeats(history):
                break
    # A relative error in the influences changes each step of the walk by at most twice as much.
    drift = 4 * _distance_to_limit(history) / (1 - damping)
    remarks = [_influence_note(history[-2])]
    if drift > TOLERANCE:
        following = pagerank(Supra([pairs.blend(history[-1])]), damping, jumps)
        remarks.append(_unsettled(scores, following, len(history) - 1))
    errors = scores.errors + min(drift, NO_IDEA) * scores.values
    return replace(scores, errors=errors).measured(*remarks, influence=history[-2])


class _LayerWeighing:
    """MultiRank's formula for the layers' influence, taken in logarithms so that no power overflows."""

    def __init__(self, layers: Sequence[Graph], gamma: float, s: float, a: float) -> None:
        self._gamma, self._s, self._a, self._count = gamma, s, a, len(layers)
        self._layers: dict[int, tuple[float, NDArray[np.intp], Vector]] = {}
        """For each layer with an edge: log of its total weight, its targets, and their shares of that weight."""
        for number, matrix in enumerate(layer.matrix for layer in layers):
            if matrix.nnz:
                heaviest = matrix.data.max()
                strengths = np.bincount(matrix.indices, matrix.data / heaviest)
                targets, total = np.flatnonzero(strengths), strengths.sum()
                self._layers[number] = np.log(heaviest) + np.log(total), targets, strengths[targets] / total

    def influence(self, scores: Vector) -> Vector:
        """The influence of each layer, summing to 1. A layer with no edge has none."""
        logs = np.full(self._count, -np.inf)
        for number, (log_total, targets, shares) in self._layers.items():
            log_mean = scipy.special.logsumexp(self._s * self._gamma * np.log(scores[targets]), b=shares)
            logs[number] = self._a * log_total + self._s * log_mean
        influence: Vector = np.exp(logs - logs.max())
        influence /= influence.sum()
        return influence


def _change(before: Vector, after: Vector) -> float:
    """The largest change of an influence, as a share of it."""
    larger = np.maximum(before, after)
    return float((np.abs(after - before)[larger > 0] / larger[larger > 0]).max())


def _repeats(history: Sequence[Vector]) -> bool:
    """Whether the influences have settled, or go round in a short cycle that is not dying away."""
    latest, last_change = history[-1], _change(history[-2], history[-1])
    earlier = history[-_ROUNDS_COMPARED:-2]
    return last_change <= _SETTLED or any(_change(each, latest) <= 1e-6 * last_change for each in earlier)


def _distance_to_limit(history: Sequence[Vector]) -> float:
    """Estimate how far the influences last used are from their limit, from how fast their changes shrink."""
    last_change = _change(history[-2], history[-1])
    rounds = min(len(history) - 2, _ROUNDS_COMPARED)
    if not rounds or not last_change:
        return last_change
    rate = (last_change / _change(history[-2 - rounds], history[-1 - rounds])) ** (1 / rounds)
    return float(last_change / (1 - rate)) if rate < 1 else NO_IDEA


def _influence_note(influence: Vector) -> Diagnostic:
    strongest = np.argsort(-influence.astype(np.float32), kind="stable")[:_LAYERS_NAMED].tolist()
    parts = [f"`{{layers[{number}]}}` {influence[number]:.3g}" for number in strongest]
    message = f"In `{{measure}}` the layers' influence, which sums to 1, is: {listed(parts, total=len(influence))}."
    return note("layer-influence", message, "`explain` shows what each layer gives to one node.")


def _unsettled(scores: Scores, following: Scores, rounds: int) -> Diagnostic:
    change = np.abs(following.values - scores.values).sum()
    message = (
        f"`{{measure}}` did not settle: after {rounds} rounds its scores, which sum to 1, still change by "
        f"{change:.2g} in all from one round to the next. These are the scores of the last round."
    )
    return warning("unsettled-measure", message, "Do not rely on this order. A `gamma` nearer 0 settles more easily.")


def explain_functional_pagerank(question: Question) -> Answer:
    """Give each layer's share. What comes through a pair is split equally among the layers that link it."""
    blend = _by_layer_count(question.layers, question.settings["q"])
    sources = [edges_at(layer.matrix, question.node, inward=True)[0] for layer in question.layers]
    return _explain_blend(question, blend, [(nodes, np.ones(len(nodes))) for nodes in sources])


def explain_multirank(question: Question) -> Answer:
    """Give each layer's share. What comes through a pair is split by the layers' weights times influence."""
    influence = question.measured.details["influence"]
    edges = [edges_at(layer.matrix, question.node, inward=True) for layer in question.layers]
    parts = [(nodes, factor * weights) for factor, (nodes, weights) in zip(influence, edges, strict=True)]
    return _explain_blend(question, _Pairs(question.layers).blend(influence), parts)


def _explain_blend(question: Question, blend: csr_array, parts: Sequence[tuple[NDArray[np.intp], Vector]]) -> Answer:
    """Shares out a blended score by layer.

    `parts` has, for each layer, the node's sources there and that layer's part in the weight of each pair.
    """
    values, node = question.measured.values, question.node
    if not values[node]:
        return Answer(reason="No edge that counts leads to it in any of these layers, and no jump lands on it.")
    gains, whole = np.zeros(len(values)), np.zeros(len(values))
    sources, chances = edges_at(Supra([blend]).walk_chances[0], node, inward=True)
    gains[sources] = question.settings["damping"] * chances * values[sources]
    for nodes, amounts in parts:
        whole[nodes] += amounts
    whole[whole == 0] = 1
    inflows = [
        Inflow(nodes, gains[nodes] * (amounts / whole[nodes]), "links", layer.name)
        for layer, (nodes, amounts) in zip(question.layers, parts, strict=True)
    ]
    by_layer = [Inflow.pooled(each.total, each.via, each.layer) for each in inflows]
    jumps = Inflow.pooled(values[node] - gains.sum(), "random jumps")
    return Answer(largest_shares(question, [*by_layer, jumps]), main_neighbours(question, inflows) or None)
