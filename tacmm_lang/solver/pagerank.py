"""PageRank on a matrix in memory: the ring of one damped G^T.

The damping proves the gap, so the change in one lap bounds the error of any guess. So the guess may be made in
whatever way is fastest. Each way solves x = W x + seeds, where W is the damped walk, and scales x to sum 1.
"""

import math
from fractions import Fraction
from itertools import count

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tacmm_lang.common.exact_numbers import decimal
from tacmm_lang.common.progress import Advance
from tacmm_lang.solver.factors import Google, Vector, in_memory
from tacmm_lang.solver.krylov import EPSILON, solve_linear
from tacmm_lang.solver.laps import FULL_PRECISION_BELOW, NEGLIGIBLE, Lap, least_positive, measured_lap
from tacmm_lang.solver.operators import Walker, jump_shares, least_entry, with_jumps
from tacmm_lang.solver.products import Product, product, with_data
from tacmm_lang.solver.solution import LEAST_SCORE, Solution

NODE_TOLERANCES = 30
"""Each node's score is sought to within this many tolerances of itself, so that close scores get ranks of their own."""
LEAST_TRIMMED = 2_000
"""With fewer nodes it is quicker to solve on all of them than to cut out the core."""
LEAST_NARROWED = 1_000_000
"""From this many links on, products wait for memory, and single precision about halves their time."""
BRIEF, PATIENT = 200, 5_000
"""The products that BiCGStab may take before the structure of the graph is looked at, and after."""
POLISHING_LAPS = 4
QUICK_RATE = 0.72


def solve_pagerank(google: Google, tolerance: float, start: Vector | None, advance: Advance) -> Solution | None:
    """Find the PageRank, or None if doubles cannot meet the tolerance. `start` is that of a similar graph."""
    search = _Search(google, tolerance, advance)
    # With seeds, a start could put score on nodes that they do not reach.
    last = search.polished(search.on_the_core(start if google.seeds is None else None))
    if search.is_accurate(last) and not search.may_have_underflowed(last):
        return search.solution(last)
    solution = search.by_structure()
    return solution if solution.error <= tolerance else None


