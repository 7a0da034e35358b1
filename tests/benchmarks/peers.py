"""Solving, beside other libraries: python -m tests.benchmarks.peers [MOSCOW_EDGE_FILE]

It needs `pip install scikit-network igraph networkit`. Every contender starts from its own graph in memory. One that
takes a tolerance gets the loosest power of ten with which it comes within 1e-9 (L1) of a reference from scipy.
"""

import sys
import warnings

import igraph
import networkit
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigs
from sknetwork.linalg import LanczosSVD
from sknetwork.ranking import HITS, PageRank

from tacmm_lang.runtime.session import Session
from tacmm_lang.solver import Adjacency, Google, Settings, Transposed, solve
from tacmm_lang.solver.ladder import climb
from tacmm_lang.solver.operators import Ring
from tacmm_lang.syntax.source import Source
from tests.benchmarks.workload import LAYERS, best_of, moscow, workload

ACCURACY = 1e-9
TOLERANCES = [10.0**-power for power in range(3, 16)]


def shares(vector):
    vector = np.abs(np.asarray(vector).real).ravel()
    return vector / vector.sum()


def arpack(multiply, size, tolerance, **options):
    return eigs(LinearOperator((size, size), multiply), k=1, which="LR", tol=tolerance, v0=np.ones(size), **options)[1]


def race(title, word, reference, contenders):
    def error(found):
        return np.abs(shares(found) - shares(reference)).sum()

    seconds, solution = best_of(3, lambda: solve(word))
    print(f"| {title} | tacmm | {seconds:.2f} | 1 | {error(solution.rankings[0]):.0e} |")
    for name, (work, tolerances) in contenders.items():
        tolerance = next((each for each in tolerances[:-1] if error(work(each)) <= ACCURACY), tolerances[-1])
        theirs, found = best_of(2, lambda work=work, tolerance=tolerance: work(tolerance))
        print(f"| | {name} | {theirs:.2f} | {theirs / seconds:.1f} | {error(found):.0e} |", flush=True)
    laps, floor = products_alone(word)
    print(f"| | tacmm's {laps} products alone | {floor:.2f} | {floor / seconds:.1f} | |", flush=True)


def products_alone(word):
    from unittest import mock

    from tacmm_lang.solver import operators

    times, real = [], operators.product

    def timed(*arguments):
        multiply = real(*arguments)
        return lambda vector: (times.append((found := best_of(1, lambda: multiply(vector)))[0]), found[1])[1]

    with mock.patch.object(operators, "product", timed):
        solve(word)
    return len(times), sum(times)


def main(folder):
    layers = Session(cache=False).run(Source("benchmark", LAYERS, folder)).layers
    a, b = layers["a"].matrix, layers["b"].matrix
    size, edges, legacy = a.shape[0], a.tocoo(), sparse.csr_matrix(a)
    graph = igraph.Graph(size, np.column_stack(edges.coords), directed=True, edge_attrs={"weight": edges.data.tolist()})
    kit = networkit.GraphFromCoo((edges.data, tuple(each.astype(np.uint64) for each in edges.coords)), size, True, True)

    def networkit_pagerank(tolerance):
        ranking = networkit.centrality.PageRank(
            kit, 0.85, tolerance, False, networkit.centrality.SinkHandling.DistributeSinks
        )
        ranking.norm = networkit.centrality.Norm.L1_NORM
        return ranking.run().scores()

    def surf(vector, out=a.sum(axis=1)):  # noqa: B008
        moved = 0.85 * (a.T @ (vector / np.maximum(out, 1e-300) * (out > 0)))
        return moved + (vector.sum() - moved.sum()) / size

    def ring(vector):
        return a.T @ (a @ (b @ (b.T @ vector)))

    print("| work | by | seconds | × tacmm | L1 error |\n" + "| --- " * 5 + "|")
    contenders = {
        "scikit-network": (
            lambda tolerance: PageRank(n_iter=1000, tol=tolerance).fit_predict(legacy),
            TOLERANCES[4:10],
        ),
        "igraph": (lambda _: graph.pagerank(weights="weight"), [None]),
        "NetworKit": (networkit_pagerank, TOLERANCES[4:]),
    }
    race("PageRank", [Transposed(Google(a))], arpack(surf, size, 0), contenders)
    contenders = {
        "scikit-network": (lambda tolerance: HITS(LanczosSVD(tol=tolerance)).fit(legacy).scores_col_, TOLERANCES),
        "igraph": (lambda _: graph.authority_score(weights="weight"), [None]),
    }
    race("HITS", [Transposed(Adjacency(a)), Adjacency(a)], arpack(lambda x: a.T @ (a @ x), size, 0), contenders)
    word = [Transposed(Adjacency(a)), Adjacency(a), Adjacency(b), Transposed(Adjacency(b))]
    contenders = {
        "scipy `eigs`": (lambda tolerance: arpack(ring, size, tolerance), TOLERANCES[3:]),
        "`eigs`, basis of 6": (lambda tolerance: arpack(ring, size, tolerance, ncv=6), TOLERANCES[3:]),
        "the ladder": (lambda _: climb(Ring(word), Settings()).rankings[0], [None]),
    }
    race("Four-step ring", word, arpack(ring, size, 0), contenders)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(moscow(sys.argv[1]) if sys.argv[1:] else workload())
