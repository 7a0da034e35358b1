"""Says in a user's words why a statement could not be parsed, and how to mend it."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from tacmm_lang.common.wording import listed, nearest
from tacmm_lang.diagnostics import Diagnostic, Span, error
from tacmm_lang.syntax.builder import UNIT_SECONDS
from tacmm_lang.syntax.grammar import reserved_words, spellings, statement_examples
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.tokens import CLOSERS, STATEMENT_WORDS, Token

_STEP_FORM = "a <- A(wayne)^T h"
_UNITS = "`seconds`, `minutes`, `hours`, `days` and `weeks`"
_SHORT_UNITS = frozenset(("s", "sec", "secs", "m", "min", "mins", "h", "hr", "hrs", "d", "w", "wk", "wks"))
_CALENDAR_UNITS = {"month": "30 days", "quarter": "13 weeks", "year": "365 days"}
_QUOTES = "\"“”„'‘’"
_OPERATORS = frozenset(("PLUS", "MINUS", "STAR", "SLASH", "CARET", "AND", "OR", "NOT", "IN", "COMPARISON", "DOT"))
_FOREIGN_MARKS = {
    "&": "Write `and`.",
    "|": "Write `or`.",
    "!": "Write `not`, or `!=` for a difference.",
    "[": 'A list stands in braces: `{"a", "b"}`.',
    "%": "Write a share as a plain number, such as 0.85. A comment starts with `#`.",
    "–": "That is a dash. Type `-`.",
    "—": "That is a dash. Type `-`.",
    "$": "A parameter is `$` and then its name, with no space.",
}
_FOREIGN_TESTS = {
    **dict.fromkeys(
        ("contains", "like", "matches", "has"), 'To look for a part of a text, write `contains(subject, "plan")`.'
    ),
    "is": "Write `==` to compare, or `missing(title)` for an empty cell.",
    "between": 'Join two comparisons with `and`: `time >= "2024-03" and time <= "2024-06"`.',
    "after": 'Write `>`, as in `time > "2024-03-31"`.',
    "before": 'Write `<`, as in `time < "2024-03-31"`.',
}


@dataclass(frozen=True)
class Stumble:
    """Where in a statement's tokens the parser stopped, and the terminals that it could have taken."""

    tokens: Sequence[Token]
    index: int
    expected: frozenset[str]

    @property
    def found(self) -> Token | None:
        """The token that did not fit. None at the end of the statement."""
        return self.tokens[self.index] if self.index < len(self.tokens) else None

    @property
    def before(self) -> Token:
        return self.tokens[max(self.index - 1, 0)]

    @property
    def in_step(self) -> bool:
        """Whether it stopped among matrices, and not inside the brackets of one."""
        return "I" in self.expected

    @property
    def in_edge_condition(self) -> bool:
        """Whether it stopped in the `where` of a layer."""
        kinds = [each.kind for each in self.tokens[: self.index]]
        return "WHERE" in kinds and (self.tokens[0].value.lower() in ("layer", "trace") or "FROM" in kinds)

    @property
    def open_bracket(self) -> Token | None:
        """The innermost bracket that is open where it stopped."""
        brackets: list[Token] = []
        for token in self.tokens[: self.index]:
            if token.kind in ("LPAR", "LBRACE"):
                brackets.append(token)
            elif token.kind in ("RPAR", "RBRACE"):
                brackets.pop()
        return brackets[-1] if brackets else None


def diagnose(stumble: Stumble, source: Source) -> Diagnostic:
    """The error for a statement that could not be parsed: a particular one if any fits, and else a general one."""
    for explanation in (_reserved_word, _unknown_statement, _unclosed_quote, _unclosed_bracket):
        if diagnostic := explanation(stumble, source):
            return diagnostic
    found, wanted = stumble.found, _wanted(stumble)
    hint = _known_slip(stumble, source) or _example(stumble)
    if found is None:
        span = source.span(stumble.before.end, stumble.before.end)
        return error("unfinished-statement", f"The statement ends here, but {wanted} should follow.", hint, span)
    return error("syntax", f"Expected {wanted} here, not {_shown(found, source)}.", hint, _span(found, source))


