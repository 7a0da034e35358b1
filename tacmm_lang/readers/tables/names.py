"""The header names that are understood without an option, and the column that an option names."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tacmm_lang.common.wording import did_you_mean
from tacmm_lang.diagnostics import Diagnostic, Fix, Span, TacmmError, error, note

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
_RARER_PAIRS = (
    ("payer", "payee"),
    ("source", "dest"),
    ("source", "dst"),
    ("caller", "called"),
    ("calling", "called"),
    ("payer", "beneficiary"),
    ("sender", "beneficiary"),
    ("originator", "beneficiary"),
    ("author", "recipient"),
)
"""These count only where none of `END_PAIRS` does."""
_WHOLE_PAIRS = (("startid", "endid"), ("from", "to1"), ("sender", "recipient1"), ("author", "to"), ("von", "an"),
                ("id1", "id2"), ("name1", "name2"))  # fmt: skip
"""And these only where none of those does. They are no part of longer names."""
_EITHER_ORDER = ("tail", "head")
"""An arc goes from its tail to its head, but a knowledge graph's triple from its head to its tail."""
WEIGHT_WORDS = ("weight", "combined", "score", "count", "amount", "strength", "volume", "quantity", "frequency")
"""Parts of a name that suggest the weight, the likeliest first."""
AMOUNT_WORDS = (*WEIGHT_WORDS, "total", "duration", "seconds", "minutes", "bytes", "size", "price", "value")
"""These suggest at least a number that can be added up."""
MESSAGE_ID = re.compile(r"(internet|network)?(message|msg|e?mail|sms|call|transaction|txn)(trace)?(id|guid|uuid)|mid")
ROW_ID = re.compile(r"(row|record|rec|line|edge|serial|seq)(id|no|nr|num|number|index)|row|index|idx")
WEIGHTS = ("weight", "weights", "count", "value")
LAYERS = ("layer", "layerid")
IDS = ("id", "nodeid", "node", "vertex", "actor")
NAMES = ("name", "label", "nodelabel")
TIMES = ("t", "time", "timestamp", "date", "datetime", "day", "year", "sent", "when")
USUAL = frozenset({
    *WEIGHTS, *LAYERS, *IDS, *NAMES, *TIMES[1:], "index", "email", "address", "subject", "type", "kind", "relation",
    "interaction", "score", "title", "department", "role", "group", "gender", "gene", "symbol", "username",
})  # fmt: skip
"""Words that head a column far more often than they fill one."""

_IDENTIFIERS = ("id", "nodeid", "node", "address", "emailaddress", "email", "mail", "number", "phonenumber", "phone",
                "ip", "ipaddress", "addr",
                "addresses", "ids", "names", "party", "accountnumber", "account", "userid",
                "user", "username", "name", "label", "")  # fmt: skip
"""What may stand beside `from` or `to` in the name of an end. The first identifies a node best."""
_NO_END = re.compile(r"[\d@]|date|time|year|valid|type|port|count$|weight|^l(at|on|ng)|^.$")


class EndNames(NamedTuple):
    """The keys of two header cells that could name the source and the target."""

    source: str
    target: str
    is_exact: bool
    """They are one of the known pairs, with nothing added."""
    is_usual: bool = True
    """False for `from_city` and `to_city`, where we do not know the other word."""
    is_ordered: bool = True
    """False where the names do not tell which end is which."""


def key(name: str) -> str:
    """Reduces a name to what matters: `Node 1`, `node_1` and `NODE1` have the same key."""
    return re.sub(r"[\s_.:()-]", "", name.casefold())


def words(name: str) -> list[str]:
    """Parts a name into words in lower case: `SenderAddress` and `sender_address` both give two."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def is_called_a_time(name: str) -> bool:
    return not {*TIMES, "ts", "start", "created", "at"}.isdisjoint(words(name))


def end_key(name: str) -> str:
    """The same, but without the property and the kind of node that Neo4j writes round `:START_ID` and `:END_ID`."""
    return key(re.sub(r"(?i).*:((?:start|end)_id)(\(.*\))?$", r"\1", name) if ":" in name else name)


def end_names(cells: Iterable[str]) -> list[EndNames]:
    """Lists the pairs of cells that could name the ends, the likeliest first."""
    keys = list(dict.fromkeys(map(end_key, cells)))
    found = _pairs_among(keys, END_PAIRS)
    if not any(each.is_usual for each in found):
        rarer = _pairs_among(keys, _RARER_PAIRS)
        rarer += [EndNames(*pair, True) for pair in _WHOLE_PAIRS if set(pair) <= set(keys) and not rarer][:1]
        found = sorted(found + rarer, key=lambda each: not each.is_usual)
    if not found and len(either := [each for each in keys if each in _EITHER_ORDER]) == 2:
        return [EndNames(either[0], either[1], False, is_usual=False, is_ordered=False)]
    return found


def _pairs_among(keys: list[str], pairs: Sequence[tuple[str, str]]) -> list[EndNames]:
    sources = [source for source, _ in pairs if source in keys]
    targets = [target for _, target in pairs if target in keys]
    found = [EndNames(source, target, True) for source, target in pairs if source in keys and target in keys]
    found += [EndNames(source, target, False) for source in sources for target in targets]
    found += _compound_names(keys, pairs)
    likeliest: dict[tuple[str, str], EndNames] = {}
    for each in found:
        likeliest.setdefault((each.source, each.target), each)
    return list(likeliest.values())


def names_ends(cells: Iterable[str]) -> bool:
    """Whether these cells name both ends in the usual words, and so are a header."""
    return any(each.is_usual for each in end_names(cells))


def _compound_names(keys: list[str], pairs: Sequence[tuple[str, str]]) -> list[EndNames]:
    """Finds pairs such as `SenderAddress` and `RecipientAddress`, or `id_from` and `id_to`."""
    ranked = []
    for source_word, target_word in pairs:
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


def layers_merged(column: str, example: str, span: Span) -> Diagnostic:
    """Says that a column called `layer` was not used to part the edges."""
    fix = Fix.of(name=example)
    message = f"All rows were added up in one layer, whatever their `{column}`."
    return note("layers-merged", message, f"Pick one {fix}, or use `layers from`.", span).offering(fix)


class NoSuchColumnError(TacmmError):
    """An option names a column that the file lacks."""

    option: str
    written: str | int


def chosen_column(option: str, written: str | int, choices: Sequence[str], noun: str = "column") -> int:
    """Finds the choice that an option names: by its name, in any case, or by its number from 1."""
    if isinstance(written, str):
        for spelling in (str, str.casefold, key):
            spelt = [spelling(choice) for choice in choices]
            if spelling(written.strip()) in spelt:
                return spelt.index(spelling(written.strip()))
    if str(written).isdecimal() and 1 <= int(written) <= len(choices):
        return int(written) - 1
    hint = did_you_mean(str(written), choices, f"{noun}s") or f"The file has no {noun}s to choose from."
    fault = NoSuchColumnError(error("no-such-column", f"There is no {noun} `{written}` for `{option}`.", hint))
    fault.option, fault.written = option, written
    raise fault
