"""One kind of tie."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.network.attributes import Attribute
from tacmm_lang.network.columns import Codes
from tacmm_lang.network.merging import Rule, Weights, merged, sources_of
from tacmm_lang.network.texts import Integers, Mask


@dataclass(frozen=True, eq=False)
class EdgeRows:
    """Each row goes one way, and a pair may have several."""

    sources: Codes
    targets: Codes
    weights: Weights
    attributes: Mapping[str, Attribute] = field(default_factory=dict)

    def chosen(self, which: Mask | Integers | slice) -> "EdgeRows":
        attributes = {name: each.rows(which) for name, each in self.attributes.items()}
        return EdgeRows(self.sources[which], self.targets[which], self.weights[which], attributes)

    def mirrored(self, which: Mask) -> "EdgeRows":
        """With the way back for some rows. A loop is its own way back."""
        back = np.flatnonzero(which & (self.sources != self.targets))
        rows = self.chosen(np.concatenate([np.arange(len(which)), back]))
        rows.sources[len(which) :], rows.targets[len(which) :] = self.targets[back], self.sources[back]
        return rows


@dataclass(frozen=True, eq=False)
class Layer:
    matrix: csr_array
    """Entry (i, j) is the weight of i -> j. It stores no zeros, and is symmetric if the layer is undirected."""
    directed: bool
    listed: EdgeRows | None = None
    """The rows before they were merged, if they have attributes: a filter picks among a pair's rows."""
    rule: Rule = "sum"

    @staticmethod
    def of(rows: EdgeRows, size: int, directed: bool, rule: Rule = "sum") -> "Layer":
        matrix = merged(rows.sources, rows.targets, rows.weights, size, rule)
        return Layer(matrix, directed, rows if rows.attributes else None, rule)

    @property
    def attribute_names(self) -> tuple[str, ...]:
        return tuple(self.listed.attributes) if self.listed else ()

    @cached_property
    def edge_count(self) -> int:
        """Distinct pairs."""
        if self.directed:
            return self.matrix.nnz
        return (self.matrix.nnz + int(np.count_nonzero(self.matrix.diagonal()))) // 2

    @cached_property
    def present(self) -> Mask:
        """The nodes that have an edge here."""
        present: Mask = np.diff(self.matrix.indptr) > 0
        present[self.matrix.indices] = True
        return present

    def rows(self) -> EdgeRows:
        """What a filter tests. Each row carries the merged weight of its pair."""
        if self.listed is None:
            return EdgeRows(sources_of(self.matrix), np.asarray(self.matrix.indices, np.int32), self.matrix.data)
        if not len(self.listed.weights):
            return self.listed
        return replace(self.listed, weights=np.asarray(self.matrix[self.listed.sources, self.listed.targets]))

    def filtered(self, keep: Mask) -> "Layer":
        """An undirected edge stays if it passes read either way."""
        layer = Layer.of((self.listed or self.rows()).chosen(keep), self.matrix.shape[0], self.directed, self.rule)
        return layer if self.directed else replace(layer, matrix=csr_array(layer.matrix.maximum(layer.matrix.T)))

    def renumbered(self, places: Codes, size: int) -> "Layer":
        """Node i becomes `places[i]`, one of `size`."""
        old = self.matrix
        if (np.diff(places) <= 0).any():
            matrix = merged(places[sources_of(old)], places[old.indices], old.data, size)
        elif len(places) == size:
            return self
        else:
            starts = np.zeros(size + 1, dtype=old.indptr.dtype)
            starts[places + 1] = np.diff(old.indptr)
            matrix = csr_array((old.data, places[old.indices], np.cumsum(starts, out=starts)), shape=(size, size))
            matrix.has_canonical_format = True
        rows = self.listed and replace(
            self.listed, sources=places[self.listed.sources], targets=places[self.listed.targets]
        )
        return Layer(matrix, self.directed, rows, self.rule)
