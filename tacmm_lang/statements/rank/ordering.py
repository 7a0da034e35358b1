"""Puts the rows of a table in order, and gives each its rank."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.diagnostics import warning
from tacmm_lang.measures.ties import merge_ties
from tacmm_lang.network.texts import Mask
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells, ranks_of
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Indices, TextColumn
from tacmm_lang.semantics import plan
from tacmm_lang.solver import Vector
from tacmm_lang.statements.rank import USUAL_ROWS, Rank
from tacmm_lang.statements.rank.groups import GroupCalculator, Groups, Members, numbered

LEAST_ROWS_TO_SELECT = 2_000
"""From this many rows on, the first few are picked out before any is sorted."""
_ROUNDING = 1e-12
_LONGEST_NEAR_TIE = 4

ByName = Callable[[Indices, int], Indices]
"""Takes some rows and a number n, and gives the places among them of the first n by name, in that order."""


@dataclass(frozen=True)
class Grouping:
    """The groups of `per` and of `by`."""

    per: Groups | None
    by: Groups | None

    @staticmethod
    def of(evaluator: Evaluator, statement: Rank) -> "Grouping":
        per, by = (Groups.by(evaluator.nodes, value) if value else None for value in (statement.per, statement.by))
        return Grouping(per, by)


@dataclass(frozen=True, eq=False)
class Unranked:
    """The rows of a table before they are put in order."""

    cells: Mapping[str, Cells]
    rows: Indices
    """The places in `cells` that take part, rising."""
    sections: Indices | None = None
    """With `per`, the section of each of `rows`."""
    subjects: Indices | None = None
    """What each place in `cells` is about, where that is not the node or group of the same number."""
    by_name: ByName | None = None
    """None if rising rows are in order of name."""

    @property
    def unscored(self) -> int:
        """How many of the rows have no value in the first column."""
        missing = np.isnan(next(iter(self.cells.values())).values)
        return int(np.count_nonzero(missing[self.rows])) if missing.any() else 0

    def ranked(self, most: int | None = None) -> "Ordering":
        """Orders the rows by the first column. With `most`, the rows after that many may be left out."""
        first, rows, sections = next(iter(self.cells.values())), self.rows, self.sections
        is_few_of_many = most and sections is None and len(rows) >= max(LEAST_ROWS_TO_SELECT, 2 * most)
        leading = _leading(first, rows, most, self.by_name) if most and is_few_of_many else None
        rows, levelled, passed_over = leading or (rows, first.levelled()[rows], 0)
        if self.by_name:
            named = self.by_name(rows, len(rows))
            rows, levelled, sections = rows[named], levelled[named], None if sections is None else sections[named]
        order = _falling_order(levelled) if sections is None else np.lexsort((-levelled, sections))
        sections = np.zeros(len(order), dtype=np.intp) if sections is None else sections[order]
        rows, levelled = rows[order], levelled[order]
        ranks, level, places = _ranks(sections, levelled)
        level[ranks == ranks[-1:]] += passed_over
        subjects = rows if self.subjects is None else self.subjects[rows]
        return Ordering(sections, subjects, ranks, level, places, levelled, rows, self)


@dataclass(frozen=True, eq=False)
class Ordering:
    """The rows that `where` keeps, section by section and in ranked order. Without `per` there is one section."""

    sections: Indices
    subjects: Indices
    """What each row is about: a node, or with `by` a group."""
    ranks: NDArray[np.int64]
    level: NDArray[np.int64]
    """How many rows share each row's rank, itself included."""
    places: Indices
    """Each row's place within its section, from 0."""
    levelled: Vector
    """The first column, with its ties made exact."""
    cell_places: Indices
    """Where each row's values are in the cells of `whole`."""
    whole: Unranked

    def first(self, top: int | None) -> "Ordering":
        """The first rows of each section."""
        rows = np.flatnonzero(self.places < top) if top else slice(None)
        return replace(self, **{name: each[rows] for name, each in vars(self).items() if name != "whole"})

    def columns(self) -> dict[str, Vector | TextColumn]:
        """Each column's cells in these rows. Scores that differ only in their last digits become the same number."""
        (name, first), *others = self.whole.cells.items()
        values = first.values[self.cell_places]
        with np.errstate(invalid="ignore"):
            is_noise = np.abs(values - self.levelled) <= _ROUNDING * np.abs(values)
        columns: dict[str, Vector | TextColumn] = {name: np.where(is_noise, self.levelled, values)}
        for name, cells in others:
            if cells.texts and cells.reads_as_text:
                columns[name] = TextColumn(cells.texts.codes[self.cell_places], cells.texts.texts)
            else:
                columns[name] = cells.values[self.cell_places]
        return columns


