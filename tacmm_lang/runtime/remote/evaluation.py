"""An evaluator that leaves the edges of distributed layers on the workers."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from tacmm_lang import solver
from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError, error
from tacmm_lang.distributed import edges_near, is_remote
from tacmm_lang.distributed.cluster import Cluster, Task
from tacmm_lang.distributed.grid import BlockGrid
from tacmm_lang.distributed.layer import BlockLayer, ReadLayer, as_remote
from tacmm_lang.distributed.moving import blocks_of_layer
from tacmm_lang.distributed.stand_in import way_out
from tacmm_lang.measures.signature import Graph, Measured, summed
from tacmm_lang.network import Layer, flatten
from tacmm_lang.network.layer import summed as sum_of_layers
from tacmm_lang.runtime.derived import pair_by_pair
from tacmm_lang.runtime.evaluation import Evaluator, Result
from tacmm_lang.runtime.remote.filtering import filtered_remotely
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.remote import refusals_of, tested_against
from tacmm_lang.workers.client import ClusterError

Made = tuple[Layer | BlockLayer, list[Diagnostic]]
"""A layer, and what the user should know about it."""


class RemoteEvaluator(Evaluator):
    """Takes over whatever touches a distributed layer. All such layers share one grid, so their blocks line up."""

    @cached_property
    def _read_layers(self) -> dict[str, ReadLayer]:
        layers: dict[str, object] = dict(self.multiplex.layers)
        return {name: layer for name, layer in layers.items() if isinstance(layer, ReadLayer)}

    @cached_property
    def cluster(self) -> Cluster:
        return next(iter(self._read_layers.values())).cluster

    @cached_property
    def grid(self) -> BlockGrid:
        rows = max(layer.weight_in_rows * (1 + layer.rules.has_undirected_rows) for layer in self._read_layers.values())
        return BlockGrid.fitting(len(self.labels), rows, self.cluster.sizes.block, self.cluster.sizes.threads)

    # Failures

    @cached_property
    def _failures(self) -> dict[str, TacmmError]:
        """The errors that are remembered.

        By the key of the work that failed in this run. A fault of the cluster itself is under the empty key.
        """
        return {}

    def remembered(self, of: plan.Plan, compute: Callable[[], Result], topic: str = "") -> Result:
        """Work that has failed is not begun again for each statement that needs it, as it may take hours."""

        def once() -> Result:
            if failure := self._failures.get("") or self._failures.get(of.key):
                raise failure
            try:
                return compute()
            except TacmmError as problem:
                failure = TacmmError(*(replace(each, span=each.span or of.span) for each in problem.diagnostics))
                self._failures["" if isinstance(problem, ClusterError) else of.key] = failure
                raise failure from problem

        return super().remembered(of, once, topic)

    # Layers

    def layer(self, layer: plan.Layer) -> Layer:
        subject = f"`{layer.name}`"
        match layer:
            case plan.StoredLayer() if layer.name in self._read_layers:
                return self._made(layer, partial(self._read_layers[layer.name].in_blocks, self.grid, subject))
            case plan.SummedLayer() if self._any_remote(layer.mix.layers):
                return self._made(layer, partial(self._summed, layer.mix, subject, with_records=True))
            case plan.FilteredLayer() if self._any_remote([layer.base, *tested_against(layer.condition)]):
                self._require_possible(layer)
                return self._made(layer, partial(filtered_remotely, self, layer))
            case plan.TurnedLayer() | plan.AdjustedLayer() if self._any_remote(layer.inputs):
                return self._made(layer, partial(self._pair_by_pair, layer, subject))
            case _ if layer.inputs:
                self._require_possible(layer)
        return super().layer(layer)

    def links(self, mix: plan.LayerMix) -> solver.Links:
        return self._flat(mix).links if self._any_remote(mix.layers) else super().links(mix)

    def blocks(self, layer: plan.Layer, *, with_records: bool) -> Sequence[Task]:
        """A layer's blocks on the workers. One that is in memory is sent there."""
        found = self.layer(layer)
        if is_remote(found):
            return as_remote(found).blocks
        return blocks_of_layer(self.cluster, self.grid, found, with_records=with_records)

    def _any_remote(self, layers: Sequence[plan.Layer]) -> bool:
        return any(is_remote(self.layer(each)) for each in layers)

    def _require_possible(self, subject: plan.Plan) -> None:
        """Validation could not know whether a filtered layer would stay on the workers."""
        if refused := list(refusals_of(subject, lambda layer: is_remote(self.layer(layer)))):
            raise TacmmError(*refused)

    def _made(self, of: plan.Plan, make: Callable[[], Made]) -> Layer:
        layer, remarks = self.remembered(of, make, f"in {self.grid.stripe_count} stripes")
        place = of.condition.span if isinstance(of, plan.FilteredLayer) else of.span
        for remark in remarks:
            self.report(remark if _is_still_right(remark, of, place) else replace(remark, span=place))
        return cast(Layer, layer)

    def _flat(self, mix: plan.LayerMix) -> BlockLayer:
        if mix.sole_layer:
            return as_remote(self.layer(mix.sole_layer))
        return as_remote(self._made(mix, partial(self._summed, mix, f"`{mix.text}`", with_records=False)))

    def _summed(self, mix: plan.LayerMix, subject: str, *, with_records: bool) -> Made:
        weights, add = [weight for weight, _ in mix.terms], _sum_of_records if with_records else _sum_of_matrices
        with self.cluster.job():
            terms = zip(*(self.blocks(each, with_records=with_records) for each in mix.layers), strict=True)
            blocks = [self.cluster.submit(add, weights, *each) for each in terms]
            return BlockLayer(self.cluster, self.grid, blocks, subject), []

    def _pair_by_pair(self, layer: plan.TurnedLayer | plan.AdjustedLayer, subject: str) -> Made:
        with self.cluster.job():
            blocks = [
                self.cluster.submit(pair_by_pair, layer, each) for each in self.blocks(layer.base, with_records=True)
            ]
            return BlockLayer(self.cluster, self.grid, blocks, subject), []

    # Rings and measures

    def _solve(self, ring: plan.Ring) -> solver.Solution:
        try:
            return super()._solve(ring)
        except solver.UnprovedRingError:
            remote = next(each for each in plan.layers_of(*ring.cycle.word) if is_remote(self.layer(each)))
            raise TacmmError(_unproved(ring, remote)) from None

    def measured(self, measure: plan.Measure) -> Measured:
        if not self._any_remote([layer for mix in measure.mixes for layer in mix.layers]):
            return super().measured(measure)
        self._require_possible(measure)
        self.require_nodes(measure)
        return self.remembered(measure, lambda: _degrees(self._flat(measure.mixes[0]), measure.name))

    def measure_inputs(self, measure: plan.Measure, for_node: int | None = None) -> tuple[list[Graph], dict[str, Any]]:
        """To explain a degree, one node's edges are enough."""
        mix = measure.mixes[0]
        if for_node is None or not self._any_remote(mix.layers):
            return super().measure_inputs(measure)

        def graph(name: str, layer: Layer) -> Graph:
            return Graph(name, edges_near(layer, [for_node]), layer.directed)

        terms = tuple((weight, graph(layer.name, self.layer(layer))) for weight, layer in mix.terms)
        matrix = flatten([(weight, each.matrix) for weight, each in terms])
        return [Graph(mix.text, matrix, any(each.directed for _, each in terms), () if mix.sole_layer else terms)], {}


