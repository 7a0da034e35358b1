"""Sorts nodes or edges into groups, for `per` and `by`, and sums up values over each group."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tacmm_lang.network.columns import sorted_column, without_repeats
from tacmm_lang.network.texts import Integers, RowTexts, Texts
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.date_tests import DateCells
from tacmm_lang.runtime.summaries import extreme_times, summarised
from tacmm_lang.runtime.table_columns import Indices, SpeltOnDemand, TextColumn
from tacmm_lang.runtime.text_tests import as_texts
from tacmm_lang.semantics import plan
from tacmm_lang.solver import Vector
from tacmm_lang.statements.rank import is_summary
from tacmm_lang.statements.records import iso_column

GROUPS_AT_ONCE = 1_000_000
_BETWEEN_KEYS = ", "
_LARGEST_KEY = 2**62


@dataclass(frozen=True)
class Groups:
    """Groups are numbered in the rising order of their values."""

    of_row: Indices
    """-1 for a node or an edge with no value."""
    names: Sequence[str]
    numbers: Vector | None = None
    """Each group's value, if the values are numbers."""

    @staticmethod
    def by(calculator: Calculator, value: plan.Value) -> "Groups":
        key, numbers = _key_and_numbers(calculator, value)
        if numbers is not None:
            return Groups(
                key.codes.astype(np.intp), list(as_texts(key.texts)), None if value.kind == "condition" else numbers
            )
        used = key.compact()
        in_order = sorted_column(as_texts(used.texts))
        return Groups(np.append(in_order.codes, -1)[used.codes], in_order.texts)

    def column(self, groups: Indices) -> Vector | TextColumn:
        return TextColumn(groups, self.names) if self.numbers is None else self.numbers[groups]


def key_of(calculator: Calculator, value: plan.Value) -> TextColumn:
    """A value as the text of each row, such that two rows have the same code just if they have the same value."""
    return _key_and_numbers(calculator, value)[0]


def _key_and_numbers(calculator: Calculator, value: plan.Value) -> tuple[TextColumn, Vector | None]:
    """Also gives the number that each code stands for, rising, if the values are numbers."""
    if value.kind == "date":
        return iso_column(calculator.times(value)), None
    cells = with_an_end(value, calculator.cells(value))
    if cells.texts and cells.reads_as_text:
        key = cells.texts
        if not isinstance(key.texts, RowTexts):
            return key, None
        key = key.compact() if 2 * len(key.codes) < len(key.texts) else key
        return TextColumn(*without_repeats(key.codes.astype(np.int32, copy=False), as_texts(key.texts))), None
    values = cells.levelled() if np.any(cells.error) else cells.values
    numbers = np.unique(values[~np.isnan(values)]) + 0.0
    codes = np.where(np.isnan(values), -1, np.searchsorted(numbers, values)).astype(np.int32)
    spell = (lambda number: "true" if number else "false") if value.kind == "condition" else plan.number_text
    return TextColumn(codes, SpeltOnDemand(len(numbers), lambda which: list(map(spell, numbers[which])))), numbers


def with_an_end(value: plan.Value, cells: Cells) -> Cells:
    """The same cells, but a wait that never ended, as `since` gives where nothing came before, is missing."""
    return (
        replace(cells, numbers=np.where(np.isinf(cells.values), np.nan, cells.values))
        if value.kind == "duration"
        else cells
    )


def numbered(parts: Sequence[Integers]) -> tuple[Integers, Integers]:
    """Numbers the different combinations of some codes from 0 up. Gives each row's number, and a row of each number."""
    keys = parts[0].astype(np.int64)
    for part in parts[1:]:
        size = int(part.max(initial=0)) + 1
        if (int(keys.max(initial=0)) + 1) * size > _LARGEST_KEY:
            keys = numbered([keys])[0].astype(np.int64)
        keys *= size
        keys += part
    if (span := int(keys.max(initial=-1)) + 1) <= 2 * len(keys):
        examples = np.full(span, -1, dtype=np.int32)
        examples[keys] = np.arange(len(keys), dtype=np.int32)
        return (np.cumsum(examples >= 0, dtype=np.int32) - 1)[keys], examples[examples >= 0]
    order = np.argsort(keys).astype(np.int32)
    keys = keys[order]
    is_new = np.ones(len(keys), dtype=np.bool_)
    np.not_equal(keys[1:], keys[:-1], out=is_new[1:])
    numbers = np.empty(len(keys), dtype=np.int32)
    numbers[order] = np.cumsum(is_new, dtype=np.int32) - 1
    return numbers, order[is_new]


@dataclass(frozen=True, eq=False)
class RowNames:
    """What the rows of a table are called: their keys, joined by commas. No name is spelt until it is shown."""

    keys: Sequence[TextColumn]
    """None of them has a missing cell."""

    def texts(self) -> Sequence[str]:
        return SpeltOnDemand(len(self.keys[0].codes), self._spelt)

    def _spelt(self, rows: Indices) -> list[str]:
        return list(map(_BETWEEN_KEYS.join, zip(*(map(str, key.spelt(rows)) for key in self.keys), strict=True)))

    def first_by_name(self, rows: Indices, most: int) -> Indices:
        """The places among `rows` of the first few by name. Rows of one name stay in their order."""
        last = len(self.keys) - 1
        places = [_places_in_order(key, rows, is_last=place == last) for place, key in enumerate(self.keys)]
        if any(each is None for each in places):
            places = [sorted_column(Texts.of(self._spelt(rows))).codes]
        known = [each for each in places if each is not None]
        near = np.arange(len(rows), dtype=np.int32)
        if most < len(rows):
            near = near[known[0] <= np.partition(known[0], most - 1)[most - 1]]
        return near[np.argsort(numbered([each[near] for each in known])[0], kind="stable")[:most]].astype(np.intp)