def ordered(evaluator: Evaluator, statement: Rank, grouping: Grouping, most: int | None = None) -> Ordering:
    """Ranks the nodes, or the groups of `by`. With `most`, the rows after that many may be left out."""
    members = members_of(evaluator, statement, grouping)
    sections = grouping.per.of_row[members] if grouping.per else None
    calculator: Calculator = evaluator.nodes
    subjects, rows = None, members
    if grouping.by:
        groups, examples = numbered([each.of_row[members] for each in (grouping.per, grouping.by) if each])
        calculator = GroupCalculator(evaluator.nodes, Members(members, groups, members[examples]))
        sections = None if sections is None else sections[examples]
        subjects, rows = grouping.by.of_row[members[examples]], np.arange(len(examples))

    cells = {
        name: calculator.cells(value) if place else calculator.numbers(value)
        for place, (name, value) in enumerate(statement.columns.items())
    }
    found = Unranked(cells, rows, sections, subjects).ranked(most)
    warn_of_doubtful_cells(calculator, statement.columns, found, rows_in_sight(statement.top, bool(statement.to)))
    return found


def _warn_of_rounding(calculator: Calculator, first: plan.Value, found: Ordering) -> None:
    """Warns if a table is ordered by a column of the data whose whole numbers are too long for a double."""
    cells = next(iter(found.whole.cells.values()))
    if cells.texts and np.any(np.abs(found.levelled) >= 2.0**53) and cells.reads_as_text:
        message = f"`{first.text}` has numbers of over 15 digits, which are rounded to order the table."
        hint = "To see them exactly, put them in a later column."
        calculator.report(warning("rounded-ids", message, hint, first.span))


def rows_in_sight(top: int | None, is_exported: bool) -> int | None:
    """How many rows of each section a reader gets to see. None means all."""
    return top or (None if is_exported else USUAL_ROWS)


def warn_of_doubtful_cells(
    calculator: Calculator, columns: Mapping[str, plan.Value], found: Ordering, in_sight: int | None
) -> None:
    """Warns of rounded and of missing cells. A count of missing ones is quiet if no row in sight has any."""
    _warn_of_rounding(calculator, next(iter(columns.values())), found)
    rows = found.whole.rows
    for place, (name, value) in enumerate(columns.items()):
        missing = found.whole.cells[name].missing
        if missing.any():
            consequence = "Those cells are empty." if place else "Those are listed last."
            among_rows = np.zeros(len(missing), dtype=np.bool_)
            among_rows[rows] = missing[rows]
            is_seen = missing[found.first(in_sight).cell_places].any()
            calculator.count_missing(value, among_rows, consequence, quiet=not is_seen)


