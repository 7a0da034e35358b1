"""Every matrix, function and measure that a scenario can call, for validation, help, completion and the manual.

The measures are declared in `measures.catalog`, and only listed here.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from tacmm_lang.measures.catalog import DAMPING, MEASURES, SEEDS
from tacmm_lang.measures.declarations import Measure, Setting

__all__ = ["BUILTINS", "DAMPING", "DEFAULT_TOLERANCE", "RING_OPTIONS", "SAME", "SEEDS", "Builtin", "Setting"]

Kind = Literal["number", "text", "condition", "date", "duration", "unknown"]
Scope = Literal["row", "all rows", "record", "other layer"]
Takes = Literal[
    "nothing", "layer", "layers", "score", "scores", "column", "value", "date", "text", "end", "text and part",
    "score and layer",
]  # fmt: skip
_ARGUMENTS: Mapping[Takes, tuple[str, ...]] = {
    "nothing": (),
    "column": ('"column"',),
    "scores": ("score",),
    "text and part": ("text", '"part"'),
    "score and layer": ("score", "layer"),
}


@dataclass(frozen=True)
class TypedSetting(Setting):
    """A setting that is neither a number nor a choice."""

    kind: Literal["column", "duration", "nodes"] = "column"

    @property
    def usage(self) -> str:
        return f"{self.name} = { {'column': 'COLUMN', 'duration': '2 days', 'nodes': '{...}'}[self.kind] }"


@dataclass(frozen=True)
class Builtin:
    """Something that is called with brackets."""

    name: str
    role: Literal["matrix", "function", "measure", "layer"]
    takes: Takes
    summary: str
    code: str | None = None
    """For a function, `module.function` in `runtime`. That is given a calculator and the call's plan."""
    gives: Kind = "number"
    scope: Scope = "row"
    """What a function looks at. Given several scores, one of `all rows` looks only at their values in one row."""
    also_takes: tuple[Kind, ...] = ()
    """The kinds of value that it takes in place of numbers. It then gives the same kind."""
    settings: tuple[Setting, ...] = ()
    only_for: Literal["nodes", "edges"] | None = None
    """It has no meaning for edges ("nodes"), or a meaning only for them ("edges")."""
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

SAME = TypedSetting("same", None, "the column in which two edges must have the same thread, such as `Subject`")
_LOOKING_UP = (SAME, Setting("of", None, "`anyone` looks at every edge, whoever its ends are", ("own", "anyone")))
_REACHING = (
    TypedSetting("seeds", None, "the nodes where the chains start: a list in braces, or a score", kind="nodes"),
    TypedSetting("ends", None, "the nodes that the chains lead to: a list in braces, or a score", kind="nodes"),
    TypedSetting("within", None, "the longest wait between two edges of a chain", kind="duration"),
)

_SINCE = "In a layer's `where`: how long before this edge its source last received one in that layer."
_UNTIL = "In a layer's `where`: how long after this edge its target next sends one in that layer."
_REACH = "A layer: the edges on chains in time order, of any length, from the seeds or to the ends."
_TESTING = "trials.significance.statistic"
_SURPRISE = "How many standard deviations the score lies above its mean over shuffles of that layer."
_CHANCE = "The share of shuffles of that layer in which the score is at least as high."

_MATRICES = (
    Builtin("A", "matrix", "layer", "The links: entry (i, j) is the weight of i -> j."),
    Builtin("P", "matrix", "layer", "The links, with each node's outgoing weights scaled to sum 1."),
    Builtin("G", "matrix", "layer", "The Google matrix: a walk along links, with jumps.", settings=(DAMPING, SEEDS)),
    Builtin("D", "matrix", "score", "A filter: keeps the nodes that meet a condition, or weighs them by a score."),
)


def _function(name: str, takes: Takes, code: str | None, summary: str, **more: Any) -> Builtin:
    return Builtin(name, "function", takes, summary, code, **more)


