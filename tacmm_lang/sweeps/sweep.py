"""Every configuration and shift over some layers, each held against one ranking."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.sparse import csr_array

from tacmm_lang.measures import merge_ties, weighted_tau
from tacmm_lang.solver import Adjacency, Factor, Regime, Transposed, Vector, solve
from tacmm_lang.sweeps.configurations import Configuration, configurations
from tacmm_lang.sweeps.executor import Executor


@dataclass(frozen=True)
class SweepRow:
    """The row's ranking is r_shift of `configuration`: r0 of its word rotated left by `shift`."""

    configuration: Configuration
    shift: int
    tau: float
    """Weighted tau against the target. NaN where either of the two puts all nodes level."""
    regime: Regime
    error: float


def sweep(matrices: Sequence[csr_array], length: int | None, target: Vector, executor: Executor) -> Sequence[SweepRow]:
    """The rows by falling tau; among equals the shorter ring is first. Nodes with no `target` value are left out."""
    classes = list(configurations(len(matrices), length))
    shared = (tuple(matrices), merge_ties(target, 0.0))
    solved = executor.map("Sweeping configurations", _shifts, shared, classes)
    return sorted((row for _, rows in solved for row in rows), key=_place)


def word_of(configuration: Configuration, matrices: Sequence[csr_array]) -> list[Factor]:
    return [
        Transposed(Adjacency(matrices[layer])) if transposed else Adjacency(matrices[layer])
        for layer, transposed in configuration
    ]


def _shifts(shared: tuple[Sequence[csr_array], Vector], configuration: Configuration) -> list[SweepRow]:
    matrices, target = shared
    solution = solve(word_of(configuration, matrices))
    taus = (weighted_tau(merge_ties(ranking, solution.error), target) for ranking in solution.rankings)
    return [SweepRow(configuration, shift, tau, solution.regime, solution.error) for shift, tau in enumerate(taus)]


def _place(row: SweepRow) -> tuple[float, int, Configuration, int]:
    return math.inf if math.isnan(row.tau) else -row.tau, len(row.configuration), row.configuration, row.shift
