"""Works out an expression over nodes or over edges, given the values of its names."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, warning
from tacmm_lang.network import Labels
from tacmm_lang.network.columns import united
from tacmm_lang.network.texts import Texts
from tacmm_lang.runtime.arithmetic import calculate
from tacmm_lang.runtime.cells import Cells, find_text, nearest_text, node_index
from tacmm_lang.runtime.results import TextColumn
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.expressions import COMPARISONS, ORDERINGS
from tacmm_lang.wording import counted, listed


class Calculator:
    def __init__(
        self, size: int, noun: str, look_up: Callable[[plan.Value], Cells], report: Callable[[Diagnostic], None]
    ) -> None:
        self._size = size
        self._noun = noun
        self._look_up = look_up
        self._report = report
        self._scores: dict[tuple[str, str], Cells] = {}

    def cells(self, value: plan.Value) -> Cells:
        match value:
            case plan.Constant(value=str() as text):
                return Cells(None, texts=TextColumn(np.zeros(self._size, dtype=np.int8), [text]))
            case plan.Constant(value=number):
                return Cells(np.full(self._size, float(number)))
            case plan.Score():
                if (value.text, value.key) not in self._scores:
                    self._scores[value.text, value.key] = self.cells(value.definition)
                return self._scores[value.text, value.key]
            case plan.Operation(operator=name, operands=(left, right)) if name in COMPARISONS:
                return self._comparison(name, left, right)
            case plan.Operation():
                return calculate(value.operator, list(map(self.numbers, value.operands)))
            case plan.OneOf():
                tests = (self._comparison("==", value.subject, member) for member in value.members)
                return reduce(lambda *both: calculate("or", both), tests, Cells(np.zeros(self._size)))
        return self._look_up(value)

    def numbers(self, value: plan.Value) -> Cells:
        cells = self.cells(value)
        if cells.numbers is None:
            assert cells.texts
            example = next((text for text in cells.texts.texts if not text.lstrip("-")[:1].isdigit()), None)
            example = example or next(iter(cells.texts.texts), "")
            hint = f"Its column holds `{example}`. Mend or empty such cells, or compare it with a text in quotes."
            raise TacmmError(error("wrong-type", f"`{value.text}` is text, not a number.", hint, value.span))
        return cells

    def holds(self, condition: plan.Value) -> NDArray[np.bool_]:
        values = self.numbers(condition).values
        self.count_missing(condition, np.isnan(values), "Those are left out.")
        return np.asarray(values == 1)

    def count_missing(self, value: plan.Value, missing: NDArray[np.bool_], consequence: str) -> None:
        if count := int(missing.sum()):
            message = f"`{value.text}` is missing for {counted(count, self._noun)}. {consequence}"
            hint = "A value is missing where an attribute is empty, or where a formula has none, as with 0 / 0."
            self._report(warning("missing-values", message, hint, value.span))

    def _comparison(self, name: str, left: plan.Value, right: plan.Value) -> Cells:
        if isinstance(left, plan.Constant) and name not in ORDERINGS:
            left, right = right, left
        first, second = self.cells(left), self.cells(right)
        text = right.value if isinstance(right, plan.Constant) else None
        if isinstance(text, str) and first.texts and name not in ORDERINGS and first.numbers is None:
            return calculate(name, self._codes_against(first.texts, left, text, right))
        if (first.numbers is None or second.numbers is None) and first.texts and second.texts:
            return calculate(name, _in_one_order(first.texts, second.texts))
        return calculate(name, [self.numbers(left), self.numbers(right)])

    def _codes_against(self, column: TextColumn, subject: plan.Value, text: str, at: plan.Value) -> list[Cells]:
        code = (
            node_index(column.texts, text, at.span)
            if isinstance(column.texts, Labels)
            else find_text(column.texts, text)
        )
        if code is None and not isinstance(subject, plan.Constant):
            match = nearest_text(column.texts, text)
            values = listed([f"`{column.texts[i]}`" for i in range(min(8, len(column.texts)))], total=len(column.texts))
            hint = f"Did you mean `{match}`?" if match else f"Its values are {values}."
            self._report(
                warning("unmatched-text", f"No {self._noun} has `{text}` as its `{subject.text}`.", hint, at.span)
            )
        return [_ordinals(column, column.codes), Cells(np.full(self._size, -1.0 if code is None else code))]


def _ordinals(column: TextColumn, ordinals: NDArray[np.integer]) -> Cells:
    return Cells(np.where(column.codes < 0, np.nan, ordinals))


def _in_one_order(*columns: TextColumn) -> Sequence[Cells]:
    """Numbers that compare as the texts do."""
    if all(isinstance(column.texts, Labels) for column in columns):
        return [_ordinals(column, column.codes) for column in columns]
    lists = [each.texts.texts if isinstance(each.texts, Labels) else each.texts for each in columns]
    _, places = united([each if isinstance(each, Texts) else Texts.of(each) for each in lists])
    return [_ordinals(each, np.append(to, -1)[each.codes]) for each, to in zip(columns, places, strict=True)]
