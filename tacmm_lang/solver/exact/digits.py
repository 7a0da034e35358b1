"""Solves one class to any number of digits, by sparse Gaussian elimination of Λ(μ) - W.

Λ has μ for counted states and 1 for the others. There is no pivoting. Every pivot is positive exactly when μ is above
the Perron root, and nothing but a pivot is ever a difference, so the smallest entry of a solution is as accurate as the
largest.
"""

import heapq
import math
from dataclasses import dataclass
from operator import mul, truediv

import gmpy2
from gmpy2 import mpfr

from tacmm_lang.solver.exact.arithmetic import GUARD_BITS, Arithmetic, Effort, Number, Root, StateScores
from tacmm_lang.solver.exact.graph import StateGraph, numbers

Row = list[tuple[int, Number]]
OPERATIONS_PER_STATE = 12
UNKNOWN = mpfr("inf")


@dataclass(frozen=True)
class EliminationOrder:
    """An order of elimination that makes little fill, and the entries that it leaves in each row."""

    order: list[int]
    before: list[list[int]]
    after: list[list[int]]
    operations: int


def elimination_order(block: StateGraph, most_operations: float, effort: Effort) -> EliminationOrder | None:
    """Choose an order of elimination by Markowitz's rule. None if it would take more than `most_operations`."""
    operations = OPERATIONS_PER_STATE * block.size + block.edge_count
    if operations > most_operations:
        return None
    effort.spend(operations / 2)
    outs: list[set[int]] = [set() for _ in range(block.size)]
    ins: list[set[int]] = [set() for _ in range(block.size)]
    for row, col in zip(block.rows.tolist(), block.cols.tolist(), strict=True):
        if row != col:
            outs[row].add(col)
            ins[col].add(row)
    queue = sorted((len(ins[state]) * len(outs[state]), state) for state in range(block.size))
    order: dict[int, None] = {}
    before: list[list[int]] = [[] for _ in range(block.size)]
    while queue:
        fill, state = heapq.heappop(queue)
        if state in order or fill != len(ins[state]) * len(outs[state]):
            continue
        operations += fill + 2 * len(ins[state])
        if operations > most_operations:
            return None
        order[state] = None
        for row in ins[state]:
            before[row].append(state)
        for ends, links, others in ((ins, outs, outs[state]), (outs, ins, ins[state])):
            for end in ends[state]:
                links[end] |= others
                links[end] -= {end, state}
        for end in ins[state] | outs[state]:
            heapq.heappush(queue, (len(ins[end]) * len(outs[end]), end))
    return EliminationOrder(list(order), before, [sorted(cols) for cols in outs], operations)


@dataclass(frozen=True)
class Factors:
    """The triangular factors that an elimination leaves."""

    order: list[int]
    lower: list[Row]
    upper: list[Row]
    pivots: list[Number]

    def determinant(self) -> Number:
        return math.prod(self.pivots)

    def solve(self, inflow: list[Number]) -> list[Number]:
        x = list(inflow)
        for state in self.order:
            x[state] += sum(share * x[col] for col, share in self.lower[state])
        for state in reversed(self.order):
            x[state] = (x[state] + sum(weight * x[col] for col, weight in self.upper[state])) / self.pivots[state]
        return x

    def solve_transposed(self, inflow: list[Number]) -> list[Number]:
        x = list(inflow)
        for state in self.order:
            x[state] /= self.pivots[state]
            for col, weight in self.upper[state]:
                x[col] += weight * x[state]
        for state in reversed(self.order):
            for col, share in self.lower[state]:
                x[col] += share * x[state]
        return x


class System:
    """One block, ready to be eliminated at any μ. Use it while `arithmetic` is active."""

    def __init__(self, block: StateGraph, plan: EliminationOrder, arithmetic: Arithmetic) -> None:
        self.plan, self.arithmetic = plan, arithmetic
        self.counted: list[bool] = block.counted.tolist()
        values = [mpfr(value) for value in block.values]
        self._rows: list[Row] = [[] for _ in range(block.size)]
        for row, col, kind in zip(block.rows.tolist(), block.cols.tolist(), block.kinds.tolist(), strict=True):
            self._rows[row].append((col, values[kind]))

    def diagonal(self, mu: Number) -> list[Number]:
        """The diagonal of Λ(μ)."""
        one = mpfr(1)
        return [mu if counted else one for counted in self.counted]

    def eliminate(self, mu: Number, without_row: int = -1) -> Factors | None:
        """Factorise at this μ, with the weights of `without_row` left out. None if μ is not above the Perron root."""
        self.arithmetic.effort.spend(self.plan.operations * self.arithmetic.operation_cost)
        zero, size = mpfr(0), len(self.counted)
        lower: list[Row] = [[] for _ in range(size)]
        upper: list[Row] = [[] for _ in range(size)]
        pivots, work = self.diagonal(mu), [zero] * size
        for state in self.plan.order:
            if state == without_row:
                continue
            for col, weight in self._rows[state]:
                work[col] += weight
            for earlier in self.plan.before[state]:
                share, work[earlier] = work[earlier] / pivots[earlier], zero
                lower[state].append((earlier, share))
                for col, weight in upper[earlier]:
                    work[col] += share * weight
            pivots[state] -= work[state]
            if not pivots[state] > 0:
                return None
            work[state] = zero
            for col in self.plan.after[state]:
                upper[state].append((col, work[col]))
                work[col] = zero
        return Factors(self.plan.order, lower, upper, pivots)


