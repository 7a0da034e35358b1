"""Reads weights, and refuses those that are empty, infinite, negative or no number."""

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, Fix, TacmmError, error, warning
from tacmm_lang.network.columns import Column
from tacmm_lang.network.merging import Weights
from tacmm_lang.network.texts import Mask
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import Place
from tacmm_lang.readers.tables.numbers import Amounts, numbers_of, two_readings, without_currencies
from tacmm_lang.readers.tables.rows import MOST_REPORTED, too_many
from tacmm_lang.values.numbers import clashing_currencies, seconds_of

_POINT, _COMMA, _UNWEIGHTED = Fix.of(decimal="."), Fix.of(decimal=","), Fix.of(unweighted=True)
_NAME_THE_MARK = f"Say what the decimal mark is: {_COMMA} or {_POINT}."


def checked_weights(reading: Reading, cells: Column | Weights, place: Place, usual_decimal: str) -> Weights:
    """Returns weights that are finite and not negative. A row that is to give no edge has 0."""
    rule = reading.options.get("negative", "error")
    weights = _parsed(reading, cells, place, usual_decimal) if isinstance(cells, Column) else cells
    if rule == "only":
        reading.detected["negative weights"] = (
            f"{counted(int(np.count_nonzero(weights < 0)), 'row')}: only those are kept"
        )
        weights, rule = np.where(np.isfinite(weights), np.maximum(-weights, 0), weights), "error"
    if reading.options.get("unweighted"):
        return np.where((weights == 0) | ((weights < 0) & (rule == "drop")), 0.0, 1.0)
    is_negative = weights < 0
    if len(faulty := np.flatnonzero(~np.isfinite(weights) | (is_negative & (rule == "error")))):
        faults = [_fault(str(cells[row]), weights[row], place, row) for row in faulty[:MOST_REPORTED].tolist()]
        raise TacmmError(*faults, *too_many(len(faulty), reading.whole_file))
    if count := np.count_nonzero(is_negative):
        reading.detected["negative weights"] = f"{counted(int(count), 'row')}: {rule}"
        return np.abs(weights) if rule == "abs" else np.maximum(weights, 0)
    return weights


def _parsed(reading: Reading, cells: Column, place: Place, usual: str) -> Weights:
    """Reads the cells as numbers, amounts or seconds. One too large or too small to be held becomes infinite."""
    is_used = not reading.options.get("unweighted")
    amounts = without_currencies(cells.texts)
    texts = amounts.numbers
    if is_used:
        _require_one_currency(reading, cells, amounts, place)
    mark = reading.options.get("decimal") or amounts.decimal_mark(usual)
    if mark is None and is_used:
        row = _first(cells, two_readings(texts, ",") | two_readings(texts, "."))
        whole, fraction = texts[int(cells.codes[row])].replace(".", ",").split(",")
        message = f"The weight `{cells[row]}` could be {whole}.{fraction} or {whole}{fraction}."
        raise TacmmError(error("ambiguous-number", message, _NAME_THE_MARK, place(row)).offering(_COMMA, _POINT))
    if is_used and mark == "." and usual == "," and "decimal" not in reading.options:
        _doubt_points(reading, Column(cells.codes, texts), place)
    if mark == ",":
        reading.detected["decimal mark"] = "comma"
    values = numbers_of(texts, mark or ".")
    zeros = np.flatnonzero(values == 0)
    values[zeros[texts.subset(zeros).matching(r"[^eE]*[1-9].*")]] = np.inf
    if texts.has(b":"):
        others = np.flatnonzero(np.isnan(values))
        values[others] = np.array([seconds_of(text) for text in texts.take(others)], dtype=np.float64)
        reading.detected["weights"] = "lengths of time, in seconds"
    return values[cells.codes]


def _require_one_currency(reading: Reading, cells: Column, amounts: Amounts, place: Place) -> None:
    if clash := clashing_currencies(amounts.currencies):
        row = max(int((cells.codes == amounts.currencies[each]).argmax()) for each in clash)
        message = f"The weights are in two currencies, `{clash[0]}` and `{clash[1]}`, which cannot be added."
        hint = f"Convert them to one, or count the payments: {_UNWEIGHTED}."
        raise TacmmError(error("two-currencies", message, hint, place(row)).offering(_UNWEIGHTED))
    if amounts.currencies:
        reading.detected["weights"] = f"amounts in {next(iter(amounts.currencies))}"


def _doubt_points(reading: Reading, cells: Column, place: Place) -> None:
    doubtful = two_readings(cells.texts, ".")
    if doubtful.any() and np.array_equal(doubtful, cells.texts.matching(r".*\..*")):
        row = _first(cells, doubtful)
        message = f"The point in the weight `{cells[row]}` was read as a decimal mark, though it may group thousands."
        doubt = warning("ambiguous-number", message, _NAME_THE_MARK, place(row))
        reading.diagnostics.append(doubt.offering(_COMMA, _POINT))


def _first(cells: Column, texts: Mask) -> int:
    return int(texts[cells.codes].argmax())


def _fault(cell: str, weight: float, place: Place, row: int) -> Diagnostic:
    ignore = f"{_UNWEIGHTED} ignores the weights."
    if not cell:
        hint = f"Fill it in; 0 means no edge. {ignore}"
        return error("empty-weight", "The weight is empty.", hint, place(row)).offering(_UNWEIGHTED)
    if np.isinf(weight) or cell.lower().lstrip("+-") in ("inf", "infinity", "∞"):
        message = f"The weight `{cell}` is infinite, or outside the range from 1e-308 to 1e308."
        return error("infinite-weight", message, f"Write a finite number. {ignore}", place(row)).offering(_UNWEIGHTED)
    if weight < 0:
        drop, by_size, only = (Fix.of(negative=rule) for rule in ("drop", "abs", "only"))
        hint = f"Leave such rows out with {drop}, ignore the sign with {by_size}, or keep just those rows with {only}."
        fault = error("negative-weight", f"The weight `{cell}` is negative.", hint, place(row))
        return fault.offering(drop, by_size, only)
    hint, fix = f'Mend the cell, or name another column: `with weight = "COLUMN"`. {ignore}', _UNWEIGHTED
    if not cell.strip("-+0123456789.,"):
        hint, fix = f"Use one decimal mark in the whole column, and name it if need be: {_COMMA}.", _COMMA
    elif cell.count(":") == 1 and cell.replace(":", "").isdigit():
        hint = f"It could be hours or minutes. Write a length of time in three parts, like `00:01:40`. {ignore}"
    return error("bad-weight", f"The weight `{cell}` is not a number.", hint, place(row)).offering(fix)
