"""Holds mid-size and large rings against known answers: python -m tests.benchmarks.large_rings [RINGS [FIRST_SEED]]

Of every 100 rings, 86 have 1,000 to 10,000 nodes, 11 up to 60,000, and 3 up to 300,000. Times are of the processor.
"""

import sys
import time
from collections import Counter, defaultdict

import numpy as np

from tacmm_lang.solver import solve
from tests.solver.known_rings import KINDS, faults, known_ring

FAULTS = ["missed", "understated", "a node's error understated", "wrong zeros", "gave up"]


def drawn(seed):
    """The kind and size of the ring with this seed."""
    place = np.random.default_rng([seed, 1]).random()
    size = np.exp(np.interp(place, [0, 0.86, 0.97, 0.995, 1], np.log([1e3, 1e4, 6e4, 3e5, 3e5])))
    return list(KINDS)[seed % len(KINDS)], round(size)


def main(count=1000, first_seed=10_000):
    trials = defaultdict(list)
    for seed in range(first_seed, first_seed + count):
        kind, size = drawn(seed)
        known = known_ring(kind, seed, size)
        start = time.process_time()
        solution = solve(known.word)
        seconds = time.process_time() - start
        found, error = faults(known, solution)
        is_checked = known.doubt < 1e-9
        trials[kind].append((found, error if is_checked and "gave up" not in found else 0, seconds, size, is_checked))
        if found or seconds > 3:
            facts = f"error {error:.0e}, stated {solution.error:.0e}, doubt {known.doubt:.0e}, {seconds:.1f} s"
            print(kind, seed, size, solution.regime, found, facts, file=sys.stderr, flush=True)
    trials["all"] = [trial for each in trials.values() for trial in each]
    headings = ["kind", "rings", "answer known to 1e-9", "most nodes", *FAULTS, "worst error", "median s", "slowest s"]
    print("| " + " | ".join(headings) + " |\n" + "| --- " * len(headings) + "|")
    for kind, each in trials.items():
        found, errors, seconds, sizes, checked = zip(*each, strict=True)
        counts = Counter(fault for listed in found for fault in listed)
        cells = [kind, len(each), sum(checked), max(sizes), *(counts[fault] for fault in FAULTS), f"{max(errors):.0e}"]
        print("| " + " | ".join(map(str, cells)) + f" | {np.median(seconds):.2f} | {max(seconds):.1f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
