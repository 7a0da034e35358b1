"""Says in words what `:undo` took back, and what `:redo` brought back."""

from tacmm_lang.common.wording import listed
from tacmm_lang.interpreter.redefinition import replacements
from tacmm_lang.interpreter.session import State
from tacmm_lang.semantics.context import shown
from tacmm_lang.semantics.node_names import named_rings
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.tokens import spelled, statements

_LONGEST_QUOTE = 60


def input_behind(state: State) -> str:
    """Quotes the input that led to a state: a `:load`, a `:reset`, or the start of what was typed."""
    source = state.made_by
    if source is None:
        return "`:reset`"
    if source.file:
        return f"`:load {shown(source.file)}`"
    token_lists = list(statements(source.text))
    code = source.text[token_lists[0][0].start : token_lists[-1][-1].end]
    start = code.partition("\n")[0][:_LONGEST_QUOTE]
    return f"`{code}`" if start == code else f"`{start.rstrip()} ...`"


def differences(before: State, after: State) -> list[str]:
    """Returns a sentence each for the declarations that are gone, that changed, and that are back."""
    ids_before, ids_after = set(map(id, before.declarations)), set(map(id, after.declarations))
    lost = [each for each in before.declarations if id(each) not in ids_after]
    gained = [each for each in after.declarations if id(each) not in ids_before]
    pairs = replacements(lost, gained)
    paired = {id(each) for pair in pairs for each in pair}
    groups = {
        "Gone": [_name(each, before) for each in lost if id(each) not in paired],
        "Changed": list(dict.fromkeys(_name(new, after) for old, new in pairs if old != new)),
        "Back": [_name(each, after) for each in gained if id(each) not in paired],
    }
    return [f"{heading}: {listed(names, most=12)}." for heading, names in groups.items() if names]


def _name(declaration: ast.Declaration, state: State) -> str:
    match declaration:
        case ast.RingDeclaration():
            return next(f"ring {name}" for name, ring in named_rings(state.declarations) if ring is declaration)
        case ast.Score():
            return f"score {declaration.name.name}"
        case ast.Param():
            return f"param {declaration.name.name}"
        case ast.FileData(name=None):
            return f"{declaration.purpose} from {declaration.file.written}"
    return f"layer {spelled(declaration.name.name)}" if declaration.name else "data"
