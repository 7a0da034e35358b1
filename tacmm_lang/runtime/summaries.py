"""Sums up values: over all rows, over each group of rows, or across several values of one row."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tacmm_lang.network.texts import Integers
from tacmm_lang.network.times import NO_TIME, Times
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.solver import Vector

_ROUNDING = 4 * float(np.finfo(np.float64).eps)
_ROWS_AT_ONCE = 1 << 16
_BITS_SUMMED = 78
"""A total takes in so many bits below the leading bit of its largest value."""


def summarised(name: str, cells: Cells, groups: Integers, count: int, *, endless: bool = False) -> Cells:
    """The `sum`, `mean`, `geomean`, `min` or `max` of each of `count` groups. `groups` has the group of each row.

    Missing values are skipped, and the order of the rows changes no bit. An infinite result is missing, unless the
    values are durations, which may be `endless`.
    """
    values, errors = cells.values, cells.error
    if (is_missing := np.isnan(values)).any():
        values, groups = values[~is_missing], groups[~is_missing]
        errors = errors[~is_missing] if isinstance(errors, np.ndarray) else errors
    sizes = np.bincount(groups, minlength=count)
    with np.errstate(all="ignore"):
        if name in ("min", "max"):
            result = _extremes(name, values, groups, count)
            error = errors
            if isinstance(errors, np.ndarray):
                low, high = (_extremes(name, values + side * errors, groups, count) for side in (-1, 1))
                error = np.fmax(result - low, high - result) + _ROUNDING * np.abs(result)
        elif name == "geomean":
            logs = np.log(values)
            result = np.exp(_totals(logs, groups, count, sizes))
            shares = np.nan_to_num(errors / values + _ROUNDING * (1 + np.abs(logs)), posinf=0)
            error = result * np.bincount(groups, shares, count) / sizes
            result[np.bincount(groups, values < 0, count) > 0] = np.nan
        else:
            divisors = sizes if name == "mean" else 1
            result = _totals(values, groups, count, divisors)
            error = np.bincount(groups, _ROUNDING * np.abs(values) + errors, count) / divisors
    is_defined = (sizes > 0) & (endless | np.isfinite(result))
    return Cells(np.where(is_defined, result, np.nan) + 0.0, np.where(is_defined & (not endless), error, 0))


def over_all_rows(name: str, cells: Cells, *, endless: bool = False) -> Cells:
    """The summary of all rows, in every row."""
    size = len(cells.values)
    # The solver bounds the errors of all nodes together, so they do not add up.
    one = summarised(name, Cells(cells.values), np.zeros(size, dtype=np.intp), 1, endless=endless)
    error = np.fmax.reduce(np.atleast_1d(cells.error), initial=0) + np.max(one.error)
    return Cells(np.full(size, one.values[0]), float(error))


def across(name: str, operands: Sequence[Cells], *, endless: bool = False) -> Cells:
    """The summary of several values, row by row. It is missing where any of them is."""
    result = Cells(np.empty(len(operands[0].values)), np.empty(len(operands[0].values)))
    for start in range(0, len(result.values), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        own = [each.rows(rows) for each in operands]
        values, size = np.array([each.values for each in own]), len(own[0].values)
        errors = np.concatenate([np.broadcast_to(each.error, size) for each in own])
        cells = Cells(values.ravel(), errors if errors.any() else 0.0)
        found = summarised(name, cells, np.tile(np.arange(size), len(own)), size, endless=endless)
        result.values[rows] = np.where(np.isnan(values).any(axis=0), np.nan, found.values)
        np.asarray(result.error)[rows] = found.error
    return result


def extreme_times(name: str, times: Times, groups: Integers, count: int) -> Times:
    """The `min` or `max` of each group's times. It is missing for a group that has none."""
    known = np.flatnonzero(~times.missing) if times.missing.any() else slice(None)
    instants, groups = times.instants[known], groups[known]
    latest = np.iinfo(np.int64).max
    found = np.full(count, latest if name == "min" else NO_TIME)
    (np.minimum if name == "min" else np.maximum).at(found, groups, instants)
    found[found == latest] = NO_TIME
    day_only = None
    if times.day_only is not None:
        day_only = np.bincount(groups, (instants == found[groups]) & ~times.day_only[known], count) == 0
    return replace(times, unchecked=found, day_only=day_only)


def _extremes(name: str, values: Vector, groups: Integers, count: int) -> Vector:
    found = np.full(count, np.inf if name == "min" else -np.inf)
    (np.minimum if name == "min" else np.maximum).at(found, groups, values)
    return found


def _totals(values: Vector, groups: Integers, count: int, divisors: Integers | int) -> Vector:
    """Each group's total over its divisor. The values are cut into runs of bits short enough to add up exactly."""
    if not (is_finite := np.isfinite(values)).all():
        infinite = np.bincount(groups[~is_finite], values[~is_finite], count)
        return _totals(values[is_finite], groups[is_finite], count, divisors) + infinite
    bits = 52 - len(values).bit_length()
    exponents = np.frexp(np.maximum(_extremes("max", np.abs(values), groups, count), 0))[1]
    rest = np.ldexp(values, -exponents[groups])
    levels: list[Vector] = []
    while len(levels) * bits < _BITS_SUMMED and rest.any():
        rest *= 2.0**bits
        whole = np.rint(rest)
        rest -= whole
        levels.append(np.bincount(groups, whole, count).astype(np.float64))
    total = np.zeros(count)
    for level in reversed(levels):
        total = (total + level) / 2.0**bits
    return np.asarray(np.ldexp(total / divisors, exponents))
