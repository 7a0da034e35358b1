"""Solves x = W x + inflow in doubles, for a sparse W that is not negative and has a root below 1.

Thin graphs (paths, trees, grids, roads) mix slowly, but factorise with little fill. Well-mixed graphs are the other way
round. This module tells them apart and has a method for each.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array, eye_array, tril, triu
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra
from scipy.sparse.linalg import SuperLU, splu

from tacmm_lang.solver.factors import Vector
from tacmm_lang.solver.krylov import solve_linear

Indices = NDArray[np.intp]
Spend = Callable[[float], None]
"""Is told of work before it is done, in about microseconds. It may raise to stop that work."""

MOST_FACTORISING = 8e6
"""The work beyond which a matrix is not factorised, which also bounds the memory."""
LEAST_HUB_DEGREE = 200
MOST_THIN_LINKS = 5
LEAST_STRETCH = 100
"""Sweeps cross a shorter stretch of thin states soon enough."""
SWEEPS_PER_SOLVE = 100
MOST_SWEEPS = 300
SETTLED = 1e-13


def reached(gains: csr_array, sources: Indices) -> Indices:
    """The states that gain from `sources` by some chain, nearest first. Row i of `gains` lists whom i gains from."""
    return breadth_first(csr_array(gains.T), sources)


def breadth_first(links: csr_array, sources: Indices) -> Indices:
    """The states that `links` lead to from `sources`, nearest first."""
    size = links.shape[0]
    targets = np.concatenate([links.indices, sources], dtype=np.int32)
    starts = np.concatenate([links.indptr, [len(targets)]], dtype=np.int32)
    with_origin = csr_array((np.ones(len(targets)), targets, starts), shape=(size + 1, size + 1))
    return breadth_first_order(with_origin, size, return_predecessors=False)[1:].astype(np.intp)


def _classes(matrix: csr_array) -> NDArray[np.int32]:
    """The strongly connected class of each state."""
    if not matrix.has_canonical_format:
        # scipy's search can go round for ever if an entry is stored twice.
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return connected_components(matrix, connection="strong")[1]


def on_cycles(matrix: csr_array) -> csr_array:
    """`matrix` with only the entries that lie on a cycle."""
    classes = _classes(matrix)
    kept = matrix.copy()
    kept.data *= np.repeat(classes, np.diff(matrix.indptr)) == classes[matrix.indices]
    kept.eliminate_zeros()
    return kept


def factorising_cost(matrix: csr_array) -> float:
    """Estimate the work of one factorisation. SuperLU cannot be stopped, so this must be known before it starts."""
    size = matrix.shape[0]
    width = size if size < 300 else _separator_size(matrix)
    return 300 + size + matrix.nnz / 2 + size * width / 200 + width**3 / 300


def sweeping_cost(matrix: csr_array) -> float:
    """The work of one Gauss-Seidel sweep."""
    return 40 + matrix.shape[0] / 25 + matrix.nnz / 150


def _separator_size(matrix: csr_array) -> int:
    """About how many states it takes to cut the graph in two: the hubs, and the widest ring round some state."""
    pattern = csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), shape=matrix.shape)
    links = csr_array(pattern + pattern.T)
    is_hub = _hubs(links)
    if is_hub.any():
        links = links[~is_hub][:, ~is_hub]
    size, hubs = links.shape[0], int(is_hub.sum())
    if not size:
        return hubs
    count, parts = connected_components(links, connection="strong")
    origins = np.unique(parts, return_index=True)[1]
    depths, parents, _ = dijkstra(links, indices=origins, unweighted=True, min_only=True, return_predecessors=True)
    rows, cols = np.repeat(np.arange(size), np.diff(links.indptr)), links.indices
    closes_cycle = (rows != cols) & (parents[rows] != cols) & (parents[cols] != rows)
    # Trees that hang from the rest make no fill, so only the ancestors of cycles count.
    children = np.flatnonzero(parents >= 0)
    upwards = csr_array((np.ones(len(children)), (children, parents[children])), shape=links.shape)
    core = breadth_first(upwards, np.flatnonzero(np.bincount(rows[closes_cycle])))
    rings = np.unique(depths[core].astype(np.int64) * count + parts[core], return_counts=True)[1]
    return hubs + min(int(rings.max(initial=0)), int(closes_cycle.sum()) // 2)


def _hubs(links: csr_array) -> NDArray[np.bool_]:
    """The states that are linked to a good part of all others, such as the one through which a Google matrix jumps."""
    is_hub: NDArray[np.bool_] = np.diff(links.indptr) > max(LEAST_HUB_DEGREE, 10 * links.shape[0] ** 0.5)
    return is_hub


def factorise(weights: csr_array, diagonal: Vector | None = None) -> SuperLU | None:
    """Factorise diag(`diagonal`) - `weights`, by default I - `weights`. None if it is singular.

    There is no pivoting. So nothing but a pivot is ever a difference, and small entries of a solution stay accurate.
    """
    identity = eye_array(weights.shape[0], format="csr")
    identity.data *= 1 if diagonal is None else diagonal
    rows = csr_array(identity - weights)
    columns = rows.tocsc()
    # Minimum degree makes less fill, but takes quadratic time on a hub.
    has_hubs = _hubs(rows).any() or _hubs(csr_array(columns.T)).any()
    order: Literal["COLAMD", "MMD_AT_PLUS_A"] = "COLAMD" if has_hubs else "MMD_AT_PLUS_A"
    try:
        return splu(columns, order, diag_pivot_thresh=0, relax=1, panel_size=4, options={"SymmetricMode": True})
    except RuntimeError:
        return None


class Factoriser:
    """Factorises one matrix after another with the same links, and counts the work."""

    def __init__(self, pattern: csr_array, spend: Spend) -> None:
        self.cost, self._spend = factorising_cost(pattern), spend
        """The work of one factorisation: a cautious estimate at first, and a closer one once the fill is known."""

    def factorise(self, weights: csr_array, diagonal: Vector | None = None) -> SuperLU | None:
        """Factorise diag(`diagonal`) - `weights`. None if it is singular."""
        self._spend(self.cost)
        factors = factorise(weights, diagonal)
        if factors:
            self.cost = min(self.cost, 300 + weights.shape[0] + weights.nnz / 2 + factors.nnz**1.5 / 4000)
        return factors


def _flow_order(weights: csr_array, fed: Indices) -> Indices:
    """The states class by class, and within a class by their distance from the `fed` ones."""
    places = np.full(weights.shape[0], weights.shape[0])
    nearest_first = reached(weights, fed)
    places[nearest_first] = np.arange(len(nearest_first))
    # scipy numbers a class after those that it gains from. Any other order would only be slower.
    return np.lexsort((places, _classes(weights)))


def _thin_stretches(weights: csr_array) -> NDArray[np.bool_]:
    """The states in long, strongly connected stretches with few links each, such as a road that leaves a city."""
    links = np.maximum(np.diff(weights.indptr), np.bincount(weights.indices, minlength=weights.shape[0]))
    is_thin: NDArray[np.bool_] = links <= MOST_THIN_LINKS
    if is_thin.any():
        stretches = _classes(weights[is_thin][:, is_thin])
        is_thin[is_thin.copy()] = np.bincount(stretches)[stretches] >= LEAST_STRETCH
    return is_thin


class GaussSeidel:
    """Sweeps that follow the flow of score, so that one of them crosses any one-way chain, however long.

    Score would only creep along a two-way chain. So thin stretches are factorised, and each sweep starts with them.
    """

    def __init__(self, weights: csr_array, fed: Indices, spend: Spend) -> None:
        """`fed` are the states at which the score comes in."""
        self._cost, self._spend = sweeping_cost(weights), spend
        spend(1000 + 20 * self._cost)
        thin = np.flatnonzero(_thin_stretches(weights))
        self._thin = self._factorised(weights[thin][:, thin]) if len(thin) else None
        thin = thin if self._thin else thin[:0]
        flow_order = _flow_order(weights, fed)
        self._order = np.concatenate([thin, flow_order[~np.isin(flow_order, thin)]])
        ordered, count = weights[self._order][:, self._order], len(thin)
        self._from_thin, rest = ordered[count:, :count], ordered[count:, count:]
        later = triu(ordered, 1, format="csr")
        later.data *= later.indices >= count
        later.eliminate_zeros()
        self._later = csr_array(later)
        # A loop that keeps all of its score has no solution. The caller's check finds that out.
        pivots = np.maximum(1 - rest.diagonal(), 1e-16)
        earlier = (diags_array(pivots) - tril(rest, -1)).tocsc()
        self._earlier = splu(earlier, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)

    def _factorised(self, weights: csr_array) -> SuperLU | None:
        cost = factorising_cost(weights)
        if not is_worth_factorising(weights, cost):
            return None
        self._spend(cost)
        self._cost += cost / 50
        return factorise(weights)

    def from_below(self, inflow: Vector, start: Vector | None = None) -> Vector:
        """Sweep until every entry stands still, or MOST_SWEEPS are done. Nothing is subtracted."""
        inflow = inflow[self._order]
        x = np.zeros(len(inflow)) if start is None else start[self._order]
        for _ in range(MOST_SWEEPS):
            before, x = x, self._forward(inflow + self._later @ x)
            if (np.abs(x - before) <= SETTLED * x + 1e-300).all():
                break
        return self._in_first_order(x)

    def solve(self, inflow: Vector, accuracy: float, patience: int) -> Vector:
        """Solve by BiCGStab over sweeps, until no entry of the residual exceeds `accuracy` of the greatest inflow."""
        aim = accuracy * np.abs(inflow).max()
        unswept = solve_linear(
            lambda vector: self._later @ self._forward(vector),
            inflow[self._order],
            lambda _, residual: bool(np.abs(residual).max() <= aim),
            patience,
        )
        return self._in_first_order(self._forward(unswept))

    def _forward(self, vector: Vector) -> Vector:
        self._spend(self._cost)
        if self._thin is None:
            return self._earlier.solve(vector)
        count = self._from_thin.shape[1]
        on_thin = self._thin.solve(vector[:count])
        return np.concatenate([on_thin, self._earlier.solve(vector[count:] + self._from_thin @ on_thin)])

    def _in_first_order(self, vector: Vector) -> Vector:
        restored = np.empty(len(vector))
        restored[self._order] = vector
        return restored


def is_worth_factorising(weights: csr_array, cost: float) -> bool:
    """Whether a factorisation of this `cost` is likely to beat sweeps."""
    return cost <= min(MOST_FACTORISING, 3 * SWEEPS_PER_SOLVE * sweeping_cost(weights))


def positive_solution(weights: csr_array, inflow: Vector, spend: Spend) -> Vector:
    """Solve for an inflow that is not negative, so that small entries come out as well as large ones.

    The caller must check the result: sweeps may not have settled.
    """
    cost = factorising_cost(weights)
    if is_worth_factorising(weights, cost):
        spend(cost)
        if factors := factorise(weights):
            return factors.solve(inflow)
    return GaussSeidel(weights, np.flatnonzero(inflow), spend).from_below(inflow)
