"""Suggests what could be typed next. The parser says which kinds of word fit, and the scenario which names exist."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from tacmm_lang.assist import places
from tacmm_lang.assist.keywords import keywords_among, with_implied_rank
from tacmm_lang.assist.names import Names, Suggestion, builtins
from tacmm_lang.assist.paths import paths_starting_with
from tacmm_lang.assist.places import is_ring, loose_ends
from tacmm_lang.assist.topics import STATEMENT_HELP
from tacmm_lang.assist.values import Vocabulary, data_suggestions
from tacmm_lang.data_requests import INPUT_OPTIONS, InputOption
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.semantics.builtins import RING_OPTIONS, Setting
from tacmm_lang.semantics.layer_expressions import DERIVED_OPTIONS
from tacmm_lang.statements import STATEMENTS
from tacmm_lang.syntax.parser import as_parsed, expected_after
from tacmm_lang.syntax.tokens import STATEMENT_WORDS, Token, scan, spelled, statements

MOST_SUGGESTIONS = 200
_WORDS = ("NAME", "FUNCTION", "PATH", "LABEL", "PARAMETER", "NUMBER")
_UNITS = ("second", "minute", "hour", "day", "week")
_BEFORE_DURATIONS = ("since", "until", "within")


def suggestions(
    typed: str,
    scenario: Scenario | None,
    folder: Path,
    vocabulary: Vocabulary | None = None,
    bare_expressions: bool = False,
) -> list[Suggestion]:
    """Completes the word at the end of `typed`. Without a `vocabulary`, nothing from inside the data is offered."""
    tokens = list(scan(typed))
    if tokens and tokens[-1].kind == "COMMENT":
        return []
    before, start = _before_the_word(tokens, len(typed))
    written = typed[start:]
    prefix = written.removeprefix('"')
    # Until its argument is typed, the parser cannot know a word such as `trace` for a statement.
    is_lone_keyword = len(before) == 1 and before[0].value.lower() in STATEMENT_WORDS
    before = as_parsed(with_implied_rank(before) if bare_expressions and not is_lone_keyword else before)
    expected = expected_after(before)

    found: Iterable[Suggestion] = ()
    if "PATH" in expected and not written.startswith("$"):
        paths = paths_starting_with(prefix, folder, always_quoted=written != prefix)
        found = (Suggestion(path, "path") for path in paths)
    else:
        if vocabulary and expected and not written.startswith("$"):
            found = data_suggestions(before, expected, prefix, vocabulary, MOST_SUGGESTIONS)
        # Where a number is compared, another score is as likely as one of its values.
        if not any(each.text.startswith('"') for each in found):
            ring_above = list(statements(typed[:start]))
            words = _words(before, expected, Names(scenario), ring_above, bare_expressions)
            found = [*found, *(each for each in words if _matches(each.text, written))]
    return [replace(each, start=start) for each in islice(dict.fromkeys(found), MOST_SUGGESTIONS)]


def _before_the_word(tokens: Sequence[Token], end: int) -> tuple[list[Token], int]:
    """Returns the statement so far, and where the word or the open quote at its end begins."""
    first = max((index + 1 for index, token in enumerate(tokens) if token.kind == "END"), default=0)
    own = [token for token in tokens[first:] if token.kind not in ("COMMENT", "BREAK")]
    for index, token in enumerate(own):
        is_word = token.end == end and (token.kind in _WORDS or token.is_keyword or token.value == "$")
        if is_word or token.value == '"':
            return own[:index], token.start
    return own, end


def _matches(text: str, written: str) -> bool:
    """Whether a suggestion goes on from what is written, in any case. `job` also finds `attr("Job title")`."""
    spellings = (text, text.removeprefix("attr(").lstrip('"'))
    return any(each.casefold().startswith(written.casefold()) for each in spellings)


def _words(
    before: Sequence[Token],
    expected: frozenset[str],
    names: Names,
    so_far: Sequence[Sequence[Token]],
    bare_expressions: bool,
) -> Iterator[Suggestion]:
    """Yields every name and keyword that fits after `before`. `so_far` has all statements up to the word."""
    if not before:
        yield from _rankings(loose_ends(so_far).undefined, "needs a step")
        yield from (Suggestion(word, "keyword", entry[0]) for word, entry in STATEMENT_HELP.items())
        yield from names.in_node_expression() if bare_expressions else ()
        return
    if expected & {"NAME", "FUNCTION"}:
        yield from _names(before, expected, names, so_far)
    if "PARAMETER" in expected:
        yield from names.parameters()
    yield from (Suggestion(word, "keyword") for word in keywords_among(expected) if _is_likely(word, before))


def _is_likely(keyword: str, before: Sequence[Token]) -> bool:
    """Whether a keyword that the grammar allows is worth offering.

    It allows ten units of time after any number: their plurals are offered, where a duration has a use. It also allows
    `layer` as the name of any option: those that have it offer it themselves. So it is with `within` in a call.
    """
    if keyword == "layer" or (keyword == "within" and places.open_call(before)):
        return False
    if before[-1].kind not in ("NUMBER", "PARAMETER") or keyword.removesuffix("s") not in _UNITS:
        return True
    return keyword not in _UNITS and any(token.value in _BEFORE_DURATIONS for token in before)


def _names(
    before: Sequence[Token], expected: frozenset[str], names: Names, so_far: Sequence[Sequence[Token]]
) -> Iterable[Suggestion]:
    last, layers = before[-1], places.filtered_layers(before)
    if last.kind == "DOT":
        return names.of_nodes() if layers else names.rankings_of(before[-2].value)
    if last.kind == "IN":
        return names.layers()
    if last.kind in ("FOR", "OVER"):
        return names.swept_parameters() if last.kind == "OVER" else ()
    values = names.in_edge_condition(layers) if layers else names.in_node_expression()
    if call := places.open_call(before):
        return (
            values
            if call.wanted == "layer" and not places.wants_layer(before)
            else _arguments(call, last, names, values)
        )
    if places.clause(before) == "with":
        chosen = before[-2].value.lower() if last.kind == "EQUAL" else None
        is_column = chosen == "same" or (chosen == "weight" and _is_derived_layer(before))
        return names.columns() if is_column else _options(_options_of(before), chosen)
    if is_ring(before):
        return _in_ring(expected, so_far)
    if [token.kind for token in before[:3]] == ["SCORE", "NAME", "ARROW"]:
        return [*builtins("matrix"), *(names.of_nodes() if "NAME" in expected else ())]
    if places.wants_layer(before):
        is_new_name = len(before) == 1 and before[0].value not in STATEMENTS
        return () if is_new_name else [*names.layers(), *(names.of_nodes() if before[-1].kind == "SWEEP" else ())]
    if places.clause(before) == "by" and not layers:
        # A `from` may follow, and then the keys are those of edges.
        return [*values, *names.columns()]
    if "FUNCTION" in expected:
        return values
    return names.of_nodes() if before[0].value in STATEMENTS else ()


def _in_ring(expected: frozenset[str], so_far: Sequence[Sequence[Token]]) -> list[Suggestion]:
    ends = loose_ends(so_far)
    if "FUNCTION" not in expected:
        return _rankings(ends.undefined, "needs a step")
    return [*_rankings(ends.unused if "NAME" in expected else (), "feeds no step yet"), *builtins("matrix")]


def _rankings(names: Iterable[str], summary: str) -> list[Suggestion]:
    return [Suggestion(name, "score", summary) for name in names]


def _arguments(call: places.OpenCall, last: Token, names: Names, values: Iterable[Suggestion]) -> Iterator[Suggestion]:
    settings = {each.name: each for each in call.builtin.settings}
    if call.setting:
        yield from _options(settings, call.setting)
        yield from names.of_nodes() if call.setting in ("seeds", "ends") else ()
        yield from names.columns() if call.setting == "same" else ()
        return
    if last.kind == "COMMA" and call.position >= len(call.builtin.arguments):
        yield from _options(settings, None)
    if call.wanted == "layer":
        yield from names.layers()
    elif call.wanted == '"column"':
        yield from names.quoted_attributes()
    elif call.wanted:
        yield from values


def _options_of(statement: Sequence[Token]) -> dict[str, Setting | InputOption]:
    """Returns what may follow `with` in a statement."""
    word = statement[0].value
    if is_ring(statement):
        return {each.name: each for each in RING_OPTIONS}
    if word in STATEMENTS:
        return {each.name: each for each in STATEMENTS[word].options}
    if _is_derived_layer(statement):
        return {name: INPUT_OPTIONS[name] for name in DERIVED_OPTIONS}
    return {name: each for name, each in INPUT_OPTIONS.items() if word in each.purposes}


def _is_derived_layer(statement: Sequence[Token]) -> bool:
    return statement[0].kind == "LAYER" and statement[2].kind == "EQUAL"


def _options(options: Mapping[str, Setting | InputOption], chosen: str | None) -> list[Suggestion]:
    """Offers the options' names, or once one is `chosen`, its values."""
    if chosen is None:
        return [Suggestion(name, "option", each.summary) for name, each in options.items()]
    return [Suggestion(spelled(choice), "option") for choice in options[chosen].choices] if chosen in options else []
