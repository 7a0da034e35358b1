"""Resamples the records of every layer that was read, as if the log had been collected once more."""

from dataclasses import dataclass, replace

import numpy as np

from tacmm_lang.network import Layer
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.trials.alteration import Alteration
from tacmm_lang.runtime.trials.record_order import generator, ordered_records
from tacmm_lang.semantics import plan

_LARGEST_COUNT = 1e18
"""Poisson numbers are whole numbers of 64 bits. A larger count varies by under a billionth, and stays as it is."""


@dataclass(frozen=True)
class Resample(Alteration):
    """Each record is kept a Poisson(1) number of times, with all its edges. Filters are then applied anew."""

    noun = "resamples"
    starts_from_original = True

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
