"""Section 4.5: Table 1, which counts operations on dense matrices, beside the time of one sparse iteration here."""

from collections.abc import Sequence
from dataclasses import replace
from timeit import repeat

import numpy as np

from tacmm_lang.experiments import rings
from tacmm_lang.experiments.study import PAPER_REPEATS, PAPER_SIZES, Chart, Row, Study, StudySize, Trial
from tacmm_lang.solver.operators import RingOperator, lap


def operations(nodes: int, layers: int) -> dict[str, int]:
    """The paper's count for one iteration of each method."""

    def ring(length: int) -> int:
        return (length - 1) * nodes**3 + nodes**2

    return {
        "PageRank": layers * ring(1),
        "PageRank-like": ring(layers),
        "HITS": layers * ring(2),
        "HITS-like": ring(2 * layers),
        "Versatile": layers * nodes**3,
        "Versatile-like": ring(layers),
    }


def trials(plan: StudySize) -> list[Trial]:
    return [Trial("er", nodes, count, plan.seed) for nodes in plan.sizes for count in range(plan.repeats)]


def measure(trial: Trial) -> list[Row]:
    matrices = trial.matrices()
    words = {
        "PageRank": [rings.pagerank_like([matrix]) for matrix in matrices],
        "PageRank-like": [rings.pagerank_like(matrices)],
        "HITS": [rings.hits_like([matrix]) for matrix in matrices],
        "HITS-like": [rings.hits_like(matrices)],
        "Versatile": [rings.versatile(matrices)],
        "Versatile-like": [rings.versatile_like(matrices)],
    }
    edges = sum(matrix.nnz for matrix in matrices)
    return [
        {"method": method, "operations": count, "edges": edges, "seconds": _seconds_a_lap(words[method])}
        for method, count in operations(trial.nodes, trial.layers).items()
    ]


def _seconds_a_lap(words: Sequence[rings.Word]) -> float:
    """Time one lap of these rings. The best of a few counts, since other work can only add time."""
    laps = [(ring.at(0), np.ones(ring.size)) for ring in map(RingOperator, words)]
    return min(repeat(lambda: [lap(steps, start) for steps, start in laps], number=1, repeat=7))


_TIME = Chart(
    "cost",
    x="nodes",
    y="seconds",
    x_label="nodes",
    y_label="seconds for one iteration",
    lines="method",
    down=(),
    across="model",
    log_x=True,
    log_y=True,
)

STUDY = Study(
    name="cost",
    paper=StudySize((*PAPER_SIZES, 2048, 4096), PAPER_REPEATS),
    quick=StudySize((64, 128, 256), 3, quick=True),
    trials=trials,
    measure=measure,
    settings=("model", "nodes", "method", "operations"),
    results=("edges", "seconds"),
    charts=[_TIME, replace(_TIME, name="cost-table", y="operations", y_label="operations, by the paper's formulas")],
)
