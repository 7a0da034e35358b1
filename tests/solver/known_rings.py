"""Seeded rings of any size whose first ranking is known, by construction or by a method unlike the solver's."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import LinearOperator, eigsh, spsolve

from tacmm_lang.solver import Adjacency, Diagonal, Google, Transposed, Walk, WeightedSum, solve
from tests.solver import networks
from tests.solver.networks import DIRECTED, UNDIRECTED, largest_part, links, only, tidy
from tests.solver.rings import in_links


@dataclass(frozen=True)
class Known:
    word: list
    scores: np.ndarray
    """r_0, at any scale."""
    doubt: float = 1e-15
    """How far in L1 these scores may themselves be off."""
    scoring: np.ndarray | None = None
    """The nodes whose score is above 0, if `scores` does not show that."""
    each_is_exact: bool = True
    """Small scores are as accurate as large ones."""


def any_of(random, shapes, n):
    matrix = shapes[random.integers(len(shapes))](random, n)
    is_undirected = not (matrix != matrix.T).nnz
    return networks.with_weights(random, matrix) if is_undirected and random.random() < 0.4 else matrix


def sine(n):
    places = np.arange(1, n + 1)
    return np.sin(np.pi * np.minimum(places, n + 1 - places) / (n + 1))


def walk(matrix):
    return sparse.diags_array(1 / np.maximum(matrix.sum(axis=1), 1e-300)) @ matrix


def by_lanczos(word, multiply, n):
    """For a symmetric product. The nodes that score are those that the top node reaches."""
    start = np.random.default_rng(1).uniform(1, 2, n)
    roots, vectors = eigsh(LinearOperator((n, n), multiply, dtype=float), 2, which="LA", tol=0, v0=start)
    scores, gap = np.abs(vectors[:, 1]), max(1 - roots[0] / roots[1], 1e-300)
    return Known(word, scores, 3e-15 * n**0.5 / scores.sum() / gap + 1e-14, each_is_exact=False)


def by_iteration(word, multiply, start):
    """Plain iteration, with no subtraction, until nothing changes."""
    scores = start / start.sum()
    for _ in range(20_000):
        before, scores = scores, multiply(scores)
        scores /= scores.sum()
        if np.abs(scores - before).sum() < 1e-15:
            return Known(word, scores, 1e-12, each_is_exact=False)
    return Known(word, scores, 2, each_is_exact=False)


def sines(random, n):
    """A(x) on a path or a grid. Some grids lean, with four times the weight one way as the other."""
    rows = int(random.choice([1, 15, int(n**0.5)]))
    columns, lean = n // rows, random.choice([1.0, 4.0])
    down = sparse.diags_array([np.full(rows - 1, lean), np.ones(rows - 1)], offsets=[1, -1], shape=(rows, rows))
    matrix = tidy(sparse.kronsum(networks.path(random, columns), down))
    scores = np.outer(sine(rows) * lean ** (-np.arange(rows) / 2), sine(columns)).ravel()
    return Known([Adjacency(matrix)], scores, 2e-15)


def planted(random, n):
    """A(x) + D(...), with the filter chosen so that a given vector is the answer on the largest part."""
    matrix = any_of(random, UNDIRECTED, n)
    part = largest_part(matrix)
    scores = random.choice([1.0, 2, 4], len(part))
    gains = matrix @ scores / scores
    top_up = (gains.max() + 1 - gains) * part
    return Known([WeightedSum(((1.0, Adjacency(matrix)), (1.0, Diagonal(top_up))))], scores * part)


def walks(random, n):
    """P(x)^T, once or twice, on undirected data. Each part keeps its share of the start, and splits it by strength."""
    matrix = any_of(random, UNDIRECTED, n)
    strengths, parts = matrix.sum(axis=1), connected_components(matrix)[1]
    scores = strengths * (np.bincount(parts) / np.maximum(np.bincount(parts, strengths), 1))[parts]
    return Known([Transposed(Walk(matrix))] * int(random.choice([1, 1, 2])), scores)


def salsa(random, n):
    """On connected two-mode data, the authorities are the in-degrees."""
    matrix = networks.two_mode(random, n)
    matrix = only(matrix, largest_part(matrix))
    return Known([Transposed(Walk(matrix)), Transposed(Walk(tidy(matrix.T)))], matrix.sum(axis=0))


def pagerank(random, n):
    """With and without seeds, and with weights that may span 1e15. The answer is a sum over paths."""
    matrix, damping = any_of(random, UNDIRECTED + DIRECTED, n), random.choice([0.5, 0.85, 0.85])
    if random.random() < 0.3:
        matrix.data = 10 ** random.uniform(0, 15, matrix.nnz)
    seeds = np.ones(matrix.shape[0])
    if random.random() < 0.6:
        seeds = np.bincount(random.integers(0, len(seeds), 3), minlength=len(seeds)).astype(float)
    step, scores = tidy(damping * walk(matrix).T), seeds
    for _ in range(260):
        scores = seeds + step @ scores
    scoring = np.isfinite(dijkstra(matrix, indices=np.flatnonzero(seeds), unweighted=True, min_only=True))
    word = [Transposed(Google(matrix, damping, None if seeds.all() else seeds))]
    return Known(word, scores, 1e-14, scoring, each_is_exact=seeds.all())


def high_damping(random, n):
    """On thin graphs by a direct solve. On the others the seeds are the strengths, which then are the answer too."""
    damping = random.choice([0.99, 0.999, 0.9999])
    if random.random() < 0.5:
        matrix = any_of(random, UNDIRECTED, n)
        strengths = matrix.sum(axis=1)
        return Known([Transposed(Google(matrix, damping, strengths))], strengths)
    matrix = any_of(random, [networks.roads, networks.tree, networks.grid], n)
    system = sparse.csc_array(sparse.eye_array(matrix.shape[0]) - damping * walk(matrix).T)
    return Known(
        [Transposed(Google(matrix, damping))], spsolve(system, np.ones(matrix.shape[0])), 1e-15 / (1 - damping)
    )


def eigenvector(random, n):
    """A(x) on undirected data, where the score often gathers in one spot and falls steeply away from it."""
    matrix = any_of(random, [networks.roads, networks.tree, networks.communities, networks.comet, networks.contacts], n)
    known = by_lanczos([Adjacency(matrix)], matrix.dot, matrix.shape[0])
    parts = connected_components(matrix)[1]
    return replace(known, scoring=parts == parts[known.scores.argmax()])


def filtered_hits(random, n):
    matrix = any_of(random, DIRECTED[:2], n)
    grades = random.integers(0, 3, matrix.shape[0]).astype(float)
    word = [Adjacency(matrix), Diagonal(grades), in_links(matrix)]
    return by_lanczos(word, lambda scores: matrix @ (grades * (matrix.T @ scores)), len(grades))


def copies(random, n):
    """Equal parts, each with its nodes in another order, which tie and share the score."""
    count = int(random.choice([2, 3, 20]))
    motif = any_of(random, [networks.community, networks.contacts, networks.roads], n // count)
    size = motif.shape[0]
    one = by_lanczos([], motif.dot, size)
    order = random.permutation(count * size)
    matrix = tidy(sparse.block_diag([motif] * count, format="csr")[order][:, order])
    return replace(one, word=[Adjacency(matrix)], scores=np.tile(one.scores, count)[order])


def hidden_leader(random, n):
    """Two circles that cite within themselves. All other papers lead to the weaker, yet the stronger wins."""
    circles = [networks.community(random, 50, 6) for _ in range(2)]
    weaker, stronger = sorted(circles, key=lambda circle: np.linalg.eigvalsh(circle.toarray())[-1])
    papers = networks.citations(random, n)
    oldest = np.arange(papers.shape[0] // 20)
    matrix = sparse.block_diag([weaker, stronger, 8 * papers])
    matrix = tidy(matrix + links(100 + oldest, oldest % 50, matrix.shape[0]))
    scores = np.zeros(matrix.shape[0])
    scores[50:100] = np.abs(np.linalg.eigh(stronger.toarray())[1][:, -1])
    return Known([in_links(matrix)], scores, 1e-14)


def twin_traps(random, n):
    """One hub feeds two equal cliques that hardly feed it back. By symmetry they share alike, as they do on their own.

    The way back is a long chain, so that the two roots agree to many digits.
    """
    length, size = int(random.integers(4, 25)), int(random.integers(8, 14))
    clique, chain = np.arange(1, size + 1), np.r_[1, size + 1 + np.arange(length), 0]
    half = size + length + 1
    sources = np.r_[np.repeat(clique, size), chain[:-1], 0 * clique]
    side = links(sources, np.r_[np.tile(clique, size), chain[1:], clique], half).toarray()
    both = np.zeros((2 * half - 1, 2 * half - 1))
    for nodes in (np.arange(half), np.r_[0, half : 2 * half - 1]):
        both[np.ix_(nodes, nodes)] += side
    side[0] *= 2
    one = by_iteration([], side.dot, np.ones(half)).scores
    matrix = tidy(sparse.block_diag([sparse.csr_array(both), sparse.csr_array((n, n))]))
    return Known([Adjacency(matrix)], np.r_[one, one[1:], np.zeros(n)], 1e-12, each_is_exact=False)


def twin_offices(random, n):
    """Equal offices write to one archive, which answers through a chain, so that they trade score only slowly.

    The answer is iterated on one office, where that slow mode does not exist.
    """
    count, chain, degree = int(random.integers(2, 4)), int(random.integers(2, 16)), int(random.integers(2, 11))
    size = n // count
    each, ends = np.arange(size), random.integers(0, size, (2, size * degree))
    office = links(np.r_[ends[0], each], np.r_[ends[1], (each + 1) % size], size)
    relay = sparse.eye_array(chain + 1, k=1)
    inward = sparse.csr_array((np.ones(size), (each, 0 * each)), shape=(size, chain + 1))
    outward = sparse.csr_array((np.ones(size), (0 * each + chain, each)), shape=(chain + 1, size))
    one = tidy(sparse.block_array([[office, count * inward], [outward, relay]]).T)
    scores = np.ones(size + chain + 1)
    for _ in range(1500):
        scores = one @ scores + 2 * scores
        scores /= scores.sum()
    offices = sparse.block_diag([office] * count)
    whole = sparse.block_array([[offices, sparse.vstack([inward] * count)], [sparse.hstack([outward] * count), relay]])
    return Known([in_links(tidy(whole))], np.r_[np.tile(scores[:size], count - 1), scores], 1e-13)


def mirrored_offices(random, n):
    """Two equal undirected offices, joined only by a path whose middle has many contacts of its own."""
    size, length = n // 2, int(random.integers(1, 6))
    each, ends = np.arange(size), random.integers(0, size, (2, size * int(random.integers(3, 9))))
    middle, leaves = size + length, int(random.integers(0, 25))
    path = np.r_[0, size : middle + 1]
    sources = np.r_[ends[0], each, path[:-1], np.full(leaves, middle)]
    targets = np.r_[ends[1], (each + 1) % size, path[1:], middle + 1 + np.arange(leaves)]
    side = links(sources, targets, middle + 1 + leaves, undirected=True)
    others = np.flatnonzero(np.arange(side.shape[0]) != middle)
    across = sparse.vstack([sparse.csr_array((middle, len(others))), side[[middle]][:, others]])
    across.resize((side.shape[0], len(others)))
    whole = tidy(sparse.block_array([[side, across], [across.T, side[others][:, others]]]))
    both_sides, scores = np.where(np.arange(side.shape[0]) == middle, 2, 1), np.ones(side.shape[0])
    for _ in range(3000):
        before, scores = scores, both_sides * (side @ scores) + scores
        scores /= scores.sum()
    return Known([Adjacency(whole)], np.r_[scores, scores[others]], 1e-13 + 1e4 * np.abs(scores - before).sum())


def no_cycle(random, n):
    """The score ends with the oldest papers, by the number of chains from the newest."""
    matrix = networks.citations(random, n)
    scores = np.ones(matrix.shape[0])
    for _ in range(19):
        scores = matrix.T @ scores
    return Known([in_links(matrix)], scores)


def downstream(random, n):
    """A loop feeds a network whose own root is a little lower, so that the score there is a linear solve."""
    matrix = any_of(random, [networks.roads, networks.tree, networks.grid], n)
    size = matrix.shape[0]
    root, feeds = matrix.sum(axis=1).max() + 0.125, np.bincount([matrix.sum(axis=1).argmax()], minlength=size) * 1.0
    whole = tidy(sparse.block_array([[matrix, sparse.csr_array(feeds[:, None])], [None, sparse.csr_array([[root]])]]))
    scores = np.abs(spsolve(sparse.csc_array(root * sparse.eye_array(size) - matrix), feeds))
    parts = connected_components(matrix)[1]
    scoring = np.r_[parts == parts[feeds.argmax()], True]
    return Known([Adjacency(whole)], np.r_[scores, 1], 1e-13, scoring, each_is_exact=False)


def leak(random, n):
    """The ring of the README, on two layers of messages."""
    first, second = networks.messages(random, n), networks.messages(random, n)
    seniors = (random.random(n) < 0.4) * 1.0
    word = [
        Adjacency(first),
        Adjacency(second),
        Diagonal(seniors),
        in_links(second),
        in_links(first),
        Diagonal(seniors),
    ]
    return by_iteration(
        word, lambda r: first @ (second @ (seniors * (second.T @ (first.T @ (seniors * r))))), np.ones(n)
    )


def mixed(random, n):
    """A weighted sum of two layers, then a step of PageRank."""
    first, second = networks.messages(random, n), networks.contacts(random, n)
    both = WeightedSum(((0.7, in_links(first)), (0.3, Adjacency(second))))
    step = tidy(0.85 * walk(first).T)

    def multiply(scores):
        moved = step @ scores
        moved += (scores.sum() - moved.sum()) / n
        return 0.7 * (first.T @ moved) + 0.3 * (second @ moved)

    return by_iteration([both, Transposed(Google(first))], multiply, np.ones(n))


KINDS = {
    kind.__name__: kind
    for kind in (
        *(sines, planted, walks, salsa, pagerank, high_damping, eigenvector),
        *(
            filtered_hits,
            copies,
            hidden_leader,
            twin_traps,
            no_cycle,
            downstream,
            leak,
            mixed,
            twin_offices,
            mirrored_offices,
        ),
    )
}


def known_ring(kind, seed, n):
    return KINDS[kind](np.random.default_rng(seed), n)


def faults(known, solution=None):
    """What is wrong with the solver's answer, as a list of words, and its true error."""
    solution = solution or solve(known.word)
    found, wanted = solution.rankings[0], known.scores / known.scores.sum()
    misses = np.abs(found - wanted)
    error, gave_up = misses.sum(), solution.error > 1e-9
    scoring = known.scoring if known.scoring is not None else wanted > 0 if known.each_is_exact else None
    checks = {
        "gave up": gave_up,
        "missed": not gave_up and error > 1e-9 + known.doubt,
        "understated": error > solution.error + known.doubt,
        "a node's error understated": known.each_is_exact
        and (misses > solution.node_errors(0) + 100 * known.doubt * wanted + 1e-280).any(),
        "wrong zeros": not gave_up and known.doubt < 1e-9 and scoring is not None and ((found > 0) != scoring).any(),
    }
    return [name for name, is_so in checks.items() if is_so], error
