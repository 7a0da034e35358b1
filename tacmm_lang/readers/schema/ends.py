"""Finds the columns that hold the ends of the edges: by their headers, or else by their cells."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations, pairwise

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import Fix, TacmmError, error, note, warning
from tacmm_lang.readers.tables import looks, names
from tacmm_lang.readers.tables.guesses import Certain, Decision, Guess, either
from tacmm_lang.readers.tables.layout import Layout

ENDS = ("source", "target")
Roles = Mapping[str, int]
"""The column that plays each part, counted from 0."""

_LEAST_SHARED = 0.3
_MOST_COMPARED = 12
_OTHER_PARTY = re.compile("number|phone|contact|party|other|partner|payee|address|account")


def naming(layout: Layout, roles: Roles) -> Fix:
    """Makes the options that give these columns these parts."""
    return Fix.of(**{role: layout.reference(column) for role, column in roles.items()})


def by_name(layout: Layout, role: str, keys: Collection[str], free: Sequence[int]) -> dict[str, int]:
    """Gives the role to the one free column that has such a name, if there is any."""
    found = [column for column in free if layout.header and names.end_key(layout.header[column]) in keys]
    if len(found) > 1:
        message = f"The {role} could be in {listed([f'`{layout.names[column]}`' for column in found], 'or')}."
        fixes = [naming(layout, {role: column}) for column in found]
        fault = error("ambiguous-column", message, f"Choose one: {either(*fixes)}.", layout.span)
        raise TacmmError(fault.offering(*fixes))
    return {role: found[0]} if found else {}


def require_enough(layout: Layout, missing: Sequence[str], free: Sequence[int]) -> None:
    if len(free) < len(missing):
        hint = f"Name both by their header or their number: {Fix.of(source=1, target=2)}."
        raise TacmmError(error("too-few-columns", f"No column is left for the {missing[-1]}.", hint, layout.span))


def ends_by_name(layout: Layout, asked: Roles, free: Sequence[int], needed: Sequence[str]) -> Decision[Roles]:
    """Finds the ends that the header names and the options do not."""
    missing = [role for role in needed if role not in asked]
    header, named = layout.header or (), [asked[role] for role in ENDS if role in asked]
    columns = {names.end_key(header[column]): column for column in reversed([*named, *free])}
    in_order = sorted(columns, key=columns.__getitem__)
    pairs = [
        pair
        for pair in names.end_names(columns if {"head", "tail"} - columns.keys() else in_order)
        if not _is_period(layout, columns[pair.source])
        and all(columns[getattr(pair, role)] == asked[role] for role in ENDS if role in asked)
    ]
    found: dict[str, int] = {}
    if not pairs:
        timeless = [column for column in free if not _is_period(layout, column)]
        for role in missing:
            found |= by_name(layout, role, [pair[ENDS.index(role)] for pair in names.END_PAIRS], timeless)
        return Certain(found)
    best, *others = pairs
    for role in missing:
        found |= by_name(layout, role, [getattr(best, role)], free)
    rivals = [
        {role: columns[getattr(pair, role)] for role in ENDS}
        for pair in others
        if {pair.source, pair.target}.isdisjoint((best.source, best.target))
        and (pair.is_exact or not best.is_exact)
        and pair.is_usual >= best.is_usual
    ]
    if len(found) == 2 and not best.is_ordered:
        rivals = [{"source": found["target"], "target": found["source"]}]
    if len(found) < 2 or (not rivals and (best.is_usual or sorted(found.values()) == list(free[:2]))):
        return Certain(found)
    fixes = [naming(layout, each) for each in (found, *rivals[:1])]
    hint = f"{'Say which you mean' if rivals else 'Confirm or change it'}: {either(*fixes)}."
    return Guess(found, warning("columns-guessed", _taken_for(layout, found), hint, layout.span).offering(*fixes))


def _is_period(layout: Layout, column: int) -> bool:
    """Whether a column called `from` or `to` says when, and not who."""
    cells = layout.sample_of(column)
    return len(layout.names) > 3 and (looks.like_dates(cells) or (column > 1 and looks.like_years(cells)))


def unnamed_ends(layout: Layout, roles: Roles, free: Sequence[int], needed: Sequence[str]) -> Decision[Roles]:
    """Guesses the ends that neither the header nor the options name."""
    missing = [role for role in needed if role not in roles]
    if not missing:
        return Certain({})
    candidates = [column for column in free if not _is_unique(layout, column, names.ROW_ID)]
    require_enough(layout, missing, candidates)
    for is_no_end in (_holds_times, _describes_the_row):
        kept = [column for column in candidates if not is_no_end(layout, column)]
        candidates = kept if len(kept) >= len(missing) else candidates
    if len(missing) == 2:
        candidates = candidates[1:] if _numbers_the_rows(layout, candidates) else candidates
        candidates = _twins(layout, candidates) or sharing_nodes(layout, candidates) or candidates
    elif len(needed) == 1:
        candidates.sort(key=lambda column: not _OTHER_PARTY.search(names.key(layout.names[column])))
    ends = dict(zip(missing, candidates, strict=False))
    every = {role: {**roles, **ends}[role] for role in needed}
    fix = naming(layout, every)
    message, hint = _taken_for(layout, every), f"Confirm or change it: {fix}."
    ways = [column for column in free if looks.like_directions(layout.sample_of(column))]
    if (
        ways
        and len(missing) == 2
        and set(layout.sample_of(ends["source"])).isdisjoint(layout.sample_of(ends["target"]))
    ):
        hint += f" For the log of one phone or account, add {Fix.of(owner='NAME')} instead."
    if len(free) == len(missing) and not ways and not any(_holds_times(layout, column) for column in free):
        return Guess(ends, note("columns-guessed", message, hint, layout.span).offering(fix))
    return Guess(ends, warning("columns-guessed", message, hint, layout.span).offering(fix))


def sharing_nodes(layout: Layout, columns: Sequence[int]) -> list[int]:
    """Finds two columns in which the same nodes turn up, where the first two have none in common."""
    values = {column: set(layout.sample_of(column)) for column in columns[:_MOST_COMPARED]}
    first, second = (values[column] for column in columns[:2])
    if len(columns) < 3 or first & second:
        return []
    kinds = {column: looks.kind_of(layout.sample_of(column)) for column in values}
    if len(addresses := [column for column in values if kinds[column] == "addresses"]) > 1:
        return addresses[:2]
    # Two columns of a few values, such as the departments of the two ends, only describe them.
    fewest = 0 if len(first) >= len(layout.sample_of(columns[0])) else min(len(first), len(second))

    def shared(pair: tuple[int, int]) -> int:
        one, other = values[pair[0]], values[pair[1]]
        # Numbers that overlap are more likely to be measurements, unless their columns are named alike.
        are_alike = {kinds[each] for each in pair} == {"words"} or (
            {kinds[each] for each in pair} == {"numbers"} and _share_a_word(layout, *pair)
        )
        is_enough = len(one & other) >= _LEAST_SHARED * min(len(one), len(other)) and len(one | other) >= max(fewest, 2)
        return len(one & other) if are_alike and is_enough else 0

    best = max(combinations(values, 2), key=shared)
    return list(best) if shared(best) else []


def _share_a_word(layout: Layout, one: int, other: int) -> bool:
    words = [set(names.words(layout.names[column])) for column in (one, other)]
    return layout.header is not None and bool(words[0] & words[1])


def _is_unique(layout: Layout, column: int, name: re.Pattern[str]) -> bool:
    """Whether a column has such a name, and repeats no value."""
    cells = [row.cells[column] for row in layout.rows if column < len(row.cells)]
    return bool(name.fullmatch(names.key(layout.names[column]))) and len(set(cells)) == len(cells)


def _describes_the_row(layout: Layout, column: int) -> bool:
    """Whether a column is the id of a message, its direction or an amount."""
    if looks.like_directions(layout.sample_of(column)):
        return True
    key = names.key(layout.names[column])
    return bool(names.MESSAGE_ID.fullmatch(key)) or (
        key in names.AMOUNT_WORDS and looks.kind_of(layout.sample_of(column)) == "numbers"
    )


def _numbers_the_rows(layout: Layout, columns: Sequence[int]) -> bool:
    """Whether the first of these columns is the id of each row, as in `id,user,friend`, and the next two are alike."""
    if len(columns) < 3 or names.key(layout.names[columns[0]]) not in ("id", "no"):
        return False
    ids, second, third = (set(layout.sample_of(column)) for column in columns[:3])
    return len(ids) >= len(layout.rows) and ids.isdisjoint(second) and not second.isdisjoint(third)


def _holds_times(layout: Layout, column: int) -> bool:
    cells = layout.sample_of(column)
    is_counted = names.key(layout.names[column]) in names.TIMES and bool(looks.numbers(cells))
    return is_counted or looks.like_dates(cells) or looks.kind_of(cells) in ("dates", "clock")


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


def _taken_for(layout: Layout, ends: Roles) -> str:
    if "source" not in ends:
        return f"The column `{layout.names[ends['target']]}` was taken for the other party."
    source, target = (layout.names[ends[role]] for role in ENDS)
    return f"The columns `{source}` and `{target}` were taken for the source and the target."