def _span(token: Token, source: Source) -> Span:
    return source.span(token.start, token.end)


def _shown(token: Token, source: Source) -> str:
    written = source.text[token.start : token.end]
    if token.kind == "UNKNOWN" and not written.isprintable():
        return f"the invisible character {unicodedata.name(written, f'U+{ord(written):04X}')}"
    return f"`{written}`" if len(written) <= 40 else f"`{written[:40]}…`"


def _reserved_word(stumble: Stumble, source: Source) -> Diagnostic | None:
    found, before = stumble.found, stumble.before
    if not stumble.index and not any(each.kind in ("ARROW", "EQUAL") for each in stumble.tokens[1:2]):
        return None
    if found and found.is_keyword and "NAME" in stumble.expected and (found.kind, stumble.in_step) != ("WITH", True):
        word = found
    elif (
        before.value in reserved_words()
        and before.is_keyword
        and stumble.index
        and found
        and found.kind in ("ARROW", "RPAR", "COMPARISON")
    ):
        word = before
    else:
        return None
    written = source.text[word.start : word.end]
    hint = f'Choose another name. A layer or column called that is quoted: `"{written}"`, `attr("{written}")`.'
    if stumble.in_edge_condition or (word.kind in ("FROM", "TO") and before.value == "by"):
        # In a condition, a quoted word would be a text and no column.
        end = {"FROM": "source", "TO": "target"}.get(word.kind)
        hint = (
            f"Write `{end}` for that end of an edge."
            if end
            else f'For a column of that name, write `attr("{written}")`.'
        )
    message = f"A name is needed here, but `{written}` is a reserved word."
    return error("reserved-word", message, hint, _span(word, source))


def _unknown_statement(stumble: Stumble, source: Source) -> Diagnostic | None:
    first = stumble.tokens[0]
    if stumble.index > (first.kind == "NAME"):
        return None
    if first.kind == "NAME" and stumble.found and stumble.found.kind == "EQUAL":
        hint = f"Write `score {first.value} = ...` for a score, or `{first.value} <- ...` for a step of a ring."
    elif first.is_keyword or first.kind in _OPERATORS | {"ARROW"}:
        hint = "Move it to the line above. A statement goes on only after a comma or `<-`, and inside brackets."
    elif word := nearest(first.value, STATEMENT_WORDS):
        hint = f"Did you mean `{word}`?"
    elif first.kind == "NAME" and any(token.kind == "FUNCTION" for token in stumble.tokens[2:4]):
        hint = f"A step of a ring is written with an arrow to the left: `{_STEP_FORM}`."
    else:
        hint = f"A statement starts with {listed([f'`{word}`' for word in STATEMENT_WORDS], 'or', most=20)}."
    return error("unknown-statement", f"No statement starts with {_shown(first, source)}.", hint, _span(first, source))


def _unclosed_quote(stumble: Stumble, source: Source) -> Diagnostic | None:
    found = stumble.found
    if not found or found.kind != "UNKNOWN" or found.value not in _QUOTES or stumble.in_step:
        return None
    hint = "Add the closing quote on the same line."
    return error("unclosed-quote", "This quote is never closed.", hint, _span(found, source))


def _unclosed_bracket(stumble: Stumble, source: Source) -> Diagnostic | None:
    bracket = stumble.open_bracket
    if not bracket:
        return None
    closer = CLOSERS[bracket.value]
    values = [token.value for token in stumble.tokens]
    if values.count(bracket.value) <= values.count(closer):
        return None
    hint = f"Add the `{closer}` where it ends."
    return error("unclosed-bracket", f"This `{bracket.value}` is never closed.", hint, _span(bracket, source))


