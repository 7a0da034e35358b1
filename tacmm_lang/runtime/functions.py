"""The code of the functions that `semantics.builtins` declares. Each is given a calculator and the plan of its call."""

import numpy as np

from tacmm_lang.diagnostics import TacmmError, error, warning
from tacmm_lang.runtime import summaries, text_tests
from tacmm_lang.runtime.arithmetic import calculate, on_durations, rescaled, to_microseconds
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.date_tests import are_whole_days, date_part
from tacmm_lang.runtime.edges import RowCalculator
from tacmm_lang.runtime.mail_texts import Rewriting, domains, rewritten, threads
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.runtime.truth import TRUE, Truth, truth_of
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.comparisons import text_of

# Numbers


def row_by_row(rows: Calculator, call: plan.Operation) -> Cells:
    operands = list(map(rows.numbers, call.operands))
    return on_durations(call, operands) if call.kind == "duration" else calculate(call.operator, operands)


def summary(rows: Calculator, call: plan.Operation) -> Cells:
    operands, endless = list(map(rows.numbers, call.operands)), call.kind == "duration"
    if len(operands) == 1:
        found = summaries.over_all_rows(call.operator, operands[0], endless=endless)
    else:
        found = summaries.across(call.operator, operands, endless=endless)
    return Cells(to_microseconds(found.values)) if endless else found


def count(rows: Calculator, _call: plan.Operation) -> Cells:
    return Cells(np.full(rows.size, float(rows.size)))


def scaled(rows: Calculator, call: plan.Operation) -> Cells:
    return rescaled(lambda values: values / np.fmax.reduce(values, initial=0), rows.numbers(call.operands[0]))


def normalized(rows: Calculator, call: plan.Operation) -> Cells:
    def to_sum_one(values: np.ndarray) -> np.ndarray:
        modest = values / np.fmax.reduce(np.abs(values), initial=0)
        return np.asarray(modest / np.nansum(modest))

    return rescaled(to_sum_one, rows.numbers(call.operands[0]))


def position(rows: Calculator, call: plan.Operation) -> Cells:
    return Cells(rows.numbers(call.operands[0]).positions())


def missing(rows: Calculator, call: plan.Operation) -> Truth:
    return truth_of(rows.cells(call.operands[0]).missing)


def part_of_date(rows: Calculator, call: plan.Operation) -> Cells:
    times = rows.times(call.operands[0])
    if call.operator == "hour" and are_whole_days(times):
        message = f"`{call.operands[0].text}` has days but no time of day, so `{call.text}` is always 0."
        hint = 'If another column holds the time of day, join the two: `with time = {"Date", "Time"}`.'
        rows.report(warning("days-only", message, hint, call.span))
    return Cells(date_part(call.operator, times))


# Texts


def contains(rows: Calculator, call: plan.Operation) -> Truth:
    subject, part = call.operands[0], text_of(call.operands[1]) or ""
    found = text_tests.containing(_texts(rows, subject), part)
    if isinstance(subject, plan.Label) and (ids := rows.ids(subject)):
        differs = text_tests.containing(ids, part) != found
        # To find a name in the labels alone is what one would wish.
        if (differs if "@" in part else differs & (found != TRUE)).any():
            message = f"`{call.text}` looks in the names that `label` or `merge` gave, and the ids give another answer."
            hint = f"For the ids, write `contains(id({subject.text}), {call.operands[1].text})`."
            rows.report(warning("labels-hide-ids", message, hint, call.span))
    return found


def id_of(rows: Calculator, call: plan.Operation) -> Cells:
    (end,) = call.operands
    assert isinstance(end, plan.Label)
    ids = rows.ids(end)
    return Cells(None, texts=ids) if ids else rows.cells(end)


def domain(rows: Calculator, call: plan.Operation) -> Cells:
    return _rewritten(_texts(rows, call.operands[0]), domains)


def thread(rows: Calculator, call: plan.Operation) -> Cells:
    return _rewritten(_texts(rows, call.operands[0]), threads)


def _texts(rows: Calculator, value: plan.Value) -> TextColumn:
    if column := rows.cells(value).texts:
        return column
    hint = 'This takes a column or a label: `contains(subject, "merger")`.'
    raise TacmmError(error("wrong-type", f"`{value.text}` is not text.", hint, value.span))


def _rewritten(column: TextColumn, rewrite: Rewriting) -> Cells:
    return Cells(None, texts=TextColumn(*rewritten(column.codes, text_tests.as_texts(column.texts), rewrite)))


# Records


def recipients(edges: RowCalculator, _call: plan.EdgeFunction) -> Cells:
    counts = edges.rows.recipients
    return Cells(np.ones(edges.size) if counts is None else counts.astype(np.float64))
