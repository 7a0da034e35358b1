"""Decides which column plays which part in a table of edges that has no header."""

from collections.abc import Mapping, Sequence

from tacmm_lang.diagnostics import warning
from tacmm_lang.readers.guesses import Certain, Decision, Guess, with_clause
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables import looks
from tacmm_lang.readers.tables.layout import Layout

Roles = Mapping[str, int]
"""The column that plays each part, counted from 0."""


def ends_by_position(layout: Layout, asked: Roles, free: Sequence[int]) -> Decision[Roles]:
    """Chooses the ends that the options do not name: the first free columns, unless those hold something else."""
    missing = [role for role in ("source", "target") if role not in asked]
    ends = dict(zip(missing, free, strict=False))
    if not missing or len(free) == len(missing):
        return Certain(ends)
    confirm = _numbered(ends)
    if len(missing) == 1:
        message = f"Column {free[0] + 1} was taken for the {missing[0]}."
        return Guess(ends, warning("columns-guessed", message, f"Confirm or change it: {confirm}.", layout.span))
    first, second, third = (layout.sample_of(column) for column in free[:3])
    shifted = {"source": free[1], "target": free[2]}
    if looks.like_leading_times(first, second, third):
        message = f"Column {free[0] + 1} looks like times, so the next two were taken for source and target."
        hint = f"Confirm it: {_numbered(shifted | {'time': free[0]})}. If it holds the sources, add {confirm}."
        return Guess(shifted, warning("columns-guessed", message, hint, layout.span))
    with_weight = _numbered(ends if "weight" in asked else ends | _likely_weight(layout, free))
    if looks.unlike_the_next_two(first, second, third):
        message = f"Column {free[0] + 1} was taken for the source, though it looks like times or row numbers."
        hint = f"If the next two are the ends, add {_numbered(shifted)}. If not, {with_weight}."
        return Guess(ends, warning("columns-guessed", message, hint, layout.span))
    if len(free) == 3:
        return Certain(ends)
    message = (
        f"This table has {len(layout.names)} columns and no header. "
        f"Columns {free[0] + 1} and {free[1] + 1} were taken for source and target."
    )
    hint = f"Confirm or change it: {with_weight}."
    if len(free) == len(layout.names) == 4:
        hint += f" If its rows are `layer from to weight`, add {with_clause(format='comune')}."
    elif len(free) == len(layout.names):
        hint += f" If it is a matrix, add {with_clause(format='matrix', header=False)}."
    return Guess(ends, warning("columns-guessed", message, hint, layout.span))


def weight_by_position(reading: Reading, layout: Layout, roles: Roles, free: Sequence[int]) -> Decision[int | None]:
    """Chooses the weight: the free column that follows the ends, unless it holds something else."""
    options, last_end = reading.options, max(roles["source"], roles["target"])
    are_ends_named = "source" in options or "target" in options
    ends = [*layout.sample_of(roles["source"]), *layout.sample_of(roles["target"])]
    column = next((each for each in free if each > last_end), None)
    if column is None or (are_ends_named and looks.like_words(layout.sample_of(column))):
        passed_over = 0 if are_ends_named else roles["source"]  # Those were taken for times, which has been said.
        return _no_weight(reading, layout, [each for each in free if each >= passed_over], ends)
    cells, number = layout.sample_of(column), column + 1
    as_weight, as_time = with_clause(weight=number), with_clause(time=number)
    if looks.like_dates(cells):
        message = f"Column {number} looks like times, so it is kept as an attribute and not used as the weight."
        return Guess(None, warning("weights-look-like-times", message, f"Confirm it: {as_time}.", layout.span))
    if looks.like_words(cells) and len(layout.rows) > 1:
        are_ends_in_doubt = len(free) > 1 and not cells[0].startswith("{")  # That has been said.
        return Certain(None) if are_ends_in_doubt else _words_after_ends(layout, roles, column)
    if options.get("unweighted") and "0" not in cells:
        return Certain(column)
    if looks.like_times(cells, ends) and "time" not in options:
        message = f"Column {number} was taken for the weight, but it looks like times."
        hint = f"If it holds times, add {as_time}. If it holds weights, {as_weight}."
        return Guess(column, warning("weights-look-like-times", message, hint, layout.span))
    if are_ends_named or (roles["source"] > 0 and "layer" not in roles and "time" not in options):
        message = f"Column {number} is left over, and was taken for the weight."
        hint = f"Confirm it: {as_weight}. If it holds times, add {as_time}; if anything else, give the file a header."
        return Guess(column, warning("weight-guessed", message, hint, layout.span))
    return Certain(column)


def _likely_weight(layout: Layout, free: Sequence[int]) -> dict[str, int]:
    return {} if looks.like_words(layout.sample_of(free[2])) else {"weight": free[2]}


def _no_weight(reading: Reading, layout: Layout, free: Sequence[int], ends: Sequence[str]) -> Decision[int | None]:
    """Decides that each row counts 1. That is a guess if a free column could hold weights."""
    if "unweighted" not in reading.options:
        for column in free:
            cells = layout.sample_of(column)
            if looks.numbers(cells) and not looks.like_times(cells, ends) and not looks.like_row_numbers(cells):
                message = f"Each row counts 1. Column {column + 1} is an attribute, not the weight."
                count_rows = "`with unweighted, duplicates = sum`"
                hint = f"To weigh by it, add {with_clause(weight=column + 1)}. To count the rows, {count_rows}."
                return Guess(None, warning("weight-guessed", message, hint, layout.span))
    return Certain(None)


def _words_after_ends(layout: Layout, roles: Roles, column: int) -> Decision[int | None]:
    source, target = roles["source"], roles["target"]
    message = f"Column {column + 1} holds words, so it is kept as an attribute and each row counts 1."
    hint = f"Confirm it: {_numbered({'source': source, 'target': target})}. "
    if layout.sample_of(column)[0].startswith("{"):
        hint += "To keep the weights of a networkx graph, write it with `write_weighted_edgelist`."
    else:
        hint += (
            f"If it holds the targets, add {_numbered({'source': source, 'target': column})} "
            f"or {_numbered({'source': target, 'target': column})}."
        )
    return Guess(None, warning("columns-guessed", message, hint, layout.span))


def _numbered(roles: Roles) -> str:
    return with_clause(**{role: column + 1 for role, column in roles.items()})
