"""Works out an expression over nodes or over edges, given the values of its names."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, warning
from tacmm_lang.measures.signature import SUMMING_ERROR
from tacmm_lang.network import Labels
from tacmm_lang.network.texts import Mask
from tacmm_lang.runtime import text_tests
from tacmm_lang.runtime.arithmetic import calculate
from tacmm_lang.runtime.cells import Cells, find_text, nearest_text, node_index
from tacmm_lang.runtime.date_tests import DATE_PARTS, DateCells, against_range, against_times, are_whole_days, date_part
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.runtime.truth import FALSE, MISSING, RELATIONS, TRUE, Truth, as_numbers, from_numbers, truth_of
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.comparisons import ORDERINGS, text_of
from tacmm_lang.semantics.dates import date_range, not_a_date
from tacmm_lang.solver import Vector

_SIDES_SWAPPED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_ON_DURATIONS: dict[str, Callable[..., Vector]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "negate": np.negative,
    "abs": np.abs,
}
_SUMMARIES_OF_DURATIONS: dict[str, Callable[..., Vector]] = {
    "min": np.min,
    "max": np.max,
    "mean": np.mean,
    "sum": np.sum,
}


class Calculator:
    """Computes values for `size` rows, each of which is a `noun`.

    `look_up` gives the values that are no formulas, and `look_up_dates` the dates of those that hold some.
    """

    def __init__(
        self,
        size: int,
        noun: str,
        look_up: Callable[[plan.Value], Cells],
        report: Callable[[Diagnostic], None],
        look_up_dates: Callable[[plan.Value], DateCells | None] = lambda _value: None,
    ) -> None:
        self._size = size
        self._noun = noun
        self._look_up = look_up
        self._look_up_dates = look_up_dates
        self._report = report
        self._kept: dict[str, Cells] = {}

    def cells(self, value: plan.Value) -> Cells:
        """The value of each row, of whatever kind."""
        match value:
            case plan.Constant(value=str() as text):
                return Cells(None, texts=TextColumn(np.zeros(self._size, dtype=np.int8), [text]))
            case plan.Constant(value=number):
                return Cells(np.full(self._size, float(number)))
            case plan.Score():
                return self._once(value, lambda: self.cells(value.definition))
            case plan.Step() | plan.TimeGap():
                return self._once(value, lambda: self._look_up(value))
            case plan.Operation(kind="condition") | plan.OneOf():
                return Cells(as_numbers(self.truth(value)))
            case plan.Operation():
                return self._operation(value)
        return self._look_up(value)

    def numbers(self, value: plan.Value) -> Cells:
        """The cells of a value that must be numbers."""
        cells = self.cells(value)
        if cells.numbers is None:
            assert cells.texts
            if self.dates(value):
                hint = f'Put a date in quotes, as in "2024" or "2024-03-31". For a number, use `year({value.text})`.'
                raise TacmmError(error("wrong-type", f"`{value.text}` holds dates, not numbers.", hint, value.span))
            example = next((text for text in cells.texts.texts if not text.lstrip("-")[:1].isdigit()), None)
            example = example or next(iter(cells.texts.texts), "")
            hint = f"Its column holds `{example}`. Mend or empty such cells, or compare it with a text in quotes."
            raise TacmmError(error("wrong-type", f"`{value.text}` is text, not a number.", hint, value.span))
        return cells

    def dates(self, value: plan.Value) -> DateCells | None:
        """The dates of a value, if it holds dates. It is an error if they could be read in two ways."""
        try:
            return self.dates(value.definition) if isinstance(value, plan.Score) else self._look_up_dates(value)
        except TacmmError as problem:
            raise TacmmError(*(replace(each, span=each.span or value.span) for each in problem.diagnostics)) from None

    def holds(self, condition: plan.Value) -> Mask:
        """The rows where a condition is true. Those where it is missing are counted in a warning."""
        truth = self.truth(condition)
        self.count_missing(condition, truth == MISSING, "Those are left out.")
        return np.asarray(truth == TRUE)

    def count_missing(self, value: plan.Value, missing: Mask, consequence: str) -> None:
        """Warns if a value is missing for some rows, and says what follows from that."""
        if count := np.count_nonzero(missing):
            message = f"`{value.text}` is missing for {counted(int(count), self._noun)}. {consequence}"
            hint = (
                "A value is missing where a cell is empty, or where a formula has none, as with 0 / 0. "
                "`missing(...)` tests for that."
            )
            self._report(warning("missing-values", message, hint, value.span))

    def truth(self, condition: plan.Value) -> Truth:
        """Whether a condition is true, false or missing in each row."""
        match condition:
            case plan.Operation(operator="not", operands=(operand,)):
                return TRUE - self.truth(operand)
            case plan.Operation(operator="and", operands=(left, right)):
                return np.minimum(self.truth(left), self.truth(right))
            case plan.Operation(operator="or", operands=(left, right)):
                return np.maximum(self.truth(left), self.truth(right))
            case plan.Operation(operator="missing", operands=(subject,)):
                return truth_of(self.cells(subject).missing)
            case plan.Operation(operator="contains", operands=(subject, part)):
                return self._containing(subject, part)
            case plan.Operation(operator=relation, operands=(left, right)) if relation in RELATIONS:
                if isinstance(left, plan.Constant):
                    return self.compare(_SIDES_SWAPPED[relation], right, left)
                return self.compare(relation, left, right)
            case plan.OneOf():
                tests = (self.compare("==", condition.subject, member) for member in condition.members)
                return reduce(np.maximum, tests, np.full(self._size, FALSE))
        return from_numbers(self.numbers(condition).values)

    def _once(self, value: plan.Value, compute: Callable[[], Cells]) -> Cells:
        if value.key not in self._kept:
            self._kept[value.key] = compute()
        return self._kept[value.key]

    def _operation(self, value: plan.Operation) -> Cells:
        if value.operator == "count":
            return Cells(np.full(self._size, float(self._size)))
        if value.operator in DATE_PARTS:
            return self._date_part(value)
        operands = list(map(self.numbers, value.operands))
        if any(operand.kind == "duration" for operand in value.operands):
            values = _with_durations(value.operator, [each.values for each in operands])
            # Rounding to microseconds makes `1.1 * 1 hour` exactly 66 minutes.
            with np.errstate(over="ignore"):
                return Cells(np.round(values, 6) if value.kind == "duration" else values)
        if value.operator != "sum":
            return calculate(value.operator, operands)
        return _total(operands[0]) if len(operands) == 1 else reduce(lambda *both: calculate("+", both), operands)

    def _date_part(self, value: plan.Operation) -> Cells:
        times = self._required_dates(value.operands[0]).times
        if value.operator == "hour" and are_whole_days(times):
            message = f"`{value.operands[0].text}` has days but no time of day, so `{value.text}` is always 0."
            hint = 'If another column holds the time of day, join the two: `with time = {"Date", "Time"}`.'
            self._report(warning("days-only", message, hint, value.span))
        return Cells(date_part(value.operator, times))

    def _required_dates(self, value: plan.Value) -> DateCells:
        if dates := self.dates(value):
            return dates
        hint = 'Name it with `with time = "COLUMN"` to learn which cell is no date, or to read numbers as times.'
        raise TacmmError(error("wrong-type", f"`{value.text}` is not a column of dates.", hint, value.span))

    def _containing(self, subject: plan.Value, part: plan.Value) -> Truth:
        column = self.cells(subject).texts
        if column is None:
            hint = 'It looks in a column or a label: `contains(subject, "merger")`.'
            raise TacmmError(error("wrong-type", f"`{subject.text}` is not text.", hint, subject.span))
        return text_tests.containing(column, text_of(part) or "")

    def compare(self, relation: str, left: plan.Value, right: plan.Value) -> Truth:
        """Compares two values, of which only `right` is a constant unless both are."""
        if (text := text_of(right)) is not None:
            return self._against_text(relation, left, text, right)
        if isinstance(right, plan.Constant):
            return _against_number(relation, self.numbers(left), float(right.value))
        if "date" in (left.kind, right.kind):
            return against_times(relation, self._required_dates(left).times, self._required_dates(right).times)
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
        code = self._code_of(text, cells.texts, left, right)
        return truth_of(RELATIONS[relation](cells.texts.codes, code), cells.texts.codes < 0)

    def _warn_unless_iso(self, subject: plan.Value, column: TextColumn, date: str) -> None:
        """Warns that a column is ordered against a date as text, if it has cells for which that makes no sense."""
        if (stray := text_tests.first_not_like(column, r"[0-9]{4}(-.*)?")) is not None:
            message = f"`{subject.text}` is compared with `{date}` letter by letter, as it holds `{stray}`."
            hint = 'Empty the cells that are no dates, or name the column of dates: `with time = "COLUMN"`.'
            self._report(warning("dates-as-text", message, hint, subject.span))

    def _as_texts_or_dates(self, as_texts: Truth, as_dates: Truth, column: plan.Value, text_fix: str | None) -> Truth:
        """Chooses between the two answers for a column of dates. If it is text that counts, says where that matters."""
        if not text_fix:
            return as_dates
        self.count_misread(column, int(np.count_nonzero(as_texts != as_dates)), text_fix)
        return as_texts

    def count_misread(self, column: plan.Value, count: int, text_fix: str) -> None:
        """Warns if comparing dates as text gives some rows the other answer."""
        if count:
            message = (
                f"`{column.text}` is compared as text, letter by letter. Compared as dates, each standing for "
                f"its whole period, {counted(count, self._noun)} would get the other answer."
            )
            self._report(warning("dates-as-text", message, text_fix, column.span))

    def _code_of(self, text: str, column: TextColumn, subject: plan.Value, at: plan.Value) -> int:
        """The code of a text in a column, or -1. A text that no row has is most likely a slip, and is reported."""
        if isinstance(column.texts, Labels):
            return node_index(column.texts, text, at.span)
        code = find_text(column.texts, text)
        if code is None and not isinstance(subject, plan.Constant):
            match = nearest_text(column.texts, text)
            values = listed([f"`{column.texts[i]}`" for i in range(min(8, len(column.texts)))], total=len(column.texts))
            hint = f"Did you mean `{match}`?" if match else f"Its values are {values}."
            message = f"No {self._noun} has `{text}` as its `{subject.text}`."
            self._report(warning("unmatched-text", message, hint, at.span))
        return -1 if code is None else code


def _against_number(relation: str, cells: Cells, number: float) -> Truth:
    if np.any(cells.error):
        return _compared_numbers(relation, cells, Cells(np.full(len(cells.values), number)))
    return truth_of(RELATIONS[relation](cells.values, number), np.isnan(cells.values))


def _compared_numbers(relation: str, left: Cells, right: Cells) -> Truth:
    """Compares to the accuracy that the two sides have."""
    if np.any(left.error) or np.any(right.error):
        return from_numbers(calculate(relation, [left, right]).values)
    return truth_of(RELATIONS[relation](left.values, right.values), np.isnan(left.values) | np.isnan(right.values))


def _total(cells: Cells) -> Cells:
    """The sum over all rows that have a value, in every row."""
    present = cells.values[~np.isnan(cells.values)]
    with np.errstate(all="ignore"):
        total, size = present.sum(), np.abs(present).sum()
    if not len(present) or not np.isfinite(size):
        return Cells(np.full(len(cells.values), np.nan))
    return Cells(np.full(len(cells.values), total), float(np.nanmax(cells.error) + SUMMING_ERROR * size))


def _with_durations(operator: str, operands: Sequence[Vector]) -> Vector:
    """Arithmetic in which an endless duration stays endless, where an infinite score would count as missing."""
    with np.errstate(all="ignore"):
        if operator in _ON_DURATIONS:
            return _ON_DURATIONS[operator](*operands)
        summarise = _SUMMARIES_OF_DURATIONS[operator]
        if len(operands) > 1:
            return summarise(operands, axis=0)
        present = operands[0][~np.isnan(operands[0])]
        return np.full(len(operands[0]), summarise(present) if len(present) else np.nan)
