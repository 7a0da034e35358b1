"""The labels of the nodes, the other names that find them, and how `label` and `merge` rename them."""

import unicodedata
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from tacmm_lang.diagnostics import Diagnostic, Span, warning
from tacmm_lang.network.attributes import Attribute
from tacmm_lang.network.columns import Codes, Column, sorted_column
from tacmm_lang.network.texts import Integers, Texts
from tacmm_lang.values.addresses import address_of
from tacmm_lang.values.phones import phone_number


@dataclass(frozen=True)
class Labels:
    """Nodes are numbered in the order of their labels, so the order of a file's rows can change nothing."""

    texts: Texts
    former_ids: tuple[tuple[Texts, Codes], ...] = field(default=(), compare=False)
    """The ids from before each `label` or `merge`, in order, each with the node that it now belongs to."""
    has_addresses: bool = field(default=False, compare=False)
    """Some ids are mail addresses, which are kept in lower case."""
    phone_countries: tuple[str, ...] = field(default=(), compare=False)
    """Some ids are telephone numbers, dialled from these countries."""

    @property
    def are_people(self) -> bool:
        return self.has_addresses or bool(self.phone_countries)

    def __len__(self) -> int:
        return len(self.texts)

    def __iter__(self) -> Iterator[str]:
        return iter(self.texts)

    def __getitem__(self, node: int) -> str:
        return self.texts[node]

    def take(self, nodes: Integers | Sequence[int]) -> list[str]:
        return self.texts.take(nodes)

    def find(self, name: str) -> int | None:
        """The node with this label, or else with this id. An address or a telephone number may be spelt in any way."""
        name = unicodedata.normalize("NFC", name)
        for spelling in dict.fromkeys([name, *self.spellings(name)]):
            if (node := place_of(spelling, self.texts)) is not None:
                return node
            for ids, nodes in reversed(self.former_ids):
                if (place := place_of(spelling, ids)) is not None:
                    return int(nodes[place])
        return None

    def spellings(self, name: str) -> list[str]:
        """What a layer of telephone numbers or of addresses would have made of a name."""
        found = [phone_number(name, country) for country in self.phone_countries]
        return [each for each in (*found, address_of(name) if self.has_addresses else name) if each != name]


def place_of(text: str, in_order: Texts) -> int | None:
    """Finds a text among sorted ones."""
    place = bisect_left(in_order, text)
    return place if place < len(in_order) and in_order[place] == text else None


def by_name(ids: Texts, names: Attribute) -> Column:
    """Each node's name, or its id if it has none. Nodes that come out alike get the same code."""
    chosen = np.where(names.codes >= 0, len(ids) + names.codes, np.arange(len(ids)))
    return sorted_column(Texts.joined([ids, names.texts]).subset(chosen))


def relabelled(ids: Texts, names: Attribute, span: Span | None) -> tuple[Texts, Codes, list[Diagnostic]]:
    """Gives nodes their names as labels. Returns the labels and where each node went. Namesakes become `name (id)`."""
    result = by_name(ids, names)
    said: list[Diagnostic] = []
    while len(result.texts) < len(ids):
        namesakes = np.flatnonzero(np.bincount(result.codes)[result.codes] > 1)
        pairs = zip(result.texts.take(result.codes[namesakes]), ids.take(namesakes), strict=True)
        longer = Texts.of(f"{name} ({own_id})" for name, own_id in pairs)
        message = f"{len(namesakes):,} nodes share their label with another, such as `{result[int(namesakes[0])]}`."
        hint = f"They stay apart, each with its id added: `{longer[0]}`. Give them labels of their own to avoid that."
        said = said or [warning("shared-label", message, hint, span)]
        chosen = result.codes.copy()
        chosen[namesakes] = len(result.texts) + np.arange(len(namesakes))
        result = sorted_column(Texts.joined([result.texts, longer]).subset(chosen))
    return result.texts, result.codes, said
