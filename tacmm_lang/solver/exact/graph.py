"""A sparse non-negative eigenproblem whose entries are numbers times powers of τ."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import pairwise

import gmpy2
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from tacmm_lang.solver.exact.arithmetic import Number, Numbers
from tacmm_lang.solver.factors import Vector

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class StateGraph:
    """The equations μ x_i = Σ values[kind] τ^order x_col, each summed over the edges of row i.

    A state that is not `counted` has 1 in place of μ.
    """

    counted: Mask
    rows: Ints
    cols: Ints
    orders: Ints
    kinds: Ints
    values: Numbers
    """Few distinct weights serve many edges, so exact arithmetic is done on this table."""

    @property
    def size(self) -> int:
        return len(self.counted)

    @property
    def edge_count(self) -> int:
        return len(self.rows)

    def keep(self, edges: Mask | Ints) -> "StateGraph":
        """The graph with the same states, and only these edges."""
        return StateGraph(
            self.counted, self.rows[edges], self.cols[edges], self.orders[edges], self.kinds[edges], self.values
        )

    def compact(self) -> "StateGraph":
        """The same graph, without the weights in its table that no edge has."""
        used, kinds = renumber(self.kinds, len(self.values))
        return replace(self, kinds=kinds, values=self.values[used])

    def induced(self, states: Mask) -> "StateGraph":
        """The graph on these states alone, which are numbered anew."""
        inside, number = self.keep(states[self.rows] & states[self.cols]), np.cumsum(states) - 1
        return replace(
            inside, counted=self.counted[states], rows=number[inside.rows], cols=number[inside.cols]
        ).compact()

    def beside_its_transpose(self, sizes: Ints) -> "StateGraph":
        """This graph and its transpose as one. Each state stands for `sizes` merged ones.

        The transpose is taken as if before that merge: a left vector here is the total over a group, and there it is
        the mean. So columns that summed to 1 before the merge, as a walk's do, still show it.
        """
        kinds, values = self.kinds.copy(), self.values
        uneven = np.flatnonzero(sizes[self.rows] != sizes[self.cols])
        if len(uneven):
            distinct, size_kinds = np.unique(sizes, return_inverse=True)
            shape = len(values), len(distinct), len(distinct)
            keys = (kinds[uneven], size_kinds[self.rows[uneven]], size_kinds[self.cols[uneven]])
            used, places = np.unique(np.ravel_multi_index(keys, shape), return_inverse=True)
            kind, above, below = np.unravel_index(used, shape)
            kinds[uneven] = len(values) + places
            values = np.r_[values, values[kind] * distinct[above].astype(object) / distinct[below].astype(object)]
        rows, cols = np.r_[self.rows, self.cols + self.size], np.r_[self.cols, self.rows + self.size]
        return StateGraph(
            np.tile(self.counted, 2), rows, cols, np.tile(self.orders, 2), np.r_[self.kinds, kinds], values
        )

    def at(self, tau: Number) -> "StateGraph":
        """The graph with this number put in for τ. The orders must be 0 or 1."""
        kinds, values = self.kinds + self.orders * len(self.values), np.r_[self.values, self.values * tau]
        return replace(self, orders=np.zeros_like(self.orders), kinds=kinds, values=values).compact()

    @cached_property
    def labels(self) -> Ints:
        """The strongly connected class of each state, numbered so that no edge leads to a higher class."""
        count, found = connected_components(self._pattern(self.rows, self.cols, self.size), connection="strong")
        labels = found.astype(np.int64)
        if (labels[self.rows] >= labels[self.cols]).all():
            return labels
        # scipy numbers them so, but does not promise to.
        sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(count), ()))
        for high, low in set(zip(labels[self.rows].tolist(), labels[self.cols].tolist(), strict=True)):
            sorter.add(high, *({low} - {high}))
        return np.argsort(list(sorter.static_order()))[labels]

    @cached_property
    def inner(self) -> Mask:
        """The edges that lie on a cycle."""
        inner: Mask = self.labels[self.rows] == self.labels[self.cols]
        return inner

    @cached_property
    def cyclic(self) -> Mask:
        """The states whose class has a Perron root: it has a cycle through a counted state."""
        return self.classes_of(self.rows[self.inner & self.counted[self.rows]])

    def classes_of(self, states: Ints | Mask) -> Mask:
        """All states that share a class with one of `states`."""
        return marked(self.labels[states], self.size)[self.labels]

    def parts(self) -> Ints:
        """The weakly connected part of each state."""
        return connected_components(self._pattern(self.rows, self.cols, self.size), directed=False)[1].astype(np.int64)

    def reached_from(self, states: Ints) -> Mask:
        """The states that edges lead to from `states`, and so the ones that those gain from."""
        rows, cols = np.r_[self.rows, np.full(len(states), self.size)], np.r_[self.cols, states]
        order = breadth_first_order(self._pattern(rows, cols, self.size + 1), self.size, return_predecessors=False)
        return marked(order[1:].astype(np.int64), self.size)

    def steps_to(self, states: Ints) -> Ints:
        """The fewest edges from each state to one of `states`, or -1 where there is no way."""
        found = dijkstra(self._pattern(self.cols, self.rows, self.size), indices=states, unweighted=True, min_only=True)
        return np.where(np.isfinite(found), found, -1).astype(np.int64)

    @cached_property
    def binary_weights(self) -> tuple[Vector, Ints]:
        """The mantissa and the exponent of each edge's weight."""
        mantissas, exponents = split_binary(self.values)
        return mantissas[self.kinds], exponents[self.kinds]

    @staticmethod
    def _pattern(rows: Ints, cols: Ints, size: int) -> csr_array:
        return csr_array((np.ones(len(rows)), (rows.astype(np.int32), cols.astype(np.int32))), shape=(size, size))


