"""Layers joined through the copies of each node, without storing the links between the copies."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.sparse import block_diag, csr_array, eye_array, kron

from tacmm_lang.measures.walks.series import Columns, SeriesMatrix
from tacmm_lang.solver.factors import Vector

MOST_STORED_LINKS = 1_000_000
"""The links between copies are written out for the solver if they are fewer than this, or than twice the edges."""
_SMALLEST = float(np.finfo(np.float64).tiny)


class Supra:
    """The matrix that has the layers as its diagonal blocks, and `omega` between the coupled copies of each node.

    Copy l of node i is row l × nodes + i. With one layer it is just that layer. The solver can use it as a
    `RemoteMatrix`.
    """

    def __init__(self, matrices: Sequence[csr_array], omega: float = 0.0, coupling: str = "categorical") -> None:
        self.layer_count, self.node_count = len(matrices), matrices[0].shape[0]
        self.omega = float(omega) if len(matrices) > 1 else 0.0
        self.coupling = coupling
        self._matrices = matrices
        self.within = matrices[0] if len(matrices) == 1 else csr_array(block_diag(matrices, format="csr"))

    @property
    def shape(self) -> tuple[int, int]:
        return self.layer_count * self.node_count, self.layer_count * self.node_count

    def multiply(self, vector: Vector, transposed: bool) -> Vector:
        result: Vector = (self.within.T if transposed else self.within) @ vector
        return self._add_from_other_copies(result, self.omega * vector)

    def row_sums(self) -> Vector:
        return self.multiply(np.ones(self.shape[0]), transposed=False)

    def weight_range(self) -> tuple[float, float]:
        weights = [self.within.data.min(), self.within.data.max()] if self.within.nnz else []
        weights += [self.omega] if self.omega else []
        return float(min(weights, default=0)), float(max(weights, default=0))

    def divided(self, divisor: float) -> "Supra":
        """The same links, with every weight divided and none lost to underflow."""
        with np.errstate(over="ignore"):
            matrices = [with_weights(matrix, matrix.data / divisor) for matrix in self._matrices]
        return Supra(matrices, self.omega and max(self.omega / divisor, _SMALLEST), self.coupling)

    @property
    def is_cheap_to_store(self) -> bool:
        links = self._partner_counts().sum() * self.node_count if self.omega else 0
        return self.coupling == "ordered" or bool(links <= max(MOST_STORED_LINKS, 2 * self.within.nnz))

    def stored(self) -> csr_array:
        """The matrix with all its entries written out."""
        if not self.omega:
            return self.within
        between = kron(csr_array(self._coupled() * self.omega), eye_array(self.node_count), format="csr")
        whole = csr_array(self.within + between)
        whole.sort_indices()
        return whole

    @cached_property
    def walk_chances(self) -> tuple[csr_array, Vector]:
        """For a walker: the chance of each edge within the layers, and for each copy that of each link to another."""
        rows = np.repeat(np.arange(self.shape[0]), np.diff(self.within.indptr))
        # Each row is scaled by its heaviest weight first, so that no sum overflows.
        heaviest = np.maximum(row_maxima(self.within), self.omega)
        heaviest[heaviest == 0] = 1
        weights, across = self.within.data / heaviest[rows], self.omega / heaviest
        totals = np.bincount(rows, weights, self.shape[0]) + across * np.repeat(self._partner_counts(), self.node_count)
        return with_weights(self.within, weights / totals[rows]), across / np.maximum(totals, 1)

    def walk_step(self, damping: float) -> SeriesMatrix:
        """`damping` times the transposed matrix of a walker's chances."""
        within, across = self.walk_chances
        return self._step(within, damping * across[:, None], damping, may_grow=False)

    def weight_step(self, attenuation: float) -> SeriesMatrix:
        """`attenuation` times the transposed matrix, whose spectral radius must be at most 1."""
        return self._step(self.within, attenuation * self.omega, attenuation, may_grow=True)

    def _step(self, within: csr_array, across: Columns | float, factor: float, may_grow: bool) -> SeriesMatrix:
        incoming = within.T.tocsr()
        incoming.data *= factor

        def multiply(block: Columns) -> Columns:
            result: Columns = incoming @ block
            return self._add_from_other_copies(result, across * block) if self.omega else result

        longest_row = int(np.diff(incoming.indptr).max(initial=0)) + self.layer_count
        least = min(incoming.data.min(initial=1), np.min(across) if self.omega else 1)
        return SeriesMatrix(multiply, factor, incoming.nnz, longest_row, float(least), may_grow)

    def _add_from_other_copies(self, result: Columns, amounts: Columns) -> Columns:
        """Add each copy's amount to the copies that it is coupled with.

        Running sums from both ends do this without a subtraction, which would swamp small scores.
        """
        gains, given = result.reshape(self.layer_count, -1), amounts.reshape(self.layer_count, -1)
        if self.coupling == "ordered" or self.layer_count == 2:
            gains[1:] += given[:-1]
            gains[:-1] += given[1:]
            return result
        for layers in (range(self.layer_count), range(self.layer_count)[::-1]):
            running = np.zeros(given.shape[1])
            for layer in layers:
                gains[layer] += running
                running += given[layer]
        return result

    def reached_from(self, seeds: Vector) -> NDArray[np.bool_]:
        """The copies to which a path leads from a copy whose seed weight is above 0."""
        # A chain through the copies reaches all that any other coupling does.
        links = Supra(self._matrices, self.omega, "ordered").stored()
        sources = np.flatnonzero(seeds)
        hops = scipy.sparse.csgraph.dijkstra(links, indices=sources, unweighted=True, min_only=True)
        return np.isfinite(hops)

    def _coupled(self) -> NDArray[np.bool_]:
        apart = np.abs(np.subtract.outer(range(self.layer_count), range(self.layer_count)))
        coupled: NDArray[np.bool_] = apart == 1 if self.coupling == "ordered" else apart > 0
        return coupled

    def _partner_counts(self) -> NDArray[np.intp]:
        counts: NDArray[np.intp] = self._coupled().sum(axis=1)
        return counts


def with_weights(matrix: csr_array, weights: Vector) -> csr_array:
    """The edges of `matrix` with other weights. One that underflowed to 0 stays an edge."""
    return csr_array((np.maximum(weights, _SMALLEST), matrix.indices, matrix.indptr), shape=matrix.shape)


def row_maxima(matrix: csr_array) -> Vector:
    """The largest stored entry of each row, and 0 for an empty one."""
    filled = np.flatnonzero(np.diff(matrix.indptr))
    maxima = np.zeros(matrix.shape[0])
    maxima[filled] = np.maximum.reduceat(matrix.data, matrix.indptr[filled])
    return maxima