def _leading(first: Cells, rows: Indices, most: int, by_name: ByName | None) -> tuple[Indices, Vector, int] | None:
    """Picks out the first `most` rows without sorting the others. None if only a whole sort can tell which they are.

    Also gives their levelled values, and how many rows that are level with the last were passed over.
    """
    values = first.values
    has_all = len(rows) == len(values)
    own = values if has_all else values[rows]
    cut = _highest_but(own, most - 1)
    if not np.isfinite(cut) or (near := _near_or_above(first, cut)) is None:
        return None
    # Many rows may have just the value of the cut, as all idle nodes have. The one with the least error speaks for all.
    is_cut = values == cut
    errors = np.broadcast_to(first.error, values.shape)
    speaker = np.argmin(np.where(is_cut, errors, np.inf)) if np.ndim(first.error) else np.argmax(is_cut)
    others = np.flatnonzero(near & ~is_cut)
    lowest = np.argmax(values == np.fmin.reduce(values))  # The largest size sets a limit on the width of a tie.
    sample = np.concatenate([others, [speaker, lowest]])
    levels = merge_ties(values[sample], errors[sample])
    levels, level_of_cut = levels[:-2], levels[-2]
    is_cut[others[levels == level_of_cut]] = True
    tied = np.flatnonzero(is_cut) if has_all else rows[is_cut[rows]]
    is_above = (levels > level_of_cut) & (has_all or np.isin(others, rows, kind="table"))
    room = most - int(np.count_nonzero(is_above))
    last = tied[by_name(tied, room)] if by_name else tied[:room]
    levelled = np.concatenate([levels[is_above], np.full(len(last), level_of_cut)])
    return np.concatenate([others[is_above], last]), levelled, len(tied) - len(last)


def _highest_but(values: Vector, skipped: int) -> float:
    """The highest value once that many are skipped. NaN counts as the lowest."""
    least = np.fmin.reduce(values)
    # Selection is slow among many equal values, and those are mostly the least.
    higher = -values[values > least]
    if len(higher) <= skipped:
        return float(least if np.count_nonzero(values == least) + len(higher) > skipped else np.nan)
    higher.partition(skipped)
    return -float(higher[skipped])


def _near_or_above(cells: Cells, cut: float) -> Mask | None:
    """Marks the values from `cut` up, and those below it that may be tied with them. None if there is no clear end."""
    values, floor, error = cells.values, cut, float(np.fmax.reduce(np.ravel(cells.error), initial=0))
    for _ in range(_LONGEST_NEAR_TIE):
        near: Mask = values >= floor - 4 * (error + _ROUNDING * abs(floor))
        if not (below := values[near & (values < floor)]).size:
            return near
        floor = float(below.min())
    return None


def _falling_order(values: Vector) -> Indices:
    """Sorts from the top, with equal values in their present order. Two quick sorts beat one stable sort."""
    order = np.argsort(-values)
    keys = ranks_of(values[order]) << 32 | order
    keys.sort()
    return keys & (2**32 - 1)


def members_of(evaluator: Evaluator, statement: Rank, grouping: Grouping) -> Indices:
    """The nodes that meet `where` and belong to a group."""
    nodes = evaluator.nodes
    if not (statement.where or grouping.per or grouping.by):
        return np.arange(len(evaluator.labels))
    kept = nodes.holds(statement.where) if statement.where else np.ones(len(evaluator.labels), dtype=np.bool_)
    if statement.where and not kept.any():
        hint = "Loosen it, or check its parts one at a time."
        evaluator.report(warning("no-rows", "No node meets this condition.", hint, statement.where.span))
    for value, groups in ((statement.per, grouping.per), (statement.by, grouping.by)):
        if value and groups:
            nodes.count_missing(value, kept & (groups.of_row < 0), "Those form no group, and are left out.")
            kept = kept & (groups.of_row >= 0)
    return np.flatnonzero(kept)


def _ranks(sections: Indices, falling: Vector) -> tuple[NDArray[np.int64], NDArray[np.int64], Indices]:
    """For sorted rows: the rank (1, 2, 2, 4), how many share it, and the place in the section."""
    numbers = np.arange(len(falling))
    starts_section = np.diff(sections, prepend=-1) != 0
    starts_rank = starts_section.copy()
    starts_rank[1:] |= (falling[1:] != falling[:-1]) & ~np.isnan(falling[:-1])
    section_start = np.maximum.accumulate(np.where(starts_section, numbers, 0))
    rank_starts = np.flatnonzero(starts_rank)
    sizes = np.diff(rank_starts, append=len(falling))
    return np.repeat(rank_starts, sizes) - section_start + 1, np.repeat(sizes, sizes), numbers - section_start
