"""Times PageRank on a distributed layer, beside the same layer in memory.

    python -m tests.benchmarks.cluster FOLDER --edges 10e6 --nodes 1e6 --workers 0 1 2

The rows are written to FOLDER, unless they are there already. `--workers 0` is the route in memory. Each run is a
process of its own, and the client of a cluster is capped at 4 GB. Every ranking is checked by one step of PageRank
that is taken from the files with numpy alone.
"""

import argparse
import json
import os
import re
import resource
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet

FILE_ROWS = 10_000_000
GROUP_ROWS = 1_000_000
FIRST_ID = 4_000_000_000
CLIENT_BYTES = 4 * 10**9
DAMPING = 0.85


def write_calls(folder, edges, nodes):
    """Calls between ten-digit numbers. Some numbers get far more of them than others."""
    folder.mkdir(parents=True)
    people = np.random.default_rng(0).permutation(nodes) + FIRST_ID
    for part, first in enumerate(range(0, edges, FILE_ROWS)):
        random, count = np.random.default_rng(part + 1), min(FILE_ROWS, edges - first)
        ends = [people[(nodes * random.random(count) ** skew).astype(np.int64)] for skew in (1.5, 2)]
        table = pa.table({"source": ends[0], "target": ends[1], "weight": random.integers(1, 10, count, np.int16)})
        pyarrow.parquet.write_table(table, folder / f"{part:03}.parquet", GROUP_ROWS, use_dictionary=["weight"])


