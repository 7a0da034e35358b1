"""In a session, a new declaration takes the place of an earlier one with the same name."""

from collections.abc import Hashable, Sequence

from tacmm_lang.semantics.node_names import named_rings
from tacmm_lang.syntax import ast


def merged(earlier: Sequence[ast.Declaration], later: Sequence[ast.Declaration]) -> tuple[ast.Declaration, ...]:
    """A replacement keeps its place, because the order of the layers decides a ring's canonical form."""
    automatic = {id(ring): ("ring", name) for name, ring in named_rings(earlier)}
    unplaced = list(later)
    claimed = set().union(*map(_claims, later))
    result = []
    for old in earlier:
        claims = _claims(old) | {automatic.get(id(old))}
        if not claims & claimed:
            result.append(old)
        elif (index := next((i for i, new in enumerate(unplaced) if claims & _claims(new)), None)) is not None:
            result.append(unplaced.pop(index))
    return (*result, *unplaced)


def _claims(declaration: ast.Declaration) -> set[Hashable]:
    match declaration:
        case ast.Ring(name=None):
            return {("ranking", step.target.name) for step in declaration.steps}
        case ast.FileData(name=None):
            return {(declaration.purpose, declaration.file)}
        case ast.SuppliedData(name=None):
            return {(declaration.purpose, declaration.stamp)}
    assert declaration.name
    namespace = {ast.Ring: "ring", ast.Score: "score", ast.Param: "param"}.get(type(declaration), "layer")
    return {(namespace, declaration.name.name)}
