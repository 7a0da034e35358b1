"""Sums up whom each node writes to and hears from."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.common.escapes import printable
from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.output.report.layer_records import LayerRecords
from tacmm_lang.output.report.nodes.records import Roster
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.statements.base import Json
from tacmm_lang.views import Nouns

MOST_CONTACTS = 100
"""How many a full page names, each way."""
FEW_CONTACTS = 10
MOST_PAGES_WITH_CONTACTS = 2000


@dataclass(frozen=True)
class _Side:
    title: str
    preposition: str
    ends: Integers
    counts: csr_array
    """How many records each node has with each other, this way."""
    weights: csr_array | None


class Contacts:
    """The contacts in one layer. A pair with under `least` records is counted, but not named."""

    def __init__(self, name: str, layer: LayerRecords, nouns: Nouns, least: int) -> None:
        self._name, self._layer, self._least = name, layer, least
        rows, size = layer.rows, layer.layer.size
        is_weighted = bool((rows.weights != 1).any()) and least == 1

        def side(title: str, preposition: str, ends: Integers, others: Integers) -> _Side:
            counts = csr_array((np.ones(len(ends), np.int32), (ends, others)), shape=(size, size))
            weights = csr_array((rows.weights, (ends, others)), shape=(size, size)) if is_weighted else None
            return _Side(title, preposition, ends, counts, weights)

        outward, inward = ("Writes to", "Hears from") if nouns.are_people else ("Links to", "Links from")
        if layer.layer.directed:
            sides = [(outward, "to", rows.sources, rows.targets), (inward, "from", rows.targets, rows.sources)]
        else:
            sides = [("In touch with" if nouns.are_people else "Linked with", "with", rows.sources, rows.targets)]
        self._sides = [side(*each) for each in sides]

    def main_contacts(self, node: int) -> list[int]:
        return [other for side in self._sides for other, *_ in self._busiest(side, node, MOST_CONTACTS, None)]

    def to_json(self, roster: Roster, full_pages: set[int]) -> Json:
        """Every page has its totals. The first pages also name their main contacts, of those who have a page."""
        nodes = roster.nodes()
        has_page = np.zeros(self._layer.layer.size, dtype=np.bool_)
        has_page[nodes] = True
        named = {*nodes[:MOST_PAGES_WITH_CONTACTS].tolist(), *full_pages}

        def busiest(side: _Side, node: int) -> list[list[float]]:
            found = self._busiest(side, node, MOST_CONTACTS if node in full_pages else FEW_CONTACTS, has_page)
            return [[roster.place(other), *amounts] for other, *amounts in found]

        sides = [
            {
                "title": side.title,
                "preposition": side.preposition,
                "records": self._record_counts(side.ends)[nodes].tolist(),
                "others": np.diff(side.counts.indptr)[nodes].tolist(),
                "named": {roster.place(node): found for node in sorted(named) if (found := busiest(side, node))},
            }
            for side in self._sides
        ]
        return {"name": printable(self._name), "sides": sides}

    def _busiest(self, side: _Side, node: int, most: int, allowed: Mask | None) -> list[list[int]]:
        """Each of the node's first contacts, with its number of records, and their weight if the layer has weights."""
        own = slice(*side.counts.indptr[node : node + 2])
        others, counts = side.counts.indices[own], side.counts.data[own]
        amounts = [counts] if side.weights is None else [counts, side.weights.data[own]]
        kept = np.flatnonzero((counts >= self._least) & (True if allowed is None else allowed[others]))
        kept = kept[np.argsort(-amounts[-1][kept], kind="stable")[:most]]
        return list(map(list, zip(*(each[kept].tolist() for each in (others, *amounts)), strict=True)))

    def _record_counts(self, ends: Integers) -> Indices:
        """How many different records each node stands in, at this end."""
        layer = self._layer
        if layer.count < len(ends):
            record_limit = int(layer.numbers.max()) + 1
            keys = np.sort(ends.astype(np.int64) * record_limit + layer.numbers)
            ends = keys[np.diff(keys, prepend=-1) > 0] // record_limit
        return np.bincount(ends, minlength=layer.layer.size)