class _Search:
    """One PageRank problem, with the ways to guess its answer and the check that they all face."""

    def __init__(self, google: Google, tolerance: float, advance: Advance) -> None:
        self._google, self._advance = google, advance
        self._walker, self._seeds = Walker(google.matrix, google.damping), jump_shares(google)
        self._matrix = in_memory(self._walker.matrix)
        self._walk = self._walker.step(transposed=True, few_uses=self._matrix.nnz >= LEAST_NARROWED)
        self._steps = [with_jumps(self._walk, self._walker, google, transposed=True)]
        self._gap = float(1 - decimal(google.damping))
        self._most_change = tolerance * self._gap
        self._most_spread = NODE_TOLERANCES * min(tolerance, 1e-9) * self._gap
        self._margin = 1e-5 if len(self._seeds) < FULL_PRECISION_BELOW else 0.5

    def is_accurate(self, last: Lap) -> bool:
        """Whether the lap moved little enough, both in all and for each node."""
        return last.change <= self._most_change and last.spread <= max(self._most_spread, 1e-12)

    def may_have_underflowed(self, last: Lap) -> bool:
        """Whether a node that the seeds reach might show 0."""
        if self._google.seeds is None:
            return False
        return Fraction(least_positive(last.rankings[0])) * least_entry(self._walker, self._google) < NEGLIGIBLE

    def solution(self, last: Lap, depth: float = 0.0) -> Solution:
        """Turn the last lap into a Solution with its errors.

        A score is a sum over paths, each step of which adds the spread to its error. `depth` is how much longer than
        usual those paths may be.
        """
        relative_error = last.spread * (1 / self._gap + depth)
        return Solution((last.rankings[0],), "simple", 1.0, last.change / self._gap, relative_error=relative_error)

    def polished(self, guess: Vector) -> Lap:
        """Check a guess by a lap, and go round a few more times if that is all that it lacks."""
        vector = np.maximum(guess, 0)
        total = vector.sum()
        last = measured_lap(self._steps, vector / total if 0 < total < math.inf else self._seeds)
        for _ in range(POLISHING_LAPS):
            if self.is_accurate(last):
                break
            last = measured_lap(self._steps, last.rankings[0])
        return last

    def on_the_core(self, start: Vector | None) -> Vector:
        """Iterate only on the nodes that both get score and pass it on. In real data those are often few."""
        matrix, shares, seeds = self._matrix, self._walker.shares, self._seeds
        if len(seeds) < LEAST_TRIMMED or np.count_nonzero(shares) > 0.95 * len(seeds):
            return self._iterated(matrix, shares, self._walk, seeds, start)
        is_fed = self._walk(np.ones(len(seeds))) > 0
        core = np.flatnonzero(is_fed & (shares > 0))
        if len(core) > 0.6 * len(seeds):
            return self._iterated(matrix, shares, self._walk, seeds, start)
        x = seeds * ~is_fed
        inflow = (seeds + self._walk(x))[core]
        if inflow.any():
            inner, shares = matrix[core][:, core], shares[core]
            links = product(inner, transposed=True, few_uses=inner.nnz >= LEAST_NARROWED)
            start = None if start is None else start[core]
            x[core] = self._iterated(inner, shares, lambda vector: links(shares * vector), inflow, start)
        return seeds + self._walk(x)

    def _iterated(
        self, matrix: csr_array, shares: Vector, walk: Product, inflow: Vector, start: Vector | None
    ) -> Vector:
        """Solve x = walk(x) + inflow, where `walk` follows `matrix` with these `shares`."""
        if matrix.nnz >= LEAST_NARROWED:
            start, is_done = self._in_single_precision(matrix, shares, walk, inflow, start)
            if is_done:
                return start
        if start is not None:
            kept = float((start - walk(start)).sum())
            start = start * (inflow.sum() / kept) if kept > 0 else None
        return self._by_krylov(walk, inflow, start, BRIEF)

    def _by_krylov(self, walk: Product, inflow: Vector, start: Vector | None, most_products: int) -> Vector:
        """Solve x = walk(x) + inflow by BiCGStab."""
        most_change = max(self._margin * self._most_change, EPSILON)
        most_ratio = max(self._margin * self._most_spread / 2, 16 * EPSILON)
        extra_rounds = count()

        def is_enough(x: Vector, residual: Vector) -> bool:
            self._advance(2)
            sizes = np.abs(residual)
            if sizes.sum() > most_change * x.sum():
                return False
            return bool((sizes <= most_ratio * x).all()) or next(extra_rounds) > most_products // 8

        with np.errstate(all="ignore"):
            return solve_linear(walk, inflow, is_enough, most_products, start)

    def _in_single_precision(
        self, matrix: csr_array, shares: Vector, walk: Product, inflow: Vector, start: Vector | None
    ) -> tuple[Vector, bool]:
        """Plain iteration for as long as it is quick, on corrections to x. Returns x, and whether that was enough.

        A correction needs only a few digits, so it is found in single precision. Its residual is taken in doubles.
        """
        weights = np.repeat(shares.astype(np.float32), np.diff(matrix.indptr))
        np.multiply(weights, matrix.data, out=weights, casting="same_kind")
        narrow_walk = product(with_data(matrix, weights), transposed=True)
        landings = inflow / inflow.sum()
        narrow_landings = np.float32(landings[0]) if not np.ptp(landings) else landings.astype(np.float32)
        x = landings.copy() if start is None or not start.any() else start / start.sum()
        is_done, jumping = False, 1.0
        for _ in range(4):
            term = walk(x)
            jumping = float(x.sum() - term.sum())
            term += jumping * landings - x
            scale = float(np.abs(term).sum())
            is_done = scale <= self._most_change and self._is_small(term, x)
            if is_done or not scale > 0:
                break
            term, sizes = (term / scale).astype(np.float32), [1.0]
            correction = term.copy()
            while sizes[-1] > 2e-6 and not is_done and (len(sizes) < 8 or sizes[-1] < QUICK_RATE**4 * sizes[-5]):
                self._advance(1)
                term = narrow_walk(term)
                term -= term.sum() * narrow_landings
                correction += term
                sizes.append(float(np.abs(term).sum()))
                is_done = scale * sizes[-1] <= self._most_change and self._is_small(scale * term, x)
            x += scale * correction.astype(np.float64)
            if is_done or sizes[-1] > 2e-6:
                break
        # The core's scores are wanted at their true scale, which takes the jumps of the final x.
        jumping = float(x.sum() - walk(x).sum()) if matrix is not self._matrix else jumping
        return x * (inflow.sum() / jumping), is_done

    def _is_small(self, change: Vector, x: Vector) -> bool:
        return bool((np.abs(change) <= self._most_spread * x).all())

    def by_structure(self) -> Solution:
        """Solve a graph that is deep or mixes slowly, by factorising or by sweeps along the flow from the seeds."""
        from tacmm_lang.solver import systems  # Most runs need neither scipy's graph search nor SuperLU.

        google, size = self._google, len(self._seeds)
        nodes = np.arange(size) if google.seeds is None else np.flatnonzero(google.seeds)
        if google.seeds is not None and google.damping:
            nodes = np.sort(systems.breadth_first(self._matrix, nodes))
        weights = self._matrix.data * np.repeat(self._walker.shares, np.diff(self._matrix.indptr))
        gains, inflow = csr_array(with_data(self._matrix, weights)[nodes][:, nodes].T), self._seeds[nodes]
        x, factors = np.zeros(size), None
        if systems.factorising_cost(gains) <= systems.MOST_FACTORISING:
            factors = systems.factorise(gains)
        if factors:
            x[nodes] = factors.solve(inflow)
        else:
            sweeps = systems.GaussSeidel(gains, np.flatnonzero(inflow), lambda _: self._advance(1))
            rough = sweeps.solve(inflow, 1e-3 * self._most_change, PATIENT)
            x[nodes] = sweeps.from_below(inflow, np.where(rough > 1e-12 * rough.max(), rough, 0))
        x[nodes] = np.maximum(x[nodes] / x.sum(), LEAST_SCORE)
        last = measured_lap([lambda vector: self._kept_above_zero(vector, nodes)], x)
        last.rankings[0][nodes] = np.maximum(last.rankings[0][nodes], LEAST_SCORE)
        # A path of t steps carries at most damping^t of the score, which bounds the length of those that matter.
        return self.solution(last, depth=-math.log(least_positive(last.rankings[0])) / self._gap)

    def _kept_above_zero(self, vector: Vector, nodes: NDArray[np.intp]) -> Vector:
        moved = self._steps[0](vector)
        moved[nodes] = np.maximum(moved[nodes], LEAST_SCORE)
        return moved
