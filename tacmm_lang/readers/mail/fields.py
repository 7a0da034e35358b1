"""Reads the sender, the recipients, the date and the subject from the header of a message."""

import re
import unicodedata
from datetime import UTC, datetime
from email.errors import HeaderParseError
from email.header import decode_header
from email.utils import parsedate_to_datetime
from typing import NamedTuple

_FIELD = re.compile(
    # Some programs fold a list of addresses after a comma, and forget to indent the next line.
    rb"\n(from|to|cc|bcc|date|subject|message-id)[ \t]*:(.*(?:\n[ \t].*|(?<=,)\n(?![\w-]+:).+)*)",
    re.IGNORECASE,
)
_FOLD = re.compile(r"[ \t]*\n[ \t]*")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_ENCODED_WORD = r"=\?[^?\s]+\?[bBqQ]\?[^?]*\?="
_ENCODED_WORDS = re.compile(rf"{_ENCODED_WORD}(?:\s*{_ENCODED_WORD})*")
_NEEDS_TIDYING = re.compile(r"[:(\\]|=\?")
_ADDRESS_PART = re.compile(
    rf'(?P<quoted>"(?:[^"\\]|\\.)*+")|(?P<encoded>{_ENCODED_WORDS.pattern})|<[^<>]*+>'
    r"|(?P<comment>\((?:[^()]|\([^()]*+\))*+\))|(?P<mark>[,;:])|[^\"<(,;:=]++|."
)
_ZONE_OFFSETS = {"CET": "+0100", "MET": "+0100", "CEST": "+0200", "MEST": "+0200", "EET": "+0200", "EEST": "+0300",
                 "JST": "+0900", "-0000": "+0000"}  # fmt: skip
"""Zones that have one meaning and that `email` does not know. It knows GMT and those of the United States."""
_COMMENT = re.compile(r"\([^()]*\)")
_LOOSE_OFFSET = re.compile(r"(?:GMT|UTC| )([-+]\d\d):?(\d\d)\b")
_ENDS_WITH_TIME = re.compile(r":\d\d( \d{4})?$")


class Message(NamedTuple):
    """The fields of one message, as text. One that it lacks is empty."""

    sender: str
    to: str
    cc: str
    bcc: str
    date: str
    """As the header has it."""
    time: str
    """The date in ISO spelling, with its offset if it has one. Empty if it cannot be read."""
    subject: str
    message_id: str


class DamagedMessageError(Exception):
    """Its text finishes the sentence "This message ..."."""


def message_of(header: bytes, encoding: str | None) -> Message:
    """Reads a header. `encoding` is for the letters that are neither marked with a character set nor UTF-8."""
    fields: dict[bytes, list[str]] = {}
    for name, value in _FIELD.findall(header):
        text = _text(value, encoding)
        if text := (_FOLD.sub(" ", text) if "\n" in text else text).strip():
            fields.setdefault(name.lower(), []).append(text)
    senders = set(fields.get(b"from", ()))
    if len(senders) != 1:
        raise DamagedMessageError("has two senders" if senders else "has no sender" if fields else "has no header")
    sender, to, cc, bcc = (_address_list(fields.get(name, [])) for name in (b"from", b"to", b"cc", b"bcc"))
    if not sender.strip('<>" '):
        raise DamagedMessageError("has no sender")
    if _CONTROL.search(sender + to + cc + bcc):
        raise DamagedMessageError("has bytes that are not text among its addresses")
    date, subject, message_id = (fields.get(name, [""])[0] for name in (b"date", b"subject", b"message-id"))
    return Message(sender, to, cc, bcc, date, iso_time(date), _normal(_decoded(subject)), message_id)


def iso_time(date: str) -> str:
    """Spells a Date header as ISO does. Returns nothing if it is no date, or names a zone that we do not know."""
    words = _LOOSE_OFFSET.sub(r" \1\2", _COMMENT.sub(" ", date)).split()
    plain = " ".join(_ZONE_OFFSETS.get(word, word) for word in words)
    try:
        moment = parsedate_to_datetime(plain)
        if moment.tzinfo is None and not _ENDS_WITH_TIME.search(plain):
            return ""
    except (ValueError, OverflowError, IndexError):
        try:
            moment = datetime.fromisoformat(re.sub(r" (?=[-+])", "", plain))
        except ValueError:
            return ""
    return moment.isoformat(timespec="seconds") if 1 < moment.year < 9999 else ""


def instant_of(time: str) -> datetime:
    """Reads what `iso_time` wrote, so that two times can be compared."""
    moment = datetime.fromisoformat(time)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _text(value: bytes, encoding: str | None) -> str:
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode(encoding or "windows-1252", "replace")


def _normal(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def _decoded(text: str) -> str:
    """Decodes the words that are written as `=?utf-8?q?Jos=C3=A9?=`. One that is faulty stays as it is."""

    def decode(words: re.Match[str]) -> str:
        try:
            parts = decode_header(words[0])
            return "".join(part.decode((charset or "ascii").partition("*")[0], "replace") for part, charset in parts)
        except (HeaderParseError, LookupError, ValueError, AttributeError):
            return words[0]

    return " ".join(_ENCODED_WORDS.sub(decode, text).splitlines()).strip() if "=?" in text else text


def _address_list(values: list[str]) -> str:
    """Joins the lines of one field into a plain list: names in simple quotes, and no groups or comments."""
    return _normal(", ".join(filter(None, (_tidied(each) if _NEEDS_TIDYING.search(each) else each for each in values))))


def _tidied(addresses: str) -> str:
    """Rewrites `Team: ann@x.org (Lee, Ann), =?utf-8?q?Bo?= <bo@x.org>;` as `ann@x.org, "Bo" <bo@x.org>`."""
    entries: list[str] = []
    parts: list[str] = []
    comments: list[str] = []
    is_in_group = False
    for found in _ADDRESS_PART.finditer(addresses + ","):
        part, kind = found[0], found.lastgroup
        if kind == "comment":
            comments.append(part)
        elif kind in ("quoted", "encoded"):
            name = _decoded(re.sub(r"\\(.)", r"\1", part[1:-1]) if kind == "quoted" else part)
            parts.append('"' + name.replace('"', "'").replace("\\", "/") + '"')
        elif part == ":" and "@" not in "".join(parts[-1:]):
            parts, comments, is_in_group = [], [], True
        elif part in ",;":
            entry = "".join(parts).strip()
            if entry and "@" not in entry and comments:
                entry = '"' + " ".join([entry, *comments]).replace('"', "") + '"'
            entries += [entry, "; " if part == ";" and not is_in_group else ", "] if entry else []
            parts, comments, is_in_group = [], [], is_in_group and part == ","
        else:
            parts.append(part)
    return "".join(entries[:-1])
