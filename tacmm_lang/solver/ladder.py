"""The paper's Algorithm 1: power iteration on M(τ), halving τ, each rung starting from the one before."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tacmm_lang.common.progress import task
from tacmm_lang.solver.factors import Vector
from tacmm_lang.solver.operators import RingOperator, lap
from tacmm_lang.solver.products import Product, distance
from tacmm_lang.solver.solution import Rung, Settings

MOST_RUNGS = 80
MOST_ITERATIONS = 1_000
"""The most on one rung. In a tie the gap closes with τ, and no number would be enough."""


@dataclass(frozen=True)
class Climb:
    """The rankings on the last rung, and a record of each rung."""

    rankings: tuple[Vector, ...]
    trace: tuple[Rung, ...]


def climb(ring: RingOperator, settings: Settings, most_laps: float = math.inf) -> Climb:
    """Run the ladder until two rungs agree, the last τ is reached, or `most_laps` are spent over all rungs."""
    last_tau = settings.tau or 0.0
    # Beside a τ far above the weights, two rungs would agree on the uniform start.
    tau = max(
        last_tau, float(min([Fraction(1), *(step.most for step in ring.steps if step.most and step.perturbed)])) / 2
    )
    rankings = [np.full(ring.size, 1 / ring.size)] * len(ring.steps)
    trace: list[Rung] = []
    with task("Halving τ") as advance:
        while True:
            before = rankings
            rankings, iterations = _iterate(ring.at(tau), before[0], settings.tolerance / 20, most_laps / 4)
            most_laps -= iterations
            trace.append(Rung(tau, iterations, max(map(distance, rankings, before))))
            advance(1)
            settled = len(trace) > 1 and trace[-1].change <= settings.tolerance / 4
            if settled or len(trace) == MOST_RUNGS or most_laps < 8:
                if tau == last_tau or not last_tau:
                    break
                tau = last_tau
            elif tau == last_tau:
                break
            else:
                tau = max(tau / 2, last_tau)
    return Climb(tuple(rankings), tuple(trace))


def _iterate(steps: list[Product], vector: Vector, tolerance: float, most_laps: float) -> tuple[list[Vector], int]:
    """Go round the ring until r_0 stands still. Returns the rankings and the number of laps."""
    iterations, change = 0, np.inf
    while change > tolerance and iterations < min(MOST_ITERATIONS, max(most_laps, 1)):
        rankings, _ = lap(steps, vector)
        iterations, change, vector = iterations + 1, distance(rankings[0], vector), rankings[0]
    return rankings, iterations
