"""Works out an expression over nodes or over edges, given the values of its names."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from functools import cache, reduce
from importlib import import_module
from typing import Any

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, warning
from tacmm_lang.network import Labels
from tacmm_lang.network.columns import without_repeats
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.network.times import SECOND, Times
from tacmm_lang.runtime import text_tests
from tacmm_lang.runtime.arithmetic import calculate, on_durations
from tacmm_lang.runtime.cells import Cells, find_text, nearest_text, node_index
from tacmm_lang.runtime.date_tests import DateCells, against_range, against_times
from tacmm_lang.runtime.summaries import extreme_times
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.runtime.truth import FALSE, MISSING, RELATIONS, TRUE, Truth, as_numbers, from_numbers, truth_of
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import BUILTINS
from tacmm_lang.semantics.comparisons import ORDERINGS, text_of
from tacmm_lang.semantics.dates import date_range, not_a_date
from tacmm_lang.solver import Vector
from tacmm_lang.syntax.ast import LongNumber
from tacmm_lang.values.numbers import lengths_in_seconds, why_not_amounts

Notify = Callable[[Diagnostic], None]

_SIDES_SWAPPED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_LEAST_INEXACT = 2.0**53


class Calculator:
    """Computes values for `size` rows, each of which is a `noun`. A subclass looks up those that are no formulas."""

    def __init__(self, size: int, noun: str, report: Notify) -> None:
        self.size = size
        self.noun = noun
        self.report = report
        self._kept: dict[str, Cells] = {}

    def look_up(self, value: plan.Value) -> Cells:
        """The cells of a value that is no formula."""
        raise NotImplementedError(value)

    def look_up_dates(self, value: plan.Value) -> DateCells | None:
        """The dates of a value that is no formula, if it holds some."""
        return None

    def ids(self, label: plan.Label) -> TextColumn | None:
        """The ids behind some labels. None if nothing was renamed, so that they are the labels."""
        return None

    def cells(self, value: plan.Value) -> Cells:
        """The value of each row, of whatever kind."""
        match value:
            case plan.Constant(value=str() as text):
                return Cells(None, texts=TextColumn(np.zeros(self.size, dtype=np.int8), [text]))
            case plan.Constant(value=number):
                return Cells(np.full(self.size, float(number)))
            case plan.Score():
                return self._once(value, lambda: self.cells(value.definition))
            case plan.Step():
                return self._once(value, lambda: self.look_up(value))
            case plan.Significance():
                return self._once(value, lambda: _code_of(value.statistic)(self, value))
            case plan.EdgeFunction():
                return self._once(value, lambda: _code_of(value.name)(self, value))
            case plan.Operation(kind="condition") | plan.OneOf():
                return Cells(as_numbers(self.truth(value)))
            case plan.Operation():
                return self._operation(value)
        return self.look_up(value)

    def numbers(self, value: plan.Value) -> Cells:
        """The cells of a value that must be numbers."""
        cells = self.cells(value)
        if cells.numbers is None:
            assert cells.texts
            if self.dates(value):
                hint = f'Put a date in quotes, as in "2024" or "2024-03-31". For a number, use `year({value.text})`.'
                raise TacmmError(error("wrong-type", f"`{value.text}` holds dates, not numbers.", hint, value.span))
            if seconds := lengths_in_seconds(value.text, cells.texts.texts):
                return Cells(np.array([*seconds, np.nan])[cells.texts.codes])
            if fault := why_not_amounts(value.text, cells.texts.texts, value.span):
                raise TacmmError(fault)
            example = next((text for text in cells.texts.texts if not text.lstrip("-")[:1].isdigit()), None)
            example = example or next(iter(cells.texts.texts), "")
            hint = f"Its column holds `{example}`. Mend or empty such cells, or compare it with a text in quotes."
            raise TacmmError(error("wrong-type", f"`{value.text}` is text, not a number.", hint, value.span))
        return cells

    def dates(self, value: plan.Value) -> DateCells | None:
        """The dates of a value, if it holds dates. It is an error if they could be read in two ways."""
        try:
            if isinstance(value, plan.Operation) and _is_extreme(value) and (dates := self.dates(value.operands[0])):
                everyone = np.zeros(self.size, dtype=np.intp)
                return DateCells(extreme_times(value.operator, dates.times, everyone, 1).rows(everyone))
            if isinstance(value, plan.Formula):
                return self.dates(value.definition) if isinstance(value, plan.Score) else None
            return self.look_up_dates(value)
        except TacmmError as problem:
            raise TacmmError(*(replace(each, span=each.span or value.span) for each in problem.diagnostics)) from None

    def holds(self, condition: plan.Value) -> Mask:
        """The rows where a condition is true. Those where it is missing are counted in a warning."""
        truth = self.truth(condition)
        self.name_missing(condition, truth == MISSING, "Those are left out.")
        return np.asarray(truth == TRUE)

    def count_missing(self, value: plan.Value, missing: Mask, consequence: str, quiet: bool = False) -> None:
        """Warns if a value is missing for some rows, and says what follows from that."""
        if count := int(np.count_nonzero(missing)):
            self.report(replace(missing_values(value, counted(count, self.noun), consequence), quiet=quiet))

    def name_missing(self, value: plan.Value, missing: Mask, consequence: str) -> None:
        """The same, for a mask over all rows. If they are nodes, the warning names a few."""
        self.count_missing(value, missing, consequence)

    def truth(self, condition: plan.Value) -> Truth:
        """Whether a condition is true, false or missing in each row."""
        match condition:
            case plan.Operation(operator="not", operands=(operand,)):
                return TRUE - self.truth(operand)
            case plan.Operation(operator="and", operands=(left, right)):
                return np.minimum(self.truth(left), self.truth(right))
            case plan.Operation(operator="or", operands=(left, right)):
                return np.maximum(self.truth(left), self.truth(right))
            case plan.Operation(kind="condition", operator=function) if function in BUILTINS:
                truth: Truth = _code_of(function)(self, condition)
                return truth
            case plan.Operation(operator=relation, operands=(left, right)) if relation in RELATIONS:
                if isinstance(left, plan.Constant):
                    return self.compare(_SIDES_SWAPPED[relation], right, left)
                return self.compare(relation, left, right)
            case plan.OneOf():
                tests = (self.compare("==", condition.subject, member) for member in condition.members)
                return reduce(np.maximum, tests, np.full(self.size, FALSE))
        return from_numbers(self.numbers(condition).values)

    def _once(self, value: plan.Value, compute: Callable[[], Cells]) -> Cells:
        if value.key not in self._kept:
            self._kept[value.key] = compute()
        return self._kept[value.key]

    def _operation(self, value: plan.Operation) -> Cells:
        if _is_extreme(value) and (dates := self.dates(value)):
            return Cells.of_times(dates.times)
        if value.operator in BUILTINS:
            found: Cells = _code_of(value.operator)(self, value)
            return found
        if value.operator == "time between":
            return Cells(self._seconds_between(*value.operands))
        operands = list(map(self.numbers, value.operands))
        has_durations = any(operand.kind == "duration" for operand in value.operands)
        return on_durations(value, operands) if has_durations else calculate(value.operator, operands)

    def _seconds_between(self, later: plan.Value, earlier: plan.Value) -> Vector:
        """The difference of two dates. One in quotes stands for the start of its period, on the other's clock."""
        if text_of(later) is not None:
            return 0.0 - self._seconds_between(earlier, later)
        times = self.times(later)
        if period := date_range(text_of(earlier) or ""):
            moments, missing = (times.instants if period.is_utc else times.local) - period.start, times.missing
        else:
            others = self.times(earlier)
            moments, missing = times.instants - others.instants, times.missing | others.missing
        return np.where(missing, np.nan, moments / SECOND)

    def times(self, value: plan.Value) -> Times:
        """The times of a value that must hold dates."""
        if dates := self.dates(value):
            return dates.times
        hint = 'Name it with `with time = "COLUMN"` to learn which cell is no date, or to read numbers as times.'
        raise TacmmError(error("wrong-type", f"`{value.text}` is not a column of dates.", hint, value.span))

    def compare(self, relation: str, left: plan.Value, right: plan.Value) -> Truth:
        """Compares two values, of which only `right` is a constant unless both are."""
        if (text := text_of(right)) is not None:
            return self._against_text(relation, left, text, right)
        if isinstance(right, plan.Constant) and not isinstance(right.value, str):
            return _against_number(relation, self.numbers(left), right.value)
        if "date" in (left.kind, right.kind):
            return against_times(relation, self.times(left), self.times(right))
        first, second = self.cells(left), self.cells(right)
        if (first.numbers is None or second.numbers is None) and first.texts and second.texts:
            as_texts = text_tests.compared_columns(relation, first.texts, second.texts)
            if (ours := self.dates(left)) and (theirs := self.dates(right)):
                if relation not in ORDERINGS and (ours.times.fault or theirs.times.fault):
                    return as_texts
                as_dates = against_times(relation, ours.times, theirs.times)
                return self._as_texts_or_dates(as_texts, as_dates, left, theirs.text_fix and ours.text_fix)
            return as_texts
        if first.numbers is None or second.numbers is None:
            self.numbers(left if first.numbers is None else right)
        return _compared_numbers(relation, first, second)

    def _against_text(self, relation: str, left: plan.Value, text: str, right: plan.Value) -> Truth:
        """Compares with a text in quotes, which stands for a period if `left` holds dates."""
        period = date_range(text)
        dates = self.dates(left) if period or relation in ORDERINGS else None
        if dates and not dates.text_fix:
            if period is None:
                raise TacmmError(not_a_date(left.text, text, right.span))
            return against_range(relation, dates.times, period)
        cells = self.cells(left)
        if cells.texts is None:
            raise TacmmError(error("wrong-type", f"`{left.text}` is no text.", "Leave out the quotes.", right.span))
        if dates and period:
            as_texts = text_tests.compared_with_text(relation, cells.texts, text)
            return self._as_texts_or_dates(as_texts, against_range(relation, dates.times, period), left, dates.text_fix)
        if period and relation in ORDERINGS and ("-" in text or (cells.numbers is None and text[:2] in ("19", "20"))):
            self._warn_unless_iso(left, cells.texts, text)
        if relation in ORDERINGS or cells.numbers is not None:
            return text_tests.compared_with_text(relation, cells.texts, text)
        if left.kind == "date" and find_text(cells.texts.texts, text) is None:
            raise TacmmError(not_a_date(left.text, text, right.span))
        column = cells.texts
        if isinstance(column.texts, Texts):
            column = TextColumn(*without_repeats(column.codes.astype(np.int32, copy=False), column.texts))
        return truth_of(RELATIONS[relation](column.codes, self._place_of(text, column, left, right)), column.codes < 0)

    def _warn_unless_iso(self, subject: plan.Value, column: TextColumn, date: str) -> None:
        """Warns that a column is ordered against a date as text, if it has cells for which that makes no sense."""
        if (stray := text_tests.first_not_like(column, r"[0-9]{4}(-.*)?")) is not None:
            message = f"`{subject.text}` is compared with `{date}` letter by letter, as it holds `{stray}`."
            hint = 'Empty the cells that are no dates, or name the column of dates: `with time = "COLUMN"`.'
            self.report(warning("dates-as-text", message, hint, subject.span))

    def _as_texts_or_dates(self, as_texts: Truth, as_dates: Truth, column: plan.Value, text_fix: str | None) -> Truth:
        """Chooses between the two answers for a column of dates. If it is text that counts, says where that matters."""
        if not text_fix:
            return as_dates
        self.count_misread(column, int(np.count_nonzero(as_texts != as_dates)), text_fix)
        return as_texts

    def count_misread(self, column: plan.Value, count: int, text_fix: str) -> None:
        """Warns if comparing dates as text gives some rows the other answer."""
        if count:
            self.report(dates_as_text(column, counted(count, self.noun), text_fix))

    def _place_of(self, text: str, column: TextColumn, subject: plan.Value, at: plan.Value) -> int:
        """The code of a text in a column, or -1. A text that no row has is most likely a slip, and is reported."""
        if isinstance(column.texts, Labels):
            return node_index(column.texts, text, at.span)
        code = find_text(column.texts, text)
        if code is None and not isinstance(subject, plan.Constant):
            match = nearest_text(column.texts, text)
            values = listed([f"`{column.texts[i]}`" for i in range(min(8, len(column.texts)))], total=len(column.texts))
            hint = f"Did you mean `{match}`?" if match else f"Its values are {values}."
            message = f"No {self.noun} has `{text}` as its `{subject.text}`."
            self.report(warning("unmatched-text", message, hint, at.span))
        return -1 if code is None else code