def _summary(name: str, summary: str, *also_takes: Kind) -> Builtin:
    return _function(name, "scores", "functions.summary", summary, scope="all rows", also_takes=also_takes)


def _time_gap(name: str, summary: str) -> Builtin:
    return _function(
        name, "layer", "gaps.time_gap", summary, gives="duration", scope="other layer", settings=_LOOKING_UP,
        only_for="edges",
    )  # fmt: skip


_FUNCTIONS = (
    _function("sqrt", "score", "functions.row_by_row", "The square root."),
    _function("log", "score", "functions.row_by_row", "The natural logarithm."),
    _function("abs", "score", "functions.row_by_row", "The size, without the sign.", also_takes=("duration",)),
    _summary("min", "The least of several scores; of one score, its least over all nodes.", "duration", "date"),
    _summary("max", "The largest of several scores; of one score, its largest over all nodes.", "duration", "date"),
    _summary("mean", "The average of several scores; of one score, its average over all nodes.", "duration"),
    _summary("geomean", "Like `mean`, but geometric: high only where all are high."),
    _summary("sum", "The total of several scores; of one score, its total over all nodes.", "duration"),
    _function(
        "count", "nothing", "functions.count",
        "The number of nodes; with `by`, the number in each group; with `from`, the number of records.",
        scope="all rows",
    ),
    _function("normalize", "score", "functions.normalized", "Scaled to sum 1.", scope="all rows"),
    _function("scale", "score", "functions.scaled", "Scaled so that the largest is 1.", scope="all rows"),
    _function(
        "position", "score", "functions.position",
        "The rank among all nodes, 1 for the highest. Equal scores share one.", scope="all rows",
    ),
    _function("attr", "column", None, "An attribute whose name is reserved, has spaces or is taken by a score."),
    _function(
        "contains", "text and part", "functions.contains",
        "True where the text holds that part, in any letter case.", gives="condition",
    ),
    _function("missing", "value", "functions.missing", "True where there is no value.", gives="condition"),
    _function("year", "date", "functions.part_of_date", "The year of a date."),
    _function("month", "date", "functions.part_of_date", "The month of a date, from 1 to 12."),
    _function("weekday", "date", "functions.part_of_date", "The day of the week, from 1 for Monday to 7."),
    _function("hour", "date", "functions.part_of_date", "The hour of the day, from 0 to 23, on the layer's clock."),
    _function(
        "id", "end", "functions.id_of",
        "`source`, `target` or `node` as the data had it, before `label` or `merge`.", gives="text", scope="record",
    ),
    _function(
        "domain", "text", "functions.domain",
        "What follows the last `@`, in lower case. Of an end or a node, that of its `id`.", gives="text",
    ),
    _function(
        "thread", "text", "functions.thread",
        "A subject in lower case, without any leading `Re:`, `Fw:` or `[tags]`.", gives="text",
    ),
    _function(
        "recipients", "nothing", "functions.recipients",
        "How many edges this edge's record gave in the layer that was read.", scope="record", only_for="edges",
    ),
    _time_gap("since", _SINCE),
    _time_gap("until", _UNTIL),
    _function("surprise", "score and layer", _TESTING, _SURPRISE, settings=_SHUFFLING, only_for="nodes"),
    _function("chance", "score and layer", _TESTING, _CHANCE, settings=_SHUFFLING, only_for="nodes"),
)  # fmt: skip

_LAYERS = (Builtin("reach", "layer", "layer", _REACH, settings=_REACHING),)


def _listed(measure: Measure) -> Builtin:
    takes: Takes = "layers" if measure.several_layers or measure.least_layers > 1 else "layer"
    return Builtin(
        measure.name, "measure", takes, measure.summary, settings=measure.settings, only_for="nodes", measure=measure
    )


BUILTINS: Mapping[str, Builtin] = {
    builtin.name: builtin for builtin in (*_MATRICES, *_FUNCTIONS, *_LAYERS, *map(_listed, MEASURES.values()))
}
