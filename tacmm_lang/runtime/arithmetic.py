"""Operators on cells. Each carries its operands' errors along, so ties stay ties."""

from collections.abc import Callable, Sequence

import numpy as np

from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.truth import RELATIONS
from tacmm_lang.semantics import plan
from tacmm_lang.solver import LEAST_SCORE, Vector

_ROUNDING = 2 * float(np.finfo(np.float64).eps)
_WIDEST_EQUALITY = 1e-9


def _kept_from_zero(function: Callable[[Vector, Vector], Vector]) -> Callable[[Vector, Vector], Vector]:
    """`function`, but giving the least score where its result is 0 only because no double is small enough."""

    def kept(left: Vector, right: Vector) -> Vector:
        result = function(left, right)
        return np.where((result == 0) & (left != 0) & (right != 0), np.copysign(LEAST_SCORE, result), result)

    return kept


_ROW_BY_ROW: dict[str, Callable[..., Vector]] = {
    "+": np.add,
    "-": np.subtract,
    "*": _kept_from_zero(np.multiply),
    "/": _kept_from_zero(np.divide),
    "^": _kept_from_zero(np.power),
    "negate": np.negative,
    "sqrt": np.sqrt,
    "log": np.log,
    "abs": np.abs,
}
_ON_DURATIONS: dict[str, Callable[..., Vector]] = {**_ROW_BY_ROW, "*": np.multiply, "/": np.divide}


def calculate(name: str, operands: Sequence[Cells]) -> Cells:
    """Applies an operator, or a function of one row. A result that is undefined or infinite is missing."""
    with np.errstate(all="ignore"):
        return _compared(name, *operands) if name in RELATIONS else _with_error(_ROW_BY_ROW[name], operands)


def on_durations(operation: plan.Operation, operands: Sequence[Cells]) -> Cells:
    """Arithmetic in which an endless duration stays endless, where an infinite score would count as missing."""
    with np.errstate(all="ignore"):
        values = _ON_DURATIONS[operation.operator](*(each.values for each in operands))
    return Cells(to_microseconds(values) if operation.kind == "duration" else values)


def to_microseconds(seconds: Vector) -> Vector:
    """Rounds durations, which makes `1.1 * 1 hour` exactly 66 minutes."""
    with np.errstate(over="ignore"):
        return np.round(seconds, 6)


def _defined(values: Vector, *operands: Vector) -> Vector:
    """`values`, but missing where they are not finite or an operand is missing."""
    undefined = ~np.isfinite(values)
    for operand in operands:
        undefined |= np.isnan(operand)
    # Adding 0 turns -0 into 0.
    return np.where(undefined, np.nan, values) + 0.0


def _with_error(function: Callable[..., Vector], operands: Sequence[Cells]) -> Cells:
    """Apply `function`, and see how far the result moves when each operand is moved by its error."""
    arguments = [operand.values for operand in operands]
    values = _defined(function(*arguments), *arguments)
    error = _ROUNDING * np.abs(values)
    for index, operand in enumerate(operands):
        if np.any(operand.error):
            nudged = [*arguments[:index], operand.values + operand.error, *arguments[index + 1 :]]
            error += np.nan_to_num(np.abs(function(*nudged) - values), posinf=0)
    return Cells(values, error)


def rescaled(rescale: Callable[[Vector], Vector], operand: Cells) -> Cells:
    """Multiplies all values by one factor, and their errors with them."""
    with np.errstate(all="ignore"):
        values = _defined(rescale(operand.values))
        factor = np.fmax.reduce(np.abs(values), initial=0) / np.fmax.reduce(np.abs(operand.values), initial=0)
        return Cells(values, np.nan_to_num(operand.error * factor, posinf=0) + _ROUNDING * np.abs(values))


def _compared(name: str, left: Cells, right: Cells) -> Cells:
    """Compare two operands, taking as equal those that differ by no more than their errors."""
    size = np.maximum(np.abs(left.values), np.abs(right.values))
    slack = np.minimum(left.error + right.error, _WIDEST_EQUALITY * size)
    difference = left.values - right.values
    settled = np.where(np.abs(difference) <= slack, 0, difference)
    return Cells(np.where(np.isnan(difference), np.nan, RELATIONS[name](settled, 0)))
