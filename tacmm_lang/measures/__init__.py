"""Ready-made centralities, and ways to compare rankings and layers.

`catalog` declares the measures and `running` computes them. Importing this package loads no numerics.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tacmm_lang.measures.agreement import weighted_tau
    from tacmm_lang.measures.layers import multi_jaccard
    from tacmm_lang.measures.signature import Measured
    from tacmm_lang.measures.ties import merge_ties

__all__ = ["Measured", "merge_ties", "multi_jaccard", "weighted_tau"]

_MODULE_OF = {"Measured": "signature", "merge_ties": "ties", "multi_jaccard": "layers", "weighted_tau": "agreement"}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
