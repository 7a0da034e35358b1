"""Cuts any text, however broken, into tokens and statements. The parser, formatter and highlighter share it."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from tacmm_lang.syntax.grammar import pattern, reserved_words, spellings, statement_examples

STATEMENT_WORDS = tuple(statement_examples())
CLOSERS = {"(": ")", "{": "}"}

_LOOK_ALIKES = {"←": "<-", "⟵": "<-", "→": "->", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "×": "*"}
_SPACE = r"(?:[^\S\n]|[\u200b\ufeff])"
_RESERVED_STARTS = "|".join(word for word in STATEMENT_WORDS if word in reserved_words())
_NEW_STATEMENT = re.compile(rf"""{_SPACE}*(?:(?i:{_RESERVED_STARTS}){_SPACE}+[\w"“]|(?P<step>\w+{_SPACE}*(?:<-|←)))""")
_ARGUMENT_STARTS = ("NAME", "FUNCTION", "STRING", "NUMBER", "PARAMETER", "LPAR")
_OPENING_BRACKET = re.compile(rf"{_SPACE}*\(")


@dataclass(frozen=True, slots=True)
class Token:
    kind: str
    """A terminal of the grammar, or COMMENT, END (of a statement), BREAK (a line end within one) or UNKNOWN."""
    value: str
    """The plain spelling: `<-` for `←`, `ring` for `Ring`. Quotes are kept."""
    start: int
    end: int

    @property
    def is_keyword(self) -> bool:
        return spellings().get(self.value) == self.kind and self.value.isalpha()


def scan(text: str) -> Iterator[Token]:
    brackets: list[str] = []
    last, is_table = "", False
    position = 0
    while position < len(text):
        match = _scanner(_mode(last, brackets, is_table)).match(text, position)
        assert match and match.lastgroup
        position = match.end()
        if match.lastgroup == "SPACE":
            continue
        kind, value = _classified(match.lastgroup, match.group(), text, position)
        if value == "\n" and _goes_on(last, brackets, text, position):
            kind = "BREAK"
        elif kind == "END":
            brackets.clear()
        elif value in CLOSERS:
            brackets.append(value)
        elif brackets and value == CLOSERS[brackets[-1]]:
            brackets.pop()
        if kind not in ("COMMENT", "BREAK"):
            # The REPL lets one leave out the word `rank`.
            starts_table = kind in ("RANK", "FUNCTION")
            is_table = starts_table if last in ("", "END") else is_table or (kind == "COMMA" and not brackets)
            last = kind
        yield Token(kind, value, match.start(), position)


def statements(text: str) -> Iterator[list[Token]]:
    """The tokens of each statement, without comments and line ends."""
    statement: list[Token] = []
    for token in scan(text):
        if token.kind == "END":
            if statement:
                yield statement
            statement = []
        elif token.kind not in ("COMMENT", "BREAK"):
            statement.append(token)
    if statement:
        yield statement


def starts_with_statement_word(tokens: Sequence[Token]) -> bool:
    """Whether the first token is a statement's keyword.

    A word that is not reserved is one only before an argument: `trace mail` is a statement, but `trace <- ...` is a
    step and `trace * 2` an expression.
    """
    if not tokens or tokens[0].value.lower() not in STATEMENT_WORDS:
        return False
    return tokens[0].is_keyword or (len(tokens) > 1 and tokens[1].kind in _ARGUMENT_STARTS)


def unquoted(string: str) -> str:
    quote, inside = string[0], string[1:-1]
    return inside.replace(quote * 2, quote) if quote in "\"'" else inside


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def spelled(name: str) -> str:
    """A layer's or column's name as a scenario must write it."""
    return name if is_name(name) else quoted(name)


def spelled_path(path: str) -> str:
    return path if re.fullmatch(pattern("PATH"), path) else quoted(path)


def is_name(text: str) -> bool:
    return bool(re.fullmatch(pattern("NAME"), text)) and _keyword(text) is None


def _keyword(word: str) -> str | None:
    return next((each for each in (word, word.lower()) if each in reserved_words()), None)


def _mode(last: str, brackets: list[str], is_table: bool) -> str:
    """How to read what follows a token of the kind `last`. In a table, `from` takes a layer and no path."""
    if brackets and brackets[-1] == "{":
        return "code" if last in ("COLON", "MINUS") else "braces"
    wants_path = last == "TO" or (last == "FROM" and not is_table)
    return "path" if wants_path and not brackets else "code"


@cache
def _scanner(mode: str) -> re.Pattern[str]:
    marks = sorted((mark for mark in [*spellings(), *_LOOK_ALIKES] if not mark.isalpha()), key=len, reverse=True)
    shared = {"SPACE": f"{_SPACE}+", "COMMENT": "#.*", "END": "[\n;]", "STRING": pattern("STRING")}
    own = {"path": ["PATH"], "braces": ["LINK", "LABEL"], "code": ["NUMBER", "NAME"]}[mode]
    choices = shared | {terminal: pattern(terminal) for terminal in ("PARAMETER", *own)}
    if mode == "code":
        # `x^two` is a power; `A(a)^TA(b)`, as the paper writes it, is a transpose.
        choices = {"TRANSPOSE": rf"ᵀ|{pattern('TRANSPOSE')}(?:(?!\w)|(?=[APGD]\())"} | choices
    choices |= {"COMPARISON": f"(?!<-)(?:{pattern('COMPARISON')})", "MARK": "|".join(map(re.escape, marks))}
    return re.compile("|".join(f"(?P<{kind}>{regex})" for kind, regex in (choices | {"UNKNOWN": "."}).items()))


def _classified(kind: str, written: str, text: str, end: int) -> tuple[str, str]:
    if kind == "MARK":
        mark = _LOOK_ALIKES.get(written, written)
        return spellings().get(mark, "LINK" if mark == "->" else "COMPARISON"), mark
    if kind in ("NAME", "PARAMETER"):
        written = unicodedata.normalize("NFC", written)
    if kind == "NAME" and (keyword := _keyword(written)):
        return spellings()[keyword], keyword
    if kind == "NAME" and _OPENING_BRACKET.match(text, end):
        return "FUNCTION", written
    return kind, written


def _goes_on(last: str, brackets: list[str], text: str, next_line: int) -> bool:
    if not brackets and last not in ("COMMA", "ARROW"):
        return False
    # A forgotten bracket or a stray comma must not swallow the statements below it.
    start = _NEW_STATEMENT.match(text, next_line)
    return not start or (bool(start["step"]) and brackets[-1:] != ["("])
