"""The old address of `runtime.edges` and `runtime.derived`."""

from tacmm_lang.network import Layer, Records
from tacmm_lang.network.texts import Mask
from tacmm_lang.runtime.derived import filtered
from tacmm_lang.runtime.edges import times_of

__all__ = ["filtered", "has_pairs", "times_of"]


def has_pairs(layer: Layer, rows: Records) -> Mask:
    return rows.among(layer.matrix)
