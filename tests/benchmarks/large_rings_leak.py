"""The leak ring on 1 million nodes, beside plain iteration: python -m tests.benchmarks.large_rings_leak [NODES]"""

import sys
from unittest import mock

from tacmm_lang.solver import solve
from tests.benchmarks.workload import best_of
from tests.solver.known_rings import faults, known_ring


def main(nodes=1_000_000):
    known = known_ring("leak", 0, nodes)
    refusal = AssertionError("products alone should solve this ring")
    with mock.patch("tacmm_lang.solver.exact.route.ExactRoute", side_effect=refusal):
        seconds, solution = best_of(1, lambda: solve(known.word))
    found, error = faults(known, solution)
    # Plain iteration only ever shrinks the scores that should be 0.
    left_out = known.scores[solution.rankings[0] == 0].sum()
    print(f"{nodes:,} nodes: {solution.regime}, {seconds:.1f} s, stated error {solution.error:.0e}")
    print(f"{error:.0e} from plain iteration, which leaves {left_out:.0e} on our zeros; faults: {found or 'none'}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
