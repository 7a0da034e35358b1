"""One kind of tie."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.network.columns import Codes
from tacmm_lang.network.merging import Rule, flatten, merged, scaled, sources_of
from tacmm_lang.network.rows import EdgeRows, first_of_each_record, joined_rows
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.network.times import Times

__all__ = ["EdgeRows", "Layer", "LazyRows", "summed"]


class LazyRows:
    """Rows that are found only when they are first needed, which for most layers is never."""

    def __init__(self, find: Callable[[], EdgeRows] | EdgeRows) -> None:
        self._rows = find

    def __call__(self) -> EdgeRows:
        if not isinstance(self._rows, EdgeRows):
            self._rows = self._rows()
        return self._rows

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process is sent the rows themselves, as it may not see their file."""
        return LazyRows, (self(),)


@dataclass(frozen=True, eq=False)
class Layer:
    pairs: csr_array | int
    """The matrix. A layer with `listed` rows may give just the number of nodes, and is then merged on first use."""
    directed: bool
    listed: EdgeRows | None = None
    """The rows before they were merged, if they have attributes or times: a filter picks among a pair's rows."""
    rule: Rule = "sum"
    unlisted: LazyRows | None = None
    """The rows of a plain list. Only a question about its records needs them."""
    time_columns: tuple[str, ...] = ()
    """The attributes that the times were read from."""
    time_is_named: bool = False
    """The `time` option chose them."""
    drops_loops: bool = False
    parts: tuple[tuple[float, "Layer"], ...] = ()
    """The terms of a sum. Each merges its own rows, by its own rule."""

    @staticmethod
    def of(rows: EdgeRows, size: int, directed: bool, rule: Rule = "sum") -> "Layer":
        """Merges some rows. They are kept only if they have attributes or times."""
        matrix = merged(rows.sources, rows.targets, rows.weights, size, rule)
        return Layer(matrix, directed, rows if rows.attributes or rows.times else None, rule)

    @cached_property
    def matrix(self) -> csr_array:
        """Entry (i, j) is the weight of i -> j. It stores no zeros, and is symmetric if the layer is undirected."""
        if not isinstance(self.pairs, int):
            return self.pairs
        assert self.listed
        return merged(self.listed.sources, self.listed.targets, self.listed.weights, self.pairs, self.rule)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.pairs if isinstance(self.pairs, int) else self.pairs.shape[0]

    @property
    def attribute_names(self) -> tuple[str, ...]:
        return tuple(self.listed.attributes) if self.listed else ()

    @property
    def times(self) -> Times | None:
        """The time of each of `own_rows`."""
        return self.listed.times if self.listed else None

    @property
    def is_empty(self) -> bool:
        return not (len(self.listed.sources) if self.listed else self.matrix.nnz)

    @cached_property
    def edge_count(self) -> int:
        """The number of distinct pairs."""
        if self.directed:
            return self.matrix.nnz
        return (self.matrix.nnz + int(np.count_nonzero(self.matrix.diagonal()))) // 2

    @cached_property
    def present(self) -> Mask:
        """The nodes that have an edge here."""
        present: Mask = np.diff(self.matrix.indptr) > 0
        present[self.matrix.indices] = True
        return present

    def own_rows(self) -> EdgeRows:
        """What a filter picks from: the listed rows, or for a plain list one row for each pair."""
        if self.listed:
            return self.listed
        return EdgeRows(sources_of(self.matrix), np.asarray(self.matrix.indices, np.int32), self.matrix.data)

    def rows(self) -> EdgeRows:
        """The same as `own_rows`, but each row carries the merged weight of its pair."""
        if self.listed is None or self.is_empty:
            return self.own_rows()
        return replace(self.listed, weights=np.asarray(self.matrix[self.listed.sources, self.listed.targets]))

    def record_rows(self) -> EdgeRows:
        """Every edge of every record, with its place. For a long plain list, this reads the file again."""
        if self.unlisted:
            return self.unlisted()
        rows = self.own_rows()
        if self.directed or self.listed:
            return rows
        return rows.chosen(rows.sources <= rows.targets).mirrored()

    def with_rows(self, rows: EdgeRows) -> "Layer":
        """This layer with other rows. If it is undirected, they must hold both ways of each edge."""
        if self.listed:
            return replace(self, pairs=self.size, listed=rows, unlisted=None, parts=())
        matrix = merged(rows.sources, rows.targets, rows.weights, self.size, self.rule)
        return replace(self, pairs=matrix, unlisted=LazyRows(rows), parts=())

    def filtered(self, keep: Mask | Integers) -> "Layer":
        """Keeps some of `own_rows`. An undirected edge stays if it passes read either way."""
        rows = self.own_rows()
        if self.parts:
            return self._filtered_sum(_as_mask(keep, len(rows.sources)))
        if not self.directed and rows.twins is not None:
            keep = _as_mask(rows.twins[keep], int(rows.twins.max(initial=-1)) + 1)[rows.twins]
        kept = rows.chosen(keep)
        if self.listed and (self.directed or rows.twins is not None):
            return self.with_rows(kept)
        matrix = merged(kept.sources, kept.targets, kept.weights, self.size, self.rule if self.listed else "sum")
        if not self.directed:
            matrix = csr_array(matrix.maximum(matrix.T))
        if self.listed:
            return replace(self, pairs=matrix, listed=kept)
        return replace(self, pairs=matrix, unlisted=LazyRows(partial(self._records_among, matrix)), parts=())

    def _records_among(self, pairs: csr_array) -> EdgeRows:
        rows = self.record_rows()
        return rows.chosen(np.asarray(pairs[rows.sources, rows.targets]) > 0) if len(rows.sources) else rows

    def _filtered_sum(self, keep: Mask) -> "Layer":
        terms, start = [], 0
        for factor, part in self.parts:
            end = start + len(part.own_rows().sources)
            terms.append((factor, replace(part, directed=self.directed).filtered(keep[start:end])))
            start = end
        return summed(terms)

    def renumbered(self, nodes: Codes, size: int) -> "Layer":
        """Node i becomes `nodes[i]`, one of `size`. Nodes that get the same number are merged."""
        is_rising = (np.diff(nodes) > 0).all()
        if is_rising and len(nodes) == size:
            return self
        if not is_rising and len(np.unique(nodes[self.present])) < np.count_nonzero(self.present):
            return self._with_nodes_merged(nodes, size)
        old, unlisted = self.matrix, self.unlisted
        if is_rising:
            starts = np.zeros(size + 1, dtype=old.indptr.dtype)
            starts[nodes + 1] = np.diff(old.indptr)
            matrix = csr_array((old.data, nodes[old.indices], np.cumsum(starts, out=starts)), shape=(size, size))
            matrix.has_canonical_format = True
        else:
            matrix = merged(nodes[sources_of(old)], nodes[old.indices], old.data, size)
        return replace(
            self,
            pairs=matrix,
            listed=self.listed and self.listed.renumbered(nodes),
            unlisted=LazyRows(lambda: unlisted().renumbered(nodes)) if unlisted else None,
        )

    def _with_nodes_merged(self, nodes: Codes, size: int) -> "Layer":
        """Applies the rules for repeats, loops and recipients anew, as if the records had named the merged nodes."""
        rows = self.record_rows()
        if not self.directed:
            rows = rows.chosen(rows.sources <= rows.targets)
        rows = rows.renumbered(nodes)
        ends = rows.sources, rows.targets
        # The two rows of an undirected edge in a directed layer stay apart, unless they have become one loop.
        records = rows.record_numbers().astype(np.int64)
        if self.directed and rows.twins is not None:
            records = 2 * records + (rows.sources > rows.targets)
        keep = first_of_each_record(records, *ends)
        rows = rows.chosen(keep & (ends[0] != ends[1]) if self.drops_loops else keep)
        if not self.directed:
            rows = rows.mirrored()
        return replace(self, pairs=size).with_rows(rows)


