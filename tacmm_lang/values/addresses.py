"""Finds the people in a cell or a header: `"Lee, Ann" <Ann@X.org>; bob@x.org` holds `ann@x.org` and `bob@x.org`.

A list is cut into tokens, the tokens into entries, and each entry gives its addresses or else is a name.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from tacmm_lang.values.charsets import ENCODED_WORDS, decoded_words

PLAIN_ADDRESS = r"[A-Za-z0-9_][A-Za-z0-9_%+'-]*(?:\.[A-Za-z0-9_%+'-]+)*@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)*"
PLAIN_NAME = r'(?:"[^"\\<\x00-\x1f]*"|[^"\\<>()\[\]{},;:@#=/\x00-\x1f]*)'
PLAIN_ENTRY = rf"(?:{PLAIN_NAME} *<{PLAIN_ADDRESS}>|{PLAIN_ADDRESS})"
PLAIN_LIST = rf" *{PLAIN_ENTRY}(?: *[;,] *{PLAIN_ENTRY})*[ ;,]*"
"""A pattern, for `re` and RE2, of the lists that need no parser.

If the mark is None, `;` or `,`, such a list names the address of each entry, in lower case, and raises no doubt.
"""
MAY_BE_ADDRESS = r".*@.*|(?i:.*/o=.*)|.* (?:at|AT) .*\..*"
"""A pattern for the ids that `address_of` may change."""

_PLAIN_LIST = re.compile(PLAIN_LIST)
_PLAIN_ENTRIES = re.compile(rf"[ ;,]*(?:{PLAIN_NAME} *<([^>]*)>|({PLAIN_ADDRESS}))")
_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_COMMENT = r"\((?:[^()\\]|\\.|\((?:[^()\\]|\\.|\([^()]*+\))*+\))*+\)"
_ATOMS = r'[^\s<>()\[\],;:"]'
_DOMAIN = rf"(?:{_ATOMS}++|\[[\w.:]+\])"
_PATH = r"/[oO]=(?:[^,;<>\"\n\#]|\#(?!\#)|,(?=(?:(?!/[oO]=)[^,;<>@/])*+/(?i:ou|cn)=))++"
_TOKEN = re.compile(
    rf"""(?P<nobody>"?(?<![\w.-])[\w .-]{{1,40}}+:\ ?;"?@{_DOMAIN})
    |(?P<local>(?<![^\s<>,;:\[])[^\s<>(),;:"@]*+(?:{_QUOTED}[^\s<>(),;:"@]*+){{1,4}}@{_DOMAIN})
    |(?P<quoted>{_QUOTED})|(?P<encoded>{ENCODED_WORDS}(?!@))|(?P<comment>{_COMMENT})
    |(?P<angle><(?:{_QUOTED}(?=@)|[^<>])*+>)|(?P<path>(?<![^\s<,;:'])(?i:ex:)?{_PATH})
    |(?P<status>(?<=[\w>])\#\#[^;@\#]{{0,400}}(?=[;,]|$))|(?P<mark>[,;])|(?P<colon>:(?![\w:]*\]))
    |(?P<text>[^\s"(<,;:=/\#]++|\s++|.)""",
    re.VERBOSE | re.DOTALL,
)
_BARE_ADDRESS = re.compile(rf"(?<!{_ATOMS})(?=[^@]){_ATOMS}+?@{_DOMAIN}")
_END_OF_ADDRESS = re.compile(r"(?:\.[^@]*|[^@]*\.|[^\W\d]+(?:[-'][^\W\d]+)*(?:/[^@/]+)+)@")
"""`Jr.@firm.example` is no address, nor is `Lee/HOU/ECT@ECT` from Lotus Notes, so the words before belong to it."""
_ARCHIVED = re.compile(r"([^\s@<>,;:]+) (?:at|AT) ((?:[\w-]+\.)+(?:[a-z]{2,}|[A-Z]{2,}))")
_SPACED_AT = re.compile(r"(?<=[^\s@])(?: ?@ | @)(?=[\w-]+ ?\. ?\w+(?: ?\. ?\w+)*$)")
_SPACED_DOT = re.compile(r"(?<=\S) \. ?(?=[\w-]+(?: ?\. ?[\w-]+)*$)| \. (?=\S+@)")
_DOT_ATOM = re.compile(r"[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*")
_ROUTE = re.compile(r"^(?:[\s,]*@[^\s,:@]+)+[\s,]*:|^(?i:mailto|smtp|sip):")
_PYTHON_TEXT = rf"u?(?:'(?:[^'\\]|\\.)*+'|{_QUOTED})"
_PYTHON_LIST = re.compile(rf"(?:(?:frozen)?set\()?[\[{{](?:\s*+(?:{_PYTHON_TEXT}|None|nan|null)\s*+,?)*+\s*[\]}}]\)?")
_ADDRESS_AT_END = re.compile(r"@[\w.-]+>?[ \t]*$")
_DEEPEST = 3
_BREAK = "\n"
"""A mark that parts any list: a line end after an address, or what stands between the members of a group."""


class People(NamedTuple):
    """What one list holds."""

    names: tuple[str, ...]
    """Each person once: an address in lower case, or else a name as it is written."""
    undelivered: int = 0
    """How many more recipients had a status that ends in `Fail`."""
    unread: int = 0
    """How many `@` are in no address, name or comment, or are a second one in an address."""
    may_be_cut: bool = False
    """A comma was taken to end a name that has no address, or to lie within one, though the other may be meant."""


class _Token(NamedTuple):
    kind: str
    text: str


def people_in(cell: str, mark: str | None = None) -> People:
    """Reads a list that is parted by `mark`, or else by `;` if it has one outside quotes, or else by `,`.

    With the mark `""` the cell is one entry, as a sender is. It still gives all the addresses that it holds.
    """
    if mark in (None, "", ";", ",") and _PLAIN_LIST.fullmatch(cell):
        entries = _PLAIN_ENTRIES.findall(cell)
        return People(tuple(dict.fromkeys([(angled or bare).lower() for angled, bare in entries])))
    reader = _ListReader()
    reader.read(cell.strip(), mark)
    names = dict.fromkeys(each if each.isascii() else unicodedata.normalize("NFC", each) for each in reader.names)
    return People(tuple(names), len(reader.undelivered - names.keys()), reader.unread, reader.may_be_cut)


def address_of(text: str) -> str:
    """The id of a node in a layer of addresses: the one address in the text, or else the text as it is."""
    names = people_in(text, "").names
    return names[0] if len(names) == 1 and is_address(names[0]) else text


def is_address(name: str) -> bool:
    """Whether one of the names that `people_in` gave is an address or an Exchange path."""
    return name == name.lower() and (name.startswith("/o=") or re.search(r"\S@\S", name) is not None)


class _ListReader:
    def __init__(self) -> None:
        self.names: list[str] = []
        self.undelivered: set[str] = set()
        self.unread = 0
        self.may_be_cut = False

    def read(self, cell: str, mark: str | None) -> None:
        if _PYTHON_LIST.fullmatch(cell):
            for item in re.findall(_PYTHON_TEXT, cell):
                self.read(_unescaped(re.sub(r"\\[nrt]", " ", item.removeprefix("u")[1:-1])).strip(), "")
            return
        tokens = _without_groups(list(_tokens(cell, mark)))
        is_guess = mark is None and ("mark", ";") not in tokens
        entries = _parted(tokens, {"," if is_guess else ";" if mark is None else mark, _BREAK})
        found = [(entry, self._addresses(entry)) for entry in entries]
        found = [(entry, addresses) for entry, addresses in found if addresses or _name(entry)]
        # From the right, since whether a word starts a name depends on what follows it.
        names: list[str] = []
        words_joined: int | None = None
        for entry, addresses in reversed(found):
            if addresses is not None:
                names += reversed(addresses)
                words_joined = 0 if is_guess and _starts_with_name(entry) else None
            elif words_joined is not None and _is_one_word(entry):
                words_joined += 1
                self.may_be_cut |= words_joined > 1
            else:
                names.append(_name(entry))
                words_joined = None
                self.may_be_cut |= is_guess and len(found) > 1 and _is_loose_name(entry)
        self.names += reversed(names)

    def _addresses(self, entry: list[_Token], depth: int = 0) -> list[str] | None:
        """The addresses of an entry that were delivered to. None if it has no address, and so is a name."""
        found: list[str] | None = None
        for piece in _parted(entry, {",", ";", _BREAK}):
            addresses = self._in_piece(piece, depth)
            if addresses is None:
                continue
            found = found or []
            if any(kind == "status" and text.strip().lower().endswith("fail") for kind, text in piece):
                self.undelivered.update(addresses)
            else:
                found += addresses
        return found

    def _in_piece(self, piece: list[_Token], depth: int) -> list[str] | None:
        """The addresses in some tokens that hold no separator."""
        found: list[str] | None = None
        start = 0
        for place, (kind, text) in enumerate(piece):
            addresses = [] if kind == "nobody" else self._in_angles(text, depth) if kind == "angle" else None
            if addresses is not None:
                # What stands before is a name, even if it looks like an address. Two such are no name.
                self.unread += max(0, len(_BARE_ADDRESS.findall(_outside_quotes(piece[start:place]))) - 1)
                found, start = [*(found or ()), *addresses], place + 1
        rest = piece[start:]
        if bare := self._bare(rest, is_alone=found is None):
            return [*(found or ()), *bare]
        if found is not None:
            self.unread += _outside_quotes(rest).count("@")
            return found
        for kind, text in rest if depth < _DEEPEST else ():
            if kind in ("quoted", "encoded", "comment") and re.search("@|^/[oO]=", inner := _content(kind, text)):
                addresses = self._addresses(list(_tokens(inner, None)), depth + 1)
                found = found if addresses is None else [*(found or ()), *addresses]
        return found

    def _in_angles(self, angle: str, depth: int) -> list[str] | None:
        inner = angle[1:-1].strip()
        if re.match("(?i:(ex:)?/o=)", inner):
            return [_path(inner)]
        if depth >= _DEEPEST:
            return None
        tokens = list(_tokens(_ROUTE.sub("", inner), None))
        text = _outside_quotes(tokens)
        if text.count("@") == 1 and all(kind in ("text", "comment") for kind, _ in tokens):
            return [re.sub(r" ?@ ?| \. ?", lambda mark: mark[0].strip(), text).strip("'").lower()]
        return self._addresses(tokens, depth + 1)

    def _bare(self, tokens: list[_Token], is_alone: bool) -> list[str]:
        """The addresses that stand in no angle brackets."""
        found = [
            _path(text) if kind == "path" else _unquoted(text) for kind, text in tokens if kind in ("path", "local")
        ]
        text = _outside_quotes(tokens)
        if "@" not in text:
            archived = is_alone and _ARCHIVED.fullmatch(text)
            return [f"{archived[1]}@{archived[2]}".lower()] if archived else found
        if " " in text and text.count("@") == 1 and not _BARE_ADDRESS.search(text):
            text = _SPACED_AT.sub("@", text)
        text = _SPACED_DOT.sub(".", text) if " ." in text else text
        end = 0
        for match in _BARE_ADDRESS.finditer(text):
            address = match[0]
            if _END_OF_ADDRESS.match(address):
                address = re.split(r"[\[\]:<>]", text[end : match.start()])[-1].lstrip() + address
            several = re.split(r"[|/&]", address) if address.count("@") > 1 else []
            if several and all(each.count("@") == 1 and _BARE_ADDRESS.fullmatch(each) for each in several):
                found += [each.strip("'").lower() for each in several]
            else:
                found.append(address.strip("'").lower())
                self.unread += address.count("@") - 1
            end = match.end()
        self.unread += text[end:].count("@") if found else 0
        return found


def _tokens(cell: str, mark: str | None) -> Iterator[_Token]:
    own_mark = mark if mark not in (None, "", ",", ";") else None
    place = 0
    while place < len(cell):
        if own_mark and cell.startswith(own_mark, place):
            yield _Token("mark", own_mark)
            place += len(own_mark)
            continue
        found = _TOKEN.match(cell, place)
        assert found and found.lastgroup
        kind, text = found.lastgroup, found[0]
        if kind in ("quoted", "comment", "local") and "@" in text and _is_stray(found):
            kind, text = "text", text[0]
        elif own_mark and kind in ("text", "path", "local", "status") and own_mark in text:
            text = text.partition(own_mark)[0]
        elif text.endswith("\n") and text.isspace() and _ADDRESS_AT_END.search(cell[max(0, place - 80) : place]):
            kind, text = "mark", _BREAK
        yield _Token(kind, text)
        place += len(text)


def _is_stray(found: re.Match[str]) -> bool:
    """Whether the quote or bracket that opens this token is a slip, and would swallow an address."""
    cell, text = found.string, found[0]
    has_address = re.search("<[^<>]*@", text) is not None
    if found.lastgroup == "local":
        return has_address
    if not has_address and not re.search("[,;]", text):
        return False
    before, after = cell[found.start() - 1 : found.start()], cell[found.end() : found.end() + 1]
    starts_word = before in ("", ",", ";", "<", "[", "'") or before.isspace() or (before == ":" and text[0] == '"')
    return not starts_word or (has_address and text[1].isspace()) or (text[0] == '"' and after.isalnum())


def _without_groups(tokens: list[_Token]) -> list[_Token]:
    """Drops the name of each group, as in `Friends: Ann, Bob;`, and parts its members by a mark of their own."""
    kept: list[_Token] = []
    entry_start = 0
    label: tuple[int, int] | None = None
    for place, token in enumerate(tokens):
        kept.append(token)
        if token.kind == "colon" and not label:
            if not any(kind in ("angle", "local", "path") or "@" in text for kind, text in kept[entry_start:]):
                label = entry_start, len(kept)
        elif token.kind == "mark":
            if token.text == ";" and label:
                members = kept[label[1] :]
                if _ends_group(tokens, place) or ("mark", ",") in members or not _name(members):
                    kept[label[0] :] = [_Token("mark", _BREAK) if each.kind == "mark" else each for each in members]
                label = None
            entry_start = len(kept)
    if label and not _name(kept[label[1] :]):
        del kept[label[0] :]
    return kept


def _ends_group(tokens: list[_Token], place: int) -> bool:
    """Whether this `;` closes a group. If another name follows it at once, it parts a list."""
    following = (each for each in tokens[place + 1 : place + 6] if each.kind != "comment" and each.text.strip())
    return next(following, _Token("mark", ",")).text == ","


def _parted(tokens: list[_Token], marks: set[str]) -> list[list[_Token]]:
    parts: list[list[_Token]] = [[]]
    for token in tokens:
        if token.kind == "mark" and token.text in marks:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _outside_quotes(tokens: list[_Token]) -> str:
    """The plain text among some tokens, with single spaces."""
    text = "".join(text if kind in ("text", "colon") else "\0" if kind == "comment" else " " for kind, text in tokens)
    # A comment may stand inside an address, as in `pete(his account)@x.org`.
    return " ".join(re.sub(r"\0+(?=[@.])|(?<=[@.])\0+", "", text).replace("\0", " ").split())


def _name(entry: list[_Token]) -> str:
    """An entry with no address as it is written, less the quotes round it. Empty if it names no one."""
    filled = [token for token in entry if token.text.strip()]
    if all(kind in ("comment", "mark", "nobody") or not text.strip("<> ") for kind, text in filled):
        return ""
    if len(filled) == 1 and filled[0].kind == "quoted":
        return _content(*filled[0]).strip()
    name = "".join(decoded_words(text) if kind == "encoded" else text for kind, text in entry).strip()
    if any(kind == "nobody" or (kind == "angle" and re.search(r': ?;"?@', text)) for kind, text in filled):
        return ""
    return name[1:-1].strip() if len(name) > 1 and name[0] == name[-1] == "'" else name


def _starts_with_name(entry: list[_Token]) -> bool:
    """Whether an entry that has an address starts with a name outside quotes."""
    first = next(token for token in entry if token.text.strip())
    text = _outside_quotes(entry)
    is_only_address = not any(kind == "angle" for kind, _ in entry) and (
        _ARCHIVED.fullmatch(text) or ("@" in text and " " not in text) or any(map(_END_OF_ADDRESS.match, text.split()))
    )
    return first.kind in ("text", "encoded") and "@" not in first.text and not is_only_address


def _is_one_word(entry: list[_Token]) -> bool:
    name = _name(entry)
    return len(name.split()) == 1 and "@" not in name and all(kind != "quoted" for kind, _ in entry)


def _is_loose_name(entry: list[_Token]) -> bool:
    return all(kind in ("text", "comment") for kind, _ in entry)


def _content(kind: str, text: str) -> str:
    return decoded_words(text if kind == "encoded" else _unescaped(text[1:-1]))


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text)


def _path(text: str) -> str:
    return text[text.index("/") :].strip().lower()


def _unquoted(address: str) -> str:
    """An address in lower case, without the quotes before its `@` unless it needs them."""
    local, _, domain = address.lower().rpartition("@")
    bare = re.sub(_QUOTED, lambda quoted: _unescaped(quoted[0][1:-1]), local)
    return f"{bare if _DOT_ATOM.fullmatch(bare) else local}@{domain}"
