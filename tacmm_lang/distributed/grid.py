"""Which block holds each pair of nodes."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tacmm_lang.network.columns import Codes

_LEAST_ROWS_TO_SHARE = 1_000_000
"""With fewer rows than this for each, more blocks cost more in tasks than they save."""


@dataclass(frozen=True)
class BlockGrid:
    """Deals the nodes out to stripes in turn, and has one block for each pair of stripes.

    A block holds the edges between its two stripes, both ways. It numbers its own nodes: those of the first stripe, and
    then those of the second. Dealing in turn keeps the blocks even when nodes with like labels link to each other.
    """

    node_count: int
    stripe_count: int

    @staticmethod
    def fitting(node_count: int, row_count: int, block_rows: int, thread_count: int) -> "BlockGrid":
        """The coarsest grid whose blocks are small enough, and which gives every thread some work."""
        shares = max(row_count / block_rows, min(2 * thread_count, row_count / _LEAST_ROWS_TO_SHARE))
        # Between two stripes lie 2 / stripes² of all pairs.
        stripes = math.ceil(math.sqrt(2 * shares)) if shares > 1 else 1
        return BlockGrid(node_count, max(1, min(stripes, node_count)))

    @cached_property
    def blocks(self) -> list[tuple[int, int]]:
        """The two stripes of each block."""
        return [(first, second) for second in range(self.stripe_count) for first in range(second + 1)]

    def stripe(self, stripe: int) -> slice:
        """Picks a stripe's nodes from a vector."""
        return slice(stripe, None, self.stripe_count)

    def stripe_size(self, stripe: int) -> int:
        return len(range(self.node_count)[self.stripe(stripe)])

    def block_size(self, block: int) -> int:
        return sum(map(self.stripe_size, set(self.blocks[block])))

    def nodes_of(self, block: int) -> Codes:
        """The node that each of a block's own numbers stands for."""
        stripes = dict.fromkeys(self.blocks[block])
        return np.concatenate([np.arange(each, self.node_count, self.stripe_count, dtype=np.int32) for each in stripes])

    def locate(self, sources: Codes, targets: Codes) -> tuple[Codes, Codes, Codes]:
        """The block of each edge, and the numbers that its source and its target have in that block."""
        (source_places, source_stripes), (target_places, target_stripes) = (
            np.divmod(ends, np.int32(self.stripe_count)) for ends in (sources, targets)
        )
        first, second = np.minimum(source_stripes, target_stripes), np.maximum(source_stripes, target_stripes)
        first_sizes = np.array(list(map(self.stripe_size, range(self.stripe_count))), dtype=np.int32)[first]
        source_places += first_sizes * (source_stripes > first)
        target_places += first_sizes * (target_stripes > first)
        return second * (second + 1) // 2 + first, source_places, target_places
