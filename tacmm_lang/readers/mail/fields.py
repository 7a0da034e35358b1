"""Picks the sender, the recipients, the date and the other fields out of many headers, as columns of text."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from tacmm_lang.network.texts import Texts
from tacmm_lang.values.addresses import PLAIN_LIST, is_address, people_in
from tacmm_lang.values.charsets import decoded_words, from_windows_1252

FIELDS = ("from", "to", "cc", "bcc", "date", "subject", "message-id", "in-reply-to", "x-gmail-labels", "x-unsent")
"""The columns that `fields_of` gives."""
RECIPIENTS = ("to", "cc", "bcc")

_FIELD = re.compile(
    # Some programs fold a list of addresses after a comma, and forget to indent the next line.
    rb"\n(from|to|cc|bcc|date|subject|message-id|in-reply-to|list-post|x-(?:gmail-labels|unsent|original-from)"
    rb"|resent-(?:from|sender|to|cc|bcc|date))[ \t]*+:[ \t]*+(.*+(?:\n[ \t].*+|(?<=,)\n(?![\w-]+:).++)*+)",
    re.IGNORECASE,
)
_FOLD = re.compile(rb"[ \t]*\n[ \t]*")
_POSTING_ADDRESS = re.compile(r"mailto:([^>?\s]+)", re.IGNORECASE)
_is_plain_list = re.compile(PLAIN_LIST).fullmatch

Row = Sequence[bytes]


class Fields(NamedTuple):
    """A row for each header, and after those one for each time that a message was sent on with `Resent-From`."""

    columns: list[Texts]
    """One for each of `FIELDS`. A field that a header lacks is empty."""
    resent: list[int]
    """The header that each further row came from."""
    through_list: list[int]
    """The rows whose sender was taken from `X-Original-From`."""


def fields_of(headers: Iterable[bytes], encoding: str | None, mark: str) -> Fields:
    """Reads headers. `encoding` is for letters that are neither marked with a character set nor UTF-8.

    Where a field stands twice, its lists are joined by `mark`.
    """
    rows: list[Row] = []
    further: list[Row] = []
    found = Fields([], [], [])
    for header in headers:
        pairs = _FIELD.findall(header)
        pairs.append((b"", b""))
        names, values = zip(*pairs, strict=True)
        if pick := _picker(names):
            rows.append(pick(values))
            continue
        fields = [(name.decode().lower(), _text(value, encoding).decode()) for name, value in pairs]
        fields = [(name, value) for name, value in fields if value]
        row = _row(fields, mark)
        if author := _author_behind_list(row[0], dict(reversed(fields))):
            row[0] = author
            found.through_list.append(len(rows))
        for block in _resent_blocks(fields):
            further.append([each.encode() for each in (*_row(block, mark)[:5], *row[5:7], "", *row[8:])])
            found.resent.append(len(rows))
        rows.append([each.encode() for each in row])
    columns = zip(*rows, *further, strict=True) if rows else [()] * len(FIELDS)
    found.columns.extend(_texts(column, encoding) for column in columns)
    for name in ("subject", "x-gmail-labels"):
        found.columns[FIELDS.index(name)] = _decoded(found.columns[FIELDS.index(name)])
    return found


def spelt(person: str) -> str:
    """Writes an address or a name so that, in any list, it is read back as itself."""
    return f"<{person}>" if is_address(person) else '"' + re.sub(r'(["\\])', r"\\\1", person) + '"'


def joined_lists(lists: Iterable[str], mark: str) -> str:
    """One list of all the people in several. Each is read on its own, so that none can change what another means."""
    distinct = [each for each in dict.fromkeys(lists) if each]
    if len(distinct) < 2:
        return "".join(distinct)
    parts = []
    for text in distinct:
        if _is_plain_list(text) or (people := people_in(text)).unread:
            parts.append(text.rstrip(" ,;"))
        else:
            parts += map(spelt, people.names)
    return f"{mark} ".join(parts)


@lru_cache(maxsize=4096)
def _picker(names: tuple[bytes, ...]) -> Callable[[Row], Row] | None:
    """What puts the values of these fields in the order of `FIELDS`. None if a header with them needs more care."""
    lower = [name.decode().lower() for name in names]
    if len(set(lower)) < len(lower) or not set(lower) <= {*FIELDS, "list-post", ""}:
        return None
    return itemgetter(*(lower.index(name if name in lower else "") for name in FIELDS))


def _row(fields: list[tuple[str, str]], mark: str) -> list[str]:
    values = [[value for name, value in fields if name == wanted] for wanted in FIELDS]
    senders = values[0]
    if len({people_in(each, "").names for each in senders}) > 1:
        # As a list from Python, even two bare names stay two.
        senders = [repr([name for each in senders for name in people_in(each, "").names])]
    return [
        "".join(senders[:1]),
        *(joined_lists(each, mark) for each in values[1:4]),
        *("".join(each[:1]) for each in values[4:]),
    ]


def _author_behind_list(sender: str, fields: dict[str, str]) -> str | None:
    """The true sender, where a mailing list has put its own address in From."""
    author, posting = fields.get("x-original-from"), _POSTING_ADDRESS.search(fields.get("list-post", ""))
    is_from_list = author and posting and people_in(sender, "").names == (posting[1].lower(),)
    return author if author and is_from_list and len(people_in(author, "").names) == 1 else None


def _resent_blocks(fields: list[tuple[str, str]]) -> list[list[tuple[str, str]]]:
    """The fields of each time that a message was sent on. A new one starts where a field stands again."""
    blocks: list[dict[str, str]] = []
    for name, value in fields:
        if (short := name.removeprefix("resent-")) != name:
            block = blocks[-1] if blocks else {}
            # A second line of recipients belongs to the same time, unless the first opened it.
            is_more = short in RECIPIENTS and (next(iter(block), "") != short or len(block) == 1)
            if not block or (short in block and not is_more):
                blocks.append({})
            blocks[-1][short] = joined_lists([blocks[-1].get(short, ""), value], ",")
    named = (block for block in blocks if not block.keys().isdisjoint(("from", *RECIPIENTS)))
    return [list(({"from": block.get("sender", "")} | block).items()) for block in named]


def _text(value: bytes, encoding: str | None) -> bytes:
    """One value as UTF-8, on one line."""
    value = (_FOLD.sub(b" ", value) if b"\n" in value else value).strip()
    if value.isascii():
        return value
    try:
        text = value.decode()
    except UnicodeDecodeError:
        text = value.decode(encoding, "replace") if encoding else from_windows_1252(value)
    return unicodedata.normalize("NFC", text).strip().encode(errors="replace")


def _texts(values: Row, encoding: str | None) -> Texts:
    block = b"".join(values)
    if b"\n" in block or not block.isascii():
        values = [_text(each, encoding) if 10 in each or not each.isascii() else each.strip() for each in values]
    elif block:
        values = list(map(bytes.strip, values))
    return Texts.of_lengths(b"".join(values), np.fromiter(map(len, values), np.int64, len(values)))


def _decoded(texts: Texts) -> Texts:
    if not texts.has(b"=?"):
        return texts
    return texts.rewritten(texts.holding(b"?"), lambda text: unicodedata.normalize("NFC", decoded_words(text)))
