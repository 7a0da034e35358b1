"""Every matrix, function and measure, declared once for validation, help, completion and the manual."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Setting:
    """A named argument or a ring's option: one of `choices` if there are any, else a number in `bounds`, or seeds."""

    name: str
    default: float | str | None
    summary: str
    choices: tuple[str, ...] = ()
    bounds: tuple[float, float] = (0, math.inf)
    above_zero: bool = False


@dataclass(frozen=True)
class Builtin:
    name: str
    role: Literal["matrix", "function", "measure"]
    takes: Literal["layer", "layers", "score", "scores", "column"]
    summary: str
    settings: tuple[Setting, ...] = ()
    ring: tuple[tuple[Literal["A", "G"], bool], ...] = ()
    """For a measure that is a ring's first ranking: each matrix's letter, and whether it is transposed."""

    @property
    def signature(self) -> str:
        arguments = {"layers": "layer, ...", "scores": "score, ...", "column": '"column"'}.get(self.takes, self.takes)
        settings = (f", {each.name} = {'{...}' if each.default is None else each.default}" for each in self.settings)
        return f"{self.name}({arguments}{''.join(settings)})"


DAMPING = Setting("damping", 0.85, "the chance of following a link rather than jumping", bounds=(0, 1))
SEEDS = Setting(
    "seeds", None, "where jumps land, with optional weights: `{ann: 3, bob}`; by default on all nodes alike"
)
DEFAULT_TOLERANCE = 1e-9

RING_OPTIONS = (
    Setting("tau", None, "stop at this perturbation instead of taking the limit", above_zero=True),
    Setting("tolerance", DEFAULT_TOLERANCE, "the L1 error allowed in each ranking", bounds=(0, 1), above_zero=True),
    Setting("method", "auto", "`ladder` is the paper's Algorithm 1, with a trace", ("auto", "ladder")),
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
    Builtin("A", "matrix", "layer", "The links: entry (i, j) is the weight of i -> j."),
    Builtin("P", "matrix", "layer", "The links, with each node's outgoing weights scaled to sum 1."),
    Builtin("G", "matrix", "layer", "The Google matrix: a walk along links, with jumps.", (DAMPING, SEEDS)),
    Builtin("D", "matrix", "score", "A filter: keeps the nodes that meet a condition, or weighs them by a score."),
    Builtin("sqrt", "function", "score", "The square root."),
    Builtin("log", "function", "score", "The natural logarithm."),
    Builtin("abs", "function", "score", "The size, without the sign."),
    Builtin("min", "function", "scores", "The least of several scores; of one score, its least over all nodes."),
    Builtin("max", "function", "scores", "The largest of several scores; of one score, its largest over all nodes."),
    Builtin("mean", "function", "scores", "The average of several scores; of one score, its average over all nodes."),
    Builtin("geomean", "function", "scores", "Like `mean`, but geometric: high only where all are high."),
    Builtin("normalize", "function", "score", "Scaled to sum 1."),
    Builtin("scale", "function", "score", "Scaled so that the largest is 1."),
    Builtin("position", "function", "score", "The rank among all nodes, 1 for the highest. Equal scores share one."),
    Builtin("attr", "function", "column", "An attribute whose name is reserved, has spaces or is taken by a score."),
    Builtin("pagerank", "measure", "layer", "Where a random walk spends its time.", (DAMPING, SEEDS), (("G", True),)),
    Builtin("eigenvector", "measure", "layer", "High when high nodes point to it.", ring=(("A", True),)),
    Builtin("authorities", "measure", "layer", "HITS: good hubs point to it.", ring=(("A", True), ("A", False))),
    Builtin("hubs", "measure", "layer", "HITS: it points to good authorities.", ring=(("A", False), ("A", True))),
    Builtin(
        "salsa_authorities",
        "measure",
        "layer",
        "Its share of in-strength within its component, times that component's share of all authorities.",
    ),
    Builtin(
        "salsa_hubs",
        "measure",
        "layer",
        "Its share of out-strength within its component, times that component's share of all hubs.",
    ),
    Builtin("indegree", "measure", "layer", "How many nodes point to it."),
    Builtin("outdegree", "measure", "layer", "How many nodes it points to."),
    Builtin("instrength", "measure", "layer", "The total weight of its incoming links."),
    Builtin("outstrength", "measure", "layer", "The total weight of its outgoing links."),
    Builtin("closeness", "measure", "layer", "How few hops others need to reach it, by networkx's convention."),
    Builtin("lin", "measure", "layer", "Lin's index: closeness that rewards being reachable from many nodes."),
    Builtin("betweenness", "measure", "layer", "How many shortest paths pass through it, by networkx's convention."),
    Builtin(
        "versatility",
        "measure",
        "layers",
        "A measure on the layers joined through each node's copies, summed over those copies.",
        _VERSATILITY,
    ),
    Builtin(
        "multiplex_pagerank",
        "measure",
        "layers",
        "PageRank on each layer in turn, biased by the result on the layers before.",
        (_VARIANT, DAMPING),
    ),
)

BUILTINS: Mapping[str, Builtin] = {builtin.name: builtin for builtin in _ALL}
