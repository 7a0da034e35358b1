"""Betweenness and closeness, beside igraph: python -m tests.benchmarks.shortest_paths [DATA_FOLDER] [NAME ...]

It needs `pip install igraph`. DATA_FOLDER is searched for Wiki-Vote.txt (SNAP) and drosophila_genetic_multiplex.edges
(De Domenico's multiplex data); without it only the generated graphs are run. Each contender starts from its own graph
in memory, and the time is the best of three. A ratio above 1 means that we are faster. igraph uses one thread, so the
ratio of CPU times shows what is left without our threads. It also means more on a busy machine.
"""

import sys
import time
from functools import partial
from pathlib import Path

import igraph
import numpy as np
from scipy.sparse import csr_array, triu

from tacmm_lang.measures import running
from tacmm_lang.measures.signature import Graph


def graph_of(name, sources, targets, directed):
    """The nodes in a random order, as labels would put them, and whole weights from 1 to 9, which tie often."""
    random = np.random.default_rng(0)
    _, ends = np.unique([sources, targets], return_inverse=True)
    size = ends.max() + 1
    ends = random.permutation(size)[ends.reshape(2, -1)]
    ends = ends[:, ends[0] != ends[1]]
    matrix = csr_array((np.ones(ends.shape[1]), tuple(ends if directed else np.sort(ends, axis=0))), (size, size))
    matrix.data = random.integers(1, 10, matrix.nnz).astype(float)
    return Graph(name, matrix if directed else csr_array(matrix + matrix.T), directed)


def generated():
    random = np.random.default_rng(1)
    yield graph_of("path", np.arange(4999), np.arange(1, 5000), directed=False)
    grid = np.arange(70 * 70).reshape(70, 70)
    streets = np.hstack([[grid[:, :-1].ravel(), grid[:, 1:].ravel()], [grid[:-1].ravel(), grid[1:].ravel()]])
    yield graph_of("roads", *streets[:, random.random(streets.shape[1]) < 0.7], directed=False)
    citing = np.repeat(np.arange(1, 20_000), 5)
    yield graph_of("citations", citing, (citing * random.random(len(citing))).astype(int), directed=True)


def published(folder):
    votes = np.loadtxt(next(folder.rglob("Wiki-Vote.txt")), dtype=int)
    yield graph_of("Wiki-Vote", *votes.T, directed=True)
    genetic = np.loadtxt(next(folder.rglob("drosophila_genetic_multiplex.edges"))).astype(int)
    yield graph_of("Drosophila", *genetic[genetic[:, 0] == 1, 1:3].T, directed=False)


def by_igraph(peer, measure, weights):
    return getattr(peer, measure)(weights=weights, **({"mode": "in"} if measure == "closeness" else {}))


def in_our_units(peer, measure, scores):
    size = peer.vcount()
    if measure == "betweenness":
        return np.array(scores) * (1 if peer.is_directed() else 2) / ((size - 1) * (size - 2))
    reaching = np.array(peer.neighborhood_size(order=size, mode="in")) - 1
    return np.nan_to_num(scores) * reaching / (size - 1)


def best_times(work):
    """The least time on the clock and the least CPU time of three runs, and the result."""
    times = []
    for _ in range(3):
        start, cpu_start = time.perf_counter(), time.process_time()
        result = work()
        times.append((time.perf_counter() - start, time.process_time() - cpu_start))
    return np.min(times, axis=0), result


def race(graph):
    edges = (graph.matrix if graph.directed else triu(graph.matrix)).tocoo()
    peer = igraph.Graph(edges.shape[0], np.transpose([edges.row, edges.col]).tolist(), graph.directed)
    title = f"{graph.name}, {peer.vcount():,} nodes, {peer.ecount():,} edges"
    for measure in ("betweenness", "closeness"):
        for distance, weights in (("hops", None), ("weight", edges.data.tolist())):
            ours, found = best_times(partial(running.compute, measure, [graph], {"distance": distance}))
            theirs, scores = best_times(partial(by_igraph, peer, measure, weights))
            difference = np.abs(found.values - in_our_units(peer, measure, scores)).max() / found.values.max()
            cells = " | ".join(f"{a:.2f} | {b:.2f} | {b / a:.1f}" for a, b in zip(ours, theirs, strict=True))
            print(f"| {title} | {measure}, {distance} | {cells} | {difference:.0e} |", flush=True)
            title = ""


def main(arguments):
    folder = Path(arguments.pop(0)) if arguments and Path(arguments[0]).is_dir() else None
    times = "tacmm, s | igraph, s | ratio | tacmm, CPU s | igraph, CPU s | ratio"
    print(f"| graph | measure | {times} | largest difference |\n" + "| --- " * 9 + "|")
    for graph in [*(published(folder) if folder else ()), *generated()]:
        if not arguments or graph.name in arguments:
            race(graph)


if __name__ == "__main__":
    main(sys.argv[1:])
