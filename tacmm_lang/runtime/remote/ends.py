"""The parts of a condition on edges that depend on one end alone. The client works them out, as it has the nodes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.network import EdgeRows, Labels
from tacmm_lang.network.texts import Integers, Texts
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.results import TextColumn
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.remote import row_parts


@dataclass(frozen=True)
class EndValues:
    """By the key of each such part: the end that it concerns, and its value for each of some nodes."""

    parts: Mapping[str, tuple[str, Cells]]

    def of(self, nodes: slice) -> "EndValues":
        """The values of some of the nodes, without the texts of the others."""
        return EndValues({key: (end, _compact(_taken(cells, nodes))) for key, (end, cells) in self.parts.items()})


def end_values(evaluator: Evaluator, condition: plan.Value, report: Callable[[Diagnostic], None]) -> EndValues:
    """Works out those parts of a condition for all nodes."""
    labels = evaluator.labels

    def look_up(value: plan.Value) -> Cells:
        if isinstance(value, plan.AtEnd):
            return evaluator.nodes.cells(value.value)
        return Cells(None, texts=TextColumn(np.arange(len(labels)), labels))

    calculator = Calculator(len(labels), "edge", look_up, report)
    return EndValues({part.key: (end, calculator.cells(part)) for end, part in _end_parts(condition)})


def at_ends(stripes: Sequence[EndValues], rows: EdgeRows) -> dict[str, Cells]:
    """The value of each part for each row of the block between two stripes."""
    return {
        key: _taken(
            _joined([each.parts[key][1] for each in stripes]), rows.sources if end == "source" else rows.targets
        )
        for key, (end, _) in stripes[0].parts.items()
    }


def _end_parts(value: plan.Value) -> Iterator[tuple[str, plan.Value]]:
    """The largest conditions about one end, and any other values of an end, each with that end."""
    is_formula = isinstance(value, plan.Operation | plan.OneOf)
    leaves = [each for each in row_parts(value) if not isinstance(each, plan.Operation | plan.OneOf | plan.Constant)]
    ends = {
        each.end if isinstance(each, plan.AtEnd) else each.of if isinstance(each, plan.Label) else "" for each in leaves
    }
    if len(ends) == 1 and all(ends) and (value.kind == "condition" or not is_formula):
        yield ends.pop(), value
    elif is_formula:
        for part in value.parts:
            assert isinstance(part, plan.Value)
            yield from _end_parts(part)


def _taken(cells: Cells, nodes: Integers | slice) -> Cells:
    return Cells(
        None if cells.numbers is None else cells.numbers[nodes],
        cells.error[nodes] if isinstance(cells.error, np.ndarray) else cells.error,
        cells.texts and TextColumn(cells.texts.codes[nodes], cells.texts.texts),
    )


def _compact(cells: Cells) -> Cells:
    if cells.texts is None:
        return cells
    codes, texts = cells.texts.codes, cells.texts.texts
    used = np.unique(codes[codes >= 0])
    every = texts.texts if isinstance(texts, Labels) else texts if isinstance(texts, Texts) else Texts.of(texts)
    column = TextColumn(np.where(codes >= 0, np.searchsorted(used, codes), -1), every.subset(used))
    return Cells(cells.numbers, cells.error, column)


def _joined(parts: Sequence[Cells]) -> Cells:
    first, second = parts
    numbers = None if first.numbers is None else np.concatenate([first.values, second.values])
    error = np.concatenate([first.error, second.error]) if isinstance(first.error, np.ndarray) else first.error
    if first.texts is None or second.texts is None:
        return Cells(numbers, error)
    assert isinstance(first.texts.texts, Texts) and isinstance(second.texts.texts, Texts)
    later = np.where(second.texts.codes >= 0, second.texts.codes + len(first.texts.texts), -1)
    texts = Texts.joined([first.texts.texts, second.texts.texts])
    return Cells(numbers, error, TextColumn(np.concatenate([first.texts.codes, later]), texts))
