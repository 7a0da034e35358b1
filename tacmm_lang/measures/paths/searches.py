"""Prepares a layer for the loops in `loops`, and runs one of them from every node."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, note, warning
from tacmm_lang.measures.paths.loops import HELPERS
from tacmm_lang.measures.signature import EPSILON, SUMMING_ERROR, Graph
from tacmm_lang.solver.factors import Vector
from tacmm_lang.workers.compiling import Loop, runnable
from tacmm_lang.workers.threads import run_lanes

Nodes = NDArray[np.uint32]

STEPS_IN_A_PIECE = 20_000_000
"""Progress is shown, and an interrupt is heeded, after about this many steps."""
STEPS_IN_A_LANE = 1_000_000
_MOST_LANES = 16
_WIDEST_SPAN = 1e290
"""The largest ratio of two lengths for which no sum of lengths can overflow."""


@dataclass(frozen=True, eq=False)
class Roads:
    """A layer's edges, as the loops read them."""

    starts: Nodes
    ends: Nodes
    lengths: Vector | None
    """None where hops are counted. Else the true lengths are these times 2 ^ `exponent`."""
    exponent: int = 0

    @staticmethod
    def of(matrix: csr_array, distance: str | None, name: str) -> "Roads":
        """The edges of the layer `name`, with lengths as the setting `distance` asks."""
        starts, ends = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        if distance in (None, "hops") or not matrix.nnz:
            return Roads(starts, ends, None)
        least, most = float(matrix.data.min()), float(matrix.data.max())
        if most / least > _WIDEST_SPAN:
            message = f"The weights of `{name}` run from {least:.3g} to {most:.3g}, too far apart to add up as lengths."
            hint = "Leave out the extreme edges with `where`, or use `distance = hops`."
            raise TacmmError(error("weights-too-unequal", message, hint))
        exponent = math.frexp(least)[1]
        weights = np.ldexp(matrix.data, -exponent)
        if distance == "weight":
            return Roads(starts, ends, weights, exponent)
        return Roads(starts, ends, 1 / weights, -exponent)

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @property
    def sources(self) -> Nodes:
        """The nodes from which a search gets anywhere."""
        return np.flatnonzero(np.diff(self.starts)).astype(np.uint32)

    @property
    def rounding(self) -> float:
        """The share by which rounding can change a sum that has a term for each source, or each edge of a path."""
        return max(SUMMING_ERROR, EPSILON * len(self.sources))

    @property
    def steps(self) -> int:
        """At most about this many steps search from every node."""
        sources = len(self.sources)
        return sources * (sources + len(self.ends)) * (1 if self.lengths is None else 3)

    @property
    def lane_count(self) -> int:
        """The sources are dealt into this many lanes. It depends on the data alone, and so does the order of sums."""
        return min(_MOST_LANES, 1 + self.steps // STEPS_IN_A_LANE)

    def unvisited_hops(self) -> NDArray[np.int32]:
        return np.full(self.size, -1, dtype=np.int32)

    def node_list(self) -> Nodes:
        return np.empty(self.size + 1, dtype=np.uint32)

    def heap(self) -> tuple[Vector, Nodes]:
        return np.empty(len(self.ends) + 1), np.empty(len(self.ends) + 1, dtype=np.uint32)


def search_everywhere(description: str, roads: Roads, loop: Loop, arguments: Callable[[int], Sequence[object]]) -> None:
    """Run `loop` from every source. `arguments(lane)` makes what that lane passes to it after `starts` and `ends`."""
    run, sources, lanes = runnable(loop, roads.steps, HELPERS), roads.sources, roads.lane_count

    def lane(number: int) -> Iterator[int]:
        own, left = arguments(number), sources[number::lanes].copy()
        while len(left):
            done = run(left, STEPS_IN_A_PIECE, roads.starts, roads.ends, *own)
            left = left[done:]
            yield done

    run_lanes(description, len(sources), [lane(number) for number in range(lanes)])


def weight_remarks(layer: Graph, distance: str | None) -> list[Diagnostic]:
    """Says where the weights are ignored, or are taken as lengths although they were read as strengths."""
    if distance == "weight":
        return list(_misread_lengths(layer))
    weights = layer.matrix.data
    if distance is not None or not len(weights) or weights.min() == weights.max():
        return []
    hint = (
        "If a heavy edge is a close tie, add `distance = inverse`. If weights are lengths or costs, add "
        "`distance = weight`. To keep counting hops, add `distance = hops`."
    )
    return [note("weights-ignored", "`{measure}` counts hops, and ignores the weights of `{layers[0]}`.", hint)]


def _misread_lengths(layer: Graph) -> Iterator[Diagnostic]:
    parts = [part for weight, part in layer.terms if weight] or [layer]
    if zeros := sum(part.zero_rows for part in parts):
        message = f"`{{layers[0]}}` was read with {counted(zeros, 'row')} of length 0, which `{{measure}}` cannot use."
        hint = "A weight of 0 means no edge. Give such rows a small length, or make their two ends one node."
        yield warning("zero-lengths", message, hint)
    if any(part.adds_rows for part in parts):
        message = "`{layers[0]}` repeats some pairs. Their weights were added up, and each sum counts as a length."
        yield warning("lengths-added", message, "To keep each pair's shortest, read it `with duplicates = min`.")
    elif sum(part.matrix.nnz for part in parts) > layer.matrix.nnz:
        message = "Some pairs are in several layers of `{layers[0]}`. `{measure}` takes their sum as one length."
        hint = "To keep each pair's shortest, read the files as one layer `with duplicates = min`."
        yield warning("lengths-added", message, hint)