class Grouping:
    """The items that have each key, for keys from 0 to `size` - 1."""

    def __init__(self, keys: Ints, size: int) -> None:
        self.order = np.argsort(keys, kind="stable")
        self.starts = np.r_[0, np.cumsum(np.bincount(keys, minlength=size))]

    def __getitem__(self, key: int) -> Ints:
        return self.order[self.starts[key] : self.starts[key + 1]]

    def of_all(self, keys: Ints) -> Ints:
        """The items of all these keys, one key after another."""
        lengths = self.starts[keys + 1] - self.starts[keys]
        ends = np.cumsum(lengths)
        items: Ints = self.order[np.repeat(self.starts[keys + 1] - ends, lengths) + np.arange(lengths.sum())]
        return items

    def spans(self) -> Iterator[tuple[int, int]]:
        """For each key, where its items start and end in `order`."""
        return pairwise(self.starts.tolist())


class Classes:
    """Cuts single classes out of a graph, each at the cost of its own size."""

    def __init__(self, graph: StateGraph) -> None:
        self._inside = graph.keep(graph.inner)
        self.states = Grouping(graph.labels, graph.size)
        self._edges = Grouping(graph.labels[self._inside.rows], graph.size)

    def block(self, label: int) -> StateGraph:
        """The class with this label, as a graph of its own."""
        states, edges = self.states[label], self._inside.keep(self._edges[label])
        used, kinds = np.unique(edges.kinds, return_inverse=True)
        rows, cols = np.searchsorted(states, edges.rows), np.searchsorted(states, edges.cols)
        return StateGraph(edges.counted[states], rows, cols, edges.orders, kinds, edges.values[used])


def marked(indices: Ints, size: int) -> Mask:
    """A mask of this size that is True at `indices`."""
    mask = np.zeros(size, dtype=bool)
    mask[indices] = True
    return mask


def renumber(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """The distinct keys, and the place of each key among them, without a sort."""
    present = marked(keys, size)
    return np.flatnonzero(present), (np.cumsum(present) - 1)[keys]


def run_starts(*sorted_keys: Ints) -> Ints:
    """Where each run of equal keys begins."""
    fresh = np.arange(len(sorted_keys[0])) == 0
    for keys in sorted_keys:
        fresh[1:] |= keys[1:] != keys[:-1]
    return np.flatnonzero(fresh)


def numbers(items: list[Number]) -> Numbers:
    """An array of many-digit numbers."""
    return np.fromiter(items, dtype=object, count=len(items))


def split_binary(values: Numbers) -> tuple[Vector, Ints]:
    """Split many-digit numbers into mantissas in doubles and powers of two."""
    pairs = [gmpy2.frexp(gmpy2.mpfr(value, 53)) for value in values]
    return np.array([float(pair[1]) for pair in pairs]), np.array([pair[0] for pair in pairs], dtype=np.int64)
