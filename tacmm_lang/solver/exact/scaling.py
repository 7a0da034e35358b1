"""A class rescaled by the scores found so far, so that the vector which is left to find is all ones.

A tie can hang on a score of 1e-30, and a long chain holds scores far below the least double. So each score is kept as a
mantissa and an exponent of its own, and all arithmetic is done on ratios between neighbours.
"""

from functools import cached_property

import gmpy2
import numpy as np
from gmpy2 import mpfr
from scipy.sparse import csr_array

from tacmm_lang.common.exact_numbers import exact_product
from tacmm_lang.solver import systems
from tacmm_lang.solver.exact.arithmetic import Effort, Number, Numbers
from tacmm_lang.solver.exact.graph import Grouping, Ints, Mask, StateGraph, numbers
from tacmm_lang.solver.factors import Vector

FLOOR, CEILING = 1e-250, 1e250
"""One solve in doubles is trusted between these."""
LEAST_WINDOW = 1_000


class Scaling:
    """The scores and the root `mu` found so far.

    The score of state i is (mantissas[i] + remainders[i]) · 2^exponents[i].
    """

    def __init__(self, block: StateGraph, logs: Vector, mu: Number, effort: Effort) -> None:
        """Start from log2 of each score. The edges of `block` must be sorted by row."""
        self.block, self.mu, self.effort = block, mu, effort
        self._exponents: Ints = np.floor(logs).astype(np.int64)
        self._mantissas: Vector = np.exp2(logs - self._exponents)
        self._remainders = np.zeros(block.size)
        self._by_row = Grouping(block.rows, block.size)

    def scores(self) -> Numbers:
        """The scores, in many digits."""
        exponents, places = np.unique(self._exponents, return_inverse=True)
        powers = numbers([*map(gmpy2.exp2, exponents.tolist())])[places]
        values: Numbers = powers * self._mantissas + powers * self._remainders
        return values

    def multiply(self, ratios: Vector, states: Ints | slice = slice(None)) -> None:
        """Multiply the scores of `states` by `ratios`, to the precision of a double."""
        self._mantissas[states], shifts = np.frexp(self._mantissas[states] * ratios)
        self._exponents[states] += shifts
        self._remainders[states] = 0

    def correct(self, shares: Vector) -> None:
        """Add to each score a small share of itself, losing no digit."""
        additions = self._remainders + self._mantissas * shares
        totals = self._mantissas + additions
        self._remainders = additions - (totals - self._mantissas)
        self._mantissas = totals

    def matrix(self) -> csr_array:
        """The rescaled weights over the root. Each row sums to 1 once the scores and the root are right."""
        self.effort.spend(100 + self.block.edge_count / 20)
        ratios, shifts = self._entries(slice(None))
        size = self.block.size
        cols, starts = self.block.cols.astype(np.int32), self._by_row.starts.astype(np.int32)
        return csr_array((_shifted(ratios, shifts), cols, starts), shape=(size, size))

    def _entries(self, edges: Ints | slice) -> tuple[Vector, Ints]:
        """Some entries of `matrix`, each as a number near 1 and a power of two."""
        rows, cols = self.block.rows[edges], self.block.cols[edges]
        divisors = self._mantissas[rows] * np.where(self.block.counted[rows], float(gmpy2.frexp(self.mu)[1]), 1.0)
        return self.block.binary_weights[0][edges] * self._mantissas[cols] / divisors, self._shifts(edges)

    def _shifts(self, edges: Ints | slice) -> Ints:
        rows, cols = self.block.rows[edges], self.block.cols[edges]
        own = self._exponents[rows] + gmpy2.frexp(self.mu)[0] * self.block.counted[rows]
        shifts: Ints = self.block.binary_weights[1][edges] + self._exponents[cols] - own
        return shifts

    def residuals(self) -> Vector:
        """How far each row of `matrix` sums from 1, to about 30 digits, from the exact weights."""
        block = self.block
        self.effort.spend(200 + block.edge_count / 6)
        weights, scores = block.binary_weights[0], self._mantissas[block.cols]
        high, low = exact_product(weights, scores)
        low += weights * self._remainders[block.cols] + self._weight_remainders * scores
        shifts = self._shifts(slice(None))
        high, low = _shifted(high, shifts), _shifted(low, shifts)
        # Rounded to a common grid, the coarse parts and the middle parts each add up without error.
        coarse = (high + 2.0**13) - 2.0**13
        high -= coarse
        middle = (high + 2.0**-15) - 2.0**-15
        low += high - middle
        sums = [np.bincount(block.rows, part, block.size) for part in (coarse, middle, low)]

        mu = gmpy2.frexp(self.mu)[1]
        roots = np.where(block.counted, float(mu), 1.0)
        wanted, rest = exact_product(roots, self._mantissas)
        rest += roots * self._remainders + float(mu - float(mu)) * block.counted * self._mantissas
        residuals: Vector = (((sums[0] - wanted) + sums[1]) + (sums[2] - rest)) / wanted
        return residuals

    @cached_property
    def _weight_remainders(self) -> Vector:
        """What the mantissa of each edge's weight lost by being rounded to a double."""
        self.effort.spend(2 * len(self.block.values))
        pairs = ((mpfr(value), mpfr(value, 53)) for value in self.block.values)
        lost = np.array([float((value - rounded) / rounded) for value, rounded in pairs])
        remainders: Vector = lost[self.block.kinds] * self.block.binary_weights[0]
        return remainders

    def fill_in(self, known: Mask) -> bool:
        """Work out the other scores from the `known` ones, outwards, a window at a time. False if that fails."""
        known = known.copy()
        waiting = systems.reached(self.matrix(), np.flatnonzero(known))
        width = len(waiting)
        while len(waiting := waiting[~known[waiting]]):
            window = waiting[:width]
            ratios, shift = self._window_solution(window, known)
            is_sound = (ratios > FLOOR) & (ratios < CEILING)
            if len(window) < len(waiting):
                # The far end of a window lacks what would come back from beyond it.
                is_sound[3 * len(window) // 4 :] = False
            if not is_sound.any() and len(window) == len(waiting):
                return False
            self.multiply(ratios[is_sound], window[is_sound])
            self._exponents[window[is_sound]] += shift
            known[window[is_sound]] = True
            width = max(LEAST_WINDOW, 4 * int(is_sound.sum())) if is_sound.any() else 2 * width
        return True

    def _window_solution(self, window: Ints, known: Mask) -> tuple[Vector, int]:
        """The ratios by which the scores in `window` must change, and a power of two that they all leave out."""
        edges = self._by_row.of_all(window)
        self.effort.spend(500 + len(edges) / 4 + self.block.size / 200)
        places = np.full(self.block.size, -1, dtype=np.int32)
        places[window] = np.arange(len(window))
        rows, cols = places[self.block.rows[edges]], places[self.block.cols[edges]]
        enters, stays = known[self.block.cols[edges]], cols >= 0
        ratios, shifts = self._entries(edges)
        shift = int(shifts[enters].max())
        inflow = np.bincount(rows[enters], _shifted(ratios[enters], shifts[enters] - shift), len(window))
        weights = _shifted(ratios[stays], shifts[stays])
        inner = csr_array((weights, (rows[stays], cols[stays])), shape=(len(window), len(window)))
        return systems.positive_solution(inner, inflow.astype(np.float64), self.effort.spend), shift


def _shifted(values: Vector, shifts: Ints) -> Vector:
    return np.ldexp(values, np.clip(shifts, -2000, 200).astype(np.int32))
