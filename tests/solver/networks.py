"""Seeded networks of any size, in the shapes that trouble eigensolvers. Each takes a generator and about `n` nodes."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components


def links(sources, targets, n, undirected=False):
    """Weights of 1, with no loops."""
    sources, targets = np.asarray(sources, dtype=np.int32), np.asarray(targets, dtype=np.int32)
    matrix = sparse.csr_array(((sources != targets) * 1.0, (sources, targets)), shape=(n, n))
    return tidy(((matrix + matrix.T if undirected else matrix) > 0) * 1.0)


def tidy(matrix):
    """In the form that the solver takes."""
    matrix = sparse.csr_array(matrix, dtype=float)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def largest_part(matrix):
    """A mask of the nodes in the largest weakly connected part."""
    parts = connected_components(matrix, directed=False)[1]
    return parts == np.bincount(parts).argmax()


def only(matrix, nodes):
    """Without the links of any other node."""
    keep = sparse.diags_array(nodes * 1.0)
    return tidy(keep @ matrix @ keep)


def with_weights(random, matrix):
    """An undirected network with whole weights from 1 to 4."""
    upper = sparse.triu(matrix, format="csr")
    upper.data = random.integers(1, 5, upper.nnz).astype(float)
    return tidy(upper + upper.T)


def path(_, n):
    return links(np.arange(n - 1), np.arange(1, n), n, undirected=True)


def lattice(rows, columns):
    return tidy(sparse.kronsum(path(None, columns), path(None, rows)))


def grid(random, n):
    rows = max(2, int(n**0.5 / random.uniform(1, 4)))
    return lattice(rows, n // rows)


def roads(random, n):
    """A grid with three streets in ten closed, which leaves dead ends and islands."""
    streets = sparse.triu(grid(random, n)).tocoo()
    is_open = random.random(streets.nnz) < 0.7
    return links(streets.row[is_open], streets.col[is_open], streets.shape[0], undirected=True)


def tree(random, n):
    """Bushy or stringy: each node hangs from one of those just before it."""
    nodes = np.arange(1, n)
    reach = np.minimum(nodes, random.choice([5, 100, n]))
    return links(nodes, nodes - 1 - (random.random(n - 1) * reach).astype(int), n, undirected=True)


def community(random, n, degree=8):
    """Well mixed, and connected."""
    nodes, (sources, targets) = np.arange(n), random.integers(0, n, (2, n * (degree - 2) // 2))
    return links(np.r_[sources, nodes], np.r_[targets, (nodes + 1) % n], n, undirected=True)


def communities(random, n):
    """Two to twelve communities in a row, each joined to the next by one link."""
    count = int(random.integers(2, 13))
    size = n // count
    firsts = np.arange(count - 1) * size
    bridges = links(firsts, firsts + size + 1, size * count, undirected=True)
    return tidy(sparse.block_diag([community(random, size) for _ in range(count)]) + bridges)


def comet(random, n):
    """A community with a path as long as itself hanging from it."""
    half = n // 2
    joined = links([0], [half], 2 * half, undirected=True)
    return tidy(sparse.block_diag([community(random, half), path(random, half)]) + joined)


def messages(random, n, undirected=False, per_node=5):
    """Heavy tails in both directions, with many nodes that only send or only receive."""
    sources = (n * random.random(per_node * n) ** 2).astype(int)
    return links(sources, random.permutation(n)[(n * random.random(per_node * n) ** 3).astype(int)], n, undirected)


def contacts(random, n):
    """Sparse and undirected: one large part, and many small ones."""
    return messages(random, n, undirected=True, per_node=1)


def two_mode(random, n):
    """People, who point to the events that they attend."""
    people = 3 * n // 4
    events = people + ((n - people) * random.random(3 * people) ** 2).astype(int)
    return links(random.integers(0, people, 3 * people), events, n)


def citations(random, n):
    """Twenty years of papers. Each cites four of the year before, so there is no cycle."""
    per_year = n // 20
    citing = np.repeat(np.arange(per_year, 20 * per_year), 4)
    return links(citing, (citing // per_year - 1) * per_year + random.integers(0, per_year, len(citing)), 20 * per_year)


UNDIRECTED = [grid, roads, tree, communities, comet, contacts, path]
DIRECTED = [messages, two_mode, citations]