class NodeView(Calculator):
    """Takes its values from another calculator, and gives its own warnings elsewhere."""

    def __init__(self, nodes: Calculator, report: Notify) -> None:
        super().__init__(nodes.size, nodes.noun, report=report)
        self._nodes = nodes

    def look_up(self, value: plan.Value) -> Cells:
        return self._nodes.cells(_of_nodes(value))

    def look_up_dates(self, value: plan.Value) -> DateCells | None:
        return self._nodes.dates(_of_nodes(value))

    def ids(self, label: plan.Label) -> TextColumn | None:
        return self._nodes.ids(label)


def _of_nodes(value: plan.Value) -> plan.Value:
    return value.value if isinstance(value, plan.AtEnd) else value


def missing_values(value: plan.Value, rows: str, consequence: str) -> Diagnostic:
    """The warning that a value is missing for some rows, such as `3 nodes`."""
    hint = "`missing(...)` tests for an empty cell, or a formula with no value, such as 0 / 0."
    return warning("missing-values", f"`{value.text}` is missing for {rows}. {consequence}", hint, value.span)


def dates_as_text(column: plan.Value, rows: str, text_fix: str) -> Diagnostic:
    """The warning that comparing dates as text gives some rows the other answer."""
    message = (
        f"`{column.text}` is compared as text, letter by letter. Compared as dates, each standing for "
        f"its whole period, {rows} would get the other answer."
    )
    return warning("dates-as-text", message, text_fix, column.span)


