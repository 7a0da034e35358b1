"""What every measure takes and gives, and what its explainer takes and gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.solver.factors import Vector

EPSILON = float(np.finfo(np.float64).eps)
SUMMING_ERROR = 1e-13
"""Sums of the same numbers in another order differ by about this share."""


@dataclass(frozen=True, eq=False)
class Graph:
    """One argument of a measure: a layer, or several flattened into one."""

    name: str
    matrix: csr_array
    """Entry (i, j) is the weight of i -> j. Square, sorted, with no repeats, and every stored entry above 0."""
    directed: bool
    """False promises that the matrix is symmetric."""
    terms: tuple[tuple[float, "Graph"], ...] = ()
    """For `a + 2 * b`, the weight of each layer. Only explainers and warnings read this."""
    zero_rows: int = 0
    """How many rows of weight 0 were left out when it was read."""
    adds_rows: bool = False
    """The weights of a pair's rows were added up, and nobody asked for that."""


@dataclass(frozen=True, eq=False)
class Measured:
    """The result of a measure. It holds no names, so it can be reused after a layer is renamed."""

    values: Vector
    error: float | Vector
    """How far each value may be from the truth."""
    remarks: tuple[Diagnostic, ...] = ()
    """Warnings and notes. In their text `{measure}` stands for the call, and `{layers[0]}` for its first layer."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Whatever the measure's own explainer needs."""

    def diagnostics(self, call: str, layer_names: Sequence[str], span: Span | None) -> list[Diagnostic]:
        """The remarks, with the names and the place filled in."""
        return [
            replace(
                remark,
                message=remark.message.format(measure=call, layers=layer_names),
                hint=remark.hint and remark.hint.format(measure=call, layers=layer_names),
                span=span,
            )
            for remark in self.remarks
        ]


def summed(values: Vector, *remarks: Diagnostic, rounding: float = SUMMING_ERROR) -> Measured:
    """The result of a measure whose only error is the rounding of its sums. A value that overflowed is missing."""
    values = np.where(np.isfinite(values), values, np.nan)
    return Measured(values, rounding * values, remarks)


@dataclass(frozen=True, eq=False)
class Question:
    """Why does `node` have its value?"""

    layers: Sequence[Graph]
    settings: Mapping[str, Any]
    measured: Measured
    node: int
    top: int
    """How many shares to list before the rest are put together."""
    label: Callable[[int], str]


@dataclass(frozen=True)
class Share:
    """A part of a node's value, and where it comes from."""

    share: float
    node: str | None
    via: str
    layer: str | None = None


@dataclass(frozen=True)
class Answer:
    shares: tuple[Share, ...] = ()
    """Largest first. If there are any, they add up to 1."""
    reason: str | None = None
    """A sentence or two, shown also where there are shares."""
