"""Published centralities of a whole multiplex, each written as a ring."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array, kron

from tacmm_lang.solver import solve
from tacmm_lang.solver.factors import Adjacency, Factor, Google, Transposed, Vector
from tacmm_lang.solver.solution import Regime, Settings

_BIASES = {
    "neutral": (False, False),
    "additive": (False, True),
    "multiplicative": (True, False),
    "combined": (True, True),
}
"""Whether the layers before steer the walk (β), and whether they steer the jumps (γ)."""


@dataclass(frozen=True, eq=False)
class Measured:
    values: Vector
    error: float
    """How far, in L1, `values` may be from the truth."""
    regime: Regime


def versatility(matrices: Sequence[csr_array], measure: str, omega: float, coupling: str) -> Measured:
    """`measure` on the layers joined by edges of weight `omega` between each node's copies, summed over the copies."""
    supra = supra_adjacency(matrices, omega, coupling)
    links = Adjacency(supra)
    rings: dict[str, tuple[tuple[Factor, ...], int]] = {
        "pagerank": ((Transposed(Google(supra)),), 0),
        "eigenvector": ((Transposed(links),), 0),
        "hubs": ((links, Transposed(links)), 0),
        "authorities": ((links, Transposed(links)), 1),
    }
    word, step = rings[measure]
    solution = solve(word, Settings())
    return Measured(solution.rankings[step].reshape(len(matrices), -1).sum(axis=0), solution.error, solution.regime)


def supra_adjacency(matrices: Sequence[csr_array], omega: float, coupling: str) -> csr_array:
    apart = np.abs(np.subtract.outer(range(len(matrices)), range(len(matrices))))
    coupled = {"categorical": apart > 0, "ordered": apart == 1}[coupling]
    between = kron(csr_array(coupled * float(omega)), eye_array(matrices[0].shape[0]), format="csr")
    supra = csr_array(block_diag(matrices, format="csr") + between)
    supra.sort_indices()
    return supra


def multiplex_pagerank(matrices: Sequence[csr_array], variant: str, damping: float) -> Measured:
    """PageRank on each layer in turn, biased towards the nodes that did well on the layers before."""
    steers_walk, steers_jumps = _BIASES[variant]
    layers = matrices if steers_walk or steers_jumps else matrices[-1:]
    settings = Settings(tolerance=Settings.tolerance / (2 * len(layers)))
    result = _pagerank(Google(layers[0], damping), settings)
    own_errors = result.error
    for matrix in layers[1:]:
        walked = _steered(matrix, result.values) if steers_walk else matrix
        step = _pagerank(Google(walked, damping, result.values if steers_jumps else None), settings)
        # An estimate: a relative error passes about unchanged through each of the two biases.
        error = step.error + (steers_walk + steers_jumps) * own_errors
        own_errors += step.error
        result = Measured(step.values, error, step.regime if result.regime == "simple" else result.regime)
    return result


def _pagerank(google: Google, settings: Settings) -> Measured:
    solution = solve((Transposed(google),), settings)
    return Measured(solution.rankings[0], solution.error, solution.regime)


def _steered(matrix: csr_array, scores: Vector) -> csr_array:
    """Each weight times its target's score. Only ratios within a row count, so rows are scaled not to underflow."""
    heaviest = np.repeat(matrix.max(axis=1).toarray(), np.diff(matrix.indptr))
    steered = matrix.copy()
    steered.data = matrix.data / heaviest * scores[matrix.indices]
    steered.eliminate_zeros()
    return steered
