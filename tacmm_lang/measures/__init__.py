"""Ready-made centralities, and ways to compare rankings and layers.

`catalog` declares the measures and `running` computes them. Importing this package loads no numerics.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tacmm_lang.measures.agreement import top_overlap, weighted_tau
    from tacmm_lang.measures.brandes import betweenness
    from tacmm_lang.measures.degrees import indegree, instrength, outdegree, outstrength, salsa_authorities, salsa_hubs
    from tacmm_lang.measures.distances import closeness, lin
    from tacmm_lang.measures.layers import Components, components, jaccard, multi_jaccard
    from tacmm_lang.measures.multiplex import Measured, multiplex_pagerank, versatility
    from tacmm_lang.measures.ties import merge_ties

__all__ = [
    "Components",
    "Measured",
    "betweenness",
    "closeness",
    "components",
    "indegree",
    "instrength",
    "jaccard",
    "lin",
    "merge_ties",
    "multi_jaccard",
    "multiplex_pagerank",
    "outdegree",
    "outstrength",
    "salsa_authorities",
    "salsa_hubs",
    "top_overlap",
    "versatility",
    "weighted_tau",
]

_MODULE_OF = {
    "top_overlap": "agreement",
    "weighted_tau": "agreement",
    "betweenness": "brandes",
    "indegree": "degrees",
    "instrength": "degrees",
    "outdegree": "degrees",
    "outstrength": "degrees",
    "salsa_authorities": "degrees",
    "salsa_hubs": "degrees",
    "closeness": "distances",
    "lin": "distances",
    "Components": "layers",
    "components": "layers",
    "jaccard": "layers",
    "multi_jaccard": "layers",
    "Measured": "multiplex",
    "multiplex_pagerank": "multiplex",
    "versatility": "multiplex",
    "merge_ties": "ties",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
