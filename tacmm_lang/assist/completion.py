"""What could be typed next. The parser says which kinds of word fit; the scenario says which names exist."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Literal

from tacmm_lang.assist.topics import STATEMENTS
from tacmm_lang.inputs import INPUT_OPTIONS
from tacmm_lang.semantics.builtins import BUILTINS, RING_OPTIONS, Builtin
from tacmm_lang.semantics.scenario import Scenario
from tacmm_lang.syntax.grammar import reserved_words, spellings
from tacmm_lang.syntax.parser import expected_after
from tacmm_lang.syntax.tokens import STATEMENT_WORDS, Token, is_name, quoted, scan, spelled, spelled_path

MOST_SUGGESTIONS = 200
_WORDS = ("NAME", "FUNCTION", "PATH", "LABEL", "PARAMETER")

Kind = Literal["keyword", "layer", "score", "attribute", "function", "option", "parameter", "label", "path"]
LabelFinder = Callable[[str, int], Sequence[str]]
"""At most so many labels that start with a text."""


@dataclass(frozen=True)
class Suggestion:
    text: str
    kind: Kind
    summary: str = ""
    start: int = 0
    """Where the text that it replaces begins."""


def suggestions(
    typed: str,
    scenario: Scenario | None,
    folder: Path,
    labels: LabelFinder | None = None,
    bare_expressions: bool = False,
) -> list[Suggestion]:
    """For the end of `typed`."""
    tokens = list(scan(typed))
    if tokens and tokens[-1].kind == "COMMENT":
        return []
    before, start = _before_the_word(tokens, len(typed))
    written = typed[start:]
    prefix = written.removeprefix('"')
    if bare_expressions and before and before[0].value not in STATEMENT_WORDS and not _is_ring(before):
        before = [Token("RANK", "rank", 0, 0), *before]
    expected = expected_after(before)
    names = _Names(scenario or Scenario((), (), (), {}, (), (), (), ()))

    if "PATH" in expected and not written.startswith("$"):
        found = paths(prefix, folder, always_quoted=written != prefix)
    elif _wants_label(before, expected) and not written.startswith("$"):
        known = labels(prefix, MOST_SUGGESTIONS) or labels(prefix.title(), MOST_SUGGESTIONS) if labels else ()
        found = (Suggestion(quoted(label), "label") for label in known)
    else:
        fitting = names.fitting(before, expected, bare_expressions)
        found = (each for each in fitting if _matches(each.text, prefix) and (written == prefix or each.text[0] == '"'))
    return [replace(each, start=start) for each in islice(dict.fromkeys(found), MOST_SUGGESTIONS)]


def paths(prefix: str, folder: Path, always_quoted: bool = False) -> Iterator[Suggestion]:
    parent, slash, stem = prefix.replace("\\", "/").rpartition("/")
    try:
        entries = sorted(os.scandir(folder / Path(parent + slash).expanduser()), key=lambda each: each.name)
    except (OSError, ValueError, RuntimeError):
        return
    for entry in entries:
        if entry.name.casefold().startswith(stem.casefold()) and (stem or not entry.name.startswith(".")):
            path = parent + slash + entry.name + "/" * entry.is_dir()
            is_bare = spelled_path(path) == path and not always_quoted
            yield Suggestion(path if is_bare else quoted(path)[: -1 if entry.is_dir() else None], "path")


def _before_the_word(tokens: Sequence[Token], end: int) -> tuple[list[Token], int]:
    """The statement so far, and where the word or the open quote at its end begins."""
    first = max((index + 1 for index, token in enumerate(tokens) if token.kind == "END"), default=0)
    own = [token for token in tokens[first:] if token.kind not in ("COMMENT", "BREAK")]
    for index, token in enumerate(own):
        is_word = token.end == end and (token.kind in _WORDS or token.is_keyword or token.value == "$")
        if is_word or token.value == '"':
            return own[:index], token.start
    return own, end


def _matches(text: str, prefix: str) -> bool:
    return any(each.casefold().startswith(prefix.casefold()) for each in (text, text.removeprefix("attr(").lstrip('"')))


def _is_ring(tokens: Sequence[Token]) -> bool:
    return tokens[0].kind == "RING" or (tokens[0].kind == "NAME" and any(each.kind == "ARROW" for each in tokens[1:2]))


def _wants_label(before: Sequence[Token], expected: frozenset[str]) -> bool:
    kinds = [token.kind for token in before[-2:]]
    return "LABEL" in expected or kinds == ["NODE", "COMPARISON"]


def _open_call(tokens: Sequence[Token]) -> Builtin | None:
    calls: list[Builtin | None] = []
    for previous, token in zip([None, *tokens], tokens, strict=False):
        if token.kind == "LPAR":
            is_call = previous and previous.kind == "FUNCTION"
            calls.append(BUILTINS.get(previous.value) if previous and is_call else calls[-1] if calls else None)
        elif token.kind == "RPAR" and calls:
            calls.pop()
    return calls[-1] if calls else None


def _options(named: Iterable[tuple[str, str, Sequence[str]]], before: Sequence[Token]) -> Iterator[Suggestion]:
    for name, summary, choices in named:
        if before[-1].kind != "EQUAL":
            yield Suggestion(name, "option", summary)
        elif before[-2].value.lower() == name:
            yield from (Suggestion(spelled(choice), "option") for choice in choices)


class _Names:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def fitting(self, before: Sequence[Token], expected: frozenset[str], bare: bool) -> Iterator[Suggestion]:
        if not before:
            yield from (Suggestion(word, "keyword", STATEMENTS[word][0]) for word in STATEMENT_WORDS)
            yield from self._values() if bare else ()
            return
        if expected & {"NAME", "FUNCTION"}:
            yield from self._names(before, expected)
        if "PARAMETER" in expected:
            yield from (Suggestion(f"${name}", "parameter") for name in self._scenario.parameters)
        yield from (Suggestion(word, "keyword") for word in sorted(reserved_words()) if spellings()[word] in expected)

    def _names(self, before: Sequence[Token], expected: frozenset[str]) -> Iterable[Suggestion]:
        kinds, call = [token.kind for token in before], _open_call(before)
        if kinds[-1] == "DOT":
            rings = [ring for ring in self._scenario.rings if ring.name == before[-2].value]
            return [Suggestion(name, "score") for ring in rings for name in ring.rankings if name]
        if kinds[-1] == "IN":
            return self._layers()
        if call:
            return self._arguments(call, before)
        if "WITH" in kinds and "COLON" not in kinds[kinds.index("WITH") :]:
            if _is_ring(before):
                return _options(((each.name, each.summary, each.choices) for each in RING_OPTIONS), before)
            fitting = ((name, each) for name, each in INPUT_OPTIONS.items() if before[0].value in each.purposes)
            return _options(((name, each.summary, each.choices) for name, each in fitting), before)
        if _is_ring(before):
            own = [token.value for token in before[1:] if token.kind == "NAME" and token.end < before[-1].start]
            rankings = [
                Suggestion(name, "score") for name in own if "NAME" in expected and name not in self._layer_names()
            ]
            return [*(self._builtins("matrix") if "FUNCTION" in expected else ()), *rankings]
        if "FUNCTION" in expected:
            return self._edge_values(before[3].value) if kinds[0] == "LAYER" else self._values()
        return self._layers() if kinds[0] in ("DESCRIBE", "SWEEP") or kinds[-1] == "EQUAL" else ()

    def _arguments(self, call: Builtin, before: Sequence[Token]) -> Iterator[Suggestion]:
        if before[-1].kind in ("COMMA", "EQUAL"):
            yield from _options(((each.name, each.summary, each.choices) for each in call.settings), before)
        if call.takes == "column":
            yield from (Suggestion(quoted(name), "attribute") for name in self._scenario.attributes)
        elif before[-1].kind != "EQUAL" and (before[-1].kind != "COMMA" or call.takes.endswith("s")):
            yield from self._layers() if call.takes.startswith("layer") else self._values()

    def _layer_names(self) -> list[str]:
        return [layer.name for layer in self._scenario.layers]

    def _layers(self) -> list[Suggestion]:
        return [Suggestion(spelled(name), "layer") for name in self._layer_names()]

    def _builtins(self, *roles: str) -> list[Suggestion]:
        return [
            Suggestion(f"{each.name}(", "function", each.summary) for each in BUILTINS.values() if each.role in roles
        ]

    def _attributes(self, names: Iterable[str]) -> list[Suggestion]:
        return [Suggestion(name if is_name(name) else f"attr({quoted(name)})", "attribute") for name in names]

    def _values(self) -> Iterator[Suggestion]:
        yield from (Suggestion(score.text, "score") for score in self._scenario.scores)
        rankings = [(ring.name, name) for ring in self._scenario.rings for name in ring.rankings if name]
        for ring, name in rankings:
            is_clear = sum(name == other for _, other in rankings) == 1
            yield Suggestion(name if is_clear else f"{ring}.{name}", "score", f"a ranking of {ring}")
        yield from self._attributes(self._scenario.attributes)
        yield from (Suggestion(f"{ring.name}.", "score", "a ring") for ring in self._scenario.rings)
        yield from self._builtins("measure", "function")

    def _edge_values(self, layer: str) -> list[Suggestion]:
        columns = [
            name for each in self._scenario.layers if layer in (each.name, each.text) for name in each.columns or ()
        ]
        return self._attributes(["source", "target", "weight", *columns])
