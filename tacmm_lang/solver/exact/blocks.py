"""One strongly connected class, solved in doubles or in many digits, whichever is cheap and good enough."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import gmpy2
from gmpy2 import mpfr

from tacmm_lang.solver.exact import digits, doubles
from tacmm_lang.solver.exact.arithmetic import Arithmetic, Effort, Number, OutOfReachError, Root, StateScores
from tacmm_lang.solver.exact.digits import EliminationOrder, System, elimination_order
from tacmm_lang.solver.exact.graph import StateGraph, numbers

CHEAP_OPERATIONS = 3_000
MOST_OPERATIONS = 3_000_000
ELIMINATIONS_PER_ROOT = 25
GOOD_DOUBLES = 1e-11
"""A result in doubles with a smaller relative error needs no more digits."""
BRIEF, PATIENT = 300, 10_000
"""The products that a Krylov solve may take before elimination is tried, and after."""
PATIENT_FROM = 1_000
"""From this many states on, elimination is so slow that doubles get all their patience first."""

Result = TypeVar("Result")


class Block:
    """One class. It remembers its plans of elimination and its root, for the next attempt."""

    def __init__(self, graph: StateGraph, noise: Number, effort: Effort) -> None:
        """Each weight may be off by the share `noise`."""
        self.graph, self._noise, self._effort = graph, noise, effort
        self._guess: Root | None = None

    def perron(self, arithmetic: Arithmetic) -> tuple[Root, StateScores]:
        """Find the root and the right Perron vector."""
        if self.graph.size == 1:
            root = Root(mpfr(self.graph.values[self.graph.kinds].sum()), self._noise + arithmetic.unit)
            return root, StateScores(numbers([mpfr(1)]), mpfr(0))
        found = self._by_best_route(
            arithmetic,
            ELIMINATIONS_PER_ROOT,
            self._perron_in_doubles,
            lambda system: digits.perron_vector(system, self._root_in(system), self._noise),
            lambda pair: pair[1].error,
        )
        self._guess = found[0]
        return found

    def root(self, arithmetic: Arithmetic) -> Root:
        """Find the root to the full precision of `arithmetic`. The weights must be exact."""
        with arithmetic.active():
            system = self._system(arithmetic, ELIMINATIONS_PER_ROOT)
            if system is None:
                raise OutOfReachError
            self._guess = Root(self._root_in(system), arithmetic.unit)
        return self._guess

    def resolve(self, inflow: list[Number], arithmetic: Arithmetic) -> StateScores:
        """Solve x = W x + inflow."""
        return self._by_best_route(
            arithmetic,
            3,
            lambda patience: doubles.resolve(self.graph, inflow, self._noise, patience, self._effort),
            lambda system: digits.resolve(system, inflow, self._noise),
            lambda scores: scores.error,
        )

    def _by_best_route(
        self,
        arithmetic: Arithmetic,
        eliminations: int,
        in_doubles: Callable[[int], Result | None],
        in_digits: Callable[[System], Result],
        error_of: Callable[[Result], Number],
    ) -> Result:
        """Try doubles, unless elimination is cheap. Then try about this many `eliminations`, then doubles at length."""
        rough = None
        if arithmetic.doubles and not self._cheap_plan:
            rough = in_doubles(BRIEF if self.graph.size < PATIENT_FROM else PATIENT)
            if rough and error_of(rough) < GOOD_DOUBLES + 100 * self._noise:
                return rough
        if system := self._system(arithmetic, eliminations):
            return in_digits(system)
        was_patient = arithmetic.doubles and self.graph.size >= PATIENT_FROM
        if rough := rough or (None if was_patient else in_doubles(PATIENT)):
            return rough
        raise OutOfReachError

    def _perron_in_doubles(self, patience: int) -> tuple[Root, StateScores] | None:
        found = doubles.perron(self.graph, self._noise, patience, self._effort)
        self._guess = found[0] if found else self._guess
        return found

    def _root_in(self, system: System) -> Number:
        weights = self.graph.values
        guess = self._guess or Root(gmpy2.sqrt(mpfr(min(weights)) * max(weights)), mpfr(1))
        return digits.perron_root(system, guess)

    def _system(self, arithmetic: Arithmetic, eliminations: int) -> System | None:
        """Prepare for elimination. None if so many eliminations would take more effort than is left."""
        chosen = self._cheap_plan or self._plan
        if chosen and eliminations * chosen.operations * arithmetic.operation_cost < self._effort.left:
            return System(self.graph, chosen, arithmetic)
        return None

    @cached_property
    def _cheap_plan(self) -> EliminationOrder | None:
        return elimination_order(self.graph, CHEAP_OPERATIONS, self._effort)

    @cached_property
    def _plan(self) -> EliminationOrder | None:
        return elimination_order(self.graph, MOST_OPERATIONS, self._effort)
