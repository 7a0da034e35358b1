"""Every measure, declared once. Validation, evaluation, help, completion and the manual all read this.

It loads no numerics: a measure's function is named here, and imported when it is first needed.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import Diagnostic, error
from tacmm_lang.measures.declarations import Measure, Setting

DAMPING = Setting("damping", 0.85, "the chance of following a link rather than jumping", bounds=(0, 1))
SEEDS = Setting(
    "seeds", None, "where jumps land: `{ann: 3, bob}`, or a named score, condition or attribute; by default all nodes"
)
_ATTENUATION = Setting(
    "attenuation",
    0.5,
    "how much longer paths count, where 1 is the point at which their sum becomes infinite",
    bounds=(0, 1),
    below_top=True,
)
_DISTANCE = Setting(
    "distance", None, "an edge's length: 1, 1 / its weight, or its weight", ("hops", "inverse", "weight")
)

_VERSATILITY = (
    Setting("measure", "pagerank", "what is computed", ("pagerank", "eigenvector", "hubs", "authorities", "katz")),
    Setting("omega", 1, "the weight of the links between a node's copies"),
    Setting("coupling", "categorical", "link all copies, or those in neighbouring layers", ("categorical", "ordered")),
    DAMPING,
    _ATTENUATION,
    SEEDS,
    Setting("combine", "sum", "how a node's copies make one score", ("sum", "geomean")),
)
_VERSATILITY_NEEDS = {"damping": ("pagerank",), "attenuation": ("katz",), "seeds": ("pagerank", "katz")}
"""The choices of `measure` that each of these settings belongs to."""


def _versatility_conflicts(given: Mapping[str, object]) -> Iterator[tuple[str, Diagnostic]]:
    measure = given.get("measure", "pagerank")
    for name, fitting in _VERSATILITY_NEEDS.items():
        if name in given and measure not in fitting:
            hint = f"Remove it, or use {listed([f'`measure = {each}`' for each in fitting], 'or')}."
            yield name, error("conflicting-options", f"`{name}` means nothing with `measure = {measure}`.", hint)


_VARIANT = Setting(
    "variant",
    "combined",
    "what earlier layers bias: nothing, the jumps, the walk, or both",
    ("neutral", "additive", "multiplicative", "combined"),
)
_MULTIRANK = (
    Setting("gamma", 1, "how strongly the nodes' scores decide a layer's influence", bounds=(0, 100)),
    Setting("s", 1, "1 favours layers with many high nodes, and -1 those with few low ones", bounds=(-1, 1)),
    Setting("a", 1, "1 lets a layer's total weight add to its influence, and 0 does not", bounds=(0, 1)),
    replace(DAMPING, below_top=True),
)

_ALL = (
    Measure(
        "pagerank",
        "High when much comes to it from nodes that get much themselves.",
        settings=(DAMPING, SEEDS),
        ring=(("G", True),),
    ),
    Measure("eigenvector", "High when high nodes point to it.", ring=(("A", True),)),
    Measure("authorities", "High when good hubs point to it.", ring=(("A", True), ("A", False))),
    Measure("hubs", "High when it points to good authorities.", ring=(("A", False), ("A", True))),
    Measure(
        "katz",
        "How many paths lead to it, with long ones counting less.",
        "walks.katz.katz",
        "walks.katz.explain_katz",
        (_ATTENUATION, replace(SEEDS, summary=SEEDS.summary.replace("jumps land", "paths start"))),
        for_each="walks.katz.katz_for_each",
    ),
    Measure(
        "salsa_authorities",
        "Its share of in-strength within its component, times that component's share of all authorities.",
        "degrees.salsa_authorities",
        "degrees.explain_salsa_authorities",
    ),
    Measure(
        "salsa_hubs",
        "Its share of out-strength within its component, times that component's share of all hubs.",
        "degrees.salsa_hubs",
        "degrees.explain_salsa_hubs",
    ),
    Measure("indegree", "How many nodes point to it.", "degrees.indegree", "degrees.explain_indegree"),
    Measure("outdegree", "How many nodes it points to.", "degrees.outdegree", "degrees.explain_outdegree"),
    Measure(
        "degree", "How many other nodes it is linked to, either way.", "structure.degree", "structure.explain_degree"
    ),
    Measure(
        "instrength", "The total weight of its incoming links.", "degrees.instrength", "degrees.explain_instrength"
    ),
    Measure(
        "outstrength", "The total weight of its outgoing links.", "degrees.outstrength", "degrees.explain_outstrength"
    ),
    Measure(
        "closeness",
        "How short a way others must go to reach it.",
        "paths.closeness.closeness",
        "paths.closeness.explain",
        (_DISTANCE,),
    ),
    Measure(
        "lin",
        "Lin's index: closeness that rewards being reachable from many nodes.",
        "paths.closeness.lin",
        "paths.closeness.explain",
        (_DISTANCE,),
    ),
    Measure(
        "betweenness",
        "How many shortest paths pass through it.",
        "paths.betweenness.betweenness",
        "paths.betweenness.explain",
        (_DISTANCE,),
    ),
    Measure(
        "coreness",
        "The largest k for which it is in a group whose members each have k neighbours in the group.",
        "structure.coreness",
        "structure.explain_coreness",
    ),
    Measure(
        "triangles",
        "How many pairs of its neighbours are linked to each other, either way.",
        "structure.triangles",
        "structure.explain_triangles",
    ),
    Measure(
        "clustering",
        "The share of the pairs of its neighbours that are linked to each other, from 0 to 1.",
        "structure.clustering",
        "structure.explain_triangles",
    ),
    Measure(
        "component",
        "The number of the connected part that it is in, 1 for the largest.",
        "structure.component",
        "structure.explain_component",
    ),
    Measure(
        "versatility",
        "How central it is in all the layers together, with each layer kept apart.",
        "walks.versatility.versatility",
        "walks.versatility.explain",
        _VERSATILITY,
        for_each="walks.versatility.versatility_for_each",
        several_layers=True,
        conflicts=_versatility_conflicts,
    ),
    Measure(
        "multiplex_pagerank",
        "PageRank on each layer in turn, biased by the result on the layers before.",
        "walks.multiplex.multiplex_pagerank",
        "walks.multiplex.explain",
        (_VARIANT, DAMPING, SEEDS),
        several_layers=True,
    ),
    Measure(
        "multirank",
        "PageRank on all the layers, where a layer counts for more if its nodes score high.",
        "walks.blends.multirank",
        "walks.blends.explain_multirank",
        _MULTIRANK,
        least_layers=2,
        several_layers=True,
    ),
    Measure(
        "functional_pagerank",
        "PageRank on all the layers, where a pair's weight depends on how many layers link it.",
        "walks.blends.functional_pagerank",
        "walks.blends.explain_functional_pagerank",
        (Setting("q", 1, "what each further layer multiplies a pair's weight by"), DAMPING),
        least_layers=2,
        several_layers=True,
    ),
    Measure(
        "participation",
        "How evenly its neighbours are spread over the layers, from 0 to 1.",
        "structure.participation",
        "structure.explain_participation",
        least_layers=2,
        several_layers=True,
    ),
)

MEASURES: Mapping[str, Measure] = {measure.name: measure for measure in _ALL}
