"""The paper's six methods as rings. Each known method has a ring form, which runs through all the layers."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.measures.agreement import weighted_tau
from tacmm_lang.measures.ties import merge_ties
from tacmm_lang.measures.walks.supra import Supra
from tacmm_lang.solver import Adjacency, Factor, Google, Solution, Transposed, Vector

Word = list[Factor]


def pagerank_like(matrices: Sequence[csr_array]) -> Word:
    return [Transposed(Google(matrix)) for matrix in matrices]


def hits_like(matrices: Sequence[csr_array]) -> Word:
    """The ring form of HITS. Its rankings are the authorities and then the hubs of each layer in turn."""
    return [factor for links in map(Adjacency, matrices) for factor in (Transposed(links), links)]


def versatile_like(matrices: Sequence[csr_array]) -> Word:
    return [Transposed(Adjacency(matrix)) for matrix in matrices]


def versatile(matrices: Sequence[csr_array]) -> Word:
    """The ring for versatility. Its one ranking is over the copies of the nodes, layer by layer."""
    return versatile_like([Supra(matrices, omega=1).stored()])


def end_to_end(solutions: Sequence[Solution], shift: int = 0) -> Vector:
    """Join several rankings into one, as the paper does to compare methods that give several."""
    rankings = [ranking for solution in solutions for ranking in solution.rankings]
    joined = np.concatenate(rankings[shift:] + rankings[:shift])
    return merge_ties(joined, max(solution.error for solution in solutions))


def summed(solution: Solution, nodes: int) -> Vector:
    """One score for each node, from those of its copies or from all the rankings of a ring."""
    totals = np.concatenate(solution.rankings).reshape(-1, nodes).sum(axis=0)
    return merge_ties(totals, len(solution.rankings) * solution.error)


def agreement(ours: Vector, theirs: Vector, solutions: Sequence[Solution]) -> dict[str, float]:
    return {"weighted_tau": weighted_tau(ours, theirs), "solver_error": max(each.error for each in solutions)}
