"""Puts the rows of a table in order, and gives each its rank."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.diagnostics import warning
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells, ranks_of
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.table_columns import Indices
from tacmm_lang.solver import Vector
from tacmm_lang.statements.rank import Rank
from tacmm_lang.statements.rank.groups import GroupCalculator, Groups, groups_by


@dataclass(frozen=True)
class Grouping:
    """The groups of `per` and of `by`."""

    per: Groups | None
    by: Groups | None

    @staticmethod
    def of(evaluator: Evaluator, statement: Rank) -> "Grouping":
        per, by = (groups_by(evaluator, value) if value else None for value in (statement.per, statement.by))
        return Grouping(per, by)


@dataclass(frozen=True)
class Ordering:
    """Every row that `where` keeps, section by section and in ranked order. Without `per` there is one section."""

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
    cells: Mapping[str, Cells]
    cell_places: Indices
    """Where each row's values are in `cells`."""

    def first(self, top: int | None) -> "Ordering":
        """The first rows of each section."""
        rows = np.flatnonzero(self.places < top) if top else slice(None)
        return replace(self, **{name: each[rows] for name, each in vars(self).items() if name != "cells"})


def ordered(evaluator: Evaluator, statement: Rank, grouping: Grouping) -> Ordering:
    members = _members(evaluator, statement, grouping)
    sections = grouping.per.of_node[members] if grouping.per else np.zeros(len(members), dtype=np.intp)
    calculator: Calculator = evaluator.nodes
    subjects = cell_places = members
    if grouping.by:
        group_count = max(len(grouping.by.names), 1)
        pairs, rows = np.unique(sections * group_count + grouping.by.of_node[members], return_inverse=True)
        calculator = GroupCalculator(evaluator, members, rows)
        sections, subjects, cell_places = pairs // group_count, pairs % group_count, np.arange(len(pairs))

    cells: dict[str, Cells] = {}
    for name, value in statement.columns.items():
        is_first = not cells
        cells[name] = calculator.numbers(value) if is_first else calculator.cells(value)
        consequence = "Those are listed last." if is_first else "Those cells are empty."
        calculator.count_missing(value, cells[name].missing[cell_places], consequence)

    levelled = next(iter(cells.values())).levelled()[cell_places]
    # Nodes and groups are numbered in the order of their names, so a stable sort lists equal scores by name.
    order = np.lexsort((-levelled, sections)) if grouping.per else _falling_order(levelled)
    sections, levelled = sections[order], levelled[order]
    ranks, level, places = _ranks(sections, levelled)
    return Ordering(sections, subjects[order], ranks, level, places, levelled, cells, cell_places[order])


def _falling_order(values: Vector) -> Indices:
    """Sorts from the top, with equal values in their present order. Two quick sorts beat one stable sort."""
    order = np.argsort(-values)
    keys = ranks_of(values[order]) << 32 | order
    keys.sort()
    return keys & (2**32 - 1)


def _members(evaluator: Evaluator, statement: Rank, grouping: Grouping) -> Indices:
    """The nodes that meet `where` and belong to a group."""
    nodes = evaluator.nodes
    kept = nodes.holds(statement.where) if statement.where else np.ones(len(evaluator.labels), dtype=np.bool_)
    if statement.where and not kept.any():
        hint = "Loosen it, or check its parts one at a time."
        evaluator.report(warning("no-rows", "No node meets this condition.", hint, statement.where.span))
    for value, groups in ((statement.per, grouping.per), (statement.by, grouping.by)):
        if value and groups:
            nodes.count_missing(value, kept & (groups.of_node < 0), "Those form no group, and are left out.")
            kept = kept & (groups.of_node >= 0)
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
