"""Holds random rings against the many-digit reference: python -m tests.benchmarks.accuracy [RINGS_OF_EACH_FAMILY]"""

import sys
from concurrent.futures import ProcessPoolExecutor

from tests.solver.rings import FAMILIES, held_against_reference

FIRST_SEED = 1000
ROUNDING = 1e-15


def trial(case):
    family, seed = case
    return held_against_reference(FAMILIES[family](seed), family)


def main(count=300):
    print("| family | rings | tied or nilpotent | over 1e-9 | error understated | worst error |\n" + "| --- " * 6 + "|")
    with ProcessPoolExecutor() as pool:
        for family in FAMILIES:
            seeds = range(FIRST_SEED, FIRST_SEED + (count // 10 if family == "extreme" else count))
            found = dict(zip(seeds, pool.map(trial, [(family, seed) for seed in seeds]), strict=True))
            hard = sum(regime in ("tied", "nilpotent") for regime, _, _ in found.values())
            missed = [seed for seed, (_, stated, true) in found.items() if max(stated, true) > 1e-9]
            understated = [seed for seed, (_, stated, true) in found.items() if true > stated + ROUNDING]
            worst = max(true for _, _, true in found.values())
            print(
                f"| {family} | {len(found)} | {hard} | {missed or 0} | {understated or 0} | {worst:.0e} |", flush=True
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
