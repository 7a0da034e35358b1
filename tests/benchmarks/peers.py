"""Solving the workload, beside other libraries: python -m tests.benchmarks.peers

It needs `pip install scikit-network igraph`. Every contender starts from its own graph in memory. One that takes a
tolerance gets the loosest power of ten with which it comes within 1e-9 (L1) of a reference from scipy.
"""

import warnings
from unittest import mock

import igraph
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigs
from sknetwork.linalg import LanczosSVD
from sknetwork.ranking import HITS, PageRank

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.solver import Adjacency, Google, Transposed, products, solve
from tacmm_lang.syntax.source import Source
from tests.benchmarks.workload import LAYERS, best_of, workload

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
        theirs, found = best_of(3 if tolerance else 1, lambda work=work, tolerance=tolerance: work(tolerance))
        print(f"| | {name} | {theirs:.2f} | {theirs / seconds:.1f} | {error(found):.0e} |", flush=True)
    laps, floor = products_alone(word)
    print(f"| | tacmm's {laps} products alone | {floor:.2f} | {floor / seconds:.1f} | |", flush=True)


def products_alone(word):
    """How many sparse products a solve takes, and their time."""
    times = []

    def timed(multiply):
        def measured(*arguments):
            seconds, result = best_of(1, lambda: multiply(*arguments))
            times.append(seconds)
            return result

        return measured

    blocks = products._Blocks
    with mock.patch.multiple(blocks, gather=timed(blocks.gather), scatter=timed(blocks.scatter)):
        solve(word)
    return len(times), sum(times)


def main(folder):
    layers = Interpreter(cache=False).run(Source("benchmark", LAYERS, folder)).layers
    a, b = layers["a"].matrix, layers["b"].matrix
    size, edges, legacy = a.shape[0], a.tocoo(), sparse.csr_matrix(a)
    graph = igraph.Graph(size, np.column_stack(edges.coords), directed=True, edge_attrs={"weight": edges.data.tolist()})

    def surf(vector, out=a.sum(axis=1)):  # noqa: B008
        moved = 0.85 * (a.T @ (vector / np.maximum(out, 1e-300) * (out > 0)))
        return moved + (vector.sum() - moved.sum()) / size

    def ring(vector):
        return a.T @ (a @ (b @ (b.T @ vector)))

    print("| work | by | seconds | × tacmm | L1 error |\n" + "| --- " * 5 + "|")
    contenders = {
        "scikit-network": (
            lambda tolerance: PageRank(n_iter=1000, tol=tolerance).fit_predict(legacy),
            TOLERANCES[5:10],
        ),
        "igraph": (lambda _: graph.pagerank(weights="weight"), [None]),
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
    }
    race("Four-step ring", word, arpack(ring, size, 0), contenders)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(workload())