def _wanted(stumble: Stumble) -> str:
    """What could have stood there, in words."""
    expected = stumble.expected
    if "I" in expected and "TRANSPOSE" not in expected:
        return "a matrix such as `A(layer)`"
    if stumble.in_step:
        ending = "`)`" if "RPAR" in expected else "the name of a ranking" if "NAME" in expected else "the line's end"
        return f"another matrix or {ending}"
    if "NODE" in expected:
        return "a name, a number or a text in quotes"
    if {"FUNCTION", "STRING", "LPAR"} <= expected:
        return "a layer or `{`" if "LBRACE" in expected else "a layer"
    if "PATH" in expected:
        return "a file name"
    if "LABEL" in expected:
        return "a node's label"
    words = {"NAME": "a name", "NUMBER": "a number", "STRING": "a text in quotes", "LINK": "`->` or `--`"}
    words |= {kind: f"`{spelling}`" for spelling, kind in spellings().items() if kind not in _OPERATORS}
    words = {kind: word for kind, word in words.items() if word.strip("`").removesuffix("s") not in UNIT_SECONDS}
    # The grammar takes a clause twice, so that the repeat gets a message of its own.
    used = {token.kind for token in stumble.tokens[: stumble.index] if token.is_keyword}
    used |= {"WHERE"} if stumble.open_bracket else {"WITH"} if stumble.in_edge_condition else set()
    words = {kind: word for kind, word in words.items() if kind not in used}
    clauses = [kind for kind, word in words.items() if kind in expected and word.strip("`").isalpha()]
    if "$END" in expected and len(clauses) > 3:
        words = {kind: word for kind, word in words.items() if kind not in clauses} | {clauses[0]: "a clause"}
    words |= {"PLUS": "an operator"} if "COMPARISON" in expected or "AND" in expected else {}
    words["$END"] = "the line's end"
    if "LPAR" not in expected and not expected & {"NAME", "PLUS"} and "STAR" in expected:
        return "`*`"
    return listed([word for kind, word in words.items() if kind in expected], "or")


def _known_slip(stumble: Stumble, source: Source) -> str | None:
    """The hint for a slip that people often make, if this is one."""
    found, before, expected = stumble.found, stumble.before, stumble.expected
    if found is None:
        if before.kind == "COMMA":
            return "Remove the comma, or add what should follow it."
        return "End the line with `:`, and write the steps below it." if "COLON" in expected else None
    if hint := _slip_in_step(stumble, found, source):
        return hint
    if stumble.in_step:
        return _slip_among_matrices(found)
    if stumble.tokens[0].kind == "RANK" and before.kind == "FROM" and found.kind in ("DOT", "SLASH", "MINUS", "TILDE"):
        return "In `rank`, `from` takes a layer, never a file. Read the file first, with `layer mail from FILE`."
    if hint := _slip_in_time(stumble, found):
        return hint
    if found.value in _FOREIGN_MARKS:
        return _FOREIGN_MARKS[found.value]
    if "COMPARISON" in expected and found.value.lower() in _FOREIGN_TESTS:
        return _FOREIGN_TESTS[found.value.lower()]
    if found.kind in ("MINUS", "LINK", "COMPARISON") and "ARROW" in expected:
        return f"The arrow of a step points to the left, with no space in it: `{_STEP_FORM}`."
    if found.kind == "EQUAL" and "COMPARISON" in expected:
        return "Write `==` to compare."
    if found.kind == "NAME" and (word := nearest(found.value, _keywords(expected))):
        return f"Did you mean `{word}`?"
    if before.kind == "NAME" and before.value in ("since", "until") and found.kind == "NAME":
        return f"Put the layer in brackets: `{before.value}({found.value})`."
    if before.kind == "PATH":
        return 'Put a file name that has spaces in quotes, and options after `with`: `"my data.csv" with undirected`.'
    if (bracket := stumble.open_bracket) and bracket.kind == "LBRACE":
        return 'Put commas between the entries, and quote a label that has spaces: `{ "Ann Lee" -> bob, bob -- cy }`.'
    if before.kind in ("NAME", "NUMBER") and before.end == found.start and found.kind in ("MINUS", "DOT", "NAME"):
        return "Put a layer's name or a value in quotes if it holds more than letters, digits and `_`."
    if before.kind == "NUMBER" and found.kind == "COMMA":
        return "Write decimals with a point: 0.5."
    return None


