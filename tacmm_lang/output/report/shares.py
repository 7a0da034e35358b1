"""Finds the records behind the shares of an explanation, and counts them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tacmm_lang.network import Labels
from tacmm_lang.output.report.layer_records import LayerRecords
from tacmm_lang.output.report.privacy import LEAST_RECORDS
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.statements.explain.output import Explanation, Share
from tacmm_lang.views import Nouns, numbers

WAYS = {"points to it": "in", "it points to": "out", "linked": "both"}


@dataclass(frozen=True)
class Link:
    """The records that make up one share: a row of each."""

    layer: LayerRecords
    rows: Indices


class Links:
    """Looks up what joins a node to the neighbours that its explanation names."""

    def __init__(self, labels: Labels, layer_named: Callable[[str], LayerRecords | None], nouns: Nouns) -> None:
        self._labels = labels
        self._layer_named = layer_named
        self._nouns = nouns
        self._nodes: dict[str, int | None] = {}

    def node(self, label: str) -> int | None:
        if label not in self._nodes:
            self._nodes[label] = self._labels.find(label)
        return self._nodes[label]

    def of(self, part: Explanation) -> list[Link | None]:
        """For each share, its records. None where it comes through no one link, or its layer has no records here."""
        return [self._link(part.node, share) for share in part.shares]

    def _link(self, label: str, share: Share) -> Link | None:
        if share.node is None or share.layer is None or share.via not in WAYS:
            return None
        layer, node, other = self._layer_named(share.layer), self.node(label), self.node(share.node)
        if layer is None or node is None or other is None:
            return None
        return Link(layer, layer.rows_between(node, other, inward=WAYS[share.via] == "in"))

    def without_rare_pairs(self, whole: Explanation) -> Explanation:
        """The explanation for a copy without records. Its reasons go too, since they may name a neighbour."""
        kept, rare = [], []
        for share, link in zip(whole.shares, self.of(whole), strict=True):
            if share.node is None or (link and len(link.rows) >= LEAST_RECORDS):
                deeper = share.explanation and self.without_rare_pairs(share.explanation)
                kept.append(replace(share, explanation=deeper, records=()))
            else:
                rare.append(share.share)
        if rare:
            kept.append(Share(math.fsum(rare), None, f"{self._nouns.nodes} whom this copy does not name here"))
        parts = tuple(map(self.without_rare_pairs, whole.parts))
        return replace(whole, shares=tuple(kept), parts=parts, reason=None)


def both_counts(part: Explanation, nouns: Nouns) -> str | None:
    """Where a score counts a record once for each recipient, says how many records that makes."""
    if not part.record_count or not part.edge_count or part.record_count == part.edge_count:
        return None
    value = numbers.number(part.value) if isinstance(part.value, float) else part.value
    verb, each = "is" if part.value == part.edge_count else "comes from", "each " * (part.record_count > 1)
    return f"{value} {verb} {nouns.count_records(part.record_count)}, {each}counted once for each recipient."


def record_count(links: Sequence[Link]) -> int:
    """How many different records are behind some shares."""
    by_log: dict[object, list[Indices]] = {}
    for link in links:
        by_log.setdefault(link.layer.log, []).append(link.layer.numbers[link.rows].astype(np.intp))
    return sum(len(np.unique(np.concatenate(each))) for each in by_log.values())


def parts_of(whole: Explanation) -> Iterator[Explanation]:
    """A score, and all the scores that it is made of."""
    yield whole
    for part in whole.parts:
        yield from parts_of(part)
