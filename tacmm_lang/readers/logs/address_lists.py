"""Finds the people in each cell of a column, as `people_in` would. A long column is read by the parts of its lists."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tacmm_lang.network.columns import Codes, distinct_column
from tacmm_lang.network.texts import Integers, Mask, Texts
from tacmm_lang.readers.logs.lists import Lists, ListTexts, can_be_cut
from tacmm_lang.values.addresses import PLAIN_ADDRESS, PLAIN_NAME, People, people_in

_PLAIN_PART = re.compile(rf"(?:{PLAIN_NAME} *<({PLAIN_ADDRESS})>|({PLAIN_ADDRESS}))? *[;,]?")
_INNER = r'[^"\\<>()\[\]{};:\x00-\x1f]'
_CLOSED_PART = re.compile(rf'(?!.*=\?)(?:{_INNER}|"(?:(?!@){_INNER})*"|\((?:(?!@){_INNER})*\)|<{_INNER}*>)*+;?')
"""A part that closes all it opens, so that between two `;` it means the same whatever its neighbours are."""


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


def people_in_each(cells: Texts, mark: str | None) -> PeopleLists:
    """Reads clean cells that list people. `mark` is as for `people_in`."""
    if mark not in (None, ";", ",") or not can_be_cut(cells, None):
        return PeopleLists.of([people_in(cell, mark) for cell in cells])
    lists = ListTexts.of_cells(cells, None)
    found, is_settled = _by_parts(lists, mark)
    if is_settled.all():
        return found
    rest = np.flatnonzero(~is_settled)
    distinct = distinct_column(cells.subset(rest))
    whole = PeopleLists.of([people_in(cell, mark) for cell in distinct.texts])
    for own, theirs in zip(found[1:], whole[1:], strict=True):
        own[rest] = theirs[distinct.codes]
    return found._replace(names=found.names.replaced(rest, whole.names.rows(distinct.codes)))


def _by_parts(lists: ListTexts, mark: str | None) -> tuple[PeopleLists, Mask]:
    """Reads each distinct part once. Also tells for which cells that is sure to give what the whole cell does."""
    parts, spellings = lists.parts, list(lists.parts.items.texts)
    plain = list(map(_plain_addresses, spellings))
    is_intricate = np.array([each is None for each in plain], dtype=np.bool_)
    is_settled = parts.totals(is_intricate) == 0
    people = [People(each or ()) for each in plain]
    if mark != "," and not is_settled.all():
        is_parted = parts.totals(np.array([each.endswith(";") for each in spellings])) > 0
        is_unsure = is_intricate.copy()
        for index in _parts_of(parts, np.flatnonzero(is_parted & ~is_settled), is_intricate):
            part = spellings[index].strip(" ")
            if part == lists.clean_parts[index] and _CLOSED_PART.fullmatch(part):
                people[index] = people_in(part, ";")
                is_unsure[index] = people[index].undelivered > 0
        is_settled |= is_parted & (parts.totals(is_unsure) == 0)
    each, count = PeopleLists.of(people), len(lists)
    nothing = np.zeros(count, dtype=np.int32)
    return PeopleLists(parts.expanded(each.names), nothing, parts.totals(each.unread), nothing > 0), is_settled


@lru_cache(2**16)
def _plain_addresses(part: str) -> tuple[str, ...] | None:
    """The address of a part such as `"Lee, Ann" <ann@x.org>;`, or none if it is blank. None for any other part."""
    found = _PLAIN_PART.fullmatch(unicodedata.normalize("NFC", part).strip(" "))
    return found and ((found[found.lastindex].lower(),) if found.lastindex else ())


def _parts_of(parts: Lists, cells: Integers, wanted: Mask) -> list[int]:
    """Lists the wanted texts that some cells hold."""
    is_held = np.zeros(len(wanted), dtype=np.bool_)
    is_held[parts.rows(cells).items.codes] = True
    indices: list[int] = np.flatnonzero(is_held & wanted).tolist()
    return indices
