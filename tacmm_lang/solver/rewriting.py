"""Rewrites a ring as one that is quicker to solve or that rounding cannot harm, and turns its solution back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, eye_array

from tacmm_lang.solver.factors import (
    Adjacency,
    Diagonal,
    Factor,
    Google,
    Identity,
    Transposed,
    Vector,
    Walk,
    WeightedSum,
    filter_of,
    in_memory,
    is_remote,
    node_count,
    pagerank_steps,
    terms,
)
from tacmm_lang.solver.solution import LEAST_SCORE, Solution

LEAST_IDLE = 2_000
"""Fewer nodes without a link cost too little to be worth leaving out."""
WALK_ROUNDING = 1e-12
"""How far from equal the sums of a walk may come out, when a filter that was computed in doubles makes it."""


@dataclass(frozen=True)
class BusyPart:
    """A ring on the nodes that have a link, and on one more, the last, which stands for the others."""

    word: list[Factor]
    nodes: NDArray[np.intp]
    size: int
    idle_shares: Vector | None = None
    """For PageRank, the others' shares of the last node's score. Otherwise that node is the strongest of them."""

    def restored(self, solution: Solution) -> Solution | None:
        """The solution on all nodes, or None if nodes without a link take a share."""
        if self.idle_shares is not None:
            ranking = self.idle_shares * solution.rankings[0][-1]
            ranking[self.nodes] = solution.rankings[0][:-1]
            return replace(solution, rankings=(ranking,))
        if any(ranking[-1] for ranking in solution.rankings):
            return None
        rankings = np.zeros((len(self.word), self.size))
        rankings[:, self.nodes] = [ranking[:-1] for ranking in solution.rankings]
        tied_nodes = tuple(self.nodes[each] for each in solution.tied_nodes)
        return replace(solution, rankings=tuple(rankings), tied_nodes=tied_nodes)


def busy_part(word: Sequence[Factor]) -> BusyPart | None:
    """The ring without its idle nodes, if most nodes are idle, as they are in one day of a long log."""
    size = node_count(word[0])
    plains = [term.plain for factor in word if not filter_of(factor) for term in terms(factor)]
    if size < LEAST_IDLE or any(map(is_remote, word)):
        return None
    google = next((each for each in pagerank_steps(word) if len(word) == 1), None)
    matrices = [in_memory(plain.matrix) for plain in plains if isinstance(plain, Adjacency | Walk) or plain is google]
    if not plains or len(matrices) < len(plains) or 2 * max(matrix.nnz for matrix in matrices) > size:
        return None
    is_busy = np.zeros(size, dtype=bool)
    for matrix in matrices:
        is_busy |= matrix.indptr[1:] > matrix.indptr[:-1]
        is_busy[matrix.indices] = True
    nodes = np.flatnonzero(is_busy)
    if size - len(nodes) < max(LEAST_IDLE, size / 2):
        return None
    if google:
        # A node without a link only gets jumps and only makes jumps, so all of them act as one.
        seeds = np.ones(size) if google.seeds is None else google.seeds / google.seeds.max()
        idle = np.where(is_busy, 0, seeds)
        lumped = Google(_among(nodes, matrices[0]), google.damping, np.append(seeds[nodes], idle.sum()))
        return BusyPart([Transposed(lumped)], nodes, size, idle / (idle.sum() or 1))
    return BusyPart([_narrowed(each, nodes, is_busy) for each in word], nodes, size) if all(map(terms, word)) else None


def _narrowed(factor: Factor, nodes: NDArray[np.intp], is_busy: NDArray[np.bool_]) -> Factor:
    match factor:
        case Transposed():
            return Transposed(_narrowed(factor.factor, nodes, is_busy))
        case WeightedSum():
            return WeightedSum(tuple((w, _narrowed(part, nodes, is_busy)) for w, part in factor.terms if w))
        case Diagonal():
            kept = np.append(nodes, np.where(is_busy, -1, factor.values).argmax())
            return Diagonal(factor.values[kept], np.broadcast_to(factor.errors, len(is_busy))[kept])
    assert isinstance(factor, Adjacency | Walk)
    return type(factor)(_among(nodes, in_memory(factor.matrix)))


def _among(nodes: NDArray[np.intp], links: csr_array) -> csr_array:
    """The links, all of which join these nodes, on them and on one more."""
    starts, count = np.append(links.indptr[nodes], [links.nnz, links.nnz]), len(nodes) + 1
    return csr_array((links.data, np.searchsorted(nodes, links.indices), starts), (count, count))


@dataclass
class Walks:
    """A ring in which each matrix that computed filters turn into a walk, as in `A^T D(1 / outdegree)`, is a `Walk`.

    Its sums are then exactly equal, and every node keeps the same share τ of its score, as it does with `P`.
    """

    word: list[Factor]
    scales: dict[int, Vector]
    """What the scores of some rankings are to be multiplied by."""
    starts: dict[int, Vector]
    """What a uniform start on each of those rankings has become."""

    def restored(self, solution: Solution) -> Solution:
        """The solution of the ring as it was written."""
        rankings = list(solution.rankings)
        for slot, scale in self.scales.items() if rankings else ():
            scores = rankings[slot] * (scale / scale[rankings[slot] > 0].max())
            rankings[slot] = np.maximum(scores / scores.sum(), LEAST_SCORE * (rankings[slot] > 0))
        error, relative_error = solution.error + WALK_ROUNDING, solution.relative_error + WALK_ROUNDING
        return replace(solution, rankings=tuple(rankings), error=error, relative_error=relative_error)


def as_walks(word: Sequence[Factor]) -> Walks | None:
    """The ring with its walks spelt out, or None if no filter makes one."""
    walks, length = Walks(list(word), {}, {}), len(word)
    unused = {slot: found for slot, factor in enumerate(word) if (found := filter_of(factor))}
    if not any(np.any(each.errors) for each in unused.values()):
        return None
    for slot in sorted(set(range(length)) - unused.keys()):
        # Filters that follow a matrix in the word scale its columns, and those before it its rows.
        for way in (1, -1):
            run = list(takewhile(unused.__contains__, ((slot + way * far) % length for far in range(1, length))))
            if run and _absorb(walks, slot, {place: unused[place] for place in run}, by_columns=way == 1):
                unused = {place: each for place, each in unused.items() if place not in run}
                break
    return walks if walks.scales else None


def _absorb(walks: Walks, slot: int, run: dict[int, Diagonal], by_columns: bool) -> bool:
    """Makes a walk of the matrix at `slot` if the filters in `run`, nearest first, make its sums equal."""
    with np.errstate(all="ignore"):
        links = _written_out(Transposed(walks.word[slot]) if by_columns else walks.word[slot])
        if links is None or not any(np.any(each.errors) for each in run.values()):
            return False
        sums, product = links.sum(axis=1), np.prod([each.values for each in run.values()], axis=0)
        is_used = (sums > 0) & np.all([each.values > 0 for each in run.values()], axis=0)
        totals = (sums * product)[is_used]
        if not is_used.any() or not np.ptp(product[is_used]) or not np.ptp(totals) < WALK_ROUNDING * totals.min():
            return False
    walk = Transposed(Walk(links)) if by_columns else Walk(links)
    walks.word[slot] = WeightedSum(((float(f"{totals[0]:.13g}"), walk),))
    # In the order in which a lap applies them, each with what it multiplies a score by beyond what it does now.
    gains = {place: each.values for place, each in run.items()}
    gains = dict(reversed(gains.items())) if by_columns else {slot: sums} | gains
    applied = np.cumprod(list(gains.values()), axis=0)
    walks.scales.update(zip(gains, applied, strict=True))
    for done, place in enumerate(gains, 1):
        walks.starts[place] = np.prod([sums if by_columns else np.ones(len(sums)), *[*gains.values()][done:]], axis=0)
    for place, each in run.items():
        walks.word[place] = Diagonal((each.values > 0).astype(np.float64))
    return True


def with_nudged_filters(factor: Factor) -> Factor:
    """`factor` with the values of its computed filters moved at random, about as far as they may be off."""
    match factor:
        case Transposed():
            return Transposed(with_nudged_filters(factor.factor))
        case WeightedSum():
            return WeightedSum(tuple((weight, with_nudged_filters(part)) for weight, part in factor.terms))
        case Diagonal():
            distinct, kinds = np.unique(factor.values, return_inverse=True)
            shifts = np.random.default_rng(0).permutation(np.linspace(-1, 1, len(distinct)))[kinds]
            return Diagonal(factor.values + factor.values * factor.doubts * shifts)
    return factor


def _written_out(factor: Factor) -> csr_array | None:
    """The entries of a sum of adjacency matrices and the identity. None for any other factor."""
    size = node_count(factor)
    total = csr_array((size, size))
    for term in terms(factor):
        if not isinstance(term.plain, Adjacency | Identity):
            return None
        links = in_memory(term.plain.matrix) if isinstance(term.plain, Adjacency) else eye_array(size)
        total = csr_array(total + float(term.weight) * (links.T if term.transposed else links))
    total.sort_indices()
    return total
