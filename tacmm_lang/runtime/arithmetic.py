"""Operators and functions on cells. Each carries its operands' errors along, so ties stay ties."""

import operator
from collections.abc import Callable, Sequence

import numpy as np

from tacmm_lang.runtime.cells import Cells
from tacmm_lang.solver import LEAST_SCORE, Vector

_ROUNDING = 2 * float(np.finfo(np.float64).eps)
_WIDEST_EQUALITY = 1e-9


def _geometric_mean(rows: Vector) -> Vector:
    return np.asarray(np.exp(np.mean(np.log(rows), axis=0)))


def _mean(rows: Vector) -> Vector:
    # Dividing first keeps the sum of huge values finite.
    return np.asarray(np.sum(rows / len(rows), axis=0))


def _scaled(values: Vector) -> Vector:
    return np.asarray(values / np.fmax.reduce(values, initial=0))


def _normalized(values: Vector) -> Vector:
    modest = values / np.fmax.reduce(np.abs(values), initial=0)
    return np.asarray(modest / np.nansum(modest))


def _kept_from_zero(function: Callable[[Vector, Vector], Vector]) -> Callable[[Vector, Vector], Vector]:
    """`function`, but giving the least score where its result is 0 only because no double is small enough."""

    def kept(left: Vector, right: Vector) -> Vector:
        result = function(left, right)
        return np.where((result == 0) & (left != 0) & (right != 0), np.copysign(LEAST_SCORE, result), result)

    return kept


_NODE_BY_NODE: dict[str, Callable[..., Vector]] = {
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
_SUMMARIES: dict[str, Callable[[Vector], Vector]] = {
    "min": np.minimum.reduce,
    "max": np.maximum.reduce,
    "mean": _mean,
    "geomean": _geometric_mean,
}
_RESCALINGS = {"scale": _scaled, "normalize": _normalized}
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def calculate(name: str, operands: Sequence[Cells]) -> Cells:
    """Apply the operator or function `name`. A result that is undefined or infinite is missing."""
    with np.errstate(all="ignore"):
        if name in _NODE_BY_NODE:
            return _with_error(_NODE_BY_NODE[name], operands)
        if name in _SUMMARIES:
            return _summary(_SUMMARIES[name], operands)
        if name in _RESCALINGS:
            return _rescaled(_RESCALINGS[name], operands[0])
        if name in _COMPARISONS:
            return _compared(name, *operands)
        assert name == "position", name
        return Cells(operands[0].positions())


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


def _summary(summarise: Callable[[Vector], Vector], operands: Sequence[Cells]) -> Cells:
    """Summarise one operand over all nodes, or several operands node by node."""

    def over_all_nodes(values: Vector) -> Vector:
        present = values[~np.isnan(values)]
        return np.full(len(values), summarise(present) if len(present) else np.nan)

    if len(operands) == 1:
        values = _defined(over_all_nodes(operands[0].values))
        return Cells(values, np.fmax.reduce(np.atleast_1d(operands[0].error), initial=0) + _ROUNDING * np.abs(values))
    return _with_error(lambda *rows: summarise(np.array(rows)), operands)


def _rescaled(rescale: Callable[[Vector], Vector], operand: Cells) -> Cells:
    values = _defined(rescale(operand.values))
    factor = np.fmax.reduce(np.abs(values), initial=0) / np.fmax.reduce(np.abs(operand.values), initial=0)
    return Cells(values, np.nan_to_num(operand.error * factor, posinf=0) + _ROUNDING * np.abs(values))


def _compared(name: str, left: Cells, right: Cells) -> Cells:
    """Compare two operands, taking as equal those that differ by no more than their errors."""
    size = np.maximum(np.abs(left.values), np.abs(right.values))
    slack = np.minimum(left.error + right.error, _WIDEST_EQUALITY * size)
    difference = left.values - right.values
    settled = np.where(np.abs(difference) <= slack, 0, difference)
    return Cells(np.where(np.isnan(difference), np.nan, _COMPARISONS[name](settled, 0)))
