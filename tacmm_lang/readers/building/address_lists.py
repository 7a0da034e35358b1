"""Finds the people in each cell of a column, as `people_in` would. A long column is read by the parts of its lists."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tacmm_lang.network.columns import Codes, Column, distinct_column
from tacmm_lang.network.texts import Integers, Mask, Texts
from tacmm_lang.readers.tables.lists import Lists, ListTexts, can_be_cut
from tacmm_lang.values.addresses import PLAIN_ADDRESS, PLAIN_NAME, People, people_in

_SURNAME_FIRST = r"[^\W\d_][\w'-]*+, *+[^\W\d_][\w .'-]*+"
_INNER = r'[^"\\<>()\[\]{};:\x00-\x1f]'
_CLOSED_PART = re.compile(rf'(?!.*=\?)(?:{_INNER}|"(?:(?!@){_INNER})*"|\((?:(?!@){_INNER})*\)|<{_INNER}*>)*+;?')
"""A part that closes all it opens, so that between two `;` it means the same whatever its neighbours are."""

_Parser = Callable[[str, str | None], People]


class PeopleLists(NamedTuple):
    """The fields of `People`, for each of some cells. A person may be listed twice."""

    names: Lists
    undelivered: Codes
    unread: Codes
    may_be_cut: Mask

    @staticmethod
    def of(people: Sequence[People]) -> "PeopleLists":
        doubts = np.array([each[1:] for each in people], dtype=np.int32).reshape(-1, 3)
        return PeopleLists(Lists.of(each.names for each in people), doubts[:, 0], doubts[:, 1], doubts[:, 2] > 0)

    @staticmethod
    def without_doubts(names: Lists) -> "PeopleLists":
        zeros = np.broadcast_to(np.int32(0), len(names.counts))
        return PeopleLists(names, zeros, zeros, np.broadcast_to(False, len(names.counts)))

    def rows(self, cells: Integers) -> "PeopleLists":
        return PeopleLists(self.names.rows(cells), self.undelivered[cells], self.unread[cells], self.may_be_cut[cells])

    def replaced(self, cells: Integers, others: "PeopleLists") -> "PeopleLists":
        undelivered, unread, may_be_cut = self.undelivered.copy(), self.unread.copy(), self.may_be_cut.copy()
        undelivered[cells], unread[cells], may_be_cut[cells] = others[1:]
        return PeopleLists(self.names.replaced(cells, others.names), undelivered, unread, may_be_cut)


class ListReader:
    """Reads columns of clean cells that list people. What several of them share is read only once."""

    def __init__(self) -> None:
        self._last: tuple[Texts, str | None, Column] | None = None
        self._people_in = lru_cache(2**18)(people_in)

    def people_in_each(self, cells: Texts, mark: str | None) -> PeopleLists:
        """`mark` is as for `people_in`."""
        if mark not in (None, "", ";", ",") or not can_be_cut(cells, None):
            return PeopleLists.of([people_in(cell, mark) for cell in cells])
        lists = ListTexts.of_cells(cells, None)
        parts = lists.parts.items.texts
        if self._last is None or self._last[0] is not parts or self._last[1] != mark:
            self._last = parts, mark, _plain_addresses(parts, mark)
        found, rest = _by_parts(lists, self._last[2], mark, self._people_in)
        if not len(rest):
            return found
        distinct = distinct_column(cells.subset(rest))
        whole = PeopleLists.of([self._people_in(cell, mark) for cell in distinct.texts])
        return found.replaced(rest, whole.rows(distinct.codes))


def _plain_addresses(parts: Texts, mark: str | None) -> Column:
    """The address of each part that is plain, such as `"Lee, Ann" <ann@x.org>;`. It is empty for any other."""
    name = PLAIN_NAME if mark == "," else f"(?:{PLAIN_NAME}|{_SURNAME_FIRST})"
    one_part = rf"(?: *+(?:{name} *<({PLAIN_ADDRESS})>|({PLAIN_ADDRESS})) *+[;,]?|[^\0]*)\0"
    spelt = np.insert(np.frombuffer(parts.block, np.uint8), parts.offsets[1:], 0).tobytes().decode()
    found = re.findall(one_part, unicodedata.normalize("NFC", spelt))
    return distinct_column(Texts.of(angled or bare for angled, bare in found).lowered())


def _by_parts(lists: ListTexts, addresses: Column, mark: str | None, read: _Parser) -> tuple[PeopleLists, Integers]:
    """Reads each distinct part once. Also lists the cells for which that may not give what the whole cell does."""
    parts, spellings, is_plain = lists.parts, lists.parts.items.texts, ~addresses.empty()
    each = PeopleLists.without_doubts(Lists(is_plain.astype(np.int32), addresses.rows(is_plain)))
    is_unsure = ~is_plain & ~lists.clean_parts.is_empty
    rest = np.flatnonzero(parts.totals(is_unsure)) if is_unsure.any() else np.zeros(0, dtype=np.intp)
    if mark in (None, ";") and len(rest):
        is_parted = parts.totals(spellings.holding(b";")) > 0
        closed = {
            index: people
            for index in _parts_of(parts, rest[is_parted[rest]], is_unsure)
            if (people := _in_closed_part(spellings[index].strip(" "), lists.clean_parts[index], read))
        }
        indices = np.fromiter(closed, np.intp, len(closed))
        each, is_unsure[indices] = each.replaced(indices, PeopleLists.of(list(closed.values()))), False
        rest = rest[~is_parted[rest] | (parts.totals(is_unsure)[rest] > 0)]
    return PeopleLists.without_doubts(parts.expanded(each.names))._replace(unread=parts.totals(each.unread)), rest


def _in_closed_part(part: str, clean: str, read: _Parser) -> People | None:
    """Reads one part of a list that has `;`. None if its neighbours might change what it means."""
    people = read(part.removesuffix(";"), ";") if part == clean and _CLOSED_PART.fullmatch(part) else None
    return None if people is None or people.undelivered else people


def _parts_of(parts: Lists, cells: Integers, wanted: Mask) -> list[int]:
    """Lists the wanted texts that some cells hold."""
    is_held = np.zeros(len(wanted), dtype=np.bool_)
    is_held[parts.rows(cells).items.codes] = True
    indices: list[int] = np.flatnonzero(is_held & wanted).tolist()
    return indices
