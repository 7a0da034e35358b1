"""The matrix of a distributed layer, as tiles on the workers. Only vectors travel."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.distributed.cluster import Cluster, Task
from tacmm_lang.distributed.grid import BlockGrid
from tacmm_lang.distributed.rows import narrowed
from tacmm_lang.distributed.stand_in import MOST_ROWS_IN_MEMORY
from tacmm_lang.network import Layer
from tacmm_lang.network.texts import Integers
from tacmm_lang.solver import Vector

_SAFE_WEIGHT = 1e100
"""Products of weights within this factor of 1 neither overflow nor vanish."""


class TiledMatrix:
    """A `solver.RemoteMatrix`. A tile has the weights from one stripe to another, and nothing else of their rows."""

    def __init__(self, cluster: Cluster, grid: BlockGrid, blocks: Sequence[Task], subject: str) -> None:
        self._cluster = cluster
        self._grid = grid
        self._subject = subject
        self._goes_backwards = False
        self._tiles: dict[tuple[int, int], Task] = {}
        for block, (first, second) in zip(blocks, grid.blocks, strict=True):
            within = {second: slice(-grid.stripe_size(second), None), first: slice(grid.stripe_size(first))}
            for start, end in {(first, second), (second, first)}:
                self._tiles[start, end] = cluster.submit(_tile, block, within[start], within[end], priority=1)
        ranges = cluster.collect(_weight_range, self._tiles.values(), f"Building the matrix of {subject}")
        self._tiles = {place: tile for (place, tile), found in zip(self._tiles.items(), ranges, strict=True) if found}
        extremes = [weight for found in ranges for weight in found]
        self.extreme_weights = min(extremes, default=0.0), max(extremes, default=0.0)

    @property
    def shape(self) -> tuple[int, int]:
        return self._grid.node_count, self._grid.node_count

    def weight_range(self) -> tuple[float, float]:
        least, most = self.extreme_weights
        if most and not 1 / _SAFE_WEIGHT <= least <= most <= _SAFE_WEIGHT:
            message = (
                f"The weights of {self._subject} run from {least:.3g} to {most:.3g}. On a distributed layer they must "
                "lie between 1e-100 and 1e100."
            )
            hint = "Scale them all by one number, or read the layer `with unweighted`."
            raise TacmmError(error("weight-overflow", message, hint))
        return least, most

    def multiply(self, vector: Vector, transposed: bool) -> Vector:
        with self._cluster.job():
            stripes = {stripe: vector[self._grid.stripe(stripe)] for stripe in range(self._grid.stripe_count)}
            sent = {stripe: self._cluster.send(part) for stripe, part in stripes.items() if part.any()}
            return self._summed(_times, transposed, sent)

    def row_sums(self) -> Vector:
        return self._row_sums

    @cached_property
    def _row_sums(self) -> Vector:
        return self.multiply(np.ones(self._grid.node_count), transposed=False)

    def counts(self, transposed: bool) -> Vector:
        """How many entries each row has, or each column."""
        with self._cluster.job():
            return self._summed(_counts, transposed, dict.fromkeys(range(self._grid.stripe_count)))

    def near(self, nodes: Integers | Sequence[int], both_ends: bool) -> csr_array:
        """Brings to the client the entries whose row or column, or both, are among `nodes`."""
        places, stripes = np.divmod(np.asarray(nodes, dtype=np.int64), self._grid.stripe_count)
        is_enough = all if both_ends else any
        wanted = [place for place in self._tiles if is_enough(stripe in stripes for stripe in place)]
        found = [coo_array(self.shape)]
        with self._cluster.job():
            chosen = [self._cluster.send(places[stripes == each]) for each in range(self._grid.stripe_count)]
            parts = [
                self._cluster.submit(_entries, self._tiles[start, end], chosen[start], chosen[end], both_ends)
                for start, end in wanted
            ]
            sizes = self._cluster.collect(_entry_count, parts, f"Finding edges of {self._subject}")
            if sum(sizes) > MOST_ROWS_IN_MEMORY:
                message = f"These nodes have {sum(sizes):,} edges in {self._subject}, too many to bring into memory."
                raise TacmmError(error("needs-memory", message, "Ask for fewer nodes, as with `top 1000`."))
            step = self._grid.stripe_count
            for (start, end), part in zip(wanted, self._cluster.results(parts, "Fetching edges"), strict=True):
                found.append(coo_array((part.data, (part.row * step + start, part.col * step + end)), self.shape))
        weights, rows, columns = (
            np.concatenate([getattr(each, name) for each in found]) for name in ("data", "row", "col")
        )
        return csr_array((weights, (rows, columns)), shape=self.shape)

    def _summed(self, function: Callable[..., Vector], transposed: bool, inputs: Mapping[int, Task]) -> Vector:
        """Adds up `function(tile, transposed, input)` along each row of tiles, always in the same order."""
        cluster, stripes = self._cluster, list(range(self._grid.stripe_count))
        holders = dict(zip(self._tiles, cluster.holders(list(self._tiles.values())), strict=True))
        # Starting where the last pass ended uses the tiles that are in memory before they are spilled.
        self._goes_backwards = not self._goes_backwards
        totals = {}
        for turn, stripe in enumerate(stripes[::-1] if self._goes_backwards else stripes):
            places = {other: (other, stripe) if transposed else (stripe, other) for other in inputs}
            parts = [
                cluster.submit(function, self._tiles[at], transposed, inputs[other], priority=-turn, at=holders[at])
                for other, at in places.items()
                if at in self._tiles
            ]
            if parts:
                totals[stripe] = cluster.submit(_total, *parts, priority=1) if parts[1:] else parts[0]
        result = np.zeros(self._grid.node_count)
        found = cluster.results(list(totals.values()), f"Multiplying by {self._subject}")
        for stripe, total in zip(totals, found, strict=True):
            result[self._grid.stripe(stripe)] = total
        return result


def _tile(block: Layer, rows: slice, columns: slice) -> csr_array:
    tile: csr_array = block.matrix[rows, columns]
    # scipy widens the weights to doubles again before it multiplies.
    return csr_array((narrowed(tile.data), tile.indices, tile.indptr), shape=tile.shape)


def _weight_range(tile: csr_array) -> tuple[float, ...]:
    return (float(tile.data.min()), float(tile.data.max())) if tile.nnz else ()


def _times(tile: csr_array, transposed: bool, vector: Vector) -> Vector:
    return np.asarray((tile.T if transposed else tile) @ vector)


def _counts(tile: csr_array, transposed: bool, _nothing: None) -> Vector:
    counts = np.bincount(tile.indices, minlength=tile.shape[1]) if transposed else np.diff(tile.indptr)
    return counts.astype(np.float64)


def _total(*parts: Vector) -> Vector:
    total = parts[0].copy()
    with np.errstate(over="ignore"):
        for part in parts[1:]:
            total += part
    return total


def _entries(tile: csr_array, rows: Integers, columns: Integers, both_ends: bool) -> coo_array:
    entries = tile.tocoo()
    in_rows, in_columns = np.isin(entries.row, rows), np.isin(entries.col, columns)
    kept = in_rows & in_columns if both_ends else in_rows | in_columns
    return coo_array((entries.data[kept].astype(np.float64), (entries.row[kept], entries.col[kept])), tile.shape)


def _entry_count(entries: coo_array) -> int:
    return int(entries.nnz)