def _is_still_right(remark: Diagnostic, about: plan.Plan, place: Span) -> bool:
    """Whether a remembered remark points at a data file, or into the input that now defines its layer."""
    return remark.span is not None and (isinstance(about, plan.StoredLayer) or remark.span.file == place.file)


def _sum_of_records(weights: Sequence[float], *blocks: Layer) -> Layer:
    if not all(block.is_listed for block in blocks):
        # Terms that share an object get shared record numbers, and whether they do depends on what Dask has moved.
        blocks = tuple(map(deepcopy, blocks))
        return replace(sum_of_layers(list(zip(weights, blocks, strict=True))), summands=None)
    return sum_of_layers(list(zip(weights, blocks, strict=True)))


def _sum_of_matrices(weights: Sequence[float], *blocks: Layer) -> Layer:
    matrix = flatten([(weight, block.matrix) for weight, block in zip(weights, blocks, strict=True)])
    return Layer(matrix, any(block.directed for block in blocks))


def _degrees(layer: BlockLayer, name: str) -> Measured:
    inward = name.startswith("in")
    if name.endswith("degree"):
        return Measured(layer.indegrees if inward else layer.outdegrees, 0.0)
    return summed(layer.links.multiply(np.ones(layer.links.shape[0]), transposed=inward))


def _unproved(ring: plan.Ring, remote: plan.Layer) -> Diagnostic:
    message = (
        f"It could not be proved that `{ring.name}` has one clear ranking. Parts of the network may be equally strong "
        "or nearly so, or no path may lead back; settling that needs all the edges in memory."
    )
    other_ring = "Use `G` in place of an `A` or a `P`, or give the ring `with tau = 0.01`."
    if ring.rankings[0] == ring.name:
        other_ring = "`pagerank` with a damping below 1 always has one answer."
    return error("unproved-ring", message, f"{other_ring} {way_out(remote.text)}", ring.span)
