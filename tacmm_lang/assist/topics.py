"""Short help on each statement, clause, function and option, taken from where each is declared."""

from collections.abc import Iterable, Iterator, Mapping

from tacmm_lang.assist.keywords import clauses_of
from tacmm_lang.data_requests import INPUT_OPTIONS
from tacmm_lang.semantics.builtins import BUILTINS, RING_OPTIONS, Builtin, Setting
from tacmm_lang.statements import STATEMENTS

_DECLARATIONS = {
    "layer": (
        "Declares one kind of tie: from a file, in place, or from other layers. `^T` turns every edge round, `*` takes "
        "a step in each of two layers, and `reach` keeps the edges on chains in time order. Each of these, and "
        "`(x where ...)`, can also stand wherever a layer does.",
        'layer mail from mail.csv with source = "From", target = "To"',
        "layer toy = { a -> b, b -> c: 2.5, c -- a }",
        "layer strong = mail where weight >= 5",
        "layer both = mail + 0.5 * toy",
        "layer talk = mail where weight >= 2 with undirected, unweighted",
        "layer alike = mail * mail^T",
        'layer spread = reach(mail, seeds = {"a"}, within = 2 days)',
    ),
    "layers": ("Declares every layer of a file, under the file's names.", 'layers from log.csv with layer = "channel"'),
    "nodes": ("Reads attributes of nodes, and nodes that have no edge.", "nodes from people.csv"),
    "param": (
        "Declares a value that `--set` and `sweep ... over` can replace. It is used as `$cutoff`.",
        "param cutoff = 5",
    ),
    "ring": (
        "Declares rankings that depend on each other in one closed cycle. With A(x)^T a node gains from those who "
        "point to it; with A(x), from those it points to. P(x)^T shares each node's score out among its links. G(x)^T "
        "does so too, and lets a part jump to any node, as PageRank does. D(condition) keeps only the nodes that meet "
        "it, and D(score) weighs them.",
        "ring listens <- A(mail)^T tells, tells <- A(mail) listens",
        "ring mix = A(mail)^T A(toy)",
        "ring walk <- G(mail, damping = 0.9)^T walk",
        "ring busy <- D(1 <= outdegree(mail) <= 9) (0.7 * P(mail) + (1 - 0.7) * P(toy))^T busy",
    ),
    "score": (
        "Combines rankings, measures and attributes, node by node. With `<-`, applies matrices once to a score.",
        "score overall = listens * tells",
        "score heard <- A(mail)^T overall",
    ),
}
STATEMENT_HELP: Mapping[str, tuple[str, ...]] = {
    **_DECLARATIONS,
    **{word: (statement.summary, *statement.examples) for word, statement in STATEMENTS.items()},
}
"""For each statement, what it does and then some examples."""

_ROLES = {"matrices": ("matrix",), "measures": ("measure",), "functions": ("function", "layer")}
OVERVIEWS = (*_ROLES, "options")

Entry = tuple[str, str]
"""Code, and what it means. Either may be empty."""


def _options() -> Iterator[tuple[str, str]]:
    """Yields the name and meaning of all that may follow `with`."""
    yield from ((name, _with_choices(each.summary, each.choices)) for name, each in INPUT_OPTIONS.items())
    yield from _settings(RING_OPTIONS)
    for word, statement in STATEMENTS.items():
        yield from ((name, f"{meaning}; after `{word}`") for name, meaning in _settings(statement.options))


def _settings(settings: Iterable[Setting]) -> list[Entry]:
    return [(each.name, _with_choices(each.summary, each.choices)) for each in settings]


def _with_choices(summary: str, choices: Iterable[str]) -> str:
    return summary + (f" ({' | '.join(choices)})" if choices else "")


TOPICS = (
    *STATEMENT_HELP,
    *OVERVIEWS,
    *BUILTINS,
    *(name for name, _ in _options()),
    *(setting.name for each in BUILTINS.values() if each.role in _ROLES["functions"] for setting in each.settings),
    *(clause for word in STATEMENTS for clause in clauses_of(word)),
)


def topic(name: str) -> list[Entry]:
    """Returns the help on a word, or nothing if there is none."""
    if name not in BUILTINS:
        name = {"with": "options", "^t": "layer", "*": "layer"}.get(name.lower(), name.lower())
    if name in STATEMENT_HELP:
        return _statement_entries(name)
    if name in _ROLES:
        return [(each.signature, each.summary) for each in BUILTINS.values() if each.role in _ROLES[name]]
    # One word may be several things, as `missing` is a function and an option.
    builtin = builtin_entries(BUILTINS[name]) if name in BUILTINS else []
    options = [(f"with {option}", meaning) for option, meaning in _options() if name in (option, "options")]
    settings = [
        (f"{each.name}(..., {setting.usage})", setting.summary)
        for each in BUILTINS.values()
        for setting in each.settings
        if setting.name == name and each.role in _ROLES["functions"]
    ]
    declarations = _statement_entries("layer") if name == "from" else []
    return [*declarations, *builtin, *options, *settings, *_clause_entries(name)]


def builtin_entries(builtin: Builtin) -> list[Entry]:
    return [(builtin.signature, builtin.summary), *_settings(builtin.settings)]


def _statement_entries(word: str) -> list[Entry]:
    summary, *examples = STATEMENT_HELP[word]
    entries = [("", summary), *((example, "") for example in examples)]
    if word == "ring":
        entries += [(each.signature, each.summary) for each in BUILTINS.values() if each.role == "matrix"]
    if word in STATEMENTS and clauses_of(word):
        entries.append(("", f"Its clauses: {', '.join(clauses_of(word))}."))
        entries += [(f"with {name}", meaning) for name, meaning in _settings(STATEMENTS[word].options)]
    return entries


def _clause_entries(clause: str) -> list[Entry]:
    """Shows the statements that take a clause, each with those of its examples that use it."""
    entries: list[Entry] = []
    for word, statement in STATEMENTS.items():
        if clause in clauses_of(word):
            entries.append(("", f"A clause of `{word}`. {statement.summary}"))
            entries += [(example, "") for example in statement.examples if clause in example.split()]
    return entries
