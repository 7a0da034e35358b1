"""One kind of tie: its records, and the matrix that they merge to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.network.columns import Codes
from tacmm_lang.network.merging import Rule, Weights, flatten, merged, scaled, sources_of
from tacmm_lang.network.records import Records, Rows, first_of_each_record
from tacmm_lang.network.texts import Integers, Mask, Texts
from tacmm_lang.network.times import Times

Found = TypeVar("Found")
Terms = tuple[tuple[float, "Layer"], ...]


class Lazy(Generic[Found]):
    """Something that is found only when it is first needed."""

    def __init__(self, find: Callable[[], Found] | Found) -> None:
        self._found: Any = find

    def __call__(self) -> Found:
        if callable(self._found):
            self._found = self._found()
        found: Found = self._found
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process is sent the thing itself, as it may not see its file."""
        return type(self), (self(),)


class LazyRecords(Lazy[Records]):
    """The records of a plain list. For most such layers, nothing ever asks for them."""


@dataclass(frozen=True, eq=False)
class Layer:
    """A layer is *listed* if its records have attributes or times, and otherwise *plain*."""

    pairs: csr_array | int
    """The matrix. A listed layer may give just the number of nodes, and is then merged on first use."""
    directed: bool
    held: Records | LazyRecords | None = None
    """The records, which a plain layer finds lazily. One that has none, such as a product, has a row for each pair."""
    rule: Rule = "sum"
    time_columns: tuple[str, ...] = ()
    """The attributes that the times were read from."""
    time_is_named: bool = False
    """The `time` option chose them."""
    drops_loops: bool = False
    zero_rows: int = 0
    """How many rows of weight 0 were left out when it was read."""
    adds_rows: bool = False
    """Some pair's rows were added up, and no `duplicates` option asked for that."""
    summands: Lazy[Terms] | None = None
    """The terms of a sum. Each merges its own rows, by its own rule."""

    @staticmethod
    def of(records: Records, size: int, directed: bool, rule: Rule = "sum") -> "Layer":
        """Merges some records. They are kept only if they have attributes or times."""
        return Layer(
            records.matrix(size, rule), directed, records if records.attributes or records.times else None, rule
        )

    def with_lazy_records(self, records: LazyRecords) -> "Layer":
        """Tells a plain layer where to find its records, unless it knows already."""
        return self if self.held else replace(self, held=records)

    @cached_property
    def matrix(self) -> csr_array:
        """Entry (i, j) is the weight of i -> j. It stores no zeros, and is symmetric if the layer is undirected."""
        return self.records.matrix(self.pairs, self.rule) if isinstance(self.pairs, int) else self.pairs

    @property
    def records(self) -> Records:
        """Every edge of every record. For a long plain list, this reads the file again."""
        if self.held:
            return self.held if isinstance(self.held, Records) else self.held()
        return self.edges if self.directed else self.edges.chosen(self.edges.is_as_written()).mirrored()

    @property
    def edges(self) -> Records:
        """What a filter picks from: the records, or for a plain layer just a row for each pair, which is quicker."""
        return self.records if self.is_listed else Records.of_pairs(self.matrix)

    def written_rows(self) -> Rows | None:
        """The rows of the records, with an undirected edge only once. None if that is all of them."""
        records = self.records
        return None if self.directed and records.twins is None else np.flatnonzero(records.is_as_written())

    def records_as_written(self) -> Records:
        rows = self.written_rows()
        return self.records if rows is None else self.records.picked(rows)

    @property
    def is_listed(self) -> bool:
        return isinstance(self.held, Records)

    @property
    def parts(self) -> Terms:
        """The terms of a listed sum, whose records are theirs in turn."""
        return self.summands() if self.summands and self.is_listed else ()

    def terms(self, factor: float = 1.0) -> Iterator[tuple[float, "Layer"]]:
        """The layer itself, or for a sum the layers in it that are no sums, each with its weight."""
        if not self.summands:
            yield factor, self
        for weight, part in self.summands() if self.summands else ():
            yield from part.terms(factor * weight)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.pairs if isinstance(self.pairs, int) else self.pairs.shape[0]

    @property
    def attribute_names(self) -> tuple[str, ...]:
        return tuple(self.records.attributes) if self.is_listed else ()

    @property
    def times(self) -> Times | None:
        """The time of each row of the records."""
        return self.records.times if self.is_listed else None

    @property
    def is_empty(self) -> bool:
        return not (self.records.row_count if self.is_listed else self.matrix.nnz)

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

    def as_listed(self) -> "Layer":
        """This layer, such that a filter picks among its records even if it is plain."""
        if self.is_listed:
            return self
        if self.summands:
            return replace(
                summed([(factor, term.as_listed()) for factor, term in self.terms()]), directed=self.directed
            )
        return replace(self, held=self.records)

    def with_rows(self, rows: Records) -> "Layer":
        """This layer with other records. If it is undirected, they must hold both ways of each edge."""
        if self.is_listed:
            return replace(self, pairs=self.size, held=rows, summands=None)
        return replace(self, pairs=rows.matrix(self.size, self.rule), held=LazyRecords(rows), summands=None)

    def _changed(
        self,
        pairs: Callable[[csr_array], csr_array],
        records: Callable[[Records], Records],
        term: Callable[["Layer"], "Layer"] | None = None,
    ) -> "Layer":
        """Makes one change to the matrix, to the records and to each term of a sum. Without `term`, it is no sum."""

        def terms() -> Terms:
            assert term
            return tuple((factor, term(each)) for factor, each in self.parts or self.terms())

        return replace(
            self,
            pairs=self.pairs if isinstance(self.pairs, int) else pairs(self.pairs),
            held=records(self.records) if self.is_listed else self.held and LazyRecords(lambda: records(self.records)),
            summands=Lazy(terms) if term and self.summands else None,
        )

    def filtered(self, keep: Mask | Integers) -> "Layer":
        """Keeps some of `edges`. An undirected edge stays if it passes read either way."""
        rows = self.edges
        if self.parts:
            return self._filtered_sum(_as_mask(keep, rows.row_count))
        if not self.directed and rows.twins is not None:
            keep = _as_mask(rows.twins[keep], int(rows.twins.max(initial=-1)) + 1)[rows.twins]
        kept = rows.picked(keep)
        if self.is_listed and (self.directed or rows.twins is not None):
            return self.with_rows(kept)
        matrix = kept.matrix(self.size, self.rule if self.is_listed else "sum")
        if not self.directed:
            matrix = csr_array(matrix.maximum(matrix.T))
        if self.is_listed:
            return replace(self, pairs=matrix, held=kept)
        return self._changed(
            lambda _: matrix,
            lambda records: records.chosen(records.among(matrix)),
            lambda term: replace(term, directed=self.directed).filtered(term.edges.among(matrix)),
        )

    def _filtered_sum(self, keep: Mask) -> "Layer":
        terms, start = [], 0
        for factor, part in self.parts:
            end = start + part.records.row_count
            terms.append((factor, replace(part, directed=self.directed).filtered(keep[start:end])))
            start = end
        return summed(terms)

    def without_loops(self) -> "Layer":
        edges = self.edges
        return replace(self.filtered(edges.sources != edges.targets), drops_loops=True)

    def turned(self) -> "Layer":
        """Every edge turned round."""
        return self._with_ends_swapped() if self.directed else self

    def _with_ends_swapped(self) -> "Layer":
        return self._changed(_transposed, Records.turned, Layer._with_ends_swapped)

    def undirected(self) -> "Layer":
        """Adds up the two directions of each pair. A loop counts once."""
        if not self.directed:
            return self
        both = self._both_ways()
        return replace(both, adds_rows=both.adds_rows or both.edge_count < self.edge_count)

    def _both_ways(self) -> "Layer":
        if self.parts:
            return summed([(factor, part._both_ways()) for factor, part in self.parts])

        def mirrored(records: Records) -> Records:
            both = records.mirrored()
            if self.rule == "sum":
                return both
            is_back = np.arange(both.row_count) >= records.row_count
            return replace(both, strands=is_back.astype(np.int32) + (0 if both.strands is None else 2 * both.strands))

        return replace(self._changed(_with_ways_back, mirrored, Layer._both_ways), directed=False)

    def unweighted(self) -> "Layer":
        """Gives each pair weight 1."""
        plain = self._changed(
            lambda pairs: csr_array((np.ones(pairs.nnz), pairs.indices, pairs.indptr), shape=pairs.shape),
            lambda records: replace(records, weights=np.ones(records.row_count), strands=None),
        )
        return replace(plain, rule="once", adds_rows=False)

    def weighted(self, weights: Weights) -> "Layer":
        """Gives each row of a listed layer a new weight, above 0."""
        rule = "sum" if self.rule == "once" else self.rule
        return replace(self.with_rows(replace(self.records, weights=weights)), rule=rule)

    def renumbered(self, nodes: Codes, size: int, ids: Texts | None = None) -> "Layer":
        """Moves a layer that was read to the nodes of a multiplex: node i becomes `nodes[i]`, one of `size`.

        Nodes that get the same number are merged. `ids` are the present labels, if the new ones may differ.
        """
        is_rising = (np.diff(nodes) > 0).all()
        if not is_rising and len(np.unique(nodes[self.present])) < np.count_nonzero(self.present):
            return self._with_nodes_merged(nodes, size, ids)
        stays = is_rising and len(nodes) == size

        def moved_pairs(old: csr_array) -> csr_array:
            if not is_rising:
                return merged(nodes[sources_of(old)], nodes[old.indices], old.data, size)
            starts = np.zeros(size + 1, dtype=old.indptr.dtype)
            starts[nodes + 1] = np.diff(old.indptr)
            matrix = csr_array((old.data, nodes[old.indices], np.cumsum(starts, out=starts)), shape=(size, size))
            matrix.has_canonical_format = True
            return matrix

        def moved_records(records: Records) -> Records:
            records = records.with_ids(ids).with_recipients_counted()
            return records if stays else records.renumbered(nodes)

        moved = self._changed(lambda old: old if stays else moved_pairs(old), moved_records)
        return replace(moved, pairs=size) if isinstance(moved.pairs, int) else moved

    def _with_nodes_merged(self, nodes: Codes, size: int, ids: Texts | None) -> "Layer":
        """Applies the rules for repeats, loops and recipients anew, as if the records had named the merged nodes."""
        rows = (self.records if self.directed else self.records_as_written()).with_ids(ids).renumbered(nodes)
        ends = rows.sources, rows.targets
        # The two rows of an undirected edge in a directed layer stay apart, unless they have become one loop.
        records = rows.record_numbers().astype(np.int64)
        if self.directed and rows.twins is not None:
            records = 2 * records + (rows.sources > rows.targets)
        keep = first_of_each_record(records, *ends)
        rows = rows.chosen(keep & (ends[0] != ends[1]) if self.drops_loops else keep)
        if not self.directed:
            rows = rows.mirrored()
        return replace(self, pairs=size).with_rows(rows.with_recipients_counted())


