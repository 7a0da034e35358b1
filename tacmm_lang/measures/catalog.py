"""Every measure, declared once. Validation, evaluation, help, completion and the manual all read this.

It loads no numerics: a measure's function is named here, and imported when it is first needed.
"""

from collections.abc import Mapping

from tacmm_lang.measures.declarations import Measure, Setting

DAMPING = Setting("damping", 0.85, "the chance of following a link rather than jumping", bounds=(0, 1))
SEEDS = Setting(
    "seeds", None, "where jumps land, with optional weights: `{ann: 3, bob}`; by default on all nodes alike"
)

_VERSATILITY = (
    Setting("measure", "pagerank", "what is computed", ("pagerank", "eigenvector", "hubs", "authorities")),
    Setting("omega", 1, "the weight of the links between a node's copies"),
    Setting("coupling", "categorical", "link all copies, or those in neighbouring layers", ("categorical", "ordered")),
)
_VARIANT = Setting(
    "variant",
    "combined",
    "what earlier layers bias: nothing, the jumps, the walk, or both",
    ("neutral", "additive", "multiplicative", "combined"),
)

_ALL = (
    Measure("pagerank", "Where a random walk spends its time.", settings=(DAMPING, SEEDS), ring=(("G", True),)),
    Measure("eigenvector", "High when high nodes point to it.", ring=(("A", True),)),
    Measure("authorities", "HITS: good hubs point to it.", ring=(("A", True), ("A", False))),
    Measure("hubs", "HITS: it points to good authorities.", ring=(("A", False), ("A", True))),
    Measure(
        "salsa_authorities",
        "Its share of in-strength within its component, times that component's share of all authorities.",
        "interim.salsa_authorities",
    ),
    Measure(
        "salsa_hubs",
        "Its share of out-strength within its component, times that component's share of all hubs.",
        "interim.salsa_hubs",
    ),
    Measure("indegree", "How many nodes point to it.", "interim.indegree"),
    Measure("outdegree", "How many nodes it points to.", "interim.outdegree"),
    Measure("instrength", "The total weight of its incoming links.", "interim.instrength"),
    Measure("outstrength", "The total weight of its outgoing links.", "interim.outstrength"),
    Measure("closeness", "How few hops others need to reach it, by networkx's convention.", "interim.closeness"),
    Measure("lin", "Lin's index: closeness that rewards being reachable from many nodes.", "interim.lin"),
    Measure("betweenness", "How many shortest paths pass through it, by networkx's convention.", "interim.betweenness"),
    Measure(
        "versatility",
        "A measure on the layers joined through each node's copies, summed over those copies.",
        "interim.versatility",
        settings=_VERSATILITY,
        several_layers=True,
    ),
    Measure(
        "multiplex_pagerank",
        "PageRank on each layer in turn, biased by the result on the layers before.",
        "interim.multiplex_pagerank",
        settings=(_VARIANT, DAMPING),
        several_layers=True,
    ),
)

MEASURES: Mapping[str, Measure] = {measure.name: measure for measure in _ALL}
