"""The grammar file, loaded once.

Building its parse tables would be a third of the time to start, so they are shipped beside it, as JSON: lark's own
cache would unpickle a shared file. After a change to the grammar, run `python -m tacmm_lang.syntax.grammar`.
"""

import json
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import lark
from lark import Lark, Token
from lark.grammar import Rule
from lark.lexer import Lexer, PatternStr, TerminalDef

from tacmm_lang.common.shipped import GRAMMAR

# It is a promise that this never grows.
RESERVED_WORDS = frozenset((
    "layer", "layers", "nodes", "node", "param", "ring", "score", "rank", "explain", "compare", "describe", "sweep",
    "expect", "from", "with", "where", "top", "to", "for", "against", "length", "within", "and", "or", "not", "in",
    "true", "false", "I",
))  # fmt: skip

_TABLES = GRAMMAR.with_name("tables.json")


class _FedByHand(Lexer):
    """Stands in for lark's lexer, as the tokens come from `tokens.scan`."""

    __future_interface__ = True

    def __init__(self, _configuration: Any) -> None:
        pass

    def lex(self, lexer_state: Any, parser_state: Any) -> Iterator[Token]:
        return iter(())


@cache
def lalr() -> Lark:
    # Stale tables, or a lark that no longer reads them, cost only time.
    with suppress(Exception):
        return _from_tables()
    return _from_grammar()


def _from_grammar(**options: Any) -> Lark:
    return Lark(GRAMMAR.read_text("utf-8"), parser="lalr", lexer=_FedByHand, propagate_positions=True, **options)


def _stamp() -> list[int | str]:
    return [zlib.crc32(GRAMMAR.read_text("utf-8").encode()), lark.__version__.partition(".")[0]]


def _from_tables() -> Lark:
    tables = json.loads(_TABLES.read_bytes())
    if tables["stamp"] != _stamp():
        raise ValueError("the tables are of another grammar")
    # JSON has turned these numbers into texts.
    for holder, name in ((tables, "memo"), (tables["data"]["parser"]["parser"], "states")):
        holder[name] = {int(number): entry for number, entry in holder[name].items()}
    tables["data"]["options"]["lexer"] = tables["data"]["parser"]["lexer_conf"]["lexer_type"] = _FedByHand
    loaded: Lark = Lark.load(tables)
    return loaded


def _write_tables() -> None:
    data, memo = _from_grammar().memo_serialize([TerminalDef, Rule])
    data["options"] = {name: data["options"][name] for name in ("parser", "start", "propagate_positions")}
    data["parser"]["lexer_conf"]["lexer_type"] = None
    _TABLES.write_text(json.dumps({"stamp": _stamp(), "data": data, "memo": memo}, separators=(",", ":")) + "\n")


def pattern(terminal: str) -> str:
    return str(lalr().get_terminal(terminal).pattern.to_regexp())


@cache
def spellings() -> dict[str, str]:
    """The terminal of each keyword and punctuation mark, by its spelling."""
    return {each.pattern.value: each.name for each in lalr().terminals if isinstance(each.pattern, PatternStr)}


def reserved_words() -> frozenset[str]:
    return RESERVED_WORDS


@cache
def contextual_words() -> frozenset[str]:
    """The words that are keywords only where the grammar has no use for a name."""
    return frozenset(filter(str.isalpha, spellings())) - RESERVED_WORDS


@cache
def statement_examples() -> dict[str, str]:
    """An example of each statement, by its first word, in the grammar's order."""
    examples = re.findall(r"// e\.g\. (.*)", GRAMMAR.read_text("utf-8"))
    return {example.split()[0]: example for example in examples}


@cache
def output_terminals(first_argument: str | None = None) -> frozenset[str]:
    """The terminals that start an output statement; with `first_argument`, only where that rule comes next."""
    rules = [[symbol.name for symbol in rule.expansion] for rule in lalr().rules if rule.origin.name == "output"]
    return frozenset(symbols[0] for symbols in rules if first_argument is None or symbols[1:2] == [first_argument])


@cache
def clause_terminals() -> frozenset[str]:
    """The terminals that start a clause of an output statement."""
    rules = (rule.origin.name for rule in lalr().rules)
    return frozenset(spellings()[rule.removesuffix("_clause")] for rule in rules if rule.endswith("_clause"))


if __name__ == "__main__":
    _write_tables()
