"""One solve on graphs of the sizes that people have: python -m tests.benchmarks.real_graphs MOSCOW VOTES PROTEINS MAIL

The arguments are py3plex's moscow_edges.txt, SNAP's Wiki-Vote.txt, the PPI_2016-11-23.gr of Valdeolivas and others, and
a table of Enron's messages with the columns from, to and cc. It needs `pip install igraph`.
"""

import sys
from functools import partial
from pathlib import Path

import igraph
import numpy as np
from scipy import sparse

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.solver import Adjacency, Diagonal, Google, Transposed, solve
from tacmm_lang.syntax.source import Source
from tests.benchmarks.workload import LAYERS, best_of, moscow
from tests.solver.networks import tidy
from tests.solver.rings import in_links

RESAMPLES = 200


def matrices(text, folder=None):
    layers = Interpreter(cache=False).run(Source("benchmark", text, folder or Path.cwd())).layers
    return [layer.matrix for layer in layers.values()]


def pagerank_beside_igraph(title, matrix):
    """igraph is told if the graph is undirected or unweighted."""
    is_directed = bool((matrix != matrix.T).nnz)
    edges = matrix.tocoo() if is_directed else sparse.triu(matrix)
    graph = igraph.Graph(matrix.shape[0], np.column_stack(edges.coords), directed=is_directed)
    graph.es["weight"] = edges.data.tolist()
    ours, solution = best_of(20, lambda: solve([Transposed(Google(matrix))]))
    theirs, scores = best_of(20, partial(graph.pagerank, weights="weight" if np.ptp(edges.data) else None))
    apart = np.abs(solution.rankings[0] - scores).sum()
    print(f"| {title} | {matrix.shape[0]:,} | {1e3 * ours:.1f} | {theirs / ours:.1f} | {apart:.0e} |")


def resampled_rings(to, cc):
    """Each weight counts messages, so a Poisson draw of it is a resample of them."""
    random, seniors = np.random.default_rng(0), Diagonal(np.arange(to.shape[0]) % 2.0)

    def resampled(matrix):
        drawn = matrix.copy()
        drawn.data[:] = random.poisson(drawn.data)
        return tidy(drawn)

    samples = [(resampled(to), resampled(cc)) for _ in range(RESAMPLES)]
    rings = {
        "PageRank": lambda a, _: [Transposed(Google(a))],
        "HITS": lambda a, _: [in_links(a), Adjacency(a)],
        "Four steps and two filters": lambda a, b: [
            *(in_links(a), seniors, Adjacency(a)),
            *(Adjacency(b), seniors, in_links(b)),
        ],
    }
    print(f"\n| {RESAMPLES} resamples on {to.shape[0]} nodes | seconds | worst stated error |\n| --- | --- | --- |")
    for title, word_on in rings.items():
        seconds, errors = best_of(2, lambda word_on=word_on: [solve(word_on(*each)).error for each in samples])
        print(f"| {title} | {seconds:.2f} | {max(errors):.0e} |")


def main(moscow_edges, votes, proteins, mail):
    print("| PageRank on | nodes | ms | igraph's time over ours | L1 apart |\n" + "| --- " * 5 + "|")
    pagerank_beside_igraph("Moscow's retweets", matrices(LAYERS, moscow(moscow_edges))[0])
    pagerank_beside_igraph("Wiki-Vote", *matrices(f'layer x from "{votes}"'))
    pagerank_beside_igraph("The protein network", *matrices(f'layer x from "{proteins}" with undirected'))
    resampled_rings(
        *matrices("; ".join(f'layer by_{to} from "{mail}" with target = "{to}", addresses' for to in ("to", "cc")))
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