def perron_root(system: System, guess: Root) -> Number:
    """The root to the system's precision, from above, by Newton's method on the determinant.

    From above, Newton's step never overshoots. Near a cluster of m roots it goes only 1/m of the way, so longer steps
    are tried, ever bolder while they succeed. The signs of the pivots check each one.
    """
    low, high, factors = _bracket(system, guess)
    unit, degree = system.arithmetic.unit, sum(system.counted)
    margin = high * unit / 2 ** (GUARD_BITS // 2)
    last_high = last_step = None
    boldness = 1
    while high - low > high * unit:
        step = _newton_step(system, high, factors, high - low)
        if step * degree <= high * unit:
            break
        cluster = 1
        if last_step is not None:
            cluster = (
                degree if last_step <= step else min(degree, max(1, round((last_high - high) / (last_step - step))))
            )
        last_high, last_step = high, step
        while True:
            safe = high - step + margin
            trial = safe - step * (cluster - 1) * (1 - gmpy2.exp2(-boldness))
            if trial <= low:
                trial = (low + (safe if safe > low else high)) / 2
            if above := system.eliminate(trial):
                high, factors = trial, above
                boldness = min(2 * boldness or 1, system.arithmetic.bits) if cluster > 1 else 1
                break
            low, boldness = trial, boldness // 2
            if high - low <= high * unit:
                break
    return high


def perron_vector(system: System, root: Number, noise: Number) -> tuple[Root, StateScores]:
    """The vector at a root from `perron_root`, where each weight may be off by the share `noise`.

    With one state held at 1, each score is a sum over the paths to that state. A path of h steps is off by h times
    the error of a step, so the mean length of those paths bounds the error, however small the gap.
    """
    factors, diagonal = _above(system, root), system.diagonal(root)
    right = left = [mpfr(1)] * len(diagonal)
    for _ in range(2):
        right = factors.solve([*map(mul, right, diagonal)])
        left = factors.solve_transposed([*map(mul, left, diagonal)])
    visits = [a * b * c for a, b, c in zip(left, right, diagonal, strict=True)]
    held = max(range(len(visits)), key=visits.__getitem__)
    counted_share = sum(map(mul, visits, system.counted)) / sum(visits)
    found = Root(root, system.arithmetic.unit + 2 * noise / counted_share)
    inflow = [mpfr(state == held) for state in range(len(visits))]
    return found, _path_sums(_above(system, root, held), diagonal, inflow, found.error + noise)


def resolve(system: System, inflow: list[Number], noise: Number) -> StateScores:
    """Solve x = W x + inflow."""
    factors = system.eliminate(mpfr(1))
    if factors is None:
        return StateScores(numbers([mpfr(1)] * len(inflow)), UNKNOWN)
    return _path_sums(factors, system.diagonal(mpfr(1)), inflow, noise + system.arithmetic.unit)


def _path_sums(factors: Factors, diagonal: list[Number], inflow: list[Number], noise: Number) -> StateScores:
    """Solve for `inflow`, with an error of `noise` for each step of the mean path."""
    x = factors.solve(inflow)
    error = 2 * noise * max(map(truediv, factors.solve([*map(mul, x, diagonal)]), x))
    return StateScores(numbers(x), error if error < 0.01 else UNKNOWN)


def _above(system: System, mu: Number, without_row: int = -1) -> Factors:
    """Eliminate at a μ that is known to be above the root."""
    factors = system.eliminate(mu, without_row)
    assert factors is not None, "only a μ above the root is passed"
    return factors


def _bracket(system: System, guess: Root) -> tuple[Number, Number, Factors]:
    """Find a μ at or below the root, one above it by a factor of at most 2, and the factors at the latter."""
    stretch = 1 + max(2 * guess.error, system.arithmetic.unit)
    low, high = guess.value / stretch, guess.value * stretch
    while not (factors := system.eliminate(high)):
        stretch *= stretch ** (1 if stretch > 2 else 15)
        low, high = high, high * stretch
    while low < guess.value and (above := system.eliminate(low)):
        stretch *= stretch ** (1 if stretch > 2 else 15)
        low, high, factors = low / stretch, low, above
    while high > 2 * low:
        middle = gmpy2.sqrt(low * high)
        if above := system.eliminate(middle):
            high, factors = middle, above
        else:
            low = middle
    return low, high, factors


def _newton_step(system: System, mu: Number, factors: Factors, reach: Number) -> Number:
    """How far Newton's method lowers μ. `reach` must be at least the distance to the root.

    The slope is a forward difference, which errs on the short side.
    """
    rounding = mu * system.arithmetic.unit / 2**GUARD_BITS
    while True:
        nudge = gmpy2.sqrt(rounding * reach)
        nudged = mu + nudge
        growth = _above(system, nudged).determinant() / factors.determinant() - 1
        step = (nudged - mu) / growth if growth > 0 else reach
        if growth < 2**-8 or reach <= mu * system.arithmetic.unit:
            return step
        reach = max(nudge, mu * system.arithmetic.unit)
