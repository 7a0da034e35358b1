"""Which column of a table plays which part."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from tacmm_lang.diagnostics import TacmmError, error, note, warning
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables import names
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.records import looks_numeric
from tacmm_lang.wording import did_you_mean, listed

_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?([T ].*)?|\d\d?[-/.]\d\d?[-/.](\d\d){1,2}( .*)?")
_TIMESTAMP = re.compile(r"([3-9]\d{8}|[12]\d{9})(\d{3}){0,3}(\.\d+)?|(19|20)\d\d([01]\d[0-3]\d)?")


@dataclass(frozen=True)
class EdgeRoles:
    source: int
    target: int
    weight: int | None
    layer: int | None
    attributes: tuple[int, ...]


@dataclass(frozen=True)
class NodeRoles:
    id: int
    label: int | None
    attributes: tuple[int, ...]


def edge_roles(reading: Reading, layout: Layout) -> EdgeRoles:
    if len(layout.names) < 2:
        hint = 'An edge needs a source and a target. If both are there, say what parts them: `with separator = ":"`.'
        raise TacmmError(error("too-few-columns", "This table has only one column.", hint, layout.span))
    roles = _asked(reading, layout, ("source", "target", "weight", "layer"))
    if layout.header is not None:
        ends = names.names_ends(layout.header)
        for side, role in enumerate(("source", "target")):
            _by_name(layout, roles, role, [ends[side]] if ends else [pair[side] for pair in names.END_PAIRS])
        if not reading.options.get("unweighted") or names.WEIGHTS[0] in map(names.key, layout.header):
            _by_name(layout, roles, "weight", names.WEIGHTS[:2])
            _by_name(layout, roles, "weight", names.WEIGHTS[2:])
        if reading.request.purpose == "layers" or "name" in reading.options:
            _by_name(layout, roles, "layer", names.LAYERS)
    free = [index for index in _named_columns(layout) if index not in roles.values()]
    guessed = [role for role in ("source", "target") if role not in roles]
    if len(free) < len(guessed):
        hint = "Name both by their header or their number: `with source = 1, target = 2`."
        raise TacmmError(error("too-few-columns", f"No column is left for the {guessed[-1]}.", hint, layout.span))
    roles |= {role: free.pop(0) for role in guessed}
    if layout.header is None:
        _headerless_weight(reading, layout, roles, free, bool(guessed))
    else:
        _explain_header(reading, layout, roles, free, bool(guessed))
    _record(reading, layout, roles, free)
    return EdgeRoles(roles["source"], roles["target"], roles.get("weight"), roles.get("layer"), tuple(free))


def node_roles(reading: Reading, layout: Layout) -> NodeRoles:
    roles = _asked(reading, layout, ("id", "label"))
    columns = _named_columns(layout)
    if layout.header is not None:
        for name in names.IDS:
            _by_name(layout, roles, "id", [name])
        if not re.search(r"(id|mail|code|key|username|login)$", names.key(layout.names[columns[0]])):
            for name in names.NAMES:
                _by_name(layout, roles, "id", [name])
    elif "header" not in reading.options:
        message = "This node file seems to have no header, so its first row was read as a node."
        hint = "Say which it is: `with header = true` or `with header = false`."
        reading.diagnostics.append(warning("doubtful-header", message, hint, layout.span))
    roles.setdefault("id", next((index for index in columns if index != roles.get("label")), 0))
    attributes = [index for index in columns if index != roles["id"]]
    _record(reading, layout, roles, attributes)
    return NodeRoles(roles["id"], roles.get("label"), tuple(attributes))


def chosen_column(option: str, written: str | int, choices: Sequence[str], noun: str = "column") -> int:
    """By its name, in any case, or by its number from 1."""
    for spelling in (str, str.casefold, names.key):
        if isinstance(written, str) and spelling(written.strip()) in (spelt := [spelling(each) for each in choices]):
            return spelt.index(spelling(written.strip()))
    if str(written).isdecimal() and 1 <= int(written) <= len(choices):
        return int(written) - 1
    hint = did_you_mean(str(written), choices, f"{noun}s") or f"The file has no {noun}s to choose from."
    raise TacmmError(error("no-such-column", f"There is no {noun} `{written}` for `{option}`.", hint))


def _asked(reading: Reading, layout: Layout, options: Sequence[str]) -> dict[str, int]:
    roles = {
        each: chosen_column(each, reading.options[each], layout.names) for each in options if each in reading.options
    }
    if roles.get("source", -1) == roles.get("target"):
        message = f"The column `{layout.names[roles['source']]}` cannot be both the source and the target."
        raise TacmmError(error("ambiguous-column", message, "Name two different columns."))
    return roles


def _named_columns(layout: Layout) -> list[int]:
    """A first column with no name holds the row numbers that pandas and R write."""
    columns = [index for index, name in enumerate(layout.header or layout.names) if name or layout.sample_of(index)]
    is_numbered = layout.header and layout.header[0] in ("", "#") and all(map(str.isdecimal, layout.sample_of(0)))
    return [index for index in columns if index or not is_numbered] or [0]


def _by_name(layout: Layout, roles: dict[str, int], role: str, keys: Collection[str]) -> None:
    found = [i for i, name in enumerate(layout.header or ()) if names.key(name) in keys and i not in roles.values()]
    if role in roles or not found:
        return
    if len(found) > 1:
        message = f"The {role} could be in {listed([f'`{layout.names[index]}`' for index in found], 'or')}."
        hint = f"Choose by name or by number: `with {role} = {found[0] + 1}`."
        raise TacmmError(error("ambiguous-column", message, hint, layout.span))
    roles[role] = found[0]


def _headerless_weight(reading: Reading, layout: Layout, roles: dict[str, int], free: list[int], guessed: bool) -> None:
    say = reading.diagnostics.append
    if len(layout.names) > 3 and guessed and "layer" not in roles:
        message = (
            f"This table has {len(layout.names)} columns and no header. The first two were taken for source and target."
        )
        hint = (
            "If its rows are `layer from to weight`, add `with format = comune`; if it is a matrix, "
            "`with format = matrix, header = false`. Otherwise confirm it: `with source = 1, target = 2`."
        )
        say(warning("columns-guessed", message, hint, layout.span))
    if "weight" in roles or not free:
        return
    cells, number = layout.sample_of(free[0]), free[0] + 1
    if cells and all(map(_DATE.fullmatch, cells)):
        message = f"Column {number} looks like timestamps, so it is kept as an attribute and not used as the weight."
        say(warning("weights-look-like-times", message, "Add a header, such as `source,target,time`.", layout.span))
        return
    roles["weight"] = free.pop(0)
    if cells and all(map(_TIMESTAMP.fullmatch, cells)) and not reading.options.get("unweighted"):
        message = f"Column {number} was taken for the weight, but it looks like timestamps."
        hint = (
            f"If so, add `with unweighted` or a header such as `source,target,time`. If not, `with weight = {number}`."
        )
        say(warning("weights-look-like-times", message, hint, layout.span))


def _explain_header(reading: Reading, layout: Layout, roles: dict[str, int], free: list[int], guessed: bool) -> None:
    say = reading.diagnostics.append
    if guessed:
        source, target = (layout.names[roles[role]] for role in ("source", "target"))
        message = f"The columns `{source}` and `{target}` were taken for the source and the target."
        hint = f'Confirm or change it: `with source = "{source}", target = "{target}"`.'
        if free:
            say(warning("columns-guessed", message, hint, layout.span))
        else:
            say(note("columns-guessed", message, hint, layout.span))
    numeric = [layout.names[index] for index in free if _could_be_weights(layout.names[index], layout.sample_of(index))]
    if numeric and "weight" not in roles and "unweighted" not in reading.options:
        message = f"Each row counts 1. The column `{numeric[0]}` is an attribute, not the weight."
        say(note("no-weight-column", message, f'To weigh by it, add `with weight = "{numeric[0]}"`.', layout.span))
    layers = [layout.names[index] for index in free if names.key(layout.names[index]) in names.LAYERS]
    if layers and "layer" not in roles:
        message = f"All rows went into one layer, whatever their `{layers[0]}`."
        say(note("layers-merged", message, 'Pick one with `with name = "..."`, or use `layers from`.', layout.span))


def _could_be_weights(name: str, cells: Sequence[str]) -> bool:
    is_time = all(_TIMESTAMP.fullmatch(cell) or _DATE.fullmatch(cell) for cell in cells)
    return not is_time and all(map(looks_numeric, cells)) and not names.key(name).endswith("id")


def _record(reading: Reading, layout: Layout, roles: dict[str, int], attributes: Sequence[int]) -> None:
    reading.findings["columns"] = ", ".join(f"{role} = {layout.names[index]}" for role, index in roles.items())
    if attributes:
        reading.findings["attributes"] = listed([layout.names[index] for index in attributes], most=12)
