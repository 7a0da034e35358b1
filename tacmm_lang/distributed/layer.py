"""A distributed layer as the client sees it: first as it was read, and then in blocks."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tacmm_lang.diagnostics import Diagnostic
from tacmm_lang.distributed.blocks import NumberedPiece, Shuffle
from tacmm_lang.distributed.cluster import Cluster, Task
from tacmm_lang.distributed.grid import BlockGrid
from tacmm_lang.distributed.matrix import TiledMatrix
from tacmm_lang.distributed.moving import layer_of_pair
from tacmm_lang.distributed.rules import Rules, TimeRules
from tacmm_lang.distributed.stand_in import StandIn
from tacmm_lang.network import Layer
from tacmm_lang.network.columns import Codes
from tacmm_lang.network.texts import Mask, Texts
from tacmm_lang.solver import Vector


@dataclass(frozen=True, eq=False)
class ReadLayer(StandIn):
    """Rows that are still in the pieces that they were read in. Their blocks depend on the scenario's other nodes."""

    cluster: Cluster
    subject: str = field()
    rules: Rules
    pieces: Sequence[NumberedPiece]
    weight_in_rows: int
    """How many rows of a plain list take as much memory as these do."""
    node_count: int
    places: Codes | None = None
    """The node that each number in the pieces stands for, unless it is that very number."""

    @property
    def times(self) -> TimeRules | None:
        """Only tells whether the rows have times."""
        return self.rules.time

    @property
    def time_is_named(self) -> bool:
        return self.rules.time_is_named

    @property
    def directed(self) -> bool:
        return self.rules.directed

    @property
    def attribute_names(self) -> tuple[str, ...]:
        return tuple(self.rules.witnesses)

    def renumbered(self, places: Codes, size: int, _ids: Texts | None = None) -> "ReadLayer":
        """Node i becomes `places[i]`, one of `size`."""
        places = places if self.places is None else places[self.places]
        return replace(self, node_count=size, places=None if np.array_equal(places, np.arange(size)) else places)

    def in_blocks(self, grid: BlockGrid, subject: str) -> tuple["BlockLayer", list[Diagnostic]]:
        """Shuffles the rows into the blocks of a grid, and tells what the user should know about them."""
        with self.cluster.job():
            blocks, said = Shuffle(self.cluster, grid, self.pieces, self.rules, self.subject).blocks(self.places)
            return BlockLayer(self.cluster, grid, blocks, subject), said


class BlockLayer(StandIn):
    """A layer whose edges are in blocks. No pair of nodes is in two, so counts and products add up over the blocks."""

    def __init__(self, cluster: Cluster, grid: BlockGrid, blocks: Sequence[Task], subject: str) -> None:
        """Must be called within a job of the cluster, and waits until the blocks are made."""
        self.cluster = cluster
        self.grid = grid
        self.blocks = blocks
        self.subject = subject
        asked = [cluster.submit(_facts, block, priority=1) for block in blocks]
        self.links = TiledMatrix(cluster, grid, blocks, subject)
        facts = list(cluster.results(asked, f"Counting the edges of {subject}"))
        self.edge_count: int = sum(each[0] for each in facts)
        self.loop_count: int = sum(each[3] for each in facts)
        self.directed: bool = facts[0][1]
        self.attribute_names: tuple[str, ...] = facts[0][2]
        self.outdegrees: Vector = self.links.counts(transposed=False)
        self.indegrees: Vector = self.links.counts(transposed=True) if self.directed else self.outdegrees
        self.present: Mask = self.outdegrees + self.indegrees > 0

    @property
    def is_empty(self) -> bool:
        return not self.edge_count

    def between(self, source: int, target: int) -> Layer:
        """Brings the rows of one pair of nodes into memory."""
        with self.cluster.job():
            return layer_of_pair(self.cluster, self.grid, self.blocks, source, target)


def as_remote(layer: object) -> BlockLayer:
    assert isinstance(layer, BlockLayer)
    return layer


def _facts(block: Layer) -> tuple[int, bool, tuple[str, ...], int]:
    return block.edge_count, block.directed, block.attribute_names, int(np.count_nonzero(block.matrix.diagonal()))
