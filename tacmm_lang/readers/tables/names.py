"""The header names that are understood without an option."""

import re
from collections.abc import Iterable
from typing import NamedTuple

END_PAIRS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("sender", "recipient"),
    ("node1", "node2"),
    ("sender", "receiver"),
    ("source", "destination"),
    ("origin", "destination"),
    ("src", "dest"),
    ("sourceid", "targetid"),
    ("fromid", "toid"),
    ("fromnodeid", "tonodeid"),
    ("nodeid1", "nodeid2"),
    ("vertex1", "vertex2"),
    ("sender", "recipients"),
    ("src", "tgt"),
    ("caller", "callee"),
)
WEIGHTS = ("weight", "weights", "count", "value")
LAYERS = ("layer", "layerid")
IDS = ("id", "nodeid", "node", "vertex", "actor")
NAMES = ("name", "label", "nodelabel")
COPIES = ("cc", "bcc")
TIMES = ("t", "time", "timestamp", "date", "datetime", "day", "year", "sent", "when")
USUAL = frozenset({
    *WEIGHTS, *LAYERS, *IDS, *NAMES, *TIMES[1:], "index", "email", "address", "subject", "type", "kind", "relation",
    "interaction", "score", "title", "department", "role", "group", "gender", "gene", "symbol", "username",
})  # fmt: skip
"""Words that head a column far more often than they fill one."""

_IDENTIFIERS = ("id", "nodeid", "node", "address", "emailaddress", "email", "mail", "number", "phonenumber", "phone",
                "ip", "account", "userid", "user", "username", "name", "label", "")  # fmt: skip
"""What may stand beside `from` or `to` in the name of an end. The first identifies a node best."""
_NO_END = re.compile(r"[\d@]|date|time|year|valid|type|port|count$|weight|^l(at|on|ng)|^.$")


class EndNames(NamedTuple):
    """The keys of two header cells that could name the source and the target."""

    source: str
    target: str
    is_exact: bool
    """They are one of `END_PAIRS`."""
    is_usual: bool = True
    """False for `from_city` and `to_city`, where we do not know the other word."""


def key(name: str) -> str:
    """Reduces a name to what matters: `Node 1`, `node_1` and `NODE1` have the same key."""
    return re.sub(r"[\s_.:()-]", "", name.casefold())


def end_names(cells: Iterable[str]) -> list[EndNames]:
    """Lists the pairs of cells that could name the ends, the likeliest first."""
    keys = dict.fromkeys(map(key, cells))
    sources = [source for source, _ in END_PAIRS if source in keys]
    targets = [target for _, target in END_PAIRS if target in keys]
    found = [EndNames(source, target, True) for source, target in END_PAIRS if source in keys and target in keys]
    found += [EndNames(source, target, False) for source in sources for target in targets]
    found += _compound_names(list(keys))
    likeliest: dict[tuple[str, str], EndNames] = {}
    for each in found:
        likeliest.setdefault((each.source, each.target), each)
    return list(likeliest.values())


def names_ends(cells: Iterable[str]) -> bool:
    """Whether these cells name both ends in the usual words, and so are a header."""
    return any(each.is_usual for each in end_names(cells))


def _compound_names(keys: list[str]) -> list[EndNames]:
    """Finds pairs such as `SenderAddress` and `RecipientAddress`, or `id_from` and `id_to`."""
    ranked = []
    for source_word, target_word in END_PAIRS:
        for source, rest in _holding(keys, source_word):
            for target, other_rest in _holding(keys, target_word):
                if rest in _IDENTIFIERS and other_rest in _IDENTIFIERS:
                    rank = (rest != other_rest, _IDENTIFIERS.index(rest), _IDENTIFIERS.index(other_rest))
                    ranked.append(((0, *rank), EndNames(source, target, False)))
                elif rest == other_rest and not _NO_END.search(rest):
                    ranked.append(((1, False, 0, 0), EndNames(source, target, False, is_usual=False)))
    return [names for _, names in sorted(ranked, key=lambda each: each[0])]


def _holding(keys: list[str], word: str) -> list[tuple[str, str]]:
    """Lists the first few keys that start or end with the word, each with the rest of it."""
    starting = [(each, each.removeprefix(word)) for each in keys if each.startswith(word)]
    ending = [(each, each.removesuffix(word)) for each in keys if each.endswith(word) and each != word]
    return starting[:20] + ending[:20]
