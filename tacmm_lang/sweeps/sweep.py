"""Solves every configuration over some layers, and grades each of its rankings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from scipy.sparse import csr_array

from tacmm_lang.measures.ties import merge_ties
from tacmm_lang.solver import Adjacency, Factor, Regime, Transposed, Vector, solve
from tacmm_lang.sweeps.configurations import Configuration, configurations
from tacmm_lang.sweeps.executor import Executor

Mark = TypeVar("Mark", covariant=True)


@dataclass(frozen=True)
class SweptRing(Generic[Mark]):
    """One graded ranking: the first of the ring `configuration`, after its word is rotated left by `shift`."""

    configuration: Configuration
    shift: int
    grade: Mark
    regime: Regime
    error: float


def graded_rings(
    matrices: Sequence[csr_array], length: int | None, grade: Callable[[Vector], Mark], executor: Executor
) -> list[SweptRing[Mark]]:
    """Grades every configuration and shift, shortest first and then in canonical order. `grade` must be picklable."""
    classes = list(configurations(len(matrices), length))
    solved = dict(executor.map("Sweeping configurations", _graded_shifts, (tuple(matrices), grade), classes))
    return [ring for configuration in classes for ring in solved[configuration]]


def word_of(configuration: Configuration, matrices: Sequence[csr_array]) -> list[Factor]:
    return [
        Transposed(Adjacency(matrices[layer])) if transposed else Adjacency(matrices[layer])
        for layer, transposed in configuration
    ]


def _graded_shifts(
    shared: tuple[Sequence[csr_array], Callable[[Vector], Mark]], configuration: Configuration
) -> list[SweptRing[Mark]]:
    matrices, grade = shared
    solution = solve(word_of(configuration, matrices))
    grades = (
        grade(merge_ties(ranking, solution.node_errors(shift))) for shift, ranking in enumerate(solution.rankings)
    )
    return [SweptRing(configuration, shift, each, solution.regime, solution.error) for shift, each in enumerate(grades)]
