"""Lists a layer's edges and records in an order that depends only on what they hold.

Random numbers are dealt out in this order, so the order of a file's rows cannot change a resample or a shuffle.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network import Attribute, Layer, summed
from tacmm_lang.network.columns import sorted_column
from tacmm_lang.network.layer import Terms
from tacmm_lang.network.records import Records
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.semantics import plan

Hashes = NDArray[np.uint64]
Places = NDArray[np.intp]

_MAIL_COLUMNS = {"message_id", "subject", "field"}


@dataclass(frozen=True, eq=False)
class OrderedRecords:
    """A layer's edges, record by record. An undirected edge stands here once, from its lower node."""

    edges: Records
    starts: Places
    """The first edge of each record."""
    terms: Terms
    """The layer itself; or for a sum its parts, since each has its own direction and its own rule for repeats."""
    term_of_edge: Integers

    @cached_property
    def record_of_edge(self) -> Places:
        """The number of each edge's record."""
        return np.repeat(np.arange(len(self.starts)), np.diff(self.starts, append=len(self.edges.weights)))

    @cached_property
    def is_undirected(self) -> Mask:
        """Which edges go both ways."""
        return np.array([not layer.directed for _, layer in self.terms])[self.term_of_edge]

    def layer_of(self, edges: Records, chosen: Integers | None = None) -> Layer:
        """The layer that has `edges` in place of these, one for one. `chosen` picks among them, and may repeat some."""
        if len(self.terms) == 1 and self.terms[0][0] == 1:
            return _with_edges(self.terms[0][1], edges if chosen is None else edges.chosen(chosen))
        rows = np.arange(len(self.term_of_edge)) if chosen is None else chosen
        owners = self.term_of_edge[rows]
        return summed(
            [
                (factor, _with_edges(layer, edges.chosen(rows[owners == number])))
                for number, (factor, layer) in enumerate(self.terms)
            ]
        )


def ordered_records(evaluator: Evaluator, layer: plan.Layer) -> OrderedRecords:
    """Orders the records of a layer, once for all trials."""
    return evaluator.remembered(layer, lambda: _ordered(tuple(evaluator.layer(layer).terms())), "records")


def generator(purpose: str, seed: int, number: int) -> np.random.Generator:
    """The random numbers of one trial. They are unrelated to those of any other purpose, seed or trial."""
    return np.random.default_rng([zlib.crc32(purpose.encode(errors="backslashreplace")), number, seed])


def _with_edges(layer: Layer, edges: Records) -> Layer:
    return layer.with_rows(edges if layer.directed else edges.mirrored())


def _one_way(layer: Layer) -> Records:
    edges = layer.records
    return edges if layer.directed else edges.chosen(edges.sources <= edges.targets)


def _ordered(terms: Terms) -> OrderedRecords:
    parts = [_one_way(layer) for _, layer in terms]
    edges = parts[0] if len(parts) == 1 else Records.joined(parts)
    numbers = np.arange(len(parts), dtype=np.min_scalar_type(len(parts)))
    term_of_edge = np.repeat(numbers, [len(each.weights) for each in parts])
    records = _renumbered(edges.record_numbers())
    times = [edges.times.unchecked] if edges.times else []
    hashes = _mixed(edges.sources, edges.targets, edges.weights.view(np.int64), term_of_edge, *times)
    hashes = _told_apart(hashes, _hashed_attributes(edges))
    totals = _totals(hashes, records)
    # Records with equal hashes hold the same, but perhaps for the ids that `merge` made one node of.
    keys = [_totals(_told_apart(hashes.copy(), edges.ids), records)] if edges.ids else []
    places = np.empty(len(totals), dtype=np.intp)
    places[np.lexsort((*keys, totals)) if keys else np.argsort(totals)] = np.arange(len(totals))
    records = places[records]
    order = np.lexsort((hashes, records)) if len(totals) < len(records) else np.argsort(records)
    sizes = np.bincount(records, minlength=len(totals))
    in_order = replace(edges.chosen(order), records=records[order].astype(np.int32), places=None, twins=None)
    return OrderedRecords(in_order, np.cumsum(sizes) - sizes, terms, term_of_edge[order])


def _totals(hashes: Hashes, records: Places) -> Hashes:
    """A hash of each record, whatever the order of its edges."""
    totals = np.zeros(records.max(initial=-1) + 1, dtype=np.uint64)
    np.add.at(totals, records, hashes)
    return totals


def _hashed_attributes(edges: Records) -> list[Attribute]:
    """All but a mailbox's `folder`: where a message is filed must not change a seeded result."""
    is_mail = edges.attributes.keys() >= _MAIL_COLUMNS
    return [edges.attributes[name] for name in sorted(edges.attributes) if not (is_mail and name == "folder")]


def _told_apart(hashes: Hashes, attributes: Sequence[Attribute]) -> Hashes:
    """Mixes attributes into the hashes that are not unique, in place. Sorting every text of a log would be slow."""
    in_order = np.sort(hashes)
    repeated = in_order[1:][in_order[1:] == in_order[:-1]]
    if not len(repeated) or not attributes:
        return hashes
    alike = np.flatnonzero(repeated.take(np.searchsorted(repeated, hashes), mode="clip") == hashes)
    for attribute in attributes:
        # The codes of texts follow the order of the file, so their places in sorted order are taken instead.
        used, codes = np.unique(attribute.codes[alike], return_inverse=True)
        places = np.full(len(used), -1)
        places[used >= 0] = sorted_column(attribute.texts.subset(used[used >= 0])).codes
        hashes[alike] = _mixed(hashes[alike], places[codes])
    return hashes


def _renumbered(records: Integers) -> Places:
    """The record numbers, with no gaps between them."""
    is_used = np.zeros(records.max(initial=-1) + 1, dtype=np.bool_)
    is_used[records] = True
    numbers: Places = np.cumsum(is_used)[records] - 1
    return numbers


def _mixed(*columns: Integers) -> Hashes:
    """A hash of each row of some columns, by SplitMix64's mixing steps."""
    hashes = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        hashes += column.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            hashes ^= hashes >> np.uint64(shift)
            hashes *= np.uint64(factor)
    return hashes
