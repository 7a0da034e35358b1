"""Small layers and seeded random rings for the solver's tests."""

from functools import partial

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.solver import (
    Adjacency,
    Diagonal,
    EmptyRingError,
    Google,
    Identity,
    Transposed,
    Walk,
    WeightedSum,
    solve,
)
from tests.solver import reference

WEIGHTS = {
    "unit": [1.0],
    "small": [1.0, 1.0, 2.0, 3.0],
    "decimal": [0.1, 0.2, 0.3, 0.5],
    "close": [1.0, 1.0, 1.000000000001],
    "tiny": [1e-250, 3e-250],
    "huge": [1e200, 2e200],
    "extreme": [1.0, 1e-250, 1e200],
}


def layer(n, edges, undirected=False):
    """From (source, target) or (source, target, weight)."""
    weights = {(source, target): (*rest, 1.0)[0] for source, target, *rest in edges}
    if undirected:
        weights |= {(target, source): weight for (source, target), weight in weights.items()}
    ends = np.array(list(weights), dtype=np.int32).reshape(-1, 2)
    return csr_array((np.array(list(weights.values()), dtype=float), (ends[:, 0], ends[:, 1])), shape=(n, n))


def out_links(matrix):
    return Adjacency(matrix)


def in_links(matrix):
    return Transposed(Adjacency(matrix))


def miss(solution, expected):
    """The L1 error of the worst ranking."""
    return np.abs(np.array(solution.rankings) - np.array(expected)).sum(axis=1).max()


def random_ring(seed, weights="unit", every_kind=False, most_nodes=7):
    """One to six factors on up to three sparse layers, with repeats, loops and isolated nodes."""
    random = np.random.default_rng(seed)
    n = int(random.integers(1, most_nodes + 1))
    layers = [_random_layer(random, n, WEIGHTS[weights]) for _ in range(random.integers(1, 4))]
    return [_random_factor(random, layers, every_kind) for _ in range(random.integers(1, 7))]


def _random_layer(random, n, weights):
    ends = random.integers(0, n, (random.integers(0, n + 2), 2)).tolist()
    loops = random.random() < 0.3
    edges = [(source, target, random.choice(weights)) for source, target in ends if loops or source != target]
    return layer(n, edges, undirected=random.random() < 0.25)


def _random_factor(random, layers, every_kind):
    matrix = layers[random.integers(len(layers))]
    n = matrix.shape[0]
    match random.choice(list("AAAPPGDDIS")) if every_kind else "A":
        case "A":
            factor = Adjacency(matrix)
        case "P":
            factor = Walk(matrix)
        case "G":
            seeds = random.choice([0.0, 0.0, 1.0, 3.0], n)
            factor = Google(matrix, random.choice([0.0, 0.85, 1.0, 1.0]), seeds if seeds.any() else None)
        case "D":
            factor = Diagonal(random.choice([0.0, 1.0, 1.0, 0.5], n))
        case "I":
            factor = Identity(n)
        case _:
            terms = [(random.choice([0.0, 0.3, 0.7, 1.0]), _random_factor(random, layers, True)) for _ in range(2)]
            factor = WeightedSum(tuple(terms))
    return Transposed(factor) if random.random() < 0.5 else factor


def twin_ring(seed, weights="unit"):
    """Two or three copies of one small multiplex, with a few stray links: ties that break late, or never."""
    random = np.random.default_rng(seed)
    size, copies = int(random.integers(1, 4)), int(random.integers(2, 4))
    n = size * copies + int(random.integers(0, 4))
    layers = []
    for _ in range(2):
        motif = random.integers(0, size, (random.integers(0, size + 2), 2)).tolist()
        ends = [(source + copy * size, target + copy * size) for source, target in motif for copy in range(copies)]
        strays = [(*pair, random.choice(WEIGHTS[weights])) for pair in random.integers(0, n, (random.integers(4), 2))]
        layers.append(layer(n, strays + ends, undirected=random.random() < 0.25))
    return [_random_factor(random, layers, every_kind=False) for _ in range(random.integers(1, 5))]


FAMILIES = {
    **{
        weights: partial(random_ring, weights=weights)
        for weights in ("unit", "small", "decimal", "close", "tiny", "huge")
    },
    "extreme": partial(random_ring, weights="extreme", most_nodes=4),
    "every kind": partial(random_ring, weights="decimal", every_kind=True),
    "twins": partial(twin_ring, weights="small"),
}


def reference_for(word, family):
    depth = {"extreme": {"tau_bits": 4000, "gap_order": 5}, "twins": {"tau_bits": 250, "gap_order": 12}}
    return reference.rankings(word, **depth.get(family, {}))


def held_against(word, wanted):
    """The regime, the error that the solver states, and its true error."""
    try:
        solution = solve(word)
    except EmptyRingError:
        return "empty", 0, 0 if wanted is None else 2
    return solution.regime, solution.error, 2 if wanted is None else miss(solution, wanted)


def held_against_reference(word, family):
    return held_against(word, reference_for(word, family))
