"""The old address of `ClusterError`."""

from tacmm_lang.workers.client import ClusterError

__all__ = ["ClusterError"]
