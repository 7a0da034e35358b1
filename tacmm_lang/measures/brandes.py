"""Betweenness by Brandes' algorithm, for a batch of sources at once.

A batch is a table with a row for each node and a column for each source. A cell is a place in that table, flattened.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.measures.batches import Nodes, in_batches
from tacmm_lang.measures.ties import merge_ties
from tacmm_lang.solver.factors import Vector

Cells = NDArray[np.intp]
Amounts = NDArray[np.floating[Any]]

_CELLS_IN_A_BATCH = 1 << 19
_DENSE_GAIN = 16
"""Roughly how much cheaper an edge is in a matrix product than when it is looked up."""
_SUMMING_ERROR = 1e-13


def betweenness(matrix: csr_array, directed: bool) -> Vector:
    """The share of shortest paths, by hop count, that pass through each node, averaged over the pairs of others."""
    size = matrix.shape[0]
    totals = np.zeros(size)
    if size < 3:
        return totals
    outgoing = csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), shape=matrix.shape)
    search = partial(_dependencies, outgoing, outgoing.T.tocsr() if directed else outgoing)
    sources = np.flatnonzero(np.diff(matrix.indptr))
    for dependencies in in_batches("Counting shortest paths", search, sources, max(_CELLS_IN_A_BATCH // size, 4)):
        totals += dependencies
    totals /= (size - 1) * (size - 2)
    return merge_ties(totals, _SUMMING_ERROR * totals)


def _dependencies(outgoing: csr_array, incoming: csr_array, sources: Nodes) -> Vector:
    """How much the shortest paths from `sources` rely on each node."""
    levels = _levels(outgoing, incoming, sources, np.float64)
    if min(paths.min() for _, paths, _ in levels) < 1e-280:
        # Path counts at one distance can differ by more than a double spans.
        levels = _levels(outgoing, incoming, sources, np.longdouble)
    width = len(sources)
    totals = np.zeros(outgoing.shape[0] * width)
    table = np.zeros_like(totals, dtype=levels[0][1].dtype)
    for depth in range(len(levels) - 1, 1, -1):
        (cells, paths, scale), (nearer, nearer_paths, _) = levels[depth], levels[depth - 1]
        table[nearer] = 0
        _spread(incoming, outgoing, cells, (1 + totals[cells]) / (paths * scale), table)
        totals[nearer] = table[nearer] * nearer_paths
    return np.asarray(totals.reshape(-1, width).sum(axis=1))


def _levels(
    outgoing: csr_array, incoming: csr_array, sources: Nodes, precision: type[np.floating[Any]]
) -> list[tuple[Cells, Amounts, float]]:
    """The cells at each distance, their counts of shortest paths, and the factor taken out of those counts."""
    width = len(sources)
    table = np.zeros(outgoing.shape[0] * width, dtype=precision)
    unseen = np.ones(len(table), dtype=bool)
    cells, paths = sources * width + np.arange(width), np.ones(width, dtype=precision)
    levels: list[tuple[Cells, Amounts, float]] = []
    while len(cells):
        unseen[cells] = False
        scale = paths.max()
        paths = paths / scale
        levels.append((cells, paths, float(scale)))
        touched = _spread(outgoing, incoming, cells, paths, table)
        cells = np.flatnonzero(unseen & (table > 0)) if touched is None else _distinct(touched[unseen[touched]])
        paths = table[cells]
    return levels


def _spread(edges: csr_array, reverse: csr_array, cells: Cells, amounts: Amounts, table: Amounts) -> Cells | None:
    """Add each cell's amount to the cells of its node's neighbours. Gives those cells, unless they are many."""
    size = edges.shape[0]
    width = len(table) // size
    nodes = cells // width
    firsts = edges.indptr[nodes]
    degrees = edges.indptr[nodes + 1] - firsts
    count = int(degrees.sum())
    if count * _DENSE_GAIN > (edges.nnz + 4 * size) * width:
        frontier = np.zeros_like(table)
        frontier[cells] = amounts
        table += (reverse @ frontier.reshape(size, width)).ravel()
        return None
    entries = np.arange(count) + np.repeat(firsts - np.cumsum(degrees) + degrees, degrees)
    touched: Cells = edges.indices[entries].astype(np.intp) * width + np.repeat(cells - nodes * width, degrees)
    np.add.at(table, touched, np.repeat(amounts, degrees))
    return touched


def _distinct(cells: Cells) -> Cells:
    """As `np.unique`, which hashes integers and is several times slower."""
    cells.sort()
    is_first = np.ones(len(cells), dtype=bool)
    is_first[1:] = cells[1:] != cells[:-1]
    return cells[is_first]