def summed(terms: Sequence[tuple[float, Layer]]) -> Layer:
    """The weighted sum of layers. It keeps their records, and the attributes and times that all of them have."""
    matrix = flatten([(factor, layer.matrix) for factor, layer in terms])
    layers = [layer for _, layer in terms]
    directed = any(layer.directed for layer in layers)
    parts = tuple((factor, layer) for factor, layer in terms if factor > 0) or ((1.0, layers[0].filtered(_NO_ROWS)),)

    def joined() -> Records:
        every = [(factor, layer.records) for factor, layer in parts]
        if directed and any(rows.twins is not None for _, rows in every):
            every = [(factor, rows.with_twins()) for factor, rows in every]
        return Records.joined([replace(rows, weights=scaled(factor, rows.weights)) for factor, rows in every])

    adds_rows = any(each.adds_rows for _, each in parts) or sum(each.matrix.nnz for _, each in parts) > matrix.nnz
    zero_rows = sum(each.zero_rows for _, each in parts)
    total = Layer(matrix, directed, zero_rows=zero_rows, adds_rows=adds_rows, summands=Lazy(parts))
    if not all(layer.is_listed for _, layer in parts):
        return total.with_lazy_records(LazyRecords(joined))
    time_columns = layers[0].time_columns if len({layer.time_columns for layer in layers}) == 1 else ()
    is_named = any(layer.time_is_named for layer in layers)
    return replace(total, held=joined(), time_columns=time_columns, time_is_named=is_named)


_NO_ROWS = np.zeros(0, dtype=np.intp)


def _transposed(matrix: csr_array) -> csr_array:
    return csr_array(matrix.T)


def _with_ways_back(matrix: csr_array) -> csr_array:
    return Records.of_pairs(matrix).mirrored().matrix(matrix.shape[0], "sum")


def _as_mask(chosen: Mask | Integers, count: int) -> Mask:
    if chosen.dtype == np.bool_:
        return np.asarray(chosen, dtype=np.bool_)
    mask = np.zeros(count, dtype=np.bool_)
    mask[chosen] = True
    return mask
