"""In a session, a new declaration takes the place of an earlier one with the same name."""

from collections.abc import Hashable, Sequence

from tacmm_lang.semantics.node_names import named_rings
from tacmm_lang.syntax import ast

_NAMESPACES = {ast.RingDeclaration: "ring", ast.Score: "score", ast.Param: "param"}


def merged(earlier: Sequence[ast.Declaration], later: Sequence[ast.Declaration]) -> tuple[ast.Declaration, ...]:
    """Adds the `later` declarations to the `earlier` ones, dropping those that they replace.

    A replacement stands where the old one stood, because the order of the layers decides a ring's canonical form.
    """
    successor_of = {id(old): new for old, new in replacements(earlier, later)}
    in_order = [*(successor_of.get(id(old), old) for old in earlier), *later]
    return tuple({id(each): each for each in in_order}.values())


def replacements(
    earlier: Sequence[ast.Declaration], later: Sequence[ast.Declaration]
) -> list[tuple[ast.Declaration, ast.Declaration]]:
    """Pairs each of the `earlier` declarations that is replaced with the first `later` one that replaces it."""
    # A ring without a name is shown as `ring1`, so declaring `ring ring1` replaces it too.
    ring_names = {id(ring): ("ring", name) for name, ring in named_rings(earlier)}
    defined_later = [(_defined_by(new), new) for new in later]
    pairs = []
    for old in earlier:
        defined = _defined_by(old) | {ring_names.get(id(old))}
        successors = [new for names, new in defined_later if names & defined]
        if successors:
            pairs.append((old, successors[0]))
    return pairs


def _defined_by(declaration: ast.Declaration) -> set[Hashable]:
    """Returns what a declaration is known by: its name, or else its rankings or its file."""
    match declaration:
        case ast.RingDeclaration(name=None):
            return {("ranking", step.target.name) for step in declaration.steps}
        case ast.FileData(name=None):
            return {(declaration.purpose, declaration.file)}
        case ast.SuppliedData(name=None):
            return {(declaration.purpose, declaration.stamp)}
    assert declaration.name
    return {(_NAMESPACES.get(type(declaration), "layer"), declaration.name.name)}
