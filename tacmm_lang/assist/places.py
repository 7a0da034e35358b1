"""Tells from the tokens before a word what kind of place it stands in, and which rankings its ring still lacks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tacmm_lang.semantics.builtins import BUILTINS, Builtin
from tacmm_lang.statements import STATEMENTS
from tacmm_lang.syntax.grammar import clause_terminals
from tacmm_lang.syntax.tokens import Token, unquoted

_OPENERS, _CLOSERS = ("LPAR", "LBRACE"), ("RPAR", "RBRACE")
_MATRIX_ENDS = ("RPAR", "TRANSPOSE", "I")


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


def filtered_layers(before: Sequence[Token]) -> list[str]:
    """Returns the names in the layer whose edges the word is about, as after `mail where`. Elsewhere there are none."""
    for start in reversed(_open_brackets(before)):
        argument = _after_last(before[start + 1 :], "COMMA")
        if "WHERE" in _kinds(argument):
            return _names(argument[: len(argument) - len(_after_last(argument, "WHERE"))])
    first, current = before[0].kind if before else "", clause(before)
    if first == "RANK" and "FROM" in _kinds(before) and current in ("where", "by"):
        return _names(_up_to_a_clause(_after_last(before, "FROM")))
    if first in ("LAYER", "TRACE") and current == "where":
        return _names(_up_to_a_clause(before[3 if first == "LAYER" else 1 :]))
    return []


def wants_layer(before: Sequence[Token]) -> bool:
    """Whether a name in this place would be a layer's."""
    if not before:
        return False
    if before[-1].kind == "IN":
        return True
    brackets, call = _open_brackets(before), open_call(before)
    if brackets and "WHERE" in _kinds(_after_last(before[brackets[-1] + 1 :], "COMMA")):
        return False
    if call:
        return call.wanted == "layer"
    word, statement = before[0].value, STATEMENTS.get(before[0].value)
    if current := clause(before):
        return (word, current) in (("rank", "from"), ("screen", "against"))
    return statement.takes_layers if statement else before[0].kind == "LAYER"


def _kinds(tokens: Sequence[Token]) -> list[str]:
    return [token.kind for token in outside_brackets(tokens)]


def _after_last(tokens: Sequence[Token], kind: str) -> Sequence[Token]:
    """Returns what follows the last token of a kind that is outside brackets; all if there is none."""
    marks = [token for token in outside_brackets(tokens) if token.kind == kind]
    return tokens[tokens.index(marks[-1]) + 1 :] if marks else tokens


def _up_to_a_clause(tokens: Sequence[Token]) -> Sequence[Token]:
    end = next((token for token in outside_brackets(tokens) if token.kind in clause_terminals()), None)
    return tokens[: tokens.index(end)] if end else tokens


def _names(tokens: Sequence[Token]) -> list[str]:
    return [name_in(token) for token in tokens if token.kind in ("NAME", "STRING")]


def name_in(token: Token) -> str:
    return unquoted(token.value) if token.kind == "STRING" else token.value


def _open_brackets(tokens: Sequence[Token]) -> list[int]:
    """Returns the indices of the brackets that are not closed, the outermost first."""
    brackets = []
    for index, token in enumerate(tokens):
        if token.kind in _OPENERS:
            brackets.append(index)
        elif token.kind in _CLOSERS and brackets:
            brackets.pop()
    return brackets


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
