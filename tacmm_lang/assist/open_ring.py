"""Finds the rankings of a ring that is still being typed."""

from collections.abc import Sequence
from dataclasses import dataclass

from tacmm_lang.assist.places import outside_brackets
from tacmm_lang.syntax.tokens import Token

_MATRIX_ENDS = ("RPAR", "TRANSPOSE", "I")


@dataclass(frozen=True)
class LooseEnds:
    """The rankings of an open ring that are not yet defined, or not yet used. Each must be both, once."""

    undefined: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()


def is_ring(tokens: Sequence[Token]) -> bool:
    """Whether a statement is a ring, or more steps of one."""
    kinds = [token.kind for token in tokens[:2]]
    return kinds[:1] == ["RING"] or kinds == ["NAME", "ARROW"]


def loose_ends(statements: Sequence[Sequence[Token]]) -> LooseEnds:
    """Looks at the last ring among these statements, with the steps on the lines below it."""
    tokens: list[Token] = []
    for statement in statements:
        if is_ring(statement):
            earlier = [] if statement[0].kind == "RING" else tokens
            tokens = [*earlier, *outside_brackets(statement)]
    defined, used = [], []
    for before, token, after in zip([None, *tokens], tokens, [*tokens[1:], None], strict=False):
        if token.kind == "NAME" and after and after.kind == "ARROW":
            defined.append(token.value)
        if token.kind == "NAME" and before and before.kind in _MATRIX_ENDS:
            used.append(token.value)
    return LooseEnds(
        undefined=tuple(name for name in used if name not in defined),
        unused=tuple(name for name in defined if name not in used),
    )
