"""The node index."""

import unicodedata
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tacmm_lang.network.columns import sorted_column
from tacmm_lang.network.texts import Integers, Texts


@dataclass(frozen=True)
class Labels:
    """Nodes are numbered in the order of their labels, so the order of a file's rows can change nothing."""

    texts: Texts

    def __len__(self) -> int:
        return len(self.texts)

    def __iter__(self) -> Iterator[str]:
        return iter(self.texts)

    def __getitem__(self, node: int) -> str:
        return self.texts[node]

    def take(self, nodes: Integers | Sequence[int]) -> list[str]:
        return self.texts.take(nodes)

    def find(self, label: str) -> int | None:
        label = unicodedata.normalize("NFC", label)
        node = bisect_left(self.texts, label)
        return node if node < len(self) and self.texts[node] == label else None

    def starting_with(self, prefix: str, most: int) -> list[str]:
        first = bisect_left(self.texts, prefix)
        return [label for label in self.texts[first : first + most] if label.startswith(prefix)]

    def case_twins(self) -> list[tuple[int, int]]:
        """Pairs of nodes whose labels differ only in letter case."""
        folded = Texts(self.texts.block.lower(), self.texts.offsets).rewritten(self.texts.beyond_ascii(), str.casefold)
        if folded.block == self.texts.block:
            return []
        groups = sorted_column(folded)
        if len(groups.texts) == len(self):
            return []
        order = np.argsort(groups.codes, kind="stable")
        repeats = np.flatnonzero(np.diff(groups.codes[order]) == 0)
        return list(zip(order[repeats].tolist(), order[repeats + 1].tolist(), strict=True))
