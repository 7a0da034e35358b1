"""Times the evidence from start to exit, with no cache: `python -m tests.benchmarks.evidence_speed --help`.

`months` needs `pip install raphtory`.
"""

import argparse
import csv
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from tests.benchmarks.workload import best_of, process

PEOPLE, MONTHS = 100_000, 24
ENRON = """
layer mail from messages.csv with target = {"to", "cc", "bcc"}, addresses, loops = drop
nodes from people.csv with id = "email"
score boss = title in {"CEO", "President"}
score trader = title == "Trader"
"""
ON_ENRON = {
    "the leak ring, once": "rank collects * spreads top 5",
    "200 resamples of it": "rank collects * spreads top 5 with resamples = 200",
}
LEAK_RING = """ring collects <- A(mail)^T informs, informs <- D(boss) A(mail) spreads,
  spreads <- A(mail) receives, receives <- D(trader) A(mail)^T collects
"""
SHUFFLES = """
layer heard = mail where source.boss
layer told = mail where target.trader
layer passed = told where since(heard) <= 2 days
rank surprise(outstrength(passed), {layer}, by = time) top 5
"""
RAPHTORY = """
import pyarrow.csv, raphtory
graph = raphtory.Graph()
graph.load_edges(pyarrow.csv.read_csv("log.csv"), time="sent", src="source", dst="target")
for month in graph.rolling("1 month"):
    first = raphtory.algorithms.pagerank(month).top_k({"pagerank_score": "desc"}, 1)
    print(*(node.name for node in first.nodes()))
"""


def tacmm(scenario, folder, output="json"):
    return process([sys.executable, "-m", "tacmm_lang", "-e", scenario, "--no-cache", "--format", output], folder)


def write_log(folder, count):
    """Messages in no order, over two years. A few people send and get most of them."""
    random = np.random.default_rng(0)
    names = pa.array([f"user{number}" for number in range(PEOPLE)])
    sources, targets = (names.take((PEOPLE * random.random(count) ** 2).astype(int)) for _ in range(2))
    times = np.datetime64("2022-01-01", "s") + random.integers(730 * 86_400, size=count)
    pyarrow.csv.write_csv(pa.table({"source": sources, "target": targets, "sent": times}), folder / "log.csv")


def show(title, seconds, memory, remark=""):
    print(f"| {title} | {seconds:.1f} | {memory:.2f} | {remark} |", flush=True)


def enron(folder):
    scenarios = {title: LEAK_RING + statement for title, statement in ON_ENRON.items()}
    scenarios["200 shuffles of the mail to traders"] = SHUFFLES.format(layer="told")
    scenarios["200 shuffles of all mail"] = SHUFFLES.format(layer="mail")
    for title, scenario in scenarios.items():
        seconds, (_, memory) = best_of(2, lambda scenario=scenario: tacmm(ENRON + scenario, folder))
        show(title, seconds, memory)


def months(folder):
    write_log(folder, 5_000_000)
    scenario = "layer mail from log.csv; rank pagerank(mail) top 1 per month"
    ours, (found, memory) = best_of(2, lambda: tacmm(scenario, folder, "csv"))
    show(f"PageRank in {MONTHS} months of 5M messages", ours, memory)
    theirs, (wanted, memory) = best_of(1, lambda: process([sys.executable, "-c", RAPHTORY], folder))
    same = sum(
        row["node"] == first for row, first in zip(csv.DictReader(found.splitlines()), wanted.split(), strict=False)
    )
    show("the same in Raphtory", theirs, memory, f"{theirs / ours:.1f} times as long; the same first node in {same}")


def chains(folder):
    write_log(folder, 10_000_000)
    for statement in ("rank indegree(mail)", "trace mail, mail within 2 days", 'trace mail, mail, mail for "user500"'):
        scenario = f"layer mail from log.csv; {statement} top 20"
        seconds, (found, memory) = best_of(1, lambda scenario=scenario: tacmm(scenario, folder))
        count = json.loads(found)["outputs"][0].get("count")
        show(f"`{statement}` on 10M messages", seconds, memory, f"{count:,} chains" if count else "")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["enron", "months", "chains"])
    parser.add_argument("folder", nargs="?", type=Path, help="for `enron`: the folder with messages.csv and people.csv")
    options = parser.parse_args()
    print("| task | seconds | peak GB | |\n" + "| --- " * 4 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        {"enron": enron, "months": months, "chains": chains}[options.part](options.folder or Path(scratch))
