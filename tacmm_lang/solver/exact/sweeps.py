"""Rough roots and vectors of many classes at once, by power iteration on logarithms, which cannot overflow."""

import numpy as np

from tacmm_lang.solver.exact.effort import Effort
from tacmm_lang.solver.exact.graph import Graph, run_starts
from tacmm_lang.solver.factors import Vector


class Sweeps:
    """Holds log2 of a score for each state, and improves it. Every state must have an edge."""

    def __init__(self, graph: Graph, effort: Effort) -> None:
        self.graph, self._effort = graph.keep(np.argsort(graph.rows, kind="stable")), effort
        mantissas, exponents = self.graph.binary_weights
        self._weights = np.log2(mantissas) + exponents
        self._starts = run_starts(self.graph.rows)
        self.logs = np.zeros(graph.size)

    def sweep(self, log_mu: float) -> Vector:
        """Take half a step, as a whole one would swing on a periodic class. Returns log2 of W x / Λ x before it."""
        self._effort.spend(20 + self.graph.edge_count / 30)
        terms = self._weights + self.logs[self.graph.cols]
        peaks = np.maximum.reduceat(terms, self._starts)
        sums = np.add.reduceat(np.exp2(terms - peaks[self.graph.rows]), self._starts)
        growth: Vector = peaks + np.log2(sums) - log_mu * self.graph.counted - self.logs
        self.logs += growth / 2
        return growth

    def balance(self) -> float:
        """Sweep until the rows are of one magnitude, and return log2 of the root, roughly."""
        log_mu, counted = 0.0, self.graph.counted.mean()
        for _ in range(200):
            growth = self.sweep(log_mu)
            log_mu += float(growth.mean()) / max(counted, 0.5)
            if np.abs(growth).max() < 4:
                break
        return log_mu
