"""Holds random rings against the many-digit reference: python -m tests.benchmarks.accuracy [RINGS_OF_EACH_FAMILY]

Each small ring is solved as it is, and again with the thresholds between routes forced low. Those of `A` alone with
a cycle are also solved beside enough isolated nodes to pass one of the thresholds, which must all score 0.
"""

import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from tests.solver.rings import FAMILIES, held_against, reference_for
from tests.solver.thresholds import MODES, PADDINGS, forced, keeping_idle_nodes, padded

FIRST_SEED = 1000
ROUNDING = 1e-15


def trial(case):
    """For each way of solving the ring: its regime, stated error and true error."""
    family, seed = case
    word = FAMILIES[family](seed)
    wanted = reference_for(word, family)
    found = {"as it is": held_against(word, wanted)}
    for mode in MODES:
        with forced(mode):
            found[mode] = held_against(word, wanted)
    if family != "every kind" and found["as it is"][0] != "nilpotent":
        extra = PADDINGS[(seed % 20 == 0) + (seed % 4 == 0)]
        wide = [padded(each, extra) for each in word], np.pad(wanted, ((0, 0), (0, extra)))
        with keeping_idle_nodes():
            found["padded"] = held_against(*wide)
        found["padded, with idle nodes left out"] = held_against(*wide)
    return found


def main(count=300):
    cases = [
        (family, FIRST_SEED + seed)
        for family in FAMILIES
        for seed in range(count // 10 if family == "extreme" else count)
    ]
    by_mode = defaultdict(dict)
    with ProcessPoolExecutor() as pool:
        for case, found in zip(cases, pool.map(trial, cases, chunksize=5), strict=True):
            for mode, outcome in found.items():
                by_mode[mode][case] = outcome
    print("| solved | rings | tied or nilpotent | over 1e-9 | error understated | worst error |\n" + "| --- " * 6 + "|")
    for mode, found in by_mode.items():
        hard = sum(regime in ("tied", "nilpotent") for regime, _, _ in found.values())
        missed = [case for case, (_, stated, true) in found.items() if max(stated, true) > 1e-9]
        understated = [case for case, (_, stated, true) in found.items() if true > stated + ROUNDING]
        worst = max(true for _, _, true in found.values())
        print(f"| {mode} | {len(found)} | {hard} | {missed or 0} | {understated or 0} | {worst:.0e} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
