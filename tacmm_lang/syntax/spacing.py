"""How each token of a statement is spelt, and whether a space stands before it."""

from collections.abc import Iterator, Sequence

from tacmm_lang.syntax.grammar import clause_terminals, output_terminals
from tacmm_lang.syntax.parser import as_parsed
from tacmm_lang.syntax.tokens import Token, quoted, statements, unquoted

_TIGHT_AFTER = ("FUNCTION", "LPAR", "DOT", "CARET")
_TIGHT_BEFORE = ("RPAR", "COMMA", "COLON", "DOT", "CARET", "TRANSPOSE")
_OPERAND_ENDS = ("NAME", "NUMBER", "STRING", "PARAMETER", "RPAR", "RBRACE", "TRANSPOSE", "I", "NODE", "TRUE", "FALSE")


def spaced(statement: Sequence[Token], text: str) -> Iterator[tuple[Token, str]]:
    """Each token with its spelling, which starts with a space if one belongs before it."""
    tokens = as_parsed(statement)
    is_inline_layer = [each.kind for each in (*tokens[:1], *tokens[2:4])] == ["LAYER", "EQUAL", "LBRACE"]
    # A column's spelling is its name in exports and JSON, so it must stay.
    in_columns, depth = tokens[0].kind in output_terminals("columns"), 0
    yield tokens[0], tokens[0].value
    for index, token in enumerate(tokens[1:], start=1):
        before = tokens[index - 1]
        depth += (token.kind in ("LPAR", "LBRACE")) - (before.kind in ("RPAR", "RBRACE"))
        in_columns &= depth > 0 or token.kind not in clause_terminals()
        if not in_columns:
            yield token, " " * _has_space(tokens, index, is_inline_layer) + _spelling(token)
        elif token.kind == "COMMA" and not depth:
            yield token, ","
        elif index == 1 or (before.kind == "COMMA" and depth == (token.kind in ("LPAR", "LBRACE"))):
            yield token, " " + text[token.start : token.end]
        else:
            gap = text[before.end : token.start]
            yield token, (" " if "\n" in gap else gap) + text[token.start : token.end]


def formatted_expression(written: str) -> str:
    """Spells a statement on one line, without comments."""
    text = f"expect ({written}\n)"
    return "".join(spelling for _, spelling in list(spaced(next(statements(text)), text))[2:-1])


def _spelling(token: Token) -> str:
    if token.kind == "STRING" and '"' not in unquoted(token.value):
        return quoted(unquoted(token.value))
    return "^T" if token.kind == "TRANSPOSE" else token.value


def _has_space(tokens: Sequence[Token], index: int, roomy_braces: bool) -> bool:
    before, token = tokens[index - 1].kind, tokens[index].kind
    if before == "LBRACE" or token == "RBRACE":
        return roomy_braces and (before, token) != ("LBRACE", "RBRACE")
    is_sign = before == "MINUS" and tokens[index - 2].kind not in _OPERAND_ENDS
    return not (is_sign or before in _TIGHT_AFTER or token in _TIGHT_BEFORE)
