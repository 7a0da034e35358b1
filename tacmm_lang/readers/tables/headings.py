"""Decides which column of a table plays which part, from the options and the header."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from tacmm_lang.common.wording import did_you_mean, listed
from tacmm_lang.diagnostics import TacmmError, error, note, warning
from tacmm_lang.readers.guesses import Certain, Decision, Guess, settled, with_clause
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables import looks, names
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.readers.tables.positions import Roles, ends_by_position, weight_by_position
from tacmm_lang.readers.tables.records import looks_numeric

_ENDS = ("source", "target")
_ID_ENDING = re.compile(r"(id|mail|code|key|username|login)$")
_WEIGHT_WORDS = ("weight", "combined", "score", "count")


@dataclass(frozen=True)
class EdgeRoles:
    source: int
    targets: tuple[int, ...]
    weight: int | None
    layer: int | None
    attributes: tuple[int, ...]
    time: tuple[int, ...] = ()
    """The columns that the `time` option names. They are attributes too."""

    @property
    def target(self) -> int:
        return self.targets[0]


@dataclass(frozen=True)
class NodeRoles:
    id: int
    label: int | None
    attributes: tuple[int, ...]
    merge: int | None = None


class NoSuchColumnError(TacmmError):
    """An option names a column that the file lacks."""

    option: str
    written: str | int


def edge_roles(reading: Reading, layout: Layout) -> EdgeRoles:
    """Gives each column of a table of edges its part, and reports what it had to guess."""
    if len(layout.names) < 2:
        raise _only_one_column(layout)
    targets, time = (_asked_columns(reading, layout, option) for option in ("target", "time"))
    roles = _asked(reading, layout, ("source", "target", "weight", "layer"))
    if roles.get("source") in targets:
        message = f"The column `{layout.names[roles['source']]}` cannot be both the source and the target."
        raise TacmmError(error("ambiguous-column", message, "Name two different columns."))

    def free() -> list[int]:
        return [column for column in _usable_columns(layout) if column not in (*roles.values(), *targets, *time)]

    if layout.header is not None:
        roles |= settled(reading, _ends_by_name(layout, roles, free()))
        roles |= settled(reading, _weight_by_name(reading, layout, roles, free()))
        if "layer" not in roles and (reading.request.purpose == "layers" or "name" in reading.options):
            roles |= _by_name(layout, "layer", names.LAYERS, free())
    missing = [role for role in _ENDS if role not in roles]
    if len(free()) < len(missing):
        hint = f"Name both by their header or their number: {with_clause(source=1, target=2)}."
        raise TacmmError(error("too-few-columns", f"No column is left for the {missing[-1]}.", hint, layout.span))
    if layout.header is not None:
        roles |= settled(reading, _unnamed_ends(layout, roles, free()))
        _point_out_unused(reading, layout, roles, free())
    else:
        roles |= settled(reading, ends_by_position(layout, roles, free()))
        if "weight" not in roles:
            weight = settled(reading, weight_by_position(reading, layout, roles, free()))
            roles |= {} if weight is None else {"weight": weight}
    targets, attributes = targets or (roles["target"],), tuple(sorted({*free(), *time}))
    _record(reading, layout, {role: targets if role == "target" else [at] for role, at in roles.items()}, attributes)
    return EdgeRoles(roles["source"], targets, roles.get("weight"), roles.get("layer"), attributes, time)


def node_roles(reading: Reading, layout: Layout) -> NodeRoles:
    """Gives each column of a table of nodes its part."""
    roles = _asked(reading, layout, ("id", "label", "merge"))
    columns = _usable_columns(layout)
    if "id" not in roles:
        free = [column for column in columns if column not in roles.values()]
        roles["id"] = settled(reading, _id_column(layout, free))
    attributes = tuple(column for column in columns if column != roles["id"])
    _record(reading, layout, {role: [column] for role, column in roles.items()}, attributes)
    return NodeRoles(roles["id"], roles.get("label"), attributes, roles.get("merge"))


def chosen_column(option: str, written: str | int, choices: Sequence[str], noun: str = "column") -> int:
    """Finds the choice that an option names: by its name, in any case, or by its number from 1."""
    if isinstance(written, str):
        for spelling in (str, str.casefold, names.key):
            spelt = [spelling(choice) for choice in choices]
            if spelling(written.strip()) in spelt:
                return spelt.index(spelling(written.strip()))
    if str(written).isdecimal() and 1 <= int(written) <= len(choices):
        return int(written) - 1
    hint = did_you_mean(str(written), choices, f"{noun}s") or f"The file has no {noun}s to choose from."
    fault = NoSuchColumnError(error("no-such-column", f"There is no {noun} `{written}` for `{option}`.", hint))
    fault.option, fault.written = option, written
    raise fault


def _only_one_column(layout: Layout) -> TacmmError:
    """Makes the error for a table with one column, offering as the separator a mark that every row has."""
    cells, hint = layout.sample_of(0), "An edge needs a source and a target."
    marks = [mark for mark in ",;\t|:/~>= " if cells and all(mark in cell for cell in cells)]
    if marks:
        separator = {"\t": "tab", " ": "space"}.get(marks[0], marks[0])
        hint += f" If both are there, say what parts them: {with_clause(separator=separator)}."
        if "," in marks or ";" in marks:
            hint += " If a spreadsheet put each whole row into one cell, split it there with Text to Columns."
    return TacmmError(error("too-few-columns", "This table has only one column.", hint, layout.span))


def _asked_columns(reading: Reading, layout: Layout, option: str) -> tuple[int, ...]:
    written = reading.options.get(option, ())
    each_written = written if isinstance(written, tuple) else (written,)
    return tuple(dict.fromkeys(chosen_column(option, each, layout.names) for each in each_written))


def _asked(reading: Reading, layout: Layout, options: Sequence[str]) -> dict[str, int]:
    """Returns the first column that each of these options names."""
    return {option: columns[0] for option in options if (columns := _asked_columns(reading, layout, option))}


def _usable_columns(layout: Layout) -> list[int]:
    """Lists the columns, without empty ones and without the row numbers that pandas and R write first."""
    header = layout.header or layout.names
    columns = [column for column, name in enumerate(header) if name or layout.sample_of(column)]
    is_numbered = header[0] in ("", "#", "Unnamed: 0") and all(map(str.isdecimal, layout.sample_of(0)))
    return [column for column in columns if column or not is_numbered] or [0]


def _by_name(layout: Layout, role: str, keys: Collection[str], free: Sequence[int]) -> dict[str, int]:
    """Gives the role to the one free column that has such a name, if there is any."""
    found = [column for column in free if layout.header and names.key(layout.header[column]) in keys]
    if len(found) > 1:
        message = f"The {role} could be in {listed([f'`{layout.names[column]}`' for column in found], 'or')}."
        choices = [str(with_clause(**{role: layout.reference(column)})) for column in found]
        raise TacmmError(error("ambiguous-column", message, f"Choose one: {listed(choices, 'or')}.", layout.span))
    return {role: found[0]} if found else {}


def _ends_by_name(layout: Layout, asked: Roles, free: Sequence[int]) -> Decision[Roles]:
    """Finds the ends that the header names and the options do not."""
    missing = [role for role in _ENDS if role not in asked]
    header = layout.header or ()
    columns = {names.key(header[column]): column for column in reversed([*asked.values(), *free])}
    pairs = [pair for pair in names.end_names(columns) if not _is_period(layout, columns[pair.source])]
    pairs = [
        pair for pair in pairs if all(columns[getattr(pair, role)] == asked[role] for role in _ENDS if role in asked)
    ]
    found: dict[str, int] = {}
    if not pairs:
        timeless = [column for column in free if not _is_period(layout, column)]
        for role in missing:
            found |= _by_name(layout, role, [pair[_ENDS.index(role)] for pair in names.END_PAIRS], timeless)
        return Certain(found)
    best, *others = pairs
    for role in missing:
        found |= _by_name(layout, role, [getattr(best, role)], free)
    rivals = [
        pair
        for pair in others
        if {pair.source, pair.target}.isdisjoint((best.source, best.target))
        and (pair.is_exact or not best.is_exact)
        and pair.is_usual >= best.is_usual
    ]
    if len(found) < 2 or (not rivals and (best.is_usual or sorted(found.values()) == list(free[:2]))):
        return Certain(found)
    hint = f"Confirm or change it: {_referring(layout, found)}."
    if rivals:
        other = {role: columns[getattr(rivals[0], role)] for role in _ENDS}
        hint = f"Say which you mean: {_referring(layout, found)} or {_referring(layout, other)}."
    return Guess(found, warning("columns-guessed", _taken_for_ends(layout, found), hint, layout.span))


def _is_period(layout: Layout, column: int) -> bool:
    """Whether a column called `from` or `to` says when, and not who."""
    cells = layout.sample_of(column)
    return len(layout.names) > 3 and (looks.like_dates(cells) or (column > 1 and looks.like_years(cells)))


def _weight_by_name(reading: Reading, layout: Layout, roles: Roles, free: Sequence[int]) -> Decision[Roles]:
    """Finds the column called `weight`, or else a `count` or `value` that holds numbers."""
    if "weight" in roles:
        return Certain({})
    if reading.options.get("unweighted"):
        # A weight of 0 is still no edge. Nothing else about the weights matters, not even which column has them.
        named = [column for column in free if names.key(layout.names[column]) == "weight"]
        return Certain({"weight": named[0]} if named else {})
    with_numbers = [column for column in free if not looks.like_words(layout.sample_of(column))]
    found = _by_name(layout, "weight", names.WEIGHTS[:2], free) or _by_name(
        layout, "weight", names.WEIGHTS, with_numbers
    )
    cells = layout.sample_of(found["weight"]) if found else []
    if looks.like_timestamps(cells) and not looks.like_years(cells):
        message = f"The column `{layout.names[found['weight']]}` is the weight, but it looks like times."
        as_time = _referring(layout, {"time": found["weight"]})
        hint = f"If it holds times, add {as_time}. If it holds weights, {_referring(layout, found)}."
        return Guess(found, warning("weights-look-like-times", message, hint, layout.span))
    return Certain(found)


def _unnamed_ends(layout: Layout, roles: Roles, free: Sequence[int]) -> Decision[Roles]:
    """Guesses the ends that neither the header nor the options name."""
    missing = [role for role in _ENDS if role not in roles]
    if not missing:
        return Certain({})
    timeless = [column for column in free if not _holds_times(layout, column)]
    candidates = timeless if len(timeless) >= len(missing) else free
    if len(missing) == 2 and _numbers_the_rows(layout, candidates):
        candidates = candidates[1:]
    ends = dict(zip(missing, (len(missing) == 2 and _twins(layout, candidates)) or candidates, strict=False))
    both = {role: {**roles, **ends}[role] for role in _ENDS}
    message, hint = _taken_for_ends(layout, both), f"Confirm or change it: {_referring(layout, both)}."
    if len(timeless) == len(free) == len(missing):
        return Guess(ends, note("columns-guessed", message, hint, layout.span))
    return Guess(ends, warning("columns-guessed", message, hint, layout.span))


def _numbers_the_rows(layout: Layout, columns: Sequence[int]) -> bool:
    """Whether the first of these columns is the id of each row, as in `id,user,friend`, and the next two are alike."""
    if len(columns) < 3 or names.key(layout.names[columns[0]]) not in ("id", "index", "no", "row", "edgeid"):
        return False
    ids, second, third = (set(layout.sample_of(column)) for column in columns[:3])
    return len(ids) >= len(layout.rows) and ids.isdisjoint(second) and not second.isdisjoint(third)


def _holds_times(layout: Layout, column: int) -> bool:
    cells = layout.sample_of(column)
    return looks.like_dates(cells) or (names.key(layout.names[column]) in names.TIMES and bool(looks.numbers(cells)))


def _twins(layout: Layout, columns: Sequence[int]) -> list[int]:
    """Finds two columns of words such as `geneA` and `geneB`, where the first column does not hold words."""
    if not layout.header or (layout.header[columns[0]] and looks.like_words(layout.sample_of(columns[0]))):
        return []
    for one, other in pairwise(columns):
        first, second = names.key(layout.names[one]), names.key(layout.names[other])
        are_twins = first[:-1] == second[:-1] and first[-1:] + second[-1:] in ("12", "ab")
        if are_twins and (one == columns[0] or looks.like_words(layout.sample_of(one))):
            return [one, other]
    return []


def _taken_for_ends(layout: Layout, ends: Roles) -> str:
    source, target = (layout.names[ends[role]] for role in _ENDS)
    return f"The columns `{source}` and `{target}` were taken for the source and the target."


def _referring(layout: Layout, roles: Roles) -> str:
    return str(with_clause(**{role: layout.reference(column) for role, column in roles.items()}))


def _point_out_unused(reading: Reading, layout: Layout, roles: Roles, free: Sequence[int]) -> None:
    """Notes the attributes that the user may have expected to be the weight, the layer or more targets."""
    say, keys = reading.diagnostics.append, {column: names.key(layout.names[column]) for column in free}
    numeric = [column for column in free if _could_be_weights(layout, column)]
    if numeric and "weight" not in roles and "unweighted" not in reading.options:
        likeliest = next((column for word in _WEIGHT_WORDS for column in numeric if word in keys[column]), numeric[0])
        message = f"Each row counts 1. The column `{layout.names[likeliest]}` is an attribute, not the weight."
        hint = f"To weigh by it, add {_referring(layout, {'weight': likeliest})}."
        say(note("no-weight-column", message, hint, layout.span))
    layers = [column for column in free if keys[column] in names.LAYERS and layout.sample_of(column)]
    if layers and "layer" not in roles:
        message = f"All rows went into one layer, whatever their `{layout.names[layers[0]]}`."
        hint = f"Pick one {with_clause(name=layout.sample_of(layers[0])[0])}, or use `layers from`."
        say(note("layers-merged", message, hint, layout.span))
    copies = [column for column in free if keys[column] in names.COPIES and layout.sample_of(column)]
    if copies and "target" not in reading.options:
        message = f"The recipients in {listed([f'`{layout.names[column]}`' for column in copies])} got no edge."
        everyone = tuple(map(layout.reference, [roles["target"], *copies]))
        say(note("copies-left-out", message, f"To count them, add {with_clause(target=everyone)}.", layout.span))


def _could_be_weights(layout: Layout, column: int) -> bool:
    cells, key = layout.sample_of(column), names.key(layout.names[column])
    is_something_else = looks.like_timestamps(cells) or key.endswith(("id", "ip")) or key in names.TIMES
    return bool(cells) and all(map(looks_numeric, cells)) and not is_something_else


def _id_column(layout: Layout, free: Sequence[int]) -> Decision[int]:
    """Finds the ids of a table of nodes: by the usual names, or else in the first free column."""
    first = next(iter(free), 0)
    first_key, keys = names.key(layout.names[first]), set(map(names.key, layout.names))
    is_netzschleuder = layout.commented_header and first_key == "index"
    is_nodexl = first_key == "vertex" and "visibility" in keys
    if is_netzschleuder or is_nodexl:
        return Certain(first)  # Their edges refer to this column, even if there is also an `id`.
    usual = names.IDS if _ID_ENDING.search(first_key) else names.IDS + names.NAMES
    column = next((found["id"] for name in usual if (found := _by_name(layout, "id", [name], free))), first)
    if column == first or first_key not in names.IDS:
        return Certain(column)
    message = f"The ids were taken from the column `{layout.names[column]}`, and not `{layout.names[first]}`."
    choices = listed([_referring(layout, {"id": each}) for each in (column, first)], "or")
    return Guess(column, warning("columns-guessed", message, f"Say which the edges use: {choices}.", layout.span))


def _record(reading: Reading, layout: Layout, roles: dict[str, Sequence[int]], attributes: Sequence[int]) -> None:
    """Writes down the part of each column, for `describe`."""
    parts = (f"{role} = {listed([layout.names[column] for column in columns])}" for role, columns in roles.items())
    reading.findings["columns"] = ", ".join(parts)
    if attributes:
        reading.findings["attributes"] = listed([layout.names[column] for column in attributes], most=12)
