"""The paper's synthetic multiplexes: one random graph, with its edges dealt out to layers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.sparse import csr_array

Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Edges:
    """Distinct and sorted, with no loops. An undirected edge stands once, from its lesser node."""

    node_count: int
    sources: Integers
    targets: Integers

    def only(self, kept: NDArray[np.bool]) -> "Edges":
        return Edges(self.node_count, self.sources[kept], self.targets[kept])

    def matrix(self) -> csr_array:
        starts = np.searchsorted(self.sources, np.arange(self.node_count + 1))
        return csr_array((np.ones(len(self.targets)), self.targets, starts), shape=(self.node_count, self.node_count))


@dataclass(frozen=True)
class BlockModel:
    """Each pair of nodes is an edge with probability `inside` if they share a community, else `between`.

    With one community this is the Erdős–Rényi model. The nodes are numbered community by community.
    """

    sizes: tuple[int, ...]
    inside: float
    between: float = 0.0
    directed: bool = True

    @property
    def node_count(self) -> int:
        return sum(self.sizes)

    @property
    def mean_degree(self) -> float:
        """The expected number of edges that leave a node, or that touch it if they are undirected."""
        pairs_inside = sum(size * (size - 1) for size in self.sizes)
        pairs_between = self.node_count * (self.node_count - 1) - pairs_inside
        return (pairs_inside * self.inside + pairs_between * self.between) / self.node_count

    def with_mean_degree(self, degree: float) -> "BlockModel":
        """Both probabilities scaled by one factor."""
        factor = degree / self.mean_degree
        return BlockModel(self.sizes, self.inside * factor, self.between * factor, self.directed)

    def communities(self) -> Integers:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def draw(self, random: Generator) -> Edges:
        """Draws the edges, in time and memory that grow with the edges, not with the pairs."""
        count, first, cells = self.node_count, 0, []
        for size in self.sizes:
            rows, columns = np.divmod(_successes(size * size, self.inside, random), size)
            cells.append((first + rows) * count + first + columns)
            rows, columns = np.divmod(_successes(size * (count - size), self.between, random), max(count - size, 1))
            cells.append((first + rows) * count + np.where(columns < first, columns, columns + size))
            first += size
        sources, targets = np.divmod(np.sort(np.concatenate(cells), kind="stable"), count)
        return Edges(count, sources, targets).only(sources != targets if self.directed else sources < targets)


def even_sizes(node_count: int, community_count: int) -> tuple[int, ...]:
    size, larger = divmod(node_count, community_count)
    return (size + 1,) * larger + (size,) * (community_count - larger)


def independent_layers(edges: Edges, probabilities: Sequence[float], random: Generator) -> Iterator[Edges]:
    """Each layer takes each edge with its own probability, whatever the other layers took."""
    for probability in probabilities:
        yield edges.only(random.random(len(edges.sources)) < probability)


def exclusive_layers(edges: Edges, probabilities: Sequence[float], random: Generator) -> Iterator[Edges]:
    """Each edge goes to exactly one layer, so the probabilities sum to 1."""
    chosen = random.choice(len(probabilities), len(edges.sources), p=np.divide(probabilities, sum(probabilities)))
    for layer in range(len(probabilities)):
        yield edges.only(chosen == layer)


def _successes(trials: int, probability: float, random: Generator) -> Integers:
    """Which of so many trials succeed, found by drawing the gaps between them."""
    found, last = [np.empty(0, dtype=np.int64)], -1
    while probability > 0 and last < trials - 1:
        expected = (trials - 1 - last) * probability
        gaps = random.geometric(probability, int(expected + 4 * math.sqrt(expected)) + 1)
        positions = last + np.cumsum(np.minimum(gaps, trials + 1))
        found.append(positions[positions < trials])
        last = int(positions[-1])
    return np.concatenate(found)
