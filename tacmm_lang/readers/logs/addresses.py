"""Finds the mail addresses in a cell: `"Lee, Ann" <Ann@X.org>; bob@x.org` holds `ann@x.org` and `bob@x.org`."""

import re

import numpy as np

from tacmm_lang.network.columns import Column, distinct_column
from tacmm_lang.network.texts import MANY, Mask, Texts
from tacmm_lang.readers.logs.lists import Lists, split_cells

_QUOTED_OR_COMMENT = r'"(?:[^"\\]|\\.)*"|\([^()]*\)'
_IN_ANGLES = re.compile(r"<([^<>]*@[^<>]*)>")
_ADDRESS = re.compile(r'[^\s<>()\[\],;:"]+@(?:[^\s<>()\[\],;:"]+|\[[\d.]+\])')
_WITH_QUOTED_START = re.compile(r'[^\s<>",;]*"[^"]*"@[^\s<>()\[\],;:"]+')
"""An address may have quotes before its `@`, as in `"d@mark"@x.org`."""
_DISPLAY_NAME = r'"[^"\\]*" *<'
_MARKS_OF_MORE = b" \t\n<>()[],;:\"'"
"""A text with none of these is one address or one word."""


def address_lists(cells: Texts, mark: str | None) -> Lists:
    """Parts each cell at `mark`, or else at `;` if it has one outside quotes, or else at `,`."""
    if len(cells) < MANY:
        return Lists.of(_parts(cell, mark) for cell in cells)
    plain = _without_display_names(cells)
    is_intricate = plain.holding(b'"(')
    has_semicolon = plain.holding(b";")
    groups = {mark: ~is_intricate} if mark is not None else {";": has_semicolon & ~is_intricate}
    if mark is None:
        groups[","] = ~has_semicolon & ~is_intricate
    parts = [(np.flatnonzero(which), split_cells(_some(plain, which), each)) for each, which in groups.items()]
    intricate = np.flatnonzero(is_intricate)
    return Lists.gathered([*parts, (intricate, Lists.of(_parts(cell, mark) for cell in cells.take(intricate)))])


def addresses_in(parts: Texts) -> Lists:
    """The addresses in each part of a list, in lower case. A part with none is a name, and stays as it is written."""
    has_more = parts.holding(_MARKS_OF_MORE)
    is_address = parts.holding(b"@") & ~has_more
    is_word = ~is_address & ~has_more
    lists = Lists.gathered([
        (np.flatnonzero(is_address), Lists.single(_some(parts, is_address).lowered())),
        (np.flatnonzero(is_word), Lists.single(_some(parts, is_word))),
        (np.flatnonzero(has_more), Lists.of(map(_addresses, _some(parts, has_more)))),
    ])  # fmt: skip
    distinct = distinct_column(lists.items.texts)
    return Lists(lists.counts, Column(distinct.codes[lists.items.codes], distinct.texts))


def _some(texts: Texts, which: Mask) -> Texts:
    return texts if which.all() else texts.subset(np.flatnonzero(which))


def _without_display_names(cells: Texts) -> Texts:
    """Drops each quoted name that stands before an address, which leaves most cells with no quotes at all."""
    if b'"' not in cells.block:
        return cells
    import pyarrow.compute as pc

    return Texts.of_arrow(pc.replace_substring_regex(cells.to_arrow(), _DISPLAY_NAME + "([^<>@]*@)", r"<\1"))


def _parts(cell: str, mark: str | None) -> list[str]:
    if mark == "":
        return [cell]
    masked = re.sub(_QUOTED_OR_COMMENT, lambda found: "\0" * len(found[0]), cell)
    mark = mark or (";" if ";" in masked else ",")
    parts, start = [], 0
    for part in masked.split(mark):
        parts.append(cell[start : start + len(part)])
        start += len(part) + len(mark)
    return parts


def _addresses(part: str) -> list[str]:
    """Usually one. There are more where a list mixes its separators, and none in `undisclosed-recipients:`."""
    if found_quoted := _WITH_QUOTED_START.search(part):
        return [found_quoted[0].lower()]
    unquoted = re.sub(_QUOTED_OR_COMMENT, " ", part)
    found = []
    for piece in unquoted.split(","):
        found += [each.strip().removeprefix("mailto:") for each in _IN_ANGLES.findall(piece)] or _ADDRESS.findall(piece)
    found = found or _ADDRESS.findall(part)[:1]
    if found:
        return [address.strip("'").lower() for address in found]
    if part.endswith(":") or not part.strip("<> "):
        return []
    is_quoted = len(part) > 1 and part[0] == part[-1] and part[0] in "\"'"
    return [part[1:-1].strip() if is_quoted else part]
