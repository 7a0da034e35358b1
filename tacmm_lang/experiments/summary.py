"""Means over the repeats, with 95% Student intervals."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

from scipy.special import stdtrit

from tacmm_lang.experiments.study import Row


def grouped(rows: Iterable[Row], columns: Sequence[str]) -> dict[tuple[str | float, ...], list[Row]]:
    """The rows for each set of values in `columns`, in order of first appearance."""
    groups: dict[tuple[str | float, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[column] for column in columns), []).append(row)
    return groups


def summarise(rows: Iterable[Row], settings: Sequence[str], results: Sequence[str]) -> list[Row]:
    """A row for each setting. Each result gets its mean, `_low`, `_high` and the `_count` of repeats that define it."""
    summary = []
    for setting, repeats in grouped(rows, settings).items():
        row: Row = dict(zip(settings, setting, strict=True))
        for result in results:
            values = [value for each in repeats if not math.isnan(value := float(each.get(result, math.nan)))]
            mean, margin = _mean_and_margin(values)
            row |= {result: mean, f"{result}_low": mean - margin, f"{result}_high": mean + margin}
            row[f"{result}_count"] = len(values)
        summary.append(row)
    return summary


def _mean_and_margin(values: Sequence[float]) -> tuple[float, float]:
    count = len(values)
    if count < 2:
        return values[0] if values else math.nan, math.nan
    mean = fmean(values)
    variance = math.fsum((value - mean) ** 2 for value in values) / (count - 1)
    return mean, float(stdtrit(count - 1, 0.975)) * math.sqrt(variance / count)
