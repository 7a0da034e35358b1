"""Ready-made centralities, and ways to compare rankings and layers. Matrices in, numbers out."""

from tacmm_lang.measures.agreement import top_overlap, weighted_tau
from tacmm_lang.measures.betweenness import betweenness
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
