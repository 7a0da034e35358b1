"""Time and memory as the data grows: python -m tests.benchmarks.scale [MILLIONS_OF_EDGES ...] [load|rank|query]"""

import sys

from tests.benchmarks.workload import LAYERS, RING, best_of, process, workload

QUERIES = """
layer heavy = a where weight > 1 or source < "user_5"
score s = r0 * r2
rank s, indegree(heavy) where in heavy to out.csv
explain s; compare r0, s; describe
"""
WORK = {"load": LAYERS, "rank": f"{LAYERS}; {RING}; rank r0 top 10", "query": f"{LAYERS}; {RING}{QUERIES}"}

if __name__ == "__main__":
    print("| edges | work | seconds | µs an edge | peak GB | bytes an edge |\n" + "| --- " * 6 + "|")
    chosen = {title: text for title, text in WORK.items() if title in sys.argv[1:]} or WORK
    for millions in [int(each) for each in sys.argv[1:] if each not in WORK] or (1, 10, 100):
        folder = workload(millions * 10**6)
        for title, text in chosen.items():
            command = [sys.executable, "-m", "tacmm_lang", "--no-cache", "-e", text]
            seconds, (_, memory) = best_of(1, lambda command=command, folder=folder: process(command, folder))
            figures = f"{seconds:.1f} | {seconds / millions:.2f} | {memory:.2f} | {1000 * memory / millions:.0f}"
            print(f"| {millions}M | {title} | {figures} |", flush=True)
