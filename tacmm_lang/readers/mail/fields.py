"""Picks the sender, the recipients, the date and the other fields out of many headers, as columns of text."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tacmm_lang.network.texts import Integers, Mask, Texts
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
_RARE_STARTS = ("resent-", "x-original-from")
_LONGEST_NAME = 24
_LOWER_CASE = np.uint64(0x2020202020202020)
_POSTING_ADDRESS = re.compile(r"mailto:([^>?\s]+)", re.IGNORECASE)
_is_plain_list = re.compile(PLAIN_LIST).fullmatch


class Fields(NamedTuple):
    """A row for each header, and after those one for each time that a message was sent on with `Resent-From`."""

    columns: list[Texts]
    """One for each of `FIELDS`. A field that a header lacks is empty."""
    resent: list[int]
    """The header that each further row came from."""
    through_list: list[int]
    """The rows whose sender was taken from `X-Original-From`."""


def fields_of(headers: Sequence[bytes], encoding: str | None, mark: str) -> Fields:
    """Reads headers. `encoding` is for letters that are neither marked with a character set nor UTF-8.

    Where a field stands twice, its lists are joined by `mark`.
    """
    block = b"".join([*headers, b"\n", bytes(_LONGEST_NAME)])
    starts, ends, is_odd = _spans(block, np.cumsum(np.fromiter(map(len, headers), np.int64, len(headers))))
    found = Fields([], [], [])
    odd = np.flatnonzero(is_odd).tolist()
    rows, further = [], []
    for number in odd:
        fields = [(name.decode().lower(), _text(value, encoding)) for name, value in _FIELD.findall(headers[number])]
        fields = [(name, value) for name, value in fields if value]
        rows.append(row := _row(fields, mark))
        if author := _author_behind_list(row[0], dict(reversed(fields))):
            row[0] = author
            found.through_list.append(number)
        for each in _resent_blocks(fields):
            further.append([*_row(each, mark)[:5], *row[5:7], "", *row[8:]])
            found.resent.append(number)
    order = np.arange(len(headers) + len(further))
    order[[*odd, *range(len(headers), len(order))]] = len(headers) + np.arange(len(odd) + len(further))
    for index, name in enumerate(FIELDS):
        texts = _texts(block, starts[index], ends[index], encoding)
        if odd:
            texts = Texts.joined([texts, Texts.of(row[index] for row in (*rows, *further))]).subset(order)
        found.columns.append(_decoded(texts) if name in ("subject", "x-gmail-labels") else texts)
    return found


def _spans(block: bytes, header_ends: Integers) -> tuple[Integers, Integers, Mask]:
    """Finds where each of `FIELDS` starts and ends in each header, and which headers must be read one by one.

    Those have a field twice, a rare field, or a line that is not written as it should be.
    """
    letters = np.frombuffer(block, np.uint8)
    feeds = np.flatnonzero(letters == ord("\n"))
    first = letters[feeds + 1]
    feeds = feeds[(first != ord(" ")) & (first != ord("\t"))]
    word_at = np.ndarray((len(block) - 7,), "<u8", block, strides=(1,))
    words = [word_at[feeds[:-1] + offset] | _LOWER_CASE for offset in (1, 9)]
    owners = np.searchsorted(header_ends, feeds[:-1], "right")
    starts, ends = np.zeros((2, len(FIELDS), len(header_ends)), dtype=np.int64)
    is_odd = np.zeros(len(header_ends), dtype=np.bool_)
    is_odd[owners[letters[feeds[1:] - 1] == ord(",")]] = True
    for index, name in enumerate((*FIELDS, *_RARE_STARTS)):
        wanted, masks = (np.frombuffer(each.ljust(16, b"\0"), "<u8") for each in (name.encode(), b"\xff" * len(name)))
        lines = np.flatnonzero(words[0] & masks[0] == wanted[0])
        lines = lines[words[1][lines] & masks[1] == wanted[1]]
        if name in _RARE_STARTS:
            is_odd[owners[lines]] = True
            continue
        after = letters[feeds[lines] + len(name) + 1]
        is_odd[owners[lines[(after == ord(" ")) | (after == ord("\t"))]]] = True
        lines = lines[after == ord(":")]
        own = owners[lines]
        is_odd[own[1:][own[1:] == own[:-1]]] = True
        starts[index, own], ends[index, own] = feeds[lines] + len(name) + 2, feeds[lines + 1]
    return starts, ends, is_odd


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


def _text(value: bytes, encoding: str | None) -> str:
    """One value on one line."""
    value = b" ".join([line.strip() for line in value.split(b"\n")]).strip()
    try:
        text = value.decode()
    except UnicodeDecodeError:
        text = value.decode(encoding, "replace") if encoding else from_windows_1252(value)
    return text if text.isascii() else unicodedata.normalize("NFC", text).strip()


def _texts(block: bytes, starts: Integers, ends: Integers, encoding: str | None) -> Texts:
    """The values in some spans, as `_text` gives them."""
    letters = np.frombuffer(block, np.uint8)
    starts = starts + ((letters[starts] == ord(" ")) & (starts < ends))
    raw = Texts.gathered(block, starts, ends - starts)
    is_untidy = (np.minimum(letters[starts], letters[ends - 1]) <= ord(" ")) & (starts < ends)
    inner = np.frombuffer(raw.block, np.int8)  # As signed bytes, those beyond ASCII are below 0.
    is_untidy[np.searchsorted(raw.offsets, np.flatnonzero(inner <= ord("\n")), "right") - 1] = True
    if not len(rows := np.flatnonzero(is_untidy)):
        return raw
    spans = zip(starts[rows].tolist(), ends[rows].tolist(), strict=True)
    both = Texts.joined([raw, Texts.of([_text(block[start:end], encoding) for start, end in spans])])
    order = np.arange(len(raw))
    order[rows] = len(raw) + np.arange(len(rows))
    return Texts.gathered(both.block, both.offsets[order], both.lengths[order])


def _decoded(texts: Texts) -> Texts:
    if not texts.has(b"=?"):
        return texts
    return texts.rewritten(texts.holding(b"?"), lambda text: unicodedata.normalize("NFC", decoded_words(text)))
