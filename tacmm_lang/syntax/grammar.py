"""The grammar file, loaded once."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from lark import Lark, Token
from lark.lexer import Lexer, PatternStr

from tacmm_lang.shipped import GRAMMAR


class _FedByHand(Lexer):
    """Tokens come from `tokens.scan`, so lark need not build a lexer of its own."""

    __future_interface__ = True

    def __init__(self, _configuration: Any) -> None:
        pass

    def lex(self, lexer_state: Any, parser_state: Any) -> Iterator[Token]:
        return iter(())


@cache
def lalr() -> Lark:
    return Lark(GRAMMAR.read_text("utf-8"), parser="lalr", lexer=_FedByHand, propagate_positions=True)


def pattern(terminal: str) -> str:
    return str(lalr().get_terminal(terminal).pattern.to_regexp())


@cache
def spellings() -> dict[str, str]:
    """The terminal of each keyword and punctuation mark, by its spelling."""
    return {each.pattern.value: each.name for each in lalr().terminals if isinstance(each.pattern, PatternStr)}


@cache
def reserved_words() -> frozenset[str]:
    return frozenset(filter(str.isalpha, spellings()))
