"""Tells from the tokens before a word what kind of place it stands in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tacmm_lang.semantics.builtins import BUILTINS, Builtin
from tacmm_lang.statements import STATEMENTS
from tacmm_lang.syntax.grammar import clause_terminals
from tacmm_lang.syntax.tokens import Token

_OPENERS, _CLOSERS = ("LPAR", "LBRACE"), ("RPAR", "RBRACE")


@dataclass(frozen=True)
class OpenCall:
    """A call whose closing bracket is still to come."""

    builtin: Builtin
    position: int
    """Which argument is being typed, from 0."""
    setting: str | None
    """That argument's name, if it starts with `name =`."""

    @property
    def wanted(self) -> str | None:
        """What the declaration calls the argument being typed, such as `layer`. None where only a setting fits."""
        arguments = self.builtin.arguments
        if self.setting or (self.position >= len(arguments) and not self.builtin.takes_more):
            return None
        return arguments[min(self.position, len(arguments) - 1)]


def open_call(before: Sequence[Token]) -> OpenCall | None:
    """Returns the innermost call that the word is inside of."""
    for index in reversed(_open_brackets(before)):
        name = before[index - 1]
        if name.kind == "FUNCTION" and name.value in BUILTINS:
            inside = list(outside_brackets(before[index + 1 :]))
            commas = [place for place, token in enumerate(inside) if token.kind == "COMMA"]
            argument = inside[commas[-1] + 1 :] if commas else inside
            is_named = len(argument) > 1 and argument[1].kind == "EQUAL"
            return OpenCall(BUILTINS[name.value], len(commas), argument[0].value if is_named else None)
    return None


def open_set(before: Sequence[Token]) -> int | None:
    """Returns the index of the `{` that the word is directly inside of."""
    brackets = _open_brackets(before)
    return brackets[-1] if brackets and before[brackets[-1]].kind == "LBRACE" else None


def outside_brackets(tokens: Sequence[Token]) -> Iterator[Token]:
    """Yields the outermost brackets, and the tokens that are inside none."""
    depth = 0
    for token in tokens:
        depth -= token.kind in _CLOSERS
        if depth <= 0:
            yield token
        depth += token.kind in _OPENERS


def clause(before: Sequence[Token]) -> str | None:
    """Returns the keyword of the clause that the word is in, such as `where` or `with`."""
    starts = clause_terminals() | {"WITH"}
    for token in reversed(list(outside_brackets(before))):
        if token.kind in starts:
            return token.value
        if token.kind == "COLON":
            break
    return None


def wants_layer(before: Sequence[Token]) -> bool:
    """Whether a name in this place would be a layer's."""
    if not before:
        return False
    if before[-1].kind == "IN":
        return True
    if call := open_call(before):
        return call.wanted == "layer"
    statement = STATEMENTS.get(before[0].value)
    return clause(before) is None and (statement.takes_layers if statement else before[0].kind == "LAYER")


def _open_brackets(tokens: Sequence[Token]) -> list[int]:
    """Returns the indices of the brackets that are not closed, the outermost first."""
    brackets = []
    for index, token in enumerate(tokens):
        if token.kind in _OPENERS:
            brackets.append(index)
        elif token.kind in _CLOSERS and brackets:
            brackets.pop()
    return brackets
