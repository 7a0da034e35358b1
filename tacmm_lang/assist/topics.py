"""Short help on each statement, function and option."""

from collections.abc import Iterable

from tacmm_lang.inputs import INPUT_OPTIONS
from tacmm_lang.semantics.builtins import BUILTINS, RING_OPTIONS, Builtin, Setting

STATEMENTS = {
    "layer": (
        "Declares one kind of tie: from a file, in place, or by filtering another layer.",
        'layer mail from mail.csv with source = "From", target = "To"',
        "layer toy = { a -> b, b -> c: 2.5, c -- a }",
        "layer strong = mail where weight >= 5",
    ),
    "layers": ("Declares every layer of a file, under the file's names.", 'layers from log.csv with layer = "channel"'),
    "nodes": ("Reads attributes of nodes, and nodes that have no edge.", "nodes from people.csv"),
    "param": ("Declares a value that `--set` can replace. It is used as `$cutoff`.", "param cutoff = 5"),
    "ring": (
        "Declares rankings that depend on each other in one closed cycle. With A(x)^T a node gains from those who "
        "point to it; with A(x), from those it points to.",
        "ring listens <- A(mail)^T tells, tells <- A(mail) listens",
        "ring mix = A(mail)^T A(toy)",
    ),
    "score": ("Combines rankings, measures and attributes, node by node.", "score both = listens * tells"),
    "rank": (
        "Shows a table, sorted by its first column. `to` writes csv, tsv, json, parquet, xlsx or graphml.",
        "rank listens, tells top 10 where in mail to out.xlsx",
    ),
    "explain": ("Shows the neighbours and layers that make up a node's score.", 'explain listens for "a" top 5'),
    "compare": ("Says how far rankings agree.", "compare listens, pagerank(mail)"),
    "describe": ("Shows the layers' sizes and overlaps, and how each file was read.", "describe"),
    "sweep": (
        "Tries every ring over some layers, and orders them by how like a score they are.",
        "sweep mail, toy length 2 against listens",
    ),
    "expect": (
        "Checks a result. A miss makes the exit status 1.",
        'expect position(listens) == 1 for "a"',
        "expect listens ~ authorities(mail) within 1e-9",
    ),
}
_CLAUSE_OWNERS = {
    "from": "layer", "where": "rank", "top": "rank", "to": "rank", "for": "explain", "against": "sweep",
    "length": "sweep", "within": "expect",
}  # fmt: skip
_ROLES = {"matrices": "matrix", "measures": "measure", "functions": "function"}
OVERVIEWS = (*_ROLES, "options")
TOPICS = (*STATEMENTS, *OVERVIEWS, *BUILTINS, *(each.name for each in RING_OPTIONS), *INPUT_OPTIONS)

Entry = tuple[str, str]
"""Code, and what it means. Either may be empty."""


def topic(name: str) -> list[Entry]:
    """Empty if there is no such topic."""
    name = name if name in BUILTINS else "options" if name.lower() == "with" else name.lower()
    if statement := STATEMENTS.get(_CLAUSE_OWNERS.get(name, name)):
        return [("", statement[0]), *((example, "") for example in statement[1:])]
    if name in BUILTINS:
        return builtin_entries(BUILTINS[name])
    if name in _ROLES:
        return [(each.signature, each.summary) for each in BUILTINS.values() if each.role == _ROLES[name]]
    options = [(key, _with_choices(each.summary, each.choices)) for key, each in INPUT_OPTIONS.items()]
    options += _settings(RING_OPTIONS)
    return [(f"with {key}", summary) for key, summary in options if name in (key, "options")]


def builtin_entries(builtin: Builtin) -> list[Entry]:
    return [(builtin.signature, builtin.summary), *_settings(builtin.settings)]


def _settings(settings: Iterable[Setting]) -> list[Entry]:
    return [(each.name, _with_choices(each.summary, each.choices)) for each in settings]


def _with_choices(summary: str, choices: Iterable[str]) -> str:
    return summary + (f" ({' | '.join(choices)})" if choices else "")
