"""Every matrix, function and measure that a scenario can call, for validation, help, completion and the manual.

The measures are declared in `measures.catalog`, and only listed here.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from tacmm_lang.measures.catalog import DAMPING, MEASURES, SEEDS
from tacmm_lang.measures.declarations import Measure, Setting

__all__ = ["BUILTINS", "DAMPING", "DEFAULT_TOLERANCE", "RING_OPTIONS", "SEEDS", "Builtin", "Setting"]

Takes = Literal[
    "nothing", "layer", "layers", "score", "scores", "column", "value", "date", "text and part", "score and layer"
]
_ARGUMENTS: Mapping[Takes, tuple[str, ...]] = {
    "nothing": (),
    "column": ('"column"',),
    "scores": ("score",),
    "text and part": ("text", '"part"'),
    "score and layer": ("score", "layer"),
}


@dataclass(frozen=True)
class Builtin:
    """Something that is called with brackets."""

    name: str
    role: Literal["matrix", "function", "measure"]
    takes: Takes
    summary: str
    settings: tuple[Setting, ...] = ()
    only_for: Literal["nodes", "edges"] | None = None
    """It has no meaning in a layer's `where` ("nodes"), or a meaning only there ("edges")."""
    measure: Measure | None = None

    @property
    def arguments(self) -> tuple[str, ...]:
        """The arguments without a name that a call must give."""
        return ("layer",) * self.measure.least_layers if self.measure else _ARGUMENTS.get(self.takes, (self.takes,))

    @property
    def takes_more(self) -> bool:
        """Whether its last argument may be repeated."""
        return self.measure.several_layers if self.measure else self.takes == "scores"

    @property
    def signature(self) -> str:
        """How a call is written, with its settings."""
        more = ["..."] if self.takes_more else []
        return f"{self.name}({', '.join([*self.arguments, *more, *(each.usage for each in self.settings)])})"


DEFAULT_TOLERANCE = 1e-9

RING_OPTIONS = (
    Setting("tau", None, "stop at this perturbation instead of taking the limit", above_zero=True),
    Setting("tolerance", DEFAULT_TOLERANCE, "the L1 error allowed in each ranking", bounds=(0, 1), above_zero=True),
    Setting("method", "auto", "`ladder` is the paper's Algorithm 1, with a trace", ("auto", "ladder")),
)

_SHUFFLING = (
    Setting("by", "links", "shuffle the targets among the edges, or the times among the records", ("links", "time")),
    Setting("draws", 200, "how many times the layer is shuffled", bounds=(2, math.inf)),
    Setting("seed", 0, "another number gives other shuffles"),
)

_SINCE = "In a layer's `where`: how long before this edge its source last received one in that layer."
_UNTIL = "In a layer's `where`: how long after this edge its target next sends one in that layer."
_SURPRISE = "How many standard deviations the score lies above its mean over shuffles of that layer."
_CHANCE = "The share of shuffles of that layer in which the score is at least as high."

_MATRICES = (
    Builtin("A", "matrix", "layer", "The links: entry (i, j) is the weight of i -> j."),
    Builtin("P", "matrix", "layer", "The links, with each node's outgoing weights scaled to sum 1."),
    Builtin("G", "matrix", "layer", "The Google matrix: a walk along links, with jumps.", (DAMPING, SEEDS)),
    Builtin("D", "matrix", "score", "A filter: keeps the nodes that meet a condition, or weighs them by a score."),
)

_FUNCTIONS = (
    Builtin("sqrt", "function", "score", "The square root."),
    Builtin("log", "function", "score", "The natural logarithm."),
    Builtin("abs", "function", "score", "The size, without the sign."),
    Builtin("min", "function", "scores", "The least of several scores; of one score, its least over all nodes."),
    Builtin("max", "function", "scores", "The largest of several scores; of one score, its largest over all nodes."),
    Builtin("mean", "function", "scores", "The average of several scores; of one score, its average over all nodes."),
    Builtin("geomean", "function", "scores", "Like `mean`, but geometric: high only where all are high."),
    Builtin("sum", "function", "scores", "The total of several scores; of one score, its total over all nodes."),
    Builtin("count", "function", "nothing", "The number of nodes; with `by`, the number in each group."),
    Builtin("normalize", "function", "score", "Scaled to sum 1."),
    Builtin("scale", "function", "score", "Scaled so that the largest is 1."),
    Builtin("position", "function", "score", "The rank among all nodes, 1 for the highest. Equal scores share one."),
    Builtin("attr", "function", "column", "An attribute whose name is reserved, has spaces or is taken by a score."),
    Builtin("contains", "function", "text and part", "True where the text holds that part, in any letter case."),
    Builtin("missing", "function", "value", "True where there is no value."),
    Builtin("year", "function", "date", "The year of a date."),
    Builtin("month", "function", "date", "The month of a date, from 1 to 12."),
    Builtin("weekday", "function", "date", "The day of the week, from 1 for Monday to 7."),
    Builtin("hour", "function", "date", "The hour of the day, from 0 to 23, on the layer's clock."),
    Builtin("since", "function", "layer", _SINCE, only_for="edges"),
    Builtin("until", "function", "layer", _UNTIL, only_for="edges"),
    Builtin("surprise", "function", "score and layer", _SURPRISE, _SHUFFLING, "nodes"),
    Builtin("chance", "function", "score and layer", _CHANCE, _SHUFFLING, "nodes"),
)


def _listed(measure: Measure) -> Builtin:
    takes: Takes = "layers" if measure.several_layers or measure.least_layers > 1 else "layer"
    return Builtin(measure.name, "measure", takes, measure.summary, measure.settings, "nodes", measure)


BUILTINS: Mapping[str, Builtin] = {
    builtin.name: builtin for builtin in (*_MATRICES, *_FUNCTIONS, *map(_listed, MEASURES.values()))
}
