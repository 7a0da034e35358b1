"""Decides which column plays which part in a table of edges that has no header."""

from collections.abc import Sequence

from tacmm_lang.data_requests import Options
from tacmm_lang.diagnostics import Diagnostic, Fix, warning
from tacmm_lang.readers.schema.ends import ENDS, Roles, naming, require_enough, sharing_nodes
from tacmm_lang.readers.tables import looks
from tacmm_lang.readers.tables.guesses import Certain, Decision, Guess
from tacmm_lang.readers.tables.layout import Layout

COMUNE = Fix.of(format="comune")


def ends_by_position(layout: Layout, asked: Roles, free: Sequence[int], needed: Sequence[str]) -> Decision[Roles]:
    """Chooses the ends that the options do not name: the first free columns, unless those hold something else."""
    missing = [role for role in needed if role not in asked]
    require_enough(layout, missing, free)
    ends = dict(zip(missing, free, strict=False))
    if not missing or len(free) == len(missing):
        return Certain(ends)
    confirm = naming(layout, ends)
    if len(missing) == 1:
        message = f"Column {free[0] + 1} was taken for the {missing[0]}."
        return Guess(ends, _guessed(layout, message, f"Confirm or change it: {confirm}.", confirm))
    first, second, third = (layout.sample_of(column) for column in free[:3])
    shifted = {"source": free[1], "target": free[2]}
    if looks.like_leading_times(first, second, third):
        message = f"Column {free[0] + 1} looks like times, so the next two were taken for source and target."
        timed = naming(layout, shifted | {"time": free[0]})
        hint = f"Confirm it: {timed}. If it holds the sources, add {confirm}."
        return Guess(shifted, _guessed(layout, message, hint, timed, confirm))
    with_weight = naming(layout, ends if "weight" in asked or looks.like_words(third) else ends | {"weight": free[2]})
    is_four_wide = len(free) == len(layout.names) == 4
    if is_four_wide and looks.like_leading_layers(first, second, third):
        message = "Column 1 looks like layers, so the next two were taken for source and target."
        hint = f"Confirm it: {COMUNE}. If it holds the sources, add {with_weight}."
        return Guess(shifted, _guessed(layout, message, hint, COMUNE, with_weight))
    if looks.unlike_the_next_two(first, second, third):
        message = f"Column {free[0] + 1} was taken for the source, though it looks like times or row numbers."
        hint = f"If the next two are the ends, add {naming(layout, shifted)}. If not, {with_weight}."
        return Guess(ends, _guessed(layout, message, hint, naming(layout, shifted), with_weight))
    if (pair := sharing_nodes(layout, free)) and pair != list(free[:2]):
        shared = dict(zip(ENDS, pair, strict=True))
        message = (
            f"Columns {pair[0] + 1} and {pair[1] + 1} hold names of one kind, and were taken for source and target."
        )
        hint = f"Confirm it: {naming(layout, shared)}. If the first two are the ends, add {confirm}."
        return Guess(shared, _guessed(layout, message, hint, naming(layout, shared), confirm))
    if len(free) == 3:
        return Certain(ends)
    message = (
        f"This table has {len(layout.names)} columns and no header. "
        f"Columns {free[0] + 1} and {free[1] + 1} were taken for source and target."
    )
    hint, fixes = f"Confirm or change it: {with_weight}.", [with_weight]
    if len(free) == len(layout.names):
        fixes.append(COMUNE if is_four_wide else Fix.of(format="matrix", header=False))
        hint += f" If {'its rows are `layer from to weight`' if is_four_wide else 'it is a matrix'}, add {fixes[1]}."
    return Guess(ends, _guessed(layout, message, hint, *fixes))


def weight_by_position(layout: Layout, options: Options, roles: Roles, free: Sequence[int]) -> Decision[Roles]:
    """Chooses the weight: the free column that follows the ends, unless it holds something else."""
    end_columns = [roles[role] for role in ENDS if role in roles]
    are_ends_named = "source" in options or "target" in options or "owner" in options
    ends = [cell for column in end_columns for cell in layout.sample_of(column)]
    column = next((each for each in free if each > max(end_columns)), None)
    if column is None or (are_ends_named and looks.like_words(layout.sample_of(column))):
        passed_over = 0 if are_ends_named else end_columns[0]  # Those were taken for times, which has been said.
        return _no_weight(layout, options, [each for each in free if each >= passed_over], ends)
    cells, number, weight = layout.sample_of(column), column + 1, {"weight": column}
    as_weight, as_time = Fix.of(weight=number), Fix.of(time=number)
    if looks.like_dates(cells):
        message = f"Column {number} looks like times, so it is kept as an attribute and not used as the weight."
        doubt = warning("weights-look-like-times", message, f"Confirm it: {as_time}.", layout.span)
        return Guess({}, doubt.offering(as_time))
    if looks.like_words(cells) and looks.kind_of(cells) != "numbers" and len(layout.rows) > 1:
        are_ends_in_doubt = len(free) > 1 and not cells[0].startswith("{")  # That has been said.
        return Certain({}) if are_ends_in_doubt else Guess({}, _words_after_ends(layout, roles, column))
    if options.get("unweighted") and "0" not in cells:
        return Certain(weight)
    if looks.like_times(cells, ends) and "time" not in options:
        message = f"Column {number} was taken for the weight, but it looks like times."
        hint = f"If it holds times, add {as_time}. If it holds weights, {as_weight}."
        return Guess(
            weight, warning("weights-look-like-times", message, hint, layout.span).offering(as_time, as_weight)
        )
    if are_ends_named or (end_columns[0] > 0 and "layer" not in roles and "time" not in options):
        message = f"Column {number} is left over, and was taken for the weight."
        hint = f"Confirm it: {as_weight}. If it holds times, add {as_time}; if anything else, give the file a header."
        return Guess(weight, warning("weight-guessed", message, hint, layout.span).offering(as_weight, as_time))
    return Certain(weight)


def _no_weight(layout: Layout, options: Options, free: Sequence[int], ends: Sequence[str]) -> Decision[Roles]:
    """Decides that each row counts 1. That is a guess if a free column could hold weights."""
    if "unweighted" not in options:
        for column in free:
            cells = layout.sample_of(column)
            if looks.numbers(cells) and not looks.like_times(cells, ends) and not looks.like_row_numbers(cells):
                message = f"Each row counts 1. Column {column + 1} is an attribute, not the weight."
                weigh, count = Fix.of(weight=column + 1), Fix.of(unweighted=True, duplicates="sum")
                hint = f"To weigh by it, add {weigh}. To count the rows, {count}."
                return Guess({}, warning("weight-guessed", message, hint, layout.span).offering(weigh, count))
    return Certain({})


def _words_after_ends(layout: Layout, roles: Roles, column: int) -> Diagnostic:
    source, target = roles["source"], roles["target"]
    message = f"Column {column + 1} holds words, so it is kept as an attribute and each row counts 1."
    confirm, *others = (
        naming(layout, {"source": one, "target": other})
        for one, other in ((source, target), (source, column), (target, column))
    )
    if layout.sample_of(column)[0].startswith("{"):
        advice = "To keep the weights of a networkx graph, write it with `write_weighted_edgelist`."
        return _guessed(layout, message, f"Confirm it: {confirm}. {advice}", confirm)
    hint = f"Confirm it: {confirm}. If it holds the targets, add {others[0]} or {others[1]}."
    return _guessed(layout, message, hint, confirm, *others)


def _guessed(layout: Layout, message: str, hint: str, *fixes: Fix) -> Diagnostic:
    return warning("columns-guessed", message, hint, layout.span).offering(*fixes)
