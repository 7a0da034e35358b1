"""Tied and nilpotent rings, beside the ladder: python -m tests.benchmarks.hard_rings [LONDON HEPATITIS DROSOPHILA]

The arguments are the `_multiplex.edges` files of those public networks.
"""

import sys
from itertools import combinations
from pathlib import Path
from statistics import median

import numpy as np

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.solver import Settings, solve
from tacmm_lang.solver.ladder import climb
from tacmm_lang.solver.operators import RingOperator
from tacmm_lang.statements.sweep.tries import word_of
from tacmm_lang.statements.sweep.words import configurations
from tacmm_lang.syntax.source import Source
from tests.benchmarks.workload import best_of
from tests.solver.rings import in_links, layer, miss, out_links


def report(title, words):
    solved = [(word, *best_of(1, lambda word=word: solve(word))) for word in words]
    hard = [(word, seconds, solution) for word, seconds, solution in solved if solution.regime != "simple"]
    ladders = [best_of(1, lambda word=word: climb(RingOperator(word), Settings())) for word, _, _ in hard]
    ours, theirs = [seconds for _, seconds, _ in hard], [seconds for seconds, _ in ladders]
    misses = [miss(climbed, solution.rankings) for (_, climbed), (_, _, solution) in zip(ladders, hard, strict=True)]
    print(
        f"| {title} | {len(hard)} of {len(words)} | {median(ours):.3f}, {max(ours):.2f} "
        f"| {max(solution.error for _, _, solution in solved):.0e} | {median(theirs):.2f}, {max(theirs):.1f} "
        f"| {max(misses):.0e} | {sum(each > 1e-6 for each in misses)} |",
        flush=True,
    )


def every_ring_on_each_pair(file, options="", chosen=slice(None)):
    layers = Interpreter(cache=False).run(Source("benchmark", f'layers from "{file}" {options}', Path.cwd())).layers
    pairs = combinations([each.matrix for each in layers.values()][chosen], 2)
    return [word_of(configuration, pair) for pair in pairs for configuration in configurations(2, None)]


def main(london=None, hepatitis=None, drosophila=None):
    print("| data | hard rings | median, worst s | stated error | ladder's s | its worst error | over 1e-6 |")
    print("| --- " * 7 + "|")
    if london and hepatitis and drosophila:
        report("London transport", every_ring_on_each_pair(london, "with undirected"))
        report("London, read as directed", every_ring_on_each_pair(london))
        report("Hepatitis C", every_ring_on_each_pair(hepatitis))
        report("Drosophila, 3 small layers", every_ring_on_each_pair(drosophila, chosen=slice(-3, None)))
    ends = np.sort(np.random.default_rng(0).integers(0, 100_000, (300_000, 2)), axis=1)
    report("Acyclic, 100,000 nodes", [[in_links(layer(100_000, ends[ends[:, 0] < ends[:, 1]].tolist()))]])
    stars = layer(60_000, [(hub, hub + leaf) for hub in range(0, 60_000, 6) for leaf in range(1, 6)])
    report("10,000 equal stars", [[in_links(stars), out_links(stars)]])


if __name__ == "__main__":
    main(*sys.argv[1:])