def _places_in_order(key: TextColumn, rows: Indices, is_last: bool) -> Integers | None:
    """For each row, a number that sorts as this part of its name does. None if the later parts have a say in that."""
    codes = key.codes[rows]
    numbers, examples = numbered([codes])
    texts = TextColumn(codes[examples], key.texts).as_texts()
    if is_last:
        return sorted_column(texts).codes[numbers]
    comma = np.frombuffer(_BETWEEN_KEYS.encode(), np.uint8)
    block = np.insert(
        np.frombuffer(texts.block, np.uint8), texts.offsets[1:].repeat(len(comma)), np.tile(comma, len(texts))
    )
    in_order = sorted_column(Texts.of_lengths(block.tobytes(), texts.lengths + len(comma)))
    # `Lee, ` starts `Lee, Ann, `, so what follows `Lee` decides which of the two comes first.
    inner = in_order.codes[texts.holding(b",")]
    inner = inner[inner > 0]
    if any(map(str.startswith, in_order.texts.take(inner), in_order.texts.take(inner - 1))):
        return None
    return in_order.codes[numbers]


@dataclass(frozen=True, eq=False)
class Members:
    """The nodes or edges that make up the groups of a table."""

    rows: Integers | slice
    """Their places in a calculator."""
    groups: Integers
    examples: Integers
    """For each group, the place in the calculator of one of its members."""
    records: Integers | None = None
    """The record of each, if several may share one."""

    @cached_property
    def one_of_each_record(self) -> Integers | slice:
        """Picks one member for each record in each group."""
        return slice(None) if self.records is None else numbered([self.groups, self.records])[1]


class GroupCalculator(Calculator):
    """Works out a formula for each group. `keys` are those of the values that all members of a group share.

    A summary takes each record once where `is_of_record` says that all its edges have the same value.
    """

    def __init__(
        self,
        whole: Calculator,
        members: Members,
        keys: Container[str] = (),
        is_of_record: Callable[[plan.Value], bool] = lambda _value: False,
    ) -> None:
        super().__init__(len(members.examples), "group", report=whole.report)
        self._whole, self._members, self._keys, self._is_of_record = whole, members, keys, is_of_record

    def cells(self, value: plan.Value) -> Cells:
        members = self._members
        if value.key in self._keys:
            return self._whole.cells(value).rows(members.examples)
        if not (isinstance(value, plan.Operation) and is_summary(value)):
            return super().cells(value)
        if not value.operands:
            return Cells(
                np.bincount(members.groups[members.one_of_each_record], minlength=self.size).astype(np.float64)
            )
        if dates := self.dates(value):
            return Cells(None, texts=iso_column(dates.times))
        (operand,) = value.operands
        cells = with_an_end(operand, self._whole.numbers(operand)).rows(members.rows)
        self._count_skipped(value, np.isnan(cells.values))
        once: Any = members.one_of_each_record if self._is_of_record(operand) else slice(None)
        numbers = replace(cells, texts=None).rows(once)
        return _summarised_in_parts(value.operator, numbers, members.groups[once], self.size)

    def dates(self, value: plan.Value) -> DateCells | None:
        if value.key in self._keys:
            own = self._whole.dates(value)
            return own and replace(own, times=own.times.rows(self._members.examples))
        if not (isinstance(value, plan.Operation) and is_summary(value) and value.operator in ("min", "max")):
            return None
        if not (dates := self._whole.dates(value.operands[0])):
            return None
        times = dates.times.rows(self._members.rows)
        self._count_skipped(value, times.missing)
        return DateCells(extreme_times(value.operator, times, self._members.groups, self.size))

    def _count_skipped(self, summary: plan.Operation, missing: Any) -> None:
        if missing.any():
            among_all = np.zeros(self._whole.size, dtype=np.bool_)
            among_all[self._members.rows] = missing
            self._whole.count_missing(summary.operands[0], among_all, f"`{summary.text}` runs over the others.")


def _summarised_in_parts(name: str, cells: Cells, groups: Integers, count: int) -> Cells:
    """Sums up some groups at a time, since that takes a dozen arrays with a number for each."""
    if count <= GROUPS_AT_ONCE:
        return summarised(name, cells, groups, count)
    values, errors = np.empty(count), np.empty(count)
    for first in range(0, count, GROUPS_AT_ONCE):
        part = slice(first, min(first + GROUPS_AT_ONCE, count))
        own = np.flatnonzero((groups >= first) & (groups < part.stop))
        found = summarised(name, cells.rows(own), groups[own] - first, part.stop - first)
        values[part], errors[part] = found.values, found.error
    return Cells(values, errors)
