"""The parts of a condition on edges that depend on one end alone. The client works them out, as it has the nodes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.network import Records
from tacmm_lang.network.texts import Texts
from tacmm_lang.network.times import Times
from tacmm_lang.runtime.calculator import NodeView
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.date_tests import DateCells
from tacmm_lang.runtime.edges import Data, values_of_ends
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.runtime.text_tests import as_texts
from tacmm_lang.semantics import plan


class EndValue(NamedTuple):
    """One such part: the end that it concerns, and its value for each of some nodes."""

    end: str
    cells: Cells
    dates: DateCells | None


EndValues = Mapping[str, EndValue]
"""By the key of each part."""


def end_values(data: Data, condition: plan.Value, report: Callable[[Diagnostic], None]) -> EndValues:
    """Works out those parts of a condition for all nodes."""
    nodes = NodeView(data.nodes, report)
    lacking = [(each.end, each) for ends in values_of_ends(condition).values() for each in ends]
    parts = [*_end_parts(condition), *lacking]
    return {part.key: EndValue(end, nodes.cells(part), nodes.dates(part)) for end, part in parts}


def of_stripe(values: EndValues, nodes: slice) -> EndValues:
    """The values of some of the nodes, without the texts of the others."""
    return {
        key: EndValue(end, _compact(cells.rows(nodes)), dates and replace(dates, times=dates.times.rows(nodes)))
        for key, (end, cells, dates) in values.items()
    }


def at_ends(first: EndValues, second: EndValues, rows: Records) -> EndValues:
    """The value of each part for each row of the block between two stripes."""
    found = {}
    for key, (end, cells, dates) in first.items():
        nodes, later = rows.ends(end), second[key]
        if dates and later.dates:
            dates = replace(dates, times=Times.joined([dates.times, later.dates.times]).rows(nodes))
        found[key] = EndValue(end, _joined(cells, later.cells).rows(nodes), dates)
    return found


def _end_parts(value: plan.Value) -> Iterator[tuple[str, plan.Value]]:
    """The largest conditions about one end, and any other values of an end, each with that end."""
    is_formula = isinstance(value, plan.Operation | plan.OneOf)
    leaves = [
        each for each in plan.row_parts(value) if not isinstance(each, plan.Operation | plan.OneOf | plan.Constant)
    ]
    ends = {
        each.end if isinstance(each, plan.AtEnd) else each.of if isinstance(each, plan.Label) else "" for each in leaves
    }
    if len(ends) == 1 and all(ends) and (value.kind == "condition" or not is_formula):
        yield ends.pop(), value
    elif is_formula:
        for part in value.parts:
            assert isinstance(part, plan.Value)
            yield from _end_parts(part)


def _compact(cells: Cells) -> Cells:
    if cells.texts is None:
        return cells
    codes, texts = cells.texts.codes, cells.texts.texts
    used = np.unique(codes[codes >= 0])
    column = TextColumn(np.where(codes >= 0, np.searchsorted(used, codes), -1), as_texts(texts).subset(used))
    return Cells(cells.numbers, cells.error, column)


def _joined(first: Cells, second: Cells) -> Cells:
    numbers = None if first.numbers is None else np.concatenate([first.values, second.values])
    error = np.concatenate([first.error, second.error]) if isinstance(first.error, np.ndarray) else first.error
    if first.texts is None or second.texts is None:
        return Cells(numbers, error)
    assert isinstance(first.texts.texts, Texts) and isinstance(second.texts.texts, Texts)
    later = np.where(second.texts.codes >= 0, second.texts.codes + len(first.texts.texts), -1)
    texts = Texts.joined([first.texts.texts, second.texts.texts])
    return Cells(numbers, error, TextColumn(np.concatenate([first.texts.codes, later]), texts))
