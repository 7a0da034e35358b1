"""The two alterations that draw records anew at random: a resample of every layer, and a shuffle of one."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.network import Layer
from tacmm_lang.network.records import Records
from tacmm_lang.network.texts import Mask
from tacmm_lang.runtime.date_tests import period_numbers
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.trials.alteration import Alteration
from tacmm_lang.runtime.trials.periods import Period
from tacmm_lang.runtime.trials.record_order import Places, generator, ordered_records
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.edge_names import no_time

_LARGEST_COUNT = 1e18
"""Poisson numbers are whole numbers of 64 bits. A larger count varies by under a billionth, and stays as it is."""


@dataclass(frozen=True)
class Resample(Alteration):
    """Each record is kept a Poisson(1) number of times, with all its edges. Filters are then applied anew.

    What `since` and `until` look up stays whole. Or else a relay would lose its secret in a third of the resamples.
    """

    noun = "resamples"
    starts_from_original = True
    keeps_looked_up_layers = True

    seed: int
    number: int
    counts: bool = False
    """A weight w stands for w events, and becomes Poisson(w)."""

    def replaces(self, part: plan.Plan) -> bool:
        return isinstance(part, plan.StoredLayer)

    def layer(self, original: Evaluator, layer: plan.Layer) -> Layer:
        records = ordered_records(original, layer)
        edges, chance = records.edges, generator(f"resample {layer.name}", self.seed, self.number)
        if self.counts:
            weights = edges.weights[records.starts]
            drawn = np.where(weights > _LARGEST_COUNT, weights, chance.poisson(np.minimum(weights, _LARGEST_COUNT)))
            edges = replace(edges, weights=drawn[records.record_of_edge])
            return records.layer_of(edges, np.flatnonzero(edges.weights))
        copies = chance.poisson(1, len(records.starts))[records.record_of_edge]
        return records.layer_of(edges, np.repeat(np.arange(len(copies)), copies))


def resamples(count: int, seed: int, counts: bool = False) -> list[Resample]:
    """The alterations for `with resamples = count`."""
    return [Resample(seed, number, counts) for number in range(count)]


@dataclass(frozen=True)
class Shuffle(Alteration):
    """One draw of `surprise` or `chance`. The layers that the shuffled one is made of stay as they are."""

    noun = "draws"
    starts_from_original = True

    shuffled_key: str
    by: Literal["time", "links"]
    seed: int
    number: int
    within: Period | None = None
    """Only the records of this period take part."""

    def replaces(self, part: plan.Plan) -> bool:
        return part.key == self.shuffled_key

    def layer(self, original: Evaluator, layer: plan.Layer) -> Layer:
        records = ordered_records(original, layer)
        chance = generator(f"shuffle by {self.by}", self.seed, self.number)
        movable = self._movable(records.edges)
        if self.by == "links":
            edges = _turned_at_random(records.edges, records.is_undirected, chance)
            return records.layer_of(edges.with_targets_of(_permutation(movable, chance)))
        donors = records.starts[_permutation(movable[records.starts], chance)][records.record_of_edge]
        time_columns = {name for _, term in records.terms for name in term.time_columns}
        return records.layer_of(_with_times_of(donors, records.edges, time_columns))

    def _movable(self, edges: Records) -> Mask:
        """Which edges take part in the shuffle."""
        if edges.times and self.within:
            return np.asarray(
                ~edges.times.missing & (period_numbers(self.within.unit, edges.times) == self.within.number)
            )
        if edges.times and self.by == "time":
            return ~edges.times.missing
        return np.ones(len(edges.weights), dtype=np.bool_)


def check_shuffle(evaluator: Evaluator, test: plan.ShuffleTest) -> None:
    """Refuses to shuffle times that a layer turns out not to have."""
    if test.by == "time" and not evaluator.layer(test.layer).times:
        raise TacmmError(no_time(test.layer, "by = time", test.span))


def _permutation(movable: Mask, chance: np.random.Generator) -> Places:
    """A random order of the places that are movable. The others stay where they are."""
    places = np.arange(len(movable))
    places[movable] = chance.permutation(places[movable])
    return places


def _turned_at_random(edges: Records, is_undirected: Mask, chance: np.random.Generator) -> Records:
    """Makes either end of an undirected edge its target, so that the order of the labels favours no node."""
    if not is_undirected.any():
        return edges
    return edges.turned(is_undirected & (chance.random(edges.row_count) < 0.5))


def _with_times_of(donors: Places, edges: Records, time_columns: set[str]) -> Records:
    """Gives each edge the time of another, also in the columns that the time was read from."""
    assert edges.times
    moved = {name: edges.attributes[name].rows(donors) for name in time_columns if name in edges.attributes}
    return replace(edges, times=edges.times.rows(donors), attributes={**edges.attributes, **moved})
