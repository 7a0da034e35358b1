"""Section 4.4: how v(τ) nears v(0) as τ is halved, and what Algorithm 1 spends on the way.

The ring is HITS-like. Both v(τ) and v(0) come from the solver, so the ladder is never its own judge.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.experiments.rings import hits_like
from tacmm_lang.experiments.study import MODELS, PAPER_REPEATS, PAPER_SIZES, Chart, Row, Study, StudySize, Trial
from tacmm_lang.solver import Settings, Vector, solve

HALVINGS = 20
MACHINE_PRECISION = 1e-15
"""The L1 step that ends a rung. Algorithm 1 asks for exactly 0, which rounding may never give."""
MOST_ITERATIONS = 1_000
_DEGREES = (None, 4, 1)


def trials(plan: StudySize) -> list[Trial]:
    return [
        Trial(model, nodes, repeat, plan.seed, layers, degree=degree)
        for model in MODELS
        for degree in (_DEGREES[:2] if plan.quick else _DEGREES)
        for nodes in plan.sizes
        for layers in range(2, 5 if plan.quick else 9)
        for repeat in range(plan.repeats)
    ]


def measure(trial: Trial) -> list[Row]:
    matrices = trial.matrices()
    word = hits_like(matrices)
    limit = solve(word)
    rows: list[Row] = []
    total = 0
    for halvings, (tau, reached, iterations) in enumerate(ladder(matrices), start=1):
        total += iterations
        row: Row = {
            "density": f"mean degree {trial.degree}" if trial.degree else "dense",
            "layers": trial.layers,
            "halvings": halvings,
            "regime": limit.regime,
            "iterations": iterations,
            "total_iterations": total,
            "ladder_error": _distance(reached, limit.rankings[0]),
        }
        if trial.layers == 2:
            at_tau = solve(word, Settings(tau=tau))
            error = _distance(at_tau.rankings[0], limit.rankings[0])
            row |= {"error": error, "error_over_tau": error / tau, "solver_error": limit.error + at_tau.error}
        rows.append(row)
    return rows


def ladder(matrices: Sequence[csr_array]) -> Iterator[tuple[float, Vector, int]]:
    """Algorithm 1, to machine precision: each τ, the vector that it ends on, and the iterations spent on it."""
    steps = [step for matrix in reversed(matrices) for step in (matrix, matrix.T.tocsr())]
    vector = np.full(matrices[0].shape[0], 1 / matrices[0].shape[0])
    for halvings in range(1, HALVINGS + 1):
        tau, iterations, change = 2.0**-halvings, 0, np.inf
        while change > MACHINE_PRECISION and iterations < MOST_ITERATIONS:
            before = vector
            for step in steps:
                vector = step @ vector + tau * vector
            vector /= vector.sum()
            iterations, change = iterations + 1, _distance(vector, before)
        yield tau, vector, iterations


def _distance(a: Vector, b: Vector) -> float:
    return float(np.abs(a - b).sum())


_ERROR = Chart(
    "convergence-error",
    x="halvings",
    y="error",
    x_label="halvings of τ",
    y_label="‖v(τ) − v(0)‖₁",
    lines="nodes",
    down=("model",),
    across="density",
    only={"layers": 2},
    log_y=True,
)

STUDY = Study(
    name="convergence",
    paper=StudySize(PAPER_SIZES, PAPER_REPEATS),
    quick=StudySize((32, 64), 2, quick=True),
    trials=trials,
    measure=measure,
    settings=("model", "density", "nodes", "layers", "halvings"),
    results=("error", "error_over_tau", "ladder_error", "iterations", "total_iterations"),
    charts=[
        _ERROR,
        replace(_ERROR, name="convergence-linearity", y="error_over_tau", y_label="‖v(τ) − v(0)‖₁ / τ"),
        replace(_ERROR, name="convergence-iterations", y="iterations", y_label="iterations on the rung"),
        replace(
            _ERROR,
            name="convergence-layers",
            x="layers",
            y="total_iterations",
            x_label="layers",
            y_label=f"iterations on all {HALVINGS} rungs",
            only={"halvings": HALVINGS},
        ),
    ],
)
