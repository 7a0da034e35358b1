"""Asks the grammar which words are keywords, and where. Nothing here lists a statement or a clause."""

from collections.abc import Sequence
from functools import cache

from tacmm_lang.syntax.grammar import clause_terminals, spellings
from tacmm_lang.syntax.parser import as_parsed, expected_after
from tacmm_lang.syntax.tokens import Token, scan, starts_with_statement_word, statements


def keywords_among(expected: frozenset[str]) -> list[str]:
    """Spells those of the grammar's terminals that are words."""
    return sorted(word for word, terminal in spellings().items() if word.isalpha() and terminal in expected)


@cache
def clauses_of(statement: str) -> tuple[str, ...]:
    """Returns the keywords that may follow the first argument of an output statement."""
    expected = expected_after(list(scan(f"{statement} x")))
    return tuple(keywords_among(expected & clause_terminals()))


def with_implied_rank(tokens: Sequence[Token]) -> list[Token]:
    """Puts `rank` before a bare expression, as the REPL does. Any other statement is returned as it is."""
    is_step = [token.kind for token in tokens[:2]] == ["NAME", "ARROW"]
    if not tokens or is_step or starts_with_statement_word(tokens):
        return list(tokens)
    return [Token("RANK", "rank", tokens[0].start, tokens[0].start), *tokens]


def keyword_starts(text: str) -> set[int]:
    """Finds the keywords in a text. A word such as `per` counts only where it cannot be a name."""
    starts = set()
    for typed in statements(text):
        settled = as_parsed(with_implied_rank(typed))
        # The implied `rank` takes up no room.
        starts |= {token.start for token in settled if token.is_keyword and token.end > token.start}
    return starts