def _slip_in_time(stumble: Stumble, found: Token) -> str | None:
    if "DAYS" not in stumble.expected:
        return None
    word = found.value.lower()
    if length := _CALENDAR_UNITS.get(word.removesuffix("s")):
        return f"A {word.removesuffix('s')} has no fixed length. Write one such as `{length}`."
    if word in _SHORT_UNITS:
        return f"Write the unit in full. The units are {_UNITS}."
    if found.kind == "COLON" and stumble.in_edge_condition:
        return 'Compare `hour(time)` with a whole hour, or `time` with a date in quotes: `"2024-03-31 18:00"`.'
    return None


def _slip_in_step(stumble: Stumble, found: Token, source: Source) -> str | None:
    """The hint for a step with a layer in place of a matrix, with `=` in place of its arrow, or with two origins."""
    tokens, before = stumble.tokens, stumble.before
    kinds = [token.kind for token in tokens]
    if kinds[:3] in (["SCORE", "NAME", "EQUAL"], ["RING", "NAME", "EQUAL"]) and kinds[-1] == "NAME":
        has_matrix = any(token.kind == "FUNCTION" and token.value in ("A", "P", "G", "D") for token in tokens)
        if has_matrix and before.kind in ("RPAR", "TRANSPOSE") and found.kind in ("NAME", "FUNCTION"):
            step = " ".join(source.text[tokens[3].start : tokens[-1].end].split())
            return f"Matrices are applied with an arrow. Write `{tokens[0].value} {tokens[1].value} <- {step}`."
    if "ARROW" not in kinds[: stumble.index] and kinds[0] != "RING":
        return None
    after = kinds[stumble.index + 1] if found is not tokens[-1] else "END" if "ARROW" in kinds else "NAME"
    follows_matrix = "TRANSPOSE" in stumble.expected
    is_factor = after in ("TRANSPOSE", "NAME", "FUNCTION", "PLUS") or (after == "RPAR" and not follows_matrix)
    if found.kind in ("NAME", "STRING") and stumble.in_step and is_factor:
        layer = found
    elif before.kind == "NAME" and found.kind == "TRANSPOSE" and "COMPARISON" not in stumble.expected:
        layer = before
    elif found.kind == "PLUS" and before.kind == "NAME" and not stumble.open_bracket:
        return "A step gains from one ranking. Add the matrices, as in `(A(a) + A(b)) h`, or add rankings in a `score`."
    else:
        return None
    name, is_turned = source.text[layer.start : layer.end], "TRANSPOSE" in kinds[tokens.index(layer) + 1 :][:1]
    return f"A step takes a matrix of the layer. Write `A({name}){'^T' * is_turned}`, or `P` or `G` in place of `A`."


def _slip_among_matrices(found: Token) -> str | None:
    if found.kind == "STAR":
        return "Write matrices side by side, with no `*`. A weight stands in front: `0.5 * A(wayne)`."
    if found.kind in ("CARET", "DOT", "STRING") or found.value in _QUOTES:
        return "Write `^T` for the transpose, and repeat a matrix for its power."
    return None


def _keywords(terminals: frozenset[str]) -> list[str]:
    return [word for word, kind in spellings().items() if kind in terminals and word.isalpha()]


def _example(stumble: Stumble) -> str:
    """The hint that shows a correct statement of the same kind."""
    kinds = [token.kind for token in stumble.tokens]
    if stumble.in_edge_condition and kinds[0] == "LAYER":
        return "An example of a filter: `layer soon = mail where source.grade >= 3 and since(secrets) <= 2 days`."
    if kinds[0] == "SCORE" and "ARROW" in kinds:
        return "A step ends in the name of a score: `score heard <- A(mail)^T senior`."
    if (first := stumble.tokens[0]).is_keyword and (example := statement_examples().get(first.value)):
        return f"An example of this statement: `{example}`."
    return f"An example of a step: `{_STEP_FORM}`."