def summed(terms: Sequence[tuple[float, Layer]]) -> Layer:
    """The weighted sum of layers. It keeps their records, and the attributes and times that all of them have."""
    matrix = flatten([(factor, layer.matrix) for factor, layer in terms])
    layers = [layer for _, layer in terms]
    directed = any(layer.directed for layer in layers)
    parts = tuple((factor, layer) for factor, layer in terms if factor > 0) or ((1.0, layers[0].filtered(_NO_ROWS)),)

    def joined(rows_of: Callable[[Layer], EdgeRows]) -> EdgeRows:
        every = [(factor, rows_of(layer)) for factor, layer in parts]
        return joined_rows([replace(rows, weights=scaled(factor, rows.weights)) for factor, rows in every])

    if not all(layer.listed for _, layer in parts):
        return Layer(matrix, directed, unlisted=LazyRows(partial(joined, Layer.record_rows)))
    time_columns = layers[0].time_columns if len({layer.time_columns for layer in layers}) == 1 else ()
    is_named = any(layer.time_is_named for layer in layers)
    return Layer(matrix, directed, joined(Layer.own_rows), "sum", None, time_columns, is_named, parts=parts)


_NO_ROWS = np.zeros(0, dtype=np.intp)


def _as_mask(chosen: Mask | Integers, count: int) -> Mask:
    if chosen.dtype == np.bool_:
        return np.asarray(chosen, dtype=np.bool_)
    mask = np.zeros(count, dtype=np.bool_)
    mask[chosen] = True
    return mask
