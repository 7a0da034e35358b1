"""Layers that live on Dask workers. Importing this loads neither Dask nor numerics.

Workers read `pieces` of the files, agree on a `numbering` of the labels, and shuffle the rows into `blocks`. A block is
an ordinary layer that holds every row of some pairs of nodes, so the usual rules apply to each block by itself. The
client keeps the labels, and multiplies vectors by the `matrix` that the blocks make up.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tacmm_lang.common.extras import require_extra
from tacmm_lang.data_requests import DataRequest
from tacmm_lang.distributed.stand_in import StandIn

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from tacmm_lang.network import Dataset, Layer
    from tacmm_lang.network.texts import Integers

__all__ = ["edges_near", "extreme_weights", "is_remote", "loop_count", "read", "rows_between"]


def read(request: DataRequest, scheduler: str | None) -> "Dataset":
    """Has the workers at `scheduler` read a layer. Without an address, it starts workers on this machine."""
    for module in ("distributed", "pandas"):
        require_extra(module, "cluster", "A distributed layer")
    from tacmm_lang.distributed.connection import cluster_at
    from tacmm_lang.distributed.loading import load

    return load(cluster_at(scheduler), request)


def is_remote(layer: object) -> bool:
    """Whether a layer's edges are on the workers, so that it has no `matrix`."""
    return isinstance(layer, StandIn)


def edges_near(layer: "Layer", nodes: "Integers | Sequence[int]", *, both_ends: bool = False) -> "csr_array":
    """A matrix with at least the edges that have one end, or both, among `nodes`. It works for any layer."""
    if not is_remote(layer):
        return layer.matrix
    from tacmm_lang.distributed.layer import as_remote

    return as_remote(layer).links.near(nodes, both_ends)


def rows_between(layer: "Layer", source: int, target: int) -> "Layer":
    """A layer in memory with at least the rows from one node to another. It works for any layer."""
    if not is_remote(layer):
        return layer
    from tacmm_lang.distributed.layer import as_remote

    return as_remote(layer).between(source, target)


def loop_count(layer: "Layer") -> int:
    """How many nodes have an edge to themselves. It works for any layer."""
    if not is_remote(layer):
        return int((layer.matrix.diagonal() != 0).sum())
    from tacmm_lang.distributed.layer import as_remote

    return as_remote(layer).loop_count


def extreme_weights(layer: "Layer") -> tuple[float, float]:
    """The least and the largest weight of a layer that is on the workers."""
    from tacmm_lang.distributed.layer import as_remote

    return as_remote(layer).links.extreme_weights
