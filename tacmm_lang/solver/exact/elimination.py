"""Sparse Gaussian elimination of Λ(μ) - W in many digits, where Λ has μ for counted states and 1 for the others.

There is no pivoting. Every pivot is positive exactly when μ is above the Perron root, and nothing but a pivot is ever
a difference, so the smallest entry of a solution is as accurate as the largest.
"""

import heapq
import math
from dataclasses import dataclass

from gmpy2 import mpfr

from tacmm_lang.solver.exact.effort import Arithmetic, Effort, Number
from tacmm_lang.solver.exact.graph import Graph

Row = list[tuple[int, Number]]
OPERATIONS_PER_STATE = 12


@dataclass(frozen=True)
class EliminationOrder:
    """An order of elimination that makes little fill, and the entries that it leaves in each row."""

    order: list[int]
    before: list[list[int]]
    after: list[list[int]]
    operations: int


def plan(block: Graph, most_operations: float, effort: Effort) -> EliminationOrder | None:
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

    def __init__(self, block: Graph, plan: EliminationOrder, arithmetic: Arithmetic) -> None:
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
