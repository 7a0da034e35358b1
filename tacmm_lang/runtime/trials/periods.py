"""Cuts the layers that have times to one day, week, month, quarter or year."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Span, TacmmError, error, warning
from tacmm_lang.network import Layer
from tacmm_lang.runtime.date_tests import period_label, period_numbers
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.trials.alteration import Alteration
from tacmm_lang.runtime.trials.altered import AlteredEvaluator
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.edge_names import no_time
from tacmm_lang.semantics.trial_limits import MOST_PERIODS, too_many_trials

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Period(Alteration):
    """Each layer with times keeps only its edges of one period, on its own clock.

    A filtered layer is cut after its `where` has seen the whole log. A layer without times is made anew from its
    inputs, if it has any that are cut. So a product, and a filter of it, are those of the period's edges.
    """

    noun = "periods"

    unit: plan.PeriodUnit
    number: int
    untimed: frozenset[str] = frozenset()
    """The keys of the layers that are known to have no times."""

    @property
    def label(self) -> str:
        """Its name in a table, such as `2024-03`."""
        return period_label(self.unit, self.number)

    def replaces(self, part: plan.Plan) -> bool:
        return isinstance(part, plan.Layer) and part.key not in self.untimed

    def spares(self, part: plan.Plan) -> bool:
        return isinstance(part, plan.Layer) and _stays_whole(part)

    def layer(self, original: Evaluator, layer: plan.Layer) -> Layer:
        whole = original.layer(layer)
        return whole.filtered(self.rows(original, layer)) if whole.times else whole

    def rows(self, original: Evaluator, layer: plan.Layer) -> Rows:
        """Which of a layer's rows lie in this period."""
        return _rows_by_period(original, layer, self.unit).get(self.number, np.zeros(0, dtype=np.intp))


def rows_of_period(trial: Evaluator, layer: plan.Layer) -> Rows | None:
    """Which of a layer's rows the trial of a period sees. None if the layer is not cut."""
    if not (isinstance(trial, AlteredEvaluator) and isinstance(trial.alteration, Period)):
        return None
    return trial.alteration.rows(trial.original, layer) if trial.original.layer(layer).times else None


def periods(evaluator: Evaluator, plans: Sequence[plan.Plan], unit: plan.PeriodUnit, span: Span) -> list[Period]:
    """The periods, in rising order, in which some layer that the plans use has an edge."""
    used = plan.used_layers(*plans)
    layers = list({each.key: each for layer in used for each in _parts_to_cut(evaluator, layer)}.values())
    timed = [layer for layer in layers if evaluator.layer(layer).times]
    if not layers:
        hint = f"Rank a score that is built on a layer with times, such as `pagerank(mail) per {unit}`."
        raise TacmmError(error("no-time", f"`per {unit}` cuts layers, and these scores use none.", hint, span))
    if not timed:
        raise TacmmError(no_time(layers[0], f"per {unit}", span))
    numbers = sorted({number for layer in timed for number in _rows_by_period(evaluator, layer, unit)})
    if len(numbers) > MOST_PERIODS:
        first, last = (period_label(unit, numbers[end]) for end in (0, -1))
        hint = f"They run from {first} to {last}. Choose a longer period, or filter the layers by `time`."
        raise TacmmError(too_many_trials(len(numbers), "periods", MOST_PERIODS, hint, span))
    for layer in layers:
        _warn_of_uncut_edges(evaluator, layer, span)
    reached = (each for layer in used for each in _with_inputs(layer))
    untimed = frozenset(each.key for each in reached if not evaluator.layer(each).times)
    return [Period(unit, number, untimed) for number in numbers]


def _stays_whole(layer: plan.Layer) -> bool:
    """Whether a layer is the same in every period if it has no times, as its edges were picked from the whole log."""
    return layer.picks_edges and layer.keeps_records


def _with_inputs(layer: plan.Layer) -> Iterator[plan.Layer]:
    """The layer, and all that a period may make it anew from."""
    yield layer
    for part in () if _stays_whole(layer) else layer.inputs:
        yield from _with_inputs(part)


def _parts_to_cut(evaluator: Evaluator, layer: plan.Layer) -> Iterator[plan.Layer]:
    """The layer itself; or if it has no times and is made anew, its inputs, since some of those may have times."""
    if layer.inputs and not _stays_whole(layer) and not evaluator.layer(layer).times:
        for part in layer.inputs:
            yield from _parts_to_cut(evaluator, part)
    else:
        yield layer


def _warn_of_uncut_edges(evaluator: Evaluator, layer: plan.Layer, span: Span) -> None:
    times = evaluator.layer(layer).times
    if times and (count := int(np.count_nonzero(times.missing))):
        message = f"The time is missing for {counted(count, 'edge')} of `{layer.name}`. Those are in no period."
        hint = f"To see them, filter with `{layer.text} where missing(time)`."
        evaluator.report(warning("missing-values", message, hint, span))
    if not times and any(evaluator.layer(part).times for part in plan.stored_layers(layer)):
        message = (
            f"`{layer.name}` filters a sum of layers of which only some have times, so it is whole in every period."
        )
        evaluator.report(warning("layer-not-cut", message, "Filter its parts first, and then add them.", span))


def _rows_by_period(evaluator: Evaluator, layer: plan.Layer, unit: plan.PeriodUnit) -> dict[int, Rows]:
    """A layer's rows, grouped by the number of their period. One sort serves all periods."""

    def grouped() -> dict[int, Rows]:
        times = evaluator.layer(layer).times
        assert times
        rows = np.flatnonzero(~times.missing)
        if not len(rows):
            return {}
        numbers = period_numbers(unit, times)[rows]
        first = numbers.min()
        counts = np.bincount(numbers - first)
        # Numbers of two bytes or less are sorted by counting.
        order = np.argsort((numbers - first).astype(np.min_scalar_type(len(counts))), kind="stable")
        filled = np.flatnonzero(counts)
        return dict(zip((filled + first).tolist(), np.split(rows[order], np.cumsum(counts[filled])[:-1]), strict=True))

    return evaluator.remembered(layer, grouped, f"per {unit}")