@cache
def _code_of(function: str) -> Callable[[Any, Any], Any]:
    """The code that a function's declaration names."""
    module, _, name = str(BUILTINS[function].code).rpartition(".")
    code: Callable[[Any, Any], Any] = getattr(import_module(f"tacmm_lang.runtime.{module}"), name)
    return code


def _is_extreme(value: plan.Value) -> bool:
    return isinstance(value, plan.Operation) and value.operator in ("min", "max") and len(value.operands) == 1


def _against_number(relation: str, cells: Cells, number: float) -> Truth:
    if np.any(cells.error) or isinstance(number, LongNumber):
        size = len(cells.values)
        digits = TextColumn(np.zeros(size, dtype=np.int8), [repr(number)])
        return _compared_numbers(relation, cells, Cells(np.full(size, number), texts=digits))
    return truth_of(RELATIONS[relation](cells.values, number), np.isnan(cells.values))


def _compared_numbers(relation: str, left: Cells, right: Cells) -> Truth:
    """Compares to the accuracy that the two sides have. Long whole numbers are compared by all their digits."""
    if np.any(left.error) or np.any(right.error):
        return from_numbers(calculate(relation, [left, right]).values)
    truth = truth_of(RELATIONS[relation](left.values, right.values), np.isnan(left.values) | np.isnan(right.values))
    if left.texts and right.texts:
        unsure = np.flatnonzero(left.values == right.values)
        unsure = unsure[np.abs(left.values[unsure]) >= _LEAST_INEXACT]
        pairs = zip(left.texts.spelt(unsure), right.texts.spelt(unsure), strict=True)
        truth[unsure] = truth_of(np.array([_compared_digits(relation, *pair) for pair in pairs], dtype=np.bool_))
    return truth


def _compared_digits(relation: str, left: str | None, right: str | None) -> bool:
    """Compares two spellings of one float. They count as equal unless both are plain numbers."""
    try:
        return bool(RELATIONS[relation](Decimal(left or ""), Decimal(right or "")))
    except InvalidOperation:
        return bool(RELATIONS[relation](0, 0))
