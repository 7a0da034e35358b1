"""Reads weights, and refuses those that are empty, infinite, negative or no number."""

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, warning
from tacmm_lang.network.columns import Column
from tacmm_lang.network.merging import Weights
from tacmm_lang.network.texts import Mask
from tacmm_lang.readers.listing import Place
from tacmm_lang.readers.numbers import decimal_mark, numbers_of, two_readings
from tacmm_lang.readers.reading import Reading
from tacmm_lang.readers.tables.records import MOST_REPORTED, too_many


def checked_weights(reading: Reading, cells: Column | Weights, place: Place, usual_decimal: str) -> Weights:
    """Returns weights that are finite and not negative. A row that is to give no edge has 0."""
    rule = reading.options.get("negative", "error")
    weights = _parsed(reading, cells, place, usual_decimal) if isinstance(cells, Column) else cells
    if rule == "only":
        reading.findings["negative weights"] = (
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
        reading.findings["negative weights"] = f"{counted(int(count), 'row')}: {rule}"
        return np.abs(weights) if rule == "abs" else np.maximum(weights, 0)
    return weights


def _parsed(reading: Reading, cells: Column, place: Place, usual: str) -> Weights:
    """Reads the cells as numbers. One that is too large or too small to be held becomes infinite."""
    is_used = not reading.options.get("unweighted")
    mark = reading.options.get("decimal") or decimal_mark(cells.texts, usual)
    if mark is None and is_used:
        row = _first(cells, two_readings(cells.texts, ","))
        whole, fraction = cells[row].split(",")
        message = f"The weight `{cells[row]}` could be {whole}.{fraction} or {whole}{fraction}."
        hint = 'Say what the decimal mark is: `with decimal = ","` or `with decimal = "."`.'
        raise TacmmError(error("ambiguous-number", message, hint, place(row)))
    if is_used and mark == "." and usual == "," and "decimal" not in reading.options:
        _doubt_points(reading, cells, place)
    if mark == ",":
        reading.findings["decimal mark"] = "comma"
    values = numbers_of(cells.texts, mark or ".")
    zeros = np.flatnonzero(values == 0)
    values[zeros[cells.texts.subset(zeros).matching(r"[^eE]*[1-9].*")]] = np.inf
    return values[cells.codes]


def _doubt_points(reading: Reading, cells: Column, place: Place) -> None:
    doubtful = two_readings(cells.texts, ".")
    if doubtful.any() and np.array_equal(doubtful, cells.texts.matching(r".*\..*")):
        row = _first(cells, doubtful)
        message = f"The point in the weight `{cells[row]}` was read as a decimal mark, though it may group thousands."
        hint = 'Say what the decimal mark is: `with decimal = ","` or `with decimal = "."`.'
        reading.diagnostics.append(warning("ambiguous-number", message, hint, place(row)))


def _first(cells: Column, texts: Mask) -> int:
    return int(texts[cells.codes].argmax())


def _fault(cell: str, weight: float, place: Place, row: int) -> Diagnostic:
    ignore = "`with unweighted` ignores the weights."
    if not cell:
        return error("empty-weight", "The weight is empty.", f"Fill it in; 0 means no edge. {ignore}", place(row))
    if np.isinf(weight) or cell.lower().lstrip("+-") in ("inf", "infinity", "∞"):
        message = f"The weight `{cell}` is infinite, or outside the range from 1e-308 to 1e308."
        return error("infinite-weight", message, f"Write a finite number. {ignore}", place(row))
    if weight < 0:
        hint = "Leave such rows out with `with negative = drop`, ignore the sign with `with negative = abs`, "
        hint += "or keep just those rows with `with negative = only`."
        return error("negative-weight", f"The weight `{cell}` is negative.", hint, place(row))
    hint = f'Mend the cell, or name another column: `with weight = "COLUMN"`. {ignore}'
    if not cell.strip("-+0123456789.,"):
        hint = 'Use one decimal mark in the whole column, and name it if need be: `with decimal = ","`.'
    return error("bad-weight", f"The weight `{cell}` is not a number.", hint, place(row))