def distance_bound(folder, ids, scores, nodes):
    """How far the scores can be from the true PageRank, in L1, by how far one more step moves them."""

    def rows():
        for path in sorted(folder.iterdir()):
            for batch in pyarrow.parquet.ParquetFile(path).iter_batches(FILE_ROWS // 2):
                sources, targets, weights = (column.to_numpy() for column in batch.columns)
                yield sources - FIRST_ID, targets - FIRST_ID, weights

    ranking, exists = np.zeros(nodes), np.zeros(nodes, dtype=bool)
    ranking[ids - FIRST_ID], exists[ids - FIRST_ID] = scores, True
    strengths = sum(np.bincount(sources, weights, nodes) for sources, _, weights in rows())
    shares = np.divide(ranking, strengths, out=np.zeros(nodes), where=strengths > 0)
    walked = DAMPING * sum(
        np.bincount(targets, weights * shares[sources], nodes) for sources, targets, weights in rows()
    )
    return float(np.abs(walked + exists * (1 - walked.sum()) / len(ids) - ranking).sum() / (1 - DAMPING))


def traffic(dask_worker):
    """The bytes that a worker has taken from other workers since it was last asked, and all that it has sent."""
    taken = sum(entry["total"] for entry in dask_worker.transfer_incoming_log)
    dask_worker.transfer_incoming_log.clear()
    return taken, dask_worker.transfer_outgoing_bytes_total


def client(folder, nodes, address):
    """One run, in this process. Prints what it measured."""
    if address:
        resource.setrlimit(resource.RLIMIT_AS, (CLIENT_BYTES, CLIENT_BYTES))
    from tacmm_lang.common import progress
    from tacmm_lang.interpreter.session import Interpreter
    from tacmm_lang.syntax.source import Source
    from tacmm_lang.workers.executor import Executor

    seconds, counts, moved = Counter(), Counter(), []

    def bytes_so_far():
        from tacmm_lang.distributed.connection import _clusters

        return np.sum(list(_clusters[address].client.run(traffic).values()), axis=0)

    @contextmanager
    def listen(description, _total):
        kind, began = re.sub(r" \S*calls.*", "", description), time.perf_counter()
        if kind == "Multiplying by":
            moved.append(bytes_so_far())
        yield lambda _amount: None
        seconds[kind] += time.perf_counter() - began
        counts[kind] += 1
        if kind != "Multiplying by":
            print(f"{kind}: {time.perf_counter() - began:.1f} s", file=sys.stderr)

    text = f'layer calls from "{folder.name}/*.parquet" with directed{", distributed" * bool(address)}\n'
    text += "score p = pagerank(calls)\nrank p top 5"
    began = time.perf_counter()
    with progress.listening(listen):
        results = Interpreter(cache=False, executor=Executor(scheduler=address)).run(
            Source("bench", text, folder.parent)
        )
    usage = resource.getrusage(resource.RUSAGE_SELF)
    assert not results.diagnostics, results.diagnostics
    found = {
        "seconds": round(time.perf_counter() - began, 1),
        "client CPU seconds": round(usage.ru_utime + usage.ru_stime, 1),
        "client GB": round(usage.ru_maxrss / 1e6, 2),
        "nodes": len(results.labels),
        "distinct edges": results.layers["calls"].edge_count,
    }
    if address:
        between, sent = np.mean([taken for taken, _ in moved[3:]]), np.diff([sent for _, sent in moved[2:]]).mean()
        found |= {
            "stripes": results.layers["calls"].grid.stripe_count,
            "products": counts["Multiplying by"] - 2,
            "MB a product, between workers": round(between / 1e6, 1),
            "MB a product, to the client and as much from it": round((sent - between) / 1e6, 1),
            "seconds waited": {kind: round(total, 1) for kind, total in seconds.items() if total >= 0.1},
        }
    ids = results.labels.texts.to_arrow().cast("int64").to_numpy()
    found["L1 error at most"] = float(f"{distance_bound(folder, ids, results.scores['p'], nodes):.1e}")
    print(json.dumps(found))


@contextmanager
def watched(keeper, spill):
    """Notes the most memory and disk that a cluster's processes take together, and their CPU time."""
    found, cpu, done = Counter(), {}, threading.Event()

    def watch():
        while not done.wait(1):
            with suppress(psutil.Error, OSError):
                processes = [keeper, *keeper.children(recursive=True)]
                cpu.update({each.pid: sum(each.cpu_times()[:2]) for each in processes})
                memory = sum(each.memory_info().rss for each in processes)
                disk = sum(each.stat().st_size for each in spill.rglob("*"))
                found["cluster GB"] = max(found["cluster GB"], round(memory / 1e9, 2))
                found["spilled GB"] = max(found["spilled GB"], round(disk / 1e9, 2))
                found["cluster CPU seconds"], found["processes ever"] = round(sum(cpu.values())), len(cpu)

    threading.Thread(target=watch, daemon=True).start()
    yield found
    done.set()


def measure(folder, nodes, workers, memory):
    from tacmm_lang.workers.local import LocalWorkers

    def run(*address):
        command = [sys.executable, "-m", __spec__.name, str(folder), f"--nodes={nodes}", "--client", *address]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)

    if not workers:
        return run()
    spill = os.environ["DASK_TEMPORARY_DIRECTORY"] = str(folder.parent / "spill")
    cluster = LocalWorkers(workers, memory)
    try:
        with watched(psutil.Process(cluster.process.pid), Path(spill)) as usage:
            return run(cluster.address) | usage
    finally:
        cluster.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--edges", type=float, default=10e6)
    parser.add_argument("--nodes", type=float, default=1e6)
    parser.add_argument("--workers", type=int, nargs="*", default=[0, 1, 2])
    parser.add_argument("--memory", type=float, default=2e9, help="bytes for each worker")
    parser.add_argument("--client", nargs="?", const="", help=argparse.SUPPRESS)
    given = parser.parse_args()
    edges, nodes = int(given.edges), int(given.nodes)
    if given.client is not None:
        return client(given.folder, nodes, given.client or None)
    folder = given.folder.resolve() / f"calls-{edges}-{nodes}"
    if not folder.exists():
        write_calls(folder, edges, nodes)
    print(f"{edges:,} rows in {sum(path.stat().st_size for path in folder.iterdir()) / 1e9:.2f} GB of Parquet")
    for workers in given.workers:
        route = f"{workers} x {given.memory / 1e9:g} GB" if workers else "in memory"
        print(route, json.dumps(measure(folder, nodes, workers, int(given.memory)), indent=2), flush=True)
    return None


if __name__ == "__main__":
    main()
